/* Times calls of the library with start-up left out, and prints the seconds that one takes.
       stopwatch fluxes A P E TOLERANCE
       stopwatch inspiral TABLES P0 E0 MASS_RATIO */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "offline/fluxes/fluxes.h"
#include "tests/benchmarks/clock.h"

/* The calls that Tables.inspiral makes in Python. */
static kerrnit_status read_inspiral(const kerrnit_tables *tables, const double *start,
                                    kerrnit_error *error) {
    kerrnit_inspiral_parameters parameters = kerrnit_inspiral_defaults();
    parameters.tables = tables;
    parameters.p0 = start[0];
    parameters.e0 = start[1];
    parameters.mass_ratio = start[2];
    kerrnit_inspiral *run;
    kerrnit_state rows[256];
    size_t count;
    TRY(kerrnit_inspiral_open(&parameters, &run, error));
    const kerrnit_status status =
        kerrnit_inspiral_read(run, KERRNIT_TIME, 0, 256, rows, NULL, &count, error);
    kerrnit_inspiral_close(run);
    return status;
}

static kerrnit_status time_calls(const kerrnit_tables *tables, const double *numbers,
                                 kerrnit_error *error) {
    const int calls = tables ? 1000 : 1;
    double best = INFINITY;
    for (int round = 0; round < 15; round++) {
        const double started = now();
        flux_result fluxes;
        for (int call = 0; call < calls; call++)
            TRY(tables ? read_inspiral(tables, numbers + 1, error)
                       : flux_sum(&(flux_request){numbers[0], numbers[1], numbers[2],
                                                  .tolerance = numbers[3]},
                                  &fluxes, error));
        best = fmin(best, (now() - started) / calls);
    }
    printf("%g\n", best);
    return KERRNIT_OK;
}

int main(int argc, char **argv) {
    kerrnit_error error = {"give fluxes or inspiral, and four values"};
    kerrnit_status status = argc == 6 ? KERRNIT_OK : KERRNIT_BAD_INPUT;
    kerrnit_tables *tables = NULL;
    double numbers[4];
    for (int i = 0; status == KERRNIT_OK && i < 4; i++)
        numbers[i] = strtod(argv[2 + i], NULL);
    if (status == KERRNIT_OK && strcmp(argv[1], "inspiral") == 0)
        status = kerrnit_tables_open(argv[2], &tables, &error);
    if (status == KERRNIT_OK)
        status = time_calls(tables, numbers, &error);
    if (status != KERRNIT_OK)
        fprintf(stderr, "stopwatch: %s\n", error.message);
    kerrnit_tables_close(tables);
    return (int)status;
}
