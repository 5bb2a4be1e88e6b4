/* FFTW's planner is one object for the whole process, and is not thread-safe. Hold this lock to
   make or destroy a plan. */
#ifndef KERRNIT_COMMON_MATH_FFTW_LOCK_H
#define KERRNIT_COMMON_MATH_FFTW_LOCK_H

void fftw_planner_lock(void);
void fftw_planner_unlock(void);

#endif
