/* The interface behind which every kind of waveform stands. A kind reads a trajectory, and embeds
   a `waves` as the first member of its own struct. */
#ifndef KERRNIT_ONLINE_WAVEFORM_WAVES_H
#define KERRNIT_ONLINE_WAVEFORM_WAVES_H

#include "online/voices/chorus.h"
#include "online/voices/sink.h"

typedef struct waves waves;

typedef struct {
    size_t size; /* of the kind's struct, which starts as zeros but for the waves' first members */
    kerrnit_status (*open)(waves *self, kerrnit_error *error);

    /* Gives h_plus - i h_cross, in units of mu / D. The times of an unfinished run follow it, also
       from call to call. *done starts at 0, and stays under the count if the run ends first. */
    kerrnit_status (*give)(waves *self, sample_range range, size_t *done, kerrnit_error *error);

    void (*close)(waves *self); /* or NULL. It follows a failure to open too */
} wave_methods;

/* The Teukolsky waves of a finished run and of any other, and the quadrupole formula's of either.
 */
extern const wave_methods averaged_wave_methods, osculating_wave_methods, quadrupole_wave_methods;

struct waves {
    const wave_methods *methods;
    const trajectory *path;
    const kerrnit_waveform_parameters *view;
    double step; /* even sample i is at t = i step */
    stop_poll stop;

    double highest_frequency; /* angular, that carries power in the run so far */
    const chorus *voices;     /* or NULL */
    double mode_error;        /* see warn_of_weak_modes */
    const char *warning;      /* or NULL, or empty */
};

/* A sample that only rounding puts past t_end still belongs to the run. */
static inline double sample_time(const waves *self, size_t sample) {
    const double time = (double)(long long)sample * self->step, t_end = self->path->t_end;
    return fabs(time - t_end) <= 4e-16 * fabs(time) ? t_end : time;
}

/* Writes at most `limit` of a range's times, after the first `done`, and returns their number. */
static inline size_t next_times(const waves *self, sample_range range, size_t done, size_t limit,
                                double *t) {
    const size_t count = range.count - done < limit ? range.count - done : limit;
    for (size_t i = 0; i < count; i++)
        t[i] = range.times ? range.times[done + i] : sample_time(self, range.first + done + i);
    return count;
}

/* Below its band, LISA's noise falls as the cube of the frequency, so it magnifies a sum's errors
   at higher frequencies than the waves'. This is the ratio of the band's foot, at 3 mHz, to the
   waves' highest frequency. Where M is not known, it is taken as 20 s. */
static inline double band_over_waves(const waves *self, double highest) {
    const double foot = 2 * M_PI * 3e-3 * (self->view->time_unit > 0 ? self->view->time_unit : 20);
    return fmin(foot, M_PI / fabs(self->step)) / highest;
}

/* Above these ratios a sum needs the accuracy's slow_samples, and then no seams at all.
   tests/validation/test_waveforms.py checks them. */
#define SLOW_WAVES 3.0
#define SLOWEST_WAVES 20.0

#endif
