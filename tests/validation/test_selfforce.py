import numpy as np
import pytest

import kerrnit
from tests.gravity import components, difference, periapsis_correction, reference_force
from tests.programs import DATA, offline, read


def orbit_of(row):
    return {name: row[name] for name in "ape"}


@pytest.mark.parametrize(
    "row", read(DATA / "selfforce-invariants.csv").rows(), ids="{0[a]},{0[p]},{0[e]}".format
)
def test_against_another_program(row):
    expected, stated = reference_force(**orbit_of(row))
    run = orbit_of(row) | {"tolerance": max(2 * stated, 1e-7)}
    force = offline("selfforce", **run)
    error = difference(components(force), expected)
    found = offline("selfforce", **run, invariants=True).last
    balance = max(
        abs(found[f"{x}dot_local"] / (row[f"{x}dot_inf"] + row[f"{x}dot_H"]) - 1) for x in "EL"
    )
    miss = abs(found["U1"] - row["U1"])
    print(f"force {error:.0e} (estimate {force.error[0]:.0e}), U1 {miss:.0e}, fluxes {balance:.0e}")
    assert error < run["tolerance"] and miss < max(2 * row["U1_error"], 1e-7)
    assert balance < max(2 * stated, 2e-7)


@pytest.mark.parametrize("piece", range(8))
def test_the_published_redshifts(piece, outside):
    rows = [
        row
        for row in read(outside / "reference" / "redshift.csv").rows()
        if row["e"] <= 0.5
        and (abs(row["a"]) <= 0.9 or (row["a"] == 0.99 and row["p"] > 6))
        and row["p"] > kerrnit.separatrix(row["a"], row["e"])
    ]
    shares = []
    for row in rows[piece::8]:
        allowed = max(3 * row["error"], 1e-7)
        found = offline(
            "selfforce", **orbit_of(row), tolerance=min(10 * allowed, 1e-3), invariants=True
        )
        shares.append(abs(found.U1[0] - row["U1"]) / allowed)
    print(f"{len(shares)} rows, off by at most {max(shares):.2f} of what is allowed")
    assert max(shares) < 1


@pytest.mark.parametrize(("r", "rho"), [(7, 0.5651), (10, 0.2376), (20, 0.0479856)])
def test_the_published_periapsis_advance(r, rho):
    """Barack, Damour and Sago, arXiv:1008.0935."""
    found = periapsis_correction(0, r, 1e-7)[0]
    print(f"rho = {found:.7f}")
    assert found == pytest.approx(rho, rel=1e-3)


@pytest.mark.parametrize(("a", "shift"), [(0, 1.25101539), (0.9, 1.38157), (-0.9, 1.314016)])
def test_the_published_shift_of_the_last_stable_orbit(a, shift):
    """Isoyama et al., arXiv:1404.6133. C_Omega is -rho / slope there, found by extrapolation."""
    heights = np.linspace(0.01, 0.09, 5)
    radii = kerrnit.separatrix(a, 0) * (1 + heights)
    ratios = [-np.divide(*periapsis_correction(a, r, 1e-5 if a > 0 else 1e-7)) for r in radii]
    found = np.polynomial.Polynomial.fit(heights, ratios, 4)(0)
    print(f"C_Omega = {found:.7f}")
    assert found == pytest.approx(shift, rel=1e-3)


def with_tolerance_met(a, p, e, tolerance):
    """The force, and that its estimate covers the change to a larger l_max in double-double."""
    force = offline("selfforce", a=a, p=p, e=e, tolerance=tolerance)
    finer = {"l_max": int(force.keys["l_max"]) + 3, "precision": "double-double"}
    # The tolerance also cuts the sums over n, so it follows an estimate that is far below it.
    finer["tolerance"] = min(tolerance, 5 * force.error[0])
    change = difference(components(force), components(offline("selfforce", a=a, p=p, e=e, **finer)))
    print(f"l_max {force.keys['l_max']}, estimate {force.error[0]:.0e}, change {change:.0e}")
    assert change < force.error[0] <= tolerance


@pytest.mark.parametrize("e", [0, 0.2, 0.5])
@pytest.mark.parametrize("a", [0.9, 0, -0.9])
def test_the_tolerance_next_to_the_separatrix(a, e):
    with_tolerance_met(a, 1.004 * kerrnit.separatrix(a, e), e, 2e-4)


@pytest.mark.parametrize(
    ("a", "e", "p"),
    [(a, e, p) for a in (0.9, -0.9) for e in (0, 0.5) for p in (0, 20, 300)]
    + [(0.5, 0.3, 0), (0, 0.5, 0), (0.9, 0.01, 300)],
)
def test_the_tolerance_and_the_balance_further_out(a, e, p):
    """p = 0 stands for the inner edge of where 1e-6 is promised."""
    p = max(p, 4 * (1 + e), kerrnit.separatrix(a, e) + 0.5)
    with_tolerance_met(a, p, e, 1e-6)
    if p <= 20:
        found = offline("selfforce", a=a, p=p, e=e, tolerance=1e-6, invariants=True).last
        balance = max(abs(found[f"{x}dot_local"] / found[f"{x}dot_flux"] - 1) for x in "EL")
        print(f"balance {balance:.0e}")
        assert balance < 1e-5


@pytest.mark.parametrize(("a", "p", "e"), [(0.99, 3, 0.3), (0.5, 12, 0.65), (0, 40, 0.8)])
def test_the_error_is_honest_beyond_the_range(a, p, e):
    with_tolerance_met(a, p, e, 1e-2)
