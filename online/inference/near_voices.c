#include "online/inference/near_voices.h"

#include "common/math/hot_kernel.h"

/* Of those that are left out, none is counted that is weaker than this part of the weakest kept. */
#define DEEPEST_SAMPLE 1e-3

/* The notches in W are resolved by this many panels in a segment. */
enum { NORM_PANELS = 16 };

/* What an edge leaks is summed over offsets in frequency, which grow by a factor up to 1 Hz. */
#define LEAST_OFFSET 2e-5
#define OFFSET_RATIO 1.6

/* The voices' leaks overlap, and b is larger at an end than on average. */
#define EDGE_DOUBT 4.0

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

/* Gives the number of groups before the sample. False if memory has run out. */
static bool choose_voices(near_reference *self, const kerrnit_near *near, near_segment *one,
                          size_t *kept) {
    const signal_template *h = &self->h;
    const chorus_moment middle = heard_moment(&h->heard, (one->part.from + one->part.to) / 2);
    const accuracy_row *row = accuracy_of(near->model.waveform.accuracy);
    const double floor = row->near.voice * h->precision.voice / row->products.voice;
    const double least = floor * floor / (one->part.to - one->part.from);
    const section_rule rule = {.unit = h->power, .least = DEEPEST_SAMPLE * least};
    section *voices = &self->chosen;
    if (!varied_select(&self->varied, h->seen->filter,
                       chorus_interval(self->varied.reference, middle.place), rule, voices))
        return false;
    for (*kept = 0; *kept < voices->groups && voices->group[*kept].share[0] > least;)
        ++*kept;
    one->omitted = sample_the_rest(voices, *kept);
    if (!varied_section_list(&self->voices, &self->varied, voices))
        return false;
    section_turn_round(voices, &middle);
    section_turn_round(&self->voices.reference, &middle);
    for (int i = 0; i < VARIATIONS; i++)
        section_turn_round(&self->voices.varied[i], &middle);
    one->groups = voices->groups;
    one->group = lanes_calloc((one->groups + 1) * sizeof *one->group);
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
            group->norm[i].mean += weights[i] * mean;
            group->norm[i].split += weights[i] * 2 * F.mean * F.split;
            group->norm[i].cross += weights[i] * 2 * F.mean * F.cross;
        }
        group->weight += (float)(seconds / 2) * mean;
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

/* An edge that takes so many seconds spreads a voice over frequencies with other weights. This is
   about what that adds to the square of the norm, for b = 1, with its beat against its own
   opposite. The window acts after the differences. */
HOT_KERNEL static void find_leak(const observation *seen, const harmonic_lanes *index, triple heard,
                                 double seconds, bool is_window, floats *leak) {
    const floats f = harmonics_dot(index, triple_rounded(heard));
    const floats own = whitening_of(seen, f).mean,
                 factor = second_difference(f, (float)seen->spacing);
    const floats cycles = 2 * floats_abs(f) * (float)seconds + 0.1f;
    *leak = own * own / (8 * (float)M_PI * (floats_abs(f) + 1e-6f) * (1 + cycles * cycles));
    for (double offset = LEAST_OFFSET; offset < seen->filter->top; offset *= OFFSET_RATIO) {
        floats change = -2 * own * own;
        for (int side = -1; side <= 1; side += 2) {
            const floats there = f + (float)(side * offset);
            const floats F = is_window ? factor * whitening_floats(seen->filter, there)
                                       : whitening_of(seen, there).mean;
            change += F * F;
        }
        const double cut = 1 / (1 + pow(2 * offset * seconds, 2));
        *leak += floats_abs(change) * (float)(log(OFFSET_RATIO) * cut * (is_window ? cut : 1) /
                                              (8 * M_PI * M_PI * offset));
    }
}

/* Those of a segment's own ends, of the window's ramps in it, and of its part of the fade. */
static void find_leaks(const signal_template *h, near_segment *one) {
    const observation *seen = h->seen;
    const double from = one->part.from, to = one->part.to, fade = seen->lisa->parameters.fade;
    const triple f = heard_at(&h->heard, (from + to) / 2).f;
    double ramps = 0, ramp = INFINITY;
    for (double t = from; t < to;) {
        const window_piece piece = window_piece_from(&seen->window, t);
        ramps += piece.ramp > 0 ? (fmin(piece.stop, to) - t) / piece.ramp : 0;
        ramp = fmin(ramp, piece.ramp);
        t = piece.stop;
    }
    const double faded = fmax(to - fmax(from, fade_start(&h->heard)), 0) / fade;
    for (near_group *group = one->group; group < one->group + one->groups; group++) {
        floats sharp, of_window = {0}, of_fade = {0};
        find_leak(seen, &group->index, f, 0, false, &sharp);
        if (ramps > 0)
            find_leak(seen, &group->index, f, ramp, true, &of_window);
        if (faded > 0)
            find_leak(seen, &group->index, f, fade, false, &of_fade);
        group->weight += sharp;
        group->doubt = (float)EDGE_DOUBT * ((float)ramps * of_window + (float)faded * of_fade);
    }
}

static inline double square_of(const near_group *group, const near_ear *ear, voice_floats voices) {
    const channel_floats a = near_hear(ear, &group->index, voices);
    return floats_sum(group->weight * channels_dot(a, a));
}

HOT_KERNEL static void hear_point(const near_reference *self, near_segment *one, int j,
                                  const near_ear *ear) {
    const variation_weights quartic = quartic_weights(&self->varied.steps);
    const double place = heard_moment(&self->h.heard, point_time(one, j)).place;
    for (size_t i = 0; i < one->groups; i++) {
        near_group *group = &one->group[i];
        const varied_voices *voices = &group->at[j].voices;
        varied_voices_at(&self->voices, i, place, &group->at[j].voices);
        group->at[j].reference = near_hear(ear, &group->index, voices->reference);
        group->at[j].whitening =
            whitening_of(self->h.seen, harmonics_dot(&group->index, ear->f)).mean;
        if (j != 1)
            continue;
        one->size += square_of(group, ear, voices->reference);
        one->quartic += square_of(group, ear, varied_change((voice_floats){0}, voices, &quartic));
        for (int k = 0; k < VARIATIONS; k++)
            one->change[k] += square_of(group, ear, voices->change[k]);
    }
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
    if (!choose_voices(self, near, one, &kept))
        return out_of_memory(error);
    for (size_t i = 0; i < one->groups; i++)
        one->group[i].index = self->chosen.group[i].index;
    find_norms(h, one);
    find_leaks(h, one);
    for (int j = 0; j < PANEL_POINTS; j++) {
        const near_ear ear = near_ear_at(near, &self->track, poses[j], &points[j]);
        hear_point(self, one, j, &ear);
    }
    const double loudness = one->size * (double)near->segments / (h->norm * h->norm);
    if (to > h->heard.last - 2 * h->seen->lisa->parameters.fade)
        near->last_power = fmax(near->last_power, one->size / (to - from));
    one->size = sqrt(one->size);
    one->quartic = sqrt(one->quartic);
    for (int k = 0; k < VARIATIONS; k++)
        one->change[k] = sqrt(one->change[k]);
    if (kept < one->groups) {
        one->omitted *= one->group[kept].weight;
        memset(one->group[kept].norm, 0, sizeof one->group->norm);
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
