#include "common/force/lorenz_fit.h"

#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/text/line_reader.h"

enum { LINE_COUNT_LIMIT = 1000 };

static const char separators[] = " \t|";

/* Reads "n | ten values | ..." and is false for anything else. */
static bool parse_harmonic(const char *text, int n, lorenz_series *series) {
    char *end;
    if (strtol(text, &end, 10) != n || end == text)
        return false;
    for (int j = 0; j < LORENZ_E_TERMS; j++)
        for (int k = 0; k < LORENZ_P_TERMS; k++) {
            const size_t gap = strspn(end, separators);
            text = end + gap;
            series->c[n][j][k] = strtold(text, &end);
            /* Every published number ends in a two-digit exponent, so a cut one is noticed. */
            if (gap == 0 || end - text < 5 || !strchr("eE", end[-4]) ||
                !isfinite(series->c[n][j][k]))
                return false;
        }
    return end[strspn(end, separators)] == '\0';
}

static kerrnit_status parse_file(line_reader *reader, const char *path, lorenz_series *series,
                                 kerrnit_error *error) {
    int n = 0;
    while (line_reader_number(reader) < LINE_COUNT_LIMIT) {
        char *line;
        TRY(line_reader_next(reader, &line, error));
        if (!line)
            break;
        const char *text = line + strspn(line, separators);
        if (*text == '#' || *text == '\0')
            continue;
        if (n == LORENZ_HARMONICS || !parse_harmonic(text, n, series)) {
            error_write(error, "this is not harmonic %d of 0 to %d, with its %d numbers", n,
                        LORENZ_HARMONICS - 1, LORENZ_E_TERMS * LORENZ_P_TERMS);
            return line_reader_blame(reader, error);
        }
        n++;
    }
    if (n < LORENZ_HARMONICS)
        return bad_input(error, "%s holds %d harmonics of the fit's %d", path, n, LORENZ_HARMONICS);
    return KERRNIT_OK;
}

kerrnit_status lorenz_series_read(const char *path, lorenz_series *series, kerrnit_error *error) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return bad_input(error,
                         "cannot read %s: %s; lorenz:DIR needs the folder that holds a_n_jk, "
                         "b_n_jk, c_n_jk and d_n_jk",
                         path, strerror(errno));
    line_reader *reader;
    TRY(line_reader_open(path, file, &reader, error));

    /* The caller's locale may have a decimal comma. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    kerrnit_status status = KERRNIT_OK;
    if (plain) {
        const locale_t callers = uselocale(plain);
        status = parse_file(reader, path, series, error);
        uselocale(callers);
        freelocale(plain);
    } else {
        status = out_of_memory(error);
    }
    line_reader_close(reader);
    return status;
}
