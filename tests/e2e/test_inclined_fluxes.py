"""The fluxes, amplitudes and resonances of inclined orbits."""

import numpy as np
import pytest

import kerrnit
from tests.gravity import (
    inclined_difference,
    orbit_of,
    reference_fluxes_error,
    reference_resonance_error,
)
from tests.programs import DATA, OFFLINE, offline, read, refusal

ORBIT = {"a": 0.7, "p": 14, "e": 0.3, "x": -0.6}
AMPLITUDES = read(DATA / "generic-amplitudes.csv").rows()


@pytest.mark.heavy
def test_the_reference_fluxes():
    """The validation adds the orbit next to the horizon, which takes longer than all these."""
    for row in read(DATA / "generic-fluxes.csv").rows():
        assert row["p"] < 3 or reference_fluxes_error(row) < 1e-9, row


def test_the_reference_amplitudes_one_by_one():
    for row in AMPLITUDES:
        found = kerrnit.amplitudes(*orbit_of(row), mode=tuple(int(row[name]) for name in "lmkn"))
        assert pytest.approx(row["re"] + 1j * row["im"], rel=3e-9) == found.A, row


@pytest.mark.parametrize("p", [11, 8])
def test_the_list_has_the_reference_amplitudes_and_carries_the_fluxes(p):
    rows = [row for row in AMPLITUDES if row["p"] == p]
    orbit = orbit_of(rows[0])
    found, geodesic = kerrnit.amplitudes(*orbit, tolerance=1e-5), kerrnit.geodesic(*orbit)
    indices = list(zip(found.m, found.k, found.n, found.l, strict=True))
    assert indices == sorted(set(indices)) and indices[0][:3] > (0, 0, 0)
    listed = dict(zip(indices, found.A, strict=True))
    listed |= {
        (-m, -k, -n, ell): (-1.0) ** (ell + k) * A.conjugate()
        for (m, k, n, ell), A in listed.items()
    }
    for row in rows:
        A = listed[tuple(row[name] for name in "mknl")]
        assert pytest.approx(row["re"] + 1j * row["im"], abs=1e-8) == A

    omega = found.m * geodesic.omega_phi + found.k * geodesic.omega_z + found.n * geodesic.omega_r
    action = omega * abs(found.A) ** 2 / (8 * np.pi)
    flux = kerrnit.fluxes(*orbit, tolerance=1e-7)
    assert [omega @ action, found.m @ action] == pytest.approx(
        [flux.Edot_inf, flux.Ldot_inf], rel=2e-5
    )


@pytest.mark.parametrize("x", [-0.7, 0, 0.35])
def test_without_spin_an_inclined_orbit_is_a_turned_equatorial_one(x):
    level, L = kerrnit.fluxes(0, 12, 0.3, tolerance=1e-11), kerrnit.geodesic(0, 12, 0.3).L
    expected = {"Edot_inf": level.Edot_inf, "Edot_H": level.Edot_H}
    for side, Ldot in [("inf", level.Ldot_inf), ("H", level.Ldot_H)]:
        expected |= {f"Ldot_{side}": x * Ldot, f"Qdot_{side}": 2 * (1 - x * x) * L * Ldot}
    found = kerrnit.fluxes(0, 12, 0.3, x)
    assert inclined_difference(found._asdict(), expected, (0, 12, 0.3, x)) <= found.error <= 1e-9


@pytest.mark.parametrize("sense", [1, -1])
def test_a_slight_inclination_gives_the_equatorial_fluxes_and_amplitudes(sense):
    orbits = [(0.9, 11, 0.3, sense * x) for x in (1, 1 - 1e-12)]
    level, tilted = (kerrnit.fluxes(*orbit, tolerance=3e-10) for orbit in orbits)
    for kind in "EL":
        names = (f"{kind}dot_inf", f"{kind}dot_H")
        expected = [getattr(level, name) for name in names]
        found = [getattr(tilted, name) for name in names]
        assert found == pytest.approx(expected, rel=0, abs=1e-9 * abs(sum(expected)))
    assert level.Qdot_inf == 0 < tilted.Qdot_inf < 1e-10 * abs(level.Ldot_inf)
    level, tilted = (kerrnit.amplitudes(*orbit, mode=(3, 2, 0, sense)).A for orbit in orbits)
    assert tilted == pytest.approx(level, rel=1e-9)


@pytest.mark.parametrize(
    "orbit", [(0.9, 9, 0.4, 0.1), (0.99, 4, 0, 0.6), (0.3, 40, 0.75, -0.9), (0.8, 8, 0.2, 0.9999)]
)
def test_the_error_estimate_bounds_the_error(orbit):
    *coarse, exact = (kerrnit.fluxes(*orbit, tolerance=x) for x in (1e-2, 1e-5, 1e-7))
    for found, tolerance in zip(coarse, (1e-2, 1e-5), strict=True):
        error = inclined_difference(found._asdict(), exact._asdict(), orbit)
        assert error <= found.error <= tolerance


@pytest.mark.heavy
@pytest.mark.parametrize("line", [5, 6])
def test_a_reference_resonance(line):
    row = read(DATA / "resonant-fluxes.csv").rows()[line]
    assert reference_resonance_error(row, 1e-7) < 1e-7


def test_a_resonance_without_spin_has_no_terms():
    """There Omega_r / Omega_z is sqrt(1 - 6 / p) on a circle."""
    found = kerrnit.resonance(0, 0, 0.5, (6, 4), tolerance=1e-4)
    assert found.p == pytest.approx(10.8, rel=1e-13) and found.Qdot_cos1 == 0 < found.Qdot


@pytest.mark.heavy  # Python loads the plain build, whose bits a sanitized program does not share
def test_the_program_on_any_number_of_ranks_gives_the_bits_of_python():
    resonant = {"a": 0.7, "e": 0.2, "x": -0.6, "ratio": "3:2"}
    for name, options in [("fluxes", ORBIT), ("amplitudes", ORBIT), ("resonance", resonant)]:
        alone, threaded = (
            getattr(kerrnit, name)(**options, tolerance=1e-3, threads=n) for n in (1, 3)
        )
        printed = offline(name, **options, tolerance=1e-3, ranks=2).columns
        assert {"Qdot_H", "k", "Qdot_cos1"} & set(printed)
        for column, values in printed.items():
            np.testing.assert_array_equal(values, getattr(alone, column))
            np.testing.assert_array_equal(values, getattr(threaded, column))


def test_the_program_gives_one_mode():
    row = next(row for row in read(DATA / "generic-modes.csv").rows() if row["x"] < 0 < row["k"])
    orbit = {name: row[name] for name in "apex"}
    found = offline("fluxes", **orbit, mode=",".join(f"{row[name]:.0f}" for name in "lmkn")).last
    assert [found["Edot_inf"], found["Edot_H"], found["Ldot_inf"]] == pytest.approx(
        [row["Edot_inf"], row["Edot_hor"], row["Edot_inf"] * row["m"] / row["omega"]], rel=3e-9
    )
    assert offline("fluxes", **ORBIT | {"x": 1}, mode="2,2,1,0").Edot_inf[0] == 0


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("fluxes", ORBIT | {"x": 1.01}, "[-1, 1]"),
        ("fluxes", ORBIT | {"p": 7}, "need p > 7.85"),
        ("amplitudes", ORBIT | {"mode": "2,2,1,0,0"}, "L,M,K,N"),
        ("resonance", {"a": 0.9, "e": 0.3, "x": 0.5, "ratio": "2:3"}, "0 < K < N"),
    ],
)
def test_refusals(name, options, words):
    assert words in refusal(OFFLINE, name, **options)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: kerrnit.fluxes(0.9, 10, 0.3, np.nextafter(1, 2)), "-1 <= x <= 1"),
        (lambda: kerrnit.amplitudes(0.9, 10, 1.2, 0.5), "0 <= e <= 0.96"),
        (lambda: kerrnit.spin_fluxes(0.9, 10, 0.3, 0.5), "need x = 1 or -1"),
        (lambda: kerrnit.resonance(0.9, 0.3, 0.5, "1.5"), "as in 3:2"),
        (lambda: kerrnit.resonance(0.9, 0.3, 0.5, "90:1"), "out of range at this a, e and x"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(kerrnit.BadInputError, match=words):
        call()
