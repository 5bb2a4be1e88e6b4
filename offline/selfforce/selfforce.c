/* Chooses l_max and the arithmetic for a tolerance, and shares the modes among a team. */
#include "offline/selfforce/selfforce.h"

#include "offline/selfforce/analysis.h"
#include "offline/teukolsky/batch.h"

/* The plan's constants were calibrated by tests/validation/test_selfforce.py. */
enum { L_LEAST = 12, POINTS_LEAST = 16, ATTEMPTS = 3 };

static const solver_range range = {"the self-force", 0.99, 0.8, TIGHTEST_TOLERANCE,
                                   .is_equatorial = true};

typedef struct {
    double tolerance;
    team team;
    self_force_options options;
} force_request;

typedef struct {
    field_request fields;
    bool extended;
} plan;

static int choose_points(const force_request *request, const source_orbit *orbit) {
    if (orbit->e == 0)
        return 2;
    const int even = request->options.points * (1 + request->options.points % 2);
    if (even > 0 && even <= SELF_FORCE_POINTS_LIMIT)
        return even * ((POINTS_LEAST + even - 1) / even);
    /* Interpolation needs twice the harmonics of the motion. So does an average, since the hole
       rings after each periapsis, which adds harmonics that fall slowly. */
    const double needed = 2.4 * (5 - log(request->tolerance)) / orbit->decay + 4;
    return (int)fmin(16 * ceil(needed / 16), SELF_FORCE_POINTS_LIMIT);
}

/* Rounding grows by the cancellation in the sum over n, which is R^l on the worse side and its root
   where the sides change over, and by the weights of the sum over l. At large p, a_t and a_phi are
   also small against their own l-modes. */
static plan make_plan(const force_request *request, source_orbit *orbit, int l_max,
                      arithmetic precision) {
    const double cancelled = l_max * orbit->log_z_ratio / M_LN10;
    const double smallness = log10(1 + 1 / (pow(10 / orbit->p, 2.5) + orbit->e * 10 / orbit->p));
    const double digits = -log10(request->tolerance) + 2.5 + l_max / 5.0 + smallness;
    plan self = {{.orbit = orbit,
                  .l_max = l_max,
                  .l_both = l_max,
                  .points = choose_points(request, orbit),
                  .epsilon = DOUBLE_EPSILON,
                  .members = request->team},
                 precision == ARITHMETIC_EXTENDED};
    self.fields.negligible = pow(10, -digits - 2 + fmin(l_max / 10.0, 9 - l_max / 5.0)) *
                             fmin(1, 50 / (orbit->p * orbit->p));
    if (precision == ARITHMETIC_AUTOMATIC)
        self.extended = digits + cancelled > 15.7 &&
                        (digits + cancelled / 2 > 15.7 || request->tolerance < 3e-5);
    if (self.extended)
        self.fields.epsilon = fmin(1e-20, fmax(EXTENDED_EPSILON, pow(10, -digits - cancelled - 1)));
    if (digits + cancelled > (self.extended ? 31 : 15.7)) {
        const double clean = (self.extended ? 12.5 : 6) * M_LN10 / orbit->log_z_ratio;
        self.fields.l_both = (int)fmin(fmax(11, fmin(clean, self.extended ? 30 : 14)), l_max);
    }
    return self;
}

/* Past this l, rounding in double-double grows faster than the tail of the sum falls. */
static int l_limit(const force_request *request, const source_orbit *orbit) {
    const double gain = 1 / l_per_digit(orbit), loss = orbit->log_z_ratio / (2 * M_LN10) + 0.2;
    return (int)fmin(request->options.l_limit ? request->options.l_limit : L_LIMIT,
                     (28.8 + 3 * gain) / (gain + loss));
}

static int first_l_max(const force_request *request, const source_orbit *orbit) {
    if (request->options.l_max)
        return request->options.l_max;
    return (int)fmin(
        l_limit(request, orbit),
        fmax(L_LEAST, ceil(l_per_digit(orbit) * (0.5 - log10(request->tolerance)) + 3)));
}

HOT_KERNEL static void add_modes(field_modes *total, const field_modes *row, size_t count) {
    for (size_t i = 0; i < count; i++)
        for (int field = 0; field < FIELDS; field++)
            for (int by = 0; by <= VALUE; by++)
                total[i].of[field][by] = dd_add(total[i].of[field][by], row[i].of[field][by]);
}

/* A row is one m and one sign of n. Each member first solves all of its own, and keeps them, so
   that none waits for another; all then add the rows in one order. */
typedef struct {
    const field_kernel *kernel;
    void *summer;
    size_t count; /* of field_modes in a row */
    field_modes *total, *passing, *own[2 * (L_LIMIT + 1)];
    double solved;
} row_work;

static bool solve_row(row_work *work, int row, field_modes *modes) {
    const long solved =
        modes ? work->kernel->sum(work->summer, row / 2, row % 2 ? -1 : 1, modes) : -1;
    work->solved += (double)solved;
    return solved >= 0;
}

/* Both signs of n go to one member, unless there are members to spare. */
static bool owns_row(team members, int rows, int row) {
    return team_owns(members, 4 * members.others < rows ? row / 2 : row);
}

static bool sum_rows(row_work *work, team members, int rows) {
    bool solved = true;
    for (int row = 0; solved && members.others > 0 && row < rows; row++)
        if (owns_row(members, rows, row)) {
            work->own[row] = lanes_calloc(work->count * sizeof(field_modes));
            solved = solve_row(work, row, work->own[row]);
        }
    if (!team_agrees(members, solved))
        return false;
    for (int row = 0; row < rows; row++) {
        if (members.others == 0 && !solve_row(work, row, work->passing))
            return false;
        field_modes *modes = work->own[row] ? work->own[row] : work->passing;
        if (members.others > 0 && !work->own[row])
            memset(modes, 0, work->count * sizeof *modes);
        team_sum(members, (double *)modes, work->count * (sizeof *modes / sizeof(double)));
        add_modes(work->total, modes, work->count);
    }
    team_sum(members, &work->solved, 1);
    return true;
}

static kerrnit_status carry_out(const plan *self, team members, self_force *result,
                                kerrnit_error *error) {
    row_work work = {.kernel = self->extended ? &field_kernel_extended : &field_kernel_double,
                     .count = field_index(&self->fields, 2, 0, 0)};
    work.summer = work.kernel->create(&self->fields);
    work.total = lanes_calloc(2 * work.count * sizeof(field_modes));
    const int rows = 2 * (self->fields.l_max + 1);
    kerrnit_status status = KERRNIT_OK;
    if (work.total)
        work.passing = work.total + work.count;
    const bool allocated = team_agrees(members, work.summer && work.total);
    if (allocated && !sum_rows(&work, members, rows))
        status = failure(error,
                         "the sum over modes does not end within the limits, j <= %d and |n| <= %d",
                         J_LIMIT, N_LIMIT);
    else if (!allocated || !team_agrees(members, analyse_modes(&self->fields, work.total, result)))
        status = out_of_memory(error);
    result->l_max = self->fields.l_max;
    result->extended = self->extended;
    result->modes = lround(work.solved);
    for (int row = 0; row < rows; row++)
        free(work.own[row]);
    free(work.total);
    work.kernel->destroy(work.summer);
    return status;
}

static kerrnit_status converge(const force_request *request, source_orbit *orbit,
                               self_force *result, kerrnit_error *error) {
    plan next = make_plan(request, orbit, first_l_max(request, orbit), request->options.precision);
    TRY(carry_out(&next, request->team, result, error));
    for (int attempt = 1; attempt < ATTEMPTS && !(result->error <= request->tolerance); attempt++) {
        const bool can_extend =
            !next.extended && request->options.precision == ARITHMETIC_AUTOMATIC;
        const double more =
            l_per_digit(orbit) * fmin(2, log10(2 * result->error / request->tolerance)) + 2;
        const int l_max = request->options.l_max
                              ? request->options.l_max
                              : (int)fmin(l_limit(request, orbit), next.fields.l_max + more);
        if (l_max == next.fields.l_max && !can_extend)
            break;
        next = make_plan(request, orbit, l_max,
                         request->options.precision ? request->options.precision
                                                    : ARITHMETIC_EXTENDED);
        self_force better;
        if (carry_out(&next, request->team, &better, NULL) != KERRNIT_OK ||
            !(better.error < result->error))
            break;
        better.modes += result->modes;
        *result = better;
    }
    return KERRNIT_OK;
}

kerrnit_status self_force_compute(const solver_request *request, self_force_options options,
                                  self_force *result, kerrnit_error *error) {
    TRY(solver_check(request, &range, error));
    if (options.l_max != 0 && (options.l_max < L_LEAST || options.l_max > L_LIMIT))
        return bad_input(error, "l_max = %d is out of range: need %d to %d", options.l_max, L_LEAST,
                         L_LIMIT);
    source_orbit *orbit;
    TRY(source_orbit_open(
        &(source_request){request->orbit, EXTENDED_EPSILON, .members = request->team}, &orbit,
        error));
    const kerrnit_status status = converge(
        &(force_request){request->tolerance, request->team, options}, orbit, result, error);
    source_orbit_destroy(orbit);
    return status;
}

kerrnit_status self_force_converge(const solver_request *request, self_force_options options,
                                   self_force *result, kerrnit_error *error) {
    TRY(self_force_compute(request, options, result, error));
    if (options.points > 0 && result->points % options.points != 0 && request->orbit.e > 0)
        result->error += result->interpolation_error;
    if (result->error <= request->tolerance)
        return KERRNIT_OK;
    return failure(error,
                   "the self-force reached an error of %.2g, with l_max = %d, and not the "
                   "tolerance %g; ask for a larger one",
                   result->error, result->l_max, request->tolerance);
}

double self_force_seconds(const solver_request *request, self_force_options options) {
    source_orbit *orbit;
    if (source_orbit_open(&(source_request){request->orbit, .epsilon = 1e-8}, &orbit, NULL) !=
        KERRNIT_OK)
        return 0;
    const force_request asked = {.tolerance = request->tolerance, .options = options};
    const plan first = make_plan(&asked, orbit, first_l_max(&asked, orbit), options.precision);
    const double l = first.fields.l_max, harmonics = 3 + (30 + 3 * l) / orbit->decay;
    const double seconds = (first.extended ? 8 : 1) * 8e-9 * l * (l + 8 + 30 * fabs(orbit->a)) *
                           harmonics * (150 + harmonics) * (8.0 / LANES);
    source_orbit_destroy(orbit);
    return seconds;
}
