#include "offline/nit/builder.h"

#include <stdio.h>

#include "common/io/same_file.h"
#include "common/text/words.h"
#include "common/threads/loop.h"
#include "offline/nit/second_order.h"

static const char work_name[] = "building the tables";

struct table_builder {
    table_header header;
    sheet sheets[SHEET_COUNT];
    int threads;
    spectral_analyser *analysers[THREAD_LIMIT]; /* one for each thread */
    stop_poll stop;
    second_order_force *second_order;
    generic_dual separatrix[SHEET_COUNT][GRID_AXIS_LIMIT]; /* of each column */
};

static kerrnit_status check_coverage(const kerrnit_force *force, kerrnit_domain grid,
                                     kerrnit_error *error) {
    const kerrnit_domain domain = force->info.domain;
    const double a = force->info.a, e_max = fmin(grid.e_max, domain.e_max);
    const double p_sep = fmax(orbit_separatrix((kerrnit_orbit){.a = a, .x = 1}),
                              orbit_separatrix((kerrnit_orbit){.a = a, .e = e_max, .x = 1}));
    const double y_min = fmax(domain.y_min, sqrt(p_sep / domain.p_max));
    if (grid.y_min >= y_min && grid.y_max <= domain.y_max && grid.e_max <= domain.e_max)
        return KERRNIT_OK;
    return bad_input(error,
                     "the grid (y from %g to %g, e_max = %g) is outside the force's domain: need "
                     "y_min >= %g, y_max <= %g and e_max <= %g",
                     grid.y_min, grid.y_max, grid.e_max, ceil(y_min * 1000 - 1e-9) / 1000,
                     domain.y_max, domain.e_max);
}

static kerrnit_status compute_node(const table_builder *self, int thread, sheet_kind kind,
                                   orbit_place at, generic_dual p_sep, void *values,
                                   kerrnit_error *error) {
    equatorial_orbit orbit;
    if (!equatorial_orbit_beside(p_sep, at, &orbit))
        return failure(error, "found no stable orbit at y = %.15g, e = %.15g", y_of_u(at.u), at.e);
    if (kind == TRANSFORMATION_SHEET)
        return transformation_compute(self->analysers[thread], &orbit, self->header.harmonics,
                                      values, error);
    double terms[TERM_COUNT];
    TRY(averaged_terms_compute(self->analysers[thread], &orbit, terms, error));
    if (self->second_order)
        second_order_add(self->second_order, at, terms);
    memcpy(values, terms, EQUATORIAL_TERM_COUNT * sizeof *terms);
    return KERRNIT_OK;
}

/* The corner at y_max and e_max needs the most. */
static kerrnit_status count_harmonics(table_builder *self, kerrnit_error *error) {
    table_header *header = &self->header;
    const orbit_place corner =
        grid_place(&header->grid, (double[AXES]){[AXIS_Y] = -1, [AXIS_E] = 1});
    transformation_harmonic series[HARMONIC_LIMIT];
    header->harmonics = HARMONIC_LIMIT;
    TRY(compute_node(self, 0, TRANSFORMATION_SHEET, corner, place_separatrix(corner), series,
                     error));
    double largest[2] = {0};
    for (int n = 0; n < HARMONIC_LIMIT; n++) {
        const transformation_harmonic *one = &series[n];
        const double sizes[2] = {hypot(one->Y_e_cos, one->Y_e_sin), fabs(one->delta_t_sin)};
        for (int i = 0; i < 2; i++) {
            largest[i] = fmax(largest[i], sizes[i]);
            if (sizes[i] > 1e-7 * largest[i])
                header->harmonics = n + 1;
        }
    }
    return KERRNIT_OK;
}

static kerrnit_status terms_at(table_builder *self, double row, double column,
                               double terms[EQUATORIAL_TERM_COUNT], kerrnit_error *error) {
    TRY(check_stop(&self->stop, work_name, error));
    const orbit_place at = sheet_place(&self->sheets[TERMS_SHEET], row, column);
    return compute_node(self, 0, TERMS_SHEET, at, place_separatrix(at), terms, error);
}

/* Interpolates between nodes as a reader will, and compares with the direct value. */
static kerrnit_status spot_check(table_builder *self, double row, double column,
                                 kerrnit_error *error) {
    const stencil down = even_stencil(self->sheets[TERMS_SHEET].rows, ROW_STENCIL, row);
    const stencil across = even_stencil(self->sheets[TERMS_SHEET].columns, COLUMN_STENCIL, column);
    double terms[EQUATORIAL_TERM_COUNT], interpolated[EQUATORIAL_TERM_COUNT] = {0};
    for (int i = 0; i < down.width; i++)
        for (int j = 0; j < across.width; j++) {
            TRY(terms_at(self, down.first + i, across.first + j, terms, error));
            for (int term = 0; term < EQUATORIAL_TERM_COUNT; term++)
                interpolated[term] += down.weight[i] * across.weight[j] * terms[term];
        }
    TRY(terms_at(self, row, column, terms, error));
    const int last = self->header.part == KERRNIT_CONSERVATIVE ? UPSILON_PHI : F1_P;
    for (int term = UPSILON_R; term <= last; term++)
        if (terms[term] != 0)
            self->header.interpolation_error =
                fmax(self->header.interpolation_error, fabs(interpolated[term] / terms[term] - 1));
    return KERRNIT_OK;
}

static kerrnit_status plan(table_builder *self, const kerrnit_force *force, node_grid grid,
                           kerrnit_error *error) {
    const int n_y = grid.axes[AXIS_Y].nodes, n_e = grid.axes[AXIS_E].nodes;
    table_header *header = &self->header;
    *header =
        (table_header){.grid = grid,
                       .transformation_rows = n_y < 128 ? at_most(n_y, 64) : at_most(n_y / 2, 256),
                       .transformation_columns = at_most(n_e, 48),
                       .part = force->info.part,
                       .is_self_force = force->info.is_self_force,
                       .has_second_order = self->second_order != NULL};
    snprintf(header->force, sizeof header->force, "%s", force->info.spec);
    snprintf(header->description, sizeof header->description, "%s", force->info.description);
    TRY(count_harmonics(self, error));
    for (sheet_kind kind = 0; kind < SHEET_COUNT; kind++) {
        const sheet layout = self->sheets[kind] = sheet_of(header, kind);
        for (int column = 0; column < layout.columns; column++)
            self->separatrix[kind][column] = place_separatrix(sheet_place(&layout, 0, column));
    }
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            TRY(spot_check(self, floor(i * (n_y - 2) / 2.0) + 0.5, floor(j * (n_e - 2) / 2.0) + 0.5,
                           error));
    return KERRNIT_OK;
}

kerrnit_status table_builder_open(const kerrnit_force *force,
                                  const kerrnit_tables_parameters *parameters, const char *output,
                                  table_builder **builder, kerrnit_error *error) {
    table_builder *self = *builder = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    TRY(refuse_output_onto_force(output, force, error));
    TRY(refuse_output_onto_input(output, parameters->second_order, error));
    node_grid grid = blank_grid(IN_U, IN_ITSELF);
    grid.axes[AXIS_Y] = (grid_axis){parameters->y_min, parameters->y_max, parameters->n_y, IN_U};
    grid.axes[AXIS_E] = (grid_axis){0, parameters->e_max, parameters->n_e, IN_ITSELF};
    grid.axes[AXIS_A] = fixed_axis(force->info.a);
    TRY(table_grid_check(&grid, error));
    TRY(check_coverage(force, grid_domain(&grid), error));
    self->stop =
        (stop_poll){.should_stop = parameters->should_stop, .context = parameters->context};
    TRY(threads_resolve(parameters->threads, &self->threads, error));
    for (int thread = 0; thread < self->threads; thread++)
        TRY(spectral_analyser_create(force, &self->analysers[thread], error));
    if (parameters->second_order)
        TRY(second_order_read(parameters->second_order, grid_domain(&grid), &self->second_order,
                              error));
    return plan(self, force, grid, error);
}

void table_builder_destroy(table_builder *builder) {
    if (!builder)
        return;
    for (int thread = 0; thread < builder->threads; thread++)
        spectral_analyser_destroy(builder->analysers[thread]);
    free(builder->second_order);
    free(builder);
}

const table_header *table_builder_header(const table_builder *builder) {
    return &builder->header;
}

kerrnit_status table_builder_fingerprint(table_builder *builder, char *text, size_t size,
                                         kerrnit_error *error) {
    const sheet *layout = &builder->sheets[TERMS_SHEET];
    double terms[EQUATORIAL_TERM_COUNT];
    TRY(terms_at(builder, layout->rows / 2.0, floor(layout->columns / 2.0), terms, error));
    append(text, size, "F1_p, f1_r and F2_p in the middle = %.10e, %.10e, %.10e\n", terms[F1_P],
           terms[F1_R], terms[F2_P]);
    return KERRNIT_OK;
}

typedef struct {
    const table_builder *builder;
    const sheet *layout;
    int first_row;
    double *values;
} block_work;

static kerrnit_status compute_block_node(void *context, loop_item node, kerrnit_error *error) {
    const block_work *work = context;
    const sheet *layout = work->layout;
    const int row = work->first_row + (int)node.index / layout->columns;
    const int column = (int)node.index % layout->columns;
    return compute_node(work->builder, node.thread, layout->kind, sheet_place(layout, row, column),
                        work->builder->separatrix[layout->kind][column],
                        work->values + node.index * (size_t)layout->values, error);
}

kerrnit_status table_builder_block(table_builder *builder, sheet_kind kind, size_t block,
                                   double *values, kerrnit_error *error) {
    const sheet *layout = &builder->sheets[kind];
    block_work work = {builder, layout, (int)block * layout->tile_rows, values};
    const int rows = at_most(layout->rows - work.first_row, layout->tile_rows);
    const shared_loop nodes = {work_name, (size_t)rows * (size_t)layout->columns,
                               compute_block_node, &work};
    return shared_loop_run(nodes, builder->threads, &builder->stop, error);
}
