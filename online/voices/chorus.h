/* The voices along a finished run. They are found at a few dozen nodes, which are evenly spaced in
   a *place* that measures how much the spectrum has changed. Between the nodes, each follows the
   cubic through the nearest four. Nothing changes an open chorus, so threads may share it. */
#ifndef KERRNIT_ONLINE_VOICES_CHORUS_H
#define KERRNIT_ONLINE_VOICES_CHORUS_H

#include "common/voices/voices.h"
#include "online/voices/accuracy.h"
#include "online/voices/ruler.h"

/* Its place is 0 at the run's start, and 1 more at each node. */
typedef ruler_mark chorus_moment;

/* Of |U|^2 + |V|^2 over a node's voices: as it is, and times omega^2. */
typedef struct {
    double power, flux;
} node_totals;

typedef struct {
    size_t nodes;
    chorus_moment *node;
    kerrnit_orbit *orbit;
    voice_spectrum *spectrum; /* in units of mu / D */
    node_totals *totals;
    double end;                 /* the run's last time, which is negative in a backward run */
    double interpolation_error; /* an estimate, relative and at the worst place */
    char warning[192];          /* if that, or the table's error, is too large; or empty */
    double places_per_length;
    run_ruler *ruler;
} chorus;

/* The view gives the observer, the modes, the threads and where the amplitudes come from: the
   table, unless it asks for exact ones. The trajectory must outlive the chorus. Close it after a
   failure too. */
kerrnit_status chorus_open(const trajectory *path, const kerrnit_waveform_parameters *view,
                           chorus_density density, chorus *self, kerrnit_error *error);
void chorus_close(chorus *self);

/* As amplitude_table_spectra, from where the request's view says. */
kerrnit_status chorus_spectra(const spectra_request *request, voice_spectrum *spectra,
                              kerrnit_error *error);

/* At any time of the run, for about 0.1 us. Outside it, the phases go on at the end's frequencies.
 */
chorus_moment chorus_at(const chorus *self, double t);

/* The interval between two nodes that holds a place, from 0 to nodes - 2. */
static inline size_t chorus_interval(const chorus *self, double place) {
    const size_t whole = place > 0 ? (size_t)place : 0;
    return whole < self->nodes - 2 ? whole : self->nodes - 2;
}

/* The first of the four nodes whose cubic serves an interval. */
static inline size_t chorus_first_node(const chorus *self, size_t interval) {
    return interval == 0 ? 0 : interval + 2 < self->nodes ? interval - 1 : self->nodes - 4;
}

/* A voice's share of a node, as in spectra_request, from its power. */
static inline double voice_share(node_totals totals, double power, double omega) {
    return totals.flux > 0 ? power * (1 / totals.power + omega * omega / totals.flux) : 0;
}

/* The cubic's weights at a place, of the four nodes from the one that is returned. */
size_t chorus_weights(const chorus *self, double place, double weights[4]);

/* One voice, in doubles. */
voice chorus_voice(const chorus *self, double place, harmonic index);

#endif
