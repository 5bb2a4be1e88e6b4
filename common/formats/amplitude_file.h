/* The file format of one piece of an amplitude table, which docs/amplitudes.md describes. */
#ifndef KERRNIT_COMMON_FORMATS_AMPLITUDE_FILE_H
#define KERRNIT_COMMON_FORMATS_AMPLITUDE_FILE_H

#include "common/error.h"
#include "common/tables/amplitude_layout.h"

#define AMPLITUDE_FORMAT_NAME "kerrnit amplitudes"

typedef struct {
    node_grid grid;
    double tolerance; /* of the solver */
    double quantum;   /* see piece_quantum */
} piece_settings;

typedef struct {
    piece_settings settings;
    int rows;                         /* m is under this */
    size_t starts[PIECE_M_LIMIT + 1]; /* each m's first term, and after the last m their number */
    uint32_t *places;                 /* rising within each m */
    int32_t (*values)[2];             /* real and imaginary parts, in quanta */
} piece_terms;

/* Refuses what is no box of orbits, or has too many nodes. */
kerrnit_status piece_settings_check(const piece_settings *settings, kerrnit_error *error);

/* Reads no terms, and so is quick. */
kerrnit_status amplitude_file_read_settings(const char *path, piece_settings *settings,
                                            kerrnit_error *error);

/* Free the terms after a failure too. */
kerrnit_status amplitude_file_read(const char *path, piece_terms *terms, kerrnit_error *error);
void piece_terms_free(piece_terms *terms);

/* Writes to `path`, which messages call `name`. */
kerrnit_status amplitude_file_write(const char *path, const char *name, const piece_terms *terms,
                                    kerrnit_error *error);

#endif
