#include "online/products/bins.h"

#include "common/math/hot_kernel.h"

/* Runs are summed in batches of this many. */
enum { BATCH_RUNS = 32 };

/* Most voices have no more runs than this. */
enum { USUAL_RUNS = 4 };

/* A moment takes the bins where |G| is above exp(-this) of its peak. */
#define MOMENT_EXPONENT 10.0f

/* A voice's factor of D[k] is (constant + slope d) exp(-pi^2 d^2 / alpha), and that exponential
   is 2^(decay d^2) exp(2 pi i twist d^2). */
typedef struct group_weights {
    floats decay, twist;
    channel_floats constant, slope;
    floats first_d; /* of each voice's first bin */
} group_weights;

/* Eight bins of one voice. */
typedef struct bin_run {
    int32_t voice; /* its first float among the weights */
    int32_t bin;   /* in the spectrum's rows */
    float d;       /* of that bin, less the voice's first_d */
} bin_run;

typedef struct {
    integers first, runs;
    floats first_d;
} bin_ranges;

void bin_work_free(bin_work *self) {
    free(self->weights);
    free(self->runs);
}

static inline integers at_least(integers x, integers least) {
    return (x & (x > least)) | (least & (x <= least));
}

/* The runs around each voice in which |G| is above exp(-exponent) of its peak, as far as the
   spectrum has them. */
static inline bin_ranges ranges_of(const group_chirps *chirps, floats exponent, int bins) {
    enum { CIRCLE = 1 << (32 - BIN_FRACTION_BITS) };
    const floats reach = floats_sqrt(exponent / chirps->inverse.re) * (float)M_1_PI;
    const integers runs = floats_truncate(floats_min(reach * (2.0f / FLOATS), floats_of(1e5f))) + 1;
    const integers centre = ((chirps->bin + CIRCLE / 2) & (CIRCLE - 1)) - CIRCLE / 2 + BIN_MARGIN;
    const integers wanted = centre + 1 - runs * (FLOATS / 2), none = {0};
    const integers skipped = at_least(FLOATS - 1 - wanted, none) / FLOATS;
    const integers excess = at_least(wanted + runs * FLOATS - bins + FLOATS - 1, none) / FLOATS;
    const integers first = wanted + skipped * FLOATS;
    return (bin_ranges){first, at_least(runs - skipped - excess, none),
                        floats_from(first - centre) - chirps->fraction};
}

/* The peak's factor in a slope: i pi / alpha, for an amplitude that rises by 1 in the block. */
static inline complex_floats slope_peak(const group_chirps *chirps) {
    const float factor = (float)(M_PI * WIDENING);
    return floats_product(
        chirps->peak, (complex_floats){-factor * chirps->inverse.im, factor * chirps->inverse.re});
}

static bool make_room(bin_work *self, size_t runs) {
    if (runs + USUAL_RUNS <= self->run_capacity)
        return true;
    const size_t capacity = 2 * (runs + USUAL_RUNS);
    bin_run *grown = realloc(self->runs, capacity * sizeof *grown);
    if (grown) {
        self->runs = grown;
        self->run_capacity = capacity;
    }
    return grown != NULL;
}

/* A loop for each voice would be mispredicted, so the first few runs are written whether or not
   they are needed. */
static inline bool list_runs(bin_work *self, size_t group, const bin_ranges *ranges,
                             size_t *count) {
    size_t total = *count;
    for (int lane = 0; lane < FLOATS; lane++)
        total += (size_t)ranges->runs[lane];
    if (!make_room(self, total))
        return false;
    bin_run *run = self->runs + *count;
    for (int lane = 0; lane < FLOATS; lane++) {
        const int32_t voice_at = (int32_t)(group * sizeof(group_weights) / sizeof(float)) + lane;
        const int32_t first = ranges->first[lane], runs = ranges->runs[lane];
        for (int i = 0; i < USUAL_RUNS; i++)
            run[i] = (bin_run){voice_at, first + FLOATS * i, (float)(FLOATS * i)};
        for (int i = USUAL_RUNS; i < runs; i++)
            run[i] = (bin_run){voice_at, first + FLOATS * i, (float)(FLOATS * i)};
        run += runs;
    }
    *count = total;
    return true;
}

static inline channel_floats load_bins(block_spectrum d, int bin) {
    const float *row = d.rows + bin;
    return (channel_floats){{floats_load(row), floats_load(row + d.bins)},
                            {floats_load(row + 2 * d.bins), floats_load(row + 3 * d.bins)}};
}

/* One voice's value of a field of group_weights, in every lane. */
#define OWN(run, field)                                                                            \
    floats_of(((const float *)self->weights)[(size_t)(run)->voice +                                \
                                             offsetof(group_weights, field) / sizeof(float)])

/* In one loop, a run would be too long a chain for the processor to overlap with the next. The
   first also asks for the bins, since those of the high, sparse voices are not in the cache. */
static inline floats sum_batch(const bin_work *self, const bin_run *runs, size_t count,
                               block_spectrum spectrum) {
    floats d[BATCH_RUNS], size[BATCH_RUNS], turns[BATCH_RUNS], real = {0}, imaginary = {0};
    complex_floats shape[BATCH_RUNS];
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (int row = 0; row < 4; row++)
            __builtin_prefetch(spectrum.rows + row * spectrum.bins + runs[i].bin + FLOATS - 1);
        d[i] = floats_counting() + (OWN(runs + i, first_d) + runs[i].d);
        size[i] = floats_exp2(d[i] * d[i] * OWN(runs + i, decay));
        turns[i] = d[i] * d[i] * OWN(runs + i, twist);
    }
    for (size_t i = 0; i < count; i++)
        shape[i] = floats_polar(size[i], turns[i]);
    for (size_t i = 0; i < count; i++) {
#define LINE(part) (OWN(runs + i, constant.part) + d[i] * OWN(runs + i, slope.part))
        const complex_floats A = {LINE(A.re), LINE(A.im)}, E = {LINE(E.re), LINE(E.im)};
#undef LINE
        const channel_floats D = load_bins(spectrum, runs[i].bin);
        real += shape[i].re * (A.re * D.A.re - A.im * D.A.im + E.re * D.E.re - E.im * D.E.im);
        imaginary += shape[i].im * (A.re * D.A.im + A.im * D.A.re + E.re * D.E.im + E.im * D.E.re);
    }
    return real - imaginary;
}

static inline float sum_runs(const bin_work *self, size_t count, block_spectrum spectrum) {
    floats sum = {0};
    for (size_t done = 0; done < count; done += BATCH_RUNS)
        sum += sum_batch(self, self->runs + done,
                         count - done < BATCH_RUNS ? count - done : BATCH_RUNS, spectrum);
    return floats_sum(sum);
}

HOT_KERNEL bool correlate_block(bin_work *work, const block_walk *walk, const channel_floats *start,
                                const channel_floats *stop, block_spectrum d, double *sum) {
    if (walk->groups > work->groups) {
        free(work->weights);
        work->weights = lanes_calloc(2 * walk->groups * sizeof *work->weights);
        work->groups = work->weights ? 2 * walk->groups : 0;
        if (!work->weights)
            return false;
    }
    const double tail = walk->h->precision.tail;
    const float per_share = (float)(walk_seconds(walk) / (tail * tail));
    size_t count = 0;
    for (size_t i = 0; i < walk->groups; i++) {
        fetch_part(d, walk->groups + i);
        const voice_group *group = &walk->voices.group[i];
        const group_chirps chirps = group_chirps_of(group, &walk->phases, BLOCK_WINDOW);
        const floats above_tail = floats_max(group->share * per_share, floats_of(1));
        const bin_ranges ranges =
            ranges_of(&chirps, floats_rough_log2(above_tail) * (float)(M_LN2 / 2), d.bins);
        const channel_floats rise = channels_add(stop[i], -1, start[i]);
        work->weights[i] = (group_weights){
            chirps.inverse.re * (float)(-M_PI * M_PI * M_LOG2E), chirps.inverse.im * (float)-M_PI_2,
            channels_times(channels_add(start[i], 0.5f, rise), chirps.peak),
            channels_times(rise, slope_peak(&chirps)), ranges.first_d};
        if (!list_runs(work, i, &ranges, &count))
            return false;
    }
    *sum += sum_runs(work, count, d);
    return true;
}

static inline void set_lane(channel_floats *self, int lane, channel_floats terms) {
    self->A.re[lane] = floats_sum(terms.A.re);
    self->A.im[lane] = floats_sum(terms.A.im);
    self->E.re[lane] = floats_sum(terms.E.re);
    self->E.im[lane] = floats_sum(terms.E.im);
}

HOT_KERNEL void block_moments(const block_walk *walk, const voice_group *group, block_spectrum d,
                              channel_floats *falling, channel_floats *rising) {
    const group_chirps chirps = group_chirps_of(group, &walk->phases, BLOCK_WINDOW);
    const bin_ranges ranges = ranges_of(&chirps, floats_of(MOMENT_EXPONENT), d.bins);
    channel_floats level = {0}, tilted = {0};
    for (int lane = 0; lane < FLOATS; lane++) {
        const complex_floats inverse = {floats_of(chirps.inverse.re[lane]),
                                        floats_of(chirps.inverse.im[lane])};
        channel_floats plain = {0}, by_offset = {0};
        for (int run = 0; run < ranges.runs[lane]; run++) {
            const floats offset =
                floats_counting() + (ranges.first_d[lane] + (float)(FLOATS * run));
            const channel_floats terms = channels_times(
                load_bins(d, ranges.first[lane] + FLOATS * run), chirp_shape(inverse, offset));
            plain = channels_add(plain, 1, terms);
            by_offset =
                channels_add(by_offset, 1, channels_times(terms, (complex_floats){offset, {0}}));
        }
        set_lane(&level, lane, plain);
        set_lane(&tilted, lane, by_offset);
    }
    const channel_floats half =
        channels_times(level, (complex_floats){chirps.peak.re / 2, chirps.peak.im / 2});
    const channel_floats slope = channels_times(tilted, slope_peak(&chirps));
    *falling = channels_add(half, -1, slope);
    *rising = channels_add(half, 1, slope);
}
