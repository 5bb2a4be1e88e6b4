#include "online/voices/direct_sum.h"

#include "common/threads/loop.h"
#include "online/voices/blend.h"

enum { SAMPLES_PER_ITEM = 256 };

/* Takes the next samples that share their four nodes, and returns how many. */
static size_t gather(const direct_request *request, size_t first, size_t past, size_t *first_node,
                     blend_samples *samples) {
    size_t lane = 0;
    for (size_t i = first; i < past && lane < LANES; i++, lane++) {
        const chorus_moment at = chorus_at(
            request->voices,
            request->times ? request->times[i] : (double)(request->first + i) * request->step);
        double weights[4];
        const size_t node = chorus_weights(request->voices, at.place, weights);
        if (lane > 0 && node != *first_node)
            break;
        *first_node = node;
        blend_put(samples, lane, 4, weights, at.Phi);
    }
    return lane;
}

static kerrnit_status sum_item(void *context, loop_item item, kerrnit_error *error) {
    const direct_request *request = context;
    size_t first = item.index * SAMPLES_PER_ITEM, node = SIZE_MAX;
    const size_t past =
        request->count - first < SAMPLES_PER_ITEM ? request->count : first + SAMPLES_PER_ITEM;
    voice_blend blend = {0};
    blend_samples samples = {0};
    while (first < past) {
        const size_t earlier = node, count = gather(request, first, past, &node, &samples);
        if (node != earlier && !blend_fill(&blend, request->voices->spectrum + node, 4))
            break;
        complex_lanes h;
        blend_sum(&blend, &samples, &h);
        for (size_t lane = 0; lane < count; lane++)
            sink_put(&request->sink, first++, h.re[lane], h.im[lane]);
    }
    blend_free(&blend);
    return first < past ? out_of_memory(error) : KERRNIT_OK;
}

kerrnit_status direct_sum(direct_request request, int threads, stop_poll *stop,
                          kerrnit_error *error) {
    const size_t items = (request.count + SAMPLES_PER_ITEM - 1) / SAMPLES_PER_ITEM;
    return shared_loop_run((shared_loop){"the waveform", items, sum_item, &request}, threads, stop,
                           error);
}
