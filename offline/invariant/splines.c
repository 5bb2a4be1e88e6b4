#include "offline/invariant/splines.h"

#include "common/formats/invariant_file.h"

static void fit_layer(const invariant_header *header, const double *sheets, size_t values,
                      double *layer) {
    const size_t spins = invariant_spins(header),
                 sites = invariant_sheet_size(header) / SITE_VALUES;
    for (size_t site = 0; site < sites; site++)
        for (size_t spin = 0; spin < spins; spin++)
            memcpy(layer + (site * spins + spin) * values,
                   sheets + (spin * sites + site) * SITE_VALUES, values * sizeof *layer);
    spline_interpolate(&header->main, values, layer);
}

HOT_KERNEL static void evaluate(const spline_grid *spline, const double *layer, orbit_place at,
                                double values[MAIN_VALUES]) {
    spline_view view = {0};
    for (int axis = 0; axis < AXES; axis++)
        spline_view_move(&view, spline, axis, spline_variable(at, axis));
    memset(values, 0, MAIN_VALUES * sizeof *values);
    spline_add(spline, &view, layer, MAIN_VALUES, 1, values);
}

static void fit_ripples(const invariant_builder *self, const double *main, double *ripples) {
    const spline_grid *box = &self->header.ripples;
    for (size_t node = 0; node < grid_size(&box->grid); node++) {
        const orbit_place at = spline_site_place(box, node);
        double exact[RIPPLE_VALUES], smooth[MAIN_VALUES];
        invariant_builder_drift(self, at, exact);
        evaluate(&self->header.main, main, at, smooth);
        for (size_t i = 0; i < RIPPLE_VALUES; i++)
            ripples[node * RIPPLE_VALUES + i] = exact[i] - smooth[layer_slot(RIPPLE_LAYER, i)];
    }
    spline_interpolate(box, RIPPLE_VALUES, ripples);
}

/* The frequencies, and F1_u where the survey's own jumps are small. The places are multiples of
   irrational steps, which spread evenly. */
static kerrnit_status spot_check(invariant_builder *self, const double *main,
                                 kerrnit_error *error) {
    static const double steps[AXES] = {[AXIS_Y] = 0.8191725133961645,
                                       [AXIS_E] = 0.6710436067037893,
                                       [AXIS_A] = 0.5497004779019703};
    const double smooth_e = 0.3;
    invariant_header *header = &self->header;
    header->interpolation_error = 0;
    for (int spot = 1; spot <= 200; spot++) {
        double coordinates[AXES], exact[SITE_VALUES], found[MAIN_VALUES];
        for (int axis = 0; axis < AXES; axis++)
            coordinates[axis] = 2 * fmod(spot * steps[axis], 1) - 1;
        const orbit_place at = grid_place(&header->main.grid, coordinates);
        if (box_entered(&header->boxes, BOX_LEFT_OUT, at, 0))
            continue;
        TRY(invariant_builder_site(self, at, exact, error));
        evaluate(&header->main, main, at, found);
        for (size_t i = 0; i < layers[RIPPLE_LAYER].first + (at.e < smooth_e); i++)
            header->interpolation_error =
                fmax(header->interpolation_error, fabs(found[i] / exact[i] - 1));
    }
    return KERRNIT_OK;
}

kerrnit_status invariant_splines_write(invariant_builder *self, const double *sheets,
                                       const char *path, const char *name, kerrnit_error *error) {
    const invariant_header *header = &self->header;
    const size_t size =
        invariant_sheet_size(header) * invariant_spins(header) + layer_size(header, RIPPLE_LAYER);
    double *fitted[LAYER_COUNT] = {malloc(size * sizeof(double))};
    if (!*fitted)
        return out_of_memory(error);
    for (layer_kind layer = 0; layer < RIPPLE_LAYER; sheets += layers[layer++].values) {
        fit_layer(header, sheets, layers[layer].values, fitted[layer]);
        fitted[layer + 1] = fitted[layer] + layer_size(header, layer);
    }
    if (layer_size(header, RIPPLE_LAYER) > 0)
        fit_ripples(self, fitted[MAIN_LAYER], fitted[RIPPLE_LAYER]);
    kerrnit_status status = spot_check(self, fitted[MAIN_LAYER], error);
    if (status == KERRNIT_OK)
        status = invariant_file_write(path, name, header, fitted, error);
    free(*fitted);
    return status;
}
