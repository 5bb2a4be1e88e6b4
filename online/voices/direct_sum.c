#include "online/voices/direct_sum.h"

#include "common/grid/chebyshev.h"
#include "common/threads/loop.h"
#include "online/voices/blend.h"

/* Over a span the fastest voice turns through a radian for each point. The series then errs by 1e-6
   of that faint voice, and by rounding alone for the others. */
enum { SPAN_POINTS = 32, SAMPLES_PER_ITEM = 256, SPANS_PER_ITEM = 32 };

/* The four nodes that were last needed. */
typedef struct {
    voice_blend blend;
    size_t first_node;
} kept_nodes;

/* Takes the next samples that share their four nodes, and returns how many. */
static size_t gather(const direct_request *request, size_t first, size_t past, size_t *first_node,
                     blend_samples *samples) {
    size_t lane = 0;
    for (size_t i = first; i < past && lane < LANES; i++, lane++) {
        const chorus_moment at =
            chorus_at(request->voices, request->range.times
                                           ? request->range.times[i]
                                           : (double)(request->range.first + i) * request->step);
        double weights[4];
        const size_t node = chorus_weights(request->voices, at.place, weights);
        if (lane > 0 && node != *first_node)
            break;
        *first_node = node;
        for (size_t j = 0; j < 4; j++)
            samples->weights[j][lane] = weights[j];
        samples->phi[lane] = angle_turns(at.Phi.phi);
        samples->z[lane] = angle_turns(at.Phi.z);
        samples->r[lane] = angle_turns(at.Phi.r);
    }
    return lane;
}

/* This and sum_span are false if memory has run out. */
static bool sum_samples(const direct_request *request, size_t first, size_t past,
                        kept_nodes *kept) {
    blend_samples samples = {0};
    while (first < past) {
        const size_t earlier = kept->first_node,
                     count = gather(request, first, past, &kept->first_node, &samples);
        if (kept->first_node != earlier &&
            !blend_fill(&kept->blend, request->voices->spectrum + kept->first_node, 4))
            return false;
        complex_lanes h;
        blend_sum(&kept->blend, &samples, &h);
        for (size_t lane = 0; lane < count; lane++)
            sink_put(&request->range.sink, first++, h.re[lane], h.im[lane]);
    }
    return true;
}

/* Clenshaw's rule, from the span's sample `from` on. */
HOT_KERNEL static void sum_series(const double complex *series, size_t from, size_t span,
                                  size_t count, sample_sink sink) {
    for (size_t first = 0; first < count; first += LANES) {
        const lanes x = lanes_counting_from((double)(from + first)) * (2 / (double)span) - 1;
        complex_lanes next = {0}, after = {0};
        for (int n = SPAN_POINTS - 1; n >= 0; n--) {
            const lanes factor = n ? 2 * x : x;
            const complex_lanes own = {creal(series[n]) + factor * next.re - after.re,
                                       cimag(series[n]) + factor * next.im - after.im};
            after = next, next = own;
        }
        for (size_t lane = 0; lane < LANES && first + lane < count; lane++)
            sink_put(&sink, first + lane, next.re[lane], next.im[lane]);
    }
}

static bool sum_span(const direct_request *request, size_t first, size_t past, kept_nodes *kept) {
    const chorus *voices = request->voices;
    const size_t into = (request->range.first + first) % request->span;
    const double start = (double)(request->range.first + first - into) * request->step,
                 length = (double)request->span * request->step;
    /* The waves are smooth only between two nodes. */
    if (request->span <= SPAN_POINTS || fabs(start + length) > fabs(voices->end) ||
        chorus_interval(voices, chorus_at(voices, start).place) !=
            chorus_interval(voices, chorus_at(voices, start + length).place))
        return sum_samples(request, first, past, kept);
    double x[SPAN_POINTS], times[SPAN_POINTS], re[SPAN_POINTS], im[SPAN_POINTS], T[SPAN_POINTS];
    for (int i = 0; i < SPAN_POINTS; i++) {
        x[i] = chebyshev_node(GAUSS_NODES, i, SPAN_POINTS);
        times[i] = start + length * (1 + x[i]) / 2;
    }
    const direct_request points = {voices, .range = {0, SPAN_POINTS, times, {re, im, 1, 1, 1}}};
    if (!sum_samples(&points, 0, SPAN_POINTS, kept))
        return false;
    double complex series[SPAN_POINTS] = {0};
    for (int i = 0; i < SPAN_POINTS; i++) {
        chebyshev_values(x[i], SPAN_POINTS, T);
        for (int n = 0; n < SPAN_POINTS; n++)
            series[n] += (n ? 2.0 : 1.0) / SPAN_POINTS * T[n] * CMPLX(re[i], im[i]);
    }
    sum_series(series, into, request->span, past - first, sink_after(request->range.sink, first));
    return true;
}

static size_t item_size(const direct_request *request) {
    return request->span ? SPANS_PER_ITEM * request->span : SAMPLES_PER_ITEM;
}

static kerrnit_status sum_item(void *context, loop_item item, kerrnit_error *error) {
    const direct_request *request = context;
    const size_t size = item_size(request), span = request->span;
    size_t first = item.index * size;
    const size_t past = request->range.count - first < size ? request->range.count : first + size;
    kept_nodes kept = {.first_node = SIZE_MAX};
    bool summed = span || sum_samples(request, first, past, &kept);
    for (size_t next; span && summed && first < past; first = next) {
        next = first + span - (request->range.first + first) % span;
        summed = sum_span(request, first, next < past ? next : past, &kept);
    }
    blend_free(&kept.blend);
    return summed ? KERRNIT_OK : out_of_memory(error);
}

kerrnit_status direct_sum(direct_request request, int threads, stop_poll *stop,
                          kerrnit_error *error) {
    const size_t items = (request.range.count + item_size(&request) - 1) / item_size(&request);
    return shared_loop_run((shared_loop){"the waveform", items, sum_item, &request}, threads, stop,
                           error);
}

size_t seamless_span(const chorus *voices, double step) {
    double fastest = 0;
    for (size_t j = 0; j < voices->nodes; j++)
        for (harmonic_cursor at = cursor_over(&voices->spectrum[j].harmonics); next_harmonic(&at);)
            fastest = fmax(fastest, fabs(harmonic_dot(at.index, voices->node[j].omega)));
    return 1 + (size_t)fmin(SPAN_POINTS / fabs(fastest * step), 0x1p14);
}
