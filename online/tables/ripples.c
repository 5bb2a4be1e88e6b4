#include "online/tables/ripples.h"

/* Past the box, the values on its face fade out over this share of its length. */
static const double fade_length = 0.1;

/* Moves x into the box, and returns the share of the ripples that is left at x. */
static double enter_box(const spline_axis *axis, double *x) {
    const double start = spline_start(axis), end = spline_end(axis),
                 inside = fmin(fmax(*x, start), end);
    const double left = fmax(0, 1 - fabs(*x - inside) / (fade_length * (end - start)));
    *x = inside;
    return left * left * (3 - 2 * left);
}

ripple_view ripple_view_at(const cube_store *store, double w) {
    const spline_axis *spins = &store->header.ripple_axes[ALONG_SPIN];
    ripple_view view = {.share = spins->count ? enter_box(spins, &w) : 0};
    if (view.share == 0)
        return view;
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        view.cells[axis] = store->ripple_cells[axis];
    view.cells[ALONG_SPIN] = spline_cell_at(view.cells[ALONG_SPIN], w);
    spline_weights(view.cells[ALONG_SPIN], w, view.spin_weights);
    return view;
}

HOT_KERNEL kerrnit_status ripples_add(cube_store *store, ripple_view *view, double u, double e,
                                      double values[RIPPLE_VALUES], kerrnit_error *error) {
    enum { LINE = SPLINE_ORDER * RIPPLE_VALUES };
    const spline_axis *axes = store->header.ripple_axes;
    const double share =
        view->share * enter_box(&axes[ALONG_U], &u) * enter_box(&axes[ALONG_E], &e);
    if (share == 0)
        return KERRNIT_OK;
    if (!atomic_load_explicit(&store->ripples, memory_order_acquire))
        TRY(ripples_load(store, error));
    const double *ripples = atomic_load_explicit(&store->ripples, memory_order_acquire);
    const spline_cell **cells = view->cells;
    double down[SPLINE_ORDER], across[SPLINE_ORDER], line[LINE];
    spline_weights(cells[ALONG_U] = spline_cell_at(cells[ALONG_U], u), u, down);
    spline_weights(cells[ALONG_E] = spline_cell_at(cells[ALONG_E], e), e, across);
    lanes sums[LINE / LANES] = {0};
    for (int i = 0; i < SPLINE_ORDER; i++)
        for (int j = 0; j < SPLINE_ORDER; j++) {
            const int node =
                ((cells[ALONG_U]->first + i) * axes[ALONG_E].count + cells[ALONG_E]->first + j) *
                    axes[ALONG_SPIN].count +
                cells[ALONG_SPIN]->first;
            for (size_t k = 0; k < LINE / LANES; k++)
                sums[k] += down[i] * across[j] *
                           lanes_load(ripples + (size_t)node * RIPPLE_VALUES + k * LANES);
        }
    memcpy(line, sums, sizeof line);
    for (int k = 0; k < LINE; k++)
        values[k % RIPPLE_VALUES] += share * view->spin_weights[k / RIPPLE_VALUES] * line[k];
    return KERRNIT_OK;
}
