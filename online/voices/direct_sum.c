#include "online/voices/direct_sum.h"

#include "common/math/circle.h"
#include "common/threads/loop.h"

enum { SAMPLES_PER_ITEM = 64 };

/* Samples that share their four nodes, one in each lane. Phases are in turns. */
typedef struct {
    size_t first_node, count;
    lanes weights[4], Phi_phi, Phi_z, Phi_r;
} sample_lanes;

static void gather(const direct_request *request, size_t first, size_t past,
                   sample_lanes *samples) {
    *samples = (sample_lanes){0};
    for (size_t i = first; i < past && samples->count < LANES; i++) {
        const chorus_moment at = chorus_at(
            request->voices,
            request->times ? request->times[i] : (double)(request->first + i) * request->step);
        double weights[4];
        const size_t first_node = chorus_weights(request->voices, at.place, weights);
        if (i > first && first_node != samples->first_node)
            return;
        const size_t lane = samples->count++;
        samples->first_node = first_node;
        for (int j = 0; j < 4; j++)
            samples->weights[j][lane] = weights[j];
        samples->Phi_r[lane] = remainder(at.Phi.r, 2 * M_PI) / (2 * M_PI);
        samples->Phi_z[lane] = remainder(at.Phi.z, 2 * M_PI) / (2 * M_PI);
        samples->Phi_phi[lane] = remainder(at.Phi.phi, 2 * M_PI) / (2 * M_PI);
    }
}

/* Horner's rule in exp(-i Phi_r), for each row. */
HOT_KERNEL static void add_up(const chorus *voices, const harmonic_set *all,
                              const sample_lanes *samples, complex_lanes *h) {
    const complex_lanes turn = lanes_circle(-samples->Phi_r);
    *h = (complex_lanes){0};
    for (harmonic_cursor row = cursor_over(all); next_row(&row);) {
        const int m = row.index.m, k = row.index.k;
        complex_lanes U = {0}, V = {0};
        for (int n = row.index.n + row.left - 1; n >= row.index.n; n--) {
            complex_lanes U_n = {0}, V_n = {0};
            for (size_t j = 0; j < 4; j++) {
                const voice one =
                    spectrum_voice(&voices->spectrum[samples->first_node + j], (harmonic){m, k, n});
                U_n.re += samples->weights[j] * creal(one.U);
                U_n.im += samples->weights[j] * cimag(one.U);
                V_n.re += samples->weights[j] * creal(one.V);
                V_n.im += samples->weights[j] * cimag(one.V);
            }
            U = complex_product(U, turn);
            V = complex_product(V, turn);
            U = (complex_lanes){U.re + U_n.re, U.im + U_n.im};
            V = (complex_lanes){V.re + V_n.re, V.im + V_n.im};
        }
        const complex_lanes lowest =
            lanes_circle(-((double)m * samples->Phi_phi + (double)k * samples->Phi_z +
                           (double)row.index.n * samples->Phi_r));
        U = complex_product(U, lowest);
        V = complex_product(V, lowest);
        *h = (complex_lanes){h->re + U.re + V.re, h->im + U.im - V.im};
    }
}

static kerrnit_status sum_item(void *context, loop_item item, kerrnit_error *error) {

    const direct_request *request = context;
    size_t first = item.index * SAMPLES_PER_ITEM;
    const size_t past =
        request->count - first < SAMPLES_PER_ITEM ? request->count : first + SAMPLES_PER_ITEM;
    while (first < past) {
        sample_lanes samples;
        complex_lanes h;
        gather(request, first, past, &samples);
        harmonic_set all;
        const bool fits = spectra_union(request->voices->spectrum + samples.first_node, 4, &all);
        add_up(request->voices, &all, &samples, &h);
        harmonic_set_free(&all);
        if (!fits)
            return out_of_memory(error);
        for (size_t lane = 0; lane < samples.count; lane++)
            sink_put(&request->sink, first++, h.re[lane], h.im[lane]);
    }
    return KERRNIT_OK;
}

kerrnit_status direct_sum(direct_request request, int threads, stop_poll *stop,
                          kerrnit_error *error) {
    const size_t items = (request.count + SAMPLES_PER_ITEM - 1) / SAMPLES_PER_ITEM;
    return shared_loop_run((shared_loop){"the waveform", items, sum_item, &request}, threads, stop,
                           error);
}
