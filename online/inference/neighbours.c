#include "online/inference/neighbours.h"

#include "common/geodesic/equatorial.h"

/* tests/validation/test_lisa.py calibrated these steps. The first is relative, and shrinks with
   the start's distance from the separatrix. */
#define ORBIT_STEP 5e-5
#define CHI2_STEP 0.05
#define ANGLE_STEP 1e-3

/* The solver's tightest tolerance, and the floor at which amplitudes in floats end. */
#define TIGHT_TOLERANCE 1e-13
#define LOWEST_FLOOR 1e-13

/* A run that ends within this many durations is followed to its end. Cutting it just before the
   plunge would make it differ sharply from its neighbours. */
#define NEARLY_OVER 1.1

/* Closer than this to the spin's axis, in radians, the polarisation angle has no derivative. */
#define FACE_ON 1e-5

static const struct {
    const char *name;
    size_t offset;
} fields[KERRNIT_PARAMETERS] = {
#define FIELD(name)                                                                                \
    { #name, offsetof(kerrnit_source, name) }
    FIELD(m1),   FIELD(m2), FIELD(a),    FIELD(p0),       FIELD(e0),     FIELD(dist), FIELD(qS),
    FIELD(phiS), FIELD(qK), FIELD(phiK), FIELD(Phi_phi0), FIELD(Phi_r0), FIELD(chi2)
#undef FIELD
};

const char *kerrnit_parameter_name(kerrnit_parameter parameter) {
    return (size_t)parameter < KERRNIT_PARAMETERS ? fields[parameter].name : NULL;
}

/* What all the runs share. */
typedef struct {
    const kerrnit_lisa *lisa;
    const kerrnit_source *source;
    kerrnit_model model;
    chorus_density density;
    double duration;
    bool to_the_end;
    double sin_theta; /* of the angle between the spin and the line of sight */
} run_setting;

static double step_of(const run_setting *setting, kerrnit_parameter parameter) {
    const kerrnit_source *source = setting->source;
    const double a = source->a * source->x0;
    const double step = ORBIT_STEP * (1 - equatorial_separatrix(a, source->e0).v / source->p0);
    switch (parameter) {
    case KERRNIT_VARY_M1:
        return ORBIT_STEP * source->m1;
    case KERRNIT_VARY_M2:
        return ORBIT_STEP * source->m2;
    case KERRNIT_VARY_A:
        return step * sqrt(1 - a);
    case KERRNIT_VARY_P0:
        return step * source->p0;
    case KERRNIT_VARY_E0:
        return step;
    case KERRNIT_VARY_CHI2:
        return CHI2_STEP;
    case KERRNIT_VARY_PHI_PHI0:
    case KERRNIT_VARY_PHI_R0:
        return ANGLE_STEP;
    default:
        return ANGLE_STEP * fmin(1, 5 * setting->sin_theta);
    }
}

static kerrnit_status open_run(const run_setting *setting, const kerrnit_source *source,
                               heard_source *run, kerrnit_error *error) {
    heard_source_close(run);
    return heard_source_follow(setting->lisa, source, &setting->model, setting->duration,
                               setting->to_the_end, setting->density, run, error);
}

static kerrnit_status open_neighbour(const run_setting *setting, difference *self, int index,
                                     double step, kerrnit_error *error) {
    kerrnit_source moved = *setting->source;
    *(double *)((char *)&moved + fields[self->parameter].offset) += step;
    return open_run(setting, &moved, &self->neighbour[index], error);
}

/* Central, or else one-sided and of the same order, towards where the model goes on. */
static kerrnit_status open_neighbours(const run_setting *setting, difference *self,
                                      kerrnit_error *error) {
    const double step = step_of(setting, self->parameter);
    self->count = NEIGHBOURS;
    const kerrnit_status above = open_neighbour(setting, self, 0, step, error);
    if (above != KERRNIT_OK && above != KERRNIT_BAD_INPUT)
        return above;
    if (above == KERRNIT_OK) {
        self->weight[0] = 0.5 / step;
        self->weight[1] = -0.5 / step;
        const kerrnit_status below = open_neighbour(setting, self, 1, -step, error);
        if (below != KERRNIT_BAD_INPUT)
            return below;
    }
    const double inward = above == KERRNIT_OK ? step : -step;
    self->weight[0] = 2 / inward;
    self->weight[1] = -0.5 / inward;
    if (above != KERRNIT_OK)
        TRY(open_neighbour(setting, self, 0, inward, error));
    return open_neighbour(setting, self, 1, 2 * inward, error);
}

static kerrnit_status open_difference(const run_setting *setting, kerrnit_parameter parameter,
                                      difference *self, kerrnit_error *error) {
    const bool moves_orbit = setting->model.inspiral.initial == KERRNIT_INITIAL_OSCULATING;
    self->parameter = parameter;
    if (parameter == KERRNIT_VARY_DIST)
        self->of_log_scale = -1 / setting->source->dist;
    else if (parameter == KERRNIT_VARY_PHI_PHI0)
        self->of_Phi.phi = 1;
    else if (parameter == KERRNIT_VARY_PHI_R0 && !moves_orbit)
        self->of_Phi.r = 1;
    else if (parameter >= KERRNIT_VARY_QS && parameter <= KERRNIT_VARY_PHIK &&
             setting->sin_theta < FACE_ON)
        return bad_input(error, "the source is seen along its spin, where the polarisation angle "
                                "jumps. Tilt the spin, or fix qS, phiS, qK and phiK");
    else
        return open_neighbours(setting, self, error);
    return KERRNIT_OK;
}

/* Finds the view, and whether the run ends soon after the data do. */
static kerrnit_status survey(run_setting *setting, kerrnit_error *error) {
    kerrnit_model trial = setting->model;
    double time_unit;
    TRY(kerrnit_source_apply(setting->source,
                             NEARLY_OVER * heard_run_length(setting->lisa, setting->duration),
                             &trial, &time_unit, error));
    kerrnit_state last;
    kerrnit_inspiral_info info;
    TRY(kerrnit_inspiral_final(&trial.inspiral, &last, &info, error));
    setting->to_the_end = info.stop != KERRNIT_STOP_T_END;
    setting->sin_theta = sin(trial.waveform.theta);
    return KERRNIT_OK;
}

kerrnit_status neighbourhood_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                  const kerrnit_model *model, double duration, size_t count,
                                  const kerrnit_parameter *parameters, neighbourhood *self,
                                  kerrnit_source_outcome *outcome, kerrnit_error *error) {
    run_setting setting = {lisa, source, *model, accuracy_of(model->waveform.accuracy)->density,
                           .duration = duration};
    setting.density.floor = LOWEST_FLOOR;
    if (setting.model.inspiral.tolerance == 0)
        setting.model.inspiral.tolerance = TIGHT_TOLERANCE;
    *self = (neighbourhood){.count = count};
    TRY(survey(&setting, error));
    TRY(open_run(&setting, source, &self->centre, error));
    TRY(heard_source_check(&self->centre, 0, outcome, error));
    setting.density.nodes = self->centre.source.voices.nodes;
    for (size_t i = 0; i < count; i++) {
        const kerrnit_status status =
            open_difference(&setting, parameters[i], &self->along[i], error);
        if (status == KERRNIT_BAD_INPUT || status == KERRNIT_FAILED)
            error_add_context(error, "cannot vary %s", fields[parameters[i]].name);
        TRY(status);
    }
    return KERRNIT_OK;
}

void neighbourhood_close(neighbourhood *self) {
    heard_source_close(&self->centre);
    for (size_t i = 0; i < self->count; i++)
        for (int j = 0; j < NEIGHBOURS; j++)
            heard_source_close(&self->along[i].neighbour[j]);
}
