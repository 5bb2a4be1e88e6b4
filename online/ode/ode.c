#include "online/ode/ode.h"

#include <float.h>
#include <stdint.h>

#include "common/math/lanes.h"
#include "online/ode/dop853.h"

enum { LAST_STAGE = 12, SHRINK_LIMIT = 80 };

/* A variable may grow by many powers of ten. Whatever its weights say, a step's change in it may
   err by this share of the tolerance, and by the rounding of the rates. */
static const double change_share = 1e-3, rates_rounding = 1e-13;

/* h times the weighted sum of the first `count` stages. Constant weights of 0 cost nothing. */
static inline void combine(const ode_solver *solver, const double *weights, int count, double h,
                           double *sum) {
    for (int i = 0; i < solver->system->size; i += LANES) {
        lanes total = {0};
#pragma GCC unroll 16
        for (int stage = 0; stage < count; stage++)
            if (weights[stage] != 0)
                total += weights[stage] * lanes_load(solver->stage[stage] + i);
        lanes_store(sum + i, h * total);
    }
}

static inline bool evaluate(ode_solver *solver, const double *y, double *rates) {
    solver->evaluations++;
    return solver->system->rates(solver->system->context, y, rates);
}

static inline bool evaluate_stage(ode_solver *solver, const double *from, int stage, double h) {
    double y[ODE_MAX_SIZE];
    combine(solver, dop853_a[stage], stage, h, y);
    for (int i = 0; i < solver->system->size; i += LANES)
        lanes_store(y + i, lanes_load(y + i) + lanes_load(from + i));
    return evaluate(solver, y, solver->stage[stage]);
}

bool ode_start(ode_solver *solver, const ode_system *system, const double *y, double tolerance,
               double first_step) {
    *solver = (ode_solver){.system = system, .tolerance = tolerance, .next_step = first_step};
    return ode_restart(solver, y);
}

bool ode_restart(ode_solver *solver, const double *y) {
    memmove(solver->y, y, sizeof solver->y);
    memset(solver->carry, 0, sizeof solver->carry);
    return evaluate(solver, solver->y, solver->rate);
}

/* The step's error over what is allowed, or NaN if the system refuses a stage. */
static double try_step(ode_solver *solver, double h, double *change) {
#pragma GCC unroll 12
    for (int stage = 1; stage < LAST_STAGE; stage++)
        if (!evaluate_stage(solver, solver->y, stage, h))
            return NAN;
    double error5[ODE_MAX_SIZE], error3[ODE_MAX_SIZE], sum5 = 0, sum3 = 0, zero = 0;
    combine(solver, dop853_a[LAST_STAGE], LAST_STAGE, h, change);
    combine(solver, dop853_error5, LAST_STAGE, h, error5);
    combine(solver, dop853_error3, LAST_STAGE, h, error3);
    const ode_system *system = solver->system;
    const double finest =
        fmax(change_share * solver->tolerance, rates_rounding * (1 + system->amplification));
    for (int i = 0; i < system->size; i++) {
        const double allowed = system->absolute[i] + system->relative[i] * fabs(solver->y[i]);
        const double asked = solver->tolerance * allowed, least = finest * fabs(change[i]);
        const double weight = allowed > 0 ? 1 / (asked > least ? asked : least) : 0;
        sum5 += (weight * error5[i]) * (weight * error5[i]);
        sum3 += (weight * error3[i]) * (weight * error3[i]);
        zero += 0 * change[i];
    }
    return zero + (sum5 == 0 ? 0 : sum5 / sqrt(sum5 + 0.01 * sum3));
}

static double eighth_root(double x) {
    return sqrt(sqrt(sqrt(x)));
}

/* Compensated summation keeps the phases' rounding from growing with the number of steps. */
static bool accept(ode_solver *solver, double h, const double *change) {
    double y[ODE_MAX_SIZE] = {0}, carry[ODE_MAX_SIZE] = {0};
    for (int i = 0; i < solver->system->size; i++) {
        const double addend = change[i] + solver->carry[i];
        y[i] = solver->y[i] + addend;
        carry[i] = addend - (y[i] - solver->y[i]);
    }
    if (!evaluate(solver, y, solver->stage[LAST_STAGE]))
        return false;
    memcpy(solver->before, solver->y, sizeof y);
    memcpy(solver->y, y, sizeof y);
    memcpy(solver->carry, carry, sizeof carry);
    memcpy(solver->change, change, sizeof y);
    memcpy(solver->rate, solver->stage[LAST_STAGE], sizeof y);
    solver->step = h;
    solver->steps++;
    return true;
}

static double shorten_to_four_bits(double h) {
    union {
        double value;
        uint64_t bits;
    } step = {h};
    step.bits &= UINT64_MAX << (DBL_MANT_DIG - 4);
    return step.value;
}

HOT_KERNEL ode_status ode_step(ode_solver *solver) {
    memcpy(solver->stage[0], solver->rate, sizeof solver->rate);
    const double limit = solver->system->max_step;
    double h = solver->next_step, error = 0, largest_growth = 4;
    if (limit > 0 && fabs(h) > limit)
        h = copysign(limit, h);
    for (int attempt = 0; attempt < SHRINK_LIMIT; attempt++) {
        double change[ODE_MAX_SIZE] = {0};
        h = solver->system->rounds_steps ? shorten_to_four_bits(h) : h;
        error = try_step(solver, h, change);
        if (error <= 1 && accept(solver, h, change)) {
            solver->next_step = h * fmin(largest_growth, 0.85 / eighth_root(error));
            return ODE_OK;
        }
        h *= error > 1 ? fmax(0.2, 0.85 / eighth_root(error)) : 0.5;
        largest_growth = 1;
    }
    return error > 1 ? ODE_STALLED : ODE_REFUSED;
}

HOT_KERNEL bool ode_interpolate(ode_solver *solver, ode_dense *dense) {
    const double h = solver->step;
#pragma GCC unroll 3
    for (int stage = LAST_STAGE + 1; stage < ODE_STAGES; stage++)
        if (!evaluate_stage(solver, solver->before, stage, h)) {
            memcpy(solver->y, solver->before, sizeof solver->y);
            memcpy(solver->rate, solver->stage[0], sizeof solver->rate);
            memset(solver->carry, 0, sizeof solver->carry);
            solver->next_step = h / 2;
            return false;
        }
    memset(dense, 0, sizeof *dense);
    for (int i = 0; i < ODE_MAX_SIZE; i++) {
        const double change = solver->change[i], first = h * solver->stage[0][i];
        dense->term[0][i] = solver->before[i];
        dense->term[1][i] = change;
        dense->term[2][i] = first - change;
        dense->term[3][i] = 2 * change - first - h * solver->stage[LAST_STAGE][i];
    }
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++)
        combine(solver, dop853_dense[k], ODE_STAGES, h, dense->term[4 + k]);
    return true;
}

/* The terms nest as t0 + s (t1 + (1 - s) (t2 + s (t3 + ...))). */
HOT_KERNEL void ode_dense_state(const ode_dense *dense, double fraction, double *y) {
    for (int i = 0; i < ODE_MAX_SIZE; i += LANES) {
        lanes sum = lanes_load(dense->term[ODE_DENSE_TERMS - 1] + i);
#pragma GCC unroll 7
        for (int k = ODE_DENSE_TERMS - 2; k >= 0; k--)
            sum = lanes_load(dense->term[k] + i) + (k % 2 ? 1 - fraction : fraction) * sum;
        lanes_store(y + i, sum);
    }
}

void ode_dense_powers(const ode_dense *dense, int component, double powers[ODE_DENSE_TERMS]) {
    memset(powers, 0, ODE_DENSE_TERMS * sizeof *powers);
    for (int k = ODE_DENSE_TERMS - 1; k >= 0; k--) {
        for (int i = ODE_DENSE_TERMS - 1; i > 0; i--)
            powers[i] = k % 2 ? powers[i] - powers[i - 1] : powers[i - 1];
        powers[0] = dense->term[k][component] + (k % 2 ? powers[0] : 0);
    }
}

double ode_dense_solve(const ode_dense *dense, int component, double value) {
    const double target = value - dense->term[0][component], change = dense->term[1][component];
    double fraction = fmin(fmax(target / change, 0), 1), low = 0, high = 1;
    for (int iteration = 0; iteration < 60; iteration++) {
        double sum = dense->term[ODE_DENSE_TERMS - 1][component], slope = 0;
#pragma GCC unroll 7
        for (int k = ODE_DENSE_TERMS - 2; k >= 0; k--) {
            const double factor = k % 2 ? 1 - fraction : fraction;
            slope = factor * slope + (k % 2 ? -sum : sum);
            sum = (k ? dense->term[k][component] : -target) + factor * sum;
        }
        *((sum > 0) == (change > 0) ? &high : &low) = fraction;
        const double step = sum / slope, newton = fraction - step;
        if (fabs(step) < 1e-9)
            return fmin(fmax(newton, 0), 1);
        fraction = newton > low && newton < high ? newton : (low + high) / 2;
    }
    return fraction;
}
