#include "online/detector/constellation.h"

#include <stdlib.h>
#include <string.h>

#include "common/error.h"
#include "online/detector/cubic.h"

/* The astronomical unit, and the angular frequency of the orbits of the LISA Data Challenges. */
#define ORBIT_RADIUS 499.004783836
#define ORBIT_FREQUENCY 1.990983674454e-7

/* With rows a week apart, the cubic misplaces the centre by 2e-3 s: 1e-4 rad at 10 mHz. */
#define LONGEST_STEP (7 * 86400.0)

/* Real orbits stay within a second of the ecliptic, and equatorial ones rise 200 s above it. */
#define HIGHEST_CENTRE 10.0

/* To first order in the eccentricity: Rubbo, Cornish and Poujade, gr-qc/0311069, equation 1. */
static formation equal_arms(double t, double velocity[3]) {
    const double c = cos(ORBIT_FREQUENCY * t), s = sin(ORBIT_FREQUENCY * t);
    const double cos_twice = c * c - s * s, sin_twice = 2 * s * c, root_three = sqrt(3);
    const double cos_beta[3] = {1, -0.5, -0.5}, sin_beta[3] = {0, root_three / 2, -root_three / 2};
    const double size = ARM_LENGTH / (4 * root_three); /* R e / 2 */
    formation now = {.centre = {ORBIT_RADIUS * c, ORBIT_RADIUS * s, 0}};
    for (int i = 0; i < 3; i++) {
        now.offset[i][0] = size * ((cos_twice - 3) * cos_beta[i] + sin_twice * sin_beta[i]);
        now.offset[i][1] = size * (sin_twice * cos_beta[i] - (cos_twice + 3) * sin_beta[i]);
        now.offset[i][2] = -2 * root_three * size * (c * cos_beta[i] + s * sin_beta[i]);
        now.arm[i] = ARM_LENGTH;
    }
    velocity[0] = -ORBIT_FREQUENCY * now.centre[1];
    velocity[1] = ORBIT_FREQUENCY * now.centre[0];
    velocity[2] = 0;
    return now;
}

static formation interpolated(const constellation *self, double t, double velocity[3]) {
    const double within = fmin(fmax(t, self->times[0]), self->times[self->rows - 1]);
    const cubic_weights near = cubic_weights_at(self->rows, self->times, within);
    formation now = {0};
    velocity[0] = velocity[1] = velocity[2] = 0;
    for (size_t j = 0; j < CUBIC_ROWS; j++) {
        const double value = near.value[j], slope = near.slope[j];
        const formation *row = &self->row[near.first + j];
        for (int i = 0; i < 3; i++) {
            now.centre[i] += (value + slope * (t - within)) * row->centre[i];
            velocity[i] += slope * row->centre[i];
            now.arm[i] += value * row->arm[i];
            for (int axis = 0; axis < 3; axis++)
                now.offset[i][axis] += value * row->offset[i][axis];
        }
    }
    return now;
}

formation constellation_at(const constellation *self, double t, double velocity[3]) {
    return self->rows ? interpolated(self, t, velocity) : equal_arms(t, velocity);
}

static double distance(const double from[3], const double to[3]) {
    return hypot(hypot(to[0] - from[0], to[1] - from[1]), to[2] - from[2]);
}

static formation formation_of(const double *positions, const double *light_times) {
    formation row;
    for (int axis = 0; axis < 3; axis++) {
        row.centre[axis] = (positions[axis] + positions[3 + axis] + positions[6 + axis]) / 3;
        for (int i = 0; i < 3; i++)
            row.offset[i][axis] = positions[3 * i + axis] - row.centre[axis];
    }
    for (int i = 0; i < 3; i++) /* the links 12, 23 and 31 come back as 21, 32 and 13 */
        row.arm[i] = light_times ? (light_times[i] + light_times[5 - i]) / 2
                                 : distance(row.offset[i], row.offset[(i + 1) % 3]);
    return row;
}

static kerrnit_status check_formation(const formation *row, double t, kerrnit_error *error) {
    const double radius = distance((const double[3]){0}, row->centre);
    if (!(fabs(radius / ORBIT_RADIUS - 1) < 0.2))
        return bad_input(error,
                         "at t = %g s the orbits are %g from the Sun: need about 499 light seconds",
                         t, radius);
    if (fabs(row->centre[2]) > HIGHEST_CENTRE)
        return bad_input(error,
                         "the orbits are not ecliptic: at t = %g s their centre is %.3g light "
                         "seconds from the plane z = 0. Those of lisaorbits 3 are equatorial",
                         t, row->centre[2]);
    for (int i = 0; i < 3; i++) {
        const int next = (i + 1) % 3;
        const double length = distance(row->offset[i], row->offset[next]);
        if (!(fabs(length / ARM_LENGTH - 1) < 0.1))
            return bad_input(error,
                             "at t = %g s the arm %d%d is %g light seconds long: need LISA's 8.34, "
                             "to 10%%",
                             t, i + 1, next + 1, length);
        if (!(fabs(row->arm[i] / length - 1) < 0.05))
            return bad_input(
                error,
                "at t = %g s the light time of the arm %d%d is %g s, but its length is "
                "%g light seconds",
                t, i + 1, next + 1, row->arm[i], length);
    }
    return KERRNIT_OK;
}

static kerrnit_status check_times(size_t rows, const double *times, kerrnit_error *error) {
    if (rows < CUBIC_ROWS)
        return bad_input(error, "the orbits have %zu times: need at least %d", rows, CUBIC_ROWS);
    for (size_t i = 1; i < rows; i++)
        if (!(times[i] > times[i - 1] && times[i] - times[i - 1] <= LONGEST_STEP))
            return bad_input(error,
                             "the orbits' times go from %.9g s to %.9g s: they must ascend, in "
                             "steps of at most a week",
                             times[i - 1], times[i]);
    if (times[0] > 0)
        return bad_input(error, "the orbits start at t = %.9g s, after the source does at t = 0",
                         times[0]);
    return KERRNIT_OK;
}

kerrnit_status constellation_open(const kerrnit_lisa_parameters *parameters, constellation *self,
                                  kerrnit_error *error) {
    const size_t rows = parameters->orbit_rows;
    *self = (constellation){0};
    if (!rows && !parameters->orbit_times && !parameters->positions && !parameters->light_times)
        return KERRNIT_OK;
    if (!parameters->orbit_times || !parameters->positions)
        return bad_input(error, "numerical orbits need both their times and their positions");
    TRY(check_times(rows, parameters->orbit_times, error));
    self->times = calloc(rows, sizeof *self->times);
    self->row = calloc(rows, sizeof *self->row);
    if (!self->times || !self->row)
        return out_of_memory(error);
    for (size_t i = 0; i < rows; i++) {
        self->times[i] = parameters->orbit_times[i];
        self->row[i] =
            formation_of(parameters->positions + 9 * i,
                         parameters->light_times ? parameters->light_times + 6 * i : NULL);
        TRY(check_formation(&self->row[i], self->times[i], error));
    }
    self->rows = rows;
    return KERRNIT_OK;
}

void constellation_free(constellation *self) {
    free(self->times);
    free(self->row);
}

kerrnit_status constellation_check_span(const constellation *self, double duration,
                                        kerrnit_error *error) {
    if (self->rows && self->times[self->rows - 1] < duration)
        return bad_input(error, "the orbits end too soon: at t = %.9g s, and the data at %.9g s",
                         self->times[self->rows - 1], duration);
    return KERRNIT_OK;
}

/* The row that goes furthest in a direction, whose digits in base 3 are its components plus 1. */
static const double *furthest_arms(const constellation *self, int direction) {
    const int along[3] = {direction % 3 - 1, direction / 3 % 3 - 1, direction / 9 - 1};
    const double *best = self->row[0].arm;
    for (size_t row = 1; row < self->rows; row++) {
        double gain = 0;
        for (int i = 0; i < 3; i++)
            gain += along[i] * (self->row[row].arm[i] - best[i]);
        best = gain > 0 ? self->row[row].arm : best;
    }
    return best;
}

arm_range constellation_arms(const constellation *self) {
    if (!self->rows)
        return (arm_range){{ARM_LENGTH, ARM_LENGTH, ARM_LENGTH}, .length = ARM_LENGTH};
    arm_range range = {0};
    for (size_t row = 0; row < self->rows; row++)
        for (int i = 0; i < 3; i++)
            range.mean[i] += self->row[row].arm[i] / (double)self->rows;
    range.length = (range.mean[0] + range.mean[1] + range.mean[2]) / 3;
    for (int direction = 0; direction <= EXTREME_SHAPES; direction++)
        if (direction != EXTREME_SHAPES / 2)
            memcpy(range.extreme[range.extremes++], furthest_arms(self, direction),
                   sizeof *range.extreme);
    return range;
}
