#include "offline/invariant/builder.h"

#include "common/averaging/rates.h"
#include "common/formats/invariant_file.h"
#include "offline/invariant/knots.h"
#include "offline/invariant/terms.h"

_Static_assert(PN_ORDERS == LOWER_ORDERS + 1, "the tables hold every order");

/* The fluxes' fit holds this far past its last node in e. */
static const double flux_reach = 0.1;

static kerrnit_status check_covered(const invariant_builder *self, survey_quantity quantity,
                                    double e_needed, kerrnit_error *error) {
    const survey_block box = survey_fit_extent(self->fit, quantity);
    const orbit_grid grid = self->header.grid;
    const char *name = survey_quantity_names[quantity];
    if (box.e.largest == 0)
        return bad_input(error, "the survey has no [%s]", name);
    if (grid.a_min < box.a.least || grid.a_max > box.a.largest || grid.y_min < box.y.least ||
        grid.y_max > box.y.largest || e_needed > box.e.largest + 1e-12)
        return bad_input(error,
                         "the knots reach past the survey, whose [%s] cover a from %g to %g, y "
                         "from %g to %g and e up to %g",
                         name, box.a.least, box.a.largest, box.y.least, box.y.largest,
                         box.e.largest);
    return KERRNIT_OK;
}

static bool has_seam_at(const spline_axis *axis, double x) {
    int times = 0;
    for (int i = 0; i < axis->count + SPLINE_ORDER; i++)
        times += axis->knots[i] == x;
    return times >= SPLINE_ORDER - 1;
}

kerrnit_status invariant_builder_prepare(invariant_builder *self, kerrnit_error *error) {
    invariant_header *header = &self->header;
    orbit_grid *grid = &header->grid;
    grid->n_y = header->axes[ALONG_U].count;
    grid->n_e = header->axes[ALONG_E].count;
    grid->n_a = header->axes[ALONG_SPIN].count;
    if (grid->n_y * grid->n_e * grid->n_a > INVARIANT_COEFFICIENT_LIMIT)
        return bad_input(error,
                         "the knots make %d by %d by %d coefficients: need at most %d in all",
                         grid->n_a, grid->n_y, grid->n_e, INVARIANT_COEFFICIENT_LIMIT);
    if (header->left_out.e > 0 && !(has_seam_at(&header->axes[ALONG_E], header->left_out.e) &&
                                    has_seam_at(&header->axes[ALONG_U], header->left_out.u)))
        return bad_input(
            error,
            "the corner that is left out must have a seam or an end on each of its two edges");
    TRY(check_covered(self, SURVEY_FLUXES, grid->e_max - flux_reach, error));
    TRY(check_covered(self, SURVEY_REDSHIFT, 0, error));
    TRY(check_covered(self, SURVEY_SPIN_FLUXES, 0, error));
    header->continued[0] =
        (orbit_corner){fmin(survey_fit_extent(self->fit, SURVEY_REDSHIFT).e.largest,
                            survey_fit_extent(self->fit, SURVEY_SPIN_FLUXES).e.largest),
                       INFINITY};
    return KERRNIT_OK;
}

/* No run enters the corner that is left out, but a solver's trial steps do. It is filled with a
   product of the fluxes on its two edges. */
static fitted_fluxes fluxes_at(const void *context, survey_quantity quantity, survey_orbit at) {
    const invariant_builder *self = context;
    const orbit_corner corner = self->header.left_out;
    if (quantity != SURVEY_FLUXES || corner_margin(corner, at.u, at.e) >= 0)
        return survey_fit_fluxes(self->fit, quantity, at);
    const fitted_fluxes beside =
        survey_fit_fluxes(self->fit, quantity, survey_orbit_at_u(at.a, at.u, corner.e));
    const fitted_fluxes above =
        survey_fit_fluxes(self->fit, quantity, survey_orbit_at_u(at.a, corner.u, at.e));
    const fitted_fluxes tip =
        survey_fit_fluxes(self->fit, quantity, survey_orbit_at_u(at.a, corner.u, corner.e));
    return (fitted_fluxes){beside.Ldot * above.Ldot / tip.Ldot,
                           beside.radial_over_e2 * above.radial_over_e2 / tip.radial_over_e2};
}

/* The caller frees the redshift's coefficients. */
static kerrnit_status inputs_at_spin(const invariant_builder *self, double a,
                                     invariant_inputs *inputs, kerrnit_error *error) {
    const redshift_series series = survey_fit_redshift_series(self->fit);
    const survey_block *box = &series.box;
    const size_t size = (size_t)(box->y.nodes * box->e.nodes);
    double *slice = calloc(size, sizeof *slice), variables[AXES];
    if (!slice)
        return out_of_memory(error);
    block_variables(box, (survey_orbit){.a = a}, variables);
    double chebyshev = 1, before = variables[AXIS_A];
    for (size_t degree = 0; degree < (size_t)box->a.nodes; degree++) {
        for (size_t k = 0; k < size; k++)
            slice[k] += chebyshev * series.coefficients[degree * size + k];
        const double next = 2 * variables[AXIS_A] * chebyshev - before;
        before = chebyshev, chebyshev = next;
    }
    *inputs = (invariant_inputs){.redshift = {u_of_y(box->y.largest), u_of_y(box->y.least),
                                              box->e.largest, (int)box->y.nodes, (int)box->e.nodes,
                                              slice},
                                 .fluxes = fluxes_at,
                                 .context = self,
                                 .e_known = self->header.continued[0].e,
                                 .u_known = self->u_known};
    return KERRNIT_OK;
}

/* To the rates of u, over their scales. */
static void to_stored_form(survey_orbit at, dual p_sep, double terms[TERM_COUNT]) {
    double scales[S1_PHI + 1];
    term_scales(at.u, at.e, scales);
    terms[F1_U] = rate_of_u(terms[F1_P], terms[F1_E_OVER_E], exp(at.u), at.e, p_sep);
    terms[F2_U] = rate_of_u(terms[F2_P], terms[F2_E_OVER_E], exp(at.u), at.e, p_sep);
    for (int term = 0; term <= S1_PHI; term++)
        terms[term] /= scales[term];
}

static kerrnit_status site_values(const invariant_inputs *inputs, survey_orbit at,
                                  double values[SITE_VALUES], kerrnit_error *error) {
    invariant_terms terms;
    TRY(invariant_terms_at(inputs, at, &terms, error));
    const dual p_sep = equatorial_separatrix(at.a, at.e);
    for (int order = 0; order < PN_ORDERS; order++)
        to_stored_form(at, p_sep, terms.of_order[order]);
    to_stored_form(at, p_sep, terms.by_chi2);
    const double *highest = terms.of_order[PN_ORDERS - 1];
    memcpy(values, highest, MAIN_VALUES * sizeof *values);
    for (int k = 0; k < ORDER_VALUES; k++)
        values[MAIN_VALUES + k] = terms.of_order[k / ORDER_TERMS][F2_U + k % ORDER_TERMS] -
                                  highest[F2_U + k % ORDER_TERMS];
    memcpy(values + MAIN_VALUES + ORDER_VALUES, terms.by_chi2 + F1_R, SPIN_VALUES * sizeof *values);
    return KERRNIT_OK;
}

kerrnit_status invariant_builder_site(const invariant_builder *self, survey_orbit orbit,
                                      double values[SITE_VALUES], kerrnit_error *error) {
    invariant_inputs inputs;
    TRY(inputs_at_spin(self, orbit.a, &inputs, error));
    const kerrnit_status status = site_values(&inputs, orbit, values, error);
    free((void *)inputs.redshift.coefficients);
    return status;
}

static survey_orbit orbit_at(const double place[SPLINE_AXES]) {
    return survey_orbit_at_u(1 + pow(place[ALONG_SPIN], 3), place[ALONG_U], place[ALONG_E]);
}

kerrnit_status invariant_builder_sheet(const invariant_builder *self, size_t spin, double *values,
                                       kerrnit_error *error) {
    const spline_axis *axes = self->header.axes;
    const double a = 1 + pow(knots_site(&axes[ALONG_SPIN], (int)spin), 3);
    invariant_inputs inputs;
    TRY(inputs_at_spin(self, a, &inputs, error));
    kerrnit_status status = KERRNIT_OK;
    for (int i = 0; i < axes[ALONG_U].count; i++)
        for (int j = 0; status == KERRNIT_OK && j < axes[ALONG_E].count; j++, values += SITE_VALUES)
            status = site_values(
                &inputs,
                survey_orbit_at_u(a, knots_site(&axes[ALONG_U], i), knots_site(&axes[ALONG_E], j)),
                values, error);
    free((void *)inputs.redshift.coefficients);
    return status;
}

/* ---- From the sheets to the file ---- */

static kerrnit_status fit_layer(const invariant_header *header, const double *sheets, size_t values,
                                double *layer, kerrnit_error *error) {
    const size_t spins = (size_t)header->grid.n_a,
                 sites = invariant_sheet_size(header) / SITE_VALUES;
    for (size_t site = 0; site < sites; site++)
        for (size_t spin = 0; spin < spins; spin++)
            memcpy(layer + (site * spins + spin) * values,
                   sheets + (spin * sites + site) * SITE_VALUES, values * sizeof *layer);
    size_t outer = 1, inner = sites * spins * values;
    for (const spline_axis *axis = header->axes; axis < header->axes + SPLINE_AXES; axis++) {
        inner /= (size_t)axis->count;
        TRY(knots_interpolate(axis, outer, inner, layer, error));
        outer *= (size_t)axis->count;
    }
    return KERRNIT_OK;
}

static kerrnit_status evaluate(const invariant_header *header, const double *layer,
                               const double place[SPLINE_AXES], double values[MAIN_VALUES],
                               kerrnit_error *error) {
    double weights[SPLINE_AXES][SPLINE_ORDER];
    int first[SPLINE_AXES];
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        spline_cell *cells = spline_cells_of(&header->axes[axis]);
        if (!cells)
            return out_of_memory(error);
        const spline_cell *cell = spline_cell_at(cells, place[axis]);
        spline_weights(cell, place[axis], weights[axis]);
        first[axis] = cell->first;
        free(cells);
    }
    memset(values, 0, MAIN_VALUES * sizeof *values);
    for (int i = 0; i < SPLINE_ORDER; i++)
        for (int j = 0; j < SPLINE_ORDER; j++)
            for (int k = 0; k < SPLINE_ORDER; k++) {
                const int node = ((first[ALONG_U] + i) * header->grid.n_e + first[ALONG_E] + j) *
                                     header->grid.n_a +
                                 first[ALONG_SPIN] + k;
                for (int value = 0; value < MAIN_VALUES; value++)
                    values[value] += weights[ALONG_U][i] * weights[ALONG_E][j] *
                                     weights[ALONG_SPIN][k] * layer[node * MAIN_VALUES + value];
            }
    return KERRNIT_OK;
}

/* The frequencies, and F1_u where the survey's own jumps are small. The places are multiples of
   irrational steps, which spread evenly. */
static kerrnit_status spot_check(invariant_builder *self, const double *layer,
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
        TRY(evaluate(header, layer, place, found, error));
        for (int term = 0; term <= (place[ALONG_E] < smooth_e ? F1_U : UPSILON_PHI); term++)
            header->interpolation_error =
                fmax(header->interpolation_error, fabs(found[term] / exact[term] - 1));
    }
    return KERRNIT_OK;
}

kerrnit_status invariant_builder_write(invariant_builder *self, const double *sheets,
                                       const char *path, const char *name, kerrnit_error *error) {
    const size_t size = invariant_sheet_size(&self->header) * (size_t)self->header.grid.n_a;
    double *all = malloc(size * sizeof *all), *layers[LAYER_COUNT];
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
        status = spot_check(self, layers[MAIN_LAYER], error);
    if (status == KERRNIT_OK)
        status = invariant_file_write(path, name, &self->header, layers, error);
    free(all);
    return status;
}
