#include "online/inference/near_voices.h"

#include "common/math/hot_kernel.h"

/* Of those that are left out, none is counted that is weaker than this part of the weakest kept. */
#define DEEPEST_SAMPLE 1e-3

/* In power, over the mean of the segments. */
#define FAINTEST 1e-3

/* In a segment of this many orbits, the amplitudes are factors of the response to a part in 1000.
 */
#define UNHURRIED_ORBITS 200.0

/* The notches in W are resolved by this many panels in a segment. */
enum { NORM_PANELS = 16 };

/* What an edge leaks is summed over offsets in frequency, which grow by a factor up to 1 Hz. */
#define LEAST_OFFSET 2e-5
#define OFFSET_RATIO 1.6

/* The voices' leaks overlap, and b is larger at an end than on average. */
#define WINDOW_DOUBT 2.5
#define FADE_DOUBT 6.0
enum { BURST_POINTS = 16 };

/* Neighbouring segments err much alike, so most of the cut between them leaks nothing. */
#define SHARP_PART 0.4f

/* The weight's slope counts in part, where b changes in both size and phase. */
#define TILT_PART 0.15f

/* Up to about here, in Hz, the second generation's response has one more power of f. */
#define RESPONSE_KNEE 0.01

void near_reference_free(near_reference *self) {
    varied_section_free(&self->voices);
    section_free(&self->chosen);
    beat_finder_free(&self->finder);
    varied_chorus_close(&self->varied);
    track_close(&self->track);
    template_close(&self->h);
}

static float *share_of(const section *voices, size_t i) {
    return (float *)&voices->group[i / FLOATS].share + i % FLOATS;
}

/* Replaces all that follow the first groups by one group, drawn at even steps of their shares.
   Gives how many voices each of it stands for. */
static floats sample_the_rest(section *voices, size_t groups) {
    double rest = 0, passed = 0;
    for (size_t i = groups * FLOATS; i < voices->voices; i++)
        rest += *share_of(voices, i);
    voice_group sample = {0};
    floats many = {0};
    for (size_t i = groups * FLOATS, lane = 0; lane < FLOATS && i < voices->voices; i++)
        for (passed += *share_of(voices, i);
             lane < FLOATS && passed > ((double)lane + 0.5) * rest / FLOATS; lane++) {
            const harmonic index = section_harmonic(voices, i);
            sample.index.m[lane] = index.m;
            sample.index.k[lane] = index.k;
            sample.index.n[lane] = index.n;
            many[lane] = (float)(rest / FLOATS / *share_of(voices, i));
        }
    if (groups < voices->groups) {
        voices->group[groups] = sample;
        voices->groups = groups + 1;
        voices->voices = FLOATS * voices->groups;
    }
    return many;
}

/* Gives the number of groups before the sample, and the segment's power over the mean of all. False
 * if memory has run out. */
static bool choose_voices(near_reference *self, const kerrnit_near *near, near_segment *one,
                          size_t *kept, double *loudness) {
    const signal_template *h = &self->h;
    const chorus_moment middle = heard_moment(&h->heard, (one->part.from + one->part.to) / 2);
    const accuracy_row *row = accuracy_of(near->model.waveform.accuracy);
    const double floor = row->near.voice * h->precision.voice / row->products.voice;
    const size_t interval = chorus_interval(self->varied.reference, middle.place);
    const double seconds = one->part.to - one->part.from;
    *loudness = (h->node[interval].power + h->node[interval + 1].power) / 2 * seconds *
                (double)near->segments;
    /* The posterior lets a faint segment change the most. */
    const double least = floor * floor * pow(fmin(fmax(*loudness, FAINTEST), 1), 0.75) /
                         (seconds * (double)near->segments);
    const section_rule rule = {.unit = h->power, .least = DEEPEST_SAMPLE * least};
    section *voices = &self->chosen;
    if (!varied_select(&self->varied, h->seen->filter, interval, rule, voices))
        return false;
    for (*kept = 0; *kept < voices->groups && voices->group[*kept].share[0] > least;)
        ++*kept;
    one->omitted = sample_the_rest(voices, *kept);
    one->groups = voices->groups;
    one->group = lanes_calloc((one->groups + 1) * sizeof *one->group);
    for (int j = 0; one->group && j < PANEL_POINTS; j++) {
        const double place =
            heard_moment(&h->heard, panel_time(one->part.from, one->part.to, j)).place;
        if (!varied_section_list(&self->voices, &self->varied, voices,
                                 chorus_interval(self->varied.reference, place)))
            return false;
        section_turn_round(&self->voices.reference, &middle);
        for (int i = 0; i < VARIATIONS; i++)
            section_turn_round(&self->voices.varied[i], &middle);
        for (size_t i = 0; i < one->groups; i++) {
            one->group[i].index = self->voices.reference.group[i].index;
            varied_voices_at(&self->voices, i, place, &one->group[i].at[j].voices);
        }
    }
    section_turn_round(voices, &middle);
    return one->group;
}

/* What whitens b, without the window. */
static inline filter_floats whitening_of(const observation *seen, floats f) {
    const filter_floats F = whitening_matrices(seen->filter, f);
    const floats factor = second_difference(f, (float)seen->spacing);
    return (filter_floats){factor * F.mean, factor * F.split, factor * F.cross};
}

HOT_KERNEL static void add_to_norms(const signal_template *h, near_segment *one, double t,
                                    double seconds) {
    const triple_floats f = triple_rounded(heard_at(&h->heard, t).f);
    const double x = 2 * (t - one->part.from) / (one->part.to - one->part.from) - 1;
    float weights[POINT_PAIRS], *next = weights;
    for (int j = 0; j < PANEL_POINTS; j++)
        for (int k = 0; k <= j; k++)
            *next++ = (float)((k < j ? 1 : 0.5) * seconds * panel_basis(j, x) * panel_basis(k, x));
    for (near_group *group = one->group; group < one->group + one->groups; group++) {
        const filter_floats F = whitening_of(h->seen, harmonics_dot(&group->index, f));
        const floats mean = F.mean * F.mean + F.split * F.split + F.cross * F.cross;
        for (int i = 0; i < POINT_PAIRS; i++) {
            group->mean[i] += weights[i] * mean;
            group->split[i] += weights[i] * 2 * F.mean * F.split;
            group->cross[i] += weights[i] * 2 * F.mean * F.cross;
        }
        group->weight += (float)(seconds / 2) * mean;
        one->mixes = one->mixes || floats_sum(F.split * F.split + F.cross * F.cross) > 0;
    }
}

static void find_norms(const signal_template *h, near_segment *one) {
    const double step = (one->part.to - one->part.from) / NORM_PANELS;
    for (int i = 0; i < NORM_PANELS; i++) {
        const double from = one->part.from + i * step;
        double seconds[PANEL_POINTS];
        panel_weights(&h->seen->window, from, from + step, seconds);
        for (int j = 0; j < PANEL_POINTS; j++)
            add_to_norms(h, one, panel_time(from, from + step, j), seconds[j]);
    }
}

/* The fade acts before the response, a segment's cut before the differences, and the window last.
 */
typedef enum { EDGE_OF_FADE, EDGE_OF_SEGMENT, EDGE_OF_WINDOW } edge_kind;

/* The square of what whitens the part of a voice of frequency f that an edge moves by an offset. */
static inline floats moved_weight(const observation *seen, edge_kind kind, floats f,
                                  double offset) {
    const floats there = floats_abs(f + (float)offset), knee = floats_of((float)RESPONSE_KNEE);
    floats F = whitening_floats(seen->filter, there) *
               second_difference(kind == EDGE_OF_WINDOW ? f : there, (float)seen->spacing);
    if (kind == EDGE_OF_FADE && seen->lisa->parameters.generation == 2)
        F *= floats_min(there, knee) / floats_min(floats_abs(f) + 1e-6f, knee);
    return F * F;
}

typedef struct {
    floats all;
    floats far; /* the part that goes so far that the response's slope does not tell it */
} edge_leak;

/* An edge that takes so many seconds spreads a voice over frequencies with other weights. This is
   about what that adds to the square of the norm for b = 1, with the beat against its opposite. */
HOT_KERNEL static void find_leak(const observation *seen, const harmonic_lanes *index, triple heard,
                                 edge_kind kind, double seconds, edge_leak *leak) {
    const floats f = harmonics_dot(index, triple_rounded(heard)),
                 own = moved_weight(seen, kind, f, 0);
    const floats cycles = 2 * f * (float)seconds;
    *leak = (edge_leak){0};
    leak->all = own / (8 * (float)M_PI * (floats_abs(f) + 1e-6f) * (1 + cycles * cycles));
    for (double offset = LEAST_OFFSET; offset < seen->filter->top; offset *= OFFSET_RATIO) {
        const floats above = moved_weight(seen, kind, f, offset),
                     below = moved_weight(seen, kind, f, -offset);
        const float tilt = kind == EDGE_OF_FADE ? TILT_PART : 0;
        const double cut = pow(1 + pow(2 * offset * seconds, 2), kind == EDGE_OF_WINDOW ? 2 : 1);
        const floats part =
            (floats_abs(above + below - 2 * own) + tilt * floats_abs(above - below)) *
            (float)(log(OFFSET_RATIO) / (8 * M_PI * M_PI * offset * cut));
        leak->all += part;
        leak->far += part * (float)fmin(pow(offset / RESPONSE_KNEE, 2), 1);
    }
}

/* The voices add up to a burst at each periapsis, and an edge that meets one leaks more. This is
   the power of their sum during a ramp, over the sum of their powers, but at least 1. */
HOT_KERNEL static double burst_in(const signal_template *h, const near_segment *one,
                                  time_span ramp) {
    const int j = ramp.start + ramp.stop < one->part.from + one->part.to ? 0 : PANEL_POINTS - 1;
    double burst = 0, powers = 0;
    for (int i = 0; i < BURST_POINTS; i++) {
        const double t = ramp.start + (ramp.stop - ramp.start) * i / (BURST_POINTS - 1);
        const triple_residues Phi = phase_residues(heard_moment(&h->heard, t).Phi);
        channel_floats sum = {0};
        for (const near_group *group = one->group; group < one->group + one->groups; group++) {
            const channel_floats a =
                channels_scaled(group->at[j].reference, group->at[j].whitening);
            sum = channels_add(
                sum, 1, channels_times(a, floats_circle(-harmonics_turns(&group->index, Phi))));
            powers += floats_sum(channels_dot(a, a));
        }
        burst += pow(hypot(floats_sum(sum.A.re), floats_sum(sum.A.im)), 2) +
                 pow(hypot(floats_sum(sum.E.re), floats_sum(sum.E.im)), 2);
    }
    return fmax(burst / powers, 1);
}

/* Those of the window's ramps in a segment, and of its part of the fade. */
static void find_doubts(const signal_template *h, near_segment *one, triple f) {
    const observation *seen = h->seen;
    const double from = one->part.from, to = one->part.to, fade = seen->lisa->parameters.fade;
    double ramps = 0, ramp = INFINITY;
    for (time_span span = {from, from}; span.stop < to;) {
        const window_piece piece = window_piece_from(&seen->window, span.start = span.stop);
        span.stop = fmin(piece.stop, to);
        if (piece.is_live && isfinite(piece.ramp)) {
            ramps += (span.stop - span.start) / piece.ramp * burst_in(h, one, span);
            ramp = fmin(ramp, piece.ramp);
        }
    }
    const double faded = fmax(to - fmax(from, fade_start(&h->heard)), 0) / fade;
    for (near_group *group = one->group; group < one->group + one->groups; group++) {
        edge_leak of_window = {0}, of_fade = {0};
        if (ramps > 0)
            find_leak(seen, &group->index, f, EDGE_OF_WINDOW, ramp, &of_window);
        if (faded > 0)
            find_leak(seen, &group->index, f, EDGE_OF_FADE, fade, &of_fade);
        group->doubt = (float)(WINDOW_DOUBT * ramps) * of_window.all +
                       (float)(FADE_DOUBT * faded) * of_fade.all;
        group->spill = (float)(FADE_DOUBT * faded) * of_fade.far;
    }
}

static inline double square_of(const near_group *group, const near_ear *ear, voice_floats voices) {
    const channel_floats a = undifferenced(ear, harmonics_dot(&group->index, ear->f), voices);
    return ear->fade * ear->fade * floats_sum(group->weight * channels_dot(a, a));
}

/* Its norms are those at the second point. */
HOT_KERNEL static void hear_reference(const near_reference *self, near_segment *one,
                                      const near_ear ears[PANEL_POINTS]) {
    const variation_weights quartic = quartic_weights(&self->varied.steps);
    for (size_t i = 0; i < one->groups; i++) {
        near_group *group = &one->group[i];
        channel_floats a[PANEL_POINTS];
        near_hear(one, group, ears, a);
        for (int j = 0; j < PANEL_POINTS; j++) {
            group->at[j].reference = a[j];
            group->at[j].whitening =
                whitening_of(self->h.seen, harmonics_dot(&group->index, ears[j].f)).mean;
        }
        const varied_voices *voices = &group->at[1].voices;
        one->size += square_of(group, &ears[1], voices->reference);
        one->quartic +=
            square_of(group, &ears[1], varied_change((voice_floats){0}, voices, &quartic));
        for (int k = 0; k < PLAIN_VARIATIONS; k++)
            one->change[k] += square_of(group, &ears[1], voices->change[k]);
    }
    one->size = sqrt(one->size);
    one->quartic = sqrt(one->quartic);
    for (int k = 0; k < PLAIN_VARIATIONS; k++)
        one->change[k] = sqrt(one->change[k]);
}

static void find_rates(near_segment *one, double f_phi) {
    const double seconds = one->part.to - one->part.from, step = 1e-4;
    one->is_hurried = seconds * f_phi < UNHURRIED_ORBITS;
    for (int j = 0; j < PANEL_POINTS; j++)
        for (int k = 0; k < PANEL_POINTS; k++)
            one->rate[j][k] = (float)((panel_basis(k, GAUSS_POINTS[j] + step) -
                                       panel_basis(k, GAUSS_POINTS[j] - step)) /
                                      (step * seconds));
}

kerrnit_status near_voices_in(near_reference *self, kerrnit_near *near, size_t index,
                              kerrnit_error *error) {
    const signal_template *h = &self->h;
    near_segment *one = &near->segment[index];
    const double from = one->part.from, to = one->part.to;
    antenna_pose poses[PANEL_POINTS];
    track_point *points = near->point + index * PANEL_POINTS;
    TRY(track_panel(&self->track, from, to, poses, points, error));
    size_t kept;
    double loudness;
    if (!choose_voices(self, near, one, &kept, &loudness))
        return out_of_memory(error);
    find_norms(h, one);
    const triple f = heard_at(&h->heard, (from + to) / 2).f;
    for (near_group *group = one->group; group < one->group + one->groups; group++) {
        edge_leak cut;
        find_leak(h->seen, &group->index, f, EDGE_OF_SEGMENT, 0, &cut);
        group->weight += SHARP_PART * cut.all;
    }
    find_rates(one, points->f.phi);
    near_ear ears[PANEL_POINTS];
    for (int j = 0; j < PANEL_POINTS; j++)
        ears[j] = near_ear_at(near, &self->track, poses[j], &points[j]);
    hear_reference(self, one, ears);
    find_doubts(h, one, f);
    if (to > h->heard.last - 2 * h->seen->lisa->parameters.fade)
        near->last_power = fmax(near->last_power, one->size * one->size / (to - from));
    if (kept < one->groups) {
        one->omitted *= one->group[kept].weight;
        near_group *sample = &one->group[kept];
        for (int i = 0; i < POINT_PAIRS; i++)
            sample->mean[i] = sample->split[i] = sample->cross[i] = (floats){0};
        self->chosen.groups = kept;
        self->chosen.voices = FLOATS * kept;
    }
    const double pair = accuracy_of(near->model.waveform.accuracy)->near.pair;
    return beats_among(&self->finder, &self->chosen, (from + to) / 2) &&
                   beats_find(&self->finder, from, to, self->chosen.voices,
                              pair * (to - from) / sqrt(loudness), &one->beats)
               ? KERRNIT_OK
               : out_of_memory(error);
}
