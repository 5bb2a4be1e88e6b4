/* cmocka, with assertions for floating point and for statuses. */
#ifndef KERRNIT_TESTS_CHECK_H
#define KERRNIT_TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "kerrnit.h"

/* These fail on NaN. */
#define assert_near(actual, expected, absolute)                                                    \
    check_near(actual, expected, absolute, #actual, __FILE__, __LINE__)
#define assert_close(actual, expected, relative)                                                   \
    assert_near(actual, expected, (relative)*fabs(expected))

/* `error` is the kerrnit_error that `call` writes to. */
#define assert_ok(call, error) check_status(call, KERRNIT_OK, &(error), "", __FILE__, __LINE__)
#define assert_bad_input(call, error, words)                                                       \
    check_status(call, KERRNIT_BAD_INPUT, &(error), words, __FILE__, __LINE__)

#define COUNT(array) (sizeof(array) / sizeof *(array))

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line);
void check_status(kerrnit_status actual, kerrnit_status expected, const kerrnit_error *error,
                  const char *words, const char *file, int line);

/* A seeded uniform number in [low, high). */
double random_between(uint64_t *seed, double low, double high);

/* Small tables of the analytic force, with none of their tiles read yet. */
kerrnit_tables *tables_for_test(double a);

/* A group's set-up and teardown, whose state is the default kerrnit_lisa. */
int open_detector(void **lisa);
int close_detector(void **lisa);

#endif
