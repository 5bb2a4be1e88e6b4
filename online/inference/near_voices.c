#include "online/inference/near_voices.h"

#include "common/math/hot_kernel.h"
#include "online/inference/near_leaks.h"

/* Of those that are left out, none is counted that is weaker than this part of the weakest kept. */
#define DEEPEST_SAMPLE 1e-3

/* A fast source's missing voices leak the most at the cuts. They may add up to the cube of this
   over the rms frequency, in Hz, times the weakest voice that must be kept. */
#define LEAKING_FREQUENCY 0.04

/* In power, over the mean of the segments. */
#define FAINTEST 1e-3

/* Taking amplitudes as factors errs by about the first over a segment's orbits. Each group may err
   by the second part of the segment's norm. */
#define HURRY_ERROR 0.2
#define HURRY_ALLOWED 3e-4

/* The notches in W are resolved by this many panels in a segment. */
enum { NORM_PANELS = 16 };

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

/* Also gives the groups before the sample, and the segment's power over the mean of all. */
static bool choose_voices(near_reference *self, const kerrnit_near *near, near_segment *one,
                          size_t *kept, double *loudness) {
    const signal_template *h = &self->h;
    const chorus_moment middle = heard_moment(&h->heard, (one->part.from + one->part.to) / 2);
    const accuracy_row *row = accuracy_of(near->model.waveform.accuracy);
    const double floor = row->near.voice * sqrt(h->precision.voice / row->products.voice);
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
    const double f = sqrt(section_square(voices, middle.omega) / voices->total) /
                     (2 * M_PI * h->heard.source.time_unit);
    const double most = least * fmax(pow(LEAKING_FREQUENCY / f, 3), 3);
    double rest = 0;
    for (size_t i = 0; i < voices->groups; i++)
        rest += floats_sum(voices->group[i].share);
    for (*kept = 0;
         *kept < voices->groups && (voices->group[*kept].share[0] > least || rest > most);)
        rest -= floats_sum(voices->group[(*kept)++].share);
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

static void find_rates(near_segment *one, const section *voices, double f_phi) {
    const double seconds = one->part.to - one->part.from, step = 1e-4;
    const double least = voices->total * pow(HURRY_ALLOWED * seconds * f_phi / HURRY_ERROR, 2);
    while (one->hurried < one->groups && floats_sum(voices->group[one->hurried].share) > least)
        one->hurried++;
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
    leaks_of_cuts(h, one);
    find_rates(one, &self->chosen, points->f.phi);
    near_ear ears[PANEL_POINTS];
    for (int j = 0; j < PANEL_POINTS; j++)
        ears[j] = near_ear_at(near, &self->track, poses[j], &points[j]);
    hear_reference(self, one, ears);
    leaks_of_ends(h, one);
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
