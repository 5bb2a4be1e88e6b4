#include "online/detector/lisa.h"

#include <stdlib.h>

#include "online/detector/noise.h"

/* The filter's steps must resolve the band's rise and the gaps, and the gaps must not meet. */
#define WIDEST_BAND 1e4
#define NARROWEST_GAP 0.01
#define WIDEST_GAP 0.2

kerrnit_lisa_parameters kerrnit_lisa_defaults(void) {
    return (kerrnit_lisa_parameters){.generation = 2,
                                     .sign = -1,
                                     .fade = 2000,
                                     .f_min = 1e-4,
                                     .f_max = 0.055,
                                     .gap_width = 0.05,
                                     .ramp = 1e5};
}

static kerrnit_status check_parameters(const kerrnit_lisa_parameters *given, kerrnit_error *error) {
    if (given->generation != 1 && given->generation != 2)
        return bad_input(error, "generation = %d is out of range: need 1 or 2", given->generation);
    if (given->sign != 1 && given->sign != -1)
        return bad_input(error, "sign = %d is out of range: need 1 or -1", given->sign);
    if (!(given->fade >= 0 && isfinite(given->fade)))
        return bad_input(error, "fade = %g is out of range: need 0 or more seconds", given->fade);
    if (!(given->ramp >= 0 && isfinite(given->ramp)))
        return bad_input(error, "ramp = %g is out of range: need 0 or more seconds", given->ramp);
    if (!(given->f_min >= 1e-6 && given->f_max <= 1 &&
          given->f_max >= NARROWEST_BAND * given->f_min &&
          given->f_max <= WIDEST_BAND * given->f_min))
        return bad_input(
            error,
            "the band from f_min = %g to f_max = %g Hz is out of range: need 1e-6 to 1 "
            "Hz, and a ratio from %g to %g",
            given->f_min, given->f_max, NARROWEST_BAND, WIDEST_BAND);
    if (!(given->gap_width >= NARROWEST_GAP && given->gap_width <= WIDEST_GAP))
        return bad_input(error, "gap_width = %g is out of range: need %g to %g", given->gap_width,
                         NARROWEST_GAP, WIDEST_GAP);
    return noise_check(given, error);
}

static kerrnit_status fill(const kerrnit_lisa_parameters *given, kerrnit_lisa *self,
                           kerrnit_error *error) {
    kerrnit_lisa_parameters *own = &self->parameters;
    *own = *given;
    own->orbit_times = own->positions = own->light_times = NULL;
    if (given->noise_rows) {
        const size_t size = given->noise_rows * sizeof(double);
        self->noise_curve = calloc(2, size);
        if (!self->noise_curve)
            return out_of_memory(error);
        own->noise_frequencies = memcpy(self->noise_curve, given->noise_frequencies, size);
        own->noise_densities =
            memcpy(self->noise_curve + given->noise_rows, given->noise_densities, size);
    }
    TRY(constellation_open(given, &self->orbits, error));
    return whitening_make(own, own->f_max, &self->filter, error);
}

kerrnit_status kerrnit_lisa_open(const kerrnit_lisa_parameters *parameters, kerrnit_lisa **lisa,
                                 kerrnit_error *error) {
    const kerrnit_lisa_parameters given = parameters ? *parameters : kerrnit_lisa_defaults();
    *lisa = NULL;
    TRY(check_parameters(&given, error));
    kerrnit_lisa *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    const kerrnit_status status = fill(&given, self, error);
    if (status == KERRNIT_OK)
        *lisa = self;
    else
        kerrnit_lisa_close(self);
    return status;
}

void kerrnit_lisa_close(kerrnit_lisa *lisa) {
    if (!lisa)
        return;
    whitening_close(&lisa->filter);
    constellation_free(&lisa->orbits);
    free(lisa->noise_curve);
    free(lisa);
}

kerrnit_status kerrnit_lisa_filter(const kerrnit_lisa *lisa, double dt, size_t count,
                                   const double *frequencies, double *filter,
                                   kerrnit_error *error) {
    if (!(dt >= 0))
        return bad_input(error, "dt = %g is out of range: need 0 or more seconds", dt);
    whitening table;
    const kerrnit_status status = whitening_open(lisa, dt, &table, error);
    for (size_t i = 0; status == KERRNIT_OK && i < count; i++)
        filter[i] = isnan(frequencies[i]) ? NAN : table.unit * whitening_at(&table, frequencies[i]);
    whitening_close(&table);
    return status;
}

void kerrnit_lisa_window(const kerrnit_lisa *lisa, size_t samples, double dt, double *window) {
    for (size_t i = 0; i < samples; i++)
        window[i] = lisa_window(lisa, (double)(samples - 1) * dt, (double)i * dt);
}
