"""Changed fluxes, and forces made of others."""

import gc
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import kerrnit
from kerrnit import BadInputError, Force, KerrnitError

pytestmark = pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning")
START = {"p0": 9.0, "e0": 0.3, "mass_ratio": 1e-4}
NO_FLUXES = {"flux_factor": (-1, 0), "method": "adiabatic"}


def test_a_flux_factor_against_another_integrator(tables):
    eps = START["mass_ratio"]

    def rates(_, y):
        c, factor = tables.coefficients(*y[:2]), eps * (1 + 0.3 * (y[0] / 10) ** 4.5)
        drift = factor * (c.F1_p + eps * c.F2_p), factor * (c.F1_e + eps * c.F2_e)
        return np.array([*drift, c.upsilon_phi + eps * c.s1_phi]) / (c.upsilon_t + eps * c.s1_t)

    ours = tables.inspiral(**START, flux_factor=(0.3, 4.5), p_end=4)
    theirs = solve_ivp(rates, (0, ours.t[-1]), [9, 0.3, 0], "DOP853", rtol=1e-11, atol=1e-12)
    assert (4, ours.e[-1], ours.Phi_phi[-1]) == pytest.approx(theirs.y[:, -1], rel=1e-8)


def test_extra_losses_alone_change_energy_and_angular_momentum_at_their_rates(tables):
    run = tables.inspiral(**START, **NO_FLUXES, extra_flux=lambda *_: (2e-4, 4e-3), t_end=1e5)
    orbits, elapsed = kerrnit.geodesic(0.9, run.p, run.e), START["mass_ratio"] * run.t
    assert run.stop == "t_end"
    assert orbits.E[0] - orbits.E == pytest.approx(2e-4 * elapsed, abs=1e-11)
    assert orbits.L[0] - orbits.L == pytest.approx(4e-3 * elapsed, abs=1e-10)


@pytest.mark.parametrize("e0", [0, 1e-9, 2e-3, 0.3])
def test_a_torque_keeps_the_radial_action(tables, e0):
    def torque(a, p, e):
        return 4e-3 * kerrnit.geodesic(a, p, e).omega_phi, 4e-3

    run = tables.inspiral(**START | {"e0": e0}, **NO_FLUXES, extra_flux=torque, t_end=1e6)
    orbits = kerrnit.geodesic(0.9, run.p, run.e)
    assert orbits.L[0] - orbits.L[-1] == pytest.approx(0.4, rel=1e-9) and len(run.t) < 100
    if e0 < 0.01:  # the action is then that of an oscillator, of amplitude p e
        Delta = run.p**2 - 2 * run.p + 0.81
        action = orbits.upsilon_r * (run.p * run.e) ** 2 / Delta
        assert action[-1] == pytest.approx(action[0], rel=1e-5, abs=0)


def test_the_tables_own_fluxes_as_an_extra_flux_halve_the_time(tables):
    def own(_, p, e):
        terms = kerrnit.Force("gsf", 0.9).coefficients(p, e)
        return -terms.dE_dt, -terms.dL_dt

    run = START | {"method": "adiabatic", "p_end": 8.0}
    plain, doubled = tables.inspiral(**run), tables.inspiral(**run, extra_flux=own)
    assert (2 * doubled.t[-1], doubled.e[-1]) == pytest.approx((plain.t[-1], plain.e[-1]), rel=1e-8)
    assert doubled.at(doubled.t[-1]).p == pytest.approx(8)
    ends = tables.batch(**run | {"p0": [9, 9]}, extra_flux=own, threads=2)
    assert list(ends.t) == [doubled.t[-1]] * 2


def test_fluxes_that_cannot_be_used(tables):
    with pytest.raises(ZeroDivisionError):
        tables.inspiral(**START, extra_flux=lambda a, p, e: (0, 1 / (p > 8)))
    with pytest.raises(KerrnitError, match="not finite"):
        tables.inspiral(**START, extra_flux=lambda a, p, e: (0, np.nan))
    with pytest.raises(BadInputError, match="is not"):
        tables.inspiral(**START, extra_flux=lambda a, p, e: 1.0)
    with pytest.raises(BadInputError, match="circular orbit circular"):
        tables.inspiral(**START | {"e0": 0}, extra_flux=lambda a, p, e: (0, 1e-3))
    with pytest.raises(BadInputError, match="two numbers"):
        tables.inspiral(**START, flux_factor=0.1)
    with pytest.raises(BadInputError, match="nit or adiabatic"):
        Force("gsf", 0.9).inspiral(**START, flux_factor=(0.1, 2))


def test_an_orbit_that_a_flux_factor_stalls(tables):
    stalled = START | {"flux_factor": (-0.25, -2)}  # which is 0 at p = 5
    assert tables.inspiral(**stalled, t_end=1e7).p[-1] == pytest.approx(5, abs=1e-6)
    with pytest.raises(KerrnitError, match="give t_end"):
        tables.inspiral(**stalled)


def test_a_forces_parts_add_up_to_it():
    whole = Force("gsf", 0.9)
    total = Force("gsf", 0.9, "dissipative") + Force("gsf", 0.9, "conservative")
    gc.collect()
    assert total.part == "full" and not total.is_self_force
    assert total.coefficients(7, 0.4, 1.0) == pytest.approx(whole.coefficients(7, 0.4, 1.0), 1e-9)
    for start in ({"p0": 7}, {"p0": 12, "x0": -1}):
        run = start | {"e0": 0.4, "mass_ratio": 1e-2, "t_end": 2e3}
        assert total.inspiral(**run).p[-1] == pytest.approx(whole.inspiral(**run).p[-1], rel=1e-10)


@pytest.mark.parametrize("x0", [1, 0.4])
def test_a_multiple_of_a_force_acts_as_a_larger_mass_ratio(x0):
    force, run = Force("analytic", 0.5), {"p0": 9, "e0": 0.3, "x0": x0, "t_end": 2e3}
    tripled = pickle.loads(pickle.dumps(np.float64(4) * force - force))
    ours, theirs = tripled.inspiral(**run, mass_ratio=1e-3), force.inspiral(**run, mass_ratio=3e-3)
    assert ours.Phi_phi[-1] == pytest.approx(theirs.Phi_phi[-1], rel=1e-9)


def test_a_multiple_of_the_lorenz_force_scales_its_time(lorenz):
    force, run = Force(lorenz, 0), {"p0": 10, "e0": 0.1, "t_end": 2e3, "flat_time": True}
    ours, theirs = (
        (2 * force).inspiral(**run, mass_ratio=1e-3),
        force.inspiral(**run, mass_ratio=2e-3),
    )
    assert ours.Phi_phi[-1] == pytest.approx(theirs.Phi_phi[-1], rel=1e-9)


def test_tables_of_the_self_force_and_a_function():
    drag = Force(lambda a, p, e, q_r: (None, 0.0, -1e-3), 0.9, e_max=0.3)
    gsf = Force("gsf", 0.9)
    grid = {"y_min": 0.5, "y_max": 0.7, "e_max": 0.3, "n_y": 20, "n_e": 24}
    tables = kerrnit.Tables.build(gsf + drag, **grid)
    expected = sum(force.coefficients(7, 0.2).dL_dt for force in (gsf, drag))
    assert tables.coefficients(7, 0.2).dL_dt == pytest.approx(expected, rel=1e-6)
    assert (gsf + drag).domain["e_max"] == 0.3


def test_forces_that_do_not_combine():
    force = Force("analytic", 0.5)
    with pytest.raises(BadInputError, match="one spin"):
        force + Force("analytic", 0.6)
    with pytest.raises(BadInputError, match="finite"):
        force * np.inf
    with pytest.raises(BadInputError, match="at most 256"):
        for _ in range(10):
            force += force


@pytest.mark.parametrize(("a", "p0", "e0"), [(0.9, 7.1, 0.48), (-0.5, 11, 0), (0.99, 4, 0.7)])
@pytest.mark.parametrize(("method", "allowed"), [("adiabatic", 1e-2), ("nit", 3)])
def test_an_extra_flux_may_ask_for_the_tables_own_up_to_the_plunge(a, p0, e0, method, allowed):
    """flux_factor multiplies the post-adiabatic losses too, which is worth about a radian."""

    def a_tenth_more(a, p, e):
        terms = kerrnit.coefficients(a, p, e)
        return -0.1 * terms.dE_dt, -0.1 * terms.dL_dt

    start = {"a": a, "p0": p0, "e0": e0, "mass_ratio": 1e-5, "method": method}
    found = kerrnit.inspiral(**start, extra_flux=a_tenth_more)
    expected = kerrnit.inspiral(**start, flux_factor=(0.1, 0))
    assert found.stop == "separatrix"
    assert found.Phi_phi[-1] == pytest.approx(expected.Phi_phi[-1], abs=allowed)
