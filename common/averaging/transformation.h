/* The map between osculating and averaged (~) variables, as Fourier series in q_r:

       p~ = p + eps Y_p,   e~ = e + eps Y_e,   q~ = q + eps X,   t~ = t - delta_t,
       phi~ = phi - delta_phi.

   X grows like 1/e, so e X stands in for it. */
#ifndef KERRNIT_COMMON_AVERAGING_TRANSFORMATION_H
#define KERRNIT_COMMON_AVERAGING_TRANSFORMATION_H

/* The factors of cos(n q_r) and sin(n q_r), by their names in files. */
/* clang-format off */
#define HARMONIC_FACTORS(FACTOR)                                                                   \
    FACTOR(Y_p_cos) FACTOR(Y_p_sin) FACTOR(Y_e_cos) FACTOR(Y_e_sin)                                \
    FACTOR(eX_cos) FACTOR(eX_sin) FACTOR(delta_t_sin) FACTOR(delta_phi_sin)
/* clang-format on */

#define HARMONIC_MEMBER(name) double name;
typedef struct {
    HARMONIC_FACTORS(HARMONIC_MEMBER)
} transformation_harmonic;
#undef HARMONIC_MEMBER

enum { HARMONIC_LIMIT = 256, HARMONIC_VALUES = sizeof(transformation_harmonic) / sizeof(double) };

typedef struct {
    transformation_harmonic harmonics[HARMONIC_LIMIT]; /* from n = 1 */
    int count;
} transformation_series;

typedef struct {
    double Y_p, Y_e, eX, delta_t, delta_phi;
} transformation_value;

typedef struct {
    double p, e, q_r;
} radial_elements;

/* With the conservative force multiplied by `conservative_scale`. */
transformation_value transformation_at(const transformation_series *series, double q_r,
                                       double conservative_scale);

/* Averaged elements from osculating ones, or the reverse for a negative eps. It acts on the vector
   e exp(i q_r), so it holds where e is as small as eps. */
radial_elements transform_elements(radial_elements from, transformation_value at, double eps);

/* The q_r at which q_r + omega_r delta_t(q_r) = Phi_r: Kepler's equation. */
double transformation_solve_phase(const transformation_series *series, double omega_r,
                                  double Phi_r);

#endif
