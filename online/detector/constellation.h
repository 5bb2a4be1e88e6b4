/* Where LISA's three spacecraft are. Times are in seconds, and lengths in light seconds. */
#ifndef KERRNIT_ONLINE_DETECTOR_CONSTELLATION_H
#define KERRNIT_ONLINE_DETECTOR_CONSTELLATION_H

#include <complex.h>
#include <math.h>

#include "kerrnit.h"

/* 2.5 million km. */
#define ARM_LENGTH (2.5e9 / 299792458.0)

/* exp(2 pi i turns). A delay multiplies a wave by this, for its frequency times the delay. */
static inline double complex turned(double turns) {
    return cos(2 * M_PI * turns) + I * sin(2 * M_PI * turns);
}

/* Arm i joins spacecraft i and i + 1, counted from 0 and modulo 3. */
typedef struct {
    double centre[3];
    double offset[3][3]; /* of each spacecraft from the centre */
    double arm[3];       /* the mean of its two light times */
} formation;

/* All zeros is the rigid triangle with equal arms, which never ends. */
typedef struct {
    size_t rows;
    double *times;
    formation *row;
} constellation;

/* Free it after a failure too. */
kerrnit_status constellation_open(const kerrnit_lisa_parameters *parameters, constellation *self,
                                  kerrnit_error *error);
void constellation_free(constellation *self);

/* Refuses orbits that end before `duration`. */
kerrnit_status constellation_check_span(const constellation *self, double duration,
                                        kerrnit_error *error);

/* The 3^3 - 1 ways in which each of three arms can be short, long or of any length. */
enum { EXTREME_SHAPES = 26 };

/* The lengths that the arms take, over all of the orbits. */
typedef struct {
    double mean[3], length; /* of each arm, and of all three */
    int extremes;           /* 0 for the rigid triangle */
    double extreme[EXTREME_SHAPES][3];
} arm_range;

arm_range constellation_arms(const constellation *self);

/* Also gives the centre's velocity. Outside numerical orbits, the centre keeps its velocity and the
   triangle stands still. */
formation constellation_at(const constellation *self, double t, double velocity[3]);

#endif
