#include "offline/invariant/builder.h"

#include "common/averaging/rates.h"
#include "offline/invariant/terms.h"

_Static_assert(PN_ORDERS == LOWER_ORDERS + 1, "the tables hold every order");

/* The fluxes' fit holds this far past its last node in e. */
static const double flux_reach = 0.1;

static kerrnit_status check_covered(const invariant_builder *self, survey_quantity quantity,
                                    double e_needed, kerrnit_error *error) {
    const node_grid extent = survey_fit_extent(self->fit, quantity);
    const grid_axis a = extent.axes[AXIS_A], y = extent.axes[AXIS_Y], e = extent.axes[AXIS_E];
    const grid_axis *own = self->header.main.grid.axes;
    const char *name = survey_quantity_names[quantity];
    if (e.largest == 0)
        return bad_input(error, "the survey has no [%s]", name);
    if (own[AXIS_A].least < a.least || own[AXIS_A].largest > a.largest ||
        own[AXIS_Y].least < y.least || own[AXIS_Y].largest > y.largest ||
        e_needed > e.largest + 1e-12)
        return bad_input(error,
                         "the knots reach past the survey, whose [%s] cover a from %g to %g, y "
                         "from %g to %g and e up to %g",
                         name, a.least, a.largest, y.least, y.largest, e.largest);
    return KERRNIT_OK;
}

static bool has_seam_at(const spline_grid *spline, int axis, double s) {
    int times = 0;
    for (int i = 0; i < spline->grid.axes[axis].nodes + SPLINE_ORDER; i++)
        times += spline->knots[axis][i] == s;
    return times >= SPLINE_ORDER - 1;
}

static double last_e(const invariant_builder *self, survey_quantity quantity) {
    return survey_fit_extent(self->fit, quantity).axes[AXIS_E].largest;
}

kerrnit_status invariant_builder_prepare(invariant_builder *self, kerrnit_error *error) {
    invariant_header *header = &self->header;
    TRY(invariant_header_prepare(header, error));
    for (int axis = 0; axis < AXES && layer_size(header, RIPPLE_LAYER) > 0; axis++) {
        const grid_axis box = header->ripples.grid.axes[axis], whole = header->main.grid.axes[axis];
        if (box.least < whole.least || box.largest > whole.largest)
            return bad_input(error, "[ripples] reach past [knots]");
    }
    const orbit_box *left_out = boxes_find(&header->boxes, BOX_LEFT_OUT);
    if (left_out && !(has_seam_at(&header->main, AXIS_E, left_out->least.e) &&
                      has_seam_at(&header->main, AXIS_Y, left_out->largest.u)))
        return bad_input(
            error,
            "the corner that is left out must have a seam or an end on each of its two edges");
    TRY(check_covered(self, SURVEY_FLUXES, header->main.grid.axes[AXIS_E].largest - flux_reach,
                      error));
    TRY(check_covered(self, SURVEY_REDSHIFT, 0, error));
    TRY(check_covered(self, SURVEY_SPIN_FLUXES, 0, error));
    header->boxes.boxes[header->boxes.count++] =
        corner_box(BOX_CONTINUED, -INFINITY, INFINITY,
                   fmin(last_e(self, SURVEY_REDSHIFT), last_e(self, SURVEY_SPIN_FLUXES)));
    return KERRNIT_OK;
}

/* No run enters the corner that is left out, but a solver's trial steps do. It is filled with a
   product of the fluxes on its two edges. */
static fitted_fluxes fluxes_at(const void *context, survey_quantity quantity, orbit_place at) {
    const invariant_builder *self = context;
    const orbit_box *box = box_entered(&self->header.boxes, BOX_LEFT_OUT, at, 0);
    if (quantity != SURVEY_FLUXES || !box)
        return survey_fit_fluxes(self->fit, quantity, at);
    const double u = box->largest.u, e = box->least.e;
    const fitted_fluxes beside = survey_fit_fluxes(self->fit, quantity, at_e(at, e));
    const fitted_fluxes above = survey_fit_fluxes(self->fit, quantity, at_u(at, u));
    const fitted_fluxes tip = survey_fit_fluxes(self->fit, quantity, at_u(at_e(at, e), u));
    return (fitted_fluxes){beside.Ldot * above.Ldot / tip.Ldot,
                           beside.radial_over_e2 * above.radial_over_e2 / tip.radial_over_e2};
}

/* The caller frees the redshift's coefficients. */
static kerrnit_status inputs_at_spin(const invariant_builder *self, orbit_place at,
                                     invariant_inputs *inputs, kerrnit_error *error) {
    const box_list *boxes = &self->header.boxes;
    *inputs = (invariant_inputs){.fluxes = fluxes_at,
                                 .context = self,
                                 .e_known = boxes_find(boxes, BOX_CONTINUED)->least.e,
                                 .u_known = boxes_find(boxes, BOX_LAST_ORBITS)->largest.u};
    return chebyshev_bind(survey_fit_redshift_series(self->fit), at, &inputs->redshift)
               ? KERRNIT_OK
               : out_of_memory(error);
}

/* Writes a layer's terms, with the rates of u and over their scales. Returns what follows them. */
static double *store_terms(orbit_place at, const double given[TERM_COUNT], layer_kind layer,
                           double *values) {
    double terms[TERM_COUNT], scales[PADDED_TERM_COUNT];
    memcpy(terms, given, sizeof terms);
    terms_to_rates_of_u(place_separatrix(at), exp(at.u), at.e, terms);
    term_scales(at, scales);
    for (size_t i = 0; i < layers[layer].terms; i++) {
        const int term = spline_terms[layer_slot(layer, i)].term;
        *values++ = terms[term] / scales[term];
    }
    return values;
}

static kerrnit_status site_values(const invariant_inputs *inputs, orbit_place at,
                                  double values[SITE_VALUES], kerrnit_error *error) {
    invariant_terms terms;
    TRY(invariant_terms_at(inputs, at, &terms, error));
    const double *highest = terms.of_order[PN_ORDERS - 1];
    values = store_terms(at, highest, MAIN_LAYER, values);
    for (int order = 0; order < LOWER_ORDERS; order++) {
        for (int term = 0; term < TERM_COUNT; term++)
            terms.of_order[order][term] -= highest[term];
        values = store_terms(at, terms.of_order[order], ORDER_LAYER, values);
    }
    store_terms(at, terms.by_chi2, SPIN_LAYER, values);
    return KERRNIT_OK;
}

kerrnit_status invariant_builder_site(const invariant_builder *self, orbit_place at,
                                      double values[SITE_VALUES], kerrnit_error *error) {
    invariant_inputs inputs;
    TRY(inputs_at_spin(self, at, &inputs, error));
    const kerrnit_status status = site_values(&inputs, at, values, error);
    free(inputs.redshift.coefficients);
    return status;
}

void invariant_builder_drift(const invariant_builder *self, orbit_place at,
                             double values[RIPPLE_VALUES]) {
    double terms[TERM_COUNT];
    invariant_adiabatic_terms(at, fluxes_at(self, SURVEY_FLUXES, at), terms);
    store_terms(at, terms, RIPPLE_LAYER, values);
}

kerrnit_status invariant_builder_sheet(const invariant_builder *self, size_t spin, double *values,
                                       kerrnit_error *error) {
    const spline_grid *spline = &self->header.main;
    invariant_inputs inputs;
    TRY(inputs_at_spin(self, spline_site_place(spline, spin), &inputs, error));
    kerrnit_status status = KERRNIT_OK;
    for (size_t node = spin; status == KERRNIT_OK && node < grid_size(&spline->grid);
         node += invariant_spins(&self->header), values += SITE_VALUES)
        status = site_values(&inputs, spline_site_place(spline, node), values, error);
    free(inputs.redshift.coefficients);
    return status;
}
