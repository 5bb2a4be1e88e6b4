#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line) {
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%s = %.17g, expected %.17g: off by %.3g, allowed %.3g\n", what, actual, expected,
                fabs(actual - expected), tolerance);
    _fail(file, line);
}

void check_status(kerrnit_status actual, kerrnit_status expected, const kerrnit_error *error,
                  const char *words, const char *file, int line) {
    if (actual == expected && (actual == KERRNIT_OK || strstr(error->message, words)))
        return;
    print_error("status %d (%s), expected %d (%s)\n", actual,
                actual == KERRNIT_OK ? "" : error->message, expected, words);
    _fail(file, line);
}

double random_between(uint64_t *seed, double low, double high) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U; /* Knuth's MMIX generator */
    return low + (high - low) * ldexp((double)(*seed >> 11), -53);
}

kerrnit_tables *tables_for_test(double a) {
    char path[] = "/tmp/kerrnit-test-XXXXXX";
    close(mkstemp(path));
    kerrnit_error error;
    kerrnit_force *force;
    kerrnit_tables *tables;
    assert_ok(kerrnit_force_open("analytic", a, KERRNIT_FULL, &force, &error), error);
    kerrnit_tables_parameters grid = kerrnit_tables_defaults();
    grid.n_y = 160;
    grid.n_e = 70;
    assert_ok(kerrnit_tables_build_file(force, &grid, path, &error), error);
    assert_ok(kerrnit_tables_open(path, &tables, &error), error);
    kerrnit_force_close(force);
    unlink(path);
    return tables;
}

int open_detector(void **lisa) {
    return (int)kerrnit_lisa_open(NULL, (kerrnit_lisa **)lisa, NULL);
}

int close_detector(void **lisa) {
    kerrnit_lisa_close(*lisa);
    return 0;
}
