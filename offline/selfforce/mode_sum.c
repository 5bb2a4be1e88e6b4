#include "offline/selfforce/mode_sum.h"

enum { TERM_LIMIT = 16, FIT_LIMIT = TERM_LIMIT + 2 };

/* A least-squares fit of `terms` functions to the `count` values of l that end at `last`. */
typedef struct {
    int terms, count, last;
    dd basis[TERM_LIMIT][FIT_LIMIT];
    dd target[TERM_LIMIT]; /* a linear functional of each function */
} fit;

static dd dot(const dd *a, const dd *b, int count) {
    dd sum = dd_of(0);
    for (int i = 0; i < count; i++)
        sum = dd_add(sum, dd_mul(a[i], b[i]));
    return sum;
}

/* Adds to weights[l] those that give the functional of the fitted curve. Gram-Schmidt runs twice,
   since the functions are nearly parallel. */
static void add_fit_weights(fit *self, dd *weights) {
    for (int k = 0; k < self->terms; k++) {
        dd *column = self->basis[k];
        for (int earlier = 0; earlier < 2 * k; earlier++) {
            const dd *other = self->basis[earlier % k];
            const dd overlap =
                dd_div(dot(column, other, self->count), dot(other, other, self->count));
            for (int i = 0; i < self->count; i++)
                column[i] = dd_sub(column[i], dd_mul(overlap, other[i]));
            self->target[k] = dd_sub(self->target[k], dd_mul(overlap, self->target[earlier % k]));
        }
        const dd amount = dd_div(self->target[k], dot(column, column, self->count));
        for (int i = 0; i < self->count; i++) {
            dd *weight = &weights[self->last - self->count + 1 + i];
            *weight = dd_add(*weight, dd_mul(amount, column[i]));
        }
    }
}

static void record(fit *self, int k, int l, dd value, dd share) {
    const int place = l - (self->last - self->count + 1);
    if (place >= 0 && place < self->count)
        self->basis[k][place] = value;
    self->target[k] = dd_add(self->target[k], dd_mul(share, value));
}

/* G_k(l) is the product over i <= k of 1 / ((2l + 1 - 2i)(2l + 1 + 2i)). */
static void tail_weights(mode_sum_rule rule, dd *weights) {
    const int first = rule.is_redshift, terms = rule.tail_terms + 1 - first;
    fit tail = {.terms = terms, .count = terms + 1 - first, .last = rule.l_max};
    for (int l = 0; l <= rule.l_max; l++) {
        weights[l] = dd_of(1);
        dd G = dd_of(1);
        for (int k = 0; k <= rule.tail_terms; k++) {
            if (k >= first)
                record(&tail, k - first, l, G, dd_of(-1));
            G = dd_div(G, dd_of((2 * l - 1 - 2 * k) * (2 * l + 3 + 2 * k)));
        }
    }
    add_fit_weights(&tail, weights);
}

/* The difference goes like L, L^-3, L^-5, ... with L = l + 1/2. The redshift's lacks the first. */
static void jump_weights(mode_sum_rule rule, const dd *weights, dd *on_difference) {
    if (rule.l_both >= rule.l_max) {
        memcpy(on_difference, weights, (size_t)(rule.l_max + 1) * sizeof *weights);
        return;
    }
    fit jump = {.terms = rule.jump_terms, .count = rule.jump_terms + 2, .last = rule.l_both};
    for (int l = 0; l <= rule.l_max; l++) {
        on_difference[l] = l <= rule.l_both ? weights[l] : dd_of(0);
        const dd L2 = dd_of((l + 0.5) * (l + 0.5));
        dd power = rule.is_redshift ? dd_div(dd_of(l + 0.5), dd_square(L2)) : dd_of(l + 0.5);
        for (int k = 0; k < jump.terms; k++) {
            record(&jump, k, l, power, l > rule.l_both ? weights[l] : dd_of(0));
            power = dd_div(power, k == 0 && !rule.is_redshift ? dd_square(L2) : L2);
        }
    }
    add_fit_weights(&jump, on_difference);
}

mode_sum_rule mode_sum_rule_for(int l_max, int l_both) {
    l_both = l_both < l_max ? l_both : l_max;
    return (mode_sum_rule){l_max,
                           l_max < 10   ? 3
                           : l_max < 18 ? 4
                           : l_max < 25 ? 5
                           : l_max < 36 ? 6
                           : l_max < 46 ? 8
                                        : 9,
                           l_both,
                           l_both < 13   ? 4
                           : l_both < 16 ? 5
                                         : (l_both + 1) / 3,
                           false};
}

mode_sum_rule mode_sum_rule_for_redshift(int l_max, int l_both, double tolerance) {
    mode_sum_rule rule = mode_sum_rule_for(l_max, l_both);
    /* Each term magnifies rounding some twentyfold, so a loose tolerance takes fewer. */
    const int useful = tolerance > 2e-5 ? 3 : tolerance > 3e-7 ? 4 : tolerance > 1e-9 ? 5 : 7;
    rule.tail_terms = (int)fmin(useful, l_max < 11 ? 3 : l_max < 15 ? 4 : l_max < 30 ? 5 : 7);
    rule.jump_terms = (rule.l_both + 1) / 3;
    rule.is_redshift = true;
    return rule;
}

HOT_KERNEL void mode_sum_weights(mode_sum_rule rule, mode_weights *weights) {
    dd on_mean[L_LIMIT + 1], on_difference[L_LIMIT + 1];
    tail_weights(rule, on_mean);
    jump_weights(rule, on_mean, on_difference);
    memset(weights, 0, sizeof *weights);
    for (int l = 0; l <= rule.l_max; l++) { /* the mean is better + (worse - better) / 2 */
        const dd half = dd_scale(0.5, on_difference[l]);
        dd_set_lane(weights->worse, l, half);
        dd_set_lane(weights->better, l, dd_sub(on_mean[l], half));
    }
}
