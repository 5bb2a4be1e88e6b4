/* The waves of an inspiral. */
#ifndef KERRNIT_WAVEFORMS_H
#define KERRNIT_WAVEFORMS_H

#include <kerrnit/inspirals.h>

/* ---- Waveforms ---- */

/* Where a waveform's amplitudes come from. All but the quadrupole formula need an equatorial run.
 */
typedef enum {
    KERRNIT_AMPLITUDES_DEFAULT, /* relativistic, or exact for modes too weak for the table */
    KERRNIT_RELATIVISTIC,       /* Teukolsky amplitudes, from a table */
    KERRNIT_EXACT,              /* the same, solved along the run, which takes seconds */
    KERRNIT_QUADRUPOLE          /* the quadrupole formula of flat space */
} kerrnit_amplitude_model;

/* How closely Teukolsky amplitudes are summed. The errors are relative to the waveform's rms. */
typedef enum {
    KERRNIT_ACCURACY_DEFAULT, /* 1e-3 */
    KERRNIT_ACCURACY_LOOSE,   /* 1e-2 */
    KERRNIT_ACCURACY_TIGHT,   /* 1e-4, and steady enough for finite differences */
    KERRNIT_ACCURACY_DIRECT   /* every voice at every sample, in doubles: a hundred times slower */
} kerrnit_accuracy;

/* The names that the programs use, such as "exact" and "tight", and NULL past the last. */
KERRNIT_API const char *kerrnit_amplitude_model_name(kerrnit_amplitude_model model);
KERRNIT_API const char *kerrnit_accuracy_name(kerrnit_accuracy accuracy);

/* Teukolsky amplitudes over a range of orbits, for relativistic waveforms. */
typedef struct kerrnit_amplitude_table kerrnit_amplitude_table;

/* Opens a table of amplitudes, or the shipped one if the path is NULL, and reads its parts as they
   are needed. Opening it once saves each waveform from doing so. Threads may share it. */
KERRNIT_API kerrnit_status kerrnit_amplitude_table_open(const char *path,
                                                        kerrnit_amplitude_table **table,
                                                        kerrnit_error *error);
KERRNIT_API void kerrnit_amplitude_table_close(kerrnit_amplitude_table *table);

/* A spherical harmonic of spin weight -2, with l >= 2 and |m| <= l. */
typedef struct {
    int l, m;
} kerrnit_mode;

/* One term A_lmkn Y_lm of the strain, without its mirror image (l, -m, -k, -n). */
typedef struct {
    int l, m, n, k;
} kerrnit_single_mode;

/* Start from kerrnit_waveform_defaults(), whose values are in brackets. */
typedef struct {
    double theta, phi; /* the direction to the observer, in radians [0, 0] */
    double psi;        /* the polarisation angle, in radians [0] */
    double scale;      /* multiplies h, which is otherwise in units of mu / D [1] */
    bool mode_22;      /* give the real and imaginary parts of the (2,2) mode instead [false] */

    const kerrnit_amplitude_table *table; /* for relativistic amplitudes [NULL: the shipped one] */

    /* Keep only these harmonics, where (l, -m) counts apart from (l, m). [none: keep all] */
    const kerrnit_mode *modes;
    size_t mode_count;

    /* Or only these terms. [none] */
    const kerrnit_single_mode *single_modes;
    size_t single_mode_count;

    kerrnit_amplitude_model amplitudes; /* where they come from [the default] */
    kerrnit_accuracy accuracy;          /* of their sum [the default] */
    int threads; /* any number gives the same bits [1; 0: one for each core] */

    /* M in seconds, which lets the default accuracy follow LISA's band. [0: not known] */
    double time_unit;
    bool seconds; /* messages give their times in seconds, which needs time_unit [false] */
} kerrnit_waveform_parameters;

/* The parameters to start from. */
KERRNIT_API kerrnit_waveform_parameters kerrnit_waveform_defaults(void);

/* mu / D, for a secondary of `mass` solar masses at `distance` Gpc. */
KERRNIT_API double kerrnit_strain_scale(double mass, double distance);

/* The gravitational waves of one run. One thread uses it at a time. */
typedef struct kerrnit_waveform kerrnit_waveform;

/* The waveform of a run that has not been read yet, at t = 0, dt, 2 dt, ... (negated in a backward
   run), up to the run's end. It advances the run, which must outlive it, as must the parameters'
   table. */
KERRNIT_API kerrnit_status kerrnit_waveform_open(kerrnit_inspiral *run,
                                                 const kerrnit_waveform_parameters *parameters,
                                                 double dt, kerrnit_waveform **waveform,
                                                 kerrnit_error *error);

/* What an open waveform will give. */
typedef struct {
    kerrnit_amplitude_model amplitudes; /* with the default resolved */
    size_t samples; /* in all; 0 for an osculating run, whose end is not known */
    double t_last;  /* the run's end, in M; NaN for an osculating run */
    size_t nodes;   /* orbits at which voices were found; 0 if it has no voices */
} kerrnit_waveform_info;

/* It may be asked before the first sample is read. */
KERRNIT_API kerrnit_waveform_info kerrnit_waveform_describe(const kerrnit_waveform *waveform);

/* Gives the next samples, at most `capacity`. A smaller count means that the last was given. `t`
   may be NULL. */
KERRNIT_API kerrnit_status kerrnit_waveform_read(kerrnit_waveform *waveform, size_t capacity,
                                                 double *t, double *h_plus, double *h_cross,
                                                 size_t *count, kerrnit_error *error);

/* The same as complex numbers h = h_plus - i h_cross, each a real and then an imaginary part. With
   mode_22, they are the mode itself. */
KERRNIT_API kerrnit_status kerrnit_waveform_read_complex(kerrnit_waveform *waveform,
                                                         size_t capacity, double *h, size_t *count,
                                                         kerrnit_error *error);

/* The waveform at `count` times within the run, in M, whatever dt is. An averaged run takes them in
   any order. An osculating run takes them in its own, and cannot also be read. */
KERRNIT_API kerrnit_status kerrnit_waveform_evaluate(kerrnit_waveform *waveform, size_t count,
                                                     const double *times, double *h_plus,
                                                     double *h_cross, kerrnit_error *error);

/* An averaged run's Teukolsky waves, h_plus - i h_cross, are the sum of U exp(-i Phi) + conj(V
   exp(-i Phi)) over *voices*, with Phi = m Phi_phi + k Phi_z + n Phi_r. The first of m, k and n
   that is not 0 is positive. */
typedef struct {
    int m, n, k;
    double share; /* its part of |U|^2 + |V|^2, summed over the voices and over the run's time */
} kerrnit_voice;

/* A voice at one time. */
typedef struct {
    double U_re, U_im, V_re, V_im; /* in the waveform's units */
    double Phi;                    /* in radians */
    double omega;                  /* dPhi/dt, in 1 / M; it may be negative */
} kerrnit_voice_state;

/* Lists the waveform's voices, strongest first. The list lives as long as the waveform. */
KERRNIT_API kerrnit_status kerrnit_waveform_voices(kerrnit_waveform *waveform,
                                                   const kerrnit_voice **voices, size_t *count,
                                                   kerrnit_error *error);

/* Follows `voice_count` voices, whose shares are not read, through `count` times within the run.
   Voice i at time j is states[i * count + j]. A voice too weak to be listed has U = V = 0. */
KERRNIT_API kerrnit_status kerrnit_waveform_follow(const kerrnit_waveform *waveform,
                                                   size_t voice_count, const kerrnit_voice *voices,
                                                   size_t count, const double *times,
                                                   kerrnit_voice_state *states,
                                                   kerrnit_error *error);

/* One line for each thing that the user should be told, or NULL past the last. Ask after the last
   sample: a dt that aliases the waves warns, with one that would do. The run has its own. */
KERRNIT_API const char *kerrnit_waveform_warning(const kerrnit_waveform *waveform, size_t index);
KERRNIT_API void kerrnit_waveform_close(kerrnit_waveform *waveform);

#endif
