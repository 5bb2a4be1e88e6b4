/* Jacobi's functions and integrals along a phase v that grows evenly, with xi = 2 K v / pi. They
   come from GSL, whose arguments these wrappers keep in range, since it would abort. */
#ifndef KERRNIT_COMMON_GEODESIC_ELLIPTIC_H
#define KERRNIT_COMMON_GEODESIC_ELLIPTIC_H

/* The parameter 0 <= m < 1, and the quarter period. */
typedef struct {
    double m, K;
} elliptic;

typedef struct {
    double s, c, d;  /* sn, cn and dn, after whole half turns of v are taken out */
    double fraction; /* xi / K there, from -1 to 1 */
    double turns;    /* what was taken out of v */
} jacobi;

elliptic elliptic_of(double m);
jacobi jacobi_at(elliptic self, double v);

/* The integral of sn^2 / (1 - n sn^2) up to `at`, given 1 - n > 0, which is regular at n = 0. */
double elliptic_J(jacobi at, double one_less_n);
double elliptic_J_complete(elliptic self, double one_less_n);

/* The angle with tan(angle) = kappa sn / cn, continuous in v, and its derivatives at fixed v. */
typedef struct {
    double angle, by_ln_kappa, by_m;
} jacobi_angle;
jacobi_angle jacobi_angle_at(elliptic self, double kappa, double v);

/* The v of such an angle. */
double jacobi_angle_inverse(elliptic self, double kappa, double angle);

#endif
