/* The file format of surveys, which docs/survey.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_SURVEY_FILE_H
#define KERRNIT_COMMON_FORMATS_SURVEY_FILE_H

#include "common/error.h"

typedef enum {
    SURVEY_FLUXES,
    SURVEY_REDSHIFT,
    SURVEY_SPIN_FLUXES,
    SURVEY_QUANTITIES
} survey_quantity;
extern const char *const survey_quantity_names[SURVEY_QUANTITIES];

enum { SURVEY_NODES_LIMIT = 257, SURVEY_BLOCKS_LIMIT = 64 };

/* The structs of a file hold only doubles, in its order. */
typedef struct {
    double least, largest, nodes;
} survey_axis;

/* A box of orbits, with y = sqrt(p_sep / p). */
typedef struct {
    survey_axis a, y, e;
    double tolerance;
    union {
        double seconds; /* about the most that one redshift may take; 0 for no limit */
        double rings;   /* 1 if the fluxes are fitted with the ripples of the hole's ringing */
    };
} survey_block;

typedef struct {
    double a, p, e;
    union {
        /* The errors are relative, as flux_request's with holds_totals and holds_radial. */
        struct {
            double Edot_inf, Edot_H, Ldot_inf, Ldot_H, Edot_radial, error, radial_error;
        } flux;
        /* `error` is absolute. `reached` is 1 if that is within the tolerance, and 0 if not. */
        struct {
            double U1, error, relative_error, reached, l_max, seconds;
        } redshift;
    };
} survey_record;

typedef struct {
    size_t block_count, record_count;
    survey_block *blocks;
    survey_record *records;
} survey_part;

/* All zeros is an empty survey. */
typedef struct {
    survey_part of[SURVEY_QUANTITIES];
} survey;

/* Adds the records of a file, or of every .h5 file in a folder, and the blocks that are new. Free
   the survey after a failure too. */
kerrnit_status survey_read(const char *path, survey *self, kerrnit_error *error);
void survey_free(survey *self);

/* Bad input if the output is that file, or one of that folder's. */
kerrnit_status refuse_output_onto_survey(const char *output, const char *path,
                                         kerrnit_error *error);

/* Refuses a block that is no box of orbits, or has too many nodes. */
kerrnit_status survey_block_check(survey_block block, survey_quantity quantity,
                                  kerrnit_error *error);

/* Writes to `path`, which messages call `name`. */
kerrnit_status survey_write(const char *path, const char *name, const survey *self,
                            kerrnit_error *error);

#endif
