/* Where a table's nodes lie, and how its values are arranged. docs/tables.md has the reasons.

   A table has two sheets of nodes. Rows are even in u = ln(p / p_sep - 1), from y_min to y_max.
   Columns are placed in xi = sqrt(e + 0.01): evenly for the terms, and on Chebyshev points for the
   transformation. */
#ifndef KERRNIT_COMMON_TABLES_LAYOUT_H
#define KERRNIT_COMMON_TABLES_LAYOUT_H

#include "common/averaging/averaged_terms.h"
#include "common/grid/axes.h"
#include "common/math/stencil.h"

enum { GRID_MINIMUM = 4, GRID_AXIS_LIMIT = 20000, GRID_POINT_LIMIT = 20000000 };
enum { ROW_STENCIL = 8, COLUMN_STENCIL = 6, TRANSFORMATION_COLUMN_LIMIT = 64 };
enum { TERM_TILE_ROWS = 8, TERM_TILE_COLUMNS = 32 };
enum { TRANSFORMATION_TILE_ROWS = 4, TRANSFORMATION_TILE_COLUMNS = 8 };

typedef enum { TERMS_SHEET, TRANSFORMATION_SHEET, SHEET_COUNT } sheet_kind;

typedef struct {
    node_grid grid;
    int transformation_rows, transformation_columns, harmonics;
    kerrnit_part part;
    bool is_self_force, has_second_order;
    double interpolation_error;
    char force[4096], description[512];
} table_header;

/* Files store, and readers load, one tile of nodes at a time. */
typedef struct {
    sheet_kind kind;
    int rows, columns, values;
    int tile_rows, tile_columns;
    double a, u_first, rows_per_u, xi_first, xi_range, e_max;
} sheet;

extern const axis_limits tile_limits[AXES];
kerrnit_status table_grid_check(const node_grid *grid, kerrnit_error *error);

static inline int at_most(int value, int limit) {
    return value < limit ? value : limit;
}

sheet sheet_of(const table_header *header, sheet_kind kind);

/* Also between nodes. */
orbit_place sheet_place(const sheet *self, double row, double column);

static inline double xi_of_e(double e) {
    return sqrt(e + 0.01);
}

static inline double sheet_row_at(const sheet *self, double u) {
    return (u - self->u_first) * self->rows_per_u;
}

/* For even columns. */
static inline double sheet_column_at(const sheet *self, double e) {
    return (xi_of_e(e) - self->xi_first) * ((self->columns - 1) / self->xi_range);
}

static inline stencil even_stencil(int count, int width, double place) {
    static const double places[STENCIL_LIMIT] = {0, 1, 2, 3, 4, 5, 6, 7};
    return count >= width ? stencil_on_integers(count, width, place)
                          : stencil_on_nodes(places, count, width, place);
}

/* The number of tiles down a sheet. A row of tiles is a block, which one rank computes. */
static inline size_t sheet_blocks(const sheet *self) {
    return (size_t)((self->rows + self->tile_rows - 1) / self->tile_rows);
}

static inline size_t sheet_block_bytes(const sheet *self) {
    return sizeof(double) * (size_t)self->tile_rows * (size_t)self->columns * (size_t)self->values;
}

#endif
