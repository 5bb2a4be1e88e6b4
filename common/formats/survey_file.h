/* The file format of surveys, which docs/survey.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_SURVEY_FILE_H
#define KERRNIT_COMMON_FORMATS_SURVEY_FILE_H

#include "common/grid/chebyshev.h"

typedef enum {
    SURVEY_FLUXES,
    SURVEY_REDSHIFT,
    SURVEY_SPIN_FLUXES,
    SURVEY_QUANTITIES
} survey_quantity;
extern const char *const survey_quantity_names[SURVEY_QUANTITIES];

enum { SURVEY_BLOCKS_LIMIT = 64, BLOCK_VALUES = 11 };

/* A box of orbits, with Lobatto nodes. */
typedef struct {
    node_grid grid;
    double tolerance;
    union {
        double seconds; /* about the most that one redshift may take; 0 for no limit */
        double rings;   /* 1 if the fluxes are fitted with the ripples of the hole's ringing */
    };
} survey_block;

/* It holds only doubles, in a file's order. */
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

/* A file and a config give a block as a row of numbers. This refuses one that is no box of orbits,
   or has too many nodes. */
kerrnit_status survey_block_of_row(const double row[BLOCK_VALUES], survey_quantity quantity,
                                   survey_block *block, kerrnit_error *error);
void survey_block_to_row(const survey_block *block, double row[BLOCK_VALUES]);

/* Writes to `path`, which messages call `name`. */
kerrnit_status survey_write(const char *path, const char *name, const survey *self,
                            kerrnit_error *error);

#endif
