/* A source's inspiral, as it is heard at a reference's points. */
#include "online/inference/near.h"

typedef struct {
    kerrnit_model model; /* with the source applied */
    double time_unit;
    kerrnit_inspiral *run;
    double *times; /* in M */
    kerrnit_state *states;
} tracker;

static kerrnit_status follow(const kerrnit_near *near, const kerrnit_source *source, tracker *self,
                             source_track *track, kerrnit_source_outcome *outcome,
                             kerrnit_error *error) {
    const observation *seen = &near->likelihood->seen;
    const size_t count = near->segments * PANEL_POINTS;
    trajectory path;
    TRY(kerrnit_source_apply(source, heard_run_length(seen->lisa, seen->duration), &self->model,
                             &self->time_unit, error));
    TRY(kerrnit_inspiral_open(&self->model.inspiral, &self->run, error));
    TRY(trajectory_open(self->run, &path, error));
    const double end = trajectory_time_after(&path, path.steps);
    const antenna ear = antenna_towards(seen->lisa, source->qS, source->phiS);
    track->scale = self->model.waveform.scale;
    track->psi = self->model.waveform.psi;
    track->end = end * self->time_unit;
    for (size_t i = 0; i < count; i++) {
        const double t =
            point_time(near, &near->segment[i / PANEL_POINTS], (int)(i % PANEL_POINTS));
        track->point[i].pose = antenna_at(&ear, t);
        self->times[i] = fmin(fmax(track->point[i].pose.tau / self->time_unit, 0), end);
    }
    TRY(trajectory_states(&path, count, self->times, self->states, error));
    for (size_t i = 0; i < count; i++) {
        const kerrnit_state *state = &self->states[i];
        track_point *point = &track->point[i];
        const double hertz = point->pose.doppler / (2 * M_PI * self->time_unit);
        const double beyond = point->pose.tau / self->time_unit - self->times[i];
        const ruler_mark mark = mark_of_state(state);
        point->Phi = triple_plus(mark.Phi, beyond, mark.omega);
        point->f = triple_times(hertz, mark.omega);
        point->setting = setting_of(self->model.waveform.theta,
                                    (kerrnit_orbit){path.a, state->p, state->e, state->x});
    }
    if (outcome) {
        outcome_of_run(outcome, &path, self->time_unit);
        if (outcome->stop == KERRNIT_STOP_T_END)
            outcome->t_last = seen->duration;
        const double last = fmin(antenna_arrival_time(&ear, track->end), seen->duration);
        outcome->samples = last >= 0 ? (size_t)(last / seen->dt + 1e-9) + 1 : 0;
    }
    return KERRNIT_OK;
}

kerrnit_status track_source(const kerrnit_near *self, const kerrnit_source *source,
                            source_track *track, kerrnit_source_outcome *outcome,
                            kerrnit_error *error) {
    const size_t count = self->segments * PANEL_POINTS;
    *track = (source_track){.point = malloc(count * sizeof *track->point)};
    tracker work = {.model = self->model,
                    .times = malloc(count * sizeof *work.times),
                    .states = malloc(count * sizeof *work.states)};
    const kerrnit_status status = track->point && work.times && work.states
                                      ? follow(self, source, &work, track, outcome, error)
                                      : out_of_memory(error);
    kerrnit_inspiral_close(work.run);
    free(work.times);
    free(work.states);
    return status;
}

/* U turns by exp(2 i psi) and V the other way, which is a turn of each arm's zeta. */
hearing track_hearing(const kerrnit_near *self, const source_track *track, size_t segment, int j) {
    const observation *seen = &self->likelihood->seen;
    const track_point *point = &track->point[segment * PANEL_POINTS + (size_t)j];
    const double complex turn = cexp(2 * I * (track->psi - self->reference.psi));
    antenna_pose pose = point->pose;
    for (int arm = 0; arm < 3; arm++)
        pose.zeta[arm] *= turn;
    const double fade = pose.tau > 0 ? lisa_fade(seen->lisa, track->end, pose.tau) : 0;
    return hearing_at(seen->filter, &pose, point->f, fade * track->scale * seen->filter->unit);
}
