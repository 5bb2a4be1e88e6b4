#include "offline/teukolsky/polar_motion.h"

#include "offline/precision/fourier.h"

enum { LAMBDA, TIME, NODE, RATES };

static dd psi_rate(const polar_motion *self, dd z2) {
    return dd_sqrt(dd_add(dd_square(self->ell), dd_mul(self->beta, dd_sub(dd_of(1), z2))));
}

HOT_KERNEL void polar_motion_solve(polar_motion *self, double a, const dd *eta, const dd *ell) {
    const dd a2 = dd_square(dd_of(a)), a2_E = dd_mul(a2, dd_sqrt(dd_sub(dd_of(1), *eta)));
    self->ell = *ell;
    self->beta = dd_mul(a2, *eta);
    self->upsilon = psi_rate(self, dd_of(0));
    if (self->x == 1)
        return;
    dd *const series[RATES] = {self->series[LAMBDA], self->series[TIME], self->series[NODE]};
    for (int first = 0; first < POLAR_TERMS; first += LANES) {
        const dd turns = dd_div(dd_from(lanes_counting_from(first + 0.5)), dd_of(2 * POLAR_TERMS));
        dd cosine, sine, rates[RATES];
        dd_circle(&turns, &cosine, &sine);
        const dd z2 = dd_mul(self->z2_max, dd_scale(0.5, dd_shift(1, cosine))),
                 w = psi_rate(self, z2);
        rates[LAMBDA] = dd_inverse(w);
        rates[TIME] = dd_div(dd_mul(a2_E, z2), w);
        rates[NODE] = dd_div(dd_scale(-self->x, self->beta), dd_mul(w, dd_add(*ell, w)));
        cosine_series_gather(POLAR_TERMS, RATES, series, &cosine, rates);
    }
    const dd two = dd_of(2);
    cosine_series_integrate(POLAR_TERMS, RATES, series, POLAR_TERMS, &two);
    self->upsilon = dd_inverse(series[LAMBDA][0]);
    self->t_rate = dd_mul(self->upsilon, series[TIME][0]);
    self->phi_rate =
        dd_sub(dd_mul(self->upsilon, dd_shift(1, series[NODE][0])), dd_scale(self->x, *ell));
}

HOT_KERNEL static void fill_points(const polar_motion *self, int first, int count,
                                   polar_points *at) {
    const dd turns = dd_div(dd_from(lanes_counting_from(first + 0.5)), dd_of(2 * count));
    dd cosine, sine, wobbles[RATES];
    dd_circle(&turns, &cosine, &sine);
    const dd z_max = dd_sqrt(self->z2_max), across = dd_scale(self->x, cosine);
    at->z = dd_settle(dd_mul(z_max, cosine));
    at->sin_theta = dd_sqrt(dd_add(dd_square(across), dd_square(sine)));
    at->direction[0] = dd_div(across, at->sin_theta);
    at->direction[1] = dd_div(sine, at->sin_theta);
    const dd w = psi_rate(self, dd_square(at->z));
    at->z_rate = dd_mul(dd_mul(z_max, sine), w);
    at->weight = dd_div(self->upsilon, dd_scale(count, w));

    const dd cos_twice = dd_sub(dd_square(cosine), dd_square(sine)),
             sin_twice = dd_scale(2, dd_mul(cosine, sine));
    sine_series_sum(POLAR_TERMS, RATES,
                    (const dd *[]){self->series[LAMBDA], self->series[TIME], self->series[NODE]},
                    &cos_twice, &sin_twice, wobbles);
    const dd lead = dd_mul(self->upsilon, wobbles[LAMBDA]); /* of q_z over psi */
    at->q_z = dd_add(turns, dd_div(lead, dd_two_pi()));
    at->delay = dd_div(dd_sub(wobbles[TIME], dd_mul(self->series[TIME][0], lead)), dd_two_pi());
    at->node = dd_div(dd_sub(wobbles[NODE], dd_mul(self->series[NODE][0], lead)), dd_two_pi());
}

const polar_points *polar_motion_grid(polar_motion *self, int count) {
    if (count >= POLAR_POINTS_LIMIT)
        return NULL;
    polar_points **grid = &self->grids[count / POLAR_GRID_UNIT];
    if (*grid)
        return *grid;
    *grid = lanes_calloc((size_t)(count / LANES + 1) * sizeof **grid);
    for (int first = 0; *grid && first < count; first += LANES)
        fill_points(self, first, count, &(*grid)[first / LANES]);
    return *grid;
}

void polar_motion_release(polar_motion *self) {
    for (int i = 0; i < POLAR_POINTS_LIMIT / POLAR_GRID_UNIT; i++)
        free(self->grids[i]);
}
