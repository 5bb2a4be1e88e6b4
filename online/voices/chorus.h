/* The voices along a finished run. They are found at a few dozen nodes, which are evenly spaced in
   a *place* that measures how much the spectrum has changed. Between the nodes, each follows the
   cubic through the nearest four. The run's breaks cut it into *pieces*, each with its own nodes,
   so two nodes share a break's time. Nothing changes an open chorus, so threads may share it. */
#ifndef KERRNIT_ONLINE_VOICES_CHORUS_H
#define KERRNIT_ONLINE_VOICES_CHORUS_H

#include "online/voices/accuracy.h"
#include "online/voices/ruler.h"
#include "online/voices/spectra.h"

/* Its place is 0 at the run's start, and 1 more at each node, so it jumps by 1 at a break. */
typedef ruler_mark chorus_moment;

typedef struct {
    size_t first_node, nodes;
    double places_per_length;
    run_ruler *ruler;
} chorus_piece;

typedef struct {
    size_t nodes;
    chorus_moment *node;
    kerrnit_orbit *orbit;
    voice_spectrum *spectrum; /* in units of mu / D */
    node_totals *totals;
    double end;                 /* the run's last time, which is negative in a backward run */
    double interpolation_error; /* an estimate, relative and at the worst place */
    double mode_error;          /* see warn_of_weak_modes */
    char warning[WARNING_SIZE]; /* if either is too large; or empty */
    size_t pieces;
    chorus_piece *piece;
} chorus;

/* The view gives the observer, the modes, the threads and where the amplitudes come from: the
   table, unless it asks for exact ones. The trajectory must outlive the chorus. Close it after a
   failure too. */
kerrnit_status chorus_open(const trajectory *path, const kerrnit_waveform_parameters *view,
                           chorus_density density, chorus *self, kerrnit_error *error);
void chorus_close(chorus *self);

/* At any time of the run, for about 0.1 us. Outside it, the phases go on at the end's frequencies.
 * At a break's own time, it gives the earlier side. */
chorus_moment chorus_at(const chorus *self, double t);

/* The interval between two nodes of one piece that holds a place, as the first of them. */
size_t chorus_interval(const chorus *self, double place);

/* The first of the four nodes whose cubic serves an interval. */
size_t chorus_first_node(const chorus *self, size_t interval);

/* A node's weight in a mean over the run's time, by the trapezoid rule. */
double chorus_node_weight(const chorus *self, size_t node);

/* The cubic's weights at a place, of the four nodes from the one that is returned. */
size_t chorus_weights(const chorus *self, double place, double weights[4]);

#endif
