/* FFTW's planner is one object for the whole process, and is not thread-safe. Hold this lock to
   make or destroy a plan. */
#ifndef KERRNIT_COMMON_MATH_FFTW_LOCK_H
#define KERRNIT_COMMON_MATH_FFTW_LOCK_H

#include <complex.h>
#include <fftw3.h>

void fftw_planner_lock(void);
void fftw_planner_unlock(void);

/* These two take the lock themselves. The plan is of `count` transforms that lie end to end, whose
   size has only small factors. It is NULL if an array is, or if memory is short. */
fftw_plan fft_plan(size_t size, int count, double complex *in, double complex *out, int sign);
void fft_plan_free(fftw_plan plan);

#endif
