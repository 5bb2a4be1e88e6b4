/* A generic orbit's constants of motion, its roots, and its separatrix. */
#include "common/geodesic/equatorial.h"
#include "common/geodesic/generic.h"

typedef long double real;

typedef struct {
    real beta, ell2, E_ell;
} triple;

static triple cross(triple u, triple v) {
    return (triple){u.ell2 * v.E_ell - u.E_ell * v.ell2, u.E_ell * v.beta - u.beta * v.E_ell,
                    u.beta * v.ell2 - u.ell2 * v.beta};
}

/* At each turning point, f beta + h ell^2 + 2 g E ell = 2 r (r^2 + a^2), after Schmidt,
   arXiv:gr-qc/0202090. The equation at r2 and the divided difference of the two, which is regular
   at e = 0, define a line in (beta, ell^2, E ell). It meets (E ell)^2 = (1 - beta) ell^2 twice. */
static bool find_constants(generic_orbit *orbit) {
    const real a = orbit->a, a2 = a * a, z2 = (real)orbit->z_max * orbit->z_max, p = orbit->p;
    const real r1 = p / (1 - (real)orbit->e), r = p / (1 + (real)orbit->e), sum = r1 + r;
    const real squares = r1 * r1 + r * r, Delta = r * (r - 2) + a2, g = 4 * a * orbit->x;

    /* The unknowns are scaled to be of order 1: p beta, ell^2 / p and E ell / sqrt(p). */
    const real root_p = sqrtl(p);
    const triple at = {(r * r * r * r + a2 * (r * (r + 2) + z2 * Delta)) / p,
                       (r * (r - 2) + z2 * a2) * p, g * r * root_p};
    const triple slope = {(sum * squares + a2 * (sum + 2 + z2 * (sum - 2))) / p, (sum - 2) * p,
                          g * root_p};
    const real at_right = 2 * r * (r * r + a2), slope_right = 2 * (squares + r1 * r + a2);
    const triple n = cross(at, slope);
    const real n2 = n.beta * n.beta + n.ell2 * n.ell2 + n.E_ell * n.E_ell;
    const triple o = cross((triple){(at_right * slope.beta - slope_right * at.beta) / n2,
                                    (at_right * slope.ell2 - slope_right * at.ell2) / n2,
                                    (at_right * slope.E_ell - slope_right * at.E_ell) / n2},
                           n);

    const real A = n.E_ell * n.E_ell + n.beta * n.ell2 / p;
    const real B = 2 * o.E_ell * n.E_ell - n.ell2 + (o.beta * n.ell2 + n.beta * o.ell2) / p;
    const real C = o.E_ell * o.E_ell - (1 - o.beta / p) * o.ell2;
    const real half = -(B + copysignl(sqrtl(B * B - 4 * A * C), B)) / 2;
    const real roots[2] = {half / A, C / half};
    real best = 0; /* of two that go the right way round, the more tightly bound */
    for (int i = 0; i < 2; i++) {
        const real beta = (o.beta + roots[i] * n.beta) / p;
        const real E_ell = (o.E_ell + roots[i] * n.E_ell) * root_p;
        if (E_ell > 0 && beta > best && beta < 1) {
            best = beta;
            orbit->E = (double)sqrtl(1 - beta);
            orbit->ell = (double)(E_ell / sqrtl(1 - beta));
        }
    }
    orbit->beta = (double)best;
    return best > 0;
}

bool generic_orbit_init(generic_orbit *orbit, double a, double p, double e, double x,
                        double z_max) {
    *orbit = (generic_orbit){
        .a = a, .p = p, .e = e, .x = x, .z_max = z_max, .r1 = p / (1 - e), .r2 = p / (1 + e)};
    if (!(e >= 0 && e < 1 && orbit->r2 > 1 + sqrt(1 - a * a)) || !find_constants(orbit))
        return false;
    const double z_plus2 = orbit->ell * orbit->ell + a * a * orbit->beta;
    orbit->z_plus = sqrt(z_plus2);
    orbit->L = x * orbit->ell;
    orbit->Q = z_max * z_max * z_plus2;

    /* From the two lowest coefficients of the potential, which cancel nothing at large p. */
    const double K = orbit->Q + (orbit->L - a * orbit->E) * (orbit->L - a * orbit->E);
    const double outer = orbit->r1 * orbit->r2, product = a * a * orbit->Q / (orbit->beta * outer);
    const double half_sum = (K / orbit->beta - product * (orbit->r1 + orbit->r2) / 2) / outer;
    orbit->r3 = half_sum + sqrt(fmax(half_sum * half_sum - product, 0));
    orbit->r4 = product > 0 ? product / orbit->r3 : 0;
    return orbit->r3 < orbit->r2;
}

static double z_max_of(double x) {
    return sqrt((1 - x) * (1 + x));
}

double generic_separatrix(double a, double e, double x) {
    if (fabs(x) == 1 || a == 0)
        return equatorial_separatrix(x * a, e).v;
    double inside = equatorial_separatrix(fabs(a), e).v;
    double outside = equatorial_separatrix(-fabs(a), e).v;
    for (int halving = 0; halving < 56; halving++) {
        generic_orbit orbit;
        const double p = (inside + outside) / 2;
        *(generic_orbit_init(&orbit, a, p, e, x, z_max_of(x)) ? &outside : &inside) = p;
    }
    return outside;
}

kerrnit_status kerrnit_separatrix(double a, double e, double x, double *p_sep,
                                  kerrnit_error *error) {
    if (!(fabs(a) < 1))
        return bad_input(error, "a = %.15g is not the spin of a black hole: need -1 < a < 1", a);
    if (!(e >= 0 && e < 1))
        return bad_input(error, "e = %.15g is not a bound orbit: need 0 <= e < 1", e);
    if (!(fabs(x) <= 1))
        return bad_input(error, "x = %.15g is not the cosine of an inclination: need -1 <= x <= 1",
                         x);
    *p_sep = generic_separatrix(a, e, x);
    return KERRNIT_OK;
}

kerrnit_status generic_orbit_check(kerrnit_orbit given, generic_orbit *orbit,
                                   kerrnit_error *error) {
    double p_sep;
    TRY(kerrnit_separatrix(given.a, given.e, given.x, &p_sep, error));
    if (!(given.p <= P_LIMIT))
        return bad_input(error, "p = %.15g is out of range: need %.10g < p <= %g", given.p, p_sep,
                         P_LIMIT);
    if (given.p <= p_sep ||
        !generic_orbit_init(orbit, given.a, given.p, given.e, given.x, z_max_of(given.x)))
        return bad_input(
            error, "p = %.15g is inside the separatrix: need p > %.10g at a = %g, e = %g, x = %g",
            given.p, p_sep, given.a, given.e, given.x);
    return KERRNIT_OK;
}
