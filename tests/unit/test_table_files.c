/* Building a table's file, and what may happen to it while it is open. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/check.h"

typedef struct {
    char folder[32], paths[2][48];
} scratch;

static int make_scratch(void **state) {
    static scratch self;
    snprintf(self.folder, sizeof self.folder, "/tmp/kerrnit-test-XXXXXX");
    const bool made = mkdtemp(self.folder);
    for (int i = 0; i < 2; i++)
        snprintf(self.paths[i], sizeof *self.paths, "%s/%d.h5", self.folder, i);
    *state = &self;
    return !made;
}

/* It fails if a temporary file was left behind. */
static int remove_scratch(void **state) {
    const scratch *self = *state;
    unlink(self->paths[0]);
    unlink(self->paths[1]);
    return rmdir(self->folder);
}

static kerrnit_status build(double a, kerrnit_tables_parameters grid, const char *path,
                            kerrnit_error *error) {
    kerrnit_force *force;
    assert_int_equal(kerrnit_force_open("gsf", a, KERRNIT_FULL, &force, NULL), KERRNIT_OK);
    grid.n_y = 20;
    grid.n_e = 12;
    const kerrnit_status status = kerrnit_tables_build_file(force, &grid, path, error);
    kerrnit_force_close(force);
    return status;
}

typedef struct {
    char bytes[1 << 21];
    size_t size;
} contents;

static void read_file(const char *path, contents *read) {
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    read->size = fread(read->bytes, 1, sizeof read->bytes, file);
    assert_true(feof(file));
    fclose(file);
}

static bool are_equal(const scratch *files) {
    static contents first, second;
    read_file(files->paths[0], &first);
    read_file(files->paths[1], &second);
    return first.size == second.size && memcmp(first.bytes, second.bytes, first.size) == 0;
}

static bool always(void *context) {
    (void)context;
    return true;
}

static void threads_give_the_same_bytes_and_a_file_stays_when_it_should(void **state) {
    const scratch *files = *state;
    kerrnit_error error;
    kerrnit_tables_parameters plain = kerrnit_tables_defaults(), other = plain;
    assert_ok(build(0.9, plain, files->paths[0], &error), error);
    other.threads = 3;
    other.keep_existing = true;
    assert_ok(build(0.9, other, files->paths[1], &error), error);
    assert_true(are_equal(files));
    assert_ok(build(0, other, files->paths[1], &error), error);
    assert_true(are_equal(files));

    other = plain;
    other.should_stop = always;
    assert_int_equal(build(0, other, files->paths[1], &error), KERRNIT_INTERRUPTED);
    other = plain;
    other.second_order = files->paths[1];
    assert_bad_input(build(0, other, files->paths[1], &error), error, "also an input");
    assert_true(are_equal(files));
    assert_ok(build(0, plain, files->paths[1], &error), error);
    assert_false(are_equal(files));
}

static void overwrite_in_place(const char *from, const char *onto) {
    static contents source;
    read_file(from, &source);
    FILE *file = fopen(onto, "r+b");
    assert_non_null(file);
    assert_int_equal(fwrite(source.bytes, 1, source.size, file), source.size);
    fclose(file);
}

static void an_open_table_never_gives_another_tables_numbers(void **state) {
    const scratch *files = *state;
    kerrnit_error error;
    for (int in_place = 0; in_place < 2; in_place++) {
        assert_ok(build(0.9, kerrnit_tables_defaults(), files->paths[0], &error), error);
        assert_ok(build(0, kerrnit_tables_defaults(), files->paths[1], &error), error);
        kerrnit_tables *loaded, *lazy, *reopened;
        assert_ok(kerrnit_tables_open(files->paths[0], &loaded, &error), error);
        assert_ok(kerrnit_tables_open(files->paths[0], &lazy, &error), error);
        assert_ok(kerrnit_tables_load(loaded, &error), error);
        if (in_place)
            overwrite_in_place(files->paths[1], files->paths[0]);
        else
            assert_int_equal(rename(files->paths[1], files->paths[0]), 0);

        const kerrnit_orbit orbit = {0.9, 10, 0.3, 1};
        const kerrnit_term_choice plain = {0};
        kerrnit_coefficients expected, found;
        assert_ok(kerrnit_tables_coefficients(loaded, orbit, plain, 0, &expected, &error), error);
        const kerrnit_status status =
            kerrnit_tables_coefficients(lazy, orbit, plain, 0, &found, &error);
        if (in_place && status != KERRNIT_OK) {
            assert_bad_input(status, error, "has changed since it was opened");
        } else { /* also where HDF5 is not thread-safe, and the table was read on opening */
            assert_ok(status, error);
            assert_memory_equal(&found, &expected, sizeof found);
        }
        assert_ok(kerrnit_tables_open(files->paths[0], &reopened, &error), error);
        assert_near(kerrnit_tables_describe(reopened).a, 0, 0);
        kerrnit_inspiral_parameters parameters = kerrnit_inspiral_defaults();
        parameters.tables = loaded;
        parameters.p0 = 10;
        parameters.e0 = 0.3;
        parameters.mass_ratio = 1e-5;
        kerrnit_inspiral *run;
        assert_ok(kerrnit_inspiral_open(&parameters, &run, &error), error);
        kerrnit_tables_close(loaded);
        kerrnit_inspiral_close(run); /* a garbage collector may close them in this order */
        kerrnit_tables_close(lazy);
        kerrnit_tables_close(reopened);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(threads_give_the_same_bytes_and_a_file_stays_when_it_should,
                                        make_scratch, remove_scratch),
        cmocka_unit_test_setup_teardown(an_open_table_never_gives_another_tables_numbers,
                                        make_scratch, remove_scratch)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
