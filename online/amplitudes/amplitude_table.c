/* Orbits go in groups, with one in each lane, and groups in batches. A batch takes one m at a time:
   it sums each piece's terms for the spin and the view, and then evaluates them in every group. A
   group's voices depend on its own orbits alone, so any split into batches gives the same bits. */
#include "online/amplitudes/amplitude_table.h"

#include "common/threads/loop.h"
#include "online/amplitudes/harmonics.h"
#include "online/amplitudes/pieces.h"

enum { BATCH_GROUPS_LIMIT = 16 };

/* Below this, a share is only the rounding of floats. */
static const double least_floor = 1e-13;

/* Of p times one mode. tests/python/test_voice_sums.py checks it. */
static const double error_in_quanta = 10;

typedef struct {
    const kerrnit_amplitude_table *table;
    spectra_request request;
    voice_spectrum *spectra;
    size_t batch_groups;
} look_up;

/* A piece that a batch needs. */
typedef struct {
    const piece_series *series;
    voice_parts *sums;
    floats *bases[BATCH_GROUPS_LIMIT]; /* NULL in a group where its weights are 0 */
} piece_in_use;

typedef struct {
    const look_up *whole;
    int group_count, rows;
    orbit_group groups[BATCH_GROUPS_LIMIT];
    piece_in_use pieces[PIECES_LIMIT];
    chi_series series;
    harmonics_workspace work;
} batch;

/* Where a group's orbits lie in the table. */
typedef struct {
    orbit_place at[FLOATS];
    double weights[PIECES_LIMIT][FLOATS];
} group_places;

kerrnit_status amplitude_table_check(const kerrnit_amplitude_table *table, kerrnit_orbit orbit,
                                     kerrnit_error *error) {
    double weights[PIECES_LIMIT];
    return table_weights(table, orbit, weights, error);
}

static kerrnit_status locate(const look_up *whole, kerrnit_orbit orbit, int lane,
                             orbit_group *group, group_places *places, kerrnit_error *error) {
    if (!equatorial_orbit_of(orbit, &group->orbits[lane]))
        return bad_input(error, "a = %g, p = %g, e = %g is not a stable bound orbit with x = 1",
                         orbit.a, orbit.p, orbit.e);
    places->at[lane] = place_of_orbit(orbit);
    double weights[PIECES_LIMIT];
    TRY(table_weights(whole->table, orbit, weights, error));
    for (int i = 0; i < whole->table->count; i++) {
        places->weights[i][lane] = weights[i];
        group->spectra[lane].mode_error +=
            weights[i] * error_in_quanta * whole->table->pieces[i].settings.quantum / orbit.p;
    }
    return KERRNIT_OK;
}

static kerrnit_status use_piece(batch *self, int index, int group, const group_places *places,
                                kerrnit_error *error) {
    double weight = 0;
    for (int lane = 0; lane < FLOATS; lane++)
        weight += places->weights[index][lane];
    if (weight == 0)
        return KERRNIT_OK;
    piece_in_use *piece = &self->pieces[index];
    if (!piece->series) {
        TRY(table_series(self->whole->table, index, &piece->series, error));
        const int rows = piece->series->terms.rows;
        self->rows = rows > self->rows ? rows : self->rows;
        piece->sums =
            aligned_alloc(sizeof *piece->sums, piece->series->sum_count * sizeof *piece->sums);
    }
    piece->bases[group] = aligned_alloc(sizeof(floats), piece->series->basis_size * sizeof(floats));
    if (!piece->sums || !piece->bases[group])
        return out_of_memory(error);
    piece_series_basis(piece->series, places->at, places->weights[index], piece->bases[group]);
    return KERRNIT_OK;
}

static kerrnit_status add_group(batch *self, size_t first, kerrnit_error *error) {
    const look_up *whole = self->whole;
    const int index = self->group_count++;
    orbit_group *group = &self->groups[index];
    const size_t left = whole->request.count - first;
    group->count = left < FLOATS ? (int)left : FLOATS;
    group->spectra = whole->spectra + first;
    group_places places = {0};
    for (int lane = 0; lane < group->count; lane++)
        TRY(locate(whole, whole->request.orbits[first + (size_t)lane], lane, group, &places,
                   error));
    for (int piece = 0; piece < whole->table->count; piece++)
        TRY(use_piece(self, piece, index, &places, error));
    orbit_group_start(group, &whole->request, &self->work);
    return KERRNIT_OK;
}

/* False without memory. */
static bool add_row(batch *self, int m, const voice *factors) {
    const spectra_request *request = &self->whole->request;
    const orbit_place fixed = {.a = request->orbits->a, .x = request->orbits->x};
    bool summed[PIECES_LIMIT] = {0};
    for (int group = 0; group < self->group_count; group++) {
        if (orbit_group_is_silent(&self->groups[group]))
            continue;
        self->series.reach = -1;
        for (int i = 0; i < self->whole->table->count; i++) {
            const piece_in_use *piece = &self->pieces[i];
            if (!piece->bases[group] || m >= piece->series->terms.rows)
                continue;
            if (!summed[i])
                piece_series_sum(piece->series, m, fixed, factors, piece->sums);
            summed[i] = true;
            piece_series_add(piece->series, m, piece->sums, piece->bases[group], &self->series);
        }
        if (self->series.reach >= 0 &&
            !orbit_group_add_row(&self->groups[group], request, m, &self->series, &self->work))
            return false;
    }
    return true;
}

static bool is_silent(const batch *self) {
    for (int group = 0; group < self->group_count; group++)
        if (!orbit_group_is_silent(&self->groups[group]))
            return false;
    return true;
}

static kerrnit_status fill_batch(batch *self, loop_item *item, kerrnit_error *error) {
    const look_up *whole = self->whole;
    const size_t size = whole->batch_groups * FLOATS, start = item->index * size;
    for (size_t first = start; first < start + size && first < whole->request.count;
         first += FLOATS) {
        TRY(check_stop(&item->stop, "the look-up of amplitudes", error));
        TRY(add_group(self, first, error));
    }
    for (int m = 0; m < self->rows && !is_silent(self); m++) {
        voice factors[PIECE_L_LIMIT];
        if (voice_factors(whole->request.view, m, PIECE_L_LIMIT, factors) &&
            !add_row(self, m, factors))
            return out_of_memory(error);
    }
    return KERRNIT_OK;
}

static kerrnit_status run_batch(void *context, loop_item item, kerrnit_error *error) {
    batch *self = lanes_calloc(sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->whole = context;
    const kerrnit_status status = fill_batch(self, &item, error);
    for (int group = 0; group < self->group_count; group++)
        orbit_group_free(&self->groups[group]);
    for (piece_in_use *piece = self->pieces; piece < self->pieces + PIECES_LIMIT; piece++) {
        free(piece->sums);
        for (int group = 0; group < self->group_count; group++)
            free(piece->bases[group]);
    }
    harmonics_workspace_free(&self->work);
    free(self);
    return status;
}

kerrnit_status amplitude_table_spectra(const kerrnit_amplitude_table *table,
                                       const spectra_request *request, voice_spectrum *spectra,
                                       kerrnit_error *error) {
    if (request->count == 0)
        return KERRNIT_OK;
    const size_t groups = (request->count + FLOATS - 1) / FLOATS;
    const size_t each = (groups + (size_t)request->threads - 1) / (size_t)request->threads;
    look_up whole = {table, *request, spectra,
                     each < BATCH_GROUPS_LIMIT ? each : BATCH_GROUPS_LIMIT};
    whole.request.floor = fmax(request->floor, least_floor);
    const shared_loop batches = {"the look-up of amplitudes",
                                 (groups + whole.batch_groups - 1) / whole.batch_groups, run_batch,
                                 &whole};
    stop_poll never = {0};
    return shared_loop_run(batches, request->threads, request->stop ? request->stop : &never,
                           error);
}
