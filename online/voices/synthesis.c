#include "online/voices/synthesis.h"

#include "common/threads/loop.h"
#include "online/voices/block.h"

/* What one thread takes at a time: some of the longest blocks, or of the uneven times. */
enum { BLOCKS_PER_ITEM = 16, TIMES_PER_ITEM = 512 };

/* A block that chirps by more than this, in the rms of b, costs more than its two halves. */
static const double widest_chirp = 25;

synthesis_precision synthesis_precision_for(const chorus *voices, kerrnit_accuracy accuracy,
                                            double slow) {
    const double fastest =
        fmax(voices->node[0].omega.phi, voices->node[voices->nodes - 1].omega.phi);
    return fastest < slow ? accuracy_of(accuracy)->slow_samples : accuracy_of(accuracy)->samples;
}

/* A time, as it is heard. */
typedef struct {
    double t;
    chorus_moment source;
} heard_moment;

/* A section's amplitudes at one time. */
typedef struct {
    double t;
    size_t interval;
    bool known;
    voice_floats *of_group;
    size_t capacity;
} amplitudes_at;

typedef struct {
    const synthesis_plan *plan;
    const block_transforms *transforms;
    section sections[2]; /* of an even and an odd interval, as a block's trials go back and forth */
    bool has_section[2];
    amplitudes_at ends[2];
    block_room *room;
    size_t block_first, block_count; /* of the samples in the room */
} synthesis_worker;

struct synthesis {
    synthesis_plan plan;
    block_transforms *transforms;
    synthesis_worker workers[];
};

/* The samples that are wanted. */
typedef struct {
    synthesis *owner;
    size_t first, past;
    const double *times; /* or NULL for even ones */
    sample_sink sink;
} sample_range;

static size_t samples_in_block(const synthesis_plan *plan, int level) {
    return ((size_t)LEAST_BLOCK_POINTS << level) / 16 * (size_t)plan->precision.sixteenths;
}

static heard_moment hear(const synthesis_plan *plan, double t) {
    const listener *through = plan->through;
    return (heard_moment){
        t, chorus_at(plan->voices, through ? through->source_time(through->context, t) : t)};
}

/* -1 before the run, 1 after it, and 0 within it, or past its end by rounding alone. */
static int side_of_run(const synthesis_plan *plan, const heard_moment *at) {
    const double end = plan->voices->end, t = plan->step < 0 ? -at->source.t : at->source.t;
    return t < 0 ? -1 : t > fabs(end) * (1 + 1e-15);
}

/* These two give NULL if memory has run out. */
static const section *section_at(synthesis_worker *self, double place) {
    const synthesis_plan *plan = self->plan;
    const size_t interval = chorus_interval(plan->voices, place);
    section *kept = &self->sections[interval % 2];
    bool *has = &self->has_section[interval % 2];
    if (!*has || kept->interval != interval) {
        section_rule rule = {.omitted = plan->precision.omitted};
        if (plan->through)
            rule.weight = plan->through->weight;
        *has = section_select(kept, plan->voices, interval, &rule);
    }
    return *has ? kept : NULL;
}

HOT_KERNEL static void find_amplitudes(const synthesis_plan *plan, const section *voices,
                                       size_t groups, const heard_moment *at,
                                       voice_floats *amplitudes) {
    const float x = (float)(at->source.place - (double)voices->interval);
    for (size_t i = 0; i < groups; i++)
        amplitudes[i] = group_amplitudes(&voices->group[i], x);
    if (plan->through)
        plan->through->respond(plan->through->context, at->t, &at->source, groups, voices->group,
                               amplitudes);
}

static const voice_floats *amplitudes_of(synthesis_worker *self, amplitudes_at *kept,
                                         const section *voices, const heard_moment *at) {
    if (kept->known && kept->t == at->t && kept->interval == voices->interval)
        return kept->of_group;
    if (voices->groups >= kept->capacity) {
        free(kept->of_group);
        kept->of_group = lanes_calloc(voices->capacity * sizeof *kept->of_group);
        kept->capacity = kept->of_group ? voices->capacity : 0;
    }
    *kept =
        (amplitudes_at){at->t, voices->interval, kept->of_group, kept->of_group, kept->capacity};
    if (kept->known)
        find_amplitudes(self->plan, voices, voices->groups, at, kept->of_group);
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
    const heard_moment at = hear(self->plan, t);
    if (side_of_run(self->plan, &at) != 0) {
        sink_put(sink, index, 0, 0);
        return true;
    }
    const section *voices = section_at(self, at.source.place);
    const voice_floats *amplitudes = voices ? amplitudes_of(self, self->ends, voices, &at) : NULL;
    if (amplitudes)
        add_voices(voices, amplitudes, &at.source, sink, index);
    return amplitudes;
}

/* A block is judged at its ends, its middle and its quarters. */
enum { MOMENTS = 5 };

static double worse(double a, double b) {
    return fabs(a) > fabs(b) ? a : b;
}

/* The error of each phase's quadratic, at the worse quarter point. */
static triple phase_errors(const heard_moment at[MOMENTS]) {
    triple miss[2];
    for (int late = 0; late < 2; late++) {
        const triple middle = at[2].source.Phi;
        const triple near = triple_minus(at[late ? 4 : 0].source.Phi, middle),
                     far = triple_minus(at[late ? 0 : 4].source.Phi, middle),
                     quarter = triple_minus(at[late ? 3 : 1].source.Phi, middle);
        miss[late] = triple_plus(triple_plus(quarter, -3.0 / 8, near), 1.0 / 8, far);
    }
    return (triple){worse(miss[0].phi, miss[1].phi), worse(miss[0].z, miss[1].z),
                    worse(miss[0].r, miss[1].r)};
}

/* The square of how far the strongest group's amplitudes, as heard, are from a line. */
HOT_KERNEL static double heard_bend(const synthesis_plan *plan, const section *voices,
                                    const heard_moment at[MOMENTS]) {
    voice_floats heard[MOMENTS];
    float power = 0, worst = 0;
    for (int i = 0; i < MOMENTS; i++) {
        find_amplitudes(plan, voices, 1, &at[i], &heard[i]);
        power = fmaxf(power, floats_sum(group_power(heard[i])));
    }
    const voice_floats change = voices_plus(heard[MOMENTS - 1], -1, heard[0]);
    for (int i = 1; i < MOMENTS - 1; i++) {
        const voice_floats line = voices_plus(heard[0], (float)i / (MOMENTS - 1), change);
        worst = fmaxf(worst, floats_sum(group_power(voices_plus(heard[i], -1, line))));
    }
    return power > 0 ? worst / power : 0;
}

/* Fills in the model's phases, and says whether it meets the tolerance. */
static bool model_fits(const synthesis_plan *plan, const heard_moment at[MOMENTS],
                       block_model *model) {
    const section *voices = model->voices;
    const double widening = 16.0 / plan->precision.sixteenths;
    model->phases = block_phases_of(at[0].source.Phi, at[2].source.Phi, at[4].source.Phi, widening);
    if (voices->voices == 0)
        return true;
    /* A line misses a voice's cubic because that is curved in place, and place in time. */
    const double first = at[0].source.place, last = at[4].source.place;
    const double sag = (last - first) * (last - first) / 4,
                 skew = at[2].source.place - (first + last) / 2;
    const double square = (section_square(voices, phase_errors(at)) +
                           voices->curvature * sag * sag + voices->steepness * skew * skew) /
                          voices->total;
    const triple_floats b = model->phases.b;
    const double allowed = model->tolerance * model->tolerance;
    return square < allowed &&
           section_square(voices, (triple){b.phi, b.z, b.r}) <
               voices->total * widest_chirp * widest_chirp &&
           (!plan->through || square + heard_bend(plan, voices, at) < allowed);
}

static bool sum_block(synthesis_worker *self, block_model *model, const heard_moment at[MOMENTS]) {
    const amplitudes_at earlier_end = self->ends[1]; /* which is usually this one's start */
    self->ends[1] = self->ends[0];
    self->ends[0] = earlier_end;
    model->start = amplitudes_of(self, &self->ends[0], model->voices, &at[0]);
    model->end = amplitudes_of(self, &self->ends[1], model->voices, &at[MOMENTS - 1]);
    if (model->start && model->end)
        block_sum(self->room, self->transforms, model);
    return model->start && model->end;
}

/* Whether one section's cubics can serve all of a block. */
static bool is_within_section(const synthesis_plan *plan, const heard_moment at[MOMENTS]) {
    const double interval = (double)chorus_interval(plan->voices, at[2].source.place);
    return side_of_run(plan, &at[0]) == 0 && side_of_run(plan, &at[MOMENTS - 1]) == 0 &&
           at[0].source.place > interval - 0.25 && at[MOMENTS - 1].source.place < interval + 1.25;
}

static size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Gives the wanted samples of one block: by its FFT if its model fits, and otherwise by halves. */
/* NOLINTNEXTLINE(misc-no-recursion): the levels bound it */
static bool fill_block(synthesis_worker *self, const sample_range *range, size_t start, int level,
                       const heard_moment known[3]) {
    const synthesis_plan *plan = self->plan;
    const size_t samples = samples_in_block(plan, level);
    const size_t first = larger(start, range->first), past = smaller(start + samples, range->past);
    if (first >= past)
        return true;
    const sample_sink sink = sink_after(range->sink, first - range->first);
    if (side_of_run(plan, &known[0]) > 0 || side_of_run(plan, &known[2]) < 0) {
        for (size_t i = first; i < past; i++)
            sink_put(&sink, i - first, 0, 0);
        return true;
    }
    const heard_moment at[MOMENTS] = {
        known[0], hear(plan, ((double)start + 0.25 * (double)samples) * plan->step), known[1],
        hear(plan, ((double)start + 0.75 * (double)samples) * plan->step), known[2]};
    if (is_within_section(plan, at)) {
        block_model model = {.level = level,
                             .voices = section_at(self, at[2].source.place),
                             .tolerance = plan->precision.tolerance};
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
        return fill_block(self, range, start, level - 1, at) &&
               fill_block(self, range, start + samples / 2, level - 1, at + 2);
    bool summed = true;
    for (size_t i = first; summed && i < past; i++)
        summed = sum_one_sample(self, (double)i * plan->step, &sink, i - first);
    return summed;
}

static kerrnit_status fill_evenly(void *context, loop_item item, kerrnit_error *error) {
    const sample_range *range = context;
    synthesis_worker *self = &range->owner->workers[item.thread];
    const synthesis_plan *plan = self->plan;
    if (!self->room && !(self->room = block_room_create()))
        return out_of_memory(error);
    const size_t samples = samples_in_block(plan, BLOCK_LEVELS - 1);
    size_t start = (range->first / samples + item.index * BLOCKS_PER_ITEM) * samples;
    for (int i = 0; i < BLOCKS_PER_ITEM && start < range->past; i++, start += samples) {
        TRY(check_stop(&item.stop, "the waveform", error));
        heard_moment known[3];
        for (int j = 0; j < 3; j++)
            known[j] = hear(plan, ((double)start + 0.5 * j * (double)samples) * plan->step);
        if (!fill_block(self, range, start, BLOCK_LEVELS - 1, known))
            return out_of_memory(error);
    }
    return KERRNIT_OK;
}

kerrnit_status synthesis_write(synthesis *self, size_t first, size_t count, sample_sink sink,
                               stop_poll *stop, kerrnit_error *error) {
    if (!self->transforms &&
        !(self->transforms = block_transforms_create(self->plan.precision.sixteenths)))
        return out_of_memory(error);
    for (int i = 0; i < self->plan.threads; i++)
        self->workers[i].transforms = self->transforms;

    /* A reader that takes a few samples at a time finds most of them summed already. */
    const synthesis_worker *caller = self->workers;
    size_t ready = 0;
    if (first >= caller->block_first && first < caller->block_first + caller->block_count) {
        ready = smaller(count, caller->block_first + caller->block_count - first);
        block_give(caller->room, first - caller->block_first, ready, &sink);
    }
    if (ready == count)
        return KERRNIT_OK;
    sample_range range = {self, first + ready, first + count, NULL, sink_after(sink, ready)};
    const size_t samples = samples_in_block(&self->plan, BLOCK_LEVELS - 1);
    const size_t items = ((range.past - 1) / samples - range.first / samples) / BLOCKS_PER_ITEM + 1;
    return shared_loop_run((shared_loop){"the waveform", items, fill_evenly, &range},
                           self->plan.threads, stop, error);
}

static kerrnit_status fill_at_times(void *context, loop_item item, kerrnit_error *error) {
    const sample_range *range = context;
    const size_t first = item.index * TIMES_PER_ITEM;
    for (size_t i = first; i < smaller(first + TIMES_PER_ITEM, range->past); i++)
        if (!sum_one_sample(&range->owner->workers[item.thread], range->times[i], &range->sink, i))
            return out_of_memory(error);
    return KERRNIT_OK;
}

kerrnit_status synthesis_at(synthesis *self, size_t count, const double *times, sample_sink sink,
                            stop_poll *stop, kerrnit_error *error) {
    sample_range range = {self, 0, count, times, sink};
    const size_t items = (count + TIMES_PER_ITEM - 1) / TIMES_PER_ITEM;
    return shared_loop_run((shared_loop){"the waveform", items, fill_at_times, &range},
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
        self->workers[i].plan = &self->plan;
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
