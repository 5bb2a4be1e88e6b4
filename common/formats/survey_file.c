#include "common/formats/survey_file.h"

#include "common/formats/grid_attributes.h"
#include "common/io/h5_folder.h"
#include "common/solver_limits.h"

static const h5_format format = {"kerrnit survey", 1};

const char *const survey_quantity_names[] = {"fluxes", "redshift", "spin_fluxes"};

enum { RECORD_VALUES = sizeof(survey_record) / sizeof(double), RECORD_LIMIT = 20000000 };

/* A block's row starts with three numbers for each of these. */
static const int row_axes[] = {AXIS_A, AXIS_Y, AXIS_E};
enum { ROW_AXES = sizeof row_axes / sizeof *row_axes };

#define BLOCK_COLUMNS "a_min,a_max,n_a,y_min,y_max,n_y,e_min,e_max,n_e,tolerance,"

static const struct {
    size_t count;
    const char *blocks, *columns, *description;
} layouts[SURVEY_QUANTITIES] = {
    {RECORD_VALUES, "fluxes_blocks",
     "a,p,e,Edot_inf,Edot_H,Ldot_inf,Ldot_H,Edot_radial,error,radial_error",
     "[orbit, value]: Teukolsky fluxes per mass ratio squared, positive when carried away. "
     "Edot_radial is the total of Edot - Omega_phi Ldot. error is relative to the total Edot or "
     "Ldot, and radial_error to Edot_radial"},
    {RECORD_VALUES - 1, "redshift_blocks", "a,p,e,U1,error,relative_error,reached,l_max,seconds",
     "[orbit, value]: the correction per unit mass ratio to the mean dt/dtau at fixed frequencies, "
     "and its absolute error. reached is 0 where the block's tolerance was out of reach in the "
     "seconds allowed"},
    {RECORD_VALUES, "spin_fluxes_blocks",
     "a,p,e,d_Edot_inf,d_Edot_H,d_Ldot_inf,d_Ldot_H,d_Edot_radial,error,radial_error",
     "[orbit, value]: the factors of (mass ratio) chi2 in the fluxes, in the labels p and e of the "
     "manual's page on the secondary's spin. The errors are relative to p^(-3/2) times the "
     "fluxes"}};

static kerrnit_status check_block(survey_block block, survey_quantity quantity,
                                  kerrnit_error *error) {
    static const axis_limits limits[AXES] = {
        [AXIS_Y] = {0.04, 0.9995, 1e-9, 2, CHEBYSHEV_LIMIT},
        [AXIS_E] = {0, TEUKOLSKY_E_LIMIT, 1e-9, 2, CHEBYSHEV_LIMIT},
        EQUATORIAL_LIMITS,
        [AXIS_A] = {-TEUKOLSKY_SPIN_LIMIT, TEUKOLSKY_SPIN_LIMIT, 1e-9, 2, CHEBYSHEV_LIMIT}};
    const grid_axis a = block.grid.axes[AXIS_A], e = block.grid.axes[AXIS_E];
    TRY(grid_check(&block.grid, limits, error));
    if (!(block.tolerance >= 1e-12 && block.tolerance <= 0.1))
        return bad_input(error, "tolerance = %g is out of range: need 1e-12 to 0.1",
                         block.tolerance);
    if (quantity == SURVEY_REDSHIFT)
        return block.seconds >= 0 ? KERRNIT_OK
                                  : bad_input(error, "seconds = %g is negative", block.seconds);
    if (e.least < 1e-6)
        return bad_input(error,
                         "e_min = %g is out of range: need at least 1e-6, since the fit divides "
                         "Edot_radial by e^2",
                         e.least);
    if (block.rings != 0 && !(block.rings == 1 && a.least >= 0.9 && a.largest <= 0.99))
        return bad_input(error, "rings = %g is out of range: need 0, or 1 with a from 0.9 to 0.99",
                         block.rings);
    return KERRNIT_OK;
}

kerrnit_status survey_block_of_row(const double row[BLOCK_VALUES], survey_quantity quantity,
                                   survey_block *block, kerrnit_error *error) {
    block->grid = blank_grid(IN_U, IN_STRETCHED_E);
    for (int i = 0; i < ROW_AXES; i++, row += 3) {
        grid_axis *axis = &block->grid.axes[row_axes[i]];
        if (!(row[2] == round(row[2]) && fabs(row[2]) < 1e9))
            return bad_input(error, "n_%s = %g is not a whole number of nodes",
                             axis_names[row_axes[i]], row[2]);
        *axis = (grid_axis){row[0], row[1], (int)row[2], axis->variable};
    }
    block->tolerance = row[0];
    block->seconds = row[1];
    return check_block(*block, quantity, error);
}

void survey_block_to_row(const survey_block *block, double row[BLOCK_VALUES]) {
    for (int i = 0; i < ROW_AXES; i++) {
        const grid_axis axis = block->grid.axes[row_axes[i]];
        *row++ = axis.least;
        *row++ = axis.largest;
        *row++ = axis.nodes;
    }
    row[0] = block->tolerance;
    row[1] = block->seconds;
}

void survey_free(survey *self) {
    for (survey_part *part = self->of; part < self->of + SURVEY_QUANTITIES; part++) {
        free(part->blocks);
        free(part->records);
    }
    *self = (survey){0};
}

/* ---- Reading ---- */

/* An absent dataset has no rows. */
static kerrnit_status count_rows(const h5_file *file, const char *name, size_t limit, size_t *rows,
                                 kerrnit_error *error) {
    hsize_t shape[2] = {0};
    if (h5_has_dataset(file, name))
        TRY(h5_read_shape(file, name, 2, shape, error));
    *rows = shape[0];
    return *rows <= limit ? KERRNIT_OK
                          : bad_input(error, "%s is inconsistent: %s has over %zu rows", file->path,
                                      name, limit);
}

static bool has_block(const survey_part *part, const double *values) {
    for (size_t i = 0; i < part->block_count; i++) {
        double row[BLOCK_VALUES];
        survey_block_to_row(&part->blocks[i], row);
        int same = 0;
        while (same < BLOCK_VALUES && row[same] == values[same])
            same++;
        if (same == BLOCK_VALUES)
            return true;
    }
    return false;
}

static kerrnit_status add_blocks(const h5_file *file, survey_quantity quantity, survey_part *part,
                                 kerrnit_error *error) {
    double rows[SURVEY_BLOCKS_LIMIT][BLOCK_VALUES];
    size_t count;
    TRY(count_rows(file, layouts[quantity].blocks, SURVEY_BLOCKS_LIMIT, &count, error));
    if (count == 0)
        return KERRNIT_OK;
    TRY(h5_read_array(file, layouts[quantity].blocks, 2, (hsize_t[]){count, BLOCK_VALUES}, *rows,
                      error));
    survey_block *blocks = realloc(part->blocks, (part->block_count + count) * sizeof *blocks);
    if (!blocks)
        return out_of_memory(error);
    part->blocks = blocks;
    for (size_t i = 0; i < count; i++) {
        TRY(blame_file(file,
                       survey_block_of_row(rows[i], quantity, &blocks[part->block_count], error),
                       error));
        part->block_count += !has_block(part, rows[i]);
    }
    return KERRNIT_OK;
}

static kerrnit_status add_records(const h5_file *file, survey_quantity quantity, survey_part *part,
                                  kerrnit_error *error) {
    const char *name = survey_quantity_names[quantity];
    const size_t columns = layouts[quantity].count;
    size_t count;
    TRY(count_rows(file, name, RECORD_LIMIT, &count, error));
    if (count == 0)
        return KERRNIT_OK;
    survey_record *records = realloc(part->records, (part->record_count + count) * sizeof *records);
    if (!records)
        return out_of_memory(error);
    part->records = records;
    records += part->record_count;
    TRY(h5_read_array(file, name, 2, (hsize_t[]){count, columns}, (double *)records, error));
    /* Rows may be shorter than records, and are spread out from the last. */
    for (size_t row = count; row-- > 0;) {
        survey_record record = {0};
        memcpy(&record, (double *)records + row * columns, columns * sizeof(double));
        records[row] = record;
    }
    part->record_count += count;
    return KERRNIT_OK;
}

static kerrnit_status read_file(const char *path, void *context, kerrnit_error *error) {
    survey *self = context;
    CLOSED_ON_RETURN h5_file file;
    TRY(h5_open(path, &format, &file, error));
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES; quantity++) {
        TRY(add_blocks(&file, quantity, &self->of[quantity], error));
        TRY(add_records(&file, quantity, &self->of[quantity], error));
    }
    return KERRNIT_OK;
}

kerrnit_status survey_read(const char *path, survey *self, kerrnit_error *error) {
    return for_each_h5_file(path, "a survey", read_file, self, error);
}

/* ---- Writing ---- */

static bool write_part(h5_file *file, survey_quantity quantity, const survey_part *part) {
    const char *name = survey_quantity_names[quantity];
    const char *blocks_name = layouts[quantity].blocks;
    const size_t columns = layouts[quantity].count;
    if (part->block_count > 0) {
        double rows[SURVEY_BLOCKS_LIMIT][BLOCK_VALUES];
        for (size_t i = 0; i < part->block_count; i++)
            survey_block_to_row(&part->blocks[i], rows[i]);
        h5_write_array(file, blocks_name,
                       "[block, value]: the boxes of the whole survey, of which this file may hold "
                       "only some spins. Their nodes are Chebyshev-Lobatto points in cbrt(1 - a), "
                       "in u = ln(p/p_sep - 1) and in ln(e + exp(u))",
                       2, (hsize_t[]){part->block_count, BLOCK_VALUES}, *rows);
        h5_write_text(file, blocks_name, "values",
                      quantity == SURVEY_REDSHIFT ? BLOCK_COLUMNS "seconds"
                                                  : BLOCK_COLUMNS "rings");
    }
    if (part->record_count == 0)
        return true;
    double *values = malloc(part->record_count * columns * sizeof *values);
    if (!values)
        return false;
    for (size_t row = 0; row < part->record_count; row++)
        memcpy(values + row * columns, &part->records[row], columns * sizeof *values);
    h5_write_array(file, name, layouts[quantity].description, 2,
                   (hsize_t[]){part->record_count, columns}, values);
    h5_write_text(file, name, "values", layouts[quantity].columns);
    free(values);
    return true;
}

kerrnit_status survey_write(const char *path, const char *name, const survey *self,
                            kerrnit_error *error) {
    h5_file file;
    TRY(h5_create(path, name, &format, H5P_DEFAULT, &file, error));
    h5_write_text(&file, "/", "units", "G = c = M = 1");
    h5_write_text(&file, "/", "conventions",
                  "equatorial Kerr geodesics with L > 0, so that a < 0 is retrograde; r runs from "
                  "p/(1 + e) to p/(1 - e) in Boyer-Lindquist coordinates; y = sqrt(p_sep(a, e)/p)");
    bool written = true;
    for (survey_quantity quantity = 0; quantity < SURVEY_QUANTITIES && written; quantity++)
        written = write_part(&file, quantity, &self->of[quantity]);
    TRY(h5_finish(&file, error));
    return written ? KERRNIT_OK : out_of_memory(error);
}
