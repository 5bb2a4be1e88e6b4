#include "online/tables/invariant.h"

#include "common/formats/table_file.h"

typedef struct {
    kerrnit_tables base;
    cube_store *store;
} invariant_tables;

/* A cube at the end of an axis comes packed, and is spread out from its last row backwards. */
static void spread_rows(double *cube, const int count[SPLINE_AXES], size_t values) {
    const size_t row = (size_t)count[ALONG_SPIN] * values;
    for (int i = count[ALONG_U] - 1; i >= 0; i--)
        for (int j = count[ALONG_E] - 1; j >= 0; j--)
            memmove(cube + (size_t)(i * CUBE_EDGE + j) * CUBE_EDGE * values,
                    cube + (size_t)(i * count[ALONG_E] + j) * row, row * sizeof *cube);
}

static kerrnit_status read_cube(cube_store *store, size_t slot, kerrnit_error *error) {
    int start[SPLINE_AXES], count[SPLINE_AXES];
    size_t rest = slot;
    for (int axis = SPLINE_AXES - 1; axis >= 0; rest /= store->cubes_along[axis--]) {
        start[axis] = CUBE_EDGE * (int)(rest % store->cubes_along[axis]);
        const int left = store->header.axes[axis].count - start[axis];
        count[axis] = left < CUBE_EDGE ? left : CUBE_EDGE;
    }
    const layer_kind layer = (layer_kind)rest;
    double *cube = lanes_calloc(
        (layer_values(layer) * CUBE_EDGE * CUBE_EDGE * CUBE_EDGE + MAIN_VALUES) * sizeof *cube);
    if (!cube)
        return out_of_memory(error);
    const kerrnit_status status =
        invariant_file_read(store->file, layer, start, count, cube, error);
    if (status != KERRNIT_OK) {
        free(cube);
        return status;
    }
    spread_rows(cube, count, layer_values(layer));
    atomic_store_explicit(&store->cubes[slot], cube, memory_order_release);
    return KERRNIT_OK;
}

kerrnit_status cube_load(cube_store *store, size_t slot, kerrnit_error *error) {
    pthread_mutex_lock(&store->loading);
    const kerrnit_status status = store->cubes[slot] ? KERRNIT_OK : read_cube(store, slot, error);
    pthread_mutex_unlock(&store->loading);
    return status;
}

static kerrnit_status read_ripples(cube_store *store, kerrnit_error *error) {
    double *ripples =
        malloc(spline_size(store->header.ripple_axes) * RIPPLE_VALUES * sizeof *ripples);
    const kerrnit_status status =
        ripples ? invariant_file_read_ripples(store->file, &store->header, ripples, error)
                : out_of_memory(error);
    if (status == KERRNIT_OK)
        atomic_store_explicit(&store->ripples, ripples, memory_order_release);
    else
        free(ripples);
    return status;
}

kerrnit_status ripples_load(cube_store *store, kerrnit_error *error) {
    pthread_mutex_lock(&store->loading);
    const kerrnit_status status = store->ripples ? KERRNIT_OK : read_ripples(store, error);
    pthread_mutex_unlock(&store->loading);
    return status;
}

static kerrnit_status load_all(const kerrnit_tables *base, kerrnit_error *error) {
    cube_store *store = ((const invariant_tables *)base)->store;
    for (size_t slot = 0; slot < store->cube_count; slot++)
        TRY(cube_load(store, slot, error));
    return spline_size(store->header.ripple_axes) ? ripples_load(store, error) : KERRNIT_OK;
}

static kerrnit_status bind_run(const kerrnit_tables *base, term_choice choice, term_source **source,
                               kerrnit_error *error) {
    return invariant_source_open(((const invariant_tables *)base)->store, choice, source, error);
}

static void close_store(cube_store *store) {
    invariant_file_close(store->file);
    for (size_t slot = 0; store->cubes && slot < store->cube_count; slot++)
        free(store->cubes[slot]);
    free((void *)store->cubes);
    free(store->ripples);
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        free(store->cells[axis]);
        free(store->ripple_cells[axis]);
    }
    pthread_mutex_destroy(&store->loading);
    free(store);
}

static void close_tables(kerrnit_tables *base) {
    close_store(((invariant_tables *)base)->store);
    free(base);
}

static kerrnit_status prepare_store(cube_store *store, kerrnit_error *error) {
    store->cube_count = LAYER_COUNT;
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        const spline_axis *knots = &store->header.axes[axis];
        store->cubes_along[axis] = (size_t)(knots->count + CUBE_EDGE - 1) / CUBE_EDGE;
        store->cube_count *= store->cubes_along[axis];
        if (!(store->cells[axis] = spline_cells_of(knots)))
            return out_of_memory(error);
        const spline_axis *finer = &store->header.ripple_axes[axis];
        if (finer->count && !(store->ripple_cells[axis] = spline_cells_of(finer)))
            return out_of_memory(error);
    }
    store->cubes = calloc(store->cube_count, sizeof *store->cubes);
    return store->cubes ? KERRNIT_OK : out_of_memory(error);
}

static kerrnit_tables describe(const invariant_header *header) {
    static const tables_methods methods = {
        .bind = bind_run, .load = load_all, .close = close_tables};
    return (kerrnit_tables){
        .methods = &methods,
        .info = {.force = "invariant",
                 .description = header->description,
                 .a = NAN,
                 .y_min = header->grid.y_min,
                 .y_max = header->grid.y_max,
                 .e_max = header->grid.e_max,
                 .n_y = header->grid.n_y,
                 .n_e = header->grid.n_e,
                 .part = KERRNIT_FULL,
                 .is_self_force = true,
                 .has_second_order = true,
                 .interpolation_error = header->interpolation_error,
                 .invariant = true,
                 .a_min = header->grid.a_min,
                 .a_max = header->grid.a_max,
                 .corner_e = header->left_out.e > 0 ? header->left_out.e : header->grid.e_max,
                 .corner_y =
                     header->left_out.e > 0 ? y_of_u(header->left_out.u) : header->grid.y_max},
        .grid = header->grid,
        .invariant = true,
        .left_out = header->left_out,
        .continued = {header->continued},
        .poor_redshift = header->poor_redshift,
        .poor_redshift_a = header->poor_redshift_a};
}

static kerrnit_status finish_opening(invariant_tables *self, kerrnit_error *error) {
    TRY(prepare_store(self->store, error));
    self->base = describe(&self->store->header);
    const invariant_header *header = &self->store->header;
    box_list *list = &self->base.boxes;
    if (header->left_out.e > 0)
        list->boxes[list->count++] =
            corner_box(BOX_LEFT_OUT, -INFINITY, header->left_out.u, header->left_out.e);
    list->boxes[list->count++] =
        corner_box(BOX_CONTINUED, -INFINITY, INFINITY, header->continued.e);
    if (header->poor_redshift.e > 0)
        list->boxes[list->count++] = corner_box(BOX_POOR_REDSHIFT, header->poor_redshift_a,
                                                header->poor_redshift.u, header->poor_redshift.e);
    return table_file_reads_lazily() ? KERRNIT_OK : load_all(&self->base, error);
}

kerrnit_status invariant_tables_open(const char *path, kerrnit_tables **tables,
                                     kerrnit_error *error) {
    *tables = NULL;
    invariant_tables *self = malloc(sizeof *self);
    cube_store *store = calloc(1, sizeof *store);
    if (!self || !store) {
        free(self);
        free(store);
        return out_of_memory(error);
    }
    pthread_mutex_init(&store->loading, NULL);
    self->store = store;
    kerrnit_status status = invariant_file_open(path, &store->header, &store->file, error);
    if (store->file)
        status = finish_opening(self, error);
    if (store->file && status == KERRNIT_OK)
        *tables = &self->base;
    else
        close_tables(&self->base);
    return status;
}
