"""The Teukolsky solver from Python, against the program and against known values."""

import numpy as np
import pytest

import kerrnit
from tests.programs import DATA, offline, read

ORBIT = {"a": 0.5, "p": 12, "e": 0.1}


def test_fluxes_are_the_programs():
    found, printed = kerrnit.fluxes(**ORBIT), offline("fluxes", **ORBIT).last
    assert {name: getattr(found, name) for name in printed} == pytest.approx(
        printed, rel=1e-9, abs=0
    )
    assert kerrnit.fluxes(**ORBIT, threads=2) == found
    assert kerrnit.fluxes(**ORBIT, tolerance=1e-4).modes < found.modes
    Edot, Ldot = found.Edot_inf + found.Edot_H, found.Ldot_inf + found.Ldot_H
    radial = Edot - kerrnit.geodesic(**ORBIT).omega_phi * Ldot
    assert found.Edot_radial == pytest.approx(radial, rel=1e-7, abs=0)


def test_orbits_broadcast_and_mirror():
    grid = kerrnit.fluxes([[0.5], [-0.5]], [12, 20, 30], 0.1)
    assert grid.modes.shape == (2, 3)
    assert grid.Edot_inf[1, 2] == kerrnit.fluxes(-0.5, 30, 0.1).Edot_inf
    assert grid.Edot_inf[1, 2] == kerrnit.fluxes(0.5, 30, 0.1, -1).Edot_inf


def test_amplitudes_carry_the_flux_to_infinity():
    found, orbit = kerrnit.amplitudes(**ORBIT), kerrnit.geodesic(**ORBIT)
    omega = found.m * orbit.omega_phi + found.n * orbit.omega_r
    Edot = np.sum(abs(omega * found.A) ** 2) / (8 * np.pi)  # twice the half that is listed
    assert Edot == pytest.approx(kerrnit.fluxes(**ORBIT).Edot_inf, rel=1e-8, abs=0)
    (listed,) = found.A[(found.l == 3) & (found.m == 2) & (found.n == -1)]
    mirrored = kerrnit.amplitudes(**ORBIT, mode=(3, -2, 1))
    assert mirrored[:3] == (3, -2, 1) and pytest.approx(-listed.conjugate(), rel=1e-6) == mirrored.A
    assert 0 < len(kerrnit.amplitudes(**ORBIT, tolerance=1e-3, threads=2).l) < len(found.l) / 4


def test_the_self_force_is_the_programs():
    found, printed = kerrnit.self_force(**ORBIT), offline("selfforce", **ORBIT)
    for name, column in printed.columns.items():
        np.testing.assert_allclose(getattr(found, name), column, rtol=1e-9)
    finer = kerrnit.self_force(**ORBIT, samples=4, tolerance=1e-5, threads=2)
    assert finer.error <= 1e-5
    np.testing.assert_allclose(finer.a_r, found.a_r[::4], rtol=1e-3)


def test_the_redshift_against_a_separate_implementation():
    row = min(read(DATA / "selfforce-invariants.csv").rows(), key=lambda row: row["e"])
    found = kerrnit.redshift(row["a"], row["p"], row["e"], threads=2)
    assert pytest.approx(row["U1"], rel=2e-6) == found.U1
    assert 0 < found.error < 1e-6 * abs(found.U1)


def test_the_spin_flux_tends_to_its_post_newtonian_value():
    """That is -25/4 p^(-3/2) of a circular orbit's flux, with a correction of order 1 / p."""
    p = np.array([400, 1600])
    share = kerrnit.spin_fluxes(0, p, 0).Edot_inf / kerrnit.fluxes(0, p, 0).Edot_inf * p**1.5
    assert (4 * share[1] - share[0]) / 3 == pytest.approx(-25 / 4, rel=2e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: kerrnit.fluxes(0, 5, 0.1), "separatrix"),
        (lambda: kerrnit.redshift(0, 10, 0.1, 0.5), "x = 0.5"),
        (lambda: kerrnit.fluxes(**ORBIT, tolerance=0), "tolerance = 0"),
        (lambda: kerrnit.spin_fluxes(**ORBIT, threads=-1), "threads = -1"),
        (lambda: kerrnit.amplitudes(**ORBIT, mode=(2, 2)), r"is not \(l, m, n\)"),
        (lambda: kerrnit.amplitudes(**ORBIT, mode=(2, 2.5, 0)), "m = 2.5 is not a whole"),
        (lambda: kerrnit.amplitudes(**ORBIT, mode=(2, 3, 0)), "m = 3|2,3,0|2, 3, 0"),
        (lambda: kerrnit.self_force(0, [10, 11], 0.1), "is not one number"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(kerrnit.BadInputError, match=words):
        call()
