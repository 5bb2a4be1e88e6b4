/* Our files in a process that has threads, a full disk, or its own use of HDF5. The validation
   also runs this on other builds of HDF5, one of which is not thread-safe. */
#include <hdf5.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/formats/h5.h"
#include "tests/support/check.h"

enum { THREADS = 8, ROUNDS = 10, BLOCK = 1000, BLOCKS = 5 };

static const h5_format format = {"kerrnit test", 1};

typedef struct {
    char path[32];
    double value;
    kerrnit_status status;
    kerrnit_error error;
} sample;

static sample new_sample(double value) {
    sample self = {.path = "/tmp/kerrnit-test-XXXXXX", .value = value};
    close(mkstemp(self.path));
    return self;
}

static kerrnit_status write_sample(sample *self) {
    double values[BLOCK];
    for (int i = 0; i < BLOCK; i++)
        values[i] = self->value;
    h5_file file;
    TRY(h5_create(self->path, self->path, &format, H5P_DEFAULT, &file, &self->error));
    h5_lock();
    const hid_t type = H5T_NATIVE_DOUBLE;
    h5_unlock();
    const hid_t dataset = h5_create_dataset(&file, "values", "all alike", type, 1,
                                            (hsize_t[]){H5S_UNLIMITED}, (hsize_t[]){BLOCK});
    for (hsize_t start = 0; start < (hsize_t)BLOCKS * BLOCK; start += BLOCK) {
        h5_resize_dataset(&file, dataset, (hsize_t[]){start + BLOCK});
        h5_write_block(&file, dataset, type, &start, (hsize_t[]){BLOCK}, values);
    }
    h5_close_dataset(&file, dataset);
    return h5_finish(&file, &self->error);
}

static kerrnit_status read_sample(sample *self) {
    double values[BLOCKS * BLOCK];
    h5_file file;
    TRY(h5_open(self->path, &format, &file, &self->error));
    const kerrnit_status status =
        h5_read_array(&file, "values", 1, (hsize_t[]){COUNT(values)}, values, &self->error);
    h5_close(&file);
    TRY(status);
    for (size_t i = 0; i < COUNT(values); i++)
        if (values[i] != self->value)
            return failure(&self->error, "read %g, not %g", values[i], self->value);
    return KERRNIT_OK;
}

static kerrnit_status use_each_format(sample *self) {
    TRY(write_sample(self));
    TRY(read_sample(self));
    kerrnit_force *force;
    TRY(kerrnit_force_open("gsf", 0.9, KERRNIT_FULL, &force, &self->error));
    kerrnit_tables_parameters small = kerrnit_tables_defaults();
    small.n_y = small.n_e = 4;
    const kerrnit_status built = kerrnit_tables_build_file(force, &small, self->path, &self->error);
    kerrnit_force_close(force);
    TRY(built);
    kerrnit_tables *tables;
    TRY(kerrnit_tables_open(self->path, &tables, &self->error));
    kerrnit_tables_close(tables);
    return KERRNIT_OK;
}

static void *use_files(void *argument) {
    sample *self = argument;
    for (int round = 0; round < ROUNDS && self->status == KERRNIT_OK; round++)
        self->status = use_each_format(self);
    return NULL;
}

static void threads_write_and_read_at_once(void **state) {
    (void)state;
    sample samples[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        samples[i] = new_sample(i);
        assert_int_equal(pthread_create(&threads[i], NULL, use_files, &samples[i]), 0);
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (int i = 0; i < THREADS; i++) {
        unlink(samples[i].path);
        assert_ok(samples[i].status, samples[i].error);
    }
}

/* A file left open is what HDF5 crashes on when the program exits. */
static void a_disk_that_fills_at_any_point_leaves_nothing_open(void **state) {
    (void)state;
    sample self = new_sample(1);
    assert_ok(write_sample(&self), self.error);
    struct stat whole;
    struct rlimit usual;
    assert_int_equal(stat(self.path, &whole), 0);
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    signal(SIGXFSZ, SIG_IGN);
    for (off_t room = whole.st_size - 1; room >= 0; room -= 499) {
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)room, usual.rlim_max});
        const kerrnit_status status = write_sample(&self);
        setrlimit(RLIMIT_FSIZE, &usual);
        assert_int_equal(status, KERRNIT_FAILED);
        assert_non_null(strstr(self.error.message, "File too large"));
        assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_DATASET), 0);
    }
    assert_ok(write_sample(&self), self.error);
    assert_ok(read_sample(&self), self.error);
    unlink(self.path);
}

/* HDF5 refuses to open a file twice with different locking, or different rules for closing. */
static void the_program_may_open_the_file_before_or_after_us(void **state) {
    (void)state;
    sample self = new_sample(2);
    assert_ok(write_sample(&self), self.error);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    for (H5F_close_degree_t rule = H5F_CLOSE_DEFAULT; rule <= H5F_CLOSE_STRONG; rule++)
        for (int writes = 0; writes < 2; writes++) {
            h5_file ours;
            assert_ok(h5_open(self.path, &format, &ours, &self.error), self.error);
            H5Pset_fclose_degree(access, rule);
            const hid_t theirs = H5Fopen(self.path, writes ? H5F_ACC_RDWR : H5F_ACC_RDONLY, access);
            assert_true(theirs >= 0);
            h5_close(&ours);
            assert_ok(read_sample(&self), self.error);
            assert_true(H5Fclose(theirs) >= 0);
        }
    H5Pclose(access);
    unlink(self.path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_write_and_read_at_once),
        cmocka_unit_test(a_disk_that_fills_at_any_point_leaves_nothing_open),
        cmocka_unit_test(the_program_may_open_the_file_before_or_after_us)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
