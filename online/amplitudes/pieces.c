#include "online/amplitudes/pieces.h"

#include <errno.h>
#include <stdatomic.h>

#include "common/formats/h5_lock.h"
#include "common/io/h5_folder.h"
#include "common/sources/shipped_data.h"
#include "common/text/words.h"

/* A run that ends on a face of the table may pass it by its solver's error. */
static const double slack = 1e-7;

/* A piece fades over at most this share of its extent. */
static const double longest_fade = 0.25;

/* ---- Opening ---- */

static kerrnit_status add_piece(const char *path, void *context, kerrnit_error *error) {
    kerrnit_amplitude_table *self = context;
    if (self->count == PIECES_LIMIT)
        return bad_input(error, "%s is one piece too many: an amplitude table has at most %d", path,
                         PIECES_LIMIT);
    table_piece *added = &self->pieces[self->count++];
    TRY(amplitude_file_read_settings(path, &added->settings, error));
    /* The terms are read later, perhaps from another working folder. */
    added->path = realpath(path, NULL);
    return added->path ? KERRNIT_OK : bad_input(error, "cannot read %s: %s", path, strerror(errno));
}

static bool overlap(const grid_axis *one, const grid_axis *other) {
    for (int axis = 0; axis < AXES; axis++)
        if (!axis_is_fixed(one[axis]) &&
            (one[axis].least >= other[axis].largest || other[axis].least >= one[axis].largest))
            return false;
    return true;
}

static double narrower(double fade, double width) {
    return fade > 0 && fade < width ? fade : width;
}

/* A piece fades towards each face that another one straddles, over the depth of their overlap. */
static void find_fades(table_piece *self, const table_piece *other) {
    if (!overlap(self->settings.grid.axes, other->settings.grid.axes))
        return;
    for (int axis = 0; axis < AXES; axis++) {
        const grid_axis own = self->settings.grid.axes[axis], its = other->settings.grid.axes[axis];
        const double longest = longest_fade * (own.largest - own.least);
        double *fades = self->fades[axis];
        if (its.least < own.least)
            fades[0] = narrower(fades[0], fmin(its.largest - own.least, longest));
        if (its.largest > own.largest)
            fades[1] = narrower(fades[1], fmin(own.largest - its.least, longest));
    }
}

static kerrnit_status open_pieces(kerrnit_amplitude_table *self, const char *path,
                                  kerrnit_error *error) {
    self->pieces = calloc(PIECES_LIMIT, sizeof *self->pieces);
    if (!self->pieces)
        return out_of_memory(error);
    char shipped[SHIPPED_PATH_SIZE];
    if (!path)
        TRY(shipped_data_find("amplitudes", shipped, error));
    TRY(for_each_h5_file(path ? path : shipped, "an amplitude table", add_piece, self, error));
    for (int i = 0; i < self->count; i++)
        for (int j = 0; j < self->count; j++)
            find_fades(&self->pieces[i], &self->pieces[j]);
    return KERRNIT_OK;
}

kerrnit_status kerrnit_amplitude_table_open(const char *path, kerrnit_amplitude_table **table,
                                            kerrnit_error *error) {
    if (!table)
        return bad_input(error, "table is NULL");
    *table = NULL;
    kerrnit_amplitude_table *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    const kerrnit_status status = open_pieces(self, path, error);
    if (status == KERRNIT_OK)
        *table = self;
    else
        kerrnit_amplitude_table_close(self);
    return status;
}

void kerrnit_amplitude_table_close(kerrnit_amplitude_table *table) {
    if (!table)
        return;
    for (int i = 0; i < table->count; i++) {
        free(table->pieces[i].path);
        piece_series_free(table->pieces[i].series);
    }
    free(table->pieces);
    free(table);
}

kerrnit_status table_series(const kerrnit_amplitude_table *table, int index,
                            const piece_series **series, kerrnit_error *error) {
    table_piece *wanted = &table->pieces[index];
    if ((*series = atomic_load(&wanted->series)))
        return KERRNIT_OK;
    HOLD_H5_LOCK;
    if ((*series = atomic_load(&wanted->series)))
        return KERRNIT_OK;
    piece_series *read = calloc(1, sizeof *read);
    const kerrnit_status status =
        read ? piece_series_read(wanted->path, &wanted->settings.grid, read, error)
             : out_of_memory(error);
    if (status == KERRNIT_OK)
        atomic_store(&wanted->series, read);
    else
        piece_series_free(read);
    *series = atomic_load(&wanted->series);
    return status;
}

/* ---- Weights ---- */

static bool covers(const table_piece *self, int axis, const double values[AXES]) {
    const grid_axis range = self->settings.grid.axes[axis];
    return values[axis] >= range.least - slack && values[axis] <= range.largest + slack;
}

/* A step with two continuous derivatives. It never quite reaches 0, so that a piece serves up to a
   face where no other one takes over. */
static double rise(double distance, double width) {
    if (width == 0 || distance >= width)
        return 1;
    const double x = distance / width;
    return fmax(x * x * x * (10 + x * (6 * x - 15)), 1e-30);
}

static double raw_weight(const table_piece *self, const double values[AXES]) {
    double weight = 1;
    for (int axis = 0; axis < AXES; axis++) {
        if (!covers(self, axis, values))
            return 0;
        const grid_axis range = self->settings.grid.axes[axis];
        weight *= rise(values[axis] - range.least, self->fades[axis][0]) *
                  rise(range.largest - values[axis], self->fades[axis][1]);
    }
    return weight;
}

/* Along one axis, the range of the pieces that cover the place on the axes in a set of bits. It is
   empty, with least > largest, if there are none. */
static grid_axis range_along(const kerrnit_amplitude_table *table, int axis, unsigned fixed_axes,
                             const double values[AXES]) {
    grid_axis range = {.least = INFINITY, .largest = -INFINITY};
    for (const table_piece *one = table->pieces; one < table->pieces + table->count; one++) {
        bool covered = true;
        for (int other = 0; other < AXES; other++)
            covered = covered && (!(fixed_axes >> other & 1) || covers(one, other, values));
        if (!covered)
            continue;
        range.least = fmin(range.least, one->settings.grid.axes[axis].least);
        range.largest = fmax(range.largest, one->settings.grid.axes[axis].largest);
    }
    return range;
}

static kerrnit_status refuse_orbit(const kerrnit_amplitude_table *table, kerrnit_orbit orbit,
                                   const double values[AXES], kerrnit_error *error) {
    TRY(grid_check_value(&table->pieces->settings.grid, AXIS_X, orbit.x, "the amplitude table",
                         error));
    const unsigned at_a = 1U << AXIS_A;
    const grid_axis a = range_along(table, AXIS_A, 0, values);
    const grid_axis any_e = range_along(table, AXIS_E, at_a, values);
    const grid_axis e = range_along(table, AXIS_E, at_a | 1U << AXIS_Y, values);
    const grid_axis y = range_along(table, AXIS_Y, at_a | 1U << AXIS_E, values);
    char range[256] = "";
    if (any_e.least > any_e.largest)
        append(range, sizeof range, "a from %g to %g", a.least, a.largest);
    else if (y.least > y.largest)
        append(range, sizeof range, "e from %g to %g at this spin", any_e.least, any_e.largest);
    else
        append(range, sizeof range, "p from %.6g to %.6g at this a and e",
               orbit_at_y(orbit, y.largest).p, orbit_at_y(orbit, y.least).p);
    if (y.least <= y.largest && e.least <= e.largest)
        append(range, sizeof range, ", and e from %g to %g at this p/p_sep", e.least, e.largest);
    return bad_input(error,
                     "a = %g, p = %.6g, e = %.6g is outside the amplitude table, which covers %s",
                     orbit.a, orbit.p, orbit.e, range);
}

kerrnit_status table_weights(const kerrnit_amplitude_table *table, kerrnit_orbit orbit,
                             double *weights, kerrnit_error *error) {
    const double values[AXES] = {
        [AXIS_Y] = orbit_y(orbit), [AXIS_E] = orbit.e, [AXIS_X] = orbit.x, [AXIS_A] = orbit.a};
    double sum = 0;
    for (int i = 0; i < table->count; i++)
        sum += weights[i] = raw_weight(&table->pieces[i], values);
    if (sum == 0)
        return refuse_orbit(table, orbit, values, error);
    /* A weight that a float would lose is not worth reading a piece for. */
    for (int i = 0; i < table->count; i++)
        weights[i] = weights[i] > 1e-9 * sum ? weights[i] / sum : 0;
    return KERRNIT_OK;
}
