/* The samples of A + iE, or of T: a synthesis whose listener is LISA. */
#ifndef KERRNIT_ONLINE_DETECTOR_LISTENER_H
#define KERRNIT_ONLINE_DETECTOR_LISTENER_H

#include "online/detector/corners.h"

/* It must stay where it was opened. */
typedef struct {
    const heard_source *heard;
    bool is_T;
    float dt;
    double steady_until; /* from this tau on, the voices' change during the delays counts */
    double loud_unit, audible_unit; /* which give the two parts of the weight equal totals */
    double scale;                   /* of the samples; at first the source's own */
    listener through;
    synthesis *sum;
    fade_corners corners;
} channel_sum;

/* For samples dt seconds apart, and the model's number of threads. Voices that are too fast for dt
   are left out. Close it after a failure too; all zeros may be closed. */
kerrnit_status channel_sum_open(const heard_source *heard, bool is_T, double dt,
                                synthesis_precision precision, int threads, channel_sum *self,
                                kerrnit_error *error);
void channel_sum_close(channel_sum *self);

/* Writes the samples from `first` on, `stride` doubles apart. `imaginary` may be NULL, and must be
   for T. */
kerrnit_status channel_sum_write(channel_sum *self, size_t first, size_t count, double *real,
                                 double *imaginary, size_t stride, stop_poll *stop,
                                 kerrnit_error *error);

#endif
