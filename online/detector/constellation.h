/* Where LISA's three spacecraft are. Times are in seconds, and lengths in light seconds. */
#ifndef KERRNIT_ONLINE_DETECTOR_CONSTELLATION_H
#define KERRNIT_ONLINE_DETECTOR_CONSTELLATION_H

#include "kerrnit.h"

/* 2.5 million km. */
#define ARM_LENGTH (2.5e9 / 299792458.0)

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

/* Also gives the centre's velocity. Outside numerical orbits, the centre keeps its velocity and the
   triangle stands still. */
formation constellation_at(const constellation *self, double t, double velocity[3]);

#endif
