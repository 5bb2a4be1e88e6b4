#include "online/voices/ruler.h"

typedef struct {
    trajectory_step run;
    double place[STEP_POWERS];
    double t_last, place_last;
} ruler_step;

struct run_ruler {
    double direction;
    ruler_mark first, last;
    kerrnit_orbit first_orbit;
    size_t steps;
    ruler_step step[];
};

typedef struct {
    double value, slope;
} sloped;

static sloped evaluate(const double powers[STEP_POWERS], double x) {
    sloped sum = {powers[STEP_POWERS - 1], 0};
    for (int k = STEP_POWERS - 2; k >= 0; k--)
        sum = (sloped){powers[k] + x * sum.value, sum.value + x * sum.slope};
    return sum;
}

/* Where a monotonic polynomial, which ends at `last`, has a value. */
static double solve(const double powers[STEP_POWERS], double last, double value) {
    double x = (value - powers[0]) / (last - powers[0]);
    for (int iteration = 0; iteration < 20; iteration++) {
        x = fmin(fmax(x, 0), 1);
        const sloped at = evaluate(powers, x);
        const double step = (at.value - value) / at.slope;
        x -= step;
        if (!(fabs(step) > 1e-8))
            break;
    }
    return fmin(fmax(x, 0), 1);
}

double places_per_e(double a, double e) {
    return (10 + 20 * pow(fmax(a, 0), 8)) / (1 - e);
}

/* A trace of time keeps the length growing where the orbit does not change. */
static double speed(const trajectory_step *step, double x, double a, double duration) {
    const sloped e = evaluate(step->elements[ELEMENT_E], x);
    const double along_u = PLACES_PER_U * evaluate(step->elements[ELEMENT_U], x).slope,
                 along_e = places_per_e(a, e.value) * e.slope,
                 along_t = 0.1 * evaluate(step->t, x).slope / duration;
    return sqrt(along_u * along_u + along_e * along_e + along_t * along_t);
}

/* Integrates the quartic through five evenly spaced speeds. */
static void measure(ruler_step *step, double start, double a, double duration) {
    enum { POINTS = 5 };
    double differences[POINTS], powers[POINTS] = {0};
    for (int i = 0; i < POINTS; i++)
        differences[i] = speed(&step->run, i / (POINTS - 1.0), a, duration);
    for (int order = 1; order < POINTS; order++)
        for (int i = POINTS - 1; i >= order; i--)
            differences[i] = (differences[i] - differences[i - 1]) * (POINTS - 1) / order;
    for (int i = POINTS - 1; i >= 0; i--)
        for (int k = POINTS - 1; k >= 0; k--)
            powers[k] = (k ? powers[k - 1] : differences[i]) - i / (POINTS - 1.0) * powers[k];
    step->place[0] = start;
    for (int k = 0; k < POINTS; k++)
        step->place[k + 1] = powers[k] / (k + 1);
    step->place_last = evaluate(step->place, 1).value;
}

static ruler_mark mark_within(const ruler_step *step, double x) {
    const sloped t = evaluate(step->run.t, x);
    triple Phi = step->run.phases[STEP_POWERS - 1], slope = {0};
    for (int k = STEP_POWERS - 2; k >= 0; k--) {
        slope = triple_plus(Phi, x, slope);
        Phi = triple_plus(step->run.phases[k], x, Phi);
    }
    return (ruler_mark){t.value, Phi, triple_times(1 / t.slope, slope),
                        evaluate(step->place, x).value};
}

kerrnit_status ruler_open(const trajectory *path, size_t piece, run_ruler **opened,
                          kerrnit_error *error) {
    trajectory_break start = {0};
    if (piece > 0)
        start = trajectory_break_at(path, piece - 1);
    else
        TRY(trajectory_states(path, 1, (double[]){0}, &start.after, error));
    const size_t past = piece < path->breaks ? trajectory_break_at(path, piece).steps : path->steps;
    run_ruler *self = *opened = calloc(1, sizeof *self + (past - start.steps) * sizeof *self->step);
    if (!self)
        return out_of_memory(error);
    self->direction = path->direction;
    self->first = self->last = mark_of_state(&start.after);
    self->first_orbit = (kerrnit_orbit){path->a, start.after.p, start.after.e, start.after.x};
    const double duration = trajectory_time_after(path, path->steps);
    for (size_t i = start.steps; i < past; i++) {
        ruler_step *step = &self->step[self->steps];
        step->t_last = trajectory_time_after(path, i + 1);
        if (!(self->direction * (step->t_last - self->last.t) > 0))
            continue;
        trajectory_step_at(path, i, &step->run);
        measure(step, self->last.place, path->a, duration);
        self->last = mark_within(step, 1);
        self->last.t = step->t_last;
        self->steps++;
    }
    return KERRNIT_OK;
}

double ruler_length(const run_ruler *self) {
    return self->last.place;
}

static ruler_mark coast(ruler_mark from, double t) {
    from.Phi = triple_plus(from.Phi, t - from.t, from.omega);
    from.t = t;
    return from;
}

ruler_mark ruler_at_time(const run_ruler *self, double t) {
    if (!(self->direction * (t - self->first.t) > 0))
        return coast(self->first, t);
    if (self->direction * (t - self->last.t) >= 0)
        return coast(self->last, t);
    size_t low = 0;
    for (size_t high = self->steps - 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (fabs(self->step[middle].t_last) < fabs(t))
            low = middle + 1;
        else
            high = middle;
    }
    const ruler_step *step = &self->step[low];
    return coast(mark_within(step, solve(step->run.t, step->t_last, t)), t);
}

ruler_mark ruler_at_place(const run_ruler *self, double place, kerrnit_orbit *orbit) {
    *orbit = self->first_orbit;
    if (self->steps == 0 || place <= 0)
        return self->first;
    const ruler_step *step = self->step;
    while (step < self->step + self->steps - 1 && step->place_last < place)
        step++;
    const bool at_end = place >= self->last.place;
    const double x = at_end ? 1 : solve(step->place, step->place_last, place);
    double at[ELEMENT_COUNT];
    bool has_moved = false;
    for (int i = 0; i < ELEMENT_COUNT; i++) {
        at[i] = evaluate(step->run.elements[i], x).value;
        has_moved = has_moved || at[i] != self->step->run.elements[i][0];
    }
    /* A geodesic keeps its bits, so that its amplitudes are found once. */
    if (has_moved)
        *orbit =
            orbit_at_place((orbit_place){orbit->a, at[ELEMENT_U], at[ELEMENT_E], at[ELEMENT_X]});
    return at_end ? self->last : mark_within(step, x);
}
