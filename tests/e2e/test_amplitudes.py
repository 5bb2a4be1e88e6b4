import functools
import math

import numpy as np
import pytest

import kerrnit
from tests.programs import DATA, OFFLINE, offline, read, refusal

ORBIT = {"a": 0.9, "p": 7.1, "e": 0.48}
ROWS = read(DATA / "amplitudes.csv").rows()


@functools.cache
def listed(a, p, e):
    return offline("amplitudes", a=a, p=p, e=e)


def harmonic(ell, m, theta, phi):
    """Of spin weight -2, from Wigner's sum."""
    f = math.factorial
    total = sum(
        (-1) ** k
        * math.cos(theta / 2) ** (2 * ell + m - 2 - 2 * k)
        * math.sin(theta / 2) ** (2 * k + 2 - m)
        / (f(ell + m - k) * f(ell - 2 - k) * f(k) * f(k + 2 - m))
        for k in range(max(0, m - 2), min(ell + m, ell - 2) + 1)
    )
    norm = (2 * ell + 1) / (4 * math.pi) * f(ell + m) * f(ell - m) * f(ell + 2) * f(ell - 2)
    return math.sqrt(norm) * total * np.exp(1j * m * phi)


def test_each_mode_against_pybhpt():
    for row in ROWS:
        mode = tuple(int(row[name]) for name in "lmn")
        found = kerrnit.amplitudes(row["a"], row["p"], row["e"], mode=mode)
        assert found.re + 1j * found.im == pytest.approx(row["re"] + 1j * row["im"], rel=1e-8)


@pytest.mark.parametrize("mode", ["3,2,1", "3,-3,-2"])
def test_the_program_gives_one_mode(mode):
    found = offline("amplitudes", **ORBIT, mode=mode).last
    row = next(row for row in ROWS if all(row[name] == found[name] for name in "lmn"))
    assert found["re"] + 1j * found["im"] == pytest.approx(row["re"] + 1j * row["im"], rel=1e-8)


@pytest.mark.heavy
def test_the_list_against_pybhpt():
    for row in (row for row in ROWS if row["m"] > 0 or (row["m"] == 0 and row["n"] > 0)):
        found = listed(row["a"], row["p"], row["e"])
        here = (found.l == row["l"]) & (found.m == row["m"]) & (found.n == row["n"])
        (value,) = (found.re + 1j * found.im)[here]
        assert value == pytest.approx(row["re"] + 1j * row["im"], rel=1e-8)


@pytest.mark.parametrize("orbit", [(0.9, 7.1, 0.48), (-0.9, 11, 0.3)])
def test_the_list_adds_up_to_the_strain_and_the_fluxes(orbit):
    found, geodesic = listed(*orbit), kerrnit.geodesic(*orbit)
    A, omega = found.re + 1j * found.im, found.m * geodesic.omega_phi + found.n * geodesic.omega_r
    assert abs(A).min() >= 1e-9 * abs(A).max()
    flux = offline("fluxes", **dict(zip("ape", orbit, strict=True)), tolerance=1e-11).last
    action = omega * abs(A) ** 2 / (8 * np.pi)
    assert [omega @ action, found.m @ action] == pytest.approx(
        [flux["Edot_inf"], flux["Ldot_inf"]], rel=1e-10
    )

    strain = read(DATA / "strain.csv")
    rows = strain.a == orbit[0]
    Y = functools.cache(
        functools.partial(harmonic, theta=strain.theta[rows][0], phi=strain.phi[rows][0])
    )
    indices = list(zip(map(int, found.l), map(int, found.m), strict=True))
    waves = A * np.exp(-1j * np.outer(strain.t[rows], omega))
    h = waves @ [Y(ell, m) for ell, m in indices]
    h += waves.conj() @ [(-1) ** ell * Y(ell, -m) for ell, m in indices]
    np.testing.assert_allclose(h, strain.h_plus[rows] - 1j * strain.h_cross[rows], atol=3e-8)


def test_a_wide_circular_orbit_has_the_quadrupole_amplitude():
    found = kerrnit.amplitudes(0, 1e4, 0, mode=(2, 2, 0))
    assert found.re == pytest.approx(-8 * math.sqrt(math.pi / 5) / 1e4, rel=1e-3)
    assert kerrnit.amplitudes(0, 1e4, 0, mode=(2, 2, 1)).re == 0


def test_any_number_of_ranks_gives_the_same_bits():
    alone, shared = (offline("amplitudes", **ORBIT, tolerance=1e-3, ranks=n) for n in (None, 3))
    assert shared.rows() == alone.rows()


@pytest.mark.parametrize(
    ("options", "words", "status"),
    [
        ({"e": 0.97}, "0.96", 2),
        ({"p": 2.5}, "separatrix", 2),
        ({"mode": "2,3,0"}, "|m| <= l", 2),
        ({"mode": "2,2,300"}, "not converged", 1),
    ],
)
def test_refusals(options, words, status):
    assert words in refusal(OFFLINE, "amplitudes", **ORBIT | options, status=status)
