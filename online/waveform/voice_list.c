/* A waveform's voices, for its user. */
#include "online/waveform/waveform.h"

static kerrnit_status check_has_voices(const kerrnit_waveform *self, kerrnit_error *error) {
    if (self->source->voices)
        return KERRNIT_OK;
    if (self->info.amplitudes != KERRNIT_QUADRUPOLE)
        return bad_input(error, "voices need an averaged run, by the method nit or adiabatic: an "
                                "osculating one's amplitudes are not slow");
    return bad_input(error, "voices need relativistic or exact amplitudes: the quadrupole formula "
                            "is no sum of modes");
}

/* Whether a voice is the opposite of the upright run's: where x = -1, Phi_phi has the other sign.
 */
static bool is_opposite(const kerrnit_waveform *self, harmonic index) {
    return self->path.sense < 0 && index.m > 0;
}

/* From the upright run's harmonic to the user's, or back. */
static harmonic relabelled(const kerrnit_waveform *self, harmonic index) {
    return is_opposite(self, index) ? (harmonic){index.m, -index.k, -index.n} : index;
}

static harmonic harmonic_of(const kerrnit_voice *listed) {
    return (harmonic){listed->m, listed->k, listed->n};
}

static int stronger_first(const void *left, const void *right) {
    const kerrnit_voice *a = left, *b = right;
    if (a->share != b->share)
        return a->share > b->share ? -1 : 1;
    return harmonic_sign(harmonic_minus(harmonic_of(a), harmonic_of(b)));
}

static kerrnit_status list_voices(kerrnit_waveform *self, kerrnit_error *error) {
    const chorus *voices = self->source->voices;
    harmonic_set all;
    kerrnit_voice *list = self->voices = spectra_union(voices->spectrum, voices->nodes, &all)
                                             ? calloc(all.count + 1, sizeof *list)
                                             : NULL;
    double total = 0;
    for (size_t j = 0; list && j < voices->nodes; j++) {
        const voice_spectrum *own = &voices->spectrum[j];
        const double weight = chorus_node_weight(voices, j);
        for (harmonic_cursor at = cursor_over(&own->harmonics); next_harmonic(&at);)
            list[harmonic_set_find(&all, at.index)].share +=
                weight * voice_power(own->voices[at.number]);
    }
    for (harmonic_cursor at = cursor_over(&all); list && next_harmonic(&at);) {
        const double power = list[at.number].share;
        const harmonic index = relabelled(self, at.index);
        total += power;
        if (power > 0)
            list[self->voice_count++] = (kerrnit_voice){index.m, index.n, index.k, power};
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

static kerrnit_voice_state state_of(const kerrnit_waveform *self, harmonic index,
                                    const chorus_moment *at, const voice_spectrum *nodes,
                                    const double weights[4]) {
    const harmonic upright = relabelled(self, index);
    voice found = weighted_voice(nodes, 4, weights, upright);
    if (self->view.mode_22 && self->path.sense < 0) /* the mirror image's h_22 is the conjugate */
        found = (voice){found.V, found.U};
    const double sign = is_opposite(self, index) ? -1 : 1;
    if (sign < 0)
        found = (voice){conj(found.V), conj(found.U)};
    const double complex U = self->view.scale * found.U, V = self->view.scale * found.V;
    return (kerrnit_voice_state){creal(U),
                                 cimag(U),
                                 creal(V),
                                 cimag(V),
                                 sign * harmonic_dot(upright, at->Phi),
                                 sign * harmonic_dot(upright, at->omega)};
}

kerrnit_status kerrnit_waveform_follow(const kerrnit_waveform *waveform, size_t voice_count,
                                       const kerrnit_voice *voices, size_t count,
                                       const double *times, kerrnit_voice_state *states,
                                       kerrnit_error *error) {
    TRY(check_has_voices(waveform, error));
    TRY(waveform_check_times(waveform, count, times, error));
    for (size_t i = 0; i < voice_count; i++)
        if (harmonic_sign(harmonic_of(&voices[i])) <= 0)
            return bad_input(error,
                             "there is no voice (m, k, n) = (%d, %d, %d): the first index that is "
                             "not 0 must be positive; its waves are the V of (-m, -k, -n)",
                             voices[i].m, voices[i].k, voices[i].n);
    const chorus *all = waveform->source->voices;
    stop_poll stop = waveform->path.interruption;
    for (size_t j = 0; j < count; j++) {
        TRY(check_stop(&stop, "the waveform", error));
        const chorus_moment at = chorus_at(all, times[j]);
        double weights[4];
        const voice_spectrum *nodes = all->spectrum + chorus_weights(all, at.place, weights);
        for (size_t i = 0; i < voice_count; i++)
            states[i * count + j] =
                state_of(waveform, harmonic_of(&voices[i]), &at, nodes, weights);
    }
    return KERRNIT_OK;
}
