#include "common/grid/chebyshev.h"

#include "common/math/fftw_lock.h"

orbit_place chebyshev_place(const node_grid *grid, node_rule rule, size_t number) {
    double coordinates[AXES];
    for (int axis = 0; axis < AXES; axis++)
        coordinates[axis] =
            chebyshev_node(rule, grid_index(grid, axis, number), grid->axes[axis].nodes);
    return grid_place(grid, coordinates);
}

bool chebyshev_create(chebyshev_series *self, node_grid grid, size_t count) {
    *self = (chebyshev_series){grid, count, calloc(count * grid_size(&grid), sizeof(double))};
    return self->coefficients != NULL;
}

/* Along the middle axis of values[outer][count][inner]. */
static bool cosine_transform(fftw_r2r_kind kind, int outer, int count, int inner, double *values) {
    const fftw_iodim along = {count, inner, inner};
    const fftw_iodim others[2] = {{outer, count * inner, count * inner}, {inner, 1, 1}};
    fftw_planner_lock();
    fftw_plan plan = fftw_plan_guru_r2r(1, &along, 2, others, values, values, &kind,
                                        FFTW_ESTIMATE | FFTW_UNALIGNED);
    fftw_planner_unlock();
    if (!plan)
        return false;
    fftw_execute(plan);
    fft_plan_free(plan);
    return true;
}

bool chebyshev_transform(const chebyshev_series *self, node_rule rule, int axis) {
    const int count = self->grid.axes[axis].nodes, periods = count - (rule == LOBATTO_NODES);
    const size_t inner = grid_size_from(&self->grid, axis + 1);
    const size_t outer = self->count * grid_size(&self->grid) / grid_size_from(&self->grid, axis);
    if (count == 1)
        return true;
    double *value = self->coefficients;
    if (!cosine_transform(rule == LOBATTO_NODES ? FFTW_REDFT00 : FFTW_REDFT10, (int)outer, count,
                          (int)inner, value))
        return false;
    for (size_t block = 0; block < outer; block++)
        for (int degree = 0; degree < count; degree++) {
            const double sign = degree % 2 ? -1 : 1; /* since FFTW's nodes fall */
            const double factor = sign / (degree == 0 || degree == periods ? 2 * periods : periods);
            for (size_t i = 0; i < inner; i++)
                *value++ *= factor;
        }
    return true;
}

bool chebyshev_interpolate(const chebyshev_series *self, node_rule rule) {
    for (int axis = 0; axis < AXES; axis++)
        if (!chebyshev_transform(self, rule, axis))
            return false;
    return true;
}

static bool resize_axis(chebyshev_series *self, int axis, int terms) {
    const size_t before = grid_size_from(&self->grid, axis);
    const size_t blocks = self->count * grid_size(&self->grid) / before;
    self->grid.axes[axis].nodes = terms;
    const size_t after = grid_size_from(&self->grid, axis);
    double *resized = calloc(blocks * after, sizeof *resized);
    for (size_t block = 0; resized && block < blocks; block++)
        memcpy(resized + block * after, self->coefficients + block * before,
               (before < after ? before : after) * sizeof *resized);
    free(self->coefficients);
    self->coefficients = resized;
    return resized != NULL;
}

bool chebyshev_resize(chebyshev_series *self, const int terms[AXES]) {
    for (int axis = 0; axis < AXES; axis++)
        if (terms[axis] > 0 && !resize_axis(self, axis, terms[axis]))
            return false;
    return true;
}

typedef struct {
    double along[AXES][CHEBYSHEV_LIMIT];
} chebyshev_basis;

static void find_basis(const node_grid *grid, orbit_place at, chebyshev_basis *T) {
    for (int axis = 0; axis < AXES; axis++)
        chebyshev_along(grid, axis, at, T->along[axis]);
}

/* Of the terms that one pair of degrees in y and e has. */
static double sum_over_fixed(const node_grid *grid, const chebyshev_basis *T, const double *terms) {
    const int n_a = grid->axes[AXIS_A].nodes;
    double sum = 0;
    for (int i = 0; i < grid->axes[AXIS_X].nodes; i++, terms += n_a) {
        double line = 0;
#pragma omp simd reduction(+ : line)
        for (int j = 0; j < n_a; j++)
            line += T->along[AXIS_A][j] * terms[j];
        sum += T->along[AXIS_X][i] * line;
    }
    return sum;
}

bool chebyshev_bind(const chebyshev_series *self, orbit_place at, chebyshev_series *bound) {
    node_grid plane = self->grid;
    plane.axes[AXIS_X] = fixed_axis(at.x);
    plane.axes[AXIS_A] = fixed_axis(at.a);
    if (!chebyshev_create(bound, plane, self->count))
        return false;
    chebyshev_basis T;
    find_basis(&self->grid, at, &T);
    const size_t stride = grid_size_from(&self->grid, AXIS_X);
    for (size_t i = 0; i < self->count * grid_size(&plane); i++)
        bound->coefficients[i] = sum_over_fixed(&self->grid, &T, self->coefficients + i * stride);
    return true;
}

void chebyshev_sum(const chebyshev_series *self, orbit_place at, double *sums) {
    const node_grid *grid = &self->grid;
    chebyshev_basis T;
    find_basis(grid, at, &T);
    const size_t stride = grid_size_from(grid, AXIS_X);
    const double *terms = self->coefficients;
    for (double *sum = sums; sum < sums + self->count; sum++) {
        *sum = 0;
        for (int i = 0; i < grid->axes[AXIS_Y].nodes; i++)
            for (int j = 0; j < grid->axes[AXIS_E].nodes; j++, terms += stride)
                *sum += T.along[AXIS_Y][i] * T.along[AXIS_E][j] * sum_over_fixed(grid, &T, terms);
    }
}

HOT_KERNEL dual chebyshev_slopes(const chebyshev_series *self, size_t index, plane_point at) {
    const int n_y = self->grid.axes[AXIS_Y].nodes, n_e = self->grid.axes[AXIS_E].nodes;
    double T[CHEBYSHEV_LIMIT][2], values[CHEBYSHEV_LIMIT] = {0}, slopes[CHEBYSHEV_LIMIT] = {0};
    chebyshev_taylor(at.y.v, 1, n_y, 2, *T);
    const double *terms = chebyshev_terms(self, index);
    for (int i = 0; i < n_y; i++, terms += n_e)
        for (int j = 0; j < n_e; j++) {
            values[j] += T[i][0] * terms[j];
            slopes[j] += T[i][1] * terms[j];
        }
    chebyshev_taylor(at.e.v, 1, n_e, 2, *T);
    dual sum = {0};
    for (int j = 0; j < n_e; j++)
        sum = add(sum,
                  mul(dual_chain(values[j], slopes[j], at.y), dual_chain(T[j][0], T[j][1], at.e)));
    return sum;
}
