/* survey_values SURVEY: reads lines of "a p e", and prints the survey's fit at each orbit. */
#include <stdio.h>

#include "offline/survey/fit.h"
#include "offline/survey/redshift_fit.h"

int main(int argc, char **argv) {
    kerrnit_error error = {"give a survey's file or folder"};
    survey_fit *fit;
    if (argc != 2 || survey_fit_open(argv[1], (int[AXES]){0}, &fit, &error) != KERRNIT_OK) {
        fprintf(stderr, "survey_values: %s\n", error.message);
        return KERRNIT_BAD_INPUT;
    }
    puts("Ldot,radial_over_e2,d_Ldot,d_radial_over_e2,U1");
    kerrnit_orbit orbit = {.x = 1};
    while (scanf("%lf %lf %lf", &orbit.a, &orbit.p, &orbit.e) == 3) {
        const orbit_place at = place_of_orbit(orbit);
        const fitted_fluxes plain = survey_fit_fluxes(fit, SURVEY_FLUXES, at);
        const fitted_fluxes spin = survey_fit_fluxes(fit, SURVEY_SPIN_FLUXES, at);
        double redshift = NAN;
        if (survey_fit_redshift_series(fit)->coefficients)
            chebyshev_sum(survey_fit_redshift_series(fit), at, &redshift);
        printf("%.17g,%.17g,%.17g,%.17g,%.17g\n", plain.Ldot, plain.radial_over_e2, spin.Ldot,
               spin.radial_over_e2, redshift / redshift_fit_factor(at));
        fflush(stdout);
    }
    survey_fit_close(fit);
    return 0;
}
