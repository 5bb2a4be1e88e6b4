"""The default tables, and the inspirals on them, against directly computed coefficients."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import kerrnit

LEADING = ("upsilon_r", "upsilon_t", "upsilon_phi", "F1_p", "F1_e")


@pytest.fixture(
    scope="module",
    params=[
        ("analytic", 0.9),
        ("analytic", -0.9),
        ("lorenz", 0),
        ("gsf", 0.9),
        ("gsf", 0),
        ("gsf", -0.9),
    ],
    ids=str,
)
def sources(request):
    spec, a = request.param
    grid = {}
    if spec == "lorenz":
        spec, grid = request.getfixturevalue("lorenz"), {"y_min": 0.731, "e_max": 0.2}
    force = kerrnit.Force(spec, a)
    return force, kerrnit.Tables.build(force, **grid)


def test_the_table_interpolates_to_its_edges(sources):
    force, tables = sources
    draw = np.random.default_rng(1).random((3, 1500))
    y = tables.y_min + (tables.y_max - tables.y_min) * np.sin(draw[0] * np.pi / 2) ** 2
    e = tables.e_max * np.sin(draw[1] * np.pi / 2) ** 2
    y[:4], e[:4] = [tables.y_min, tables.y_max] * 2, np.repeat([1e-4, tables.e_max], 2)
    p, q_r = kerrnit.separatrix(tables.a, e) / y**2, 2 * np.pi * draw[2]
    direct, found = force.coefficients(p, e, q_r), tables.coefficients(p, e, q_r)
    nearby = np.argsort(abs(np.subtract.outer(*[np.log(1 / y**2 - 1)] * 2)))[:, :30]
    for name, exact, value in zip(direct._fields, direct, found, strict=True):
        typical = np.maximum(abs(exact), np.median(abs(exact)[nearby], axis=1))
        error = abs(value - exact) / (typical + 1e-300)  # s1_phi is 0 at a = 0
        print(f"{name}: {error[y <= 0.97].max():.1e} for y <= 0.97, {error.max():.1e} in all")
        assert error.max() < 1e-5, name
        assert name not in LEADING or error[y <= 0.97].max() < 1e-9, name


def integrate_directly(force, p0, e0, eps, p_end):
    def rates(p, state):
        c = force.coefficients(p, state[0])
        changes = [eps * (c.F1_e + eps * c.F2_e), c.upsilon_t + eps * c.s1_t]
        changes += [c.upsilon_r + eps * c.f1_r, c.upsilon_phi + eps * c.s1_phi]
        return np.array(changes) / (eps * (c.F1_p + eps * c.F2_p))

    span = (p0, p_end)
    return solve_ivp(rates, span, [e0, 0, 0, 0], "DOP853", rtol=3e-14, atol=[1e-16] + [1e-8] * 3).y[
        :, -1
    ]


@pytest.mark.parametrize("eps", [1e-4, 1e-6])
@pytest.mark.parametrize(("y0", "share_of_e"), [(0.735, 0.9), (0.63, 0.96), (0.8, 0), (0.5, 0.6)])
def test_phases_against_a_converged_integration(sources, eps, y0, share_of_e):
    force, tables = sources
    e0 = share_of_e * tables.e_max
    start = {
        "p0": kerrnit.separatrix(tables.a, e0) / max(y0, tables.y_min) ** 2,
        "e0": e0,
        "mass_ratio": eps,
    }
    orbit, tightest = tables.inspiral(**start), tables.inspiral(**start, tolerance=1e-13)
    p_end = kerrnit.separatrix(tables.a, orbit.e[-1]) / 0.97**2
    _, t, Phi_r, Phi_phi = integrate_directly(force, start["p0"], e0, eps, p_end)
    found = orbit.at(t)
    errors = [found.Phi_r - Phi_r, found.Phi_phi - Phi_phi]
    errors += [orbit.Phi_r[-1] - tightest.Phi_r[-1], orbit.Phi_phi[-1] - tightest.Phi_phi[-1]]
    print(f"{Phi_phi:.1e} rad in {len(orbit.t)} steps, errors", *(f"{x:.1e}" for x in errors))
    assert max(np.abs(errors)) < 2e-3


def test_the_error_follows_the_tolerance(sources):
    force, tables = sources
    start = {"e0": 0.9 * tables.e_max, "mass_ratio": 1e-5}
    start["p0"] = kerrnit.separatrix(tables.a, start["e0"]) / 0.735**2
    p_end = kerrnit.separatrix(tables.a, start["e0"]) / 0.95**2
    exact = integrate_directly(force, *(start[name] for name in ("p0", "e0", "mass_ratio")), p_end)
    runs = [tables.inspiral(**start, p_end=p_end, tolerance=10.0**-n) for n in (3, 7, 11)]
    loose, middle, tight = (abs(run.Phi_phi[-1] / exact[3] - 1) for run in runs)
    print(f"{loose:.1e}, {middle:.1e} and {tight:.1e} of the phase")
    assert tight < 1e-9 and middle < 1e-6 and 10 * tight < loose < 1e-3
    assert len(runs[0].t) < len(runs[1].t) < len(runs[2].t)
