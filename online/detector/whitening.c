#include "online/detector/whitening.h"

#include <stdlib.h>

/* Arms that flex move the notches, and the filter stays as it is. So its floor is raised until none
   of their extreme shapes has more than this times the noise that the filter assumes, in any
   mixture of A and E. That bounds the variance of <n|h> over <h|h> too. */
#define MOST_EXCESS 1.04

typedef struct {
    const kerrnit_lisa_parameters *parameters;
    const noise_model *model;
    const noise_curve *curve;
    const arm_range *arms;
} filter_recipe;

static double band_fall(double top, double f) {
    return smooth_rise(top - f, top - top / TOP_RATIO);
}

/* The least floor that the noise `now` needs: an eigenvalue of its excess. */
static double floor_for(noise_covariance now, noise_covariance assumed) {
    const double AA = now.AA / MOST_EXCESS - assumed.AA, EE = now.EE / MOST_EXCESS - assumed.EE;
    const double complex AE = now.AE / MOST_EXCESS - creal(assumed.AE);
    return (AA + EE) / 2 + sqrt((AA - EE) * (AA - EE) / 4 + creal(AE * conj(AE)));
}

/* C + phi I. The instrument's C is that of each arm's mean length, and the user's is diagonal. */
static noise_covariance floored_noise(const filter_recipe *self, double f, noise_parts parts,
                                      double ratio) {
    const double instrument = parts.q_squared * parts.A, width = self->parameters->gap_width;
    const noise_covariance equal = {instrument, instrument, 0};
    noise_covariance assumed = equal;
    double floor = width * width * parts.floor;
    if (self->arms->extremes) {
        const link_noise link = noise_of_link(self->model->instrument, f);
        const int generation = self->model->generation;
        if (!self->curve->rows)
            assumed = noise_of_arms(generation, link, self->arms->mean, f);
        floor = fmax(floor, floor_for(equal, assumed)); /* drawn noise has equal arms */
        for (int i = 0; i < self->arms->extremes; i++)
            floor =
                fmax(floor, floor_for(noise_of_arms(generation, link, self->arms->extreme[i], f),
                                      assumed));
    }
    const double rest = curve_density(self->curve, ratio, parts) + self->curve->level * floor;
    return (noise_covariance){assumed.AA - instrument + rest, assumed.EE - instrument + rest,
                              assumed.AE};
}

/* Without the unit. The audibility is kept as its root, which a float can hold. */
static whitening_row raw_row(const filter_recipe *self, double f) {
    const double foot = self->parameters->f_min;
    const double band = smooth_rise(f - foot, foot) * band_fall(self->parameters->f_max, f);
    const noise_parts parts = noise_at(self->model, f);
    const double ratio = curve_ratio(self->curve, f);
    const noise_covariance M = floored_noise(self, f, parts, ratio);

    /* A 2 x 2 matrix has the root (M + s I) / t, where s^2 is its determinant and t^2 the trace of
       M + s I. */
    const double s = sqrt(M.AA * M.EE - creal(M.AE) * creal(M.AE)), t_squared = M.AA + M.EE + 2 * s;
    const double scale = M_SQRT2 * band / (s * sqrt(t_squared));
    return (whitening_row){
        (float)(scale * t_squared / 2), (float)(scale * (M.EE - M.AA) / 2),
        (float)(-scale * creal(M.AE)),
        (float)(band * sqrt(2 * mean_response(f) / (ratio * parts.A + parts.galaxy)))};
}

static kerrnit_status start_table(double top, whitening *self, kerrnit_error *error) {
    self->top = top;
    self->steps = (int)ceil(whitening_place(top));
    self->row = self->owned = calloc((size_t)self->steps + 2, sizeof *self->owned);
    return self->row ? KERRNIT_OK : out_of_memory(error);
}

kerrnit_status whitening_make(const kerrnit_lisa_parameters *parameters, const noise_model *model,
                              const noise_curve *curve, const arm_range *arms, whitening *self,
                              kerrnit_error *error) {
    *self = (whitening){.foot = parameters->f_min};
    TRY(start_table(parameters->f_max, self, error));
    const filter_recipe recipe = {parameters, model, curve, arms};
    const int first = (int)whitening_place(self->foot) + 1;
    whitening_row *row = self->owned;
    for (int i = first; i < self->steps; i++) {
        row[i] = raw_row(&recipe, whitening_frequency(i));
        self->unit = fmax(self->unit, row[i].mean);
    }
    const float per_unit = (float)(1 / self->unit);
    float before = 0;
    for (int i = first; i < self->steps; i++) {
        /* With this, the lines between the rows miss the curve by nothing on average. */
        const float bend = before - 2 * row[i].mean + row[i + 1].mean;
        const float root = per_unit * row[i].audibility;
        before = row[i].mean;
        row[i] = (whitening_row){per_unit * (row[i].mean - bend / 12), per_unit * row[i].split,
                                 per_unit * row[i].cross, root * root};
    }
    return KERRNIT_OK;
}

kerrnit_status whitening_for_spacing(const whitening *whole, double dt, whitening *self,
                                     kerrnit_error *error) {
    *self = *whole;
    self->owned = NULL;
    if (!(dt >= 0))
        return bad_input(error, "dt = %g is out of range: need 0 or more seconds", dt);
    if (2 * dt * NARROWEST_BAND * whole->foot > 1)
        return bad_input(error, "dt = %g s is too coarse for a band that starts at %g Hz", dt,
                         whole->foot);
    const double top = dt > 0 ? 0.5 / dt : INFINITY;
    if (top >= whole->top)
        return KERRNIT_OK;
    TRY(start_table(top, self, error));
    memcpy(self->owned, whole->row, (size_t)self->steps * sizeof *self->owned);
    for (int i = (int)whitening_place(top / TOP_RATIO); i < self->steps; i++) {
        const double f = whitening_frequency(i);
        const float kept = (float)(band_fall(top, f) / band_fall(whole->top, f));
        const whitening_row F = self->row[i];
        self->owned[i] = (whitening_row){kept * F.mean, kept * F.split, kept * F.cross,
                                         kept * kept * F.audibility};
    }
    return KERRNIT_OK;
}

void whitening_close(whitening *self) {
    free(self->owned);
    self->owned = NULL;
}
