/* Prints the seconds that a sum of fluxes takes, with start-up left out.
       stopwatch fluxes A P E TOLERANCE */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kerrnit.h"
#include "tests/benchmarks/clock.h"

int main(int argc, char **argv) {
    if (argc != 6 || strcmp(argv[1], "fluxes") != 0) {
        fputs("stopwatch: give fluxes, and four values\n", stderr);
        return KERRNIT_BAD_INPUT;
    }
    const kerrnit_orbit orbit = {strtod(argv[2], NULL), strtod(argv[3], NULL),
                                 strtod(argv[4], NULL), 1};
    kerrnit_solver_options options = kerrnit_solver_defaults();
    options.tolerance = strtod(argv[5], NULL);
    double best = INFINITY;
    for (int round = 0; round < 15; round++) {
        const double started = now();
        kerrnit_fluxes fluxes;
        kerrnit_error error;
        if (kerrnit_fluxes_solve(orbit, &options, &fluxes, &error) != KERRNIT_OK) {
            fprintf(stderr, "stopwatch: %s\n", error.message);
            return KERRNIT_FAILED;
        }
        best = fmin(best, now() - started);
    }
    printf("%g\n", best);
    return 0;
}
