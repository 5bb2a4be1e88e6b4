/* The spectra of geodesics, from where a view says: its table, the shipped one or the solver. */
#ifndef KERRNIT_ONLINE_VOICES_SPECTRA_H
#define KERRNIT_ONLINE_VOICES_SPECTRA_H

#include "common/voices/voices.h"

enum { WARNING_SIZE = 192, MODE_L_LIMIT = 200 };

typedef struct {
    kerrnit_waveform_parameters view; /* it may be changed between calls */
    kerrnit_amplitude_table *shipped; /* if the view needs a table, and had none */
    double floor;                     /* as in spectra_request */
    int threads;
    stop_poll stop;
} spectra_source;

/* What the view points to must outlive the source. Close it after a failure too. */
kerrnit_status spectra_open(const kerrnit_waveform_parameters *view, double floor, stop_poll stop,
                            spectra_source *self, kerrnit_error *error);
void spectra_close(spectra_source *self);

/* Refuses an orbit that the source cannot serve, and names the amplitudes that can. */
kerrnit_status spectra_check(const spectra_source *self, kerrnit_orbit orbit, kerrnit_error *error);

/* Adds to that refusal the time, in M, up to which a run is served. */
void spectra_add_limit(const spectra_source *self, double t, kerrnit_error *error);

/* Fills one empty spectrum for each orbit, which the caller frees, after a failure too. */
kerrnit_status spectra_find(spectra_source *self, size_t count, const kerrnit_orbit *orbits,
                            voice_spectrum *spectra, kerrnit_error *error);

/* Sums over a run, of each spectrum's mode_error^2 and of its power. */
typedef struct {
    double square, power;
} mode_errors;

static inline void mode_errors_add(mode_errors *self, double weight, const voice_spectrum *found,
                                   node_totals totals) {
    self->square += weight * found->mode_error * found->mode_error;
    self->power += weight * totals.power;
}

/* The amplitudes' error does not shrink with the mode, so it can swamp weak ones that are chosen.
   If so, this writes a warning, and returns their relative error. Otherwise it returns 0. */
double warn_of_weak_modes(const spectra_source *self, mode_errors errors,
                          char warning[WARNING_SIZE]);

/* A time in M, as the view's caller gives times. */
typedef struct {
    double value;
    const char *unit;
} spoken_time;

static inline spoken_time time_for(const kerrnit_waveform_parameters *view, double t) {
    return view->seconds ? (spoken_time){t * view->time_unit, "s"} : (spoken_time){t, "M"};
}

#endif
