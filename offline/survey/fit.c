#include "offline/survey/fit.h"

#include "common/geodesic/equatorial.h"
#include "offline/survey/redshift_fit.h"
#include "offline/survey/ringing.h"
#include "offline/survey/series.h"

enum { AXIAL, RADIAL, FLUX_SERIES };

typedef struct {
    survey_block block;
    int terms[AXES];
    double *series[FLUX_SERIES];
} flux_block;

struct survey_fit {
    survey_block extents[SURVEY_QUANTITIES];
    size_t block_counts[SURVEY_QUANTITIES];
    flux_block *blocks[SURVEY_QUANTITIES];
    survey_block redshift_box;
    double *redshift;
};

/* The fluxes are fitted per radian of phi, in which they are smooth up to e = 1, and over their
   powers of p far out. Edot - Omega_phi Ldot is of order e^2, so nearly circular blocks fit that
   over e^2. It is not smooth at e = 1, so the others fit Edot. */
static bool fits_energy(const survey_block *block) {
    return block->e.least >= 0.2;
}

typedef struct {
    double omega_phi, of[FLUX_SERIES];
} flux_units;

static flux_units units_at(survey_quantity quantity, survey_orbit orbit) {
    kerrnit_geodesic geodesic = {.omega_phi = NAN};
    kerrnit_geodesic_solve((kerrnit_orbit){orbit.a, orbit.p, orbit.e, 1}, &geodesic, NULL);
    const double v3 = 1 / (orbit.p * sqrt(orbit.p));
    const double axial =
        geodesic.omega_phi / (orbit.p * orbit.p) * (quantity == SURVEY_SPIN_FLUXES ? v3 : 1);
    return (flux_units){geodesic.omega_phi, {axial, axial * v3}};
}

static void values_to_fit(const survey_block *block, survey_quantity quantity,
                          const survey_record *record, survey_orbit orbit,
                          double values[FLUX_SERIES]) {
    const flux_units units = units_at(quantity, orbit);
    const double Ldot = record->flux.Ldot_inf + record->flux.Ldot_H,
                 radial = record->flux.Edot_radial;
    values[AXIAL] = Ldot / units.of[AXIAL];
    values[RADIAL] =
        (fits_energy(block) ? radial + units.omega_phi * Ldot : radial / (orbit.e * orbit.e)) /
        units.of[RADIAL];
}

static bool allocate_series(flux_block *self, size_t terms) {
    self->series[AXIAL] = calloc(FLUX_SERIES * terms, sizeof(double));
    self->series[RADIAL] = self->series[AXIAL] ? self->series[AXIAL] + terms : NULL;
    return self->series[AXIAL] != NULL;
}

static bool interpolate_block(const survey_part *part, survey_quantity quantity, flux_block *self) {
    if (!allocate_series(self, block_size(&self->block)))
        return false;
    for (size_t node = 0; node < block_size(&self->block); node++) {
        const survey_orbit orbit = block_node(&self->block, node);
        double values[FLUX_SERIES];
        values_to_fit(&self->block, quantity, survey_find(part, quantity, orbit), orbit, values);
        for (int series = 0; series < FLUX_SERIES; series++)
            self->series[series][node] = values[series];
    }
    for (int series = 0; series < FLUX_SERIES; series++) {
        series_interpolate(&self->block, self->series[series]);
        series_truncate(&self->block, self->terms, self->series[series]);
    }
    return true;
}

/* A step outside in e counts for little, since that is the one direction in which a series is meant
   to be continued. */
static double distance_outside(const survey_block *block, survey_orbit orbit) {
    const survey_axis axes[AXES] = {block->a, block->y, block->e};
    const double values[AXES] = {orbit.a, y_of_u(orbit.u), orbit.e};
    double distance = 0;
    for (int axis = 0; axis < AXES; axis++)
        distance +=
            (axis == AXIS_E ? 1e-3 : 1) *
            fmax(0,
                 fmax(axes[axis].least - values[axis], values[axis] - axes[axis].largest) - 1e-12);
    return distance;
}

/* It takes every record in the box that is accurate enough, so other blocks can add to its nodes.
 */
static bool fit_ringing_block(const survey_part *part, survey_quantity quantity, flux_block *self) {
    survey_orbit *orbits = calloc(part->record_count, sizeof *orbits);
    double(*values)[FLUX_SERIES] = calloc(part->record_count, sizeof *values);
    size_t count = 0;
    for (size_t i = 0; orbits && values && i < part->record_count; i++) {
        const survey_record *record = &part->records[i];
        const survey_orbit orbit = survey_orbit_at_p(record->a, record->p, record->e);
        if (distance_outside(&self->block, orbit) > 0 || record->flux.error > self->block.tolerance)
            continue;
        values_to_fit(&self->block, quantity, record, orbit, values[count]);
        orbits[count++] = orbit;
    }
    const bool fitted = orbits && values && allocate_series(self, RINGING_TERMS_LIMIT) &&
                        ringing_fit(&self->block, self->terms, count, orbits, FLUX_SERIES, *values,
                                    self->series[AXIAL]);
    free(orbits);
    free(values);
    return fitted;
}

static void evaluate_block(const flux_block *self, survey_orbit orbit, double values[FLUX_SERIES]) {
    double basis[RINGING_TERMS_LIMIT];
    const int count =
        self->block.rings ? ringing_basis(&self->block, self->terms, orbit, basis) : 0;
    for (int series = 0; series < FLUX_SERIES; series++) {
        values[series] =
            self->block.rings ? 0 : series_evaluate(&self->block, self->series[series], orbit);
        for (int k = 0; k < count; k++)
            values[series] += basis[k] * self->series[series][k];
    }
}

static kerrnit_status check_nodes(const survey_part *part, survey_quantity quantity,
                                  kerrnit_error *error) {
    for (const survey_block *block = part->blocks; block < part->blocks + part->block_count;
         block++)
        for (size_t node = 0; node < block_size(block); node++) {
            const survey_orbit orbit = block_node(block, node);
            if (!survey_find(part, quantity, orbit))
                return bad_input(error,
                                 "it lacks the %s at a = %.10g, p = %.10g, e = %.10g; is one of "
                                 "its files missing?",
                                 survey_quantity_names[quantity], orbit.a, orbit.p, orbit.e);
        }
    return KERRNIT_OK;
}

static survey_axis widen(survey_axis axis, survey_axis other) {
    return (survey_axis){fmin(axis.least, other.least), fmax(axis.largest, other.largest), 0};
}

static survey_block extent_of(const survey_part *part) {
    survey_block box = *part->blocks;
    for (const survey_block *block = part->blocks; block < part->blocks + part->block_count;
         block++)
        box = (survey_block){
            .a = widen(box.a, block->a), .y = widen(box.y, block->y), .e = widen(box.e, block->e)};
    return box;
}

static kerrnit_status fit_part(survey_fit *self, survey_part *part, survey_quantity quantity,
                               fit_terms terms, kerrnit_error *error) {
    if (part->block_count == 0)
        return KERRNIT_OK;
    survey_sort(part);
    TRY(check_nodes(part, quantity, error));
    self->extents[quantity] = extent_of(part);
    if (quantity == SURVEY_REDSHIFT) {
        self->redshift_box = self->extents[quantity];
        TRY(redshift_fit(part, &self->redshift_box, &self->redshift, error));
        series_truncate(&self->redshift_box, (int[]){terms.a, 2 * terms.u, 2 * terms.e},
                        self->redshift);
        return KERRNIT_OK;
    }
    flux_block *blocks = self->blocks[quantity] = calloc(part->block_count, sizeof *blocks);
    if (!blocks)
        return out_of_memory(error);
    self->block_counts[quantity] = part->block_count;
    for (size_t i = 0; i < part->block_count; i++) {
        blocks[i] = (flux_block){.block = part->blocks[i], .terms = {terms.a, terms.u, terms.e}};
        if (!(blocks[i].block.rings ? fit_ringing_block : interpolate_block)(part, quantity,
                                                                             &blocks[i]))
            return out_of_memory(error);
    }
    return KERRNIT_OK;
}

kerrnit_status survey_fit_open(const char *path, fit_terms terms, survey_fit **fit,
                               kerrnit_error *error) {
    survey data = {0};
    *fit = calloc(1, sizeof **fit);
    kerrnit_status status = *fit ? survey_read(path, &data, error) : out_of_memory(error);
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES && status == KERRNIT_OK;
         quantity++)
        if ((status = fit_part(*fit, &data.of[quantity], quantity, terms, error)) != KERRNIT_OK)
            error_add_context(error, "the survey %s", path);
    survey_free(&data);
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
        for (size_t i = 0; i < fit->block_counts[quantity]; i++)
            free(fit->blocks[quantity][i].series[AXIAL]);
        free(fit->blocks[quantity]);
    }
    free(fit->redshift);
    free(fit);
}

survey_block survey_fit_extent(const survey_fit *fit, survey_quantity quantity) {
    return fit->extents[quantity];
}

static bool is_better(const survey_block *block, const survey_block *other) {
    return block->rings != other->rings ? block->rings > other->rings
                                        : block->tolerance < other->tolerance;
}

/* Of the blocks that hold the orbit, one that rings, or else the one with the tightest tolerance.
 */
static const flux_block *nearest_block(const survey_fit *fit, survey_quantity quantity,
                                       survey_orbit orbit) {
    const flux_block *best = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < fit->block_counts[quantity]; i++) {
        const flux_block *candidate = &fit->blocks[quantity][i];
        const double distance = distance_outside(&candidate->block, orbit);
        if (!best || distance < least ||
            (distance == least && is_better(&candidate->block, &best->block))) {
            best = candidate;
            least = distance;
        }
    }
    return best;
}

fitted_fluxes survey_fit_fluxes(const survey_fit *fit, survey_quantity quantity,
                                survey_orbit orbit) {
    const flux_block *self = nearest_block(fit, quantity, orbit);
    if (!self)
        return (fitted_fluxes){NAN, NAN};
    const flux_units units = units_at(quantity, orbit);
    double values[FLUX_SERIES];
    evaluate_block(self, orbit, values);
    const double Ldot = units.of[AXIAL] * values[AXIAL], radial = units.of[RADIAL] * values[RADIAL];
    return (fitted_fluxes){Ldot, fits_energy(&self->block)
                                     ? (radial - units.omega_phi * Ldot) / (orbit.e * orbit.e)
                                     : radial};
}

double survey_fit_redshift(const survey_fit *fit, survey_orbit orbit) {
    return fit->redshift ? series_evaluate(&fit->redshift_box, fit->redshift, orbit) /
                               redshift_fit_factor(orbit)
                         : NAN;
}

redshift_series survey_fit_redshift_series(const survey_fit *fit) {
    return (redshift_series){fit->redshift_box, fit->redshift};
}
