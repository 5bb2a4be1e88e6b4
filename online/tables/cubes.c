#include "online/tables/cubes.h"

#include "common/formats/h5_lock.h"

kerrnit_status cube_store_open(cube_store *store, table_file *file, kerrnit_error *error) {
    TRY(invariant_file_read_header(file, &store->header, error));
    store->file = file;
    store->tiling = store->header.main.grid;
    for (grid_axis *axis = store->tiling.axes; axis < store->tiling.axes + AXES; axis++)
        axis->nodes = (axis->nodes + CUBE_EDGE - 1) / CUBE_EDGE;
    store->per_layer = grid_size(&store->tiling);
    store->count = RIPPLE_LAYER * store->per_layer + (layer_size(&store->header, RIPPLE_LAYER) > 0);
    store->cubes = calloc(store->count, sizeof *store->cubes);
    return store->cubes ? KERRNIT_OK : out_of_memory(error);
}

void cube_store_free(cube_store *store) {
    for (size_t slot = 0; store->cubes && slot < store->count; slot++)
        free(store->cubes[slot]);
    free((void *)store->cubes);
    invariant_header_free(&store->header);
}

/* A cube at the end of an axis comes packed, and is spread out from its last row backwards. */
static void spread_rows(double *cube, const int count[AXES], size_t values) {
    const size_t row = (size_t)count[AXIS_A] * values;
    for (int i = count[AXIS_Y] - 1; i >= 0; i--)
        for (int j = count[AXIS_E] - 1; j >= 0; j--)
            memmove(cube + (size_t)(i * CUBE_EDGE + j) * CUBE_EDGE * values,
                    cube + (size_t)(i * count[AXIS_E] + j) * row, row * sizeof *cube);
}

kerrnit_status cube_load(const cube_store *store, size_t slot, kerrnit_error *error) {
    HOLD_H5_LOCK;
    if (store->cubes[slot])
        return KERRNIT_OK;
    const layer_kind layer = (layer_kind)(slot / store->per_layer);
    const bool whole = layer == RIPPLE_LAYER;
    int start[AXES], count[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        start[axis] = CUBE_EDGE * grid_index(&store->tiling, axis, slot);
        const int left = layer_grid(&store->header, layer)->grid.axes[axis].nodes - start[axis];
        count[axis] = whole || left < CUBE_EDGE ? left : CUBE_EDGE;
    }
    const size_t size = whole ? layer_size(&store->header, layer)
                              : layers[layer].values * CUBE_EDGE * CUBE_EDGE * CUBE_EDGE;
    double *cube = lanes_calloc((size + MAIN_VALUES) * sizeof *cube);
    const kerrnit_status status =
        cube ? invariant_file_read(store->file, &store->header, layer, start, count, cube, error)
             : out_of_memory(error);
    if (status != KERRNIT_OK) {
        free(cube);
        return status;
    }
    if (!whole)
        spread_rows(cube, count, layers[layer].values);
    atomic_store_explicit(&store->cubes[slot], cube, memory_order_release);
    return KERRNIT_OK;
}
