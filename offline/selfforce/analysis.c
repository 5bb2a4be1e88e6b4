#include "offline/selfforce/analysis.h"

#include <complex.h>

#include "offline/selfforce/acceleration.h"

/* The first is the result, and the rest are the changes of its rule that estimate its error. */
static const mode_sum_rule variants[] = {{0},
                                         {.l_max = -1},
                                         {.l_max = -2},
                                         {.l_max = -4},
                                         {.tail_terms = 1},
                                         {.l_both = -1},
                                         {.jump_terms = 1}};
enum { VARIANTS = sizeof variants / sizeof *variants };

typedef struct {
    mode_weights weights[VARIANTS];
    double factors[VARIANTS]; /* from a variant's change to the error */
    double values[VARIANTS][QUANTITIES][SELF_FORCE_POINTS_LIMIT];
    double r2[SELF_FORCE_POINTS_LIMIT];
} sums;

static void find_weights(const field_request *request, sums *self) {
    for (int v = 0; v < VARIANTS; v++) {
        mode_sum_rule rule = mode_sum_rule_for(request->l_max, request->l_both);
        const bool fits_jump = rule.l_both < rule.l_max;
        rule.l_max += variants[v].l_max;
        rule.tail_terms += variants[v].tail_terms;
        rule.l_both += fits_jump ? variants[v].l_both : 0;
        rule.jump_terms += variants[v].jump_terms;
        mode_sum_weights(rule, &self->weights[v]);
        /* A sum that converges slowly changes by less than its error when l_max is lowered. */
        const double digits =
            -variants[v].l_max / fmax(l_per_digit(request->orbit), request->l_max / 4.5);
        self->factors[v] = variants[v].l_max ? 2 / (pow(10, digits) - 1) : 2;
    }
}

HOT_KERNEL static void sum_point(const field_request *request, const field_modes *modes,
                                 const completion *gauge, const particle *at, int point,
                                 sums *self) {
    const int better = better_side(request->orbit, at->r.hi[0]);
    dd totals[VARIANTS][QUANTITIES] = {0};
    for (int side = 0; side < 2; side++) {
        perturbation_effect effect;
        effect_of_completion(request->orbit, gauge, side, at, &effect);
        for (int v = 0; v < VARIANTS; v++)
            for (int i = 0; i < QUANTITIES; i++) /* half of it, once the lanes are summed */
                totals[v][i] = dd_add(totals[v][i], dd_scale(0.5 / LANES, effect.of[i]));
        for (int block = 0; block < l_blocks(request); block++) {
            effect_of_fields(request->orbit->a, at,
                             &modes[field_index(request, side, point, block)], &effect);
            for (int v = 0; v < VARIANTS; v++) {
                const dd weight =
                    (side == better ? self->weights[v].better : self->weights[v].worse)[block];
                for (int i = 0; i < QUANTITIES; i++)
                    totals[v][i] = dd_add(totals[v][i], dd_mul(weight, effect.of[i]));
            }
        }
    }
    for (int v = 0; v < VARIANTS; v++)
        for (int i = 0; i < QUANTITIES; i++) {
            dd_total(&totals[v][i]);
            self->values[v][i][point] = totals[v][i].hi[0];
        }
    self->r2[point] = at->r.hi[0] * at->r.hi[0];
}

static double complex fourier_term(const double *values, const double *weights, int count, int k) {
    double complex sum = 0;
    for (int i = 0; i < count; i++)
        sum +=
            values[i] * (weights ? weights[i] : 1) * cexp(-2 * M_PI * I * (k * i % count) / count);
    return sum / count;
}

static void estimate_errors(const sums *self, int count, self_force *result) {
    result->error = result->interpolation_error = 1e-14;
    for (int i = 0; i < COORDINATES; i++) {
        const double *values = self->values[0][i];
        double size = 0, change = 0;
        for (int point = 0; point < count; point++) {
            size = fmax(size, fabs(values[point]));
            if (!isfinite(values[point]))
                result->error = INFINITY;
            for (int v = 1; v < VARIANTS; v++)
                change = fmax(change,
                              self->factors[v] * fabs(self->values[v][i][point] - values[point]));
        }
        result->error = fmax(result->error, change / size);
        if (count > 2)
            result->interpolation_error =
                fmax(result->interpolation_error,
                     4 * cabs(fourier_term(values, NULL, count, count / 2 - 1)) / size);
    }
}

/* A mean over t is that of r^2 times the value over q_r, divided by Upsilon_t. */
static void find_averages(const field_request *request, const sums *self, double mean_u_t,
                          self_force *result) {
    const int count = request->points;
    const double per_time = 1 / request->orbit->upsilon_t.hi[0],
                 to_U1 = per_time * mean_u_t * mean_u_t / 2;
    result->Edot = per_time * creal(fourier_term(self->values[0][BY_T], self->r2, count, 0));
    result->Ldot = -per_time * creal(fourier_term(self->values[0][BY_PHI], self->r2, count, 0));
    result->U1 = to_U1 * creal(fourier_term(self->values[0][H_UU], self->r2, count, 0));
    double change = 0;
    for (int v = 1; v < VARIANTS; v++)
        change =
            fmax(change, self->factors[v] * fabs(to_U1 * creal(fourier_term(self->values[v][H_UU],
                                                                            self->r2, count, 0)) -
                                                 result->U1));
    const double aliasing = to_U1 *
                            cabs(fourier_term(self->values[0][H_UU], self->r2, count, count / 2)) *
                            exp(-request->orbit->decay * count / 4);
    result->U1_error = change + aliasing + 1e-14 * fabs(result->U1);
}

bool analyse_modes(const field_request *request, const field_modes *modes, self_force *result) {
    const source_grid *grid = source_orbit_grid(request->orbit, request->points);
    completion gauge;
    sums *self = grid && completion_of(request->orbit, &gauge) ? lanes_calloc(sizeof *self) : NULL;
    if (!self)
        return false;
    find_weights(request, self);
    result->points = request->points;
    for (int point = 0; point < request->points; point++) {
        particle at;
        particle_at(request->orbit, grid, point, &at);
        sum_point(request, modes, &gauge, &at, point, self);
        for (int i = 0; i < QUANTITIES; i++)
            result->values[point][i] = self->values[0][i][point];
    }
    estimate_errors(self, request->points, result);
    find_averages(request, self, gauge.mean_u_t.hi[0], result);
    free(self);
    return true;
}

void self_force_at(const self_force *result, int index, int count, double values[4]) {
    const long place = (long)index * result->points;
    memset(values, 0, sizeof *result->values);
    for (int point = 0; point < result->points; point++) {
        const double half_angle = M_PI * ((double)index / count - (double)point / result->points);
        const double weight = place % count == 0 ? point == place / count
                                                 : sin(result->points * half_angle) /
                                                       (result->points * tan(half_angle));
        for (int i = 0; i < QUANTITIES; i++)
            values[i] += weight * result->values[point][i];
    }
}
