/* The force changes the velocity but not the position. In the elements p, alpha = e cos(chi) and
   beta = e sin(chi) that is three linear conditions on their rates, singular neither at the turning
   points nor at e = 0:

       r = p / (1 + alpha) stays,
       L_aE = L - a E changes by r^2 (a_phi + a a_t),
       dr/dtau = beta chi_rate / p changes by Delta a_r.

   The first removes alpha', which leaves a 2 by 2 system for p' and beta'. */
#include "common/osculating/equatorial_forcing.h"

/* Differentiates the two turning-point conditions,
       E^2 = 1 - eta / p + L_aE^2 eta^2 / p^3, with eta = 1 - e^2, and
       L_aE^2 + a^2 + 2 a E L_aE = p + L_aE^2 (3 + e^2) / p. */
static void find_slopes_of_L_aE(equatorial_forcing *forcing) {
    const equatorial_orbit *orbit = forcing->orbit;
    const dual L_aE = orbit->L_less_aE, w = forcing->inverse_p, Y = forcing->Y,
               e2 = square(orbit->e);
    const dual eta_w = mul(complement(1, e2), w), eta_Y_w = mul(eta_w, Y);
    const dual c = mul(shift(3, e2), w);
    const dual b_w = scale(orbit->a, mul(quotient(L_aE, orbit->E), w));

    const dual by_L_aE = scale(2, add(mul(L_aE, add(complement(1, c), mul(b_w, square(eta_w)))),
                                      scale(orbit->a, orbit->E)));
    const dual by_p = add(shift(-1, mul(Y, c)), mul(mul(b_w, eta_w), shift(1, scale(-3, eta_Y_w))));
    const dual by_e2 = sub(mul(b_w, shift(1, scale(-2, eta_Y_w))), Y);
    const dual factor = scale(-1, inverse(by_L_aE));
    forcing->L_aE_by_p = mul(factor, by_p);
    forcing->L_aE_by_e2 = mul(factor, by_e2);
}

HOT_KERNEL void equatorial_forcing_prepare(equatorial_forcing *forcing, const kerrnit_force *force,
                                           const equatorial_orbit *orbit, void *workspace) {
    force_prepare(force, orbit, workspace);
    forcing->force = force;
    forcing->orbit = orbit;
    forcing->workspace = workspace;
    forcing->inverse_p = inverse(orbit->p);
    forcing->Y = mul(square(orbit->L_less_aE), forcing->inverse_p);
    find_slopes_of_L_aE(forcing);
}

static inline void find_terms(const equatorial_forcing *forcing, const equatorial_points *points,
                              const force_samples *force, forcing_terms *terms) {
    const equatorial_orbit *orbit = forcing->orbit;
    const dual_lanes cos_chi = points->cos_chi, sin_chi = points->sin_chi;
    const dual_lanes e = spread(orbit->e), w = spread(forcing->inverse_p), Y = spread(forcing->Y);
    const dual_lanes alpha = mul(e, cos_chi), beta = mul(e, sin_chi);
    const dual_lanes chi_rate2 = square(points->chi_rate);

    const dual_lanes L_aE_source =
        mul(square(points->r), add(force->a_phi, scale(orbit->a, force_a_t(points, force))));
    const dual_lanes L_aE_by_e2 = spread(scale(2, forcing->L_aE_by_e2));
    const dual_lanes L_aE_p =
        add(spread(forcing->L_aE_by_p), mul(L_aE_by_e2, mul(alpha, points->inverse_r)));
    const dual_lanes L_aE_beta = mul(L_aE_by_e2, beta);

    /* chi_rate^2 = p - Y D depends on L_aE too, which puts the change of L_aE on the right. */
    const dual_lanes D = add(spread(complement(3, square(orbit->e))), scale(2, alpha));
    const dual_lanes radial_source =
        add(mul(mul(spread(orbit->p), points->chi_rate), mul(points->Delta, force->a_r)),
            mul(mul(beta, D), mul(spread(mul(orbit->L_less_aE, forcing->inverse_p)), L_aE_source)));
    const dual_lanes radial_p = mul(
        beta,
        complement(1, mul(w, add(scale(1.5, chi_rate2), mul(Y, complement(1, square(alpha)))))));
    const dual_lanes radial_beta = add(chi_rate2, mul(Y, square(beta)));

    const dual_lanes norm = inverse(sub(mul(L_aE_p, radial_beta), mul(L_aE_beta, radial_p)));
    const dual_lanes F_p =
        mul(norm, sub(mul(radial_beta, L_aE_source), mul(L_aE_beta, radial_source)));
    const dual_lanes F_beta =
        mul(norm, sub(mul(L_aE_p, radial_source), mul(radial_p, L_aE_source)));
    const dual_lanes F_alpha = mul(points->inverse_r, F_p);
    const dual_lanes F_e = add(mul(cos_chi, F_alpha), mul(sin_chi, F_beta));

    /* Of the change in chi, q_r takes up what the changes in p and e do not explain. */
    const lanes e_F_chi = cos_chi.v * F_beta.v - sin_chi.v * F_alpha.v;
    const lanes chi_by_p = cos_chi.v * sin_chi.dp - sin_chi.v * cos_chi.dp;
    const lanes chi_by_e = cos_chi.v * sin_chi.de - sin_chi.v * cos_chi.de;
    terms->F_p = F_p;
    terms->F_e = F_e;
    terms->e_f_r = (e_F_chi - e.v * (chi_by_p * F_p.v + chi_by_e * F_e.v)) * orbit->upsilon_r.v /
                   points->chi_rate.v;
}

HOT_KERNEL void equatorial_forcing_sample(const equatorial_forcing *forcing,
                                          equatorial_points *points, forcing_terms *terms) {
    force_samples force;
    equatorial_points_locate(forcing->orbit, points);
    forcing->force->methods->sample(forcing->force, forcing->orbit, forcing->workspace, points,
                                    &force);
    if (forcing->orbit->needs_force_derivatives) {
        find_terms(forcing, points, &force, terms);
    } else { /* the compiler drops the slopes that go unread */
        forcing_terms all;
        find_terms(forcing, points, &force, &all);
        *terms = (forcing_terms){.F_p.v = all.F_p.v, .F_e.v = all.F_e.v, .e_f_r = all.e_f_r};
    }
}
