/* An amplitude table is a set of pieces, each a file that covers a box of orbits. Where boxes
   overlap, one piece fades into the other, so the table is one smooth function of the orbit. */
#ifndef KERRNIT_ONLINE_AMPLITUDES_PIECES_H
#define KERRNIT_ONLINE_AMPLITUDES_PIECES_H

#include "online/amplitudes/series.h"

enum { PIECES_LIMIT = 32 };

typedef struct {
    char *path;
    piece_settings settings;
    double fades[AXES][2]; /* the widths over which its weight rises from each face, or 0 */
    _Atomic(piece_series *) series; /* once it has been read */
} table_piece;

struct kerrnit_amplitude_table {
    int count;
    table_piece *pieces;
};

/* Each piece's weight at the orbit. They sum to 1. An orbit outside them all is bad input. */
kerrnit_status table_weights(const kerrnit_amplitude_table *table, kerrnit_orbit orbit,
                             double *weights, kerrnit_error *error);

/* Reads the piece if no call has yet. The series lasts as long as the table. */
kerrnit_status table_series(const kerrnit_amplitude_table *table, int index,
                            const piece_series **series, kerrnit_error *error);

#endif
