/* The polar part of an inclined orbit's source. With the harmonic's triple (S0, S1, S2) at each
   theta, y = a sin(theta) and nu = -(L - i dz/dlambda) / sin(theta), it is the twelve means

       Re < (S2, nu S1, y S1, nu^2 S0, nu y S0, y^2 S0) (1, z) exp(i m phi - i omega t - i (k + m)
   q_z) >

   over Mino time. phi and t have only their polar parts here, and t only what oscillates. Each
   integrand is analytic across the poles, although nu and phi are not. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_POLAR_MEANS_H
#define KERRNIT_OFFLINE_TEUKOLSKY_POLAR_MEANS_H

#include "offline/teukolsky/orbit.h"
#include "offline/teukolsky/spheroidal.h"

enum { X_S2, X_NU_S1, X_Y_S1, X_NU2_S0, X_NU_Y_S0, X_Y2_S0, POLAR_MEANS };

typedef struct {
    real plain[POLAR_MEANS], times_z[POLAR_MEANS];
    lanes moduli;       /* about the size of the source's terms before they cancel */
    lanes cancellation; /* that over their size after it */
} polar_means;

/* The spherical harmonics of one m on one grid, and the phases of one line. */
typedef struct {
    int m, points, degrees;
    int k;
    struct polar_block *blocks;
    angular_triple *triples; /* at c = 0, by block and then by l */
} polar_table;

/* Starts as zeros. Grids of like size have different tables, since a line may need several. */
enum { POLAR_TABLES = 4 };
typedef struct {
    polar_table tables[POLAR_TABLES];
} polar_workspace;

typedef struct {
    source_orbit *orbit;
    mode_line line;
    const spheroidal_batch *harmonics;
    const real *omega;
    double epsilon; /* of the means, over their moduli */
} polar_request;

#define polar_means_find PRECISE(polar_means_find)

/* False if they need too many points, or memory runs out. */
bool polar_means_find(polar_workspace *workspace, const polar_request *request, polar_means *means);

static inline void polar_workspace_release(polar_workspace *workspace) {
    for (int i = 0; i < POLAR_TABLES; i++)
        free(workspace->tables[i].blocks);
}

#endif
