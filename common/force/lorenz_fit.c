#include "common/force/lorenz_fit.h"

#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char separators[] = " \t\r\n|";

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

static kerrnit_status parse_file(FILE *file, lorenz_series *series, kerrnit_error *error) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    char line[4096];
    int n = 0;
    for (int number = 1; number < 1000 && fgets(line, sizeof line, file); number++) {
        const char *text = line + (strncmp(line, byte_order_mark, 3) == 0 ? 3 : 0);
        text += strspn(text, separators);
        if (*text == '#' || *text == '\0')
            continue;
        if (n == LORENZ_HARMONICS || !parse_harmonic(text, n, series))
            return bad_input(error, "line %d is not harmonic %d of 0 to %d, with its %d numbers",
                             number, n, LORENZ_HARMONICS - 1, LORENZ_E_TERMS * LORENZ_P_TERMS);
        n++;
    }
    if (n < LORENZ_HARMONICS)
        return bad_input(error, "it holds %d harmonics of the fit's %d", n, LORENZ_HARMONICS);
    return KERRNIT_OK;
}

kerrnit_status lorenz_series_read(const char *folder, const char *name, lorenz_series *series,
                                  kerrnit_error *error) {
    char path[PATH_MAX + 1];
    snprintf(path, sizeof path, "%s/%s", *folder ? folder : ".", name);
    FILE *file = fopen(path, "r");
    if (!file)
        return bad_input(error,
                         "cannot read %s: %s; lorenz:DIR needs the folder that holds a_n_jk, "
                         "b_n_jk, c_n_jk and d_n_jk",
                         path, strerror(errno));

    /* The caller's locale may have a decimal comma. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    kerrnit_status status = KERRNIT_OK;
    if (plain) {
        const locale_t callers = uselocale(plain);
        status = parse_file(file, series, error);
        uselocale(callers);
        freelocale(plain);
    } else {
        status = out_of_memory(error);
    }
    fclose(file);
    if (status != KERRNIT_OK)
        error_add_context(error, "%s", path);
    return status;
}
