#include "online/inference/gradient.h"

#include <stdlib.h>

#include "common/math/hot_kernel.h"

/* The relative step in a voice's frequency, and that in time as a part of the run. */
#define FREQUENCY_STEP 2e-3f
#define TIME_STEP 1e-7

static size_t add_voice(harmonic *list, size_t count, harmonic index) {
    for (size_t i = 0; i < count; i++)
        if (harmonic_sign(harmonic_minus(list[i], index)) == 0)
            return count;
    list[count] = index;
    return count + 1;
}

bool shared_voices_select(shared_voices *self, const neighbourhood *runs, size_t interval,
                          double omitted) {
    const voiced_source *source = &runs->centre.source;
    const audible_band band = {&runs->centre.ear.lisa->filter, 1 / (2 * M_PI * source->time_unit)};
    const section_rule rule = {.weight = audible_weight(&band), .omitted = omitted};
    if (!section_select(&self->centre, &source->voices, interval, &rule))
        return false;
    const size_t loud = self->centre.voices;
    harmonic *list = calloc(3 * loud + 1, sizeof *list);
    if (!list)
        return false;
    for (size_t i = 0; i < loud; i++)
        list[i] = section_harmonic(&self->centre, i);
    /* On a nearly circular orbit the voices n = +-1 are faint, yet they tell e0 and Phi_r0. */
    size_t count = add_voice(list, loud, (harmonic){0, 0, 1});
    for (size_t i = 0; i < loud; i++)
        for (int n = 1; list[i].n == 0 && n >= -1; n -= 2)
            count = add_voice(list, count, (harmonic){list[i].m, list[i].k, n});
    bool listed = section_list(&self->centre, &source->voices, interval, count, list);
    for (size_t i = 0; i < runs->count; i++)
        for (int j = 0; listed && j < runs->along[i].count; j++)
            listed =
                section_list(&self->neighbour[i][j], &runs->along[i].neighbour[j].source.voices,
                             interval, count, list);
    free(list);
    return listed;
}

void shared_voices_free(shared_voices *self) {
    section_free(&self->centre);
    for (size_t i = 0; i < KERRNIT_PARAMETERS; i++)
        for (int j = 0; j < NEIGHBOURS; j++)
            section_free(&self->neighbour[i][j]);
}

/* A run's slow functions, or their derivatives. The frequencies are the source's, in Hz. */
typedef struct {
    triple Phi, f;
    double place;
} slow_state;

static slow_state state_at(const heard_source *run, double tau) {
    const double unit = run->source.time_unit, hertz = 1 / (2 * M_PI * unit);
    const chorus_moment at = chorus_at(&run->source.voices, tau / unit);
    return (slow_state){at.Phi, triple_times(hertz, at.omega), at.place};
}

static slow_state state_plus(slow_state a, double factor, slow_state b) {
    return (slow_state){triple_plus(a.Phi, factor, b.Phi), triple_plus(a.f, factor, b.f),
                        a.place + factor * b.place};
}

/* The centre at one time. */
typedef struct {
    double t;
    heard_instant now;
    slow_state state, rate;
} centre_instant;

static centre_instant centre_at(const heard_source *run, double t) {
    centre_instant self = {.t = t, .now = heard_at(run, t)};
    const double tau = self.now.pose.tau, step = TIME_STEP * run->end;
    const double early = fmax(tau - step, 0), late = fmin(tau + step, run->end);
    self.state = state_at(run, tau);
    self.rate = state_plus((slow_state){0}, 1 / (late - early),
                           state_plus(state_at(run, late), -1, state_at(run, early)));
    self.rate.Phi = triple_times(2 * M_PI, self.state.f);
    return self;
}

/* The derivatives along one parameter that all voices share, at a fixed t. */
typedef struct {
    slow_state state;
    double log_gain; /* of the scale times the fade */
    double slide; /* what the place gains by going from a fixed fraction of the run to a fixed t */
    double place[NEIGHBOURS];
    antenna_pose pose[NEIGHBOURS];
} slow_change;

static slow_change change_along(const difference *along, const heard_source *run,
                                const centre_instant *centre) {
    const double tau = centre->now.pose.tau, fraction = tau / run->end;
    slow_change change = {.state = {along->of_Phi}, .log_gain = along->of_log_scale};
    double of_tau = 0, of_end = 0;
    for (int j = 0; j < along->count; j++) {
        const heard_source *other = &along->neighbour[j];
        const double weight = along->weight[j];
        const slow_state state = state_at(other, fraction * other->end);
        change.state = state_plus(change.state, weight, state_plus(state, -1, centre->state));
        change.log_gain += weight * (other->source.scale / run->source.scale - 1);
        change.place[j] = state.place;
        change.pose[j] = antenna_at(&other->ear, centre->t);
        of_tau += weight * (change.pose[j].tau - tau);
        of_end += weight * (other->end - run->end);
    }
    const double delay = of_tau - fraction * of_end, fade = run->ear.lisa->parameters.fade;
    change.state = state_plus(change.state, delay, centre->rate);
    change.slide = delay * centre->rate.place;
    if (run->end - tau < fade)
        change.log_gain += (of_end - of_tau) * M_PI / fade / tan(M_PI_2 * (run->end - tau) / fade);
    return change;
}

/* Eight voices of the centre. */
typedef struct {
    const voice_group *group;
    floats f, filter;
    voice_floats amplitudes, slope; /* the second is in the place */
    channel_floats a, per_hertz;    /* whitened */
} group_instant;

static channel_floats channels_plus(channel_floats a, floats factor, channel_floats b) {
    return (channel_floats){{a.A.re + factor * b.A.re, a.A.im + factor * b.A.im},
                            {a.E.re + factor * b.E.re, a.E.im + factor * b.E.im}};
}

static group_instant group_at(const whitening *filter, const heard_instant *now,
                              const pose_floats *pose, const voice_group *group, float x) {
    group_instant self = {.group = group,
                          .f = heard_frequencies(now, group),
                          .amplitudes = group_amplitudes(group, x),
                          .slope = group_slope(group, x)};
    self.filter = whitening_floats(filter, self.f);
    self.a = channels_plus(self.a, self.filter, group_response(pose, self.f, self.amplitudes));
    const floats step = FREQUENCY_STEP * (floats_abs(self.f) + 1e-6f);
    for (int side = -1; side <= 1; side += 2) {
        const floats f = self.f + (float)side * step;
        self.per_hertz =
            channels_plus(self.per_hertz, (float)side * whitening_floats(filter, f) / (2 * step),
                          group_response(pose, f, self.amplitudes));
    }
    return self;
}

/* Adds what the antenna's own change gives. A short signal hardly tells that from a turn of the
   spin, so floats would not do. */
static void add_sky(const difference *along, const slow_change *change, const antenna_pose *centre,
                    const group_instant *voices, channel_floats *sum) {
    const complex_floats U = voices->amplitudes.U, V = voices->amplitudes.V;
    for (int lane = 0; lane < FLOATS; lane++) {
        const voice wave = {U.re[lane] + I * U.im[lane], V.re[lane] + I * V.im[lane]};
        const double weights[] = {along->weight[0], along->weight[1],
                                  -along->weight[0] - along->weight[1]};
        double complex A = 0, E = 0;
        for (int j = 0; j <= NEIGHBOURS && weights[j] != 0; j++) {
            double complex XYZ[3];
            antenna_response(j < NEIGHBOURS ? &change->pose[j] : centre, voices->f[lane], wave,
                             XYZ);
            for (int i = 0; i < 3; i++) {
                A += weights[j] * CHANNEL_WEIGHTS[KERRNIT_CHANNEL_A][i] * XYZ[i];
                E += weights[j] * CHANNEL_WEIGHTS[KERRNIT_CHANNEL_E][i] * XYZ[i];
            }
        }
        sum->A.re[lane] += (float)creal(A), sum->A.im[lane] += (float)cimag(A);
        sum->E.re[lane] += (float)creal(E), sum->E.im[lane] += (float)cimag(E);
    }
}

/* The phases' derivatives nearly cancel between parameters, so they stay in doubles. */
static void write_rows(const slow_change *change, const group_instant *voices, complex_floats a,
                       complex_floats of_a, double gain, double *rows) {
    const voice_group *group = voices->group;
    for (int lane = 0; lane < FLOATS; lane++) {
        const double of_Phi =
            harmonic_dot(harmonic_in_lane(&group->index, (size_t)lane), change->state.Phi);
        rows[lane] = gain * (of_a.re[lane] + change->log_gain * a.re[lane] + of_Phi * a.im[lane]);
        rows[FLOATS + lane] = (voices->f[lane] < 0 ? -gain : gain) *
                              (of_a.im[lane] + change->log_gain * a.im[lane] - of_Phi * a.re[lane]);
    }
}

HOT_KERNEL void gradient_at(const neighbourhood *runs, const shared_voices *voices, double t,
                            double gain, double *block) {
    const whitening *filter = &runs->centre.ear.lisa->filter;
    const centre_instant centre = centre_at(&runs->centre, t);
    const pose_floats pose = pose_rounded(&centre.now.pose, 1);
    const double interval = (double)voices->centre.interval;
    const double whole_gain = gain * centre.now.fade * runs->centre.source.scale * filter->unit;
    slow_change changes[KERRNIT_PARAMETERS];
    for (size_t i = 0; i < runs->count; i++)
        changes[i] = change_along(&runs->along[i], &runs->centre, &centre);
    for (size_t index = 0; index < voices->centre.groups; index++) {
        const voice_group *group = &voices->centre.group[index];
        const group_instant own =
            group_at(filter, &centre.now, &pose, group, (float)(centre.state.place - interval));
        for (size_t i = 0; i < runs->count; i++) {
            const difference *along = &runs->along[i];
            const slow_change *change = &changes[i];
            voice_floats of_amplitudes =
                voices_plus((voice_floats){0}, (float)change->slide, own.slope);
            for (int j = 0; j < along->count; j++) {
                const voice_floats other = group_amplitudes(&voices->neighbour[i][j].group[index],
                                                            (float)(change->place[j] - interval));
                of_amplitudes = voices_plus(of_amplitudes, (float)along->weight[j],
                                            voices_plus(other, -1, own.amplitudes));
            }
            channel_floats response = group_response(&pose, own.f, of_amplitudes);
            if (along->parameter == KERRNIT_VARY_QS || along->parameter == KERRNIT_VARY_PHIS)
                add_sky(along, change, &centre.now.pose, &own, &response);
            const floats of_f = harmonics_dot(&group->index, triple_rounded(change->state.f));
            const channel_floats of_a = channels_plus(
                channels_plus((channel_floats){0}, own.filter, response), of_f, own.per_hertz);
            double *rows = block + i * gradient_rows(voices) + gradient_row(index * FLOATS);
            write_rows(change, &own, own.a.A, of_a.A, whole_gain, rows);
            write_rows(change, &own, own.a.E, of_a.E, whole_gain, rows + (size_t)2 * FLOATS);
        }
    }
}
