/* The likelihood near a reference. With the residual r = d - h_ref and dh = h - h_ref,

       lnL - lnL_ref = <r|dh> - <dh|dh> / 2.

   Against the reference's phase, each voice of dh has a slow amplitude
   b = a exp(-i (Phi - Phi_ref)) - a_ref. In each of some dozens of panels, the *segments*, it is
   taken as a cubic. With the moments M_j = the integral of r l_j exp(-i Phi_ref), the sum is then
   over points alone:

       lnL - lnL_ref = the sum of Re(b_j M_j) - weight_j |b_j|^2 / 4,

   and the cross terms of beats.h. */
#ifndef KERRNIT_ONLINE_INFERENCE_NEAR_H
#define KERRNIT_ONLINE_INFERENCE_NEAR_H

#include "online/inference/variations.h"
#include "online/products/beats.h"
#include "online/products/likelihood.h"
#include "online/products/segments.h"

/* A source where it is heard at one point. */
typedef struct {
    antenna_pose pose;
    triple Phi;
    triple f; /* in Hz, with the Doppler shift */
    voice_setting setting;
} track_point;

/* A source at every point. */
typedef struct {
    double scale, psi;
    double end; /* of its run, in seconds */
    track_point *point;
} source_track;

typedef struct {
    harmonic_lanes index;
    struct {
        varied_voices voices;
        channel_floats reference; /* a_ref, in SNR per root second */
        channel_floats moment;
    } at[PANEL_POINTS];
} near_group;

typedef struct {
    time_segment part;
    double weight[PANEL_POINTS];

    double power; /* of the reference: its SNR^2 here */
    double doubt; /* the square of the relative error of a, where the filter is no mere factor */
    size_t groups;
    near_group *group;
    beat_list beats;
} near_segment;

struct kerrnit_near {
    const kerrnit_likelihood *likelihood;
    kerrnit_model model;
    double log_likelihood; /* of the reference */
    source_track reference;
    variation_steps steps;
    size_t segments; /* none, if the reference is heard too briefly or not at all */
    near_segment *segment;
    size_t most_groups;
};

static inline double segment_seconds(const kerrnit_near *self, const near_segment *segment) {
    (void)self;
    return segment->part.to - segment->part.from;
}

static inline double point_time(const kerrnit_near *self, const near_segment *segment, int j) {
    (void)self;
    return panel_time(segment->part.from, segment->part.to, j);
}

/* Runs the inspiral, without its voices. Free the points after a failure too. The outcome may be
   NULL. */
kerrnit_status track_source(const kerrnit_near *self, const kerrnit_source *source,
                            source_track *track, kerrnit_source_outcome *outcome,
                            kerrnit_error *error);

/* Point j of a segment, with the track's polarisation angle in place of the reference's. */
hearing track_hearing(const kerrnit_near *self, const source_track *track, size_t segment, int j);

#endif
