"""The shipped invariant model, against independent integrations and other people's results."""

import numpy as np
import pytest

from tests.programs import DATA, kerrnit, read

PHASES = ("Phi_r", "Phi_phi")


def phases(**options):
    end = kerrnit("inspiral", **options)
    assert end.keys["stop"] == "t_end"
    return np.array([end.last[name] for name in PHASES])


@pytest.mark.parametrize(
    "row", read(DATA / "invariant-phases.csv").rows(), ids=lambda row: row["p0"]
)
def test_the_phases_and_their_post_adiabatic_part(row):
    run = {name: row[name] for name in ("a", "mass_ratio", "omega_r0", "omega_phi0")}
    whole, adiabatic = (phases(**run, t_end=row["t"], method=name) for name in ("nit", "adiabatic"))
    miss = whole - [row[name] for name in PHASES]
    part_miss = whole - adiabatic - [row["d" + name] for name in PHASES]
    print(f"the phases miss by {miss}, and their post-adiabatic part by {part_miss}")
    assert abs(miss).max() < 0.05 and abs(part_miss).max() < 0.03


def check_against_1pat1(r0, t, expected):
    miss = phases(a=0, p0=r0, e0=0, mass_ratio=1e-5, t_end=t)[1] - expected
    print(f"from r = {r0} to t = {t:g}, Phi_phi misses by {miss:.4f}")
    assert abs(miss) < {11: 0.1, 20: 0.6}[r0]


@pytest.mark.parametrize("case", [(11, 15750000, 548111.746), (20, 275000000, 4455704.982)])
def test_the_second_order_model(case):
    """1PAT1 of Wardell et al., arXiv:2112.12265, integrated from the data of WaSABI."""
    check_against_1pat1(*case)


def test_the_second_order_model_at_more_times(outside):
    for row in read(outside / "reference" / "invariant-1pat1.csv").rows():
        check_against_1pat1(row["r0"], row["t"], row["Phi_phi_1pat1"])


@pytest.mark.parametrize(
    ("config", "a"), [("prograde", 0.9), ("schwarzschild", 0), ("retrograde", -0.9)]
)
def test_the_periapsis_advance_is_the_forces(config, a, table):
    """The one comes from the redshift, and the other from the force."""
    forces = table(config, grid_e_max=0.02, grid_n_e=16, grid_n_y=100)
    last_stable = kerrnit("geodesic", a=a, p=20, e=0).last["p_sep"]
    miss = [
        kerrnit("periapsis", a=a, r=r).rho[0] - kerrnit("periapsis", tables=forces, r=r).rho[0]
        for r in last_stable * np.geomspace(1.2, 24, 20)
    ]
    print(f"rho misses by up to {np.abs(miss).max():.1e}")
    assert np.abs(miss).max() < 1e-3


@pytest.mark.parametrize("a", [-0.99, 0, 0.99])
def test_a_circular_orbit_stays_circular(a):
    run = {"a": a, "p0": 12, "mass_ratio": 1e-5, "chi2": 0.8}
    circular, nearly = kerrnit("inspiral", **run, e0=0), kerrnit("inspiral", **run, e0=1e-9)
    assert circular.keys["stop"] == "separatrix" and not circular.e.any()
    assert 0 < nearly.e.max() < 1e-8
    assert nearly.last["Phi_phi"] == pytest.approx(circular.last["Phi_phi"], abs=0.01)


def frequencies(a, p, e):
    geodesic = kerrnit("geodesic", a=a, p=p, e=e).last
    return geodesic["omega_r"], geodesic["omega_phi"]


@pytest.mark.parametrize(
    ("a", "start", "slow_time", "expected"),
    [
        (0, (0.0180409, 0.0286471), 50, (0.0892747, 0.2126659)),
        (-0.9, (0.0119705, 0.0197593), 60, (0.0261837, 0.0679491)),
        (0.9, (0.0259736, 0.0374534), 20, (0.0884613, 0.1409033)),
        (0.9, None, 60, (1.4882, 3.5073)),
        (0.9, None, 65, (1.077, 8.139)),
    ],
)
def test_the_secondarys_spin_moves_the_phases(a, start, slow_time, expected):
    """At equal starting frequencies and equal t, to leading order in the mass ratio, against a
    program that shares no code with kerrnit. The last two start as the geodesic (7.1, 0.48)."""
    omega_r0, omega_phi0 = start or frequencies(a, 7.1, 0.48)
    run = {"a": a, "omega_r0": omega_r0, "omega_phi0": omega_phi0, "tolerance": 1e-13}
    run |= {"mass_ratio": 1e-6, "t_end": slow_time / 1e-6}
    slope = (phases(**run, chi2=1) - phases(**run, chi2=-1)) / 2
    print(f"dPhi/dchi2 misses by {slope / expected - 1} of itself")
    assert slope == pytest.approx(expected, rel=2e-3)


def test_lower_orders_move_the_phase_as_they_should():
    """From the program that made invariant-phases.csv, which gave a digit or two."""
    start = kerrnit("inspiral", a=0, p0=12, e0=0.5, mass_ratio=1e-5, dt=1000)
    end = kerrnit("geodesic", a=0, p=20, e=0).last["p_sep"] + 2 * start.e > 0.99**2 * start.p
    run = {"a": 0, "mass_ratio": 1e-5, "t_end": start.t[end.argmax()]}
    run |= {"omega_r0": start.omega_r[0], "omega_phi0": start.omega_phi[0]}
    moved = [phases(**run, pn_order=order)[1] - phases(**run)[1] for order in (2.5, 3, 3.5, 4)]
    assert moved == pytest.approx([0.7, 1.0, 0.4, 0], abs=0.06)


def test_each_order_has_its_own_flux_correction():
    """The gradient of L, and delta_L at each order, are from that program too."""
    delta = {2.5: -0.224163, 3: -0.240052, 3.5: -0.123930, 4: -0.263860}

    def drift_of_l(order):
        terms = kerrnit("coefficients", a=0.9, p=7.1, e=0.48, pn_order=order).last
        first, second = (
            0.1705016210 * terms[f"{name}_p"] + 0.1531423304 * terms[f"{name}_e"]
            for name in ("F1", "F2")
        )
        return second / first

    for order, value in delta.items():
        assert drift_of_l(order) - drift_of_l(4) == pytest.approx(value - delta[4], abs=3e-6)


def batch(rows, folder):
    path = folder / "rows.csv"
    lines = [",".join(rows[0]), *(",".join(map(repr, map(float, row.values()))) for row in rows)]
    path.write_text("\n".join(lines) + "\n")
    return kerrnit("inspiral", batch=path)


def moved(row, name, step):
    return row | {name: row[name] * np.exp(step) if name == "mass_ratio" else row[name] + step}


def test_phases_are_smooth_in_every_parameter(tmp_path):
    """At random points, and at values that people type, some of which are seams."""
    random = np.random.default_rng(16)
    spins = [0, 0, 0.5, 0.9, 0.9, -0.9, 0.95, *random.uniform(-0.98, 0.98, 23)]
    eccentricities = [0.05, 0.3, 0.5, 0.3, 0.1, 0.7, 0.5, *random.uniform(0.05, 0.75, 23)]
    starts = [
        {"a": a, "p0": random.uniform(9, 12) - 4 * a, "e0": e0, "mass_ratio": 1e-5, "chi2": 0.3}
        for a, e0 in zip(spins, eccentricities, strict=True)
    ]
    lives = batch(starts, tmp_path).t
    starts = [start | {"t_end": 0.98 * t} for start, t in zip(starts, lives, strict=True)]
    for name in ("a", "p0", "e0", "mass_ratio", "chi2"):
        steps = np.array([1e-1, 1e-2, 1e-3] if name == "chi2" else [1e-6, 1e-7, 1e-8])
        rows = [moved(row, name, sign * h) for row in starts for h in steps for sign in (1, -1)]
        ends = batch(rows, tmp_path)
        assert set(ends.stop) == {"t_end"}
        pairs = np.reshape([ends.Phi_r, ends.Phi_phi], (2, len(starts), len(steps), 2))
        slopes = (pairs[..., 0] - pairs[..., 1]) / (2 * steps)
        spread = abs(slopes / slopes[..., :1] - 1).max()
        print(f"central differences in {name} agree to {spread:.1e}")
        assert spread < 1e-3, name


@pytest.mark.parametrize(("a", "p"), [(0.99, 4), (0.5, 9), (-0.9, 30)])
def test_the_post_adiabatic_terms_are_continued_smoothly(a, p):
    def fractions(e):
        terms = kerrnit("coefficients", a=a, p=p, e=e, chi2=1).last
        pairs = [("f1_r", "upsilon_r"), ("s1_phi", "upsilon_phi"), ("F2_p", "F1_p")]
        return np.array([terms[part] / terms[whole] for part, whole in pairs])

    before, edge, after, far = map(fractions, (0.799, 0.8, 0.801, 0.99))
    assert abs(before - 2 * edge + after).max() < 1e-4
    assert abs(far - edge).max() < 1
