/* The waves of one orbit's modes, in whichever arithmetic a batch asks for. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_WAVE_SOLVER_H
#define KERRNIT_OFFLINE_TEUKOLSKY_WAVE_SOLVER_H

#include "common/voices/harmonic.h"
#include "offline/teukolsky/batch.h"

/* Start from zeros, and open the orbit. Each kernel is made when it is first needed. */
typedef struct {
    source_orbit *orbit;
    void *kernels[2];
} wave_solver;

/* False if the modes are past the solver's limits, or memory runs out. */
bool wave_solver_solve(wave_solver *self, const mode_batch *batch, mode_waves *waves);
void wave_solver_close(wave_solver *self);

/* For those who ask for a mode by its indices. It refuses indices out of range, and then there is
   nothing to close. */
kerrnit_status single_mode_open(wave_solver *self, kerrnit_orbit orbit, int l, harmonic index,
                                kerrnit_error *error);

/* Every lane gets the mode, in double-double. */
kerrnit_status single_mode_solve(wave_solver *self, int j, harmonic index, mode_waves *waves,
                                 kerrnit_error *error);

#endif
