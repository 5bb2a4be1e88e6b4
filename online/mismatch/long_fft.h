/* A forward Fourier transform that can be interrupted, which one call of FFTW cannot. It is one
   step of Cooley and Tukey's: the signal is dealt out into rows, and FFTW transforms each row and
   then each column. */
#ifndef KERRNIT_ONLINE_MISMATCH_LONG_FFT_H
#define KERRNIT_ONLINE_MISMATCH_LONG_FFT_H

#include "common/math/fftw_lock.h"
#include "common/threads/stop_poll.h"

typedef struct {
    size_t rows, columns;
    fftw_plan along_row, down_strip;
    double complex *strip;    /* [column][row], which is also the signal's own order */
    double complex *twiddles; /* of the first strip */
} long_fft;

/* The size must have only small factors. `example` is an array from fftw_alloc_complex, as every
   spectrum must be. False if memory runs out. Close it even then; all zeros may be closed. */
bool long_fft_open(size_t size, double complex *example, long_fft *self);
void long_fft_close(long_fft *self);

/* Gives the samples from `first` on. */
typedef void (*sample_reader)(const void *context, size_t first, size_t count,
                              double complex *samples);

/* The spectrum is incomplete once `stop` has been requested. */
void long_fft_run(const long_fft *fft, sample_reader read, const void *context,
                  double complex *spectrum, stop_poll *stop);

#endif
