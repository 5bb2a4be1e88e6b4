/* kerrnit: self-forced inspirals into a Kerr black hole. Units are G = c = M = 1, where M is the
   primary's mass, and angles are in radians.

   Some arguments mean the same in every call. `a` is the primary's spin, `p` the semi-latus rectum,
   `e` the eccentricity, `x` the cosine of the inclination, and `q_r` the radial phase in Mino time,
   which is 0 at periapsis. `h_plus` and `h_cross` are the waves' two polarisations. `count` is the
   length of the call's arrays, or gets the number of results; `capacity` is the room in them.
   `path` names a file, `index` counts from 0, and `context` is passed back to your function. */
#ifndef KERRNIT_H
#define KERRNIT_H

#ifdef __cplusplus
extern "C" {
#endif

#include <kerrnit/basics.h>
#include <kerrnit/inference.h>
#include <kerrnit/inspirals.h>
#include <kerrnit/lisa.h>
#include <kerrnit/orbits.h>
#include <kerrnit/products.h>
#include <kerrnit/solver.h>
#include <kerrnit/sources.h>
#include <kerrnit/tables.h>
#include <kerrnit/waveforms.h>

#ifdef __cplusplus
}
#endif

#endif
