#include "online/inference/gradient.h"

#include "common/math/hot_kernel.h"
#include "online/products/channel_lanes.h"

/* The step in a voice's frequency is this part of it, or of a millihertz. */
#define FREQUENCY_STEP 2e-3f

/* In Hz. The response and the differences both vanish at 0, where floats lose their ratio. */
#define LOWEST_FREQUENCY 2e-6f

/* In the polynomials of variations.h, and in the sky's angles. */
#define SMALL_STEP 1e-7

/* The error of each g, relative to the larger of itself and a. It is that of floats, over the step
   of a difference. */
static const double ROUNDING[SLOW_VARIABLES] = {
    [SLOW_PHI_PHI] = 2e-7, [SLOW_PHI_Z] = 2e-7, [SLOW_PHI_R] = 2e-7,    [SLOW_F_PHI] = 1e-3,
    [SLOW_F_Z] = 1e-3,     [SLOW_F_R] = 1e-3,   [SLOW_LOG_GAIN] = 2e-7, [SLOW_PSI] = 2e-7,
    [SLOW_THETA] = 5e-6,   [SLOW_A] = 5e-4,     [SLOW_U] = 1e-4,        [SLOW_E] = 1e-3,
    [SLOW_QS] = 1e-5,      [SLOW_PHIS] = 1e-5};

voice_gradient gradient_of(const heard_source *run, const varied_chorus *varied,
                           const neighbourhood *sources) {
    const double qS = sources->source.qS, phiS = sources->source.phiS;
    voice_gradient self = {run, varied,
                           .moved_ear = {antenna_towards(run->ear.lisa, qS + SMALL_STEP, phiS),
                                         antenna_towards(run->ear.lisa, qS, phiS + SMALL_STEP)}};
    for (const difference *one = sources->along; one < sources->along + sources->count; one++)
        self.moves_on_the_sky |=
            one->parameter == KERRNIT_VARY_QS || one->parameter == KERRNIT_VARY_PHIS;
    return self;
}

void gradient_free(voice_gradient *self) {
    section_free(&self->chosen);
    varied_section_free(&self->voices);
    free(self->columns);
}

bool gradient_select(voice_gradient *self, size_t interval, double omitted) {
    if (!varied_select(self->varied, &self->run->ear.lisa->filter, interval,
                       (section_rule){.omitted = omitted}, &self->chosen))
        return false;
    self->rows = (size_t)4 * FLOATS * self->chosen.groups;
    free(self->columns);
    self->columns = malloc((SLOW_VARIABLES * self->rows + 1) * sizeof *self->columns);
    return self->columns &&
           varied_section_list(&self->voices, self->varied, &self->chosen, interval);
}

/* What all the voices share at one time. */
typedef struct {
    const kerrnit_lisa *lisa;
    float spacing;
    heard_instant now;
    pose_floats pose;
    antenna_pose moved[2];                            /* by SMALL_STEP in qS and in phiS */
    variation_weights along[SLOW_E - SLOW_THETA + 1]; /* by SMALL_STEP in each of those */
} instant;

static inline channel_floats filtered(const instant *self, floats f, channel_floats a) {
    if (self->spacing == 0)
        return whitened_group(&self->lisa->filter, f, a);
    const floats sine = floats_circle(f * (self->spacing / 2)).im;
    complex_floats factor = {floats_of(1), {0}};
    for (int i = 0; i < tdi_order(self->lisa); i++)
        factor = floats_product(factor, (complex_floats){{0}, 0.5f / sine});
    return channels_times(a, factor);
}

static inline floats clear_of_zero(floats f) {
    return floats_select(floats_abs(f) < LOWEST_FREQUENCY, floats_of(LOWEST_FREQUENCY), f);
}

static inline channel_floats response_to(const instant *self, floats f, voice_floats amplitudes) {
    return filtered(self, f, group_response(&self->pose, f, amplitudes));
}

static inline channel_floats per_hertz(const instant *self, floats f, voice_floats amplitudes) {
    const floats step = FREQUENCY_STEP * floats_max(floats_abs(f), floats_of(1e-3f));
    const channel_floats rise =
        channels_add(response_to(self, clear_of_zero(f + step), amplitudes), -1,
                     response_to(self, clear_of_zero(f - step), amplitudes));
    return channels_scaled(rise, 0.5f / step);
}

/* What the antenna's own change gives. A short signal hardly tells that from a turn of the spin, so
   floats would not do. */
static void find_sky(const instant *self, floats f, voice_floats amplitudes, channel_floats g[2]) {
    const complex_floats U = amplitudes.U, V = amplitudes.V;
    for (int lane = 0; lane < FLOATS; lane++) {
        const voice wave = {CMPLX(U.re[lane], U.im[lane]), CMPLX(V.re[lane], V.im[lane])};
        double complex centre[3], moved[3];
        antenna_response(&self->now.pose, f[lane], wave, centre);
        for (int angle = 0; angle < 2; angle++) {
            double complex A = 0, E = 0;
            antenna_response(&self->moved[angle], f[lane], wave, moved);
            for (int i = 0; i < 3; i++) {
                A += CHANNEL_WEIGHTS[KERRNIT_CHANNEL_A][i] / SMALL_STEP * (moved[i] - centre[i]);
                E += CHANNEL_WEIGHTS[KERRNIT_CHANNEL_E][i] / SMALL_STEP * (moved[i] - centre[i]);
            }
            g[angle].A.re[lane] = (float)creal(A), g[angle].A.im[lane] = (float)cimag(A);
            g[angle].E.re[lane] = (float)creal(E), g[angle].E.im[lane] = (float)cimag(E);
        }
    }
    for (int angle = 0; angle < 2; angle++)
        g[angle] = filtered(self, f, g[angle]);
}

static inline void find_group(const instant *self, const harmonic_lanes *index, floats f,
                              const varied_voices *voices, channel_floats g[SLOW_VARIABLES]) {
    const voice_floats own = voices->reference;
    const channel_floats a = g[SLOW_LOG_GAIN] = response_to(self, f, own);
    const channel_floats slope = per_hertz(self, f, own);
    const floats indices[] = {floats_from(index->m), floats_from(index->k), floats_from(index->n)};
    for (int i = 0; i < 3; i++) {
        g[SLOW_PHI_PHI + i] = channels_times(a, (complex_floats){{0}, -indices[i]});
        g[SLOW_F_PHI + i] = channels_scaled(slope, indices[i]);
    }
    const voice_floats turned = {{-2 * own.U.im, 2 * own.U.re}, {2 * own.V.im, -2 * own.V.re}};
    g[SLOW_PSI] = response_to(self, f, turned);
    for (int s = SLOW_THETA; s <= SLOW_E; s++) {
        const voice_floats zero = {0},
                           change = varied_change(zero, voices, &self->along[s - SLOW_THETA]);
        g[s] = response_to(self, f, voices_plus(zero, (float)(1 / SMALL_STEP), change));
    }
}

static instant instant_at(const voice_gradient *self, double t, double spacing) {
    const antenna *ear = &self->run->ear;
    instant found = {ear->lisa, (float)spacing, .now = heard_at(self->run, t)};
    found.pose = pose_rounded(&found.now.pose, 1);
    for (int i = 0; i < 2; i++)
        found.moved[i] = antenna_at(&self->moved_ear[i], t);
    for (int i = 0; i <= SLOW_E - SLOW_THETA; i++) {
        double step[SLOW_E - SLOW_THETA + 1] = {0};
        step[i] = SMALL_STEP;
        found.along[i] = weigh_variations(&self->varied->steps, step[0],
                                          (orbit_place){step[1], step[2], .e = step[3]});
    }
    return found;
}

HOT_KERNEL void gradient_at(voice_gradient *self, double t, double spacing) {
    const instant at = instant_at(self, t, spacing);
    const double gain =
        at.now.fade * self->run->source.scale * (spacing == 0 ? at.lisa->filter.unit : 1);
    for (size_t i = 0; i < self->chosen.groups; i++) {
        const voice_group *group = &self->chosen.group[i];
        const floats f = clear_of_zero(heard_frequencies(&at.now, group));
        varied_voices voices;
        varied_voices_at(&self->voices, i, at.now.moment.place, &voices);
        channel_floats g[SLOW_VARIABLES] = {0};
        find_group(&at, &group->index, f, &voices, g);
        if (self->moves_on_the_sky)
            find_sky(&at, f, voices.reference, g + SLOW_QS);
        const floats sign = floats_select(f < 0, floats_of(spacing == 0 ? -1 : 1), floats_of(1));
        for (size_t s = 0; s < SLOW_VARIABLES; s++) {
            const floats parts[] = {g[s].A.re, sign * g[s].A.im, g[s].E.re, sign * g[s].E.im};
            double *rows = self->columns + s * self->rows + gradient_row(i * FLOATS);
            for (int k = 0; k < 4 * FLOATS; k++)
                rows[k] = gain * ((const float *)parts)[k];
        }
    }
}

HOT_KERNEL void gradient_squares(const voice_gradient *self, double seconds, slow_form *form,
                                 double rounding[SLOW_VARIABLES]) {
    for (size_t s = 0; s < SLOW_VARIABLES; s++)
        for (size_t k = 0; k <= s; k++) {
            const double *a = self->columns + s * self->rows, *b = self->columns + k * self->rows;
            double sum = 0;
#pragma omp simd reduction(+ : sum)
            for (size_t row = 0; row < self->rows; row++)
                sum += a[row] * b[row];
            form->of[s][k] = form->of[k][s] = seconds / 2 * sum;
        }
    for (int s = 0; s < SLOW_VARIABLES; s++)
        rounding[s] = ROUNDING[s] * ROUNDING[s] *
                      fmax(form->of[s][s], form->of[SLOW_LOG_GAIN][SLOW_LOG_GAIN]);
}
