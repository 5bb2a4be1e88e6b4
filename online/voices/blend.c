#include "online/voices/blend.h"

bool blend_fill(voice_blend *self, const voice_spectrum *spectra, size_t count) {
    blend_free(self);
    self->spectra = count;
    if (spectra_union(spectra, count, &self->all))
        self->voices = malloc((self->all.count * count + 1) * sizeof *self->voices);
    for (harmonic_cursor at = cursor_over(&self->all); self->voices && next_harmonic(&at);)
        for (size_t j = 0; j < count; j++)
            self->voices[at.number * count + j] = spectrum_voice(&spectra[j], at.index);
    return self->voices;
}

void blend_free(voice_blend *self) {
    harmonic_set_free(&self->all);
    free(self->voices);
    self->voices = NULL;
}

static inline complex_lanes plus_weighted(complex_lanes sum, lanes weight, double complex value) {
    return (complex_lanes){sum.re + weight * creal(value), sum.im + weight * cimag(value)};
}

/* Horner's rule in exp(-i Phi_r), for each row. */
HOT_KERNEL void blend_sum(const voice_blend *self, const blend_samples *samples, complex_lanes *h) {
    const complex_lanes turn = lanes_circle(-samples->r);
    *h = (complex_lanes){0};
    for (harmonic_cursor row = cursor_over(&self->all); next_row(&row);) {
        complex_lanes U = {0}, V = {0};
        for (size_t i = row.number + (size_t)row.left; i-- > row.number;) {
            const voice *values = self->voices + i * self->spectra;
            complex_lanes U_n = {0}, V_n = {0};
            for (size_t j = 0; j < self->spectra; j++) {
                U_n = plus_weighted(U_n, samples->weights[j], values[j].U);
                V_n = plus_weighted(V_n, samples->weights[j], values[j].V);
            }
            U = complex_product(U, turn);
            V = complex_product(V, turn);
            U = (complex_lanes){U.re + U_n.re, U.im + U_n.im};
            V = (complex_lanes){V.re + V_n.re, V.im + V_n.im};
        }
        const double m = row.index.m, k = row.index.k, n = row.index.n;
        const complex_lanes lowest =
            lanes_circle(-(m * samples->phi + k * samples->z + n * samples->r));
        U = complex_product(U, lowest);
        V = complex_product(V, lowest);
        *h = (complex_lanes){h->re + U.re + V.re, h->im + U.im - V.im};
    }
}
