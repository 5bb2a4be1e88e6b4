"""The sum of Teukolsky amplitudes along a run."""

import math
import re
import warnings

import numpy as np
import pytest

import kerrnit
from tests.inspiral_samples import lisa_error, mismatches, rms_error, seeded_run
from tests.programs import DATA, read

pytestmark = pytest.mark.filterwarnings("ignore::kerrnit.KerrnitWarning")

STRAIN = read(DATA / "strain.csv")
BARS = {"loose": 1e-2, "default": 1e-3, "tight": 1e-4}
RUN = {"a": 0.7, "p0": 6.5, "e0": 0.35, "mass_ratio": 1e-3, "theta": 1.1, "phi": 0.4, "dt": 3.0}


@pytest.mark.parametrize("a", np.unique(STRAIN.a))
@pytest.mark.parametrize(
    ("amplitudes", "accuracy", "bar"),
    [
        ("exact", "direct", 1e-6),
        ("exact", "tight", 1e-4),
        ("exact", "default", 1e-3),
        ("relativistic", "default", 4.5e-3),
    ],
)
def test_the_reference_strain(a, amplitudes, accuracy, bar):
    rows = {name: column[a == STRAIN.a] for name, column in STRAIN.columns.items()}
    expected = rows["h_plus"] + 1j * rows["h_cross"]
    run = {"a": a, "p0": rows["p"][0], "e0": rows["e"][0], "mass_ratio": 0}
    view = {"theta": rows["theta"][0], "phi": rows["phi"][0], "dt": rows["t"][1]}
    # It is long enough for the longest FFT, whose edge is where these samples lie.
    t_end = (len(expected) if accuracy == "direct" else 3000) * view["dt"]
    wave = kerrnit.waveform(**run, **view, t_end=t_end, amplitudes=amplitudes, accuracy=accuracy)
    rms = np.sqrt(np.mean(abs(expected) ** 2))
    assert abs(wave.h[: len(expected)] - expected).max() < bar * rms


def harmonic(ell, m, theta):
    """Of spin weight -2, by the sum of Goldberg and others, J. Math. Phys. 8, 2155."""
    sine, cosine, factorial = math.sin(theta / 2), math.cos(theta / 2), math.factorial
    terms = (
        (-1) ** (ell + m - r)
        * math.comb(ell + 2, r)
        * math.comb(ell - 2, r - 2 - m)
        * cosine ** (2 * r - 2 - m)
        * sine ** (2 * ell - 2 * r + 2 + m)
        for r in range(max(0, m + 2), min(ell + 2, ell + m) + 1)
    )
    norm = factorial(ell + m) * factorial(ell - m) / (factorial(ell + 2) * factorial(ell - 2))
    return math.sqrt(norm * (2 * ell + 1) / (4 * math.pi)) * sum(terms)


def strain_from_modes(states, index, theta, phi, modes=None, a=RUN["a"]):
    """h_plus - i h_cross, from amplitudes that are solved at that very moment."""
    found = kerrnit.amplitudes(a, states.p[index], states.e[index], tolerance=1e-6)
    phases = found.m * (states.Phi_phi[index] - phi) + found.n * states.Phi_r[index]
    waves, total = found.A * np.exp(-1j * phases), 0
    for ell, m in set(zip(found.l.tolist(), found.m.tolist(), strict=True)):
        wave = waves[(found.l == ell) & (found.m == m)].sum()
        for signed_m, part in ((m, wave), (-m, (-1) ** ell * wave.conjugate())):
            if modes is None or (ell, signed_m) in modes:
                total += part * harmonic(ell, signed_m, theta)
    return total


@pytest.mark.parametrize("modes", [None, [(3, -3), (2, 0), (2, 1)]])
def test_an_inspiral_against_amplitudes_solved_at_each_sample(modes):
    wave = kerrnit.waveform(**RUN, psi=0.3, modes=modes)
    chosen = [1, len(wave.t) // 2, len(wave.t) - 60, len(wave.t) - 1]
    run = {name: RUN[name] for name in ("a", "p0", "e0", "mass_ratio")}
    states = kerrnit.inspiral(**run).at(wave.t[chosen])
    expected = [strain_from_modes(states, i, RUN["theta"], RUN["phi"], modes) for i in range(4)]
    found = wave.h[chosen].conj() * np.exp(-0.6j)
    assert abs(found - expected).max() < 4e-3 * np.sqrt(np.mean(abs(wave.h) ** 2))


OSCULATING = {"p0": 6.0, "e0": 0.3, "mass_ratio": 1e-2, "qr0": 1.0, "phi0": 0.5}
VIEW = {"theta": RUN["theta"], "phi": RUN["phi"], "dt": 0.5}


@pytest.fixture(scope="module")
def force():
    return kerrnit.Force("gsf", 0.9)


def test_an_osculating_run_has_the_amplitudes_of_its_own_geodesics(force):
    """Its elements wobble by a percent, and it ends at the separatrix."""
    chosen = np.array([1, 1003, 4010, -300, -1])
    waves = {name: force.waveform(**OSCULATING, **VIEW, accuracy=name) for name in BARS}
    states = force.inspiral(**OSCULATING).at(waves["tight"].t[chosen])
    expected = [strain_from_modes(states, i, RUN["theta"], RUN["phi"], a=0.9) for i in range(5)]
    rms = np.sqrt(np.mean(abs(waves["tight"].h) ** 2))
    assert waves["default"].amplitudes == "relativistic"
    assert abs(waves["tight"].h[chosen].conj() - expected).max() < 2e-3 * rms  # the table's error
    for name in ("loose", "default"):
        assert rms_error(waves[name], waves["tight"]) < BARS[name]


@pytest.mark.parametrize(
    "choice", [{}, {"modes": [(3, -3), (2, 1)]}, {"mode22": True}, {"amplitudes": "exact"}]
)
def test_an_osculating_waveform_is_the_averaged_one_but_for_the_mass_ratio(choice, force, table):
    run = OSCULATING | VIEW | choice | {"mass_ratio": 1e-5, "t_end": 6000.0, "dt": 1.0}
    averaged = kerrnit.Tables(table("prograde")).waveform(**run, initial="osculating")
    wave = force.waveform(**run)
    assert rms_error(wave, averaged) < 2e-3
    given = force.waveform(**run | {"dt": None}, times=wave.t[5::97])
    assert np.linalg.norm(given.h - wave.h[5::97]) < 1e-3 * np.linalg.norm(given.h)


@pytest.mark.parametrize(
    ("start", "way_out"),
    [
        ({"x0": 0.5}, "quadrupole"),
        ({"e0": 0.92}, "exact"),
        ({"e0": 0.97}, "quadrupole"),
        ({"p0": 3e3}, "exact"),
        ({"p0": 2e4}, "quadrupole"),
    ],
)
def test_an_osculating_run_outside_the_table_is_refused_with_what_works(start, way_out):
    force = kerrnit.Force("analytic", 0.5)
    run = {"p0": 100.0, "e0": 0.0, "mass_ratio": 0, "t_end": 1.0, "accuracy": None} | start
    with pytest.raises(kerrnit.BadInputError, match=f"use {way_out} amplitudes"):
        force.waveform(**run)
    cheap = {"accuracy": "loose"} if way_out == "exact" else {}
    assert force.waveform(**run | cheap, amplitudes=way_out).amplitudes == way_out


def test_an_osculating_run_that_leaves_the_table_is_told_when():
    force, run = kerrnit.Force("analytic", 0.5), {"p0": 12.0, "e0": 0.89, "mass_ratio": 1e-2}
    with pytest.raises(kerrnit.BadInputError, match="inside the table up to t") as refusal:
        force.waveform(**run, t_end=-1e6, dt=20.0)
    force.waveform(**run, t_end=float(str(refusal.value).split()[-2]), dt=20.0)


@pytest.mark.parametrize("name", [None, "analytic"])
def test_a_retrograde_orbit_has_the_modes_and_voices_of_its_own_frame(name):
    """Far out, the waves tend to the quadrupole formula's, and turn with the orbit."""
    source = kerrnit.Force(name, 0.5) if name else kerrnit
    run = {"p0": 400.0, "e0": 0.3, "x0": -1, "mass_ratio": 0, "dt": 400.0, "t_end": 2e5}
    run |= {"theta": 0.7, "phi": 0.4, "Phi_phi0": 1.0} | ({} if name else {"a": 0.5})
    for choice in ({}, {"mode22": True}):
        wave = source.waveform(**run, **choice)
        assert rms_error(wave, source.waveform(**run, **choice, amplitudes="quadrupole")) < 0.1
        if not name:
            voices = kerrnit.voices(**run | {"dt": None}, **choice, times=wave.t, voices=500)
            turned = np.exp(-1j * voices.Phi)
            total = (voices.U * turned + (voices.V * turned).conj()).sum(axis=0)
            assert np.linalg.norm(total.conj() - wave.h) < 1e-3 * np.linalg.norm(wave.h)
            orbit = kerrnit.geodesic(0.5, 400.0, 0.3, -1)
            expected = voices.m * orbit.omega_phi + voices.n * orbit.omega_r
            np.testing.assert_allclose(voices.omega[:, 0], expected, atol=1e-12)
    assert (np.diff(wave.phase) > 0).all()
    alone = source.waveform(**run, modes=[(2, 2)]).h
    seen = wave.h * harmonic(2, 2, 0.7) * np.exp(0.8j)
    assert np.linalg.norm(alone.conj() - seen) < 1e-3 * np.linalg.norm(seen)


@pytest.mark.parametrize(("mass", "p0", "e0"), [(1e7, 10, 0.0), (3e7, 8, 0.3), (1e8, 20, 0.1)])
def test_the_default_serves_far_below_lisas_band(mass, p0, e0):
    run = RUN | {"p0": p0, "e0": e0, "mass": mass, "mass_ratio": 1e-4, "dt": "40s", "t_end": "30d"}
    reference = kerrnit.waveform(**run, accuracy="direct")
    assert lisa_error(kerrnit.waveform(**run), reference) < 3e-3


@pytest.mark.parametrize("seed", [11, 13, 15, 16, 17, 22, 24])
def test_each_accuracy_against_a_direct_sum(seed):
    run = seeded_run(seed, 4e3)
    reference = kerrnit.waveform(**run, accuracy="direct")
    for accuracy, bar in BARS.items():
        assert rms_error(kerrnit.waveform(**run, accuracy=accuracy), reference) < bar


def test_the_table_against_exact_amplitudes():
    run = RUN | {"mass": 1e6, "theta": np.pi / 2, "e0": 0.2}
    assert (
        max(mismatches(kerrnit.waveform(**run), kerrnit.waveform(**run, amplitudes="exact"))) < 1e-5
    )


def test_a_backward_run_retraces_a_forward_one():
    run = {name: RUN[name] for name in ("a", "p0", "e0", "mass_ratio")}
    forward, end = kerrnit.waveform(**RUN, t_end=9000.0), kerrnit.inspiral(**run, t_end=9000.0)
    start = {"p0": end.p[-1], "e0": end.e[-1], "Phi_r0": end.Phi_r[-1], "Phi_phi0": end.Phi_phi[-1]}
    backward = kerrnit.waveform(**RUN | start, t_end=-9000.0)
    assert np.array_equal(backward.t, -forward.t)
    assert np.linalg.norm(backward.h[::-1] - forward.h) < 1e-3 * np.linalg.norm(forward.h)


def test_far_out_it_tends_to_the_quadrupole_formula():
    """The first correction is of relative order v, so four times as far out it is half as large."""

    def distance(p):
        run = {"a": 0.5, "p0": p, "e0": 0.4, "mass_ratio": 0, "theta": 1.0}
        run |= {"dt": p**1.5 / 20, "t_end": 40 * p**1.5}
        return rms_error(kerrnit.waveform(**run), kerrnit.waveform(**run, amplitudes="quadrupole"))

    near, far = distance(100), distance(400)
    assert far < 0.1
    assert 1.7 < near / far < 2.5


SOURCE = np.array([1e6, 300, 0.6, 7.0, 0.4, 1, 1, 0.8, 2.1, 1.2, 0.5, 0.3, 0, 1.7, 0.2])
STEPS = {0: 0.1, 1: 1e-4, 2: 1e-6, 3: 1e-6, 4: 1e-6, 7: 1e-3, 8: 1e-3, 9: 1e-3, 10: 1e-3}
STEPS |= {11: 1e-3, 13: 1e-3, 14: 1e-3}


@pytest.mark.parametrize(("index", "step"), STEPS.items())
def test_tight_finite_differences_are_steady(index, step):
    generate = kerrnit.EMRIWaveform(accuracy="tight")

    def derivative(size):
        change = size * np.eye(len(SOURCE))[index]
        ahead, behind = (generate(*SOURCE + way * change, T=0.012, dt=40.0) for way in (1, -1))
        return (ahead - behind) / (2 * size)

    middle = derivative(step)
    for factor in (0.3, 10):
        assert np.linalg.norm(derivative(factor * step) - middle) < 0.01 * np.linalg.norm(middle)


@pytest.mark.parametrize(
    ("change", "way_out"),
    [({"e0": 0.93, "t_end": 10.0}, "exact"), ({"e0": 0.8, "t_end": -1e9}, "quadrupole")],
)
def test_a_run_past_the_table_is_refused_with_what_would_work(change, way_out):
    run = RUN | change | {"p0": 12, "dt": 1e6}
    with pytest.raises(kerrnit.BadInputError, match=rf"0\.9.*use {way_out} amplitudes"):
        kerrnit.waveform(**run)
    if way_out == "quadrupole":  # the solver takes seconds here
        kerrnit.waveform(**run, amplitudes=way_out)


def test_a_run_that_leaves_the_table_is_told_when():
    run = RUN | {"p0": 12, "e0": 0.8, "times": [0.0], "dt": None}
    with pytest.raises(kerrnit.BadInputError, match="inside the table up to t") as refusal:
        kerrnit.waveform(**run, t_end=-1e9)
    t_end = float(str(refusal.value).split()[-2])
    kerrnit.waveform(**run, t_end=t_end)
    with pytest.raises(kerrnit.BadInputError):
        kerrnit.waveform(**run, t_end=1.02 * t_end)


@pytest.mark.parametrize(
    ("mode", "is_weak"), [((2, 2), False), ((3, -2), False), ((4, 1), True), ((8, 1), True)]
)
def test_a_mode_that_the_tables_error_swamps_warns_or_by_default_is_solved(mode, is_weak):
    run = RUN | {"p0": 8, "e0": 0.4, "mass_ratio": 0, "t_end": 600.0, "modes": [mode]}
    with warnings.catch_warnings(record=True, action="always") as caught:
        wave = kerrnit.waveform(**run, amplitudes="relativistic")
    exact, default = kerrnit.waveform(**run, amplitudes="exact"), kerrnit.waveform(**run)
    assert default.amplitudes == ("exact" if is_weak else "relativistic")
    assert rms_error(default, exact) < 5e-3
    error = rms_error(wave, exact)
    assert len(caught) == is_weak
    stated = re.search(r"err by (\S+)%", str(caught[0].message))[1] if is_weak else 0.5
    assert 100 * error < 1.01 * float(stated)


def test_a_mode_that_is_too_weak_for_the_solver_warns():
    run = RUN | {"p0": 20, "e0": 0.1, "mass_ratio": 0, "t_end": 10.0, "modes": [(20, 2)]}
    with warnings.catch_warnings(record=True, action="always") as caught:
        kerrnit.waveform(**run)
    assert "too weak for the solver" in str(caught[-1].message)


def test_single_modes_against_the_solvers_amplitudes():
    modes = [(2, 2, 0, 1), (3, 2, 0, 1), (3, -3, 0, -2), (2, 0, 0, -1), (2, 0, 0, 2)]
    source = (1e6, 1e-6, RUN["a"], 8.0, 0.4, 1, 1, 0.8, 2.1, 1.2, 0.5, 0.3, 0, 1.7)
    options = {"frame": "source", "mode_selection": modes, "include_minus_mkn": False}
    h = kerrnit.EMRIWaveform(**options)(*source, T=1e-3, dt=20.0)
    t, orbit = np.arange(len(h)) * 20 / 4.9254909476, kerrnit.geodesic(RUN["a"], 8.0, 0.4)
    theta = np.arccos(-np.cos(0.8) * np.cos(1.2) - np.sin(0.8) * np.sin(1.2) * np.cos(1.6))
    solved, expected = kerrnit.amplitudes(RUN["a"], 8.0, 0.4, tolerance=1e-6), 0
    for ell, m, _, n in modes:
        own = max((m, n), (-m, -n))
        (A,) = solved.A[(solved.l == ell) & (solved.m == own[0]) & (solved.n == own[1])]
        A = A if own == (m, n) else (-1) ** ell * A.conjugate()
        phase = m * (0.3 + orbit.omega_phi * t + np.pi / 2) + n * (1.7 + orbit.omega_r * t)
        expected += A * harmonic(ell, m, theta) * np.exp(-1j * phase)
    assert np.linalg.norm(h - expected) < 1e-3 * np.linalg.norm(expected)


def test_the_aliasing_warning_speaks_in_seconds_to_a_caller_who_gave_them():
    generate = kerrnit.EMRIWaveform()
    with pytest.warns(kerrnit.KerrnitWarning, match="dt = 300 s") as caught:
        generate(*SOURCE, T=0.01, dt=300.0)
    message = str(caught[0].message)
    assert not re.search(r"\bM\b", message)
    with warnings.catch_warnings(action="error"):
        generate(*SOURCE, T=0.01, dt=float(re.search(r"need dt <= (\S+) s", message)[1]))
