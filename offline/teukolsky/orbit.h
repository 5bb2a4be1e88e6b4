/* The orbit that sources the modes, in double-double, with x >= 0 and a signed spin. It is a
   geodesic in Mino time (Fujita and Hikida, arXiv:0906.1420), or the equatorial orbit of a spinning
   secondary, which has the same form. All modes of an orbit share it, and its grids of points. A
   number that stands alone fills all lanes. */
#ifndef KERRNIT_OFFLINE_TEUKOLSKY_ORBIT_H
#define KERRNIT_OFFLINE_TEUKOLSKY_ORBIT_H

#include "common/voices/harmonic.h"
#include "offline/teukolsky/polar_motion.h"
#include "offline/teukolsky/request.h"

enum { J_LIMIT = 400, N_LIMIT = 60000, GRID_POINTS_LIMIT = 65536 };
enum { STRIP_LEVELS = 8, STRIP_POINTS = 32, GRID_CACHE = 128, GRID_ARRAYS = 19 };

/* A mode has the spheroidal index j, and omega = m Omega_phi + k Omega_z + n Omega_r. A line is all
   n of one j, m and k. */
typedef struct {
    int j, m, k;
} mode_line;

/* The points s = 2 pi i / count, from periapsis (i = 0) to apoapsis, one in each lane. The other
   half of the orbit mirrors them. The Mino phase is q_r = s + warp sin(s). */
typedef struct {
    int count, half; /* half = count / 2 + 1 points are stored */
    int filled;      /* the points up to this one have been computed */
    union {
        struct {
            dd *r, *r_rate;                                 /* dr / dlambda */
            dd *q_rate;                                     /* dq_r / ds */
            dd *height, *inverse_r, *Delta, *inverse_Delta; /* height = r - r+ */
            /* Their sum is r^2 k.u on the way out, with the null vector k of hertz.h. */
            dd *k_even, *k_odd;
            /* In turns, as the factors of m, k and n: the radial motion's part of the orbital phase
               m phi + k q_z - omega t, and the radial wave's phase omega r* - m r^phi. */
            dd *orbital_m, *orbital_k, *orbital_n, *radial_m, *radial_k, *radial_n;
            dd *orbital_step[2], *radial_step[2]; /* cosines and sines of those of n */
        };
        dd *arrays[GRID_ARRAYS];
    };
    dd storage[];
} source_grid;

/* Imaginary parts of those phases, and the growth of log_z, at complex s. */
typedef struct {
    double height; /* Im s */
    double orbital_m[STRIP_POINTS], orbital_k[STRIP_POINTS], orbital_n[STRIP_POINTS];
    double radial_m[STRIP_POINTS], radial_k[STRIP_POINTS], radial_n[STRIP_POINTS],
        growth[STRIP_POINTS];
} strip_level;

typedef struct {
    dd E, L, L_less_aE;
    polar_motion polar;
    dd upsilon_r, upsilon_t, omega_r, omega_z, omega_phi;
    dd r_plus, horizon_gap; /* r+, and r+ - r- */
    /* The radius is p / (1 + e cos(chi)), with tan(chi / 2) = stretch tan(xi / 2), and
       (d xi / d lambda)^2 = A - B cos(xi). On the equator, xi is chi. */
    dd A, B, stretch, nome;
    double a, p, e;      /* the turning points are at p / (1 +- e) */
    double sense;        /* -1 if this is the mirror image of the orbit that was asked for, or 1 */
    double sigma, u_sum; /* the secondary's spin over mu M, and what it needs: see proper_factor */
    double warp;         /* see source_grid */
    double decay;        /* harmonic n of the motion falls like exp(-n decay) */
    double log_z_ratio;  /* ln(z at apoapsis / z at periapsis) */
    triple periapsis_rate, apoapsis_rate; /* of phi and q_z in t, as means over the polar motion */
    double periapsis_u_t;                 /* dt/dtau */
    int harmonics;
    dd *delta_t, *delta_phi; /* sine series, from n = 0 */
    strip_level strip[STRIP_LEVELS];
    const source_grid *profile; /* a coarse grid, on which windows and strides are planned */
    source_grid *grids[GRID_CACHE];
} source_orbit;

typedef struct {
    kerrnit_orbit orbit;
    double epsilon; /* the precision that its phases need */
    double sigma;   /* the secondary's spin, to first order in which the orbit is right */
    /* Whether its grids crowd towards apoapsis, where the modes turn fastest in q_r. A source
       integral then needs as few as half of the points. mode_solver cannot use such grids. */
    bool is_warped;
    team members;
} source_request;

/* Collective. Each member gets its own orbit, or all fail. One out of range is refused. */
kerrnit_status source_orbit_open(const source_request *request, source_orbit **orbit,
                                 kerrnit_error *error);
void source_orbit_destroy(source_orbit *orbit);

/* The grid of an even `count` of points, kept for later calls. NULL if it is too large. */
const source_grid *source_orbit_grid(source_orbit *orbit, int count);

/* The same, of which only the first `points` are needed. */
const source_grid *source_orbit_partial_grid(source_orbit *orbit, int count, int points);

/* dt/dlambda and dphi/dlambda at the radii r, as means over the polar motion. */
void source_orbit_rates(const source_orbit *orbit, const dd *r, dd *t_rate, dd *phi_rate);

/* Fills in orbit->strip, from its series. */
void source_orbit_map_strip(source_orbit *orbit);

/* The weight of a point and its mirror image in a sum over q_r. */
static inline dd grid_weight(const source_grid *grid, int point) {
    return dd_scale(point == 0 || point == grid->half - 1 ? 1 : 2, dd_lane(grid->q_rate, point));
}

/* rho, where dtau = rho r^2 dlambda. It is 1 on a geodesic. */
static inline dd proper_factor(const source_orbit *orbit, dd inverse_r) {
    return dd_shift(1, dd_scale(-orbit->sigma * orbit->a / 2,
                                dd_mul(inverse_r, dd_shift(orbit->u_sum, inverse_r))));
}

static inline bool is_equatorial(const source_orbit *orbit) {
    return orbit->polar.x == 1;
}

/* The n at which a line's omega would vanish. */
static inline double static_n(const source_orbit *orbit, mode_line line) {
    return -(line.m * orbit->omega_phi.hi[0] + line.k * orbit->omega_z.hi[0]) /
           orbit->omega_r.hi[0];
}

/* The n at which a line's phase is stationary where the orbit turns at this rate. */
static inline double stationary_n(const source_orbit *orbit, mode_line line, triple rate) {
    return static_n(orbit, line) +
           harmonic_dot((harmonic){line.m, line.k, 0}, rate) / orbit->omega_r.hi[0];
}

/* The m of an equatorial line that turns as fast at periapsis as this one. */
static inline double turns_of(const source_orbit *orbit, mode_line line) {
    return line.m + line.k * (orbit->periapsis_rate.z / orbit->periapsis_rate.phi);
}

/* Such a line is its own mirror image. */
static inline bool is_axial(mode_line line) {
    return line.m == 0 && line.k == 0;
}

/* Most is radiated at periapsis, at m times the angular velocity there. This is that n over m. */
static inline double whirl_of(const source_orbit *orbit) {
    return (orbit->periapsis_rate.phi - orbit->omega_phi.hi[0]) / orbit->omega_r.hi[0];
}

/* m by_m + k by_k. */
static inline dd phase_of_line(mode_line line, dd by_m, dd by_k) {
    return line.k == 0 ? dd_scale(line.m, by_m)
                       : dd_add(dd_scale(line.m, by_m), dd_scale(line.k, by_k));
}

/* A mode of high j grows or falls as the j-th power of z = r - 1 + sqrt(Delta). */
static inline double log_z(double a, double r) {
    return log(r - 1 + sqrt(r * (r - 2) + a * a));
}

static inline dd delta_at(double a, dd r) {
    return dd_add(dd_mul(r, dd_shift(-2, r)), dd_square(dd_of(a)));
}

#endif
