#include "online/inference/track.h"

/* How far Omega_phi may change in a panel, in Hz. */
#define WIDEST_SWEEP 1e-3

kerrnit_status track_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                          const kerrnit_model *model, double seconds, const source_track *same_run,
                          source_track *self, kerrnit_error *error) {
    kerrnit_model applied = *model;
    *self = (source_track){0};
    TRY(kerrnit_source_apply(source, seconds, &applied, &self->time_unit, error));
    self->view = applied.waveform;
    self->ear = antenna_towards(lisa, source->qS, source->phiS);
    if (same_run) {
        self->path = same_run->path;
    } else {
        TRY(kerrnit_inspiral_open(&applied.inspiral, &self->run, error));
        TRY(trajectory_open(self->run, &self->path, error));
    }
    self->end = trajectory_time_after(&self->path, self->path.steps) * self->time_unit;
    return KERRNIT_OK;
}

void track_close(source_track *self) {
    kerrnit_inspiral_close(self->run);
    self->run = NULL;
}

kerrnit_status track_points(const source_track *self, size_t count, const double *times,
                            track_point *points, kerrnit_error *error) {
    const double unit = self->time_unit, end = trajectory_time_after(&self->path, self->path.steps);
    double within[PANEL_POINTS];
    kerrnit_state states[PANEL_POINTS];
    for (size_t i = 0; i < count; i++)
        within[i] = fmin(fmax(times[i] / unit, 0), end);
    TRY(trajectory_states(&self->path, count, within, states, error));
    for (size_t i = 0; i < count; i++) {
        const kerrnit_state *at = &states[i];
        const ruler_mark mark = mark_of_state(at);
        points[i] =
            (track_point){triple_plus(mark.Phi, times[i] / unit - within[i], mark.omega),
                          triple_times(1 / (2 * M_PI * unit), mark.omega),
                          place_of_orbit((kerrnit_orbit){self->path.a, at->p, at->e, at->x})};
    }
    return KERRNIT_OK;
}

kerrnit_status track_panel(const source_track *self, double from, double to,
                           antenna_pose poses[PANEL_POINTS], track_point points[PANEL_POINTS],
                           kerrnit_error *error) {
    double times[PANEL_POINTS];
    for (int j = 0; j < PANEL_POINTS; j++) {
        poses[j] = antenna_at(&self->ear, panel_time(from, to, j));
        times[j] = poses[j].tau;
    }
    return track_points(self, PANEL_POINTS, times, points, error);
}

double sweep_stop(const heard_source *run, const whitening *filter, double t, double limit) {
    const double early = heard_at(run, t).f.phi, sweep = fabs(heard_at(run, limit).f.phi - early);
    return sweep > WIDEST_SWEEP && early < filter->top
               ? t + (limit - t) / ceil(sweep / WIDEST_SWEEP)
               : limit;
}
