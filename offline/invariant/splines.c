#include "offline/invariant/splines.h"

#include "common/formats/invariant_file.h"
#include "offline/invariant/knots.h"

static survey_orbit orbit_at(const double place[SPLINE_AXES]) {
    return survey_orbit_at_u(1 + pow(place[ALONG_SPIN], 3), place[ALONG_U], place[ALONG_E]);
}

static kerrnit_status interpolate(const spline_axis axes[SPLINE_AXES], size_t values, double *layer,
                                  kerrnit_error *error) {
    size_t outer = 1, inner = spline_size(axes) * values;
    for (const spline_axis *axis = axes; axis < axes + SPLINE_AXES; axis++) {
        inner /= (size_t)axis->count;
        TRY(knots_interpolate(axis, outer, inner, layer, error));
        outer *= (size_t)axis->count;
    }
    return KERRNIT_OK;
}

static kerrnit_status fit_layer(const invariant_header *header, const double *sheets, size_t values,
                                double *layer, kerrnit_error *error) {
    const size_t spins = (size_t)header->grid.n_a,
                 sites = invariant_sheet_size(header) / SITE_VALUES;
    for (size_t site = 0; site < sites; site++)
        for (size_t spin = 0; spin < spins; spin++)
            memcpy(layer + (site * spins + spin) * values,
                   sheets + (spin * sites + site) * SITE_VALUES, values * sizeof *layer);
    return interpolate(header->axes, values, layer, error);
}

typedef struct {
    const orbit_grid *grid;
    const double *layer;
    spline_cell *cells[SPLINE_AXES];
} main_spline;

HOT_KERNEL static void evaluate(const main_spline *self, const double place[SPLINE_AXES],
                                double values[MAIN_VALUES]) {
    double weights[SPLINE_AXES][SPLINE_ORDER], sums[MAIN_VALUES] = {0};
    int first[SPLINE_AXES];
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        const spline_cell *cell = spline_cell_at(self->cells[axis], place[axis]);
        spline_weights(cell, place[axis], weights[axis]);
        first[axis] = cell->first;
    }
    for (int i = 0; i < SPLINE_ORDER; i++)
        for (int j = 0; j < SPLINE_ORDER; j++)
            for (int k = 0; k < SPLINE_ORDER; k++) {
                const int node = ((first[ALONG_U] + i) * self->grid->n_e + first[ALONG_E] + j) *
                                     self->grid->n_a +
                                 first[ALONG_SPIN] + k;
                for (int value = 0; value < MAIN_VALUES; value++)
                    sums[value] += weights[ALONG_U][i] * weights[ALONG_E][j] *
                                   weights[ALONG_SPIN][k] * self->layer[node * MAIN_VALUES + value];
            }
    memcpy(values, sums, sizeof sums);
}

static kerrnit_status fit_ripples(const invariant_builder *self, const main_spline *spline,
                                  double *ripples, kerrnit_error *error) {
    const spline_axis *axes = self->header.ripple_axes;
    for (size_t node = 0; node < spline_size(axes); node++) {
        double place[SPLINE_AXES], exact[RIPPLE_VALUES], smooth[MAIN_VALUES];
        size_t rest = node;
        for (int axis = SPLINE_AXES - 1; axis >= 0; rest /= (size_t)axes[axis--].count)
            place[axis] = knots_site(&axes[axis], (int)(rest % (size_t)axes[axis].count));
        invariant_builder_drift(self, orbit_at(place), exact);
        evaluate(spline, place, smooth);
        for (size_t k = 0; k < RIPPLE_VALUES; k++)
            ripples[node * RIPPLE_VALUES + k] = exact[k] - smooth[F1_U + k];
    }
    return interpolate(axes, RIPPLE_VALUES, ripples, error);
}

/* The frequencies, and F1_u where the survey's own jumps are small. The places are multiples of
   irrational steps, which spread evenly. */
static kerrnit_status spot_check(invariant_builder *self, const main_spline *spline,
                                 kerrnit_error *error) {
    static const double steps[SPLINE_AXES] = {0.8191725133961645, 0.6710436067037893,
                                              0.5497004779019703};
    const double smooth_e = 0.3;
    invariant_header *header = &self->header;
    header->interpolation_error = 0;
    for (int spot = 1; spot <= 200; spot++) {
        double place[SPLINE_AXES], exact[SITE_VALUES], found[MAIN_VALUES];
        for (int axis = 0; axis < SPLINE_AXES; axis++) {
            const double start = spline_start(&header->axes[axis]);
            place[axis] =
                start + fmod(spot * steps[axis], 1) * (spline_end(&header->axes[axis]) - start);
        }
        if (corner_margin(header->left_out, place[ALONG_U], place[ALONG_E]) < 0)
            continue;
        TRY(invariant_builder_site(self, orbit_at(place), exact, error));
        evaluate(spline, place, found);
        for (int term = 0; term <= (place[ALONG_E] < smooth_e ? F1_U : UPSILON_PHI); term++)
            header->interpolation_error =
                fmax(header->interpolation_error, fabs(found[term] / exact[term] - 1));
    }
    return KERRNIT_OK;
}

static kerrnit_status refine_and_check(invariant_builder *self, const double *layer,
                                       double *ripples, kerrnit_error *error) {
    main_spline spline = {.grid = &self->header.grid, .layer = layer};
    kerrnit_status status = KERRNIT_OK;
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        if (!(spline.cells[axis] = spline_cells_of(&self->header.axes[axis])))
            status = out_of_memory(error);
    if (status == KERRNIT_OK && spline_size(self->header.ripple_axes) > 0)
        status = fit_ripples(self, &spline, ripples, error);
    if (status == KERRNIT_OK)
        status = spot_check(self, &spline, error);
    for (int axis = 0; axis < SPLINE_AXES; axis++)
        free(spline.cells[axis]);
    return status;
}

kerrnit_status invariant_splines_write(invariant_builder *self, const double *sheets,
                                       const char *path, const char *name, kerrnit_error *error) {
    const size_t size = invariant_sheet_size(&self->header) * (size_t)self->header.grid.n_a;
    double *all =
               malloc((size + spline_size(self->header.ripple_axes) * RIPPLE_VALUES) * sizeof *all),
           *layers[LAYER_COUNT];
    if (!all)
        return out_of_memory(error);
    kerrnit_status status = KERRNIT_OK;
    size_t before = 0;
    for (layer_kind kind = 0; status == KERRNIT_OK && kind < LAYER_COUNT;
         before += layer_values(kind++)) {
        layers[kind] = all + size / SITE_VALUES * before;
        status = fit_layer(&self->header, sheets + before, layer_values(kind), layers[kind], error);
    }
    if (status == KERRNIT_OK)
        status = refine_and_check(self, layers[MAIN_LAYER], all + size, error);
    if (status == KERRNIT_OK)
        status = invariant_file_write(path, name, &self->header, layers, all + size, error);
    free(all);
    return status;
}
