#include "online/detector/listener.h"

#include "common/math/hot_kernel.h"
#include "common/threads/loop.h"

/* While the orbit turns through more than this between nodes, taking its voices as steady during
   the delays errs by under 1e-4, as the neglected motion of the spacecraft does. */
#define STEADY_RADIANS 1e4

/* Delta is at least this many radians a second, and this part of Omega_phi. A smaller one would
   magnify the floats' rounding, the more so the faster the chirp. */
#define LEAST_SPLIT 3e-4
#define SPLIT_PART 0.02

#define SLOW_FADE 0.25 /* pi / fade, over Omega_phi */

/* A corner leaves out this much less of the strain than the samples do. There a voice that is
   dropped at a node makes a step, which TDI does not cancel. */
#define CORNER_OMITTED 1e-3

/* Voices fade out between these values of f dt. So they alias only to where the band has all but
   ended. At a low frequency or in a notch, the filter would magnify them up to a millionfold in
   power. */
#define NYQUIST 0.5f
#define SILENT 0.52f

/* Around tau, a voice is B(s) exp(-i omega s), where B holds its amplitude, its chirp and the fade.
   Three steady voices, at omega - Delta, omega and omega + Delta, have the same B, B' and B''. This
   is what they need, with its rates in seconds. */
typedef struct {
    double Delta, place_rate;
    triple_floats chirp;
    double fade, fade_rate, fade_bend;

    /* TDI takes a third derivative, so a fade that is not far slower than the orbit is left out of
       B. It is exactly a constant and two waves, whose frequency and phase in turns these are. */
    float wave_f, wave_phase;
} envelope;

static envelope envelope_at(const heard_source *heard, const heard_instant *now) {
    const chorus *voices = &heard->source.voices;
    const chorus_moment *ends = voices->node + chorus_interval(voices, now->moment.place);
    const double unit = heard->source.time_unit, half = (ends[1].t - ends[0].t) / 2;
    /* The difference stays within the interval, and so clear of breaks. */
    const double step = copysign(fmin(1, half * unit), ends[0].t + half - now->moment.t);
    const chorus_moment near = chorus_at(voices, now->moment.t + step / unit);
    const triple change = triple_minus(near.omega, now->moment.omega);
    envelope self = {fmax(LEAST_SPLIT, SPLIT_PART * 2 * M_PI * now->f.phi),
                     (near.place - now->moment.place) / step,
                     triple_rounded(triple_times(1 / (step * unit), change)), .fade = 1};
    const double rate = M_PI / heard->ear.lisa->parameters.fade;
    const double angle = rate * (heard->end - now->pose.tau);
    if (angle < M_PI && rate > SLOW_FADE * 2 * M_PI * now->f.phi) {
        self.wave_f = (float)(rate / (2 * M_PI));
        self.wave_phase = (float)(angle / (2 * M_PI));
    } else if (angle < M_PI) {
        self.Delta = fmax(rate, self.Delta);
        self.fade = now->fade;
        self.fade_rate = -rate / 2 * sin(angle);
        self.fade_bend = rate * rate / 2 * cos(angle);
    }
    return self;
}

static double source_time(const void *context, double t) {
    const heard_source *heard = ((const channel_sum *)context)->heard;
    return antenna_source_time(&heard->ear, t * heard->source.time_unit) / heard->source.time_unit;
}

/* Re(a exp(-i Phi)) + i Re(b exp(-i Phi)) has U = (a + ib) / 2 and V = (a - ib) / 2. The pose holds
   the half. */
static voice_floats sum_of_A_E(const pose_floats *pose, floats f, voice_floats amplitudes) {
    const channel_floats a = group_response(pose, f, amplitudes);
    return (voice_floats){{a.A.re - a.E.im, a.A.im + a.E.re}, {a.A.re + a.E.im, a.A.im - a.E.re}};
}

/* T is what is left of X + Y + Z after they cancel to four digits, so it needs doubles. */
static voice_floats sum_of_T(const antenna_pose *pose, floats f, voice_floats amplitudes) {
    const complex_floats U = amplitudes.U, V = amplitudes.V;
    complex_floats half = {0};
    for (int lane = 0; lane < FLOATS; lane++) {
        const voice wave = {U.re[lane] + I * U.im[lane], V.re[lane] + I * V.im[lane]};
        double complex XYZ[3];
        antenna_response(pose, f[lane], wave, XYZ);
        const double complex T = CHANNEL_WEIGHTS[KERRNIT_CHANNEL_T][0] * (XYZ[0] + XYZ[1] + XYZ[2]);
        half.re[lane] = (float)(creal(T) / 2);
        half.im[lane] = (float)(cimag(T) / 2);
    }
    return (voice_floats){half, half};
}

static voice_floats unaliased(floats f, float dt, voice_floats a) {
    const floats beyond = (floats_abs(f) * dt - NYQUIST) * (1 / (SILENT - NYQUIST));
    const floats part = floats_min(floats_max(beyond, floats_of(0)), floats_of(1));
    const floats kept = 1 - part * part * (3 - 2 * part);
    return (voice_floats){{kept * a.U.re, kept * a.U.im}, {kept * a.V.re, kept * a.V.im}};
}

/* The derivative of group_amplitudes. */
static voice_floats group_slope(const voice_group *group, float part) {
    return voices_plus(group->cubic[1], 2 * part,
                       voices_plus(group->cubic[2], 1.5f * part, group->cubic[3]));
}

static voice_floats voices_times(complex_floats factor, voice_floats a) {
    return (voice_floats){floats_product(factor, a.U), floats_product(factor, a.V)};
}

static void split_voices(const envelope *change, const voice_group *group, float part,
                         voice_floats amplitudes, voice_floats steady[3]) {
    const voice_floats zero = {0}, slope = group_slope(group, part);
    const double first = 0.5 / change->Delta, second = first / change->Delta;
    const voice_floats odd = /* i B' / (2 Delta) */
        voices_times((complex_floats){{0}, floats_of((float)first)},
                     voices_plus(voices_plus(zero, (float)change->fade_rate, amplitudes),
                                 (float)(change->fade * change->place_rate), slope));
    const complex_floats bend = {floats_of((float)(-second * change->fade_bend)),
                                 harmonics_dot(&group->index, change->chirp) *
                                     (float)(second * change->fade)};
    const voice_floats even = /* -B'' / (2 Delta^2) */
        voices_plus(voices_times(bend, amplitudes),
                    (float)(-2 * second * change->fade_rate * change->place_rate), slope);
    steady[0] = voices_plus(even, -1, odd);
    steady[1] = voices_plus(voices_plus(zero, (float)change->fade, amplitudes), -2, even);
    steady[2] = voices_plus(even, 1, odd);
}

HOT_KERNEL static void respond(const void *context, double t, const chorus_moment *moment,
                               size_t count, const voice_group *groups, voice_floats *amplitudes) {
    const channel_sum *self = context;
    const heard_instant now = heard_during(self->heard, t * self->heard->source.time_unit, moment);
    const pose_floats pose = pose_rounded(&now.pose, 0.5);
    const int sides = now.pose.tau >= self->steady_until;
    if (!sides && !self->is_T) {
        for (size_t i = 0; i < count; i++) {
            const floats f = heard_frequencies(&now, &groups[i]);
            amplitudes[i] = sum_of_A_E(&pose, f, unaliased(f, self->dt, amplitudes[i]));
        }
        return;
    }
    const envelope change = envelope_at(self->heard, &now);
    const int waves = change.wave_f > 0;
    for (size_t i = 0; i < count; i++) {
        const floats f = heard_frequencies(&now, &groups[i]);
        voice_floats steady[3] = {[1] = amplitudes[i]}, sum = {0};
        if (sides)
            split_voices(&change, &groups[i], (float)(moment->place - (double)groups[i].interval),
                         amplitudes[i], steady);
        for (int side = -sides; side <= sides; side++)
            for (int wave = -waves; wave <= waves; wave++) {
                const floats shifted =
                    f + (float)(side * change.Delta / (2 * M_PI)) + (float)wave * change.wave_f;
                voice_floats a = steady[1 + side];
                if (waves)
                    a = voices_times(floats_polar(floats_of(wave ? -0.25f : 0.5f),
                                                  floats_of((float)wave * change.wave_phase)),
                                     a);
                sum = voices_plus(sum, 1,
                                  self->is_T ? sum_of_T(&now.pose, shifted, a)
                                             : sum_of_A_E(&pose, shifted, a));
            }
        amplitudes[i] = unaliased(f, self->dt, sum);
    }
}

/* The corners need the bare strain. */
HOT_KERNEL static void pass_strain(const void *context, double t, const chorus_moment *moment,
                                   size_t count, const voice_group *groups,
                                   voice_floats *amplitudes) {
    const channel_sum *self = context;
    const float hertz = (float)(1 / (2 * M_PI * self->heard->source.time_unit));
    (void)t;
    for (size_t i = 0; i < count; i++)
        amplitudes[i] =
            unaliased(hertz * group_frequencies(&groups[i], moment), self->dt, amplitudes[i]);
}

static double steady_until(const heard_source *heard) {
    const chorus *voices = &heard->source.voices;
    const chorus_moment *node = voices->node;
    while (node + 1 < voices->node + voices->nodes &&
           (node[1].t == node->t /* a break */ ||
            (node[1].t - node->t) * node->omega.phi > STEADY_RADIANS))
        node++;
    return fmin(node->t * heard->source.time_unit, heard->end - heard->ear.lisa->parameters.fade);
}

/* The envelope of a channel's power for a wave of unit power, without the zeros of q. T is smaller
   than A by about a thirtieth of the arm's phase cubed, until it catches up. */
static double loudness(const channel_sum *self, double f) {
    const double square = arm_phase(f) * arm_phase(f);
    const double first = square / (1 + square), second = square / (0.25 + square);
    const double sixth = square * square * square;
    return mean_response(f) * first *
           (self->heard->ear.lisa->parameters.generation == 2 ? second : 1) *
           (self->is_T ? sixth / (900 + sixth) : 1);
}

/* A voice matters if it is loud in the samples, or against the noise. A slow one is as loud as the
   fade's waves, if the fade is heard. */
static double weight_at(const void *context, double omega) {
    const channel_sum *self = context;
    const double f = omega / (2 * M_PI * self->heard->source.time_unit);
    if (fabs(f) * self->dt > SILENT)
        return 0;
    const double fade = self->heard->ear.lisa->parameters.fade;
    const bool fades = !self->is_T && self->heard->last < self->heard->duration;
    return self->loud_unit * loudness(self, fmax(fabs(f), fades ? 0.5 / fade : 0)) +
           self->audible_unit * rough_audibility(f);
}

/* The unit that gives one part of the weight a total of 1, half way along the run. */
static double unit_of(const channel_sum *part) {
    const chorus *voices = &part->heard->source.voices;
    const double power = node_power(voices, voices->nodes / 2, (voice_weight){weight_at, part});
    return power > 0 ? 1 / power : 1;
}

kerrnit_status channel_sum_open(const heard_source *heard, bool is_T, double dt,
                                synthesis_precision precision, int threads, channel_sum *self,
                                kerrnit_error *error) {
    *self =
        (channel_sum){heard,
                      is_T,
                      (float)dt,
                      steady_until(heard),
                      .loud_unit = unit_of(&(channel_sum){heard, is_T, .loud_unit = 1}),
                      .audible_unit = is_T ? 0 : unit_of(&(channel_sum){heard, .audible_unit = 1}),
                      .scale = heard->source.scale,
                      .through = {self, source_time, respond, {weight_at, self}}};
    const listener bare = {self, .respond = pass_strain};
    synthesis_plan plan = {.voices = &heard->source.voices,
                           .through = &bare,
                           .step = dt / heard->source.time_unit,
                           .precision = precision,
                           .threads = 1};
    plan.precision.omitted *= CORNER_OMITTED;
    TRY(corners_find(heard, &plan, &self->corners, error));
    plan.precision = precision;
    plan.through = &self->through;
    TRY(threads_resolve(threads, &plan.threads, error));
    return synthesis_open(&plan, &self->sum, error);
}

void channel_sum_close(channel_sum *self) {
    synthesis_close(self->sum);
    corners_free(&self->corners);
}

kerrnit_status channel_sum_write(channel_sum *self, size_t first, size_t count, double *real,
                                 double *imaginary, size_t stride, stop_poll *stop,
                                 kerrnit_error *error) {
    const sample_sink sink = {real, imaginary, stride, self->scale, self->scale};
    TRY(synthesis_give(self->sum, (sample_range){first, count, NULL, sink}, stop, error));
    corners_mend(&self->corners, self->is_T ? KERRNIT_CHANNEL_T : KERRNIT_CHANNEL_A, first, count,
                 sink);
    return KERRNIT_OK;
}
