#include "online/inference/near.h"

#include "common/math/hot_kernel.h"

/* The bound on the error has these factors. tests/validation/test_near.py checks them on other
   seeds than they were tuned on. */
#define DEVIATIONS 4.0       /* an error in dh meets so many standard deviations of the noise */
#define ALIGNMENT 0.6        /* the largest cosine between dh and what the variations miss */
#define LEAST_DECAY 0.1      /* of a cubic's next term, over its last */
#define LEAST_ERROR 1e-3     /* of b, relative to its size */
#define MISSED_DISTANCE 5e-4 /* a part of <dh|dh>, most of all in a slow beat */

/* The quick way is taken while the bound is under the first, plus the second times |dh|. Far from
   the reference, lnL is far down, and so matters less. */
#define ALLOWED_ERROR 0.04
#define ALLOWED_PART 0.01

/* How fast the voices change with theta, a, u and e, relative to their size, at least. */
#define RATE_IN_THETA 1.5
#define RATE_IN_A 2.0
#define RATE_IN_U 2.0
#define RATE_IN_E 4.0

/* Past this relative change of the first voices, a faint reference cannot tell how loud they are.
 */
#define FURTHEST_MOVE 0.3

/* A term of this norm in a segment is not worth its time. */
#define NEGLIGIBLE 5e-4

typedef struct {
    double overlap;  /* <r|dh> */
    double distance; /* <dh|dh> */

    /* The squares of the norms of two errors of dh. The first is orthogonal to dh. */
    double scattered, smooth;
    double doubt; /* of the distance */
} near_sums;

/* Gives the weights for a point's steps from the reference, and the square of the norm that they
   miss in its segment. The quartic's next term is at most about its last. The orbit's terms miss
   their own square, and some or all of their product with the angle's. */
static double weigh_point(const kerrnit_near *self, const near_segment *one, double theta,
                          orbit_place from, orbit_place to, variation_weights *weights) {
    const double *step = self->steps.of;
    const double least[PLAIN_VARIATIONS] = {
        [VARY_A] = RATE_IN_A / (1 - fmax(from.a, 0)), RATE_IN_U, RATE_IN_E / (1 - from.e)};
    *weights = weigh_variations(&self->steps, theta,
                                (orbit_place){to.a - from.a, to.u - from.u, .e = to.e - from.e});
    if (one->size == 0)
        return 0;
    double remainder = one->quartic * theta * (1 + theta * theta / (step[0] * step[0]));
    double changed = 0, bent = 0, moved = 0;
    for (int i = 0; i < ANGLE_VARIATIONS; i++)
        remainder *= theta - step[i];
    for (int i = VARY_A; i < PLAIN_VARIATIONS; i++) {
        const double steps = fabsf(weights->of[i]), change = one->change[i];
        const double part = fmax(change / one->size, least[i] * fabs(step[i]));
        changed += steps * steps * change * change;
        moved += steps * steps * part * part;
        bent += steps * change * part / 2; /* a slope is that of the step's middle */
    }
    const double turning =
        fmax(one->change[CROSSED_ANGLE] / one->size / step[CROSSED_ANGLE], RATE_IN_THETA);
    double product = sqrt(changed) * turning * fabs(theta);
    if (product > NEGLIGIBLE) {
        cross_variations(&self->steps, theta, weights);
        product *= turning * fabs(theta - step[CROSSED_ANGLE]) / 2;
    }
    bent += sqrt(changed * moved) / 2;
    if (one == self->segment && moved > FURTHEST_MOVE * FURTHEST_MOVE)
        return INFINITY;
    return remainder * remainder + bent * bent + product * product;
}

/* The b of one group, at each point. */
typedef channel_floats group_changes[PANEL_POINTS];

static inline float cross_terms(const beat_list *beats, group_changes *b) {
    float sum = 0;
    for (const beat *one = beats->beat; one < beats->beat + beats->count; one++)
        for (size_t i = 0; i < one->pairs; i++) {
            const voice_pair pair = beats->pair[one->first_pair + i];
            for (int j = 0; j < PANEL_POINTS; j++)
                sum += crealf(one->weight[j] *
                              lanes_product(&b[pair.first / FLOATS][j], pair.first % FLOATS,
                                            &b[pair.second / FLOATS][j], pair.second % FLOATS));
        }
    return sum;
}

static inline floats group_distance(const near_group *group, const group_changes b, bool mixes) {
    floats sum = {0};
#pragma GCC unroll 4
    for (int j = 0, i = 0; j < PANEL_POINTS; j++)
#pragma GCC unroll 4
        for (int k = 0; k <= j; k++, i++) {
            sum += group->mean[i] * channels_dot(b[j], b[k]);
            if (mixes)
                sum += channels_dot(
                    b[j],
                    filter_apply((filter_floats){{0}, group->split[i], group->cross[i]}, b[k]));
        }
    return sum;
}

/* The mean square of b's term in Legendre's P_2 or P_3. */
static inline floats legendre_power(const group_changes b, int order) {
    channel_floats sum = {0};
#pragma GCC unroll 4
    for (int j = 0; j < PANEL_POINTS; j++) {
        const double x = GAUSS_POINTS[j], P = order == 2 ? 3 * x * x - 1 : x * (5 * x * x - 3);
        sum = channels_add(sum, (float)(GAUSS_WEIGHTS[j] * P / 2), b[j]);
    }
    return (float)(2 * order + 1) * channels_dot(sum, sum);
}

HOT_KERNEL static void add_segment(const near_segment *one, const near_ear ears[PANEL_POINTS],
                                   const triple_residues lags[PANEL_POINTS],
                                   group_changes *whitened, near_sums *sums) {
    floats overlap = {0}, distance = {0}, power = {0}, squares = {0}, cubics = {0};
    floats doubt = {0}, spill = {0};
    for (const near_group *group = one->group; group < one->group + one->groups; group++) {
        group_changes b;
        power = (floats){0};
        near_hear(one, group, ears, b);
        for (int j = 0; j < PANEL_POINTS; j++) {
            const complex_floats turn = floats_circle(harmonics_turns(&group->index, lags[j]));
            b[j] = channels_add(channels_times(b[j], turn), -1, group->at[j].reference);
            const channel_floats *M = &group->at[j].moment;
            overlap += b[j].A.re * M->A.re - b[j].A.im * M->A.im + b[j].E.re * M->E.re -
                       b[j].E.im * M->E.im;
            power += (float)GAUSS_WEIGHTS[j] * channels_dot(b[j], b[j]);
            whitened[group - one->group][j] = channels_scaled(b[j], group->at[j].whitening);
        }
        distance += group_distance(group, b, one->mixes);
        squares += group->weight * legendre_power(b, 2);
        cubics += group->weight * legendre_power(b, 3);
        doubt += group->doubt * power;
        spill += group->spill * power;
    }
    const double here = floats_sum(distance), cubic = floats_sum(cubics);
    const double decay = fmin(fmax(cubic / floats_sum(squares), LEAST_DECAY * LEAST_DECAY), 1);
    sums->overlap += floats_sum(overlap);
    sums->distance += here + cross_terms(&one->beats, whitened);
    sums->scattered += floats_sum(one->omitted * power + spill) + decay * cubic +
                       (one->doubt + LEAST_ERROR * LEAST_ERROR) * here;
    sums->doubt += floats_sum(doubt);
}

static kerrnit_status add_source(const kerrnit_near *self, const source_track *track,
                                 group_changes *whitened, near_sums *sums, kerrnit_error *error) {
    const double theta = track->view.theta - self->theta, louder = track->view.scale / self->scale;
    for (size_t i = 0; i < self->segments; i++) {
        const near_segment *one = &self->segment[i];
        antenna_pose poses[PANEL_POINTS];
        track_point points[PANEL_POINTS];
        near_ear ears[PANEL_POINTS];
        triple_residues lags[PANEL_POINTS]; /* Phi_ref - Phi */
        TRY(track_panel(track, one->part.from, one->part.to, poses, points, error));
        for (int j = 0; j < PANEL_POINTS; j++) {
            const track_point *own = &self->point[i * PANEL_POINTS + (size_t)j];
            ears[j] = near_ear_at(self, track, poses[j], &points[j]);
            if (fabs(points[j].f.phi - own->f.phi) * (one->part.to - one->part.from) > 1)
                sums->scattered = INFINITY; /* four points cannot follow a whole turn */
            lags[j] = phase_residues(triple_minus(own->Phi, points[j].Phi));
            sums->smooth +=
                louder * louder * GAUSS_WEIGHTS[j] *
                weigh_point(self, one, theta, own->place, points[j].place, &ears[j].variations);
        }
        add_segment(one, ears, lags, whitened, sums);
    }
    /* A jump clicks, and the points do not see that move. */
    if (track->path.breaks + self->breaks > 0)
        sums->scattered = INFINITY;
    /* No point sees the time between the two ends, or between the starts of their fades. */
    const double shift = fabs(track->end - self->end);
    sums->scattered +=
        self->last_power * shift * fmin(pow(shift / track->ear.lisa->parameters.fade, 4), 1);
    return KERRNIT_OK;
}

static kerrnit_status add_up(const kerrnit_near *self, const kerrnit_source *source,
                             near_sums *sums, kerrnit_source_outcome *outcome,
                             kerrnit_error *error) {
    const observation *seen = &self->likelihood->seen;
    group_changes *whitened = lanes_calloc((self->most_groups + 1) * sizeof *whitened);
    if (!whitened)
        return out_of_memory(error);
    source_track track;
    kerrnit_status status =
        track_open(seen->lisa, source, &self->model, heard_run_length(seen->lisa, seen->duration),
                   NULL, &track, error);
    if (status == KERRNIT_OK)
        status = add_source(self, &track, whitened, sums, error);
    if (status == KERRNIT_OK && outcome) {
        outcome_of_run(outcome, &track.path, track.time_unit);
        if (outcome->stop == KERRNIT_STOP_T_END)
            outcome->t_last = seen->duration;
        const double last = fmin(antenna_arrival_time(&track.ear, track.end), seen->duration);
        outcome->samples = last >= 0 ? (size_t)(last / seen->spacing + 1e-9) + 1 : 0;
    }
    track_close(&track);
    free(whitened);
    return status;
}

/* An error e of dh changes lnL by <r - dh|e> + <e|e> / 2. What the data hold beyond their noise is
   judged by their part along dh. */
static double error_bound(const near_sums *sums, double roughness) {
    const double apart = sqrt(fabs(sums->distance)), square = sums->scattered + sums->smooth;
    const double unexplained = apart > 0 ? fabs(sums->overlap) / apart : 0;
    return DEVIATIONS * sqrt(square) + roughness +
           ALIGNMENT * (apart + unexplained) * sqrt(sums->smooth) + square + sums->doubt +
           MISSED_DISTANCE * sums->distance;
}

kerrnit_status kerrnit_near_evaluate(const kerrnit_near *near, const kerrnit_source *source,
                                     kerrnit_likelihood_value *value,
                                     kerrnit_source_outcome *outcome, kerrnit_error *error) {
    near_sums sums = {0};
    const kerrnit_status quick =
        near->segments > 0 ? add_up(near, source, &sums, outcome, error) : KERRNIT_BAD_INPUT;
    /* The blocks tell whether bad input is only outside the model. */
    if (quick != KERRNIT_BAD_INPUT)
        TRY(quick);
    const double found = error_bound(&sums, near->roughness);
    const double bound = quick == KERRNIT_OK && isfinite(found) ? found : INFINITY;
    if (isfinite(bound) && bound <= ALLOWED_ERROR + ALLOWED_PART * sqrt(sums.distance)) {
        *value = (kerrnit_likelihood_value){.log_likelihood = near->log_likelihood + sums.overlap -
                                                              sums.distance / 2,
                                            .d_h = NAN,
                                            .h_h = NAN,
                                            .is_near = true,
                                            .near_error = bound};
        return KERRNIT_OK;
    }
    const kerrnit_status status =
        kerrnit_likelihood_evaluate(near->likelihood, source, &near->model, value, outcome, error);
    value->near_error = bound;
    return status;
}
