#include "common/formats/amplitude_file.h"

#include "common/formats/grid_attributes.h"

static const h5_format format = {AMPLITUDE_FORMAT_NAME, 1};

enum { TERMS_LIMIT = 100000000 };

static const axis_limits limits[AXES] = {[AXIS_Y] = {0.01, 0.9995, 1e-6, 1, PIECE_NODES_LIMIT},
                                         [AXIS_E] = {0, 0.96, 1e-6, 1, PIECE_NODES_LIMIT},
                                         EQUATORIAL_LIMITS,
                                         [AXIS_A] = {-0.999, 0.999, 1e-6, 1, PIECE_NODES_LIMIT}};

kerrnit_status piece_settings_check(const piece_settings *settings, kerrnit_error *error) {
    TRY(grid_check(&settings->grid, limits, error));
    if (grid_size(&settings->grid) > PIECE_ORBITS_LIMIT)
        return bad_input(error, "n_a n_y n_e = %zu is over %d: split the box into pieces",
                         grid_size(&settings->grid), PIECE_ORBITS_LIMIT);
    if (!(settings->quantum >= 1e-7 && settings->quantum <= 0.1))
        return bad_input(error, "quantum = %g is out of range: need 1e-7 to 0.1",
                         settings->quantum);
    return KERRNIT_OK;
}

void piece_terms_free(piece_terms *terms) {
    free(terms->places);
    free(terms->values);
}

/* 0, -1, 1, -2, ... are stored as 0, 1, 2, 3, ..., so that their high bytes are zero. */
static uint32_t fold_sign(int32_t value) {
    return value < 0 ? 2 * (uint32_t)(-(value + 1)) + 1 : 2 * (uint32_t)value;
}

static int32_t unfold_sign(uint32_t stored) {
    return (int32_t)(stored >> 1) ^ -(int32_t)(stored & 1);
}

/* ---- Reading ---- */

static kerrnit_status read_settings(const h5_file *file, piece_settings *settings,
                                    kerrnit_error *error) {
    settings->grid = blank_piece_grid();
    TRY(grid_read(file, limits, WITH_NODES | WITH_E_MIN, &settings->grid, error));
    TRY(h5_read_number(file, "/", "tolerance", &settings->tolerance, error));
    TRY(h5_read_number(file, "/", "quantum", &settings->quantum, error));
    return blame_file(file, piece_settings_check(settings, error), error);
}

kerrnit_status amplitude_file_read_settings(const char *path, piece_settings *settings,
                                            kerrnit_error *error) {
    CLOSED_ON_RETURN h5_file file;
    TRY(h5_open(path, &format, &file, error));
    return read_settings(&file, settings, error);
}

static kerrnit_status read_rows(const h5_file *file, piece_terms *terms, kerrnit_error *error) {
    hsize_t rows;
    uint32_t counts[PIECE_M_LIMIT];
    TRY(h5_read_shape(file, "counts", 1, &rows, error));
    if (rows < 1 || rows > PIECE_M_LIMIT)
        return bad_input(error, "%s is inconsistent: counts must have 1 to %d entries", file->path,
                         PIECE_M_LIMIT);
    TRY(h5_read_packed(file, "counts", rows, counts, error));
    terms->rows = (int)rows;
    for (int m = 0; m < terms->rows; m++)
        terms->starts[m + 1] = terms->starts[m] + counts[m];
    if (terms->starts[rows] < 1 || terms->starts[rows] > TERMS_LIMIT)
        return bad_input(error, "%s is inconsistent: it must have 1 to %d terms", file->path,
                         TERMS_LIMIT);
    return KERRNIT_OK;
}

kerrnit_status amplitude_file_read(const char *path, piece_terms *terms, kerrnit_error *error) {
    *terms = (piece_terms){0};
    CLOSED_ON_RETURN h5_file file;
    TRY(h5_open(path, &format, &file, error));
    TRY(read_settings(&file, &terms->settings, error));
    TRY(read_rows(&file, terms, error));
    const size_t count = terms->starts[terms->rows];
    terms->places = malloc(count * sizeof *terms->places);
    terms->values = malloc(count * sizeof *terms->values);
    if (!terms->places || !terms->values)
        return out_of_memory(error);
    uint32_t *stored = (uint32_t *)terms->values;
    TRY(h5_read_packed(&file, "gaps", count, terms->places, error));
    TRY(h5_read_packed(&file, "values", 2 * count, stored, error));
    for (size_t i = 0; i < 2 * count; i++)
        stored[i] = (uint32_t)unfold_sign(stored[i]);
    for (int m = 0; m < terms->rows; m++) {
        uint64_t next = 0;
        for (size_t i = terms->starts[m]; i < terms->starts[m + 1]; i++) {
            next += terms->places[i];
            terms->places[i] = (uint32_t)next++;
        }
        if (next > piece_places(&terms->settings.grid))
            return bad_input(error, "%s is inconsistent: the gaps of m = %d lead past its terms",
                             file.path, m);
    }
    return KERRNIT_OK;
}

/* ---- Writing ---- */

static void write_settings(h5_file *file, const piece_settings *settings) {
    h5_write_text(file, "/", "units", "G = c = M = 1");
    h5_write_text(file, "/", "conventions",
                  "equatorial Kerr geodesics with L > 0, so that a < 0 is retrograde; y = "
                  "sqrt(p_sep(a, e)/p); the manual's page on amplitudes defines the c_lm,kappa");
    grid_write(file, &settings->grid, WITH_NODES | WITH_E_MIN);
    h5_write_number(file, "/", "tolerance", settings->tolerance);
    h5_write_number(file, "/", "quantum", settings->quantum);
}

/* `stored` has room for two numbers a term. */
static void write_terms(h5_file *file, const piece_terms *terms, uint32_t *stored) {
    const size_t count = terms->starts[terms->rows];
    uint32_t counts[PIECE_M_LIMIT];
    for (int m = 0; m < terms->rows; m++) {
        counts[m] = (uint32_t)(terms->starts[m + 1] - terms->starts[m]);
        for (size_t i = terms->starts[m]; i < terms->starts[m + 1]; i++)
            stored[i] = terms->places[i] - (i > terms->starts[m] ? terms->places[i - 1] + 1 : 0);
    }
    h5_write_packed(file, "counts", "[m]: the number of terms", (hsize_t)terms->rows, counts);
    h5_write_packed(
        file, "gaps",
        "[term]: the places skipped before it, in its m's array [l - max(2, m)][degree "
        "in a][kappa + 256][degree in y][degree in e], of shape 32 x n_a x 512 x n_y x n_e",
        count, stored);
    for (size_t i = 0; i < 2 * count; i++)
        stored[i] = fold_sign(terms->values[i / 2][i % 2]);
    h5_write_packed(file, "values",
                    "[2 term + part]: real and imaginary parts, in units of quantum/(1 + m^2/16), "
                    "where 0, 1, 2, 3, ... stand for 0, -1, 1, -2, ...",
                    2 * count, stored);
}

kerrnit_status amplitude_file_write(const char *path, const char *name, const piece_terms *terms,
                                    kerrnit_error *error) {
    uint32_t *stored = malloc(2 * terms->starts[terms->rows] * sizeof *stored);
    if (!stored)
        return out_of_memory(error);
    h5_file file;
    kerrnit_status status = h5_create(path, name, &format, H5P_DEFAULT, &file, error);
    if (status == KERRNIT_OK) {
        write_settings(&file, &terms->settings);
        write_terms(&file, terms, stored);
        status = h5_finish(&file, error);
    }
    free(stored);
    return status;
}
