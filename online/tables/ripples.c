#include "online/tables/ripples.h"

/* Past the box, the values on its face fade out over this share of its length. */
static const double fade_length = 0.1;

/* Moves the view to the box's nearest point on one axis, and returns the share that is left. */
static inline double enter_box(spline_view *view, const spline_grid *box, int axis, double s) {
    const axis_span span = spline_span(box, axis);
    const double inside = fmin(fmax(s, span.from), span.to);
    const double left = 1 - fabs(s - inside) / (fade_length * (span.to - span.from));
    if (left <= 0)
        return 0;
    spline_view_move(view, box, axis, inside);
    return left * left * (3 - 2 * left);
}

void ripple_view_bind(ripple_view *self, const cube_store *store, orbit_place at) {
    const spline_grid *box = &store->header.ripples;
    self->share =
        box->cells[AXIS_A] ? enter_box(&self->view, box, AXIS_A, spline_variable(at, AXIS_A)) : 0;
    if (self->share != 0)
        spline_view_move(&self->view, box, AXIS_X, at.x);
}

HOT_KERNEL kerrnit_status ripples_add(ripple_view *self, const cube_store *store, double u,
                                      double e, double values[RIPPLE_VALUES],
                                      kerrnit_error *error) {
    const spline_grid *box = &store->header.ripples;
    const double share = self->share * enter_box(&self->view, box, AXIS_Y, u) *
                         enter_box(&self->view, box, AXIS_E, e);
    if (share == 0)
        return KERRNIT_OK;
    const double *ripples;
    TRY(cube_find(store, RIPPLE_LAYER, 0, &ripples, error));
    spline_add(box, &self->view, ripples, RIPPLE_VALUES, share, values);
    return KERRNIT_OK;
}
