"""Runs at the edges of the tables and of their options must come to their ends."""

import numpy as np
import pytest

import kerrnit
from kerrnit import BadInputError

pytestmark = pytest.mark.filterwarnings("ignore::kerrnit.KerrnitWarning")


def edge_runs(seed, count):
    """Parameters with a start on, or close to, an edge."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        a, e = rng.choice([-0.99, 0, 0.99, rng.uniform(-0.99, 0.99)]), rng.uniform(0, 0.79)
        e = rng.choice([0, 1e-8, e / 100, e])
        y = rng.choice([0.05, 0.998, rng.uniform(0.05, 0.1), rng.uniform(0.1, 0.998)])
        yield {
            "a": a,
            "p0": kerrnit.separatrix(a, e) / y**2,
            "e0": e,
            "mass_ratio": rng.choice([0.1, 10 ** rng.uniform(-9, -2)]),
            "method": str(rng.choice(["nit", "adiabatic"])),
        }


@pytest.mark.parametrize("options", [{}, {"tolerance": 1e-13}, {"breakdown": "off"}])
def test_edge_runs_take_few_steps(options):
    for run in edge_runs(1, 150):
        for t_end in (np.inf, -np.inf):
            assert len(kerrnit.inspiral(**run, **options, t_end=t_end).t) < 1000


@pytest.mark.parametrize("tolerance", [1e-10, 1e-13])
def test_a_start_from_the_plunge_may_lie_far_out(tolerance):
    rng = np.random.default_rng(2)
    for _ in range(30):
        shared = {"a": rng.uniform(-0.99, 0.5), "mass_ratio": 10 ** rng.uniform(-7, -3)}
        p0, e0 = rng.uniform(1500, 1650), rng.uniform(0, 0.9)
        known = kerrnit.inspiral(**shared, p0=p0, e0=e0, tolerance=1e-12)
        end = {"e_final": known.e[-1], "duration": known.t[-1]}
        found = kerrnit.inspiral(**shared, **end, tolerance=tolerance)
        assert (found.p[0], found.e[0]) == pytest.approx((p0, e0), rel=1e-6)


@pytest.mark.parametrize("x0", [1, 0.3])
def test_the_tightest_tolerance_reaches_the_largest_e_of_an_osculating_run(x0):
    run = {"p0": 27.7, "e0": 0.95, "x0": x0, "mass_ratio": 0.07, "qr0": 0.5, "t_end": 3e4}
    usual, tight = (
        kerrnit.Force("analytic", -0.9).inspiral(**run, tolerance=tolerance)
        for tolerance in (1e-10, 1e-13)
    )
    assert tight.stop == "domain" and len(tight.t) < 1000
    assert tight.t[-1] == pytest.approx(usual.t[-1], rel=1e-6)


def own_losses(a, p, e):
    """It refuses every orbit outside the tables."""
    terms = kerrnit.coefficients(a=a, p=p, e=e)
    return -terms.dE_dt, -terms.dL_dt


@pytest.mark.parametrize(
    "start",
    [
        {"p0": 8, "e0": 0.4},
        {"p0": 8, "e0": 0},
        {"p0": 8, "e0": 0.4, "t_end": -np.inf},  # to the largest e
        {"p0": 800, "e0": 0.01, "t_end": -np.inf},  # to the largest p
        {"p0": 6.2, "e0": 0.95},  # into the corner that the tables leave out
    ],
)
def test_an_extra_flux_is_asked_only_inside_the_tables(start):
    run = start | {"a": 0.7, "mass_ratio": 1e-5, "method": "adiabatic"}
    plain, doubled = kerrnit.inspiral(**run), kerrnit.inspiral(**run, extra_flux=own_losses)
    assert doubled.stop == plain.stop
    ends = 2 * doubled.t[-1], 2 * doubled.Phi_phi[-1], doubled.e[-1]
    assert ends == pytest.approx((plain.t[-1], plain.Phi_phi[-1], plain.e[-1]), rel=1e-8)


@pytest.mark.parametrize("start", [{"e0": 0.3}, {"e_final": 0.1}, {"e_final": 0.4}])
def test_matching_asks_an_extra_flux_only_inside_the_tables(start):
    run = start | {"a": 0.7, "mass_ratio": 1e-5, "method": "adiabatic"}
    doubled = kerrnit.inspiral(**run, duration=1e6, extra_flux=own_losses)
    assert doubled.p[0] == pytest.approx(kerrnit.inspiral(**run, duration=2e6).p[0], rel=1e-8)


@pytest.mark.parametrize("e0", [1e-8, 0.3])
def test_the_rounding_of_an_extra_flux_does_not_shorten_the_steps(e0):
    run = {"a": 0.9, "p0": 500, "e0": e0, "mass_ratio": 1e-5, "method": "adiabatic"}
    doubled = kerrnit.inspiral(**run, extra_flux=own_losses, tolerance=1e-13)
    assert len(doubled.t) < 1000
    assert 2 * doubled.t[-1] == pytest.approx(kerrnit.inspiral(**run).t[-1], rel=1e-9)


def test_an_extra_flux_that_traps_the_orbit_is_no_breakdown():
    def trap(a, p, e):
        return tuple(-loss * (7 / p) ** 4 for loss in own_losses(a, p, e))

    run = kerrnit.inspiral(a=0.7, p0=8, e0=0, mass_ratio=1e-5, extra_flux=trap, t_end=3e8)
    assert run.stop == "t_end" and run.p[-1] == pytest.approx(7, abs=1e-3)


@pytest.mark.parametrize("end", [{"e0": 0.3}, {"e_final": 0.3}])
def test_a_duration_under_one_orbit_is_a_slip_of_units(end):
    run = end | {"a": 0.9, "mass_ratio": 1e-5, "mass": 1e6}
    with pytest.raises(BadInputError, match=r"under one orbit.*2yr.*2M"):
        kerrnit.inspiral(**run, duration=2)
    assert kerrnit.inspiral(**run, duration=100).t[-1] == pytest.approx(100)


@pytest.mark.parametrize("start", [{"p0": 12, "e0": 0.3}, {"duration": 1e6, "e_final": 0.1}])
def test_an_averaged_run_with_x_of_minus_one_is_a_mirror_image(start):
    ours = kerrnit.inspiral(**start, a=0.9, x0=-1, mass_ratio=1e-5, Phi_phi0=1)
    image = kerrnit.inspiral(**start, a=-0.9, mass_ratio=1e-5, Phi_phi0=-1)
    assert np.array_equal(
        [ours.p, ours.Phi_r, ours.Phi_phi], [image.p, image.Phi_r, -image.Phi_phi]
    )
    geodesic = kerrnit.geodesic(0.9, ours.p[0], ours.e[0], -1)
    assert ours.omega_phi[0] == pytest.approx(geodesic.omega_phi, rel=1e-3)
