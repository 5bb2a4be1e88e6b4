#include "online/detector/listener.h"

#include "common/math/hot_kernel.h"
#include "online/detector/noise.h"

/* While the orbit turns through more than this between nodes, taking its voices as steady during
   the delays errs by under 1e-4, as the neglected motion of the spacecraft does. */
#define STEADY_RADIANS 1e4

/* Delta is at least this many radians a second, and this part of Omega_phi. A smaller one would
   magnify the floats' rounding, the more so the faster the chirp. */
#define LEAST_SPLIT 3e-4
#define SPLIT_PART 0.02

/* Voices fade out between these values of f dt. So they alias only to where the band has all but
   ended. At a low frequency or in a notch, the filter would magnify them up to a millionfold in
   power. */
#define NYQUIST 0.5f
#define SILENT 0.52f

static double source_time(const void *context, double t) {
    const heard_source *heard = ((const channel_ear *)context)->heard;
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

/* What changes during the delays of TDI, with its rates in seconds. */
typedef struct {
    double place, place_rate;
    triple_floats chirp;
    double fade, fade_rate, fade_bend;
    double split; /* Delta, in radians a second */
} envelope;

static envelope envelope_at(const heard_source *heard, const heard_instant *now) {
    const double unit = heard->source.time_unit, length = heard->ear.lisa->parameters.fade;
    const double step = now->pose.tau > 1 ? -1 : 1, left = heard->end - now->pose.tau;
    const chorus_moment near = chorus_at(&heard->source.voices, now->moment.t + step / unit);
    envelope self = {.place = now->moment.place,
                     .place_rate = (near.place - now->moment.place) / step,
                     .chirp = triple_rounded(triple_times(
                         1 / (step * unit), triple_minus(near.omega, now->moment.omega))),
                     .fade = now->fade,
                     .split = fmax(LEAST_SPLIT, SPLIT_PART * 2 * M_PI * now->f.phi)};
    if (left < length && length > 0) {
        const double rate = M_PI / length;
        self.fade_rate = -rate / 2 * sin(rate * left);
        self.fade_bend = rate * rate / 2 * cos(rate * left);
        self.split = fmax(rate, self.split);
    }
    return self;
}

static voice_floats times_i(floats factor, voice_floats a) {
    return (voice_floats){{-factor * a.U.im, factor * a.U.re}, {-factor * a.V.im, factor * a.V.re}};
}

/* Around tau, a voice is B(s) exp(-i omega s), where B holds its amplitude, its chirp and the fade.
   Three steady voices, at omega - Delta, omega and omega + Delta, have the same B, B' and B''. With
   Delta = pi / fade they make up the fade exactly. */
static void split_voices(const envelope *change, const voice_group *group, voice_floats amplitudes,
                         voice_floats steady[3]) {
    const voice_floats zero = {0},
                       slope = group_slope(group, (float)(change->place - (double)group->interval));
    const floats chirp = harmonics_dot(&group->index, change->chirp);
    const double first = 0.5 / change->split, second = first / change->split;
    const voice_floats odd = /* i B' / (2 Delta) */
        times_i(floats_of((float)first),
                voices_plus(voices_plus(zero, (float)change->fade_rate, amplitudes),
                            (float)(change->fade * change->place_rate), slope));
    voice_floats even =
        times_i(chirp * (float)(second * change->fade), amplitudes); /* -B'' / (2 Delta^2) */
    even = voices_plus(even, (float)(-second * change->fade_bend), amplitudes);
    even = voices_plus(even, (float)(-2 * second * change->fade_rate * change->place_rate), slope);
    steady[0] = voices_plus(even, -1, odd);
    steady[1] = voices_plus(voices_plus(zero, (float)change->fade, amplitudes), -2, even);
    steady[2] = voices_plus(even, 1, odd);
}

static voice_floats unaliased(floats f, float dt, voice_floats a) {
    const floats beyond = (floats_abs(f) * dt - NYQUIST) * (1 / (SILENT - NYQUIST));
    const floats x = floats_min(floats_max(beyond, floats_of(0)), floats_of(1));
    const floats kept = 1 - x * x * (3 - 2 * x);
    return (voice_floats){{kept * a.U.re, kept * a.U.im}, {kept * a.V.re, kept * a.V.im}};
}

HOT_KERNEL static void respond(const void *context, double t, const chorus_moment *moment,
                               size_t count, const voice_group *groups, voice_floats *amplitudes) {
    const channel_ear *self = context;
    const heard_instant now = heard_during(self->heard, t * self->heard->source.time_unit, moment);
    const pose_floats pose = pose_rounded(&now.pose, 0.5);
    if (now.pose.tau < self->steady_until && !self->is_T) {
        for (size_t i = 0; i < count; i++) {
            const floats f = heard_frequencies(&now, &groups[i]);
            amplitudes[i] = sum_of_A_E(&pose, f, unaliased(f, self->dt, amplitudes[i]));
        }
        return;
    }
    const envelope change = envelope_at(self->heard, &now);
    const int sides = now.pose.tau >= self->steady_until;
    for (size_t i = 0; i < count; i++) {
        voice_floats steady[3] = {[1] = amplitudes[i]}, sum = {0};
        if (sides)
            split_voices(&change, &groups[i], amplitudes[i], steady);
        for (int side = -sides; side <= sides; side++) {
            const floats f =
                heard_frequencies(&now, &groups[i]) + (float)(side * change.split / (2 * M_PI));
            sum = voices_plus(sum, 1,
                              self->is_T ? sum_of_T(&now.pose, f, steady[1 + side])
                                         : sum_of_A_E(&pose, f, steady[1 + side]));
        }
        amplitudes[i] = unaliased(heard_frequencies(&now, &groups[i]), self->dt, sum);
    }
}

static double steady_until(const heard_source *heard) {
    const chorus *voices = &heard->source.voices;
    const chorus_moment *node = voices->node;
    while (node + 1 < voices->node + voices->nodes &&
           (node[1].t - node->t) * node->omega.phi > STEADY_RADIANS)
        node++;
    return fmin(node->t * heard->source.time_unit, heard->end - heard->ear.lisa->parameters.fade);
}

/* The envelope of a channel's power for a wave of unit power, without the zeros of q. T is smaller
   than A by about x^3 / 30 until it catches up. */
static double loudness(const channel_ear *self, double f) {
    const double x_squared = arm_phase(f) * arm_phase(f);
    const double first = x_squared / (1 + x_squared), second = x_squared / (0.25 + x_squared);
    const double sixth = x_squared * x_squared * x_squared;
    return mean_response(f) * first *
           (self->heard->ear.lisa->parameters.generation == 2 ? second : 1) *
           (self->is_T ? sixth / (900 + sixth) : 1);
}

/* A voice matters if it is loud in the samples, or against the noise. */
static double weight_at(const void *context, double omega) {
    const channel_ear *self = context;
    const double f = omega / (2 * M_PI * self->heard->source.time_unit);
    if (fabs(f) * self->dt > SILENT)
        return 0;
    return self->loud_unit * loudness(self, f) + self->audible_unit * rough_audibility(f);
}

channel_ear ear_for(const heard_source *heard, bool is_T) {
    const chorus *voices = &heard->source.voices;
    const channel_ear loud = {heard, is_T, .loud_unit = 1}, audible = {heard, .audible_unit = 1};
    const size_t middle = voices->nodes / 2;
    const double loud_power = node_power(voices, middle, (voice_weight){weight_at, &loud});
    const double audible_power = node_power(voices, middle, (voice_weight){weight_at, &audible});
    return (channel_ear){heard, is_T, steady_until(heard),
                         .loud_unit = loud_power > 0 ? 1 / loud_power : 1,
                         .audible_unit = audible_power > 0 && !is_T ? 1 / audible_power : 0};
}

listener ear_listener(const channel_ear *ear) {
    return (listener){
        .context = ear, .source_time = source_time, .respond = respond, .weight = {weight_at, ear}};
}
