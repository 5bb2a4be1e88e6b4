/* The Teukolsky waveform of an osculating run. Each sample has the amplitudes and the phases of its
   own osculating geodesic. The elements wobble on every orbit, so no curve in time follows them.
   Instead the samples are taken in batches, and the amplitudes are polynomials in u and e over a
   *patch*, a box that holds some of a batch. */
#include "common/threads/loop.h"
#include "online/voices/blend.h"
#include "online/waveform/quadrupole.h"
#include "online/waveform/waves.h"

/* Batches of even samples double up to the limit, so that a short read runs little ahead. They do
   not depend on how the samples are read. */
enum { FIRST_BATCH = 4096, BATCH_LIMIT = 16384, STATES_AT_ONCE = 128, SAMPLES_PER_ITEM = 256 };

enum { PATCH_AXES = 2, AXIS_NODE_LIMIT = 4 };
_Static_assert(AXIS_NODE_LIMIT *AXIS_NODE_LIMIT <= BLEND_LIMIT, "a blend holds a patch's nodes");

/* The voices change about as exp(i rate place), in the place of ruler.h. */
#define RATE_IN_PLACE 0.7

typedef struct {
    double at[PATCH_AXES]; /* u and e */
    triple Phi, omega;
    size_t slot; /* in the batch */
} orbit_sample;

typedef struct {
    waves base;
    const trajectory *path;
    spectra_source source;
    double step;
    double tolerance,
        aim; /* a patch's error must be under the first, and its nodes are chosen for the second */
    double reached;           /* the time of the latest sample that the source can serve */
    double mode_error, power; /* sums over the samples so far */
    char warning[WARNING_SIZE];

    size_t batch_first, batch_count,
        batch_size; /* the even samples that h holds, and was to hold */
    double complex h[BATCH_LIMIT];
    orbit_sample samples[BATCH_LIMIT];
} osculating_waves;

typedef struct {
    osculating_waves *owner;
    orbit_sample *samples;
    size_t count;
    double middle[PATCH_AXES], reach[PATCH_AXES];
    int widest;            /* the axis along which the voices change most */
    int nodes[PATCH_AXES]; /* Chebyshev's; above the limit if the box is too wide */
    voice_blend blend;
} patch;

static size_t patch_nodes(const patch *self) {
    return (size_t)self->nodes[0] * (size_t)self->nodes[1];
}

static patch patch_around(osculating_waves *owner, orbit_sample *samples, size_t count) {
    patch self = {.owner = owner, .samples = samples, .count = count};
    for (int axis = 0; axis < PATCH_AXES; axis++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t i = 0; i < count; i++) {
            least = samples[i].at[axis] < least ? samples[i].at[axis] : least;
            most = samples[i].at[axis] > most ? samples[i].at[axis] : most;
        }
        self.middle[axis] = (least + most) / 2;
        self.reach[axis] = (most - least) / 2;
    }
    const double half_turn[PATCH_AXES] = {
        RATE_IN_PLACE / 2 * self.reach[0] * PLACES_PER_U,
        RATE_IN_PLACE / 2 * self.reach[1] *
            places_per_e(owner->path->a, self.middle[1] + self.reach[1])};
    self.widest = half_turn[1] > half_turn[0];
    /* N nodes err by 2 (half_turn)^N / N!. */
    for (int axis = 0; axis < PATCH_AXES; axis++)
        for (double error = 2; error > owner->aim && self.nodes[axis] <= AXIS_NODE_LIMIT;)
            error *= half_turn[axis] / ++self.nodes[axis];
    return self;
}

/* From -1 to 1. */
static double node_place(int nodes, int node) {
    static const double places[AXIS_NODE_LIMIT][AXIS_NODE_LIMIT] = {
        {0},
        {-M_SQRT1_2, M_SQRT1_2},
        {-0.8660254, 0, 0.8660254},
        {-0.9238795, -0.3826834, 0.3826834, 0.9238795}};
    return places[nodes - 1][node];
}

static void find_weights(const patch *self, const orbit_sample *sample, double *weights) {
    double factors[PATCH_AXES][AXIS_NODE_LIMIT];
    for (int axis = 0; axis < PATCH_AXES; axis++) {
        const int nodes = self->nodes[axis];
        const double x =
            nodes > 1 ? (sample->at[axis] - self->middle[axis]) / self->reach[axis] : 0;
        for (int i = 0; i < nodes; i++) {
            double above = 1, below = 1;
            for (int j = 0; j < nodes; j++) {
                above *= j == i ? 1 : x - node_place(nodes, j);
                below *= j == i ? 1 : node_place(nodes, i) - node_place(nodes, j);
            }
            factors[axis][i] = above / below;
        }
    }
    for (int i = 0; i < self->nodes[0]; i++)
        for (int j = 0; j < self->nodes[1]; j++)
            *weights++ = factors[0][i] * factors[1][j];
}

static kerrnit_orbit orbit_at(const patch *self, double u, double e) {
    return orbit_at_place((orbit_place){self->owner->path->a, u, e, 1});
}

/* The polynomials err most at the box's edges, and one sample there tests them. */
static const orbit_sample *outermost(const patch *self) {
    const orbit_sample *found = self->samples;
    for (size_t i = 1; i < self->count; i++)
        if (self->samples[i].at[self->widest] < found->at[self->widest])
            found = &self->samples[i];
    return found;
}

/* The spectra at the nodes, and after them that of the tested sample. */
static kerrnit_status find_spectra(const patch *self, const orbit_sample *tested,
                                   voice_spectrum *spectra, kerrnit_error *error) {
    kerrnit_orbit orbits[BLEND_LIMIT + 1], *next = orbits;
    for (int i = 0; i < self->nodes[0]; i++)
        for (int j = 0; j < self->nodes[1]; j++)
            *next++ =
                orbit_at(self, self->middle[0] + self->reach[0] * node_place(self->nodes[0], i),
                         self->middle[1] + self->reach[1] * node_place(self->nodes[1], j));
    *next = orbit_at(self, tested->at[0], tested->at[1]);
    return spectra_find(&self->owner->source, patch_nodes(self) + 1, orbits, spectra, error);
}

/* The rms by share. */
static double error_at(const patch *self, const orbit_sample *tested,
                       const voice_spectrum *spectra) {
    const size_t nodes = patch_nodes(self);
    const node_totals totals = spectrum_totals(&spectra[nodes], tested->omega);
    double weights[BLEND_LIMIT + 1], sum = 0;
    find_weights(self, tested, weights);
    weights[nodes] = -1;
    for (harmonic_cursor at = cursor_over(&spectra[nodes].harmonics); next_harmonic(&at);)
        sum +=
            voice_share(totals, voice_power(weighted_voice(spectra, nodes + 1, weights, at.index)),
                        harmonic_dot(at.index, tested->omega));
    return sqrt(sum / 2);
}

static kerrnit_status sum_item(void *context, loop_item item, kerrnit_error *error) {
    (void)error;
    const patch *self = context;
    const size_t start = item.index * SAMPLES_PER_ITEM;
    blend_samples together = {0};
    for (size_t first = start; first < start + SAMPLES_PER_ITEM && first < self->count;
         first += LANES) {
        const size_t count = self->count - first < LANES ? self->count - first : LANES;
        const orbit_sample *samples = self->samples + first;
        for (size_t lane = 0; lane < count; lane++) {
            double weights[BLEND_LIMIT];
            find_weights(self, &samples[lane], weights);
            blend_put(&together, lane, patch_nodes(self), weights, samples[lane].Phi);
        }
        complex_lanes h;
        blend_sum(&self->blend, &together, &h);
        for (size_t lane = 0; lane < count; lane++)
            self->owner->h[samples[lane].slot] = CMPLX(h.re[lane], h.im[lane]);
    }
    return KERRNIT_OK;
}

static void note_spectrum(osculating_waves *self, const voice_spectrum *spectrum, triple omega,
                          size_t samples) {
    self->base.highest_frequency =
        fmax(self->base.highest_frequency, spectrum_highest_frequency(spectrum, omega));
    self->mode_error += (double)samples * spectrum->mode_error * spectrum->mode_error;
    self->power += (double)samples * spectrum_totals(spectrum, omega).power;
    *self->warning = 0;
    warn_of_weak_modes(&self->source, self->mode_error, self->power, self->warning);
}

/* Sums the patch's samples, unless it must be halved: because its polynomials miss, or because a
   corner of its box is outside the table. */
static kerrnit_status try_patch(patch *self, bool *summed, kerrnit_error *error) {
    osculating_waves *owner = self->owner;
    const size_t nodes = patch_nodes(self);
    const orbit_sample *tested = outermost(self);
    voice_spectrum spectra[BLEND_LIMIT + 1] = {0};
    kerrnit_status status = find_spectra(self, tested, spectra, error);
    /* What is left of the error with one node is the amplitudes' own noise. */
    *summed =
        status == KERRNIT_OK && (nodes == 1 || error_at(self, tested, spectra) <= owner->tolerance);
    if (status == KERRNIT_BAD_INPUT && self->reach[self->widest] > 0)
        status = KERRNIT_OK;
    if (*summed) {
        note_spectrum(owner, &spectra[nodes], tested->omega, self->count);
        const shared_loop items = {"the waveform", (self->count - 1) / SAMPLES_PER_ITEM + 1,
                                   sum_item, self};
        status = blend_fill(&self->blend, spectra, nodes)
                     ? shared_loop_run(items, owner->source.threads, &owner->source.stop, error)
                     : out_of_memory(error);
    }
    blend_free(&self->blend);
    for (size_t i = 0; i <= nodes; i++)
        spectrum_free(&spectra[i]);
    return status;
}

/* NOLINTNEXTLINE(misc-no-recursion): each level halves the box */
static kerrnit_status sum_samples(osculating_waves *self, orbit_sample *samples, size_t count,
                                  kerrnit_error *error) {
    patch box = patch_around(self, samples, count);
    bool summed = false;
    if (box.nodes[box.widest] <= AXIS_NODE_LIMIT && patch_nodes(&box) <= count)
        TRY(try_patch(&box, &summed, error));
    if (summed)
        return KERRNIT_OK;
    size_t low = 0;
    for (size_t i = 0; i < count; i++)
        if (samples[i].at[box.widest] < box.middle[box.widest]) {
            const orbit_sample moved = samples[i];
            samples[i] = samples[low];
            samples[low++] = moved;
        }
    low += low == 0; /* the middle of two neighbouring doubles is one of them */
    TRY(sum_samples(self, samples, low, error));
    return sum_samples(self, samples + low, count - low, error);
}

static kerrnit_status take_state(osculating_waves *self, const kerrnit_state *state, size_t slot,
                                 kerrnit_error *error) {
    const kerrnit_orbit orbit = {self->path->a, state->p, state->e, state->x};
    const kerrnit_status status = spectra_check(&self->source, orbit, error);
    if (status != KERRNIT_OK) {
        spectra_add_limit(&self->source, self->reached, error);
        return status;
    }
    const ruler_mark mark = mark_of_state(state);
    self->samples[slot] =
        (orbit_sample){{place_of_orbit(orbit).u, orbit.e}, mark.Phi, mark.omega, slot};
    self->reached = state->t;
    return KERRNIT_OK;
}

/* Fills h at `times`, or at the even samples from `first`. Lowers *count to those in the run. */
static kerrnit_status sum_batch(osculating_waves *self, size_t first, const double *times,
                                size_t *count, kerrnit_error *error) {
    for (size_t done = 0; done < *count; done += STATES_AT_ONCE) {
        const size_t wanted = *count - done < STATES_AT_ONCE ? *count - done : STATES_AT_ONCE;
        double t[STATES_AT_ONCE];
        kerrnit_state states[STATES_AT_ONCE];
        for (size_t i = 0; i < wanted; i++)
            t[i] = times ? times[done + i] : sample_time(self->path, self->step, first + done + i);
        size_t found = wanted;
        TRY(trajectory_next(self->path, &found, t, states, NULL, error));
        for (size_t i = 0; i < found; i++)
            TRY(take_state(self, &states[i], done + i, error));
        if (found < wanted)
            *count = done + found;
    }
    return *count > 0 ? sum_samples(self, self->samples, *count, error) : KERRNIT_OK;
}

static kerrnit_status give(waves *base, size_t first, size_t count, const double *times,
                           sample_sink sink, size_t *done, kerrnit_error *error) {
    osculating_waves *self = (osculating_waves *)base;
    if (times)
        self->batch_first = self->batch_count = self->batch_size = first = 0;
    for (*done = 0; *done < count; ++*done) {
        const size_t next = first + *done;
        if (next == self->batch_first + self->batch_size) {
            size_t size = times ? count - *done : next + FIRST_BATCH;
            size_t found = size = size < BATCH_LIMIT ? size : BATCH_LIMIT;
            TRY(sum_batch(self, next, times ? times + *done : NULL, &found, error));
            self->batch_first = next;
            self->batch_count = found;
            self->batch_size = size;
        }
        if (next - self->batch_first >= self->batch_count)
            break;
        const double complex h = self->source.view.scale * self->h[next - self->batch_first];
        sink_put(&sink, *done, creal(h), cimag(h));
    }
    return KERRNIT_OK;
}

static void release(waves *base) {
    spectra_close(&((osculating_waves *)base)->source);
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
    self->tolerance = accuracy->density.interpolation_error / 2;
    *opened = &self->base;
    const kerrnit_orbit start = trajectory_latest_orbit(path);
    /* The jumps between patches must shrink as the noise magnifies them. */
    const double excess =
        band_over_waves(parameters, step, quadrupole_highest_frequency(start)) / SLOW_WAVES;
    const double finer = excess > 1 ? fmax(1 / (excess * excess * excess), 1e-3) : 1;
    self->aim = finer * self->tolerance / 4;
    /* Every voice that is found is summed, and some hundred lie just under the floor. */
    const double floor = fmax(accuracy->density.floor, accuracy->samples.omitted / 50);
    TRY(spectra_open(parameters, finer * finer * floor, path->interruption, &self->source, error));
    return spectra_check(&self->source, start, error);
}
