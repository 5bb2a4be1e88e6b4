#include "common/voices/voices.h"

/* Steps through l in the harmonics of spin weight -2, without their exp(i m phi). */
typedef struct {
    int l, m;
    double cos_theta, value, before, coupling;
} spherical_walk;

static spherical_walk first_spherical(int m, double theta) {
    const int l = least_l(m), up = abs(m + 2), down = abs(m - 2);
    double value = (m > 2 && m % 2 ? -1 : 1) * sqrt((2 * l + 1) / (4 * M_PI)) *
                   pow(cos(theta / 2), up) * pow(sin(theta / 2), down);
    for (int i = 1; i <= up; i++) /* the root of the binomial coefficient (2 l, up) */
        value *= sqrt((double)(down + i) / i);
    return (spherical_walk){.l = l, .m = m, .cos_theta = cos(theta), .value = value};
}

/* X_(l+1) Y_(l+1) = [cos theta - 2 m / (l (l + 1))] Y_l - X_l Y_(l-1). */
static void next_spherical(spherical_walk *self) {
    const double l = ++self->l, m = self->m;
    const double coupling = sqrt((l * l - m * m) * (l * l - 4) / (4 * l * l - 1)) / l;
    const double next =
        ((self->cos_theta - 2 * m / (l * (l - 1))) * self->value - self->coupling * self->before) /
        coupling;
    self->before = self->value;
    self->value = next;
    self->coupling = coupling;
}

static bool is_chosen(const kerrnit_waveform_parameters *view, int l, int m) {
    bool chosen = view->mode_count == 0;
    for (size_t i = 0; !chosen && i < view->mode_count; i++)
        chosen = view->modes[i].l == l && view->modes[i].m == m;
    return chosen;
}

bool voice_factors(const kerrnit_waveform_parameters *view, int m, int count, voice *factors) {
    memset(factors, 0, (size_t)count * sizeof *factors);
    if (view->mode_22) {
        /* h_plus and h_cross stand for the real and imaginary parts, so h is the conjugate. */
        factors[0].V = m == 2;
        return m == 2;
    }
    const double complex turn = cexp(I * m * view->phi), polarisation = cexp(2 * I * view->psi);
    spherical_walk with = first_spherical(m, view->theta),
                   against = first_spherical(-m, view->theta);
    bool any = false;
    for (int i = 0; i < count; i++, next_spherical(&with), next_spherical(&against)) {
        if (is_chosen(view, with.l, m))
            factors[i].U = with.value * turn * polarisation;
        if (is_chosen(view, with.l, -m))
            factors[i].V = (with.l % 2 ? -1 : 1) * against.value * turn * conj(polarisation);
        any = any || factors[i].U != 0 || factors[i].V != 0;
    }
    return any;
}

double harmonics_power(double theta, size_t count, const kerrnit_mode *modes) {
    double power = 0;
    for (size_t i = 0; i < count; i++) {
        spherical_walk Y = first_spherical(modes[i].m, theta);
        while (Y.l < modes[i].l)
            next_spherical(&Y);
        power += Y.value * Y.value;
    }
    return power;
}

voice *spectrum_add_row(voice_spectrum *self, harmonic first, int count) {
    const size_t total = self->harmonics.count + (size_t)count;
    if (total >= self->capacity) {
        const size_t capacity = total + total / 2 + 512;
        voice *grown = realloc(self->voices, capacity * sizeof *grown);
        if (!grown)
            return NULL;
        self->voices = grown;
        self->capacity = capacity;
    }
    harmonic_row *row = harmonic_set_cover(&self->harmonics, first, count);
    if (!row)
        return NULL;
    row->number = self->harmonics.count;
    self->harmonics.count = total;
    return memset(self->voices + row->number, 0, (size_t)count * sizeof(voice));
}

node_totals spectrum_totals(const voice_spectrum *self, triple omega) {
    node_totals totals = {0};
    for (harmonic_cursor row = cursor_over(&self->harmonics); next_row(&row);) {
        const double first = harmonic_dot(row.index, omega);
        for (int i = 0; i < row.left; i++) {
            const double power = voice_power(self->voices[row.number + (size_t)i]),
                         own = first + i * omega.r;
            totals.power += power;
            totals.flux += power * own * own;
        }
    }
    return totals;
}

double spectrum_highest_frequency(const voice_spectrum *self, triple omega) {
    enum { BINS = 512 };
    const node_totals totals = spectrum_totals(self, omega);
    if (!(totals.flux > 0))
        return 0;
    /* By Markov's inequality, it is below the last bin. */
    const double allowed = 1e-3, width = sqrt(totals.flux / totals.power / allowed) / (BINS - 1);
    double power[BINS] = {0};
    for (harmonic_cursor at = cursor_over(&self->harmonics); next_harmonic(&at);) {
        const double bin = fabs(harmonic_dot(at.index, omega)) / width;
        power[bin < BINS - 1 ? (int)bin : BINS - 1] += voice_power(self->voices[at.number]);
    }
    int bin = BINS - 1;
    for (double above = 0; bin > 0 && (above += power[bin]) < allowed * totals.power;)
        bin--;
    return (bin + 1) * width;
}

bool spectra_union(const voice_spectrum *spectra, size_t count, harmonic_set *all) {
    *all = (harmonic_set){0};
    for (size_t i = 0; i < count; i++)
        for (harmonic_cursor at = cursor_over(&spectra[i].harmonics); next_row(&at);)
            if (!harmonic_set_cover(all, at.index, at.left))
                return false;
    harmonic_set_number(all);
    return true;
}

void spectrum_free(voice_spectrum *self) {
    harmonic_set_free(&self->harmonics);
    free(self->voices);
    *self = (voice_spectrum){0};
}
