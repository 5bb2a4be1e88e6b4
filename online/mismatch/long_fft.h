/* A forward Fourier transform that can be interrupted, which one call of FFTW cannot. It is one
   step of Cooley and Tukey's: the signal is dealt out into rows, and FFTW transforms each row and
   then each column. */
#ifndef KERRNIT_ONLINE_MISMATCH_LONG_FFT_H
#define KERRNIT_ONLINE_MISMATCH_LONG_FFT_H

#include <complex.h>

#include "common/threads/stop_poll.h"

typedef struct long_fft long_fft;

/* The size must have only small factors. `example` is an array from fftw_alloc_complex, as every
   spectrum must be. NULL if memory runs out. */
long_fft *long_fft_create(size_t size, double complex *example);

/* Accepts NULL. */
void long_fft_destroy(long_fft *fft);

/* Gives the samples from `first` on. */
typedef void (*sample_reader)(const void *context, size_t first, size_t count,
                              double complex *samples);

/* The spectrum is incomplete once `stop` has been requested. */
void long_fft_run(long_fft *fft, sample_reader read, const void *context, double complex *spectrum,
                  stop_poll *stop);

#endif
