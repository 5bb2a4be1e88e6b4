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

/* A corner leaves out this much less of the strain than the samples do. There a voice that is
   dropped at a node makes a step, which TDI does not cancel. */
#define CORNER_OMITTED 1e-3

/* Voices fade out between these values of f dt. So they alias only to where the band has all but
   ended. At a low frequency or in a notch, the filter would magnify them up to a millionfold in
   power. */
#define NYQUIST 0.5f
#define SILENT 0.52f

typedef struct {
    heard_instant now;
    pose_floats pose;
    double place_rate;   /* in seconds; these two are 0 while the voices are steady */
    triple_floats chirp; /* of omega */
} ear_instant;

/* Differences over a second, which stay within the instant's interval and so clear of breaks. */
static void find_rates(const voiced_source *source, ear_instant *at) {
    const chorus_moment *now = &at->now.moment;
    const chorus_moment *ends = source->voices.node + chorus_interval(&source->voices, now->place);
    const double unit = source->time_unit, half = (ends[1].t - ends[0].t) / 2;
    const double step = copysign(fmin(1, half * unit), ends[0].t + half - now->t);
    const chorus_moment near = chorus_at(&source->voices, now->t + step / unit);
    at->place_rate = (near.place - now->place) / step;
    at->chirp =
        triple_rounded(triple_times(1 / (step * unit), triple_minus(near.omega, now->omega)));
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

static voice_floats steady_response(const channel_sum *self, const ear_instant *at, floats f,
                                    voice_floats amplitudes) {
    return self->is_T ? sum_of_T(&at->now.pose, f, amplitudes)
                      : sum_of_A_E(&at->pose, f, amplitudes);
}

/* The fade is a constant and two waves, so a fading voice is exactly three steady ones. */
static voice_floats faded_response(const channel_sum *self, const ear_instant *at, floats f,
                                   voice_floats amplitudes) {
    const double length = self->heard->ear.lisa->parameters.fade;
    const double left = self->heard->end - at->now.pose.tau;
    if (left >= length)
        return steady_response(self, at, f, amplitudes);
    voice_floats sum = {0};
    for (int side = -1; side <= 1; side++) {
        const complex_floats part = floats_polar(floats_of(side ? -0.25f : 0.5f),
                                                 floats_of((float)(side * left / (2 * length))));
        sum = voices_plus(sum, 1,
                          steady_response(self, at, f + (float)(side / (2 * length)),
                                          voices_times(part, amplitudes)));
    }
    return sum;
}

/* Around tau, a voice is B(s) exp(-i omega s), where B holds its amplitude and its chirp. Three
   steady voices, at omega - Delta, omega and omega + Delta, have the same B, B' and B''. */
static voice_floats changing_response(const channel_sum *self, const ear_instant *at,
                                      const voice_group *group, voice_floats amplitudes) {
    const double Delta = fmax(LEAST_SPLIT, SPLIT_PART * 2 * M_PI * at->now.f.phi);
    const floats chirp = harmonics_dot(&group->index, at->chirp);
    const voice_floats odd = /* i B' / (2 Delta) */
        voices_times((complex_floats){{0}, floats_of((float)(at->place_rate / (2 * Delta)))},
                     group_slope(group, (float)(at->now.moment.place - (double)group->interval)));
    const voice_floats even = /* -B'' / (2 Delta^2) */
        voices_times((complex_floats){{0}, chirp * (float)(0.5 / (Delta * Delta))}, amplitudes);
    const floats f = heard_frequencies(&at->now, group);
    voice_floats sum = {0};
    for (int side = -1; side <= 1; side++)
        sum = voices_plus(sum, 1,
                          faded_response(self, at, f + (float)(side * Delta / (2 * M_PI)),
                                         side ? voices_plus(even, (float)side, odd)
                                              : voices_plus(amplitudes, -2, even)));
    return sum;
}

HOT_KERNEL static void respond(const void *context, double t, const chorus_moment *moment,
                               size_t count, const voice_group *groups, voice_floats *amplitudes) {
    const channel_sum *self = context;
    ear_instant at = {.now = heard_during(self->heard, t * self->heard->source.time_unit, moment)};
    at.pose = pose_rounded(&at.now.pose, 0.5);
    const bool is_steady = at.now.pose.tau < self->steady_until;
    if (!is_steady)
        find_rates(&self->heard->source, &at);
    for (size_t i = 0; i < count; i++) {
        const floats f = heard_frequencies(&at.now, &groups[i]);
        amplitudes[i] =
            unaliased(f, self->dt,
                      is_steady ? steady_response(self, &at, f, amplitudes[i])
                                : changing_response(self, &at, &groups[i], amplitudes[i]));
    }
}

/* The corners need the bare strain. */
static double same_time(const void *context, double t) {
    (void)context;
    return t;
}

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
           (node[1].t - node->t) * node->omega.phi > STEADY_RADIANS)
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
    const listener bare = {self, same_time, .respond = pass_strain};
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
    TRY(synthesis_write(self->sum, first, count, sink, stop, error));
    corners_mend(&self->corners, self->is_T ? KERRNIT_CHANNEL_T : KERRNIT_CHANNEL_A, first, count,
                 sink);
    return KERRNIT_OK;
}
