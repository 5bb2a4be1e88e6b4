#include "online/inference/near_leaks.h"

#include "common/math/hot_kernel.h"

/* What an edge leaks is summed over offsets in frequency, which grow by a factor up to 1 Hz. */
#define LEAST_OFFSET 2e-5
#define OFFSET_RATIO 1.6

/* The voices' leaks overlap, and b is larger at an end than on average. */
#define WINDOW_DOUBT 2.5
#define FADE_DOUBT 6.0
#define FADE_SPILL 1.5
enum { BURST_POINTS = 16 };

/* Neighbouring segments err much alike, so most of the cut between them leaks nothing. */
#define SHARP_PART 0.4f

/* The weight's slope counts in part, where b changes in both size and phase. */
#define TILT_PART 0.15f

/* Up to about here, in Hz, the second generation's response has one more power of f. */
#define RESPONSE_KNEE 0.01

/* The fade acts before the response, a segment's cut before the differences, the window last. */
typedef enum { EDGE_OF_FADE, EDGE_OF_SEGMENT, EDGE_OF_WINDOW } edge_kind;

/* The square of what whitens the part of a voice of frequency f that an edge moves by an offset. */
static inline floats moved_weight(const observation *seen, edge_kind kind, floats f,
                                  double offset) {
    const floats there = floats_abs(f + (float)offset), knee = floats_of((float)RESPONSE_KNEE);
    floats F = whitening_floats(seen->filter, there) *
               second_difference(kind == EDGE_OF_WINDOW ? f : there, (float)seen->spacing);
    if (kind == EDGE_OF_FADE && seen->lisa->parameters.generation == 2)
        F *= floats_min(there, knee) / floats_min(floats_abs(f) + 1e-6f, knee);
    return F * F;
}

typedef struct {
    floats all;
    floats far; /* the part that goes so far that the response's slope does not tell it */
} edge_leak;

/* An edge that takes so many seconds spreads a voice over frequencies with other weights. This is
   about what that adds to the square of the norm for b = 1, with the beat against its opposite. */
HOT_KERNEL static void find_leak(const observation *seen, const harmonic_lanes *index, triple heard,
                                 edge_kind kind, double seconds, edge_leak *leak) {
    const floats f = harmonics_dot(index, triple_rounded(heard)),
                 own = moved_weight(seen, kind, f, 0);
    const floats cycles = 2 * f * (float)seconds;
    *leak = (edge_leak){0};
    leak->all = own / (8 * (float)M_PI * (floats_abs(f) + 1e-6f) * (1 + cycles * cycles));
    for (int i = 0; LEAST_OFFSET * pow(OFFSET_RATIO, i) < seen->filter->top; i++) {
        const double offset = LEAST_OFFSET * pow(OFFSET_RATIO, i);
        const floats above = moved_weight(seen, kind, f, offset),
                     below = moved_weight(seen, kind, f, -offset);
        const float tilt = kind == EDGE_OF_FADE ? TILT_PART : 0;
        const double cut = pow(1 + pow(2 * offset * seconds, 2), kind == EDGE_OF_WINDOW ? 2 : 1);
        const floats part =
            (floats_abs(above + below - 2 * own) + tilt * floats_abs(above - below)) *
            (float)(log(OFFSET_RATIO) / (8 * M_PI * M_PI * offset * cut));
        leak->all += part;
        leak->far += part * (float)fmin(pow(offset / RESPONSE_KNEE, 2), 1);
    }
}

/* The voices add up to a burst at each periapsis, and an edge that meets one leaks more. This is
   the power of their sum during a ramp, over the sum of their powers, but at least 1. */
HOT_KERNEL static double burst_in(const signal_template *h, const near_segment *one,
                                  time_span ramp) {
    const int j = ramp.start + ramp.stop < one->part.from + one->part.to ? 0 : PANEL_POINTS - 1;
    double burst = 0, powers = 0;
    for (int i = 0; i < BURST_POINTS; i++) {
        const double t = ramp.start + (ramp.stop - ramp.start) * i / (BURST_POINTS - 1);
        const triple_residues Phi = phase_residues(heard_moment(&h->heard, t).Phi);
        channel_floats sum = {0};
        for (const near_group *group = one->group; group < one->group + one->groups; group++) {
            const channel_floats a =
                channels_scaled(group->at[j].reference, group->at[j].whitening);
            sum = channels_add(
                sum, 1, channels_times(a, floats_circle(-harmonics_turns(&group->index, Phi))));
            powers += floats_sum(channels_dot(a, a));
        }
        const floats parts = {floats_sum(sum.A.re), floats_sum(sum.A.im), floats_sum(sum.E.re),
                              floats_sum(sum.E.im)};
        burst += floats_sum(parts * parts);
    }
    return fmax(burst / powers, 1);
}

void leaks_of_cuts(const signal_template *h, near_segment *one) {
    const triple f = heard_at(&h->heard, (one->part.from + one->part.to) / 2).f;
    for (near_group *group = one->group; group < one->group + one->groups; group++) {
        edge_leak cut;
        find_leak(h->seen, &group->index, f, EDGE_OF_SEGMENT, 0, &cut);
        group->weight += SHARP_PART * cut.all;
    }
}

void leaks_of_ends(const signal_template *h, near_segment *one) {
    const observation *seen = h->seen;
    const double from = one->part.from, to = one->part.to, fade = seen->lisa->parameters.fade;
    double ramps = 0, ramp = INFINITY;
    for (time_span span = {from, from}; span.stop < to;) {
        const window_piece piece = window_piece_from(&seen->window, span.start = span.stop);
        span.stop = fmin(piece.stop, to);
        if (piece.is_live && isfinite(piece.ramp)) {
            ramps += (span.stop - span.start) / piece.ramp * burst_in(h, one, span);
            ramp = fmin(ramp, piece.ramp);
        }
        for (int side = 0; piece.is_live && isinf(piece.ramp) && side < 2; side++) {
            const double t = side ? span.stop : span.start;
            if (window_at(&seen->window, t + (side ? 1 : -1) * seen->spacing) == 0) { /* a jump */
                ramps += burst_in(h, one, (time_span){t, t});
                ramp = 0;
            }
        }
    }
    const triple f = heard_at(&h->heard, (from + to) / 2).f;
    const double faded = fmax(to - fmax(from, fade_start(&h->heard)), 0) / fade;
    for (near_group *group = one->group; group < one->group + one->groups; group++) {
        edge_leak of_window = {0}, of_fade = {0};
        if (ramps > 0)
            find_leak(seen, &group->index, f, EDGE_OF_WINDOW, ramp, &of_window);
        if (faded > 0)
            find_leak(seen, &group->index, f, EDGE_OF_FADE, fade, &of_fade);
        group->doubt = (float)(WINDOW_DOUBT * ramps) * of_window.all +
                       (float)(FADE_DOUBT * faded) * of_fade.all;
        group->spill = (float)(FADE_SPILL * faded) * of_fade.far;
    }
}
