#include "offline/fluxes/spectrum.h"

enum { GROUP_LIMIT = 64 };

void fluxes_of_mode(const source_orbit *orbit, const mode_amplitudes *mode, int m, int n,
                    double flux[FLUXES]) {
    flux[EDOT_INF] = mode->omega * mode->action_infinity;
    flux[EDOT_H] = mode->omega * mode->action_horizon;
    flux[LDOT_INF] = m * mode->action_infinity;
    flux[LDOT_H] = m * mode->action_horizon;
    flux[EDOT_RADIAL] = n * orbit->omega_r.hi[0] * (mode->action_infinity + mode->action_horizon);
}

/* Adds a mode and its mirror image, and returns their size relative to the scales. */
static double add_mode(const spectrum_request *request, const mode_amplitudes *mode, int m, int n,
                       spectrum_sum *sum) {
    double flux[FLUXES], size = 0;
    fluxes_of_mode(request->orbit, mode, m, n, flux);
    for (int i = 0; i < FLUXES; i++) {
        const double relative = 2 * fabs(flux[i]) * request->inverse_scale[i];
        sum->flux[i] += 2 * flux[i];
        sum->size[i] += 2 * fabs(flux[i]);
        size = relative > size ? relative : size;
    }
    return size;
}

typedef struct {
    double kept, lost; /* a mode that is lost in rounding counts as 0, so those errors add up */
    double size;       /* of the batch itself */
} rounding_errors;

/* Of a batch and its mirror image, relative to the scales. */
static rounding_errors rounding_of(const spectrum_request *request, const mode_amplitudes *modes,
                                   int m, int n) {
    mode_amplitudes kept = {.omega = modes->omega}, lost = kept, whole = kept;
    for (const mode_amplitudes *mode = modes; mode < modes + LANES; mode++) {
        (mode->action_infinity == 0 ? &lost : &kept)->action_infinity += mode->doubt_infinity;
        (mode->action_horizon == 0 ? &lost : &kept)->action_horizon += mode->doubt_horizon;
        whole.action_infinity += mode->action_infinity;
        whole.action_horizon += mode->action_horizon;
    }
    spectrum_sum discarded = {0};
    return (rounding_errors){add_mode(request, &kept, m, n, &discarded),
                             add_mode(request, &lost, m, n, &discarded),
                             add_mode(request, &whole, m, n, &discarded)};
}

/* Lost modes weigh more, since their errors are not independent. */
static const double lost_weight = 30;

/* By what factor the next n may be less precise. Lost errors grow as its square, and a batch that
   matters must stay clear of the noise in which it would be lost. */
static double slack_of(rounding_errors errors, double aim) {
    const double slack = fmin(aim / errors.kept, sqrt(aim / (4 * lost_weight * errors.lost)));
    return lost_weight * errors.size > aim ? fmin(slack, 0.05 * errors.size / errors.kept) : slack;
}

/* A weak mode needs few digits, and costs less with fewer. `*epsilon` is the precision to try, and
   becomes the one that suits the next n. */
static bool solve_batch(const spectrum_request *request, int j, int m, int n, double *epsilon,
                        mode_amplitudes *modes, spectrum_sum *sum) {
    const double finest = amplitude_kernel_double.epsilon, coarsest = 1e-6;
    const double aim = request->allowance / 3;
    for (;;) {
        const double used = fmax(*epsilon, finest);
        const mode_batch batch = {j, m, n, used, request->skips_horizon};
        if (!amplitude_kernel_double.solve(request->solver, batch, modes))
            return false;
        const rounding_errors errors = rounding_of(request, modes, m, n);
        const double rounding = errors.kept + lost_weight * errors.lost;
        const bool suffices = rounding < 4 * aim || used == finest;
        *epsilon = fmin(used * (suffices ? slack_of(errors, aim) : aim / rounding), coarsest);
        if (suffices) {
            sum->rounding_squared += errors.kept * errors.kept;
            sum->omitted += errors.lost;
            sum->modes += LANES;
            return true;
        }
    }
}

/* The working precision of each batch of j. Zeros stand for the finest. */
typedef struct {
    double of[J_LIMIT / LANES + 2];
} precisions;

/* Sums over j, in pairs, since odd and even j + m differ greatly. Returns the size. */
static double add_harmonic(const spectrum_request *request, int m, int n, precisions *epsilon,
                           spectrum_sum *sum) {
    double total = 0;
    for (int batch = 0;; batch++) {
        mode_amplitudes modes[LANES];
        if (batch > 0 && epsilon->of[batch] == 0)
            epsilon->of[batch] = epsilon->of[batch - 1];
        if (!solve_batch(request, (m > 2 ? m : 2) + batch * LANES, m, n, &epsilon->of[batch], modes,
                         sum)) {
            sum->failures++;
            return 0;
        }
        double pairs[LANES / 2] = {0};
        for (int lane = 0; lane < LANES; lane++)
            pairs[lane / 2] += add_mode(request, &modes[lane], m, n, sum);
        for (int pair = 0; pair < LANES / 2; pair++)
            total += pairs[pair];
        const double before = pairs[LANES / 2 - 2], last = pairs[LANES / 2 - 1];
        /* Terms far below the allowance may rise and fall without mattering. */
        const double tail =
            fmin(last + geometric_tail(before, fmax(last, 0.01 * before)), 300 * (before + last));
        if (tail < request->allowance / 16) {
            sum->omitted += tail;
            return total;
        }
    }
}

/* A tail is judged from two groups of this many terms, so that a dip cannot end it. Below its peak
   a spectrum has lobes, and a group spans half of one. */
static int group_size(const source_orbit *orbit, int m, int direction) {
    const double lobe = whirl_of(orbit) * (direction < 0 ? 0.8 * cbrt(m) : 1);
    return (int)fmin(fmax(3, lobe / 2), GROUP_LIMIT);
}

/* The horizon's fluxes fall far faster with m than those at infinity, and peak near the same n. If
   the first harmonics, at that peak, leave a wide margin, the rest do without them. */
static void weigh_horizon(spectrum_request *request, spectrum_sum *sum) {
    const double bound = 100 * fmax(sum->size[EDOT_H] * request->inverse_scale[EDOT_H],
                                    sum->size[LDOT_H] * request->inverse_scale[LDOT_H]);
    request->skips_horizon = bound < request->allowance;
    sum->omitted += request->skips_horizon ? bound : 0;
}

/* Goes from n in one direction, at least to `least_end` and at most to `last`, until what is left
   is within the allowance. Returns the first n that it left out. */
static int add_tail(spectrum_request *request, int m, int n, int direction, int least_end, int last,
                    spectrum_sum *sum) {
    const int group = group_size(request->orbit, m, direction);
    double sizes[2 * GROUP_LIMIT] = {0};
    precisions epsilon = {0};
    for (int count = 1; direction * (last - n) >= 0 && !sum->failures; count++) {
        memmove(sizes, sizes + 1, (size_t)(2 * group - 1) * sizeof *sizes);
        sizes[2 * group - 1] = add_harmonic(request, m, n, &epsilon, sum);
        n += direction;
        if (direction > 0 && count == group && m > 0)
            weigh_horizon(request, sum);
        double groups[2] = {0};
        for (int i = 0; i < 2 * group; i++)
            groups[i / group] += sizes[i];
        const double tail = fmin(groups[1] + 2 * geometric_tail(groups[0], groups[1]),
                                 1e4 * (groups[0] + groups[1]));
        if (count >= 2 * group && direction * (n - least_end) > 0 && tail < request->allowance) {
            sum->omitted += tail;
            break;
        }
    }
    return n;
}

/* Below the main peak lie weaker ones: from the rest of the orbit, and at negative frequency, past
   the dip at omega = 0. This looks for the lowest n under `end` that matters. */
static int probe_below(const spectrum_request *request, int m, int end, double *unseen,
                       spectrum_sum *sum) {
    const source_orbit *orbit = request->orbit;
    const double omega_r = orbit->omega_r.hi[0], n_static = -m * orbit->omega_phi.hi[0] / omega_r;
    const double width = orbit->periapsis_omega / omega_r;
    const double places[] = {n_static - 2.5 * width, n_static - width, n_static / 2, 0, end / 2.0};
    *unseen = 0;
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        const int n = (int)floor(places[i]);
        /* Harmonics fall at least as fast as those of the motion. */
        if (n > end || (fabs((double)n) - m) * orbit->decay > 40 + m * orbit->log_z_ratio)
            continue;
        spectrum_sum discarded = {0};
        const double size =
            4 * width * add_harmonic(request, m, n, &(precisions){{1e-8}}, &discarded);
        sum->modes += discarded.modes;
        if (size > request->allowance)
            return n;
        *unseen += size;
    }
    return end + 1;
}

spectrum_sum spectrum_of_m(spectrum_request request, int m) {
    const source_orbit *orbit = request.orbit;
    spectrum_sum sum = {0};
    if (orbit->e == 0) {
        if (m > 0)
            add_harmonic(&request, m, 0, &(precisions){0}, &sum);
        return sum;
    }
    const double whirl = whirl_of(orbit);
    const int peak = m > 0 ? (int)(m * whirl) : 1;
    add_tail(&request, m, peak, 1, (int)((m > 2 ? m : 2) * whirl), N_LIMIT + 1, &sum);
    if (m == 0)
        return sum;
    double unseen = 0;
    for (int n = peak - 1, least_end = n; least_end <= n && !sum.failures;) {
        n = add_tail(&request, m, n, -1, least_end, -N_LIMIT - 1, &sum);
        least_end = probe_below(&request, m, n, &unseen, &sum);
    }
    sum.omitted += unseen;
    return sum;
}
