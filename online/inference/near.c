#include "online/inference/near.h"

#include "common/math/hot_kernel.h"

/* The estimate of the error has these factors, which tests/validation/test_likelihood.py
   calibrated. What a cubic misses is the first times its own highest term. The voices that were
   left out change by the second times as much as the weakest group, in power. */
#define MISSED_BY_A_CUBIC 0.3
#define OMITTED_GROUPS 4.0

/* <dh|dh> / 2 errs by up to this part of <dh|dh>, most of all in a slow resonance. */
#define MISSED_DISTANCE 5e-4

/* The quick way is taken while that estimate is under the first, plus the second times |dh|. Far
   from the reference, lnL is far down, and so matters less. */
#define ALLOWED_ERROR 0.04
#define ALLOWED_PART 0.01

typedef struct {
    double change;   /* of lnL */
    double distance; /* <dh|dh> */
    double error;    /* the square of the norm of dh's error */
} near_sums;

typedef struct {
    hearing ear;
    variation_weights variations;
    triple_residues lag; /* Phi_ref - Phi */
    float weight;        /* in seconds */
    float cubic;         /* b's factor in the coefficient of Legendre's P_3 */
} point_model;

static void model_point(const kerrnit_near *self, const source_track *track, size_t index, int j,
                        point_model *model, near_sums *sums) {
    const near_segment *segment = &self->segment[index];
    const track_point *point = &track->point[index * PANEL_POINTS + (size_t)j],
                      *reference = &self->reference.point[index * PANEL_POINTS + (size_t)j];
    const double x = GAUSS_POINTS[j];
    *model = (point_model){.ear = track_hearing(self, track, index, j),
                           .lag = phase_residues(triple_minus(reference->Phi, point->Phi)),
                           .weight = (float)segment->weight[j],
                           .cubic = (float)(3.5 * GAUSS_WEIGHTS[j] * x * (5 * x * x - 3))};
    sums->error +=
        GAUSS_WEIGHTS[j] * segment->power *
        weigh_variations(&self->steps, reference->setting, point->setting, &model->variations);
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

HOT_KERNEL static void add_segment(const near_segment *segment,
                                   const point_model points[PANEL_POINTS], double seconds,
                                   group_changes *changes, near_sums *sums) {
    floats overlap = {0}, distance = {0}, latest = {0}, cubics = {0};
    for (const near_group *group = segment->group; group < segment->group + segment->groups;
         group++) {
        channel_floats cubic = {0};
        latest = (floats){0};
        for (int j = 0; j < PANEL_POINTS; j++) {
            const point_model *point = &points[j];
            const channel_floats a =
                hear_group(&point->ear, &group->index,
                           varied_amplitudes(&group->at[j].voices, &point->variations));
            const complex_floats turn = floats_circle(harmonics_turns(&group->index, point->lag));
            const channel_floats b =
                channels_add(channels_times(a, turn), -1, group->at[j].reference);
            changes[group - segment->group][j] = b;
            const channel_floats *M = &group->at[j].moment;
            overlap += b.A.re * M->A.re - b.A.im * M->A.im + b.E.re * M->E.re - b.E.im * M->E.im;
            latest += point->weight * channels_dot(b, b);
            cubic = channels_add(cubic, point->cubic, b);
        }
        distance += latest;
        cubics += channels_dot(cubic, cubic);
    }
    const double here = floats_sum(distance) / 2;
    sums->change += floats_sum(overlap) - (here + cross_terms(&segment->beats, changes)) / 2;
    sums->distance += here;
    sums->error += segment->doubt * here + OMITTED_GROUPS * floats_sum(latest) / 2 +
                   MISSED_BY_A_CUBIC * MISSED_BY_A_CUBIC * seconds * floats_sum(cubics) / 14;
}

/* The SNR^2 of a later end than the reference's, which no point sees. */
static double unseen_ending(const kerrnit_near *self, const source_track *track) {
    const observation *seen = &self->likelihood->seen;
    const double left = seen->duration - self->segment[self->segments - 1].part.to - seen->spacing;
    const double shift = fabs(track->end - self->reference.end), fade = seen->lisa->parameters.fade;
    if (left <= 0 || shift == 0 || (track->end < self->reference.end && shift < fade))
        return 0;
    double loudest = 0;
    for (const near_segment *one = self->segment; one < self->segment + self->segments; one++)
        loudest = fmax(loudest, one->power / segment_seconds(self, one));
    return loudest * shift * fmin(pow(shift / fade, 4), 1);
}

static kerrnit_status add_up(const kerrnit_near *self, const source_track *track, near_sums *sums,
                             kerrnit_error *error) {
    group_changes *changes = lanes_calloc(self->most_groups * sizeof *changes);
    if (!changes)
        return out_of_memory(error);
    *sums = (near_sums){.error = unseen_ending(self, track)};
    for (size_t i = 0; i < self->segments; i++) {
        point_model points[PANEL_POINTS];
        for (int j = 0; j < PANEL_POINTS; j++)
            model_point(self, track, i, j, &points[j], sums);
        add_segment(&self->segment[i], points, segment_seconds(self, &self->segment[i]), changes,
                    sums);
    }
    free(changes);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_near_evaluate(const kerrnit_near *near, const kerrnit_source *source,
                                     kerrnit_likelihood_value *value,
                                     kerrnit_source_outcome *outcome, kerrnit_error *error) {
    near_sums sums = {.error = INFINITY};
    if (near->segments > 0) {
        source_track track;
        kerrnit_status status = track_source(near, source, &track, outcome, error);
        if (status == KERRNIT_OK)
            status = add_up(near, &track, &sums, error);
        free(track.point);
        /* The blocks tell whether bad input is only outside the model. */
        if (status != KERRNIT_BAD_INPUT)
            TRY(status);
    }
    const double estimate = sqrt(sums.error) + MISSED_DISTANCE * sums.distance;
    if (estimate <= ALLOWED_ERROR + ALLOWED_PART * sqrt(sums.distance)) {
        *value = (kerrnit_likelihood_value){.log_likelihood = near->log_likelihood + sums.change,
                                            .d_h = NAN,
                                            .h_h = NAN,
                                            .is_near = true,
                                            .near_error = estimate};
        return KERRNIT_OK;
    }
    const kerrnit_status status =
        kerrnit_likelihood_evaluate(near->likelihood, source, &near->model, value, outcome, error);
    value->near_error = estimate;
    return status;
}
