#include "online/products/segments.h"

#include "common/math/hot_kernel.h"
#include "online/products/bins.h"

/* Each cubic l_j is taken as linear in a block. */
enum { LEAST_BLOCKS = 32 };

bool segment_from(const signal_template *h, double t, double seconds, time_segment *found) {
    const observation *seen = h->seen;
    const double half = seen->spacing / 2;
    const time_span live = window_unbroken(&seen->window, t + half);
    const double from = fmax(t, live.start);
    if (!(from + half < h->heard.last))
        return false;
    const double next = fmin(fmin(run_next_bend(&h->heard, from + half), live.stop), h->heard.last);
    const size_t start = observation_sample(seen, from - half),
                 last = observation_sample(seen, next - half);
    const double length = fmax(seconds / seen->spacing, 1);
    const size_t grain = length < (double)(LEAST_BLOCKS * level_samples(0))
                             ? 1
                             : level_samples(level_within(length / LEAST_BLOCKS));
    size_t stop = (size_t)fmin((double)start + length, (double)last) / grain * grain;
    if (stop + grain >= last)
        stop = last > start ? last : start + 1;
    *found =
        (time_segment){observation_time(seen, start), observation_time(seen, stop), start, stop};
    return true;
}

bool segment_sums_open(segment_sums *self, const signal_template *h, spectra_store *store) {
    *self = (segment_sums){.walk.h = h};
    return reader_open(&self->reader, store);
}

void segment_sums_close(segment_sums *self) {
    reader_close(&self->reader);
    walk_free(&self->walk);
}

/* Each l_j at a sample, times the root of the spacing. */
static void bases_at(const observation *seen, const time_segment *part, size_t sample,
                     float bases[PANEL_POINTS]) {
    const double x = 2 * (double)(sample - part->start) / (double)(part->stop - part->start) - 1;
    for (int j = 0; j < PANEL_POINTS; j++)
        bases[j] = (float)(sqrt(seen->spacing) * panel_basis(j, x));
}

HOT_KERNEL static void add_block(const block_walk *walk, const time_segment *part,
                                 const section *voices, block_spectrum d, group_moments *moments) {
    float early[PANEL_POINTS], late[PANEL_POINTS];
    bases_at(walk->h->seen, part, walk->block.start, early);
    bases_at(walk->h->seen, part, walk->next, late);
    for (size_t i = 0; i < voices->groups; i++) {
        channel_floats falling, rising, *sums = moments[i].at;
        block_moments(walk, &voices->group[i], d, &falling, &rising);
        for (int j = 0; j < PANEL_POINTS; j++)
            sums[j] = channels_add(channels_add(sums[j], early[j], falling), late[j], rising);
    }
}

HOT_KERNEL static void add_sample(const signal_template *h, const time_segment *part,
                                  const section *voices, size_t sample, const float pair[2],
                                  group_moments *moments) {
    const chorus_moment now = heard_moment(&h->heard, observation_time(h->seen, sample));
    const triple_residues Phi = phase_residues(now.Phi);
    const float top = (float)(2 * M_PI * h->heard.source.time_unit * h->seen->filter->top);
    float bases[PANEL_POINTS];
    bases_at(h->seen, part, sample, bases);
    for (size_t i = 0; i < voices->groups; i++) {
        const voice_group *group = &voices->group[i];
        const floats in_band = -floats_from(group_frequencies(group, &now) < top);
        const complex_floats wave = floats_polar(in_band, -harmonics_turns(&group->index, Phi));
        const channel_floats term = {{pair[0] * wave.re, pair[0] * wave.im},
                                     {pair[1] * wave.re, pair[1] * wave.im}};
        for (int j = 0; j < PANEL_POINTS; j++)
            moments[i].at[j] = channels_add(moments[i].at[j], bases[j], term);
    }
}

/* What no block of more than the lowest level fits is summed sample by sample. */
bool segment_sums_in(segment_sums *self, const time_segment *part, const section *voices,
                     const float *pairs, group_moments *moments, double *strain) {
    block_walk *walk = &self->walk;
    const signal_template *h = walk->h;
    const int level = level_within((double)(part->stop - part->start) / LEAST_BLOCKS);
    memset(moments, 0, voices->groups * sizeof *moments);
    *strain = 0;
    for (size_t next = part->start; next < part->stop;) {
        const float *d = pairs + 2 * (next - part->start);
        if (next % level_samples(0) == 0) {
            if (walk->next != next)
                walk_from(walk, h, next);
            if (!walk_on(walk, level, part->stop))
                return false;
        }
        if (next % level_samples(0) || walk->block.level == 0) {
            add_sample(h, part, voices, next++, d, moments);
            continue;
        }
        const block_spectrum spectrum =
            reader_transform(&self->reader, walk->block.level, d, part->stop - next);
        if (!spectrum.rows)
            return false;
        add_block(walk, part, voices, spectrum, moments);
        *strain += walk->error * h->norm * h->norm;
        next = walk->next;
    }
    return true;
}
