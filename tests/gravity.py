"""Checks of the self-force and its models, shared by the tests and the slow validation."""

import subprocess

import numpy as np

import kerrnit
from tests.programs import BUILD, DATA, offline, parse, read

COMPONENTS = ("a_t", "a_r", "a_phi")
FLUXES = ("Edot_inf", "Edot_H", "Ldot_inf", "Ldot_H")


def components(force):
    return np.array([getattr(force, name) for name in COMPONENTS])


def difference(found, expected):
    """What the self-force's tolerance bounds."""
    return (abs(found - expected).max(axis=1) / abs(expected).max(axis=1)).max()


def reference_force(a, p, e):
    """The components at 16 phases, and their error."""
    table = read(DATA / "selfforce-orbits.csv")
    rows = (table.a == a) & (table.p == p) & (table.e == e)
    return components(table)[:, rows], table.error[rows][0]


def flux_difference(found, expected):
    """What the fluxes' tolerance bounds."""
    totals = np.repeat([expected[f"{x}dot_inf"] + expected[f"{x}dot_H"] for x in "EL"], 2)
    return max(
        abs(found[name] - expected[name]) / max(abs(expected[name]), 1e-3 * abs(total))
        for name, total in zip(FLUXES, totals, strict=True)
    )


def orbit_of(row):
    return tuple(row[name] for name in "apex")


def loss_scales(Edot, Ldot, Qdot, orbit):
    """What an inclined orbit's errors are measured against."""
    return abs(Edot), abs(Ldot) + abs(Qdot) / (2 * np.sqrt(kerrnit.geodesic(*orbit).Q)), abs(Qdot)


def inclined_difference(found, expected, orbit):
    totals = (expected[f"{kind}dot_inf"] + expected[f"{kind}dot_H"] for kind in "ELQ")
    return max(
        abs(found[f"{kind}dot_{side}"] - expected[f"{kind}dot_{side}"]) / scale
        for kind, scale in zip("ELQ", loss_scales(*totals, orbit), strict=True)
        for side in ("inf", "H")
    )


def reference_fluxes_error(row):
    expected = {name.replace("_hor", "_H"): value for name, value in row.items()}
    return inclined_difference(kerrnit.fluxes(*orbit_of(row))._asdict(), expected, orbit_of(row))


def reference_resonance_error(row, tolerance):
    found = kerrnit.resonance(row["a"], row["e"], row["x"], row["resonance"], tolerance=tolerance)
    scales = loss_scales(row["Edot"], row["Ldot"], row["Qdot"], orbit_of(row))
    return max(
        abs(getattr(found, name) - row[name]) / scale
        for kind, scale in zip(("p", "Edot", "Ldot", "Qdot"), (1, *scales), strict=True)
        for name in found._fields
        if name.startswith(kind)
    )


def mino_rates(a, r, E, L):
    """dt/dlambda and dphi/dlambda."""
    x = L - a * E
    P_over_Delta = (E * r * r - a * x) / (r * r - 2 * r + a * a)
    return np.array([(r * r + a * a) * P_over_Delta + a * x, a * P_over_Delta + x])


def periapsis_correction(a, r, tolerance, e=1e-4):
    """rho, and the slope of (Omega_r / Omega_phi)^2 in ln Omega_phi, from the force at small e.

    It perturbs the radial potential V directly, and shares nothing with the NIT's route to rho.
    """
    force = offline("selfforce", a=a, p=r, e=e, samples=4, tolerance=tolerance)
    radii = r / np.array([1 + e, 1 - e])
    ends = force.a_r[::2] * (1 - 2 / radii + (a / radii) ** 2)
    f_0, f_1 = ends.mean(), (ends[0] - ends[1]) / (2 * e)
    f_t, f_phi = ((part[1] - part[3]) / (2 * e) for part in (force.a_t, force.a_phi))

    circular = kerrnit.geodesic(a, r, 0)
    E, L = circular.E, circular.L
    x, powers = L - a * E, np.arange(4)

    def derivatives(series):
        """Of a series in 1/r: the value, and two derivatives in r."""
        terms = np.array(series) / r**powers
        return (
            terms.sum(),
            -(powers * terms).sum() / r,
            (powers * (powers + 1) * terms).sum() / r**2,
        )

    w2 = -derivatives([0, 1, -(L * L + a * a * (1 - E * E)) / 2, x * x])[2]
    V_E, V_L = derivatives([E, 0, a * a * E, -2 * a * x]), derivatives([0, 0, -L, 2 * x])
    dE, dL = np.linalg.solve([[V_E[0], V_L[0]], [V_E[1], V_L[1]]], [0, -f_0])
    dw2 = f_1 / r - V_E[2] * dE - V_L[2] * dL - (V_L[1] * f_phi - V_E[1] * f_t) / (r * np.sqrt(w2))
    rates = mino_rates(a, r, E, L)
    d_ln_t, d_ln_phi = mino_rates(a, r, dE, dL) / rates
    slope = -4 * (1 / r - 2 * a / r**1.5 + (a / r) ** 2) * (1 + a / r**1.5)
    rho = (dw2 - 2 * w2 * d_ln_phi) / (rates[1] / r**2) ** 2 - slope * (1 + d_ln_phi - d_ln_t)
    return rho, slope


def l2_difference(found, expected):
    """The largest normalised L2 error of a component over the orbit."""
    return (np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)).max()


def model_error(model, p, e, tolerance):
    direct = offline("selfforce", a=model.a, p=p, e=e, samples=32, tolerance=tolerance)
    return l2_difference(components(model.sample(p, e, samples=32)), components(direct))


def held_out(spins, ratios, eccentricities, count, seed):
    """Even in cbrt(1 - a), in ln(p / p_sep - 1) and in e. Over half lie on a face or an edge."""
    draw = np.random.default_rng(seed)
    shares = draw.random((count, 3))
    on_face = draw.random((count, 3)) < 0.3
    on_face[np.arange(count), draw.integers(0, 3, count)] = False
    shares = np.where(on_face, shares.round(), shares).T
    a = 1 - np.interp(shares[0], [0, 1], np.cbrt(1 - np.array(spins))) ** 3
    height = np.exp(np.interp(shares[1], [0, 1], np.log(np.array(ratios) - 1)))
    e = np.interp(shares[2], [0, 1], eccentricities)
    a = a.clip(*spins)
    return np.column_stack([a, kerrnit.separatrix(a, e) * (1 + height), e])


def held_out_orbits(a):
    """The shipped domain's corners, the middles of its edges, and 14 seeded points, as (p, e)."""
    draw = np.random.default_rng(5).random((14, 2))
    edges = [(u, e) for u in (0, 0.5, 1) for e in (0, 0.5, 1) if (u, e) != (0.5, 0.5)]
    for across, share in [*edges, *draw]:
        height = (0.998**-2 - 1) ** (1 - across) * (0.2**-2 - 1) ** across
        yield kerrnit.separatrix(a, share / 2) * (1 + height), share / 2


def held_out_errors(model):
    """Rows of (p, e, error). The direct force is the less precise, the dearer it is."""
    rows = []
    for p, e in held_out_orbits(model.a):
        height = p - kerrnit.separatrix(model.a, e)
        tolerance = 1e-6 if p / (1 + e) > 4 and height > 0.5 else 1e-5 if height > 1 else 1e-4
        rows.append((p, e, model_error(model, p, e, tolerance)))
    return rows


def balance_error(source, p, e):
    """The larger relative error of the averaged losses of E and L."""
    flux, terms = (
        offline("fluxes", a=source.a, p=p, e=e, tolerance=1e-11),
        source.coefficients(p, e),
    )
    return max(
        abs(terms.dE_dt / (flux.Edot_inf + flux.Edot_H)[0] + 1),
        abs(terms.dL_dt / (flux.Ldot_inf + flux.Ldot_H)[0] + 1),
    )


def survey_values(survey, orbits):
    """The fit of a survey at rows of (a, p, e)."""
    lines = "".join(f"{float(a)!r} {float(p)!r} {float(e)!r}\n" for a, p, e in orbits)
    program = BUILD / "tests" / "survey_values"
    return parse(subprocess.check_output([program, survey], input=lines, text=True))


def fitted_losses(survey, orbits):
    """Its total Edot and Ldot, and (Edot - Omega_phi Ldot) / e^2, a row for each orbit."""
    found = survey_values(survey, orbits)
    omega_phi = np.array([kerrnit.geodesic(*orbit).omega_phi for orbit in orbits])
    Edot = found.radial_over_e2 * np.array(orbits)[:, 2] ** 2 + omega_phi * found.Ldot
    return np.column_stack([Edot, found.Ldot, found.radial_over_e2])
