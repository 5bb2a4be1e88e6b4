#include "online/detector/lisa.h"

#include <stdlib.h>

/* The filter's steps must resolve the notches, and the notches must not meet. */
#define NARROWEST_NOTCH 0.01
#define WIDEST_NOTCH 0.2

/* In seconds. A strain that stops more abruptly gives false power at the band's foot. */
#define SHORTEST_FADE 100.0

/* Of the foreground, in years: the mission's length, and the end of the fit. */
enum { MISSION_YEARS = 4, GALAXY_YEARS = 10 };

kerrnit_lisa_parameters kerrnit_lisa_defaults(void) {
    return (kerrnit_lisa_parameters){.generation = 2,
                                     .sign = 1,
                                     .fade = 2000,
                                     .foreground = NAN,
                                     .f_min = 1e-4,
                                     .f_max = 1,
                                     .gap_width = NOTCH_WIDTH,
                                     .ramp = 1000};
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
          given->f_max >= NARROWEST_BAND * given->f_min))
        return bad_input(error,
                         "the band from f_min = %g to f_max = %g Hz is out of range: need 1e-6 to "
                         "1 Hz, and a ratio of at least %g",
                         given->f_min, given->f_max, NARROWEST_BAND);
    if (!(given->gap_width >= NARROWEST_NOTCH && given->gap_width <= WIDEST_NOTCH))
        return bad_input(error, "gap_width = %g is out of range: need %g to %g", given->gap_width,
                         NARROWEST_NOTCH, WIDEST_NOTCH);
    if (given->foreground < 0 || given->foreground > GALAXY_YEARS)
        return bad_input(error, "foreground = %g is out of range: need 0 to %d years",
                         given->foreground, GALAXY_YEARS);
    if (!kerrnit_instrument_name(given->instrument))
        return bad_input(error, "instrument = %d is not a kerrnit_instrument",
                         (int)given->instrument);
    return KERRNIT_OK;
}

static kerrnit_status fill(const kerrnit_lisa_parameters *given, kerrnit_lisa *self,
                           kerrnit_error *error) {
    kerrnit_lisa_parameters *own = &self->parameters;
    *own = *given;
    own->orbit_times = own->positions = own->light_times = NULL;
    own->noise_frequencies = own->noise_densities = NULL;
    own->fade = fmax(own->fade, SHORTEST_FADE);
    if (isnan(own->foreground))
        own->foreground = own->noise_rows ? 0 : MISSION_YEARS;
    TRY(constellation_open(given, &self->orbits, error));
    const arm_range arms = constellation_arms(&self->orbits);
    self->noise = (noise_model){own->instrument, own->generation, arms.length, own->foreground};
    TRY(curve_open(given, &self->noise, &self->curve, error));
    return whitening_make(own, &self->noise, &self->curve, &arms, &self->filter, error);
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
    curve_free(&lisa->curve);
    free(lisa);
}

const char *kerrnit_lisa_warning(const kerrnit_lisa *lisa, size_t index) {
    return index == 0 && *lisa->curve.warning ? lisa->curve.warning : NULL;
}

kerrnit_status lisa_check_noise(const kerrnit_lisa *self, kerrnit_channel channel,
                                kerrnit_error *error) {
    if (!kerrnit_channel_name(channel))
        return bad_input(error, "%d is not a channel: need A, E, T, X, Y or Z", (int)channel);
    if (self->curve.rows && channel > KERRNIT_CHANNEL_E)
        return bad_input(error, "a noise curve of your own is that of A and E, and not of %s",
                         kerrnit_channel_name(channel));
    return KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_density(const kerrnit_lisa *lisa, kerrnit_channel first,
                                    kerrnit_channel second, size_t count, const double *frequencies,
                                    double *densities, kerrnit_error *error) {
    TRY(lisa_check_noise(lisa, first, error));
    TRY(lisa_check_noise(lisa, second, error));
    double shared[3]; /* A, E and T are independent, and the others are made of them */
    for (kerrnit_channel part = KERRNIT_CHANNEL_A; part <= KERRNIT_CHANNEL_T; part++)
        shared[part] = channel_part(first, part) * channel_part(second, part);
    for (size_t i = 0; i < count; i++) {
        const double f = fabs(frequencies[i]);
        if (!isfinite(f))
            return bad_input(error, "frequency %zu is %g: need a finite one", i, frequencies[i]);
        if (f > 0 && !curve_covers(&lisa->curve, f))
            return bad_input(error, "%g Hz is outside the noise curve", f);
        const noise_parts parts = noise_at(&lisa->noise, f);
        densities[i] = f == 0 ? INFINITY
                              : (shared[0] + shared[1]) * lisa_noise_of_A(lisa, f, parts) +
                                    shared[2] * parts.q_squared * parts.T;
    }
    return KERRNIT_OK;
}

kerrnit_status kerrnit_lisa_filter(const kerrnit_lisa *lisa, double dt, kerrnit_channel first,
                                   kerrnit_channel second, size_t count, const double *frequencies,
                                   double *filter, kerrnit_error *error) {
    if ((unsigned)first > KERRNIT_CHANNEL_E || (unsigned)second > KERRNIT_CHANNEL_E)
        return bad_input(error, "the filter acts on the channels A and E only");
    whitening table;
    const kerrnit_status status = whitening_for_spacing(&lisa->filter, dt, &table, error);
    for (size_t i = 0; status == KERRNIT_OK && i < count; i++) {
        const whitening_row F = whitening_row_at(&table, frequencies[i]);
        const double diagonal = F.mean + (first == KERRNIT_CHANNEL_A ? F.split : -F.split);
        filter[i] =
            isnan(frequencies[i]) ? NAN : table.unit * (first == second ? diagonal : F.cross);
    }
    whitening_close(&table);
    return status;
}
