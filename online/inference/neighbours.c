#include "online/inference/neighbours.h"

/* With these steps, rounding and the stencil's own error are each about 1e-13 of a phase. The first
   is relative, and shrinks with the start's distance from the separatrix. */
#define ORBIT_STEP 2e-4
#define CHI2_STEP 0.05
#define ANGLE_STEP 1e-3

/* The solver's tightest tolerance. */
#define TIGHT_TOLERANCE 1e-13

/* A run that ends within this many durations is followed to its end. Cutting it just before the
   plunge would make it differ sharply from its neighbours. */
#define NEARLY_OVER 1.1

/* The step in time, as a part of the run and of the fade. */
#define TIME_STEP 1e-7
#define FADE_STEP 1e-5

/* On the spin's axis, psi has no derivative, and the zero of Phi_phi turns with it. A view closer
   than the first angle is tilted by the second, and its Phi_phi0 counts from a fixed direction. */
#define FACE_ON 1e-3
#define TILT 2.5e-3

static const struct {
    const char *name;
    size_t offset;
    double range;
} fields[KERRNIT_PARAMETERS] = {
#define FIELD(name, range)                                                                         \
    { #name, offsetof(kerrnit_source, name), range }
    FIELD(m1, INFINITY),
    FIELD(m2, INFINITY),
    FIELD(a, 2),
    FIELD(p0, INFINITY),
    FIELD(e0, 1),
    FIELD(dist, INFINITY),
    FIELD(qS, M_PI),
    FIELD(phiS, 2 * M_PI),
    FIELD(qK, M_PI),
    FIELD(phiK, 2 * M_PI),
    FIELD(Phi_phi0, 2 * M_PI),
    FIELD(Phi_r0, 2 * M_PI),
    FIELD(chi2, 2)
#undef FIELD
};

const char *kerrnit_parameter_name(kerrnit_parameter parameter) {
    return (size_t)parameter < KERRNIT_PARAMETERS ? fields[parameter].name : NULL;
}

double kerrnit_parameter_prior(kerrnit_parameter parameter) {
    return (size_t)parameter < KERRNIT_PARAMETERS ? fields[parameter].range / sqrt(12) : NAN;
}

static bool is_angle(kerrnit_parameter parameter) {
    return parameter >= KERRNIT_VARY_QS && parameter <= KERRNIT_VARY_PHIK;
}

static double step_of(const neighbourhood *self, kerrnit_parameter parameter) {
    const kerrnit_source *source = &self->source;
    const double y = orbit_y((kerrnit_orbit){source->a, source->p0, source->e0, source->x0});
    const double step = ORBIT_STEP * (1 - y * y);
    switch (parameter) {
    case KERRNIT_VARY_M1:
        return ORBIT_STEP * source->m1;
    case KERRNIT_VARY_M2:
        return ORBIT_STEP * source->m2;
    case KERRNIT_VARY_A:
        return step * sqrt(1 - self->centre.path.a);
    case KERRNIT_VARY_P0:
        return step * source->p0;
    case KERRNIT_VARY_E0:
        return step;
    case KERRNIT_VARY_CHI2:
        return CHI2_STEP;
    default:
        return ANGLE_STEP * (is_angle(parameter) ? sin(self->centre.view.theta) : 1);
    }
}

/* Neighbour i's weight in the slope at 0 of the polynomial through 0 and the first `count`. */
static double stencil_weight(const double *offsets, int count, int i) {
    double weight = i < count ? 1 / offsets[i] : 0;
    for (int j = 0; j < count; j++)
        weight *= j == i ? 1 : offsets[j] / (offsets[j] - offsets[i]);
    return weight;
}

/* They lie on both sides in turn, and at an edge of the model on the side where it goes on. */
static kerrnit_status open_neighbours(const neighbourhood *all, difference *self,
                                      kerrnit_error *error) {
    const double step = step_of(all, self->parameter);
    double offsets[NEIGHBOURS] = {0}, next[2] = {step, -step};
    bool is_closed[2] = {false, false};
    for (int side = 0; self->count < NEIGHBOURS; side ^= !is_closed[!side]) {
        kerrnit_source moved = all->source;
        double *value = (double *)((char *)&moved + fields[self->parameter].offset);
        const double centre = *value;
        *value += next[side];
        source_track *track = &self->neighbour[self->count];
        const kerrnit_status status =
            track_open(all->centre.ear.lisa, &moved, &all->model, all->seconds,
                       is_angle(self->parameter) ? &all->centre : NULL, track, error);
        if (status == KERRNIT_OK) {
            offsets[self->count++] = *value - centre;
            next[side] += side ? -step : step;
            continue;
        }
        track_close(track);
        if (status != KERRNIT_BAD_INPUT || is_closed[!side])
            return status;
        is_closed[side] = true;
    }
    for (int i = 0; i < NEIGHBOURS; i++) {
        self->weight[i] = stencil_weight(offsets, NEIGHBOURS, i);
        self->doubt[i] = self->weight[i] - stencil_weight(offsets, NEIGHBOURS - 1, i);
    }
    return KERRNIT_OK;
}

static kerrnit_status open_centre(neighbourhood *self, const kerrnit_lisa *lisa, double seconds,
                                  kerrnit_error *error) {
    track_close(&self->centre);
    self->seconds = seconds;
    return track_open(lisa, &self->source, &self->model, seconds, NULL, &self->centre, error);
}

static kerrnit_status tilt(neighbourhood *self, kerrnit_error *error) {
    const source_track *centre = &self->centre;
    source_track tilted;
    self->source.qK += TILT;
    TRY(track_open(centre->ear.lisa, &self->source, &self->model, 0, centre, &tilted, error));
    self->turn = copysign(1, cos(centre->view.theta));
    self->source.Phi_phi0 += self->turn * remainder(tilted.view.psi - centre->view.psi, M_PI);
    return KERRNIT_OK;
}

kerrnit_status neighbourhood_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                  const kerrnit_model *model, double seconds, size_t count,
                                  const kerrnit_parameter *parameters, neighbourhood *self,
                                  kerrnit_error *error) {
    *self = (neighbourhood){*source, *model, .count = count};
    if (model->inspiral.tolerance == 0)
        self->model.inspiral.tolerance = TIGHT_TOLERANCE;
    TRY(open_centre(self, lisa, NEARLY_OVER * seconds, error));
    if (sin(self->centre.view.theta) < FACE_ON)
        TRY(tilt(self, error));
    const bool ends = kerrnit_inspiral_describe(self->centre.run).stop != KERRNIT_STOP_T_END;
    TRY(open_centre(self, lisa, ends ? INFINITY : seconds, error));
    for (size_t i = 0; i < count; i++) {
        const kerrnit_parameter one = self->along[i].parameter = parameters[i];
        if (one == KERRNIT_VARY_DIST || one == KERRNIT_VARY_PHI_PHI0 ||
            (one == KERRNIT_VARY_PHI_R0 && model->inspiral.initial != KERRNIT_INITIAL_OSCULATING))
            continue;
        const kerrnit_status status = open_neighbours(self, &self->along[i], error);
        if (status == KERRNIT_BAD_INPUT || status == KERRNIT_FAILED)
            error_add_context(error, "cannot vary %s", fields[one].name);
        TRY(status);
    }
    return KERRNIT_OK;
}

void neighbourhood_close(neighbourhood *self) {
    for (size_t i = 0; i < self->count; i++)
        for (int j = 0; j < self->along[i].count; j++)
            track_close(&self->along[i].neighbour[j]);
    track_close(&self->centre);
}

/* The slow variables, and after them the source's time that is heard and the run's length. */
enum { HEARD_TIME = SLOW_VARIABLES, RUN_LENGTH, STATE_SIZE };
typedef double slow_state[STATE_SIZE];

/* Those of the sky, and the fade, are left out. */
static kerrnit_status state_at(const source_track *track, double t, double fraction,
                               slow_state state, kerrnit_error *error) {
    track_point at;
    TRY(track_points(track, 1, (double[]){fraction * track->end}, &at, error));
    const slow_state found = {at.Phi.phi,
                              at.Phi.z,
                              at.Phi.r,
                              at.f.phi,
                              at.f.z,
                              at.f.r,
                              log(track->view.scale),
                              track->view.psi,
                              track->view.theta,
                              at.place.a,
                              at.place.u,
                              at.place.e,
                              [HEARD_TIME] = antenna_source_time(&track->ear, t) - t,
                              track->end};
    memcpy(state, found, sizeof found);
    return KERRNIT_OK;
}

/* The centre where it is heard at one time. */
typedef struct {
    double fraction;
    slow_state state, rate; /* in the source's time */
    double fade_rate;       /* of its logarithm */
} centre_instant;

static kerrnit_status centre_at(const source_track *centre, double t, centre_instant *self,
                                kerrnit_error *error) {
    const kerrnit_lisa *lisa = centre->ear.lisa;
    const double tau = antenna_source_time(&centre->ear, t), end = centre->end;
    const double step = FADE_STEP * lisa->parameters.fade, fade = lisa_fade(lisa, end, tau);
    const double fall = lisa_fade(lisa, end, tau + step) - lisa_fade(lisa, end, tau - step);
    *self = (centre_instant){tau / end, .fade_rate = fade > 0 ? fall / (2 * step * fade) : 0};
    const double early = self->fraction - TIME_STEP, late = self->fraction + TIME_STEP;
    slow_state before;
    TRY(state_at(centre, t, self->fraction, self->state, error));
    TRY(state_at(centre, t, early, before, error));
    TRY(state_at(centre, t, late, self->rate, error));
    for (int s = 0; s < SLOW_VARIABLES; s++)
        self->rate[s] = s < SLOW_F_PHI ? 2 * M_PI * self->state[s + SLOW_F_PHI]
                                       : (self->rate[s] - before[s]) / ((late - early) * end);
    return KERRNIT_OK;
}

/* Adds a weighted change at a fixed fraction of the run to a column of slopes at a fixed time. */
static void add_change(const neighbourhood *self, const centre_instant *centre,
                       const slow_state change, double weight, size_t column, slow_slopes *slopes) {
    const double delay = change[HEARD_TIME] - centre->fraction * change[RUN_LENGTH];
    for (int s = 0; s < SLOW_VARIABLES; s++)
        slopes->of[s][column] += weight * (change[s] + delay * centre->rate[s]);
    slopes->of[SLOW_LOG_GAIN][column] +=
        weight * centre->fade_rate * (change[HEARD_TIME] - change[RUN_LENGTH]);
    slopes->of[SLOW_PHI_PHI][column] += weight * self->turn * change[SLOW_PSI];
}

kerrnit_status neighbourhood_slopes(const neighbourhood *self, double t, slow_slopes *slopes,
                                    slow_slopes *errors, kerrnit_error *error) {
    centre_instant centre;
    TRY(centre_at(&self->centre, t, &centre, error));
    *slopes = *errors = (slow_slopes){0};
    for (size_t i = 0; i < self->count; i++) {
        const difference *along = &self->along[i];
        const kerrnit_parameter parameter = along->parameter;
        slopes->of[SLOW_LOG_GAIN][i] = parameter == KERRNIT_VARY_DIST ? -1 / self->source.dist : 0;
        slopes->of[SLOW_PHI_PHI][i] = parameter == KERRNIT_VARY_PHI_PHI0;
        slopes->of[SLOW_PHI_R][i] = parameter == KERRNIT_VARY_PHI_R0 && along->count == 0;
        slopes->of[SLOW_QS][i] = parameter == KERRNIT_VARY_QS;
        slopes->of[SLOW_PHIS][i] = parameter == KERRNIT_VARY_PHIS;
        for (int j = 0; j < along->count; j++) {
            slow_state change;
            TRY(state_at(&along->neighbour[j], t, centre.fraction, change, error));
            for (int s = 0; s < STATE_SIZE; s++)
                change[s] -= centre.state[s];
            change[SLOW_PSI] = remainder(change[SLOW_PSI], M_PI);
            add_change(self, &centre, change, along->weight[j], i, slopes);
            add_change(self, &centre, change, along->doubt[j], i, errors);
        }
    }
    return KERRNIT_OK;
}
