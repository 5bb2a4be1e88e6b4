/* The likelihood near a reference. With the residual r = d - h_ref and dh = h - h_ref,

       lnL - lnL_ref = <r|dh> - <dh|dh> / 2.

   The channels are the second differences of a smoother signal. Against the reference's phase, each
   voice of its change has a slow amplitude b = a exp(-i (Phi - Phi_ref)) - a_ref. In each of some
   dozens of panels, the *segments*, b is taken as a cubic. The differences, the window and the
   filter are all moved onto r, so they are exact. With the moments M_j of segments.h,

       lnL - lnL_ref = the sum over voices of Re(b_j M_j) - Re(conj(b_j) W_jk b_k) / 2,

   and the cross terms of beats.h. W_jk is half the integral of l_j l_k times the square of what
   whitens b. */
#ifndef KERRNIT_ONLINE_INFERENCE_NEAR_H
#define KERRNIT_ONLINE_INFERENCE_NEAR_H

#include "online/inference/track.h"
#include "online/inference/variations.h"
#include "online/products/beats.h"
#include "online/products/likelihood.h"
#include "online/products/segments.h"

/* Those with j <= k. */
enum { POINT_PAIRS = PANEL_POINTS * (PANEL_POINTS + 1) / 2 };

typedef struct {
    harmonic_lanes index;
    struct {
        varied_voices voices;
        channel_floats reference, moment;
        floats whitening; /* of b, for the beats */
    } at[PANEL_POINTS];

    /* W_jk + W_kj, or W_jj, in the three parts of a filter_floats. */
    floats mean[POINT_PAIRS], split[POINT_PAIRS], cross[POINT_PAIRS];

    floats weight; /* the square of the norm of an error of 1 in b, with what it leaks */
    floats doubt;  /* what <dh|dh> may miss at an end of the data or the source, for b = 1 */
    floats spill;  /* and the square of the norm of the error that the fade's corners give dh */
} near_group;

typedef struct {
    time_segment part;
    size_t groups;
    near_group *group;
    beat_list beats;

    /* The last group only samples the voices that are left out. These are their weights. */
    floats omitted;

    size_t hurried; /* the groups whose amplitudes change too quickly to be mere factors */
    float rate[PANEL_POINTS][PANEL_POINTS]; /* dl_k/dt at point j */

    bool mixes;   /* whether W has more than its mean, as for unequal arms */
    double doubt; /* the square of the moments' relative error */

    /* The norms of the reference, of each plain change, and of the coefficient of theta^4. */
    double size, change[PLAIN_VARIATIONS], quartic;
} near_segment;

struct kerrnit_near {
    const kerrnit_likelihood *likelihood;
    kerrnit_model model;

    /* Of the reference. */
    double log_likelihood;
    double roughness; /* of lnL, from the rounding of its waveform */
    double theta, psi, scale, end;
    size_t breaks;
    track_point *point; /* at each of the segments' */
    double last_power;  /* its SNR^2 in a second at its end, with what that leaks */

    variation_steps steps;
    size_t segments; /* none, if the reference is not heard */
    near_segment *segment;
    size_t most_groups;
};

/* How a source is heard at one point. */
typedef struct {
    pose_floats pose;
    triple_floats f; /* in Hz */
    float spacing;   /* of the differences */
    float fade;
    variation_weights variations;
} near_ear;

/* U turns by exp(2 i psi) and V the other way, which is a turn of each arm's zeta. */
static inline near_ear near_ear_at(const kerrnit_near *self, const source_track *track,
                                   antenna_pose pose, const track_point *point) {
    const observation *seen = &self->likelihood->seen;
    const double complex turn = cexp(2 * I * (track->view.psi - self->psi));
    for (int arm = 0; arm < 3; arm++)
        pose.zeta[arm] *= turn;
    return (near_ear){pose_rounded(&pose, track->view.scale * seen->filter->unit),
                      triple_rounded(triple_times(pose.doppler, point->f)), (float)seen->spacing,
                      .fade = (float)lisa_fade(seen->lisa, track->end, pose.tau)};
}

/* What the second difference multiplies a voice by, up to the Nyquist frequency. It is never 0. */
static inline floats second_difference(floats f, float spacing) {
    const floats sine = floats_circle(floats_min(floats_abs(f) * spacing, floats_of(0.5f)) / 2).im;
    return -4 * sine * sine - 1e-10f;
}

static inline channel_floats undifferenced(const near_ear *ear, floats f, voice_floats amplitudes) {
    return channels_scaled(group_response(&ear->pose, f, amplitudes),
                           1 / second_difference(f, ear->spacing));
}

/* The step of the response's derivative, in Hz. */
#define RESPONSE_STEP 2e-5f

/* The a of a group at each point, for a HOT_KERNEL. Where an amplitude U changes quickly, a
   response R gives R U + i (dR / d omega) dU/dt. */
static inline void near_hear(const near_segment *one, const near_group *group,
                             const near_ear ears[PANEL_POINTS], channel_floats a[PANEL_POINTS]) {
    voice_floats amplitudes[PANEL_POINTS];
    for (int j = 0; j < PANEL_POINTS; j++) {
        const varied_voices *voices = &group->at[j].voices;
        amplitudes[j] = voices_plus((voice_floats){0}, ears[j].fade,
                                    varied_change(voices->reference, voices, &ears[j].variations));
        a[j] = undifferenced(&ears[j], harmonics_dot(&group->index, ears[j].f), amplitudes[j]);
    }
    for (int j = 0; group < one->group + one->hurried && j < PANEL_POINTS; j++) {
        const floats f = harmonics_dot(&group->index, ears[j].f);
        voice_floats rate = {0};
        for (int k = 0; k < PANEL_POINTS; k++)
            rate = voices_plus(rate, one->rate[j][k], amplitudes[k]);
        for (int side = -1; side <= 1; side += 2) {
            const channel_floats R = undifferenced(&ears[j], f + (float)side * RESPONSE_STEP, rate);
            a[j] = channels_add(a[j], (float)side / (4 * (float)M_PI * RESPONSE_STEP),
                                channels_times(R, (complex_floats){{0}, floats_of(1)}));
        }
    }
}

#endif
