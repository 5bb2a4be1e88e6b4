#include "online/voices/synthesis.h"

#include "common/threads/loop.h"

/* What one thread takes at a time: some of the longest blocks, or of the uneven times. */
enum { BLOCKS_PER_ITEM = 16, TIMES_PER_ITEM = 512 };

/* A section's amplitudes at one time. */
typedef struct {
    double t;
    size_t interval;
    voice_floats *of_group; /* NULL until they are known */
} amplitudes_at;

typedef struct {
    const synthesis *owner;
    section sections[2]; /* of an even and an odd interval, as a block's trials go back and forth */
    amplitudes_at ends[2];
    block_room *room;
    size_t block_first, block_count; /* of the samples in the room */
} synthesis_worker;

struct synthesis {
    synthesis_plan plan;
    block_transforms *transforms;
    sample_range range; /* the samples that are wanted */
    synthesis_worker workers[];
};

static size_t samples_in_block(const synthesis_plan *plan, int level) {
    return ((size_t)LEAST_BLOCK_POINTS << level) / 16 * (size_t)plan->precision.sixteenths;
}

/* These two give NULL if memory has run out. */
static const section *section_at(synthesis_worker *self, double place) {
    const synthesis_plan *plan = &self->owner->plan;
    const size_t interval = chorus_interval(plan->voices, place);
    section *kept = &self->sections[interval % 2];
    if (kept->group && kept->interval == interval)
        return kept;
    const section_rule rule = {plan->through ? plan->through->weight : (voice_weight){0},
                               .omitted = plan->precision.omitted};
    return section_select(kept, plan->voices, interval, &rule) ? kept : NULL;
}

static const voice_floats *amplitudes_of(synthesis_worker *self, amplitudes_at *kept,
                                         const section *voices, const block_moment *at) {
    if (!kept->of_group || kept->interval != voices->interval) {
        free(kept->of_group);
        *kept = (amplitudes_at){NAN, voices->interval,
                                lanes_calloc((voices->groups + 1) * sizeof *kept->of_group)};
    }
    if (kept->of_group && kept->t != at->t)
        section_amplitudes(&self->owner->plan, voices, voices->groups, at, kept->of_group);
    kept->t = at->t;
    return kept->of_group;
}

HOT_KERNEL static void add_voices(const section *voices, const voice_floats *amplitudes,
                                  const chorus_moment *at, const sample_sink *sink, size_t index) {
    const triple_residues Phi = phase_residues(at->Phi);
    floats re = {0}, im = {0};
    for (size_t i = 0; i < voices->groups; i++) {
        const complex_floats turn = floats_circle(harmonics_turns(&voices->group[i].index, Phi));
        const complex_floats U = amplitudes[i].U, V = amplitudes[i].V;
        re += (U.re + V.re) * turn.re + (U.im + V.im) * turn.im;
        im += (U.im - V.im) * turn.re - (U.re - V.re) * turn.im;
    }
    sink_put(sink, index, floats_sum(re), floats_sum(im));
}

/* This and the next ones are false if memory has run out. */
static bool sum_one_sample(synthesis_worker *self, double t, const sample_sink *sink,
                           size_t index) {
    const block_moment at = moment_at(&self->owner->plan, t);
    if (side_of_run(&self->owner->plan, &at) != 0) {
        sink_put(sink, index, 0, 0);
        return true;
    }
    const section *voices = section_at(self, at.source.place);
    const voice_floats *amplitudes = voices ? amplitudes_of(self, self->ends, voices, &at) : NULL;
    if (amplitudes)
        add_voices(voices, amplitudes, &at.source, sink, index);
    return amplitudes;
}

static bool sum_block(synthesis_worker *self, block_model *model,
                      const block_moment at[BLOCK_MOMENTS]) {
    const amplitudes_at earlier_end = self->ends[1]; /* which is usually this one's start */
    self->ends[1] = self->ends[0];
    self->ends[0] = earlier_end;
    model->start = amplitudes_of(self, &self->ends[0], model->voices, &at[0]);
    model->end = amplitudes_of(self, &self->ends[1], model->voices, &at[BLOCK_MOMENTS - 1]);
    if (model->start && model->end)
        block_sum(self->room, self->owner->transforms, model);
    return model->start && model->end;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Gives the wanted samples of one block: by its FFT if its model fits, and otherwise by halves. */
/* NOLINTNEXTLINE(misc-no-recursion): the levels bound it */
static bool fill_block(synthesis_worker *self, size_t start, int level,
                       const block_moment known[3]) {
    const synthesis_plan *plan = &self->owner->plan;
    const sample_range *range = &self->owner->range;
    const size_t samples = samples_in_block(plan, level);
    const size_t first = start > range->first ? start : range->first,
                 past = smaller(start + samples, range->first + range->count);
    if (first >= past)
        return true;
    const sample_sink sink = sink_after(range->sink, first - range->first);
    if (side_of_run(plan, &known[0]) > 0 || side_of_run(plan, &known[2]) < 0) {
        for (size_t i = first; i < past; i++)
            sink_put(&sink, i - first, 0, 0);
        return true;
    }
    const block_moment at[BLOCK_MOMENTS] = {
        known[0], moment_at(plan, ((double)start + 0.25 * (double)samples) * plan->step), known[1],
        moment_at(plan, ((double)start + 0.75 * (double)samples) * plan->step), known[2]};
    if (is_within_section(plan, at)) {
        block_model model = {.level = level,
                             .voices = section_at(self, at[2].source.place),
                             .tolerance = plan->precision.tolerance,
                             .wanted = {first, past - first, NULL, sink}};
        if (!model.voices)
            return false;
        if (model_fits(plan, at, &model)) {
            if (!sum_block(self, &model, at))
                return false;
            self->block_first = start;
            self->block_count = samples;
            block_give(self->room, first - start, past - first, &sink);
            return true;
        }
    }
    if (level > 0)
        return fill_block(self, start, level - 1, at) &&
               fill_block(self, start + samples / 2, level - 1, at + 2);
    bool summed = true;
    for (size_t i = first; summed && i < past; i++)
        summed = sum_one_sample(self, (double)i * plan->step, &sink, i - first);
    return summed;
}

static kerrnit_status fill_evenly(void *context, loop_item item, kerrnit_error *error) {
    synthesis_worker *self = &((synthesis *)context)->workers[item.thread];
    const sample_range *range = &self->owner->range;
    const synthesis_plan *plan = &self->owner->plan;
    if (!self->room && !(self->room = block_room_create()))
        return out_of_memory(error);
    const size_t samples = samples_in_block(plan, BLOCK_LEVELS - 1);
    size_t start = (range->first / samples + item.index * BLOCKS_PER_ITEM) * samples;
    for (int i = 0; i < BLOCKS_PER_ITEM && start < range->first + range->count;
         i++, start += samples) {
        TRY(check_stop(&item.stop, "the waveform", error));
        block_moment known[3];
        for (int j = 0; j < 3; j++)
            known[j] = moment_at(plan, ((double)start + 0.5 * j * (double)samples) * plan->step);
        if (!fill_block(self, start, BLOCK_LEVELS - 1, known))
            return out_of_memory(error);
    }
    return KERRNIT_OK;
}

static kerrnit_status fill_at_times(void *context, loop_item item, kerrnit_error *error) {
    synthesis *self = context;
    const size_t first = item.index * TIMES_PER_ITEM;
    for (size_t i = first; i < smaller(first + TIMES_PER_ITEM, self->range.count); i++)
        if (!sum_one_sample(&self->workers[item.thread], self->range.times[i], &self->range.sink,
                            i))
            return out_of_memory(error);
    return KERRNIT_OK;
}

kerrnit_status synthesis_give(synthesis *self, sample_range range, stop_poll *stop,
                              kerrnit_error *error) {
    self->range = range;
    if (range.times) {
        const size_t items = (range.count + TIMES_PER_ITEM - 1) / TIMES_PER_ITEM;
        return shared_loop_run((shared_loop){"the waveform", items, fill_at_times, self},
                               self->plan.threads, stop, error);
    }
    if (!self->transforms &&
        !(self->transforms = block_transforms_create(self->plan.precision.sixteenths)))
        return out_of_memory(error);

    /* A reader that takes a few samples at a time finds most of them summed already. */
    const synthesis_worker *caller = self->workers;
    const size_t into = range.first - caller->block_first, past = range.first + range.count;
    const size_t ready =
        into < caller->block_count ? smaller(range.count, caller->block_count - into) : 0;
    if (ready > 0)
        block_give(caller->room, into, ready, &range.sink);
    if (ready == range.count)
        return KERRNIT_OK;
    self->range = (sample_range){range.first + ready, range.count - ready, NULL,
                                 sink_after(range.sink, ready)};
    const size_t samples = samples_in_block(&self->plan, BLOCK_LEVELS - 1);
    const size_t items = ((past - 1) / samples - self->range.first / samples) / BLOCKS_PER_ITEM + 1;
    return shared_loop_run((shared_loop){"the waveform", items, fill_evenly, self},
                           self->plan.threads, stop, error);
}

kerrnit_status synthesis_open(const synthesis_plan *plan, synthesis **opened,
                              kerrnit_error *error) {
    synthesis *self = *opened =
        calloc(1, sizeof *self + (size_t)plan->threads * sizeof *self->workers);
    if (!self)
        return out_of_memory(error);
    self->plan = *plan;
    for (int i = 0; i < plan->threads; i++)
        self->workers[i].owner = self;
    return KERRNIT_OK;
}

void synthesis_close(synthesis *self) {
    if (!self)
        return;
    for (synthesis_worker *worker = self->workers; worker < self->workers + self->plan.threads;
         worker++) {
        for (int i = 0; i < 2; i++) {
            section_free(&worker->sections[i]);
            free(worker->ends[i].of_group);
        }
        free(worker->room);
    }
    block_transforms_destroy(self->transforms);
    free(self);
}
