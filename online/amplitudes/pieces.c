#include "online/amplitudes/pieces.h"

#include <errno.h>
#include <pthread.h>

#include "common/geodesic/equatorial.h"
#include "common/io/h5_folder.h"

#include "common/sources/shipped_data.h"
#include "common/text/words.h"

/* A run that ends on a face of the table may pass it by its solver's error. */
static const double slack = 1e-7;

/* A piece fades over at most this share of its extent. */
static const double longest_fade = 0.25;

typedef struct {
    char *path;
    piece_settings settings;
    double fades[PIECE_AXES][2]; /* the widths over which its weight rises from each face, or 0 */
} piece;

/* The pieces that have been read. */
typedef struct {
    pthread_mutex_t lock;
    piece_series *series[PIECES_LIMIT];
} shelf;

struct kerrnit_amplitude_table {
    int count;
    piece pieces[PIECES_LIMIT];
    shelf *shelf;
};

/* ---- Opening ---- */

static kerrnit_status add_piece(const char *path, void *context, kerrnit_error *error) {
    kerrnit_amplitude_table *self = context;
    if (self->count == PIECES_LIMIT)
        return bad_input(error, "%s is one piece too many: an amplitude table has at most %d", path,
                         PIECES_LIMIT);
    piece *added = &self->pieces[self->count++];
    TRY(amplitude_file_read_settings(path, &added->settings, error));
    /* The terms are read later, perhaps from another working folder. */
    added->path = realpath(path, NULL);
    return added->path ? KERRNIT_OK : bad_input(error, "cannot read %s: %s", path, strerror(errno));
}

static bool overlap(const piece_axis *one, const piece_axis *other) {
    for (int axis = 0; axis < PIECE_AXES; axis++)
        if (one[axis].least >= other[axis].largest || other[axis].least >= one[axis].largest)
            return false;
    return true;
}

static double narrower(double fade, double width) {
    return fade > 0 && fade < width ? fade : width;
}

/* A piece fades towards each face that another one straddles, over the depth of their overlap. */
static void find_fades(piece *self, const piece *other) {
    if (!overlap(self->settings.axes, other->settings.axes))
        return;
    for (int axis = 0; axis < PIECE_AXES; axis++) {
        const piece_axis own = self->settings.axes[axis], its = other->settings.axes[axis];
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
    self->shelf = calloc(1, sizeof *self->shelf);
    if (!self->shelf)
        return out_of_memory(error);
    pthread_mutex_init(&self->shelf->lock, NULL);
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
        piece_series_free(table->shelf->series[i]);
    }
    if (table->shelf)
        pthread_mutex_destroy(&table->shelf->lock);
    free(table->shelf);
    free(table);
}

int table_piece_count(const kerrnit_amplitude_table *table) {
    return table->count;
}

double table_quantum(const kerrnit_amplitude_table *table, int index) {
    return table->pieces[index].settings.quantum;
}

kerrnit_status table_series(const kerrnit_amplitude_table *table, int index,
                            const piece_series **series, kerrnit_error *error) {
    const piece *wanted = &table->pieces[index];
    piece_series **kept = &table->shelf->series[index];
    pthread_mutex_lock(&table->shelf->lock);
    const kerrnit_status status =
        *kept ? KERRNIT_OK : piece_series_read(wanted->path, wanted->settings.axes, kept, error);
    *series = *kept;
    pthread_mutex_unlock(&table->shelf->lock);
    return status;
}

/* ---- Weights ---- */

static bool covers(const piece *self, int axis, const double place[PIECE_AXES]) {
    const piece_axis range = self->settings.axes[axis];
    return place[axis] >= range.least - slack && place[axis] <= range.largest + slack;
}

/* A step with two continuous derivatives. It never quite reaches 0, so that a piece serves up to a
   face where no other one takes over. */
static double rise(double distance, double width) {
    if (width == 0 || distance >= width)
        return 1;
    const double x = distance / width;
    return fmax(x * x * x * (10 + x * (6 * x - 15)), 1e-30);
}

static double raw_weight(const piece *self, const double place[PIECE_AXES]) {
    double weight = 1;
    for (int axis = 0; axis < PIECE_AXES; axis++) {
        if (!covers(self, axis, place))
            return 0;
        const piece_axis range = self->settings.axes[axis];
        weight *= rise(place[axis] - range.least, self->fades[axis][0]) *
                  rise(range.largest - place[axis], self->fades[axis][1]);
    }
    return weight;
}

/* Along one axis, the range of the pieces that cover the place on the axes in a set of bits. It is
   empty, with least > largest, if there are none. */
static piece_axis range_along(const kerrnit_amplitude_table *table, int axis, unsigned fixed_axes,
                              const double place[PIECE_AXES]) {
    piece_axis range = {.least = INFINITY, .largest = -INFINITY};
    for (const piece *one = table->pieces; one < table->pieces + table->count; one++) {
        bool covered = true;
        for (int other = 0; other < PIECE_AXES; other++)
            covered = covered && (!(fixed_axes >> other & 1) || covers(one, other, place));
        if (!covered)
            continue;
        range.least = fmin(range.least, one->settings.axes[axis].least);
        range.largest = fmax(range.largest, one->settings.axes[axis].largest);
    }
    return range;
}

static kerrnit_status refuse_orbit(const kerrnit_amplitude_table *table,
                                   const double place[PIECE_AXES], kerrnit_error *error) {
    const unsigned at_a = 1U << PIECE_A;
    const piece_axis a = range_along(table, PIECE_A, 0, place);
    const piece_axis any_e = range_along(table, PIECE_E, at_a, place);
    const piece_axis e = range_along(table, PIECE_E, at_a | 1U << PIECE_Y, place);
    const piece_axis y = range_along(table, PIECE_Y, at_a | 1U << PIECE_E, place);
    const double p_sep = equatorial_separatrix(place[PIECE_A], place[PIECE_E]).v;
    char range[256] = "";
    if (any_e.least > any_e.largest)
        append(range, sizeof range, "a from %g to %g", a.least, a.largest);
    else if (y.least > y.largest)
        append(range, sizeof range, "e from %g to %g at this spin", any_e.least, any_e.largest);
    else
        append(range, sizeof range, "p from %.6g to %.6g at this a and e",
               p_sep / (y.largest * y.largest), p_sep / (y.least * y.least));
    if (y.least <= y.largest && e.least <= e.largest)
        append(range, sizeof range, ", and e from %g to %g at this p/p_sep", e.least, e.largest);
    return bad_input(
        error, "a = %g, p = %.6g, e = %.6g is outside the amplitude table, which covers %s",
        place[PIECE_A], p_sep / (place[PIECE_Y] * place[PIECE_Y]), place[PIECE_E], range);
}

kerrnit_status table_weights(const kerrnit_amplitude_table *table, const double place[PIECE_AXES],
                             double *weights, kerrnit_error *error) {
    double sum = 0;
    for (int i = 0; i < table->count; i++)
        sum += weights[i] = raw_weight(&table->pieces[i], place);
    if (sum == 0)
        return refuse_orbit(table, place, error);
    /* A weight that a float would lose is not worth reading a piece for. */
    for (int i = 0; i < table->count; i++)
        weights[i] = weights[i] > 1e-9 * sum ? weights[i] / sum : 0;
    return KERRNIT_OK;
}
