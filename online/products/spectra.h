/* The transforms of blocks of whitened samples d, for sums with the chirps of chirp.h:

       D[k] = the sum over -H/2 <= i < H/2 of d(middle + i) exp(g i^2 / N^2 - 2 pi sqrt(-1) k i / N)

   Those of a likelihood's data are made when they are first needed, and kept on a shelf. */
#ifndef KERRNIT_ONLINE_PRODUCTS_SPECTRA_H
#define KERRNIT_ONLINE_PRODUCTS_SPECTRA_H

#include "online/products/grid.h"
#include "online/products/observation.h"

/* A spectrum has the bins from 0 to a top, and this many more on each side. */
enum { BIN_MARGIN = 24 };

/* Four rows of `bins` floats: the real and imaginary parts of A, and then of E. */
typedef struct {
    const float *rows;
    int bins;
} block_spectrum;

/* Asks for the bins to be brought from memory, lowest first and a part at a time, so that they
   arrive during other work. */
static inline void fetch_part(block_spectrum d, size_t part) {
    enum { LINE_BINS = 16, PART_BINS = 3 * LINE_BINS };
    if ((part + 1) * PART_BINS > (size_t)d.bins)
        return;
#pragma GCC unroll 12
    for (int i = 0; i < 4 * PART_BINS / LINE_BINS; i++)
        __builtin_prefetch(d.rows + i % 4 * d.bins + part * PART_BINS + i / 4 * LINE_BINS, 0, 2);
}

/* What threads share. */
typedef struct spectra_store spectra_store;

/* The pairs and the observation must outlive it. NULL if memory has run out. */
spectra_store *store_open(const observation *seen, const float *pairs);
void store_close(spectra_store *self);

/* One thread's use of a store. */
typedef struct {
    spectra_store *store;
    struct shelf *shelf;
    float *work; /* for an FFT of so many points, and a spectrum that is not kept */
    size_t points;
} spectra_reader;

/* False if memory has run out. Close it then too. */
bool reader_open(spectra_reader *self, spectra_store *store);
void reader_close(spectra_reader *self);

/* Of the store's data times its window and the share, up to at least `top` Hz or the band's end. A
   spectrum is good until the next call, and has no rows if memory has run out. */
block_spectrum reader_spectrum(spectra_reader *self, grid_block block, double top,
                               const window *share);

/* Likewise, of other pairs as they are, and for the whole band. Those past `count` are 0. */
block_spectrum reader_transform(spectra_reader *self, int level, const float *pairs, size_t count);

#endif
