/* Errors, units and the version. */
#ifndef KERRNIT_BASICS_H
#define KERRNIT_BASICS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KERRNIT_API __attribute__((visibility("default")))

/* G / c^3 times the Sun's mass, the sidereal year, and a gigaparsec. */
#define KERRNIT_SOLAR_MASS_SECONDS 4.9254909491978065e-6
#define KERRNIT_YEAR_SECONDS 31558149.763545595
#define KERRNIT_GIGAPARSEC_METRES 3.0856775814913674e25

/* ---- Errors ---- */

/* What a call came to. The values are also the programs' exit statuses. */
typedef enum {
    KERRNIT_OK = 0,         /* it succeeded, perhaps with warnings */
    KERRNIT_FAILED = 1,     /* the input was valid, but the work could not be done */
    KERRNIT_BAD_INPUT = 2,  /* the message names the value, the cause and the valid range */
    KERRNIT_INTERRUPTED = 3 /* stopped early on request */
} kerrnit_status;

/* A call that fails writes a message of one line here. Every function accepts NULL in its place. */
typedef struct {
    char message[512];
} kerrnit_error;

/* The library's version, such as "1.2.3". */
KERRNIT_API const char *kerrnit_version(void);

/* ---- Units and defaults ---- */

/* Reads a text such as "2e5", "1yr" or "5 s", and gives its time in M. The units are M, s, min,
   h, d, wk and yr. All but M need `mass`, the primary's in solar masses, which is otherwise NaN. */
KERRNIT_API kerrnit_status kerrnit_time_parse(const char *text, double mass, double *time,
                                              kerrnit_error *error);

/* Refuses such a text if it has no unit. Beside results in seconds, it could mean seconds or M. */
KERRNIT_API kerrnit_status kerrnit_time_require_unit(const char *text, kerrnit_error *error);

/* Refuses a `mass` that cannot be a body's in solar masses. The message calls it `name`. */
KERRNIT_API kerrnit_status kerrnit_mass_check(const char *name, double mass, kerrnit_error *error);

/* What the programs use where the user does not say how densely to sample. */
typedef struct {
    double dt;         /* between a waveform's samples, in M [1] */
    int force_samples; /* in q_r, on one orbit [16] */
} kerrnit_sampling;

/* The parameters to start from. */
KERRNIT_API kerrnit_sampling kerrnit_sampling_defaults(void);

#endif
