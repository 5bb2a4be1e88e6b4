/* At fixed p, c_k / (1 - e)^2 is even in e, and a fit in (u, v) is only nearly so. What is left of
   its slope at e = 0, for k = 0, gives F2_e / e a pole there, which no table can follow. This
   removes that slope. */
#include "offline/model/fit.h"

/* The slope involves p_sep, so cancelling it takes more terms in u than the fit has. */
enum { EXTRA_TERMS = 16 };

/* What the derivative in v lacks at v = -1, for that slope to vanish. */
static double missing_slope(const model_fit *fit, const double *c, double angle) {
    double value = 0, by_u = 0, by_v = 0;
    for (int i = 0; i < fit->force_size.n_y; i++)
        for (int j = 0; j < fit->force_size.n_e; j++, c++) {
            const double at_edge = j % 2 ? -*c : *c;
            value += at_edge * cos(i * angle);
            by_u += at_edge * i * sin(i * angle) / sin(angle);
            by_v -= at_edge * j * j * cos(i * angle);
        }
    const model_domain domain = fit->domain;
    const dual p_sep = equatorial_separatrix(domain.a, 0);
    const double height = exp(model_u(domain, cos(angle)));
    const double e_per_v = height * log1p(domain.e_max / height) / 2;
    const double u_per_e = -(1 + 1 / height) * p_sep.de / p_sep.v;
    by_u /= model_u(domain, 1) - model_u(domain, 0);
    return -(2 * value + by_u * u_per_e) * e_per_v - by_v;
}

/* The series in v with the least coefficients that is 0 at v = -1, and has a slope of 1 there. */
static void find_least_ramp(int terms, double *ramp) {
    const double mean = (terms - 1) * (2 * terms - 1) / 6.0; /* of j^2 */
    double norm = 0;
    for (int j = 0; j < terms; j++)
        norm += (j * j - mean) * j * j;
    for (int j = 0; j < terms; j++)
        ramp[j] = (j % 2 ? 1 : -1) * (j * j - mean) / norm;
}

static void remove_slope(const model_fit *fit, double *c) {
    const model_size size = fit->force_size;
    double slope[MODEL_DEGREE_LIMIT] = {0}, ramp[MODEL_DEGREE_LIMIT];
    for (int node = 0; node < size.n_y; node++)
        add_chebyshev_share(node, size.n_y,
                            missing_slope(fit, c, acos(chebyshev_node(node, size.n_y))), size.n_y,
                            slope, 1);
    find_least_ramp(size.n_e, ramp);
    for (int i = 0; i < size.n_y; i++)
        for (int j = 0; j < size.n_e; j++)
            *c++ += slope[i] * ramp[j];
}

kerrnit_status fit_parity(model_fit *fit, kerrnit_error *error) {
    const model_size size = fit->force_size;
    const int n_y = (int)fmin(size.n_y + EXTRA_TERMS, MODEL_DEGREE_LIMIT);
    const size_t count = MODEL_SERIES * (size_t)fit->harmonics,
                 before = (size_t)size.n_y * (size_t)size.n_e,
                 after = (size_t)n_y * (size_t)size.n_e;
    double *longer = calloc(count * after, sizeof *longer);
    if (!longer)
        return out_of_memory(error);
    for (size_t i = 0; i < count; i++)
        memcpy(longer + i * after, fit->force + i * before, before * sizeof *longer);
    free(fit->force);
    fit->force = longer;
    fit->force_size.n_y = n_y;
    /* The other two series come with u^r, which is of order e. */
    remove_slope(fit, longer + R_CONSERVATIVE * (size_t)fit->harmonics * after);
    remove_slope(fit, longer + PHI_DISSIPATIVE * (size_t)fit->harmonics * after);
    return KERRNIT_OK;
}
