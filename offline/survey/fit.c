#include "offline/survey/fit.h"

#include "common/geodesic/equatorial.h"
#include "offline/survey/redshift_fit.h"
#include "offline/survey/series.h"

enum { AXIAL, RADIAL, FLUX_SERIES };

typedef struct {
    survey_block block;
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

static bool fit_block(const survey_part *part, survey_quantity quantity, const int terms[AXES],
                      flux_block *self) {
    const size_t count = block_size(&self->block);
    self->series[AXIAL] = malloc(FLUX_SERIES * count * sizeof(double));
    if (!self->series[AXIAL])
        return false;
    self->series[RADIAL] = self->series[AXIAL] + count;
    for (size_t node = 0; node < count; node++) {
        const survey_orbit orbit = block_node(&self->block, node);
        const survey_record *record = survey_find(part, quantity, orbit);
        const flux_units units = units_at(quantity, orbit);
        const double Ldot = record->flux.Ldot_inf + record->flux.Ldot_H,
                     radial = record->flux.Edot_radial;
        self->series[AXIAL][node] = Ldot / units.of[AXIAL];
        self->series[RADIAL][node] = (fits_energy(&self->block) ? radial + units.omega_phi * Ldot
                                                                : radial / (orbit.e * orbit.e)) /
                                     units.of[RADIAL];
    }
    for (int series = 0; series < FLUX_SERIES; series++) {
        series_interpolate(&self->block, self->series[series]);
        series_truncate(&self->block, terms, self->series[series]);
    }
    return true;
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
        blocks[i].block = part->blocks[i];
        if (!fit_block(part, quantity, (int[]){terms.a, terms.u, terms.e}, &blocks[i]))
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

static double distance_outside(survey_axis axis, double value) {
    return fmax(0, fmax(axis.least - value, value - axis.largest) - 1e-12);
}

/* Of the blocks that hold the orbit, the one with the tightest tolerance. A step outside in e
   counts for little, since that is the one direction in which a series is meant to be continued. */
static const flux_block *nearest_block(const survey_fit *fit, survey_quantity quantity,
                                       survey_orbit orbit) {
    const double y = y_of_u(orbit.u);
    const flux_block *best = NULL;
    double least = INFINITY;
    for (size_t i = 0; i < fit->block_counts[quantity]; i++) {
        const flux_block *candidate = &fit->blocks[quantity][i];
        const survey_block *block = &candidate->block;
        const double distance = distance_outside(block->a, orbit.a) +
                                distance_outside(block->y, y) +
                                1e-3 * distance_outside(block->e, orbit.e);
        if (!best || distance < least ||
            (distance == least && block->tolerance < best->block.tolerance)) {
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
    const double Ldot = units.of[AXIAL] * series_evaluate(&self->block, self->series[AXIAL], orbit);
    const double radial =
        units.of[RADIAL] * series_evaluate(&self->block, self->series[RADIAL], orbit);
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
