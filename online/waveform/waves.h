/* The interface behind which every kind of waveform stands. A kind reads a trajectory, and embeds
   a `waves` as the first member of its own struct. */
#ifndef KERRNIT_ONLINE_WAVEFORM_WAVES_H
#define KERRNIT_ONLINE_WAVEFORM_WAVES_H

#include "common/math/lanes.h"
#include "online/voices/chorus.h"
#include "online/voices/sink.h"

enum { WAVE_BLOCK = 512 };

/* The arrays have room for whole vectors past `count`. */
typedef struct {
    size_t count;
    double t[WAVE_BLOCK + LANES], h_plus[WAVE_BLOCK + LANES], h_cross[WAVE_BLOCK + LANES];
} wave_block;

typedef struct waves waves;

/* A kind has one of `compute` and `give`. */
typedef struct {
    /* Computes h at the block's times. Those of an unfinished run follow it, also from call to
       call. It may lower the count, and the rest are then asked for again. 0 means that the run has
       ended. */
    kerrnit_status (*compute)(waves *self, wave_block *block, kerrnit_error *error);

    /* Gives h_plus - i h_cross at `times`, or if that is NULL at the even samples from `first`.
     *done is under the count if the run ends first. */
    kerrnit_status (*give)(waves *self, size_t first, size_t count, const double *times,
                           sample_sink sink, size_t *done, kerrnit_error *error);

    void (*close)(waves *self);
} wave_methods;

struct waves {
    const wave_methods *methods;
    double highest_frequency; /* angular, that carries power in the run so far */
    const chorus *voices;     /* or NULL */
    double mode_error;        /* see warn_of_weak_modes */
    const char *warning;      /* or NULL, or empty */
};

/* A sample that only rounding puts past t_end still belongs to the run. */
static inline double sample_time(const trajectory *path, double step, size_t sample) {
    const double time = (double)(long long)sample * step;
    return fabs(time - path->t_end) <= 4e-16 * fabs(time) ? path->t_end : time;
}

/* Below its band, LISA's noise falls as the cube of the frequency, so it magnifies a sum's errors
   at higher frequencies than the waves'. This is the ratio of the band's foot, at 3 mHz, to the
   waves' highest frequency. Where M is not known, it is taken as 20 s. */
static inline double band_over_waves(const kerrnit_waveform_parameters *view, double step,
                                     double highest) {
    const double foot = 2 * M_PI * 3e-3 * (view->time_unit > 0 ? view->time_unit : 20);
    return fmin(foot, M_PI / fabs(step)) / highest;
}

/* Above these ratios a sum needs the accuracy's slow_samples, and then no seams at all.
   tests/validation/test_waveforms.py checks them. */
#define SLOW_WAVES 3.0
#define SLOWEST_WAVES 20.0

/* Opens the waves of a trajectory, whose sample i is at t = i step. The trajectory, and what the
   parameters point to, must outlive them. Close them after a failure too. */
typedef kerrnit_status waves_opener(const trajectory *path,
                                    const kerrnit_waveform_parameters *parameters, double step,
                                    waves **opened, kerrnit_error *error);

/* Of a finished trajectory, and of any other. */
waves_opener averaged_waves_open, averaged_quadrupole_open;
waves_opener osculating_waves_open, worldline_quadrupole_open;

#endif
