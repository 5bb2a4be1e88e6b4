import numpy as np
import pytest

import kerrnit
from tests.gravity import (
    FLUXES,
    flux_difference,
    inclined_difference,
    orbit_of,
    reference_fluxes_error,
    reference_resonance_error,
)
from tests.peers import lisa_package, pybhpt, pybhpt_fluxes
from tests.programs import DATA, offline, read
from tests.validation.precise_mode import precise_fluxes


def test_the_published_fluxes(outside):
    """The bounds follow the accuracy that the file states."""
    worst = {}
    for row in read(outside / "reference" / "fluxes.csv").rows():
        a, p, e = row["a"], row["p"], row["e"]
        if e == 0:
            bound = 1e-5 if p < 1.51 else 1e-7
        else:
            bound = 2e-5 if e < 0.55 and p - kerrnit.separatrix(a, e) > 1 else 2e-4
        found = offline("fluxes", a=a, p=p, e=e, tolerance=1e-8).last
        error = max(abs(found[name] / row[name] - 1) for name in FLUXES)
        worst.setdefault(bound, []).append((error, a, p, e))
    for bound, rows in worst.items():
        print(f"{len(rows)} rows within {bound:g}: the worst is {max(rows)[0]:.1e}", max(rows)[1:])
    assert all(max(rows)[0] < bound for bound, rows in worst.items())


def random_orbit(draw):
    a = draw.choice([0.99, -0.99, 0, *draw.uniform(-0.99, 0.99, 5)])
    e = draw.choice([0.8, *draw.uniform(0.01, 0.8, 7)])
    p_sep = kerrnit.separatrix(a, e)
    return a, p_sep + np.exp(draw.uniform(np.log(0.02), np.log(300 - p_sep))), e


def orbit_of_the_whole_range(draw):
    a = draw.choice([0.999, -0.999, 0, *(1 - draw.uniform(0.1, 1.25, 7) ** 3)])
    e = draw.choice([0.96, 0, 10 ** draw.uniform(-4, -1), *draw.uniform(0, 0.96, 7)])
    return a, kerrnit.separatrix(a, e) * (1 + np.exp(draw.uniform(np.log(0.002), np.log(300)))), e


def random_mode(draw, a, p, e):
    """Its n is near the spectrum's peak, which periapsis makes, or anywhere below that."""
    ell = int(np.exp(draw.uniform(np.log(2), np.log(151))))
    m, orbit = int(draw.integers(-ell, ell + 1)), kerrnit.geodesic(a, p, e)
    peak = m * orbit.omega_phi / orbit.omega_r * ((1 + e) ** 0.5 / (1 - e) ** 1.5 - 1) * 0.8
    n = int(np.clip(round(peak * draw.uniform(-0.1, 1.2) + draw.normal(0, 2)), -400, 400))
    return ell, m, n if m or n else 1


def peers_fluxes(a, p, e, ell, m, n):
    """pybhpt takes a retrograde orbit as x = -1."""
    sign = -1 if a < 0 else 1
    orbit = pybhpt("geo").KerrGeodesic(abs(a), p, e, sign, 4096)
    return pybhpt_fluxes(orbit, ell, sign * m, n)[:2]


@pytest.mark.parametrize("seed", range(8))
def test_random_modes_against_pybhpt(seed):
    draw, agreed, decided, lost = np.random.default_rng(seed), 0, [], 0
    for _ in range(40):
        a, p, e = random_orbit(draw)
        mode = random_mode(draw, a, p, e)
        ours = offline("fluxes", a=a, p=p, e=e, mode=",".join(map(str, mode)))
        found = np.array([ours.Edot_inf[0], ours.Edot_H[0]])
        if np.allclose(peers_fluxes(a, p, e, *mode), found, rtol=1e-9, atol=1e-290):
            agreed += 1
            continue
        orbit, count = kerrnit.geodesic(a, p, e), 96 + 2 * mode[0] + 4 * abs(mode[2])
        exact = precise_fluxes(a, p, e, *mode, (orbit.E, orbit.L), count)
        error = (abs(found - exact) / np.maximum(np.abs(exact), 1e-290)).max()
        assert error <= max(ours.error[0], 1e-12), (a, p, e, mode, found, exact)
        if error > 1e-9:
            assert "cancels" in ours.stderr
            lost += 1
        else:
            decided.append(error)
    print(
        f"{agreed} agree to 1e-9; {len(decided)} differ and ours is right, to "
        f"{max(decided, default=0):.0e}; {lost} cancel past our arithmetic, and say so"
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_error_estimate_bounds_the_error(seed):
    draw, shares = np.random.default_rng(100 + seed), []
    for _ in range(30):
        orbit = orbit_of_the_whole_range(draw)
        *coarse, exact = (kerrnit.fluxes(*orbit, tolerance=x) for x in (1e-2, 1e-5, 1e-8, 1e-10))
        shares += [
            (flux_difference(found._asdict(), exact._asdict()) / found.error, orbit)
            for found in coarse
        ]
    print("the error is at most {:.2f} of its estimate, at {}".format(*max(shares)))
    assert max(shares)[0] <= 1


@pytest.mark.parametrize(
    "orbit", [(0.999, 1.4308, 0.3048), (0.999, 1.3462, 0.211), (0.999, 1.3283, 0.198)]
)
def test_the_error_estimate_where_the_tails_hide_most(orbit):
    """A long whirl next to the horizon leaves many lobes of nearly one height."""
    *coarse, exact = (kerrnit.fluxes(*orbit, tolerance=x) for x in (1e-2, 1e-3, 1e-5, 1e-8))
    share = max(flux_difference(x._asdict(), exact._asdict()) / x.error for x in coarse)
    print(f"the error is at most {share:.2f} of its estimate")
    assert share <= 1


@pytest.mark.parametrize("orbit", [(0.9, 5, 0.9), (0.999, 3, 0.85), (-0.5, 40, 0.9)])
def test_strides_and_windows_against_every_amplitude(orbit):
    """The amplitudes take every n, and most of them are solved over the whole orbit."""
    found, modes = (
        kerrnit.fluxes(*orbit, tolerance=1e-9),
        kerrnit.amplitudes(*orbit, tolerance=3e-8),
    )
    geodesic = kerrnit.geodesic(*orbit)
    omega = modes.m * geodesic.omega_phi + modes.n * geodesic.omega_r
    exact = omega**2 @ (modes.re**2 + modes.im**2) / (8 * np.pi)
    print(f"off by {found.Edot_inf / exact - 1:.0e}, with an estimate of {found.error:.0e}")
    assert found.Edot_inf == pytest.approx(exact, rel=found.error)


def test_every_inclined_reference():
    fluxes = [reference_fluxes_error(row) for row in read(DATA / "generic-fluxes.csv").rows()]
    rows = read(DATA / "resonant-fluxes.csv").rows()
    resonances = [reference_resonance_error(row, 1e-8) for row in rows]
    print(f"the fluxes are within {max(fluxes):.1e}, and the resonances {max(resonances):.1e}")
    assert max(fluxes) < 1e-9 and max(resonances) < 1e-8


@pytest.mark.parametrize("seed", range(4))
def test_the_error_estimate_of_inclined_orbits(seed):
    draw, shares = np.random.default_rng(200 + seed), []
    for _ in range(25):
        a = draw.choice([0.99, 0, *draw.uniform(0, 0.99, 5)])
        e = draw.choice([0, 10 ** draw.uniform(-3, -1), *draw.uniform(0, 0.85, 7)])
        x = draw.choice(
            [0, *(1 - 10 ** draw.uniform(-6, -1, 2)) * [1, -1], *draw.uniform(-1, 1, 6)]
        )
        p = kerrnit.separatrix(a, e, x) * (1 + np.exp(draw.uniform(np.log(0.01), np.log(40))))
        *coarse, exact = (kerrnit.fluxes(a, p, e, x, tolerance=t) for t in (1e-2, 1e-4, 1e-6, 1e-8))
        for found in coarse:
            error = inclined_difference(found._asdict(), exact._asdict(), (a, p, e, x))
            shares.append((error / found.error, (a, p, e, x)))
    print("the error is at most {:.2f} of its estimate, at {}".format(*max(shares)))
    assert max(shares)[0] <= 1


@pytest.mark.parametrize(("a", "e", "x"), [(0.9, 0.1, 0.5), (0.5, 0.2, -0.7), (0.95, 0, 0.1)])
def test_the_post_newtonian_losses_of_inclined_orbits(a, e, x):
    """FastEMRIWaveforms has them to v^10 and e^10, in terms of Y = L / sqrt(L^2 + Q)."""
    series, p = lisa_package("few.trajectory.ode.pn5"), 200.0
    orbit, found = kerrnit.geodesic(a, p, e, x), kerrnit.fluxes(a, p, e, x, tolerance=1e-10)
    Y = orbit.L / np.sqrt(orbit.L**2 + orbit.Q)
    ours = [getattr(found, f"{kind}dot_inf") + getattr(found, f"{kind}dot_H") for kind in "ELQ"]
    theirs = [-getattr(series, f"d{kind}dt8H_5PNe10")(a, p, float(e), Y, 10, 10) for kind in "ELC"]
    print(f"off by {abs(np.array(ours) / theirs - 1).max():.1e}")
    assert ours == pytest.approx(theirs, rel=3e-9, abs=0)


def test_the_reference_amplitudes_in_a_list_and_alone():
    rows = read(DATA / "generic-amplitudes.csv").rows()
    lists = {
        orbit: kerrnit.amplitudes(*orbit) for orbit in set(map(orbit_of, rows)) if orbit[1] > 4
    }
    errors = []
    for row in rows:
        ell, m, k, n = (int(row[name]) for name in "lmkn")
        found = [kerrnit.amplitudes(*orbit_of(row), mode=(ell, m, k, n)).A]
        if (listed := lists.get(orbit_of(row))) and (m, k, n) > (0, 0, 0):
            (value,) = listed.A[
                (listed.l == ell) & (listed.m == m) & (listed.k == k) & (listed.n == n)
            ]
            found.append(value)
        errors += [abs(A / (row["re"] + 1j * row["im"]) - 1) for A in found]
    print(f"within {max(errors):.1e}")
    assert max(errors) < 3e-9
