#include "offline/invariant/builder.h"

#include "common/averaging/rates.h"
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
    if (spline_size(header->axes) + spline_size(header->ripple_axes) > INVARIANT_COEFFICIENT_LIMIT)
        return bad_input(error, "the knots make more than %d coefficients",
                         INVARIANT_COEFFICIENT_LIMIT);
    for (int axis = 0; axis < SPLINE_AXES; axis++) {
        const spline_axis *box = &header->ripple_axes[axis], *whole = &header->axes[axis];
        if (box->count &&
            (spline_start(box) < spline_start(whole) || spline_end(box) > spline_end(whole)))
            return bad_input(error, "[ripples] reach past [knots]");
    }
    if (header->left_out.e > 0 && !(has_seam_at(&header->axes[ALONG_E], header->left_out.e) &&
                                    has_seam_at(&header->axes[ALONG_U], header->left_out.u)))
        return bad_input(
            error,
            "the corner that is left out must have a seam or an end on each of its two edges");
    TRY(check_covered(self, SURVEY_FLUXES, grid->e_max - flux_reach, error));
    TRY(check_covered(self, SURVEY_REDSHIFT, 0, error));
    TRY(check_covered(self, SURVEY_SPIN_FLUXES, 0, error));
    header->continued =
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
                                 .e_known = self->header.continued.e,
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

void invariant_builder_drift(const invariant_builder *self, survey_orbit orbit,
                             double values[RIPPLE_VALUES]) {
    double terms[TERM_COUNT];
    invariant_adiabatic_terms(orbit, fluxes_at(self, SURVEY_FLUXES, orbit), terms);
    to_stored_form(orbit, equatorial_separatrix(orbit.a, orbit.e), terms);
    memcpy(values, terms + F1_U, RIPPLE_VALUES * sizeof *values);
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
