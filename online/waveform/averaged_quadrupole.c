/* The quadrupole waveform of an averaged run, a stretch at a time. */
#include "online/waveform/stretch.h"
#include "online/waveform/waves.h"

/* Each of the solver's steps is cut into stretches, within which the elements change by about 1%.
 */
enum { STRETCHES_PER_STEP = 16 };

typedef struct {
    waves base;
    const trajectory *path;
    observer view;
    size_t stretches_passed;
    orbit_stretch stretch; /* it has no harmonics until the first is prepared */
} averaged_quadrupole;

static double time_after(const trajectory *path, size_t stretches) {
    const size_t steps = stretches / STRETCHES_PER_STEP, part = stretches % STRETCHES_PER_STEP;
    const double start = trajectory_time_after(path, steps);
    if (part == 0)
        return start;
    return start +
           (double)part / STRETCHES_PER_STEP * (trajectory_time_after(path, steps + 1) - start);
}

/* Prepares the stretch that holds `t`, or the last if none does. */
static kerrnit_status advance_to(averaged_quadrupole *self, double t, kerrnit_error *error) {
    const size_t last = self->path->steps * STRETCHES_PER_STEP - 1;
    if (fabs(t) < fabs(self->stretch.start))
        self->stretches_passed = 0;
    while (self->stretches_passed < last &&
           fabs(time_after(self->path, self->stretches_passed + 1)) < fabs(t))
        self->stretches_passed++;
    return stretch_prepare(&self->stretch, self->path,
                           time_after(self->path, self->stretches_passed),
                           time_after(self->path, self->stretches_passed + 1), error);
}

static bool is_within(const orbit_stretch *stretch, double t) {
    return stretch->harmonics > 0 && fabs(t) >= fabs(stretch->start) &&
           fabs(t) <= fabs(stretch->end);
}

static kerrnit_status compute(waves *base, wave_block *block, kerrnit_error *error) {
    averaged_quadrupole *self = (averaged_quadrupole *)base;
    if (!is_within(&self->stretch, block->t[0]))
        TRY(advance_to(self, block->t[0], error));
    size_t count = 1;
    while (count < block->count && is_within(&self->stretch, block->t[count]))
        count++;
    block->count = count;
    stretch_strain(&self->stretch, &self->view, block->count, block->t, block->h_plus,
                   block->h_cross);
    return KERRNIT_OK;
}

static void release(waves *self) {
    free(self);
}

/* It changes slowly, so a few states show it. */
static kerrnit_status find_highest_frequency(const trajectory *path, double *highest,
                                             kerrnit_error *error) {
    *highest = 0;
    for (size_t part = 0, parts = 6; part <= parts; part++) {
        const size_t steps = path->steps * part / parts;
        kerrnit_state at;
        TRY(trajectory_states(path, 1, (double[]){trajectory_time_after(path, steps)}, &at, error));
        *highest = fmax(*highest,
                        quadrupole_highest_frequency((kerrnit_orbit){path->a, at.p, at.e, at.x}));
    }
    return KERRNIT_OK;
}

kerrnit_status averaged_quadrupole_open(const trajectory *path,
                                        const kerrnit_waveform_parameters *parameters, double step,
                                        waves **opened, kerrnit_error *error) {
    (void)step;
    static const wave_methods methods = {.compute = compute, .close = release};
    double highest;
    TRY(find_highest_frequency(path, &highest, error));
    averaged_quadrupole *self = calloc(1, sizeof *self);
    if (!self)
        return out_of_memory(error);
    self->base = (waves){.methods = &methods, .highest_frequency = highest};
    self->path = path;
    self->view = observer_of(path->a, parameters);
    *opened = &self->base;
    return KERRNIT_OK;
}
