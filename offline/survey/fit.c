#include "offline/survey/fit.h"

#include "offline/survey/redshift_fit.h"
#include "offline/survey/ringing.h"

enum { AXIAL, RADIAL, FLUX_SERIES };

typedef struct {
    survey_block block;
    chebyshev_series series; /* where the block rings, its coefficients are ringing_fit's */
} flux_block;

struct survey_fit {
    survey data;
    flux_block *blocks[SURVEY_QUANTITIES];
    chebyshev_series redshift;
};

/* The fluxes are fitted per radian of phi, in which they are smooth up to e = 1, and over their
   powers of p far out. Edot - Omega_phi Ldot is of order e^2, so nearly circular blocks fit that
   over e^2. It is not smooth at e = 1, so the others fit Edot. */
static bool fits_energy(const survey_block *block) {
    return block->grid.axes[AXIS_E].least >= 0.2;
}

typedef struct {
    double omega_phi, of[FLUX_SERIES];
} flux_units;

static flux_units units_at(survey_quantity quantity, kerrnit_orbit orbit) {
    kerrnit_geodesic geodesic = {.omega_phi = NAN};
    kerrnit_geodesic_solve(orbit, &geodesic, NULL);
    const double v3 = 1 / (orbit.p * sqrt(orbit.p));
    const double axial =
        geodesic.omega_phi / (orbit.p * orbit.p) * (quantity == SURVEY_SPIN_FLUXES ? v3 : 1);
    return (flux_units){geodesic.omega_phi, {axial, axial * v3}};
}

static void values_to_fit(const survey_block *block, survey_quantity quantity,
                          const survey_record *record, double values[FLUX_SERIES]) {
    const kerrnit_orbit orbit = record_orbit(record);
    const flux_units units = units_at(quantity, orbit);
    const double Ldot = record->flux.Ldot_inf + record->flux.Ldot_H,
                 radial = record->flux.Edot_radial;
    values[AXIAL] = Ldot / units.of[AXIAL];
    values[RADIAL] =
        (fits_energy(block) ? radial + units.omega_phi * Ldot : radial / (orbit.e * orbit.e)) /
        units.of[RADIAL];
}

/* Keeps at most `terms` along each axis, times `in_plane` for y and e. */
static bool cut_series(chebyshev_series *series, const int terms[AXES], int in_plane) {
    int kept[AXES];
    for (int axis = 0; axis < AXES; axis++)
        kept[axis] = (int)fmin(series->grid.axes[axis].nodes,
                               terms[axis] * (axis == AXIS_Y || axis == AXIS_E ? in_plane : 1));
    return chebyshev_resize(series, kept);
}

static bool interpolate_block(const survey_part *part, survey_quantity quantity,
                              const int terms[AXES], flux_block *self) {
    if (!chebyshev_create(&self->series, self->block.grid, FLUX_SERIES))
        return false;
    for (size_t node = 0; node < grid_size(&self->block.grid); node++) {
        double values[FLUX_SERIES];
        values_to_fit(&self->block, quantity,
                      survey_find(part, quantity, block_node(&self->block, node)), values);
        for (size_t series = 0; series < FLUX_SERIES; series++)
            chebyshev_terms(&self->series, series)[node] = values[series];
    }
    return chebyshev_interpolate(&self->series, LOBATTO_NODES) &&
           cut_series(&self->series, terms, 1);
}

/* A step outside in e counts for little, since that is the one direction in which a series is meant
   to be continued. */
static double distance_outside(const survey_block *block, orbit_place at) {
    double distance = 0;
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis range = block->grid.axes[axis];
        const double value = place_value(at, axis);
        distance += (axis == AXIS_E ? 1e-3 : 1) *
                    fmax(0, fmax(range.least - value, value - range.largest) - 1e-12);
    }
    return distance;
}

/* It takes every record in the box that is accurate enough, so other blocks can add to its nodes.
 */
static bool fit_ringing_block(const survey_part *part, survey_quantity quantity,
                              const int terms[AXES], flux_block *self) {
    orbit_place *places = calloc(part->record_count, sizeof *places);
    double(*values)[FLUX_SERIES] = calloc(part->record_count, sizeof *values);
    size_t count = 0;
    for (size_t i = 0; places && values && i < part->record_count; i++) {
        const survey_record *record = &part->records[i];
        places[count] = place_of_orbit(record_orbit(record));
        if (distance_outside(&self->block, places[count]) == 0 &&
            record->flux.error <= self->block.tolerance)
            values_to_fit(&self->block, quantity, record, values[count++]);
    }
    self->series = (chebyshev_series){self->block.grid, FLUX_SERIES, NULL};
    const bool fitted =
        places && values && ringing_fit(&self->series, terms, count, places, *values);
    free(places);
    free(values);
    return fitted;
}

static kerrnit_status check_nodes(const survey_part *part, survey_quantity quantity,
                                  kerrnit_error *error) {
    for (const survey_block *block = part->blocks; block < part->blocks + part->block_count;
         block++)
        for (size_t node = 0; node < grid_size(&block->grid); node++) {
            const orbit_place at = block_node(block, node);
            if (!survey_find(part, quantity, at))
                return bad_input(error,
                                 "it lacks the %s at a = %.10g, p = %.10g, e = %.10g; is one of "
                                 "its files missing?",
                                 survey_quantity_names[quantity], at.a, orbit_at_place(at).p, at.e);
        }
    return KERRNIT_OK;
}

node_grid survey_fit_extent(const survey_fit *fit, survey_quantity quantity) {
    const survey_part *part = &fit->data.of[quantity];
    node_grid box = part->block_count ? part->blocks->grid : blank_grid(IN_U, IN_STRETCHED_E);
    for (size_t i = 1; i < part->block_count; i++)
        for (int axis = 0; axis < AXES; axis++) {
            const grid_axis other = part->blocks[i].grid.axes[axis];
            box.axes[axis].least = fmin(box.axes[axis].least, other.least);
            box.axes[axis].largest = fmax(box.axes[axis].largest, other.largest);
        }
    return box;
}

static kerrnit_status fit_part(survey_fit *self, survey_quantity quantity, const int terms[AXES],
                               kerrnit_error *error) {
    survey_part *part = &self->data.of[quantity];
    if (part->block_count == 0)
        return KERRNIT_OK;
    survey_sort(part);
    TRY(check_nodes(part, quantity, error));
    if (quantity == SURVEY_REDSHIFT) {
        TRY(redshift_fit(part, survey_fit_extent(self, quantity), &self->redshift, error));
        return cut_series(&self->redshift, terms, 2) ? KERRNIT_OK : out_of_memory(error);
    }
    flux_block *blocks = self->blocks[quantity] = calloc(part->block_count, sizeof *blocks);
    if (!blocks)
        return out_of_memory(error);
    for (size_t i = 0; i < part->block_count; i++) {
        blocks[i].block = part->blocks[i];
        if (!(blocks[i].block.rings ? fit_ringing_block : interpolate_block)(part, quantity, terms,
                                                                             &blocks[i]))
            return out_of_memory(error);
    }
    return KERRNIT_OK;
}

kerrnit_status survey_fit_open(const char *path, const int terms[AXES], survey_fit **fit,
                               kerrnit_error *error) {
    *fit = calloc(1, sizeof **fit);
    kerrnit_status status = *fit ? survey_read(path, &(*fit)->data, error) : out_of_memory(error);
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES && status == KERRNIT_OK;
         quantity++)
        if ((status = fit_part(*fit, quantity, terms, error)) != KERRNIT_OK)
            error_add_context(error, "the survey %s", path);
    if (status != KERRNIT_OK) {
        survey_fit_close(*fit);
        *fit = NULL;
    }
    return status;
}

void survey_fit_close(survey_fit *fit) {
    if (!fit)
        return;
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++) {
        for (size_t i = 0; fit->blocks[quantity] && i < fit->data.of[quantity].block_count; i++)
            free(fit->blocks[quantity][i].series.coefficients);
        free(fit->blocks[quantity]);
    }
    free(fit->redshift.coefficients);
    survey_free(&fit->data);
    free(fit);
}

double survey_fit_checksum(const survey_fit *fit) {
    double sum = 0;
    for (const survey_part *part = fit->data.of; part < fit->data.of + SURVEY_QUANTITIES; part++) {
        const double *values = (const double *)part->records;
        for (size_t i = 0; i < part->record_count * (sizeof *part->records / sizeof *values); i++)
            sum += values[i] / (fabs(values[i]) + 1e-6) + values[i];
        for (size_t i = 0; i < part->block_count; i++)
            sum += (double)grid_size(&part->blocks[i].grid) + part->blocks[i].rings +
                   log(part->blocks[i].tolerance);
    }
    return sum;
}

static bool is_better(const survey_block *block, const survey_block *other) {
    return block->rings != other->rings ? block->rings > other->rings
                                        : block->tolerance < other->tolerance;
}

/* Of the blocks that hold the orbit, one that rings, or else the one with the tightest tolerance.
 */
static const flux_block *nearest_block(const survey_fit *fit, survey_quantity quantity,
                                       orbit_place at) {
    const flux_block *best = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < fit->data.of[quantity].block_count; i++) {
        const flux_block *candidate = &fit->blocks[quantity][i];
        const double distance = distance_outside(&candidate->block, at);
        if (!best || distance < least ||
            (distance == least && is_better(&candidate->block, &best->block))) {
            best = candidate;
            least = distance;
        }
    }
    return best;
}

fitted_fluxes survey_fit_fluxes(const survey_fit *fit, survey_quantity quantity, orbit_place at) {
    const flux_block *self = nearest_block(fit, quantity, at);
    if (!self)
        return (fitted_fluxes){NAN, NAN};
    const flux_units units = units_at(quantity, orbit_at_place(at));
    double values[FLUX_SERIES];
    (self->block.rings ? ringing_sum : chebyshev_sum)(&self->series, at, values);
    const double Ldot = units.of[AXIAL] * values[AXIAL], radial = units.of[RADIAL] * values[RADIAL];
    return (fitted_fluxes){Ldot, fits_energy(&self->block)
                                     ? (radial - units.omega_phi * Ldot) / (at.e * at.e)
                                     : radial};
}

const chebyshev_series *survey_fit_redshift_series(const survey_fit *fit) {
    return &fit->redshift;
}
