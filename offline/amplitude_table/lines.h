/* The unit of work for a piece of an amplitude table: a line of orbits, at every node in y and at
   one a and e. */
#ifndef KERRNIT_OFFLINE_AMPLITUDE_TABLE_LINES_H
#define KERRNIT_OFFLINE_AMPLITUDE_TABLE_LINES_H

#include "common/formats/amplitude_file.h"
#include "offline/amplitude_table/period.h"

/* Entries in the order of node, m and l. The caller frees the bytes, after a failure too. */
typedef struct {
    size_t size;
    char *bytes;
} solved_line;

static inline size_t piece_line_count(const piece_settings *piece) {
    return grid_size_from(&piece->grid, AXIS_E);
}

/* The grid's node of a line's orbit. Checkpoints number the lines by a and then by e, and count
   each axis from its largest value. */
static inline size_t piece_line_node(const piece_settings *piece, size_t line, int orbit) {
    const size_t n_e = (size_t)piece->grid.axes[AXIS_E].nodes;
    return grid_size(&piece->grid) - 1 -
           (((size_t)orbit * n_e + line % n_e) * piece_depth(&piece->grid) + line / n_e);
}

kerrnit_status piece_line_solve(const piece_settings *piece, size_t line, solved_line *solved,
                                kerrnit_error *error);

/* Estimates, good to a factor of about two. */
typedef struct {
    double seconds, bytes;
} line_cost;

line_cost piece_line_cost(const piece_settings *piece, size_t line);

#endif
