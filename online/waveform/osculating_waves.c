/* The Teukolsky waveform of an osculating run. Each sample has the amplitudes and the phases of its
   own osculating geodesic. The elements wobble on every orbit, so no curve in time follows them,
   and the samples are summed in batches, by patches. */
#include "online/waveform/patch.h"
#include "online/waveform/quadrupole.h"
#include "online/waveform/waves.h"

/* Batches of even samples double up to the limit, so that a short read runs little ahead. They do
   not depend on how the samples are read. */
enum { FIRST_BATCH = 4096, BATCH_LIMIT = 16384, POINTS_AT_ONCE = 128 };

typedef struct {
    waves base;
    patch_work patches;
    double reached; /* the time of the latest sample that the source can serve */
    char warning[WARNING_SIZE];

    sample_range batch; /* the latest */
    size_t count;       /* of its samples that h holds: fewer at the run's end */
    double complex h[BATCH_LIMIT];
    orbit_sample samples[BATCH_LIMIT];
} osculating_waves;

static kerrnit_status take_point(osculating_waves *self, const kerrnit_point *point, size_t slot,
                                 kerrnit_error *error) {
    const kerrnit_orbit orbit = {self->patches.a, point->p, point->e, point->x};
    const kerrnit_status status = spectra_check(&self->patches.source, orbit, error);
    if (status != KERRNIT_OK && point->t != 0)
        spectra_add_limit(&self->patches.source, self->reached, error);
    TRY(status);
    self->samples[slot] = (orbit_sample){{place_of_orbit(orbit).u, orbit.e},
                                         angle_turns(point->q_r),
                                         angle_turns(point->phi),
                                         &self->h[slot]};
    self->reached = point->t;
    return KERRNIT_OK;
}

static kerrnit_status sum_taken(osculating_waves *self, size_t count, kerrnit_error *error) {
    TRY(patches_sum(&self->patches, self->samples, count, error));
    self->base.highest_frequency = self->patches.highest_frequency;
    *self->warning = 0;
    self->base.mode_error =
        warn_of_weak_modes(&self->patches.source, self->patches.errors, self->warning);
    return KERRNIT_OK;
}

/* Fills h with a batch of samples, as far as the run goes. */
static kerrnit_status sum_batch(osculating_waves *self, sample_range batch, kerrnit_error *error) {
    size_t count = 0;
    for (size_t found = POINTS_AT_ONCE; found == POINTS_AT_ONCE; count += found) {
        double t[POINTS_AT_ONCE];
        kerrnit_point points[POINTS_AT_ONCE];
        found = next_times(&self->base, batch, count, POINTS_AT_ONCE, t);
        TRY(trajectory_next(self->base.path, &found, t, NULL, points, error));
        for (size_t i = 0; i < found; i++)
            TRY(take_point(self, &points[i], count + i, error));
    }
    if (count > 0)
        TRY(sum_taken(self, count, error));
    self->batch = batch;
    self->count = count;
    return KERRNIT_OK;
}

static kerrnit_status give(waves *base, sample_range range, size_t *done, kerrnit_error *error) {
    osculating_waves *self = (osculating_waves *)base;
    if (range.times)
        self->batch = (sample_range){.first = range.first};
    for (; *done < range.count; ++*done) {
        const size_t next = range.first + *done;
        if (next == self->batch.first + self->batch.count) {
            const size_t wanted = range.times ? range.count - *done : next + FIRST_BATCH;
            const sample_range batch = {next, wanted < BATCH_LIMIT ? wanted : BATCH_LIMIT,
                                        .times = range.times ? range.times + *done : NULL};
            TRY(sum_batch(self, batch, error));
        }
        if (next - self->batch.first >= self->count)
            break;
        const double complex h = self->h[next - self->batch.first];
        sink_put(&range.sink, *done, creal(h), cimag(h));
    }
    return KERRNIT_OK;
}

static kerrnit_status start(waves *base, kerrnit_error *error) {
    osculating_waves *self = (osculating_waves *)base;
    const accuracy_row *accuracy = accuracy_of(base->view->accuracy);
    const kerrnit_orbit first = trajectory_latest_orbit(base->path);
    base->warning = self->warning;
    /* The jumps between patches must shrink as the noise magnifies them. */
    const double excess = band_over_waves(base, quadrupole_highest_frequency(first)) / SLOW_WAVES;
    const double finer = excess > 1 ? fmax(1 / (excess * excess * excess), 1e-3) : 1;
    self->patches.a = first.a;
    self->patches.tolerance = accuracy->density.interpolation_error / 2;
    self->patches.aim = finer * self->patches.tolerance / 4;
    /* Every voice that is found is summed, and some hundred lie just under the floor. */
    const double floor =
        finer * finer * fmax(accuracy->density.floor, accuracy->samples.omitted / 50);
    TRY(spectra_open(base->view, floor, base->stop, &self->patches.source, error));
    /* The first orbit shows at once whether the source can serve. */
    TRY(take_point(self, &(kerrnit_point){.p = first.p, .e = first.e, .x = first.x}, 0, error));
    return sum_taken(self, 1, error);
}

static void release(waves *base) {
    spectra_close(&((osculating_waves *)base)->patches.source);
}

const wave_methods osculating_wave_methods = {sizeof(osculating_waves), start, give, release};
