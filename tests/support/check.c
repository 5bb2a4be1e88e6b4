#include "tests/support/check.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

void reference_read(const char *name, reference_rows *table) {
    char line[1024];
    snprintf(line, sizeof line, "%s/tests/data/%s", SOURCE_DIR, name);
    FILE *file = fopen(line, "r");
    assert_non_null(file);
    table->rows = 0;
    while (fgets(line, sizeof line, file)) {
        if (line[0] == '#' || isalpha((unsigned char)line[0]))
            continue;
        assert_true(table->rows < COUNT(table->cell));
        char *next = line;
        for (size_t column = 0; column < COUNT(table->cell[0]) && *next != '\n'; column++)
            table->cell[table->rows][column] = strtod(next + (column > 0), &next);
        table->rows++;
    }
    fclose(file);
    assert_true(table->rows > 0);
}

void outside_data_or_skip(const char *name, char *path, size_t size) {
    const char *folder = getenv("KERRNIT_REFERENCE_DIR");
    if (folder)
        snprintf(path, size, "%s/%s", folder, name);
    else
        skip();
}
