/* Each option's default, as a literal, so that the programs' help can show it too. The library
   gives them out through its kerrnit_*_defaults functions. */
#ifndef KERRNIT_COMMON_DEFAULTS_H
#define KERRNIT_COMMON_DEFAULTS_H

#define DEFAULT_Y_MIN 0.2
#define DEFAULT_Y_MAX 0.998
#define DEFAULT_E_MAX 0.5
#define DEFAULT_N_Y 320
#define DEFAULT_N_E 500

/* A table whose spot checks are worse than this gets a warning. */
#define COARSE_TABLE_ERROR 1e-6

#define DEFAULT_X0 1
#define DEFAULT_ANGLE 0
#define DEFAULT_BREAKDOWN 0.5
#define DEFAULT_CONSERVATIVE_SCALE 1
#define DEFAULT_TOLERANCE 1e-10
#define DEFAULT_CHI2 0
#define DEFAULT_PN_ORDER 4

#define DEFAULT_DT 1
#define DEFAULT_FORCE_SAMPLES 16

#define DEFAULT_FLUX_TOLERANCE 1e-9
#define DEFAULT_SPIN_FLUX_TOLERANCE 1e-4
#define DEFAULT_AMPLITUDE_TOLERANCE 1e-9
#define DEFAULT_REDSHIFT_TOLERANCE 1e-6
#define DEFAULT_SELF_FORCE_TOLERANCE 1e-3

/* As text, for a field's .preset. */
#define PRESET(value) PRESET_EXPANDED(value)
#define PRESET_EXPANDED(value) #value

#endif
