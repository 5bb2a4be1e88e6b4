/* A source's inspiral without its voices, which is all that a source near another needs. */
#ifndef KERRNIT_ONLINE_INFERENCE_TRACK_H
#define KERRNIT_ONLINE_INFERENCE_TRACK_H

#include "online/detector/heard.h"
#include "online/products/gauss.h"

typedef struct {
    kerrnit_waveform_parameters view;
    antenna ear;
    double time_unit, end; /* M and the run's length, in seconds */
    trajectory path;
    kerrnit_inspiral *run; /* NULL if the path is another track's */
} source_track;

/* Follows the source for so many seconds, or to its end. If `same_run` is not NULL, the source
   differs from that one's only in how it is seen. Close it after a failure too. */
kerrnit_status track_open(const kerrnit_lisa *lisa, const kerrnit_source *source,
                          const kerrnit_model *model, double seconds, const source_track *same_run,
                          source_track *self, kerrnit_error *error);
void track_close(source_track *self);

typedef struct {
    triple Phi, f; /* the frequencies are in Hz, without the Doppler shift */
    orbit_place place;
} track_point;

/* At up to PANEL_POINTS of the source's own times, in seconds. Outside the run, the phases go on at
   its end's rates. */
kerrnit_status track_points(const source_track *self, size_t count, const double *times,
                            track_point *points, kerrnit_error *error);

/* Where it is heard at the points of a panel. */
kerrnit_status track_panel(const source_track *self, double from, double to,
                           antenna_pose poses[PANEL_POINTS], track_point points[PANEL_POINTS],
                           kerrnit_error *error);

/* The response and the noise have notches, so a panel from t must stop by the time that this gives,
   which is at most `limit`. */
double sweep_stop(const heard_source *run, const whitening *filter, double t, double limit);

#endif
