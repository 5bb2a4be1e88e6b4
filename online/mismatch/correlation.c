#include "online/mismatch/correlation.h"

#include <math.h>
#include <stdbool.h>

enum { BLOCK = 256, CANDIDATE_LIMIT = 16, NEWTON_LIMIT = 30 };

/* A complex overlap, and its first two derivatives with respect to the lag. */
typedef struct {
    double complex z, slope, curvature;
} overlap_jet;

/* The part from the frequencies of one sign. Blocks are summed in long double, so that rounding
   does not grow with the length. */
static overlap_jet half_overlap(cross_spectrum cross, int sign, double lag) {
    const size_t half = cross.size / 2;
    const double d_omega = sign * 2 * M_PI / (double)cross.size;
    double complex turn[BLOCK];
    for (int j = 0; j < BLOCK; j++)
        turn[j] = cexp(I * j * d_omega * lag);
    const double nyquist = sign * M_PI;
    const double complex edge = 0.5 * cross.bins[half] * cexp(I * nyquist * lag);
    long double complex z = 0.5 * cross.bins[0] + edge;
    double complex slope = nyquist * edge, curvature = nyquist * nyquist * edge;
    for (size_t first = 1; first < half && !stop_latched_at(cross.stop, first - 1);
         first += BLOCK) {
        double complex moments[3] = {0};
        for (size_t bin = first; bin < first + BLOCK && bin < half; bin++) {
            const double omega = (double)bin * d_omega;
            const double complex term =
                cross.bins[sign > 0 ? bin : cross.size - bin] * turn[bin - first];
            moments[0] += term;
            moments[1] += omega * term;
            moments[2] += omega * omega * term;
        }
        const double complex start = cexp(I * (double)first * d_omega * lag);
        z += start * moments[0];
        slope += start * moments[1];
        curvature += start * moments[2];
    }
    return (overlap_jet){(double complex)z, I * slope, -curvature};
}

double correlation_at(cross_spectrum cross, double lag) {
    return creal(half_overlap(cross, 1, lag).z + half_overlap(cross, -1, lag).z);
}

/* Newton's method for the peak of |z+| + |z-| within a sample of `lag`. */
static double climb(cross_spectrum cross, double lag) {
    double low = lag - 1, high = lag + 1, best = 0;
    for (int iteration = 0; iteration < NEWTON_LIMIT && !cross.stop->latched; iteration++) {
        double value = 0, slope = 0, curvature = 0;
        for (int sign = -1; sign <= 1; sign += 2) {
            const overlap_jet part = half_overlap(cross, sign, lag);
            const double size = cabs(part.z);
            if (size == 0)
                continue;
            const double complex along = conj(part.z) / size;
            const double sideways = cimag(along * part.slope);
            value += size;
            slope += creal(along * part.slope);
            curvature += creal(along * part.curvature) + sideways * sideways / size;
        }
        best = fmax(best, value);
        *(slope > 0 ? &low : &high) = lag;
        const double newton = lag - slope / curvature;
        const bool usable = curvature < 0 && newton >= low && newton <= high;
        const double next = usable ? newton : (low + high) / 2;
        if (fabs(slope * (next - lag)) < 1e-16)
            break;
        lag = next;
    }
    return best;
}

typedef struct {
    double lag, estimate, ceiling;
} candidate;

/* Keeps the list sorted by falling estimate. */
static void offer(candidate list[CANDIDATE_LIMIT], candidate peak) {
    int place = CANDIDATE_LIMIT - 1;
    if (peak.estimate <= list[place].estimate)
        return;
    for (; place > 0 && list[place - 1].estimate < peak.estimate; place--)
        list[place] = list[place - 1];
    list[place] = peak;
}

/* An eccentric orbit nearly repeats every radial period, so the highest sample need not lie on the
   highest peak: each peak that a parabola cannot rule out is climbed. */
double correlation_peak(cross_spectrum cross, const double *coarse, double likely_lag) {
    candidate list[CANDIDATE_LIMIT] = {0};
    for (size_t j = 0; j < cross.size && !stop_latched_at(cross.stop, j); j++) {
        const double before = coarse[j > 0 ? j - 1 : cross.size - 1];
        const double after = coarse[j + 1 < cross.size ? j + 1 : 0];
        if (coarse[j] <= before || coarse[j] < after)
            continue;
        const double bend = (coarse[j] - before) + (coarse[j] - after);
        const double offset = (after - before) / (2 * bend);
        const double whole = 2 * j < cross.size ? (double)j : (double)j - (double)cross.size;
        offer(list, (candidate){.lag = whole + offset,
                                .estimate = coarse[j] + bend * offset * offset / 2,
                                .ceiling = coarse[j] + bend / 2});
    }
    double best = climb(cross, likely_lag);
    for (const candidate *peak = list; peak < list + CANDIDATE_LIMIT; peak++)
        if (peak->ceiling > best)
            best = fmax(best, climb(cross, peak->lag));
    return best;
}
