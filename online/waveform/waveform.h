#ifndef KERRNIT_ONLINE_WAVEFORM_WAVEFORM_H
#define KERRNIT_ONLINE_WAVEFORM_WAVEFORM_H

#include "online/waveform/waves.h"

struct kerrnit_waveform {
    trajectory path;
    waves *source;
    kerrnit_waveform_info info;
    double step; /* signed */

    /* As the upright trajectory is seen, with its own copies of the modes. */
    kerrnit_waveform_parameters view;
    kerrnit_mode *modes;
    kerrnit_single_mode *single_modes;

    size_t samples_given;
    bool ended;

    double warned_frequency;
    char aliasing[256], solved[WARNING_SIZE]; /* two warnings, each of which may be empty */

    kerrnit_voice *voices; /* once they have been asked for */
    size_t voice_count;
};

/* Angles may stray past their usual range, as a sampler's do. Far past it they are in degrees. */
#define LARGEST_COLATITUDE (2 * M_PI)
#define LARGEST_LONGITUDE (4 * M_PI)

/* Refuses parameters that are out of range, or that the amplitudes would ignore. */
kerrnit_status waveform_check(const kerrnit_waveform_parameters *self, kerrnit_error *error);

/* Refuses a time outside a finished run. */
kerrnit_status waveform_check_times(const kerrnit_waveform *self, size_t count, const double *times,
                                    kerrnit_error *error);

#endif
