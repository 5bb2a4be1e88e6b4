/* A waveform's voices, for its user. */
#include "online/waveform/waveform.h"

static kerrnit_status check_has_voices(const kerrnit_waveform *self, kerrnit_error *error) {
    if (self->source->voices)
        return KERRNIT_OK;
    return bad_input(error, "voices need relativistic or exact amplitudes: the quadrupole formula "
                            "is no sum of modes");
}

/* By the trapezoid rule in time. In a run that takes none, the nodes count alike. */
static double mean_power(const chorus *voices, harmonic index) {
    double sum = 0;
    for (size_t j = 0; j < voices->nodes; j++) {
        const double span =
            voices->node[j + (j + 1 < voices->nodes)].t - voices->node[j - (j > 0)].t;
        sum += (voices->end == 0 ? 1 : span / voices->end) *
               voice_power(spectrum_voice(&voices->spectrum[j], index));
    }
    return sum;
}

static int stronger_first(const void *left, const void *right) {
    const kerrnit_voice *a = left, *b = right;
    if (a->share != b->share)
        return a->share > b->share ? -1 : 1;
    return a->m != b->m ? a->m - b->m : a->n - b->n;
}

static kerrnit_status list_voices(kerrnit_waveform *self, kerrnit_error *error) {
    const chorus *voices = self->source->voices;
    harmonic_set all;
    kerrnit_voice *list = self->voices = spectra_union(voices->spectrum, voices->nodes, &all)
                                             ? calloc(all.count + 1, sizeof *list)
                                             : NULL;
    double total = 0;
    for (harmonic_cursor at = cursor_over(&all); list && next_harmonic(&at);) {
        const double power = mean_power(voices, at.index);
        total += power;
        if (power > 0)
            list[self->voice_count++] = (kerrnit_voice){at.index.m, at.index.n, power};
    }
    harmonic_set_free(&all);
    if (!list)
        return out_of_memory(error);
    for (size_t i = 0; i < self->voice_count; i++)
        list[i].share /= total;
    qsort(list, self->voice_count, sizeof *list, stronger_first);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_waveform_voices(kerrnit_waveform *waveform, const kerrnit_voice **voices,
                                       size_t *count, kerrnit_error *error) {
    TRY(check_has_voices(waveform, error));
    if (!waveform->voices)
        TRY(list_voices(waveform, error));
    *voices = waveform->voices;
    *count = waveform->voice_count;
    return KERRNIT_OK;
}

kerrnit_status kerrnit_waveform_follow(const kerrnit_waveform *waveform, size_t voice_count,
                                       const kerrnit_voice *voices, size_t count,
                                       const double *times, kerrnit_voice_state *states,
                                       kerrnit_error *error) {
    TRY(check_has_voices(waveform, error));
    TRY(waveform_check_times(waveform, count, times, error));
    for (size_t i = 0; i < voice_count; i++)
        if (voices[i].m < 0 || (voices[i].m == 0 && voices[i].n <= 0))
            return bad_input(error,
                             "there is no voice (m, n) = (%d, %d): need m > 0, or m = 0 and n > 0; "
                             "its waves are the V of (-m, -n)",
                             voices[i].m, voices[i].n);
    stop_poll stop = waveform->path.interruption;
    for (size_t j = 0; j < count; j++) {
        TRY(check_stop(&stop, "the waveform", error));
        const chorus_moment at = chorus_at(waveform->source->voices, times[j]);
        for (size_t i = 0; i < voice_count; i++) {
            const harmonic index = {voices[i].m, 0, voices[i].n};
            const voice found = chorus_voice(waveform->source->voices, at.place, index);
            const double complex U = waveform->scale * found.U, V = waveform->scale * found.V;
            states[i * count + j] = (kerrnit_voice_state){creal(U),
                                                          cimag(U),
                                                          creal(V),
                                                          cimag(V),
                                                          harmonic_dot(index, at.Phi),
                                                          harmonic_dot(index, at.omega)};
        }
    }
    return KERRNIT_OK;
}
