/* Sources on the sky, and the mismatch of two signals. */
#ifndef KERRNIT_SOURCES_H
#define KERRNIT_SOURCES_H

#include <kerrnit/waveforms.h>

/* ---- Sources, as FastEMRIWaveforms gives them ---- */

/* The first fourteen are the arguments of its GenerateEMRIWaveform. Angles are in radians. */
typedef struct {
    double m1, m2;     /* the redshifted masses, in solar masses */
    double a;          /* the primary's spin */
    double p0, e0;     /* at t = 0 */
    double x0;         /* 1 or -1: whether the orbit turns with the spin's direction */
    double dist;       /* the luminosity distance, in Gpc */
    double qS, phiS;   /* the source's ecliptic colatitude and longitude */
    double qK, phiK;   /* the same, of the spin's direction */
    double Phi_phi0;   /* the azimuthal phase at t = 0 */
    double Phi_theta0; /* the polar one, which has no effect */
    double Phi_r0;     /* the radial one */
    double chi2;       /* the secondary's spin along the orbit's angular momentum, from -1 to 1 */
} kerrnit_source;

/* What the user should be told of a source's numbers, counted from 0, and NULL past the last. An
   outcome has these too. */
KERRNIT_API const char *kerrnit_source_warning(const kerrnit_source *source, size_t index);

/* How a source is modelled. Start from kerrnit_model_defaults(). The source replaces the run's
   spins, start, mass ratio and t_end, and the waveform's angles and scale. The NIT method takes the
   mass m1 and the ratio m2 / m1. The adiabatic one takes m1 + m2 and the symmetric ratio, as
   FastEMRIWaveforms does. */
typedef struct {
    kerrnit_inspiral_parameters inspiral; /* for the run */
    kerrnit_waveform_parameters waveform;
    bool source_frame; /* leave out the polarisation angle and mu / D [false] */
} kerrnit_model;

/* The parameters to start from. */
KERRNIT_API kerrnit_model kerrnit_model_defaults(void);

/* Checks a source, and writes it into the model's parameters, for `duration` seconds. `time_unit`
   gets their unit of time, M, in seconds. */
KERRNIT_API kerrnit_status kerrnit_source_apply(const kerrnit_source *source, double duration,
                                                kerrnit_model *model, double *time_unit,
                                                kerrnit_error *error);

/* The number of samples dt seconds apart in T years, both ends included. */
KERRNIT_API kerrnit_status kerrnit_source_samples(double T, double dt, size_t *samples,
                                                  kerrnit_error *error);

/* The most warnings that an outcome holds. */
enum { KERRNIT_WARNING_LIMIT = 8 };

/* What a call on a source came to. */
typedef struct {
    size_t samples;                            /* that lie before the run's end */
    kerrnit_stop stop;                         /* why the run ended */
    double t_last;                             /* and when, in seconds */
    size_t warning_count;                      /* how many of the next are set */
    char warnings[KERRNIT_WARNING_LIMIT][320]; /* one line for each thing the user should be told */
} kerrnit_source_outcome;

/* FastEMRIWaveforms' GenerateEMRIWaveform: h_plus - i h_cross every dt seconds for T years, or up
   to a plunge, as a real and then an imaginary part. `h` has room for `capacity` samples, at least
   kerrnit_source_samples. With `pad`, those after a plunge are 0; without, they are not touched. A
   NULL model stands for the defaults. */
KERRNIT_API kerrnit_status kerrnit_source_waveform(const kerrnit_source *source,
                                                   const kerrnit_model *model, double T, double dt,
                                                   bool pad, size_t capacity, double *h,
                                                   kerrnit_source_outcome *outcome,
                                                   kerrnit_error *error);

/* ---- Mismatches ---- */

/* What weights the frequencies. LISA's noise is from Robson, Cornish and Liu, arXiv:1803.01944. */
typedef enum {
    KERRNIT_NOISE_FLAT,       /* all count alike */
    KERRNIT_NOISE_LISA,       /* the instrument's */
    KERRNIT_NOISE_LISA_GALAXY /* that, and four years' unresolved galactic binaries */
} kerrnit_noise;

/* "flat", "lisa" or "lisa-galaxy", and NULL past the last. */
KERRNIT_API const char *kerrnit_noise_name(kerrnit_noise noise);

/* One-sided and sky-averaged, in 1/Hz, at a frequency in Hz. */
KERRNIT_API double kerrnit_noise_density(kerrnit_noise noise, double frequency);

/* The most samples in a signal. */
enum { KERRNIT_SIGNAL_LIMIT = 100000000 };

/* `count` samples of h_plus and h_cross, at the evenly spaced times t. h_cross may be NULL. */
typedef struct {
    size_t count;
    const double *t, *h_plus, *h_cross;
} kerrnit_signal;

/* Start from kerrnit_mismatch_defaults(), whose values are in brackets. */
typedef struct {
    kerrnit_noise noise; /* what weights the frequencies [flat] */
    double time_unit;    /* of t, in seconds; LISA's noise needs it [NaN] */
    bool common_span;    /* cut both to the times they share, in place of padding [false] */

    /* Asked every few milliseconds, on the calling thread. True gives KERRNIT_INTERRUPTED. */
    bool (*should_stop)(void *context);
    void *context;
} kerrnit_mismatch_options;

/* One less the overlap of two signals. */
typedef struct {
    double mismatch;             /* the least over shifts in time and phase */
    double mismatch_unshifted;   /* of the two as they stand */
    size_t samples_a, samples_b; /* that were compared */
} kerrnit_mismatch_result;

/* The options' defaults. */
KERRNIT_API kerrnit_mismatch_options kerrnit_mismatch_defaults(void);

/* Compares two signals, which must have the same sampling. */
KERRNIT_API kerrnit_status kerrnit_mismatch(kerrnit_signal a, kerrnit_signal b,
                                            kerrnit_mismatch_options options,
                                            kerrnit_mismatch_result *result, kerrnit_error *error);

/* Opens the run and the waveform that kerrnit_source_waveform reads for T years every dt seconds,
   so that the caller can read their first `samples` in parts. Close both, after a failure too. */
KERRNIT_API kerrnit_status kerrnit_source_open(const kerrnit_source *source,
                                               const kerrnit_model *model, double T, double dt,
                                               kerrnit_inspiral **run, kerrnit_waveform **waveform,
                                               size_t *samples, kerrnit_error *error);

#endif
