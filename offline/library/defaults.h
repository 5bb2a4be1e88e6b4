/* The solver's default tolerances, for the library and the program alike. */
#ifndef KERRNIT_OFFLINE_LIBRARY_DEFAULTS_H
#define KERRNIT_OFFLINE_LIBRARY_DEFAULTS_H

#define FLUX_TOLERANCE 1e-9
#define SPIN_FLUX_TOLERANCE 1e-4
#define AMPLITUDE_TOLERANCE 1e-9
#define REDSHIFT_TOLERANCE 1e-6
#define SELF_FORCE_TOLERANCE 1e-3

/* One of those, as an option's preset. */
#define TOLERANCE_TEXT(tolerance) TOLERANCE_SPELLING(tolerance)
#define TOLERANCE_SPELLING(tolerance) #tolerance

#endif
