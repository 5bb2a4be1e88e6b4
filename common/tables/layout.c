#include "common/tables/layout.h"

kerrnit_status table_grid_check(orbit_grid grid, kerrnit_error *error) {
    if (!(grid.y_min >= 0.01 && grid.y_min + 1e-4 <= grid.y_max && grid.y_max <= 0.9999))
        return bad_input(error,
                         "y_min = %.15g and y_max = %.15g are not a range: need "
                         "0.01 <= y_min < y_max <= 0.9999, at least 1e-4 apart",
                         grid.y_min, grid.y_max);
    if (!(grid.e_max >= 0.01 && grid.e_max <= 0.9))
        return bad_input(error, "e_max = %.15g is out of range: need 0.01 <= e_max <= 0.9",
                         grid.e_max);
    if (grid.n_y < GRID_MINIMUM || grid.n_e < GRID_MINIMUM || grid.n_y > GRID_AXIS_LIMIT ||
        grid.n_e > GRID_AXIS_LIMIT || grid.n_y * grid.n_e > GRID_POINT_LIMIT)
        return bad_input(error,
                         "n_y = %d and n_e = %d are out of range: need %d to %d each, and at most "
                         "%d points",
                         grid.n_y, grid.n_e, GRID_MINIMUM, GRID_AXIS_LIMIT, GRID_POINT_LIMIT);
    return KERRNIT_OK;
}

static int at_most(int value, int limit) {
    return value < limit ? value : limit;
}

sheet sheet_of(const table_header *header, sheet_kind kind) {
    const orbit_grid grid = header->grid;
    const bool terms = kind == TERMS_SHEET;
    sheet self = {.kind = kind,
                  .rows = terms ? grid.n_y : header->transformation_rows,
                  .columns = terms ? grid.n_e : header->transformation_columns,
                  .values = terms ? EQUATORIAL_TERM_COUNT : header->harmonics * HARMONIC_VALUES,
                  .u_first = u_of_y(grid.y_min),
                  .xi_first = xi_of_e(0),
                  .xi_range = xi_of_e(grid.e_max) - xi_of_e(0),
                  .e_max = grid.e_max};
    self.tile_rows = at_most(self.rows, terms ? TERM_TILE_ROWS : TRANSFORMATION_TILE_ROWS);
    self.tile_columns =
        at_most(self.columns, terms ? TERM_TILE_COLUMNS : TRANSFORMATION_TILE_COLUMNS);
    self.rows_per_u = (self.rows - 1) / (u_of_y(grid.y_max) - self.u_first);
    return self;
}

double sheet_u(const sheet *self, double row) {
    return self->u_first + row / self->rows_per_u;
}

double sheet_e(const sheet *self, double column) {
    double fraction = column / (self->columns - 1);
    if (fraction == 1)
        return self->e_max;
    if (self->kind == TRANSFORMATION_SHEET)
        fraction = (1 - cos(M_PI * fraction)) / 2;
    const double offset = fraction * self->xi_range;
    return offset * (2 * self->xi_first + offset);
}
