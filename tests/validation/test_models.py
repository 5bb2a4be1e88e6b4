"""The shipped models on orbits that they were not fitted to."""

import numpy as np
import pytest

import kerrnit
from tests.gravity import balance_error, held_out_errors, held_out_orbits, periapsis_correction
from tests.programs import offline

SPINS = pytest.mark.parametrize("a", [0.9, 0, -0.9])


def report(name, a, rows, height):
    p, e, errors = np.transpose(rows)
    close = p - kerrnit.separatrix(a, e) < height
    inner, outer = errors[close].max(), errors[~close].max()
    print(f"{name}: {outer:.1e} where p - p_sep >= {height}, {inner:.1e} closer in")
    return inner, outer


@SPINS
def test_the_force(a):
    assert max(report("force", a, held_out_errors(kerrnit.Force("gsf", a)), 1)) < 5e-4


@SPINS
def test_the_fluxes_in_the_default_table(a):
    tables = kerrnit.Tables.build("gsf", a)
    rows = [(p, e, balance_error(tables, p, e)) for p, e in held_out_orbits(a)]
    inner, outer = report("fluxes", a, rows, 0.1)
    assert inner < 1e-5 and outer < 1e-7


def direct_e_rate(a, p, e):
    """de/dt / e, from the fluxes and the slopes of E and L."""

    def constants(p, e):
        return np.array(kerrnit.geodesic(a, p, e)[:2])

    def slope(dp, de):
        near, far = (
            constants(p + k * dp, e + k * de) - constants(p - k * dp, e - k * de) for k in (1, 2)
        )
        return (8 * near - far) / (12 * (dp + de))

    flux = offline("fluxes", a=a, p=p, e=e, tolerance=1e-12)
    losses = [-(flux.Edot_inf + flux.Edot_H)[0], -(flux.Ldot_inf + flux.Ldot_H)[0]]
    jacobian = np.transpose([slope(1e-3 * (p - kerrnit.separatrix(a, e)), 0), slope(0, e / 4)])
    return np.linalg.solve(jacobian, losses)[1] / e


@SPINS
def test_de_dt_as_e_goes_to_zero(a):
    """The direct value cancels at small e, so it is extrapolated in e^2."""
    tables, errors, small = kerrnit.Tables.build("gsf", a), [], np.array([0.01, 0.02, 0.03, 0.04])
    for y in (0.3, 0.5, 0.7, 0.8, 0.9):
        p = kerrnit.separatrix(a, 0) / y**2
        direct = np.polynomial.Polynomial.fit(small**2, [direct_e_rate(a, p, e) for e in small], 3)
        for e in (1e-8, 1e-4, 0.01):
            terms = tables.coefficients(p, e)
            typical = abs(terms.F1_p / (p * terms.upsilon_t))
            errors.append(abs(terms.F1_e / (e * terms.upsilon_t) - direct(e * e)) / typical)
    print(f"de/dt / e: {max(errors):.1e}")
    assert max(errors) < 1e-5


def test_rho_in_the_tables():
    radii = [7, 8.5, 12, 17, 23, 30]
    direct = [periapsis_correction(0, r, 1e-7)[0] for r in radii]
    error = abs(kerrnit.Tables.build("gsf", 0).periapsis(radii) / direct - 1).max()
    prograde = kerrnit.Tables.build("gsf", 0.9).periapsis(20)
    print(f"rho: {error:.1e} at a = 0, and {prograde:.6f} at a = 0.9, r = 20")
    assert error < 2e-3 and prograde == pytest.approx(-0.0550, abs=1e-3)
