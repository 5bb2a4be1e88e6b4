#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for MAP_ANONYMOUS in an old glibc */
#include "online/products/spectra.h"

#include <fftw3.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "common/math/fftw_lock.h"
#include "common/threads/lock.h"

/* A shelf holds this many times the whole band's spectra of one source, which for a year at 5 s is
   180 MB. A full one is replaced, since a sampler that has moved on needs other blocks. */
#define SHELF_SOURCES 2.5
#define LEAST_SHELF_BYTES 32e6

/* A spectrum has the whole band, or a half, a quarter or an eighth of it. */
enum { OCTAVES = 4 };

/* Spectra are read in scattered places, so they lie in slabs of one huge page each. */
enum { SLAB_BYTES = 1 << 21, CACHE_LINE = 64 };

/* A spectrum of N points has at most (N + this) / 2 bins. */
enum { BIN_ROOM = 4 * BIN_MARGIN + CACHE_LINE };

typedef struct slab {
    struct slab *earlier;
    size_t used; /* of its bytes, with these fields */
} slab;

typedef struct shelf {
    size_t users; /* its readers, and the store while it is the current one */
    size_t bytes;
    bool is_full;
    slab *latest;
    _Atomic(const float *) slot[]; /* the store's lock guards all else */
} shelf;

struct spectra_store {
    const observation *seen;
    const float *pairs;
    size_t first_slot[LEVELS + 1], byte_limit;

    pthread_mutex_t lock;
    shelf *current;
    fftwf_plan plan[LEVELS];
    float *unwindow[LEVELS]; /* exp(g i^2 / N^2) / 2, for 0 <= i <= H / 2 */
};

spectra_store *store_open(const observation *seen, const float *pairs) {
    spectra_store *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->seen = seen;
    self->pairs = pairs;
    const double band = seen->filter->top * seen->spacing;
    for (int level = 0; level < LEVELS; level++)
        self->first_slot[level + 1] =
            self->first_slot[level] + OCTAVES * (seen->count / level_samples(level) + 1);
    const double one_source = (double)seen->count * WIDENING * band * 4 * sizeof(float);
    self->byte_limit = (size_t)fmax(SHELF_SOURCES * one_source, LEAST_SHELF_BYTES);
    pthread_mutex_init(&self->lock, NULL);
    return self;
}

static void leave_shelf(shelf *self) {
    if (!self || --self->users > 0)
        return;
    for (slab *one = self->latest, *earlier; one; one = earlier) {
        earlier = one->earlier;
        munmap(one, SLAB_BYTES);
    }
    free(self);
}

void store_close(spectra_store *self) {
    if (!self)
        return;
    leave_shelf(self->current);
    fftw_planner_lock();
    for (int level = 0; level < LEVELS; level++) {
        fftwf_destroy_plan(self->plan[level]);
        free(self->unwindow[level]);
    }
    fftw_planner_unlock();
    pthread_mutex_destroy(&self->lock);
    free(self);
}

bool reader_open(spectra_reader *self, spectra_store *store) {
    lock_take(&store->lock);
    if (store->current && store->current->is_full) {
        leave_shelf(store->current);
        store->current = NULL;
    }
    if (!store->current) {
        store->current = calloc(1, sizeof(shelf) + store->first_slot[LEVELS] * sizeof(float *));
        if (store->current)
            store->current->users = 1;
    }
    *self = (spectra_reader){.store = store, .shelf = store->current};
    if (self->shelf)
        self->shelf->users++;
    lock_release(&store->lock);
    return self->shelf != NULL;
}

void reader_close(spectra_reader *self) {
    if (!self->store)
        return;
    lock_take(&self->store->lock);
    leave_shelf(self->shelf);
    lock_release(&self->store->lock);
    fftwf_free(self->work);
}

static float *make_unwindow(int level) {
    const size_t half = level_samples(level) / 2;
    float *factors = malloc((half + 1) * sizeof *factors);
    for (size_t i = 0; factors && i <= half; i++) {
        const double tau = (double)i / (double)level_points(level);
        factors[i] = (float)(exp(BLOCK_WINDOW * tau * tau) / 2);
    }
    return factors;
}

/* A whole number of cache lines. */
static int bins_up_to(const spectra_store *store, int level, int octave) {
    enum { LINE_BINS = CACHE_LINE / sizeof(float) };
    const double band = store->seen->filter->top * store->seen->spacing / (1 << octave);
    return ((int)(band * (double)level_points(level)) + 2 * BIN_MARGIN) / LINE_BINS * LINE_BINS +
           LINE_BINS;
}

/* The work has the FFT's input, which the spectrum replaces. Then it has the weights, which the
   FFT's output replaces. */
static bool prepare(spectra_reader *self, int level) {
    spectra_store *store = self->store;
    const size_t points = level_points(level);
    if (points > self->points) {
        fftwf_free(self->work);
        self->work = fftwf_alloc_real(4 * (points + BIN_ROOM));
        self->points = self->work ? points : 0;
    }
    if (!self->work)
        return false;
    lock_take(&store->lock);
    if (!store->unwindow[level])
        store->unwindow[level] = make_unwindow(level);
    if (!store->plan[level]) {
        fftwf_complex *work = (fftwf_complex *)self->work;
        fftw_planner_lock();
        store->plan[level] = fftwf_plan_dft_1d(
            (int)level_points(level), work, work + points + BIN_ROOM, FFTW_FORWARD, FFTW_ESTIMATE);
        fftw_planner_unlock();
    }
    const bool is_ready = store->unwindow[level] && store->plan[level];
    lock_release(&store->lock);
    return is_ready;
}

/* One FFT of A + iE gives both, by their symmetry. */
static block_spectrum transform(const spectra_reader *self, int level, const float *pairs,
                                size_t count, const double *weights, size_t bins) {
    const spectra_store *store = self->store;
    const size_t points = level_points(level), half = level_samples(level) / 2;
    const float *unwindow = store->unwindow[level];
    float *in = self->work, *out = self->work + 2 * (points + BIN_ROOM);
    memset(in, 0, 2 * points * sizeof *in);
    for (size_t i = 0; i < 2 * half && i < count; i++) {
        const float factor =
            unwindow[i < half ? half - i : i - half] * (weights ? (float)weights[i] : 1);
        const size_t place = (i - half) & (points - 1);
        in[2 * place] = factor * pairs[2 * i];
        in[2 * place + 1] = factor * pairs[2 * i + 1];
    }
    fftwf_execute_dft(store->plan[level], (fftwf_complex *)in, (fftwf_complex *)out);
    float *rows = in;
    for (size_t i = 0; i < bins; i++) {
        const float *up = out + 2 * ((i - BIN_MARGIN) & (points - 1));
        const float *down = out + 2 * ((BIN_MARGIN - i) & (points - 1));
        rows[i] = up[0] + down[0];
        rows[bins + i] = up[1] - down[1];
        rows[2 * bins + i] = up[1] + down[1];
        rows[3 * bins + i] = down[0] - up[0];
    }
    return (block_spectrum){rows, (int)bins};
}

block_spectrum reader_transform(spectra_reader *self, int level, const float *pairs, size_t count) {
    if (!prepare(self, level))
        return (block_spectrum){0};
    return transform(self, level, pairs, count, NULL, (size_t)bins_up_to(self->store, level, 0));
}

/* A mapping of its own goes back to the system with its shelf, whichever thread made it. */
static slab *map_slab(void) {
    char *wide = mmap(NULL, (size_t)2 * SLAB_BYTES, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (wide == MAP_FAILED)
        return NULL;
    const size_t before = -(uintptr_t)wide % SLAB_BYTES;
    if (before > 0)
        munmap(wide, before);
    munmap(wide + before + SLAB_BYTES, SLAB_BYTES - before);
#ifdef MADV_HUGEPAGE
    madvise(wide + before, SLAB_BYTES, MADV_HUGEPAGE);
#endif
    return (slab *)(wide + before);
}

/* NULL if the shelf is full, or memory has run out. */
static float *find_room(shelf *self, size_t bytes, size_t byte_limit) {
    if (!self->latest || self->latest->used + bytes > SLAB_BYTES) {
        self->is_full = self->bytes + SLAB_BYTES > byte_limit;
        slab *added = self->is_full ? NULL : map_slab();
        if (!added)
            return NULL;
        *added = (slab){self->latest, CACHE_LINE};
        self->latest = added;
        self->bytes += SLAB_BYTES;
    }
    float *room = (float *)((char *)self->latest + self->latest->used);
    self->latest->used += bytes;
    return room;
}

/* Two threads may have made the same spectrum, with the same bits. */
static void keep(const spectra_reader *self, size_t slot, block_spectrum spectrum) {
    const size_t bytes = 4 * (size_t)spectrum.bins * sizeof(float);
    shelf *kept_on = self->shelf;
    lock_take(&self->store->lock);
    float *rows = kept_on->slot[slot] ? NULL : find_room(kept_on, bytes, self->store->byte_limit);
    if (rows)
        kept_on->slot[slot] = memcpy(rows, spectrum.rows, bytes);
    lock_release(&self->store->lock);
}

block_spectrum reader_spectrum(spectra_reader *self, grid_block block, double top,
                               const window *share) {
    const spectra_store *store = self->store;
    const observation *seen = store->seen;
    int octave = 0;
    while (octave + 1 < OCTAVES && top * (2 << octave) < seen->filter->top)
        octave++;
    const int bins = bins_up_to(store, block.level, octave);
    const size_t samples = level_samples(block.level), slot = store->first_slot[block.level] +
                                                              OCTAVES * (block.start / samples) +
                                                              (size_t)octave;
    const double from = observation_time(seen, block.start),
                 to = observation_time(seen, block.start + samples);
    const bool is_common = window_is_flat(share, from, to); /* to all sources */
    const float *rows = is_common ? self->shelf->slot[slot] : NULL;
    if (rows)
        return (block_spectrum){rows, bins};
    if (!prepare(self, block.level))
        return (block_spectrum){0};
    double *weights = (double *)self->work + level_points(block.level) + BIN_ROOM;
    for (size_t i = 0; i < samples; i++)
        weights[i] = 1;
    window_multiply(&seen->window, from, seen->spacing, samples, weights);
    window_multiply(share, from, seen->spacing, samples, weights);
    const block_spectrum made = transform(self, block.level, store->pairs + 2 * block.start,
                                          seen->count - block.start, weights, (size_t)bins);
    if (is_common)
        keep(self, slot, made);
    return made;
}
