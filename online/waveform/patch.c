#include "online/waveform/patch.h"

#include "common/grid/chebyshev.h"
#include "common/threads/loop.h"
#include "online/voices/ruler.h"

enum { AXIS_NODE_LIMIT = 4, SAMPLES_PER_ITEM = 256 };
_Static_assert(BLEND_LIMIT / AXIS_NODE_LIMIT >= AXIS_NODE_LIMIT, "a blend holds a patch's nodes");

/* The voices change about as exp(i rate place), in the place of ruler.h. */
#define RATE_IN_PLACE 0.7

/* Its orbits are the nodes, and after them that of one sample, which tests the polynomials. */
typedef struct {
    patch_work *work;
    orbit_sample *samples;
    size_t count;
    double middle[PATCH_AXES], reach[PATCH_AXES];
    int widest;            /* the axis along which the voices change most */
    int nodes[PATCH_AXES]; /* Chebyshev's; above the limit if the box is too wide */
    double places[PATCH_AXES][AXIS_NODE_LIMIT];
    const orbit_sample *tested;
    triple omega; /* of that sample */
    int terms;    /* of each wobble */
    voice_blend blend;
} patch;

static size_t patch_nodes(const patch *self) {
    return (size_t)self->nodes[0] * (size_t)self->nodes[1];
}

static patch patch_around(patch_work *work, orbit_sample *samples, size_t count) {
    patch self = {.work = work, .samples = samples, .count = count};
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
        RATE_IN_PLACE / 2 * self.reach[1] * places_per_e(work->a, self.middle[1] + self.reach[1])};
    self.widest = half_turn[1] > half_turn[0];
    /* N nodes err by 2 (half_turn)^N / N!. */
    for (int axis = 0; axis < PATCH_AXES; axis++)
        for (double error = 2; error > work->aim && self.nodes[axis] <= AXIS_NODE_LIMIT;)
            error *= half_turn[axis] / ++self.nodes[axis];
    return self;
}

static kerrnit_status find_orbits(patch *self, voice_spectrum *spectra, kerrnit_error *error) {
    const size_t nodes = patch_nodes(self), columns = (size_t)self->nodes[1];
    for (int axis = 0; axis < PATCH_AXES; axis++)
        for (int i = 0; i < self->nodes[axis]; i++)
            self->places[axis][i] =
                self->middle[axis] +
                self->reach[axis] * chebyshev_node(GAUSS_NODES, i, self->nodes[axis]);
    /* The polynomials err most at the box's edges. */
    self->tested = self->samples;
    for (size_t i = 1; i < self->count; i++)
        if (self->samples[i].at[self->widest] < self->tested->at[self->widest])
            self->tested = &self->samples[i];
    kerrnit_orbit orbits[BLEND_LIMIT + 1];
    for (size_t i = 0; i <= nodes; i++) {
        const orbit_place place = {
            self->work->a, i < nodes ? self->places[0][i / columns] : self->tested->at[0],
            i < nodes ? self->places[1][i % columns] : self->tested->at[1], 1};
        equatorial_orbit geodesic;
        if (!equatorial_orbit_at(place, &geodesic))
            return bad_input(error, "u = %.15g, e = %.15g is no stable orbit", place.u, place.e);
        self->terms = i == 0 ? wobble_length(&geodesic) : self->terms;
        self->omega = wobble_find(&geodesic, self->terms, nodes + 1, self->work->terms + i);
        orbits[i] = orbit_at_place(place);
    }
    return spectra_find(&self->work->source, nodes + 1, orbits, spectra, error);
}

/* The weights and phases of up to LANES samples. */
HOT_KERNEL static void locate(const patch *self, const orbit_sample *samples, size_t count,
                              blend_samples *found) {
    lanes at[PATCH_AXES] = {0}, factors[PATCH_AXES][AXIS_NODE_LIMIT];
    for (size_t lane = 0; lane < LANES; lane++) {
        const orbit_sample *sample = &samples[lane < count ? lane : 0];
        at[0][lane] = sample->at[0];
        at[1][lane] = sample->at[1];
        found->r[lane] = sample->q_r;
        found->phi[lane] = sample->phi;
    }
    for (int axis = 0; axis < PATCH_AXES; axis++)
        lagrange_weights(self->nodes[axis], self->places[axis], at[axis], factors[axis]);
    const int nodes = (int)patch_nodes(self);
    for (int i = 0; i < nodes; i++)
        found->weights[i] = factors[0][i / self->nodes[1]] * factors[1][i % self->nodes[1]];
    wave_ladder ladder = first_wave(found->r);
    for (int n = 1; n < self->terms; n++, ladder = next_wave(ladder)) {
        const wobble_lanes term =
            wobble_between(nodes, self->work->terms + (ptrdiff_t)n * (nodes + 1), found->weights);
        found->r += term.lag * ladder.wave.im;
        found->phi -= term.swing * ladder.wave.im;
    }
}

/* The rms by share, of the tested sample's amplitudes and phases. */
static double error_of(const patch *self, const voice_spectrum *spectra) {
    const size_t nodes = patch_nodes(self);
    const orbit_sample *tested = self->tested;
    blend_samples found = {0};
    locate(self, tested, 1, &found);
    double weights[BLEND_LIMIT + 1], sum = 0;
    for (size_t i = 0; i <= nodes; i++)
        weights[i] = i < nodes ? found.weights[i][0] : -1;
    triple miss = {found.phi[0] - tested->phi, 0, found.r[0] - tested->q_r};
    for (int n = 1; n < self->terms; n++) {
        const wobble_term own = self->work->terms[(size_t)n * (nodes + 1) + nodes];
        miss = triple_plus(miss, sin(2 * M_PI * n * tested->q_r), (triple){own.swing, 0, -own.lag});
    }
    const node_totals totals = spectrum_totals(&spectra[nodes], self->omega);
    for (harmonic_cursor at = cursor_over(&spectra[nodes].harmonics); next_harmonic(&at);) {
        const double turn = 2 * M_PI * harmonic_dot(at.index, miss);
        const double square = voice_power(weighted_voice(spectra, nodes + 1, weights, at.index)) +
                              voice_power(spectra[nodes].voices[at.number]) * turn * turn;
        sum += voice_share(totals, square, harmonic_dot(at.index, self->omega));
    }
    return sqrt(sum / 2);
}

static kerrnit_status sum_item(void *context, loop_item item, kerrnit_error *error) {
    (void)error;
    const patch *self = context;
    const size_t start = item.index * SAMPLES_PER_ITEM;
    blend_samples found = {0};
    for (size_t first = start; first < start + SAMPLES_PER_ITEM && first < self->count;
         first += LANES) {
        complex_lanes h;
        locate(self, self->samples + first, self->count - first, &found);
        blend_sum(&self->blend, &found, &h);
        for (size_t lane = 0; lane < LANES && first + lane < self->count; lane++)
            *self->samples[first + lane].h = CMPLX(h.re[lane], h.im[lane]);
    }
    return KERRNIT_OK;
}

static kerrnit_status sum_patch(patch *self, const voice_spectrum *spectra, kerrnit_error *error) {
    patch_work *work = self->work;
    const voice_spectrum *tested = &spectra[patch_nodes(self)];
    work->highest_frequency =
        fmax(work->highest_frequency, spectrum_highest_frequency(tested, self->omega));
    mode_errors_add(&work->errors, (double)self->count, tested,
                    spectrum_totals(tested, self->omega));
    if (!blend_fill(&self->blend, spectra, patch_nodes(self)))
        return out_of_memory(error);
    const shared_loop items = {"the waveform", (self->count - 1) / SAMPLES_PER_ITEM + 1, sum_item,
                               self};
    return shared_loop_run(items, work->source.threads, &work->source.stop, error);
}

/* Sums the patch's samples, unless it must be halved: because its polynomials miss, or because a
   corner of its box is outside the table. */
static kerrnit_status try_patch(patch *self, bool *summed, kerrnit_error *error) {
    const size_t nodes = patch_nodes(self);
    voice_spectrum spectra[BLEND_LIMIT + 1] = {0};
    kerrnit_status status = find_orbits(self, spectra, error);
    /* What is left of the error with one node is the amplitudes' own noise. */
    *summed =
        status == KERRNIT_OK && (nodes == 1 || error_of(self, spectra) <= self->work->tolerance);
    if (*summed)
        status = sum_patch(self, spectra, error);
    else if (status == KERRNIT_BAD_INPUT && self->reach[self->widest] > 0)
        status = KERRNIT_OK;
    blend_free(&self->blend);
    for (size_t i = 0; i <= nodes; i++)
        spectrum_free(&spectra[i]);
    return status;
}

/* NOLINTNEXTLINE(misc-no-recursion): each level halves the box */
kerrnit_status patches_sum(patch_work *work, orbit_sample *samples, size_t count,
                           kerrnit_error *error) {
    patch box = patch_around(work, samples, count);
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
    TRY(patches_sum(work, samples, low, error));
    return patches_sum(work, samples + low, count - low, error);
}
