/* LISA as the listener of a synthesis, whose sum is then A + iE, or T, in units of the source's
   scale. */
#ifndef KERRNIT_ONLINE_DETECTOR_LISTENER_H
#define KERRNIT_ONLINE_DETECTOR_LISTENER_H

#include "online/detector/heard.h"
#include "online/voices/synthesis.h"

typedef struct {
    const heard_source *heard;
    bool is_T;
    double steady_until; /* from this tau on, the voices' change during the delays counts */
    double loud_unit, audible_unit; /* which give the two parts of the weight equal totals */
    float dt; /* voices too fast for samples this many seconds apart are left out [0: none] */
} channel_ear;

channel_ear ear_for(const heard_source *heard, bool is_T);

/* The ear must outlive it. */
listener ear_listener(const channel_ear *ear);

#endif
