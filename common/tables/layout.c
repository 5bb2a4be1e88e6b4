#include "common/tables/layout.h"

const axis_limits tile_limits[AXES] = {
    [AXIS_Y] = {0.01, 0.9999, 1e-4, GRID_MINIMUM, GRID_AXIS_LIMIT},
    [AXIS_E] = {0, 0.9, 0.01, GRID_MINIMUM, GRID_AXIS_LIMIT},
    EQUATORIAL_LIMITS,
    ONE_SPIN_LIMITS};

kerrnit_status table_grid_check(const node_grid *grid, kerrnit_error *error) {
    TRY(grid_check(grid, tile_limits, error));
    if (grid_size(grid) > GRID_POINT_LIMIT)
        return bad_input(error, "n_y n_e = %zu is out of range: need at most %d points",
                         grid_size(grid), GRID_POINT_LIMIT);
    return KERRNIT_OK;
}

sheet sheet_of(const table_header *header, sheet_kind kind) {
    const grid_axis y = header->grid.axes[AXIS_Y], e = header->grid.axes[AXIS_E];
    const bool terms = kind == TERMS_SHEET;
    sheet self = {.kind = kind,
                  .rows = terms ? y.nodes : header->transformation_rows,
                  .columns = terms ? e.nodes : header->transformation_columns,
                  .values = terms ? EQUATORIAL_TERM_COUNT : header->harmonics * HARMONIC_VALUES,
                  .a = header->grid.axes[AXIS_A].least,
                  .u_first = u_of_y(y.least),
                  .xi_first = xi_of_e(0),
                  .xi_range = xi_of_e(e.largest) - xi_of_e(0),
                  .e_max = e.largest};
    self.tile_rows = at_most(self.rows, terms ? TERM_TILE_ROWS : TRANSFORMATION_TILE_ROWS);
    self.tile_columns =
        at_most(self.columns, terms ? TERM_TILE_COLUMNS : TRANSFORMATION_TILE_COLUMNS);
    self.rows_per_u = (self.rows - 1) / (u_of_y(y.largest) - self.u_first);
    return self;
}

static double column_e(const sheet *self, double column) {
    double fraction = column / (self->columns - 1);
    if (fraction == 1)
        return self->e_max;
    if (self->kind == TRANSFORMATION_SHEET)
        fraction = (1 - cos(M_PI * fraction)) / 2;
    const double offset = fraction * self->xi_range;
    return offset * (2 * self->xi_first + offset);
}

orbit_place sheet_place(const sheet *self, double row, double column) {
    return (orbit_place){self->a, self->u_first + row / self->rows_per_u, column_e(self, column),
                         1};
}
