#include "online/voices/block.h"

#include <fftw3.h>

#include "common/math/fftw_lock.h"

/* The g of chirp.h. */
#define WINDOW_EXPONENT 28.0f

enum { POINTS_LIMIT = LEAST_BLOCK_POINTS << (BLOCK_LEVELS - 1) };

struct block_transforms {
    int sixteenths;
    fftwf_plan plan[BLOCK_LEVELS];
    float *gain[BLOCK_LEVELS]; /* one over the window, at each sample, and each value twice */
    float gains[4 * POINTS_LIMIT];
};

struct block_room {
    /* The bins are zeros between blocks. A vector may overhang the last. */
    _Alignas(64) float re[POINTS_LIMIT + 2 * FLOATS], im[POINTS_LIMIT + 2 * FLOATS];
    _Alignas(64) float bins[2 * POINTS_LIMIT], sums[2 * POINTS_LIMIT];
    const float *samples, *gain;
};

block_room *block_room_create(void) {
    return lanes_calloc(sizeof(block_room));
}

/* Each level's window is every second value of the next one's. */
static void find_gains(block_transforms *self) {
    float *next = self->gains;
    for (int level = BLOCK_LEVELS - 1; level >= 0; level--) {
        const int points = LEAST_BLOCK_POINTS << level, samples = points / 16 * self->sixteenths;
        float *gain = self->gain[level] = next;
        for (ptrdiff_t i = 0; i < samples; i++) {
            const float tau = (float)(2 * i - samples) / (float)(2 * points);
            gain[2 * i] = gain[2 * i + 1] = level < BLOCK_LEVELS - 1
                                                ? self->gain[level + 1][4 * i]
                                                : expf(WINDOW_EXPONENT * tau * tau);
        }
        next += 2 * (ptrdiff_t)samples;
    }
}

/* Measured plans are a tenth faster, but take a second to make and need not repeat their bits. */
block_transforms *block_transforms_create(int sixteenths) {
    block_transforms *self = calloc(1, sizeof *self);
    block_room *room = block_room_create();
    bool planned = self && room;
    fftw_planner_lock();
    for (int level = 0; planned && level < BLOCK_LEVELS; level++) {
        self->plan[level] = fftwf_plan_dft_1d(
            LEAST_BLOCK_POINTS << level, (fftwf_complex *)room->bins, (fftwf_complex *)room->sums,
            FFTW_FORWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
        planned = self->plan[level];
    }
    fftw_planner_unlock();
    free(room);
    if (!planned) {
        block_transforms_destroy(self);
        return NULL;
    }
    self->sixteenths = sixteenths;
    find_gains(self);
    return self;
}

void block_transforms_destroy(block_transforms *self) {
    fftw_planner_lock();
    for (int level = 0; self && level < BLOCK_LEVELS && self->plan[level]; level++)
        fftwf_destroy_plan(self->plan[level]);
    fftw_planner_unlock();
    free(self);
}

/* Eight voices, ready to be spread over their bins. A bin gets (level + tilt d) chirp_shape. */
typedef struct {
    voice_floats level, tilt;
    complex_floats inverse;
    floats first_d;
    integers first_bin, vectors;
} voice_lines;

/* The same at eight of their bins, with d counted from the first. */
typedef struct {
    voice_floats level;
    residues bin, mirror;
} tile_lines;

/* `depth` is how far a voice of share 1 is followed down its Gaussian, in powers of e. */
static voice_lines prepare_lines(const block_model *model, size_t index, float widening,
                                 float depth) {
    const voice_group *group = &model->voices->group[index];
    const group_chirps chirps = group_chirps_of(group, &model->phases, WINDOW_EXPONENT);
    const floats deep = floats_max(
        floats_of(1), depth + (float)(M_LN2 / 2) * floats_rough_log2(group->share + 1e-37f));
    const floats half_width = floats_sqrt(deep / ((float)(M_PI * M_PI) * chirps.inverse.re));
    const integers vectors = floats_truncate(half_width * (2.0f / FLOATS)) + 1;
    const integers past_bin = floats_truncate(chirps.fraction + 2) - 2; /* nearly always 0 */
    const integers offset = past_bin + 1 - vectors * (FLOATS / 2);
    const voice_floats start = model->start[index],
                       change = voices_plus(model->end[index], -1, start);
    const voice_floats mean = voices_plus(start, 0.5f, change);
    const float turn = (float)M_PI * widening;
    const complex_floats sloped = floats_product(
        chirps.peak, (complex_floats){-turn * chirps.inverse.im, turn * chirps.inverse.re});
    return (voice_lines){
        .level = {floats_product(mean.U, chirps.peak), floats_product(mean.V, chirps.peak)},
        .tilt = {floats_product(change.U, sloped), floats_product(change.V, sloped)},
        .inverse = chirps.inverse,
        .first_d = floats_from(offset) - chirps.fraction,
        .first_bin = chirps.bin + offset,
        .vectors = vectors};
}

static float one_of(const floats *vector, size_t lane) {
    return ((const float *)vector)[lane];
}

/* A voice's line at the tile's eight bins. */
static complex_floats line_at(const complex_floats *level, const complex_floats *tilt,
                              size_t lane) {
    return (complex_floats){one_of(&level->re, lane) + one_of(&tilt->re, lane) * floats_counting(),
                            one_of(&level->im, lane) + one_of(&tilt->im, lane) * floats_counting()};
}

/* U goes into the bins k, and the conjugate of V into the bins -k. */
static void add_tile(block_room *room, const voice_lines *lines, const tile_lines *here,
                     const chirp_tile *tile, size_t lane) {
    const complex_floats shape = {tile->re[lane], tile->im[lane]};
    const complex_floats U = line_at(&here->level.U, &lines->tilt.U, lane);
    const complex_floats V = floats_product(line_at(&here->level.V, &lines->tilt.V, lane), shape);
    const uint32_t bin = ((const uint32_t *)&here->bin)[lane];
    const uint32_t mirror = ((const uint32_t *)&here->mirror)[lane];
    float *re = room->re, *im = room->im;
    floats_store(re + bin, floats_load(re + bin) + U.re * shape.re - U.im * shape.im);
    floats_store(im + bin, floats_load(im + bin) + U.re * shape.im + U.im * shape.re);
    floats_store(re + mirror, floats_load(re + mirror) + floats_reversed(V.re));
    floats_store(im + mirror, floats_load(im + mirror) - floats_reversed(V.im));
}

static void spread(block_room *room, const voice_lines *lines, uint32_t mask) {
    const complex_floats growth = chirp_power(lines->inverse, floats_of(2));
    int most = 0;
    for (int lane = 0; lane < FLOATS; lane++)
        most = lines->vectors[lane] > most ? lines->vectors[lane] : most;
    for (int done = 0; done < most; done++) {
        /* A voice that has no more bins idles at its peak, where nothing underflows. */
        const floats d = floats_select(lines->vectors > done,
                                       lines->first_d + (float)(done * FLOATS), (floats){0});
        const residues bin = (residues)lines->first_bin + (uint32_t)(done * FLOATS);
#define LEVEL(part) (lines->level.part + d * lines->tilt.part)
        const tile_lines here = {{{LEVEL(U.re), LEVEL(U.im)}, {LEVEL(V.re), LEVEL(V.im)}},
                                 bin & mask,
                                 (1u - FLOATS - bin) & mask};
#undef LEVEL
        chirp_tile tile;
        chirp_tile_at(lines->inverse, growth, d, &tile);
        for (size_t lane = 0; lane < FLOATS; lane++)
            if (done < ((const int32_t *)&lines->vectors)[lane])
                add_tile(room, lines, &here, &tile, lane);
    }
}

/* Asks for the cache lines of one of `parts` equal parts of the samples. */
static inline void fetch_samples(const sample_range *wanted, size_t part, size_t parts) {
    enum { LINE = 8 };
    const sample_sink sink = wanted->sink;
    const size_t each = wanted->count * sink.stride / LINE / parts * LINE;
    for (size_t i = part * each; i < (part + 1) * each; i += LINE) {
        __builtin_prefetch(sink.re + i, 1, 2);
        if (sink.stride == 1 && sink.im)
            __builtin_prefetch(sink.im + i, 1, 2);
    }
}

HOT_KERNEL static void fill_bins(block_room *room, const block_model *model, int sixteenths) {
    const section *voices = model->voices;
    const float widening = 16.0f / (float)sixteenths;
    /* The window's edge magnifies what is cut off, and the voices' errors add in squares. */
    const float depth =
        WINDOW_EXPONENT / (4 * widening * widening) - 1.5f +
        (float)log(sqrt(2 * (double)voices->voices / voices->total) / model->tolerance);
    const uint32_t mask = ((uint32_t)LEAST_BLOCK_POINTS << model->level) - 1;
    /* Preparing a group is one long chain of divisions and roots, so several go together. */
    enum { TOGETHER = 8 };
    for (size_t first = 0; first < voices->groups; first += TOGETHER) {
        const size_t count = voices->groups - first < TOGETHER ? voices->groups - first : TOGETHER;
        voice_lines lines[TOGETHER];
        for (size_t i = 0; i < count; i++)
            lines[i] = prepare_lines(model, first + i, widening, depth);
        for (size_t i = 0; i < count; i++) {
            fetch_samples(&model->wanted, first + i, voices->groups);
            spread(room, &lines[i], mask);
        }
    }
}

/* Pairs the parts, and clears them. The factor (-1)^k puts the block's middle in the middle. */
HOT_KERNEL static void pair_bins(block_room *room, size_t points) {
    floats *re = (floats *)room->re, *im = (floats *)room->im, *bins = (floats *)room->bins;
    const size_t count = points / FLOATS;
    const floats signs = {1, 1, -1, -1, 1, 1, -1, -1};
    re[0] += re[count];
    im[0] += im[count];
    re[count] = im[count] = (floats){0};
    for (size_t i = 0; i < count; i++) {
        const floats x = re[i], y = im[i];
        re[i] = im[i] = (floats){0};
        bins[2 * i] = signs * (floats){x[0], y[0], x[1], y[1], x[2], y[2], x[3], y[3]};
        bins[2 * i + 1] = signs * (floats){x[4], y[4], x[5], y[5], x[6], y[6], x[7], y[7]};
    }
}

void block_sum(block_room *room, const block_transforms *transforms, const block_model *model) {
    const size_t points = (size_t)LEAST_BLOCK_POINTS << model->level;
    if (model->voices->voices > 0)
        fill_bins(room, model, transforms->sixteenths);
    pair_bins(room, points);
    fftwf_execute_dft(transforms->plan[model->level], (fftwf_complex *)room->bins,
                      (fftwf_complex *)room->sums);
    room->samples = room->sums + points - points / 16 * (size_t)transforms->sixteenths;
    room->gain = transforms->gain[model->level];
}

HOT_KERNEL void block_give(const block_room *room, size_t first, size_t count,
                           const sample_sink *sink) {
    const float *sums = room->samples + 2 * first, *gain = room->gain + 2 * first;
    const double re_scale = sink->re_scale, im_scale = sink->im_scale;
    double *re = sink->re, *im = sink->im;
    if (sink->stride == 2 && im == re + 1) {
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            re[2 * i] = re_scale * (sums[2 * i] * gain[2 * i]);
            re[2 * i + 1] = im_scale * (sums[2 * i + 1] * gain[2 * i + 1]);
        }
    } else if (sink->stride == 1 && im) {
#pragma omp simd
        for (size_t i = 0; i < count; i++) {
            re[i] = re_scale * (sums[2 * i] * gain[2 * i]);
            im[i] = im_scale * (sums[2 * i + 1] * gain[2 * i + 1]);
        }
    } else {
        for (size_t i = 0; i < count; i++)
            sink_put(sink, i, sums[2 * i] * gain[2 * i], sums[2 * i + 1] * gain[2 * i + 1]);
    }
}
