/* The published Lorenz-gauge self-force for Schwarzschild: four Fourier series in chi, whose
   factors are polynomials in e and 1/p. */
#include <limits.h>
#include <stdio.h>

#include "common/force/force.h"
#include "common/force/lorenz_fit.h"

enum { R_COSINE, R_SINE, PHI_SINE, PHI_COSINE, SERIES };
enum { BLOCKS = LORENZ_HARMONICS / LANES };

/* Each series is a part of a contravariant component, and carries a factor p^-falloff. */
static const struct {
    const char *file;
    kerrnit_part part;
    int falloff;
} published[SERIES] = {
    [R_COSINE] = {"a_n_jk", KERRNIT_CONSERVATIVE, 4},
    [R_SINE] = {"b_n_jk", KERRNIT_DISSIPATIVE, 9},
    [PHI_SINE] = {"c_n_jk", KERRNIT_CONSERVATIVE, 6},
    [PHI_COSINE] = {"d_n_jk", KERRNIT_DISSIPATIVE, 11},
};

/* As polynomials in 1/p the factors cancel seven digits. Expanded about the middle of the
   fit's range they cancel none. */
static const double inverse_p_centre = 0.125;

/* Lanes run over the harmonics. */
typedef struct {
    lanes c[SERIES][BLOCKS][LORENZ_P_TERMS][LORENZ_E_TERMS];
} lorenz_polynomials;

typedef struct {
    dual_lanes factor[SERIES][BLOCKS];
} lorenz_workspace;

static dual_lanes evaluate_polynomial(const lanes c[LORENZ_P_TERMS][LORENZ_E_TERMS], dual w,
                                      dual e2) {
    const double offset = w.v - inverse_p_centre;
    dual_lanes sum = spread(dual_constant(0));
#pragma GCC unroll 5
    for (int j = LORENZ_E_TERMS - 1; j >= 0; j--) {
        lanes value = c[LORENZ_P_TERMS - 1][j], slope = {0};
#pragma GCC unroll 9
        for (int k = LORENZ_P_TERMS - 2; k >= 0; k--) {
            slope = slope * offset + value;
            value = value * offset + c[k][j];
        }
        sum = (dual_lanes){sum.v * e2.v + value, sum.dp * e2.v + slope * w.dp,
                           sum.de * e2.v + sum.v * e2.de};
    }
    return sum;
}

/* Without `exact`, the compiler drops the work on the derivatives. */
static inline void find_factors(const lorenz_polynomials *polynomials,
                                const equatorial_orbit *orbit, bool exact,
                                lorenz_workspace *prepared) {
    const dual w = inverse(orbit->p), e2 = square(orbit->e);

    double e_power[LORENZ_HARMONICS] = {1}, e_power_de[LORENZ_HARMONICS] = {0};
    for (int n = 1; n < LORENZ_HARMONICS; n++) {
        e_power[n] = e_power[n - 1] * orbit->e.v;
        e_power_de[n] = n * e_power[n - 1];
    }
#pragma GCC unroll 4
    for (int series = 0; series < SERIES; series++) {
        double power = 1;
        for (int k = 1; k < published[series].falloff; k++)
            power *= w.v;
        const dual_lanes falloff =
            spread(dual_chain(power * w.v, published[series].falloff * power, w));
        for (size_t block = 0; block < BLOCKS; block++) {
            const dual_lanes e_n = {.v = lanes_load(e_power + block * LANES),
                                    .de = lanes_load(e_power_de + block * LANES)};
            const dual_lanes found =
                mul(mul(falloff, e_n), evaluate_polynomial(polynomials->c[series][block], w, e2));
            if (exact)
                prepared->factor[series][block] = found;
            else
                prepared->factor[series][block].v = found.v;
        }
    }
}

HOT_KERNEL static void prepare(const kerrnit_force *force, const equatorial_orbit *orbit,
                               void *workspace) {
    if (orbit->needs_force_derivatives)
        find_factors(force->data, orbit, true, workspace);
    else
        find_factors(force->data, orbit, false, workspace);
}

static dual_lanes factor_of(const lorenz_workspace *prepared, int series, int n) {
    const dual_lanes *block = &prepared->factor[series][n / LANES];
    return spread((dual){block->v[n % LANES], block->dp[n % LANES], block->de[n % LANES]});
}

/* The sum of a cosine and a sine series, and its derivatives at fixed q_r. */
static dual_lanes sum_series(const lorenz_workspace *prepared, int cosine, int sine,
                             const equatorial_points *points) {
    const dual_lanes cos_chi = points->cos_chi, sin_chi = points->sin_chi;
    lanes cos_n = cos_chi.v, sin_n = sin_chi.v, slope = {0};
    dual_lanes sum = factor_of(prepared, cosine, 0);
#pragma GCC unroll 7
    for (int n = 1; n < LORENZ_HARMONICS; n++) {
        const dual_lanes c = factor_of(prepared, cosine, n), s = factor_of(prepared, sine, n);
        sum = add(add(sum, times(cos_n, c)), times(sin_n, s));
        slope += (double)n * (cos_n * s.v - sin_n * c.v);
        const lanes cos_next = cos_n * cos_chi.v - sin_n * sin_chi.v;
        sin_n = sin_n * cos_chi.v + cos_n * sin_chi.v;
        cos_n = cos_next;
    }
    sum.dp += slope * (cos_chi.v * sin_chi.dp - sin_chi.v * cos_chi.dp);
    sum.de += slope * (cos_chi.v * sin_chi.de - sin_chi.v * cos_chi.de);
    return sum;
}

HOT_KERNEL static void sample(const kerrnit_force *force, const equatorial_orbit *orbit,
                              const void *workspace, const equatorial_points *points,
                              force_samples *samples) {
    (void)force;
    dual_lanes F_r = {0}, F_phi = {0};
    if (orbit->needs_force_derivatives) {
        F_r = sum_series(workspace, R_COSINE, R_SINE, points);
        F_phi = sum_series(workspace, PHI_COSINE, PHI_SINE, points);
    } else {
        F_r.v = sum_series(workspace, R_COSINE, R_SINE, points).v;
        F_phi.v = sum_series(workspace, PHI_COSINE, PHI_SINE, points).v;
    }
    const dual_lanes r2 = square(points->r);
    samples->a_r = mul(mul(r2, points->inverse_Delta), F_r);
    samples->a_phi = mul(r2, F_phi);
}

/* Its average is -h_tt / 2 at infinity, which comes from the monopole. */
HOT_KERNEL static void time_shift(const kerrnit_force *force, const equatorial_orbit *orbit,
                                  const equatorial_points *points, lanes *alpha) {
    (void)force;
    const double E = orbit->E.v, L = orbit->L.v;
    const lanes w = points->inverse_r.v;
    *alpha = 2 * E * points->r.v * points->inverse_Delta.v - w * (1 + L * L * w * w) * (1 / E);
}

/* Turns a polynomial in 1/p into one in 1/p - inverse_p_centre. */
static void recentre(long double c[LORENZ_P_TERMS]) {
    for (int done = 0; done < LORENZ_P_TERMS - 1; done++)
        for (int k = LORENZ_P_TERMS - 2; k >= done; k--)
            c[k] += inverse_p_centre * c[k + 1];
}

static void store_series(lorenz_series *read, double weight, int series,
                         lorenz_polynomials *polynomials) {
    for (int n = 0; n < LORENZ_HARMONICS; n++)
        for (int j = 0; j < LORENZ_E_TERMS; j++) {
            recentre(read->c[n][j]);
            for (int k = 0; k < LORENZ_P_TERMS; k++)
                polynomials->c[series][n / LANES][k][j][n % LANES] =
                    (n == 0 ? weight / 2 : weight) * (double)read->c[n][j][k];
        }
}

kerrnit_status lorenz_force_open(kerrnit_force *force, const char *folder, kerrnit_error *error) {
    static const force_methods methods = {
        .prepare = prepare, .sample = sample, .time_shift = time_shift};
    if (force->info.a != 0)
        return bad_input(error, "a = %.15g is outside the Lorenz-gauge fit: need a = 0",
                         force->info.a);
    force->data = lanes_calloc(sizeof(lorenz_polynomials));
    if (!force->data)
        return out_of_memory(error);
    for (int series = 0; series < SERIES; series++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/%s", *folder ? folder : ".", published[series].file);
        lorenz_series read;
        TRY(lorenz_series_read(path, &read, error));
        TRY(force_note_file(force, path, error));
        store_series(&read, force_weight(force, published[series].part), series, force->data);
    }
    force->methods = &methods;
    force->workspace_size = sizeof(lorenz_workspace);
    force->info.description = "first-order self-force in the Lorenz gauge, the fit of Warburton, "
                              "Akcay, Barack, Gair and Sago (arXiv:1111.6908)";
    force->info.domain.p_max = 12;
    force->info.domain.e_max = 0.2;
    force->info.is_self_force = true;
    return KERRNIT_OK;
}
