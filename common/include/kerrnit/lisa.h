/* LISA's response and noise. */
#ifndef KERRNIT_LISA_H
#define KERRNIT_LISA_H

#include <kerrnit/sources.h>

/* ---- LISA ---- */

/* The channels of time-delay interferometry (TDI), in fractional frequency. Here and below, times
   are in seconds, frequencies in Hz and lengths in light seconds, in the barycentric ecliptic
   frame. A source starts at t = 0 at the barycentre. */
typedef enum {
    KERRNIT_CHANNEL_A, /* (Z - X) / sqrt(2) */
    KERRNIT_CHANNEL_E, /* (X - 2Y + Z) / sqrt(6) */
    KERRNIT_CHANNEL_T, /* (X + Y + Z) / sqrt(3) */
    KERRNIT_CHANNEL_X, /* Michelson's, at spacecraft 1 */
    KERRNIT_CHANNEL_Y, /* at spacecraft 2 */
    KERRNIT_CHANNEL_Z  /* at spacecraft 3 */
} kerrnit_channel;

/* "A", "E", "T", "X", "Y" or "Z", and NULL past the last. */
KERRNIT_API const char *kerrnit_channel_name(kerrnit_channel channel);

/* The levels of the instrument's noise, as lisaanalysistools names them. */
typedef enum {
    KERRNIT_INSTRUMENT_SCIRDV1,   /* the Science Requirements Document: 15 pm and 3 fm / s^2 */
    KERRNIT_INSTRUMENT_PROPOSAL,  /* 10 pm and 3 fm / s^2 */
    KERRNIT_INSTRUMENT_MRDV1,     /* 10 pm and 2.4 fm / s^2 */
    KERRNIT_INSTRUMENT_SANGRIA,   /* 7.9 pm and 2.4 fm / s^2 */
    KERRNIT_INSTRUMENT_SANGRIA_V2 /* much the same, by interferometer and backlink */
} kerrnit_instrument;

/* "scirdv1", "proposal", "mrdv1", "sangria" or "sangria_v2", and NULL past the last. */
KERRNIT_API const char *kerrnit_instrument_name(kerrnit_instrument instrument);

/* Start from kerrnit_lisa_defaults(), whose values are in brackets. The arrays are copied. */
typedef struct {
    int generation; /* of TDI: 1 or 2 [2] */
    int sign;       /* 1 for the true shift in frequency, or -1 as fastlisaresponse 1.1 [1] */

    /* A source's last seconds are multiplied by a falling sin^2. Under 100 is taken as 100. [2000]
     */
    double fade;

    /* Numerical orbits, at ascending times that are at most a week apart. [0 rows: equal arms] */
    size_t orbit_rows;
    const double *orbit_times;
    const double *positions; /* [row][spacecraft][axis] */

    /* [row][link], for the links 12, 23, 31, 13, 32 and 21. [NULL: the spacecraft's distances] */
    const double *light_times;

    kerrnit_instrument instrument; /* whose noise it has [scirdv1] */

    /* Adds the noise of the galactic binaries that are unresolved after this many years, up to 10.
       0 adds none. [NaN: 4 to the instrument's noise, and none to the user's] */
    double foreground;

    /* The user's one-sided density of A and E, in 1 / Hz, in place of the instrument's. It must be
       smooth, and reach from f_min to 25 mHz or f_max. Its ratio to the instrument's is
       interpolated, and is constant beyond its ends. [0 rows] */
    size_t noise_rows;
    const double *noise_frequencies, *noise_densities;
    bool noise_is_sensitivity; /* it is a sky-averaged sensitivity to strain instead [false] */

    /* Inner products take the band between these. It rises as sin^2 up to 2 f_min, and falls from
       f_max / 1.1. A Nyquist frequency below f_max takes its place. [1e-4, 1] */
    double f_min, f_max;

    /* They add a floor to the noise, which fills its zeros at the multiples of 30 mHz. That cuts
       notches in a signal. This is the first one's width at half its depth, in radians of 2 pi f
       times the arm's length. [0.05, which is 0.95 mHz] */
    double gap_width;

    /* They multiply both signals by a window, which rises and falls as sin^2 over this many
       seconds. [1000] */
    double ramp;
} kerrnit_lisa_parameters;

/* The parameters to start from. */
KERRNIT_API kerrnit_lisa_parameters kerrnit_lisa_defaults(void);

/* The detector. Nothing changes an open one, so threads may share it. */
typedef struct kerrnit_lisa kerrnit_lisa;

/* NULL parameters stand for the defaults. */
KERRNIT_API kerrnit_status kerrnit_lisa_open(const kerrnit_lisa_parameters *parameters,
                                             kerrnit_lisa **lisa, kerrnit_error *error);
KERRNIT_API void kerrnit_lisa_close(kerrnit_lisa *lisa);

/* What the user should be told of the parameters, counted from 0, and NULL past the last. */
KERRNIT_API const char *kerrnit_lisa_warning(const kerrnit_lisa *lisa, size_t index);

/* The number of channels. */
enum { KERRNIT_CHANNELS = 6 };

/* Where a call puts its samples. Sample k is at t = k dt. */
typedef struct {
    double *channel[KERRNIT_CHANNELS]; /* by kerrnit_channel; NULL for those that are not wanted */
    size_t capacity;                   /* of each, in samples */
} kerrnit_series;

/* A source's channels every dt seconds for T years, which is kerrnit_source_samples of each. They
   are 0 before its first waves arrive and after its end, and have no window. A NULL model stands
   for the defaults, and `outcome` may be NULL. */
KERRNIT_API kerrnit_status kerrnit_lisa_tdi(const kerrnit_lisa *lisa, const kerrnit_source *source,
                                            const kerrnit_model *model, double T, double dt,
                                            const kerrnit_series *series,
                                            kerrnit_source_outcome *outcome, kerrnit_error *error);

/* The one-sided cross-spectral densities of the noise in the channels `first` and `second`, in 1 /
   Hz, at `count` frequencies. They are those of equal arms, of the orbits' mean length, and are
   infinite at 0 Hz. */
KERRNIT_API kerrnit_status kerrnit_lisa_density(const kerrnit_lisa *lisa, kerrnit_channel first,
                                                kerrnit_channel second, size_t count,
                                                const double *frequencies, double *densities,
                                                kerrnit_error *error);

/* Adds Gaussian noise of that density to the first `samples` of each channel, which are dt seconds
   apart. It is not periodic, and holds little under f_min / 10. A seed gives a channel the same
   noise whichever others are asked for. should_stop may be NULL; true gives KERRNIT_INTERRUPTED. */
KERRNIT_API kerrnit_status kerrnit_lisa_add_noise(const kerrnit_lisa *lisa, uint64_t seed,
                                                  size_t samples, double dt,
                                                  const kerrnit_series *series,
                                                  bool (*should_stop)(void *context), void *context,
                                                  kerrnit_error *error);

/* The inner product of two signals is the integral of (F w a).(F w b) dt, where the filter F is a
   symmetric matrix over A and E. This gives one entry, in sqrt(Hz), at `count` frequencies, for
   samples dt seconds apart or for the whole band if dt is 0. With equal arms F is diagonal, and is
   sqrt(2 / S_A) away from the band's edges and the notches. */
KERRNIT_API kerrnit_status kerrnit_lisa_filter(const kerrnit_lisa *lisa, double dt,
                                               kerrnit_channel first, kerrnit_channel second,
                                               size_t count, const double *frequencies,
                                               double *filter, kerrnit_error *error);

#endif
