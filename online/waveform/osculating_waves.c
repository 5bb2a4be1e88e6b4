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
    const trajectory *path;
    patch_work patches;
    double step;
    double reached; /* the time of the latest sample that the source can serve */
    char warning[WARNING_SIZE];

    /* h holds `count` even samples from `first`. That is fewer than `size` at the run's end. */
    size_t first, count, size;
    double complex h[BATCH_LIMIT];
    orbit_sample samples[BATCH_LIMIT];
} osculating_waves;

static kerrnit_status take_point(osculating_waves *self, const kerrnit_point *point, size_t slot,
                                 kerrnit_error *error) {
    const kerrnit_orbit orbit = {self->path->a, point->p, point->e, point->x};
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

/* Fills h at `times`, or at the even samples from `first`. Lowers *count to those in the run. */
static kerrnit_status sum_batch(osculating_waves *self, size_t first, const double *times,
                                size_t *count, kerrnit_error *error) {
    for (size_t done = 0; done < *count; done += POINTS_AT_ONCE) {
        const size_t wanted = *count - done < POINTS_AT_ONCE ? *count - done : POINTS_AT_ONCE;
        double t[POINTS_AT_ONCE];
        kerrnit_point points[POINTS_AT_ONCE];
        for (size_t i = 0; i < wanted; i++)
            t[i] = times ? times[done + i] : sample_time(self->path, self->step, first + done + i);
        size_t found = wanted;
        TRY(trajectory_next(self->path, &found, t, NULL, points, error));
        for (size_t i = 0; i < found; i++)
            TRY(take_point(self, &points[i], done + i, error));
        if (found < wanted)
            *count = done + found;
    }
    return *count > 0 ? sum_taken(self, *count, error) : KERRNIT_OK;
}

static kerrnit_status give(waves *base, size_t first, size_t count, const double *times,
                           sample_sink sink, size_t *done, kerrnit_error *error) {
    osculating_waves *self = (osculating_waves *)base;
    if (times)
        self->first = self->count = self->size = first = 0;
    for (*done = 0; *done < count; ++*done) {
        const size_t next = first + *done;
        if (next == self->first + self->size) {
            const size_t wanted = times ? count - *done : next + FIRST_BATCH;
            const size_t size = wanted < BATCH_LIMIT ? wanted : BATCH_LIMIT;
            size_t found = size;
            TRY(sum_batch(self, next, times ? times + *done : NULL, &found, error));
            self->first = next;
            self->count = found;
            self->size = size;
        }
        if (next - self->first >= self->count)
            break;
        const double complex h = self->patches.source.view.scale * self->h[next - self->first];
        sink_put(&sink, *done, creal(h), cimag(h));
    }
    return KERRNIT_OK;
}

static void release(waves *base) {
    spectra_close(&((osculating_waves *)base)->patches.source);
    free(base);
}

kerrnit_status osculating_waves_open(const trajectory *path,
                                     const kerrnit_waveform_parameters *parameters, double step,
                                     waves **opened, kerrnit_error *error) {
    static const wave_methods methods = {.give = give, .close = release};
    osculating_waves *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    const accuracy_row *accuracy = accuracy_of(parameters->accuracy);
    self->base = (waves){.methods = &methods, .warning = self->warning};
    self->path = path;
    self->step = step;
    self->patches.a = path->a;
    self->patches.tolerance = accuracy->density.interpolation_error / 2;
    *opened = &self->base;
    const kerrnit_orbit start = trajectory_latest_orbit(path);
    /* The jumps between patches must shrink as the noise magnifies them. */
    const double excess =
        band_over_waves(parameters, step, quadrupole_highest_frequency(start)) / SLOW_WAVES;
    const double finer = excess > 1 ? fmax(1 / (excess * excess * excess), 1e-3) : 1;
    self->patches.aim = finer * self->patches.tolerance / 4;
    /* Every voice that is found is summed, and some hundred lie just under the floor. */
    const double floor = fmax(accuracy->density.floor, accuracy->samples.omitted / 50);
    TRY(spectra_open(parameters, finer * finer * floor, path->interruption, &self->patches.source,
                     error));
    /* The first orbit shows at once whether the source can serve. */
    TRY(take_point(self, &(kerrnit_point){.p = start.p, .e = start.e, .x = start.x}, 0, error));
    return sum_taken(self, 1, error);
}
