/* Groups of options that commands of both programs take. */
#ifndef KERRNIT_COMMON_CLI_SHARED_OPTIONS_H
#define KERRNIT_COMMON_CLI_SHARED_OPTIONS_H

#include "common/defaults.h"
#include "common/text/field.h"

/* -o FILE, into a `const char *`, for result_open. */
extern const field output_fields[];

/* --a, into a double. */
extern const field spin_fields[];

/* --p and --e, into a kerrnit_orbit. Its a comes from spin_fields, and its x is left alone. */
extern const field orbit_fields[];

#define FORCE_SPEC_HELP "gsf, gsf-plain, FILE.h5, plain:FILE.h5, lorenz:DIR or analytic"

/* --force and --part. */
typedef struct {
    const char *spec;
    kerrnit_part part;
} force_options;
extern const field force_fields[];

/* program_run keeps each output off the files that options name. This does so for those that a
   force has read. A NULL output is standard output; the plot and the force may be NULL too. */
kerrnit_status refuse_outputs_onto_force(const char *output, const char *plot,
                                         const kerrnit_force *force, kerrnit_error *error);

/* The same for the file or folder `path`, or if that is NULL for the one that ships as `name`. */
kerrnit_status refuse_outputs_onto_data(const char *output, const char *plot, const char *path,
                                        const char *name, kerrnit_error *error);

/* --samples, into an int, and --qr, into a double. */
extern const field sample_fields[], phase_fields[];

/* The names of kerrnit_part, for a field's .choices. */
extern const char *const part_names[];

#endif
