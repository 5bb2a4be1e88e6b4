#include "offline/invariant/pn_flux.h"

#include <gsl/gsl_poly.h>
#include <math.h>

enum { FIRST_POWER = 2, SERIES_TERMS = 5, EXPONENT_TERMS = 6, E2_TERMS = 5 };

/* delta = sum of c_n p^(-n/2), to 3PN. A row adds a^s times a polynomial in e^2 to c_n. The numbers
   come from expanding these results again, in our labels:

   - For s = 0, the 3PN fluxes with tails of Arun, Blanchet, Iyer, Qusailah and Sinha
     (arXiv:0711.0250, 0711.0302, 0908.3854), in the form of Trestini (arXiv:2511.10735), as
     collected in PNpedia (doi:10.5281/zenodo.15002834, CC BY 4.0).
   - For s > 0, the 3PN aligned-spin equations of Gamboa, Khalil and Buonanno (arXiv:2412.12831,
     after Henry and Khalil, arXiv:2308.13606), with the Hamiltonian of Khalil et al.
     (arXiv:2305.18143), as in pyseobnr. The e^6 and e^8 of n = 6, s = 1 are approximate.
   - For n = 5, with s = 1 and 3, also the leading flux into the horizon (Poisson,
     arXiv:gr-qc/0407050). */
static const struct {
    pn_flux flux;
    int n, s;
    double in_e2[E2_TERMS];
} series[] = {
    {DELTA_L, 2, 0, {-2.916667, -6.135417, 4.227865, -3.603027, 3.208313}},
    {DELTA_L, 3, 1, {4.250000, 15.614583, -14.537760, 8.631999, -11.084900}},
    {DELTA_L, 4, 0, {7.570188, 38.697917, -15.157796, 28.375226, -29.168254}},
    {DELTA_L, 4, 2, {-4.125000, -15.640625, 12.732422, -8.687744, 9.720917}},
    {DELTA_L, 5, 0, {-39.662607, -240.376250, 142.985125, -215.463015, 268.455498}},
    {DELTA_L, 5, 1, {36.481399, 126.020275, -118.111425, 77.848834, -65.769882}},
    {DELTA_L, 5, 3, {2.250000, 4.781250, -3.339844, 2.922363, -2.557068}},
    {DELTA_L, 6, 0, {4.848581, 38.221304, 129.184670, 11.596641, 32.086559}},
    {DELTA_L, 6, 1, {-1.570796, 205.087095, -347.726856, 464.178496, -718.188004}},
    {DELTA_L, 6, 2, {-26.752852, -241.116102, 299.488365, -219.564358, 268.871407}},
    {DELTA_R, 2, 0, {-3.742424, -4.400697, 1.652834, -0.759896, 0.459838}},
    {DELTA_R, 3, 1, {3.916667, 10.454309, -8.673264, -0.746036, -4.351584}},
    {DELTA_R, 4, 0, {17.711875, 44.641225, -6.752909, 15.276827, -3.460609}},
    {DELTA_R, 4, 2, {-5.750000, -12.066051, 6.865095, -0.549717, 3.073558}},
    {DELTA_R, 5, 0, {-61.279950, -206.377919, 42.365331, -47.407080, 38.524630}},
    {DELTA_R, 5, 1, {39.385109, 43.297630, -27.963713, -7.357452, 1.373274}},
    {DELTA_R, 5, 3, {3.681818, 4.424458, -1.395846, 0.837687, -0.389027}},
    {DELTA_R, 6, 0, {71.968257, 228.810892, 111.752667, 42.112999, 73.840656}},
    {DELTA_R, 6, 1, {-24.976554, 134.649783, -184.571682, 72.963582, -165.906351}},
    {DELTA_R, 6, 2, {-35.453193, -93.992829, 122.605737, 5.670420, 45.091032}},
};

/* The exponent's 3.5PN and 4PN terms are known only for circular orbits: arXiv:2304.11185, and for
   the spin arXiv:2201.05138, 1411.4118 and 1712.08603. These are polynomials in a. */
static const double g5_in_a[] = {22.8151, -81.5154, 10.1566, 7.7992, 0, 0.1472};
static const double g6_in_a[] = {-3.2750, 211.5821, -164.3900, -13.9863, 24.7814, 0, -0.6469};
static const double g6_by_log = -20.8701;

#define POLYNOMIAL(factors, x) gsl_poly_eval(factors, sizeof(factors) / sizeof *(factors), x)

/* The plain series swings widely in the strong field, so its logarithm is summed:
   delta = c_2 v^2 exp(g_1 v + g_2 v^2 + ...). */
void pn_flux_correction(pn_flux flux, double a, double p, double e, double delta[PN_ORDERS]) {
    double c[SERIES_TERMS] = {0}, g[SERIES_TERMS] = {0}; /* c[k] is c_(k + 2) */
    for (size_t row = 0; row < sizeof series / sizeof *series; row++)
        if (series[row].flux == flux)
            c[series[row].n - FIRST_POWER] +=
                pow(a, series[row].s) * POLYNOMIAL(series[row].in_e2, e * e);

    /* The known terms grow with e about as powers of 1 + 2 e^2. The cap, xi < 1/4, freezes delta
       where the series says nothing. */
    const double growth = 1 + 2 * e * e, uncapped = growth / p;
    const double xi = uncapped / pow(1 + pow(4 * uncapped, 8), 0.125), v = sqrt(xi / growth);

    double terms[EXPONENT_TERMS];
    for (int k = 1; k < SERIES_TERMS; k++) {
        g[k] = c[k] / c[0];
        for (int i = 1; i < k; i++)
            g[k] -= i * g[i] * c[k - i] / (k * c[0]);
        terms[k - 1] = g[k] * pow(v, k);
    }
    terms[4] = POLYNOMIAL(g5_in_a, a) * pow(xi, 2.5);
    terms[5] = (POLYNOMIAL(g6_in_a, a) + g6_by_log * log(xi)) * pow(xi, 3);

    double exponent = terms[0] + terms[1];
    for (int order = 0; order < PN_ORDERS; order++) {
        exponent += terms[2 + order];
        delta[order] = c[0] * v * v * exp(exponent);
    }
}
