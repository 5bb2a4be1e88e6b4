#pragma once
#include <stdbool.h>
#include <stddef.h>

#define KERRNIT_API __attribute__((visibility("default")))

/* ---- Errors ---- */

/* What a call came to. The values are also the programs' exit statuses. */
typedef enum {
    KERRNIT_OK = 0,
    KERRNIT_FAILED = 1,     /* the input was valid, but the work could not be done */
    KERRNIT_BAD_INPUT = 2,  /* the message names the value, the cause and the valid range */
    KERRNIT_INTERRUPTED = 3 /* stopped early on request */
} kerrnit_status;

/* A call that fails writes one line here. Every function accepts NULL in its place. */
typedef struct {
    char message[512];
} kerrnit_error;

/* The library's version, such as "1.2.3". */
KERRNIT_API const char *kerrnit_version(void);

/* ---- Orbits ---- */

/* r runs from p/(1+e) to p/(1-e), and z = cos(theta) reaches sqrt(1-x^2). x < 0 is retrograde.
   The spin is signed: (-a, x) is the mirror image of (a, -x). */
typedef struct {
    double a, p, e, x;
} kerrnit_orbit;
