"""Runs on the shipped gauge-invariant tables."""

import collections
import pickle
import warnings

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import kerrnit
from kerrnit import BadInputError, KerrnitWarning
from tests import programs

pytestmark = pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning")
START = {"a": 0.7, "p0": 8.0, "e0": 0.6, "mass_ratio": 1e-5}


@pytest.mark.parametrize("choice", [{"a": 0.7, "chi2": 0.8}, {"a": 0.95, "pn_order": 3.5}])
def test_a_run_against_another_integrator(choice):
    def rates(_, y, eps=1e-4):
        c = kerrnit.coefficients(p=y[0], e=y[1], **choice)
        drift = eps * (c.F1_p + eps * c.F2_p), eps * (c.F1_e + eps * c.F2_e)
        turning = c.upsilon_r + eps * c.f1_r, c.upsilon_phi + eps * c.s1_phi
        return np.array([*drift, *turning]) / (c.upsilon_t + eps * c.s1_t)

    ours = kerrnit.inspiral(**choice, p0=8, e0=0.6, mass_ratio=1e-4, p_end=4.5)
    theirs = solve_ivp(rates, (0, ours.t[-1]), [8, 0.6, 0, 0], "DOP853", rtol=1e-12, atol=1e-12)
    assert (ours.Phi_r[-1], ours.Phi_phi[-1]) == pytest.approx(theirs.y[2:, -1], abs=1e-4)
    plain = kerrnit.inspiral(a=choice["a"], p0=8, e0=0.6, mass_ratio=1e-4, t_end=ours.t[-1])
    assert abs(plain.Phi_phi[-1] - ours.Phi_phi[-1]) > 0.1


def test_the_program_gives_the_same_run():
    options = START | {"chi2": -0.4, "pn_order": 3, "Phi_r0": 1, "flux_factor": "1e-3,4"}
    ours, printed = kerrnit.inspiral(**options), programs.kerrnit("inspiral", **options)
    assert list(ours.Phi_phi) == list(printed.Phi_phi) and ours.a == 0.7


def test_an_adiabatic_run_is_that_of_the_self_forces_tables(tables):
    run = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5, "method": "adiabatic", "p_end": 3}
    ours, theirs = kerrnit.inspiral(a=0.9, **run), kerrnit.inspiral(tables=tables, **run)
    assert ours.Phi_phi[-1] == pytest.approx(theirs.Phi_phi[-1], rel=1e-7)


def test_each_row_of_a_batch_has_its_own_spins():
    a, chi2 = np.array([[-0.99], [0.0], [0.99]]), [-1, 0.5]
    ends = kerrnit.batch(a=a, chi2=chi2, p0=13, e0=0.3, mass_ratio=1e-5, threads=2)
    for i, j in np.ndindex(3, 2):
        alone = kerrnit.inspiral(a=a[i, 0], chi2=chi2[j], p0=13, e0=0.3, mass_ratio=1e-5)
        assert ends.Phi_phi[i, j] == alone.Phi_phi[-1]
    ends = kerrnit.batch(a=[0.5, 0.995], p0=13, e0=0.3, mass_ratio=1e-5)
    assert list(ends.stop) == ["separatrix", "error"] and "<= 0.99" in ends.errors[(1,)]


def test_most_of_a_population_runs():
    uniform, count = np.random.default_rng(1).uniform, 2000
    mass, e_final = 10 ** uniform(5.5, 6.5, count), uniform(0, 0.2, count)
    duration = uniform(2, 4, count) * kerrnit.time_in_m("1yr", mass)
    sources = {"a": uniform(0.5, 0.98, count), "mass_ratio": 10 / mass}
    with pytest.warns(KerrnitWarning, match="only continued"):
        ends = kerrnit.batch(**sources, e_final=e_final, duration=duration)
        ran = ends.stop != "error"
        again = kerrnit.batch(**sources, p0=ends.p0, e0=ends.e0)
    print(collections.Counter(ends.stop.tolist()), f"{ends.continued.mean():.1%} are continued")
    print(f"durations to {abs(again.t / duration - 1)[ran].max():.0e}")
    assert ran.mean() >= 0.8
    assert all("e0 = 0.99, on the table's edge" in cause for cause in ends.errors.values())
    assert again.t[ran] == pytest.approx(duration[ran], rel=1e-7)
    assert again.e[ran] == pytest.approx(e_final[ran], rel=1e-7)
    assert all(ends.continued[ran & (ends.e0 > 0.8)])


@pytest.mark.parametrize("end", [{}, {"breakdown": 0.05}, {"breakdown": "off"}, {"p_end": 9.0}])
def test_any_plunge_ends_as_asked_or_is_refused(end):
    uniform, count = np.random.default_rng(0).uniform, 1000
    eps, e_final = 10 ** uniform(-7, -1, count), 0.8 * uniform(0, 1, count) ** 3
    sources = {"a": uniform(-0.99, 0.99, count), "chi2": uniform(-1, 1, count), "mass_ratio": eps}
    duration = 10 ** uniform(-2, 3, count) / eps
    in_m = [f"{time!r}M" for time in duration.tolist()]  # some are under one orbit
    with warnings.catch_warnings(action="ignore"):
        ends = kerrnit.batch(**sources, **end, e_final=e_final, duration=in_m)
    ran = ends.stop != "error"
    assert ran.mean() > 0.7 and all("e_final" in cause for cause in ends.errors.values())
    assert ends.t[ran] == pytest.approx(duration[ran], rel=1e-6, abs=1e-4)  # p0 has 16 digits
    assert ends.e[ran] == pytest.approx(e_final[ran], abs=1e-6)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ({"p0": 12.0, "e0": 0.4}, {}),
        ({"p0": 12.0, "e0": 0.4}, {"p_end": 10.0}),
        ({"p0": 12.0, "e0": 0.4}, {"t_end": 4e6}),
        ({"e_final": 0.1, "duration": 6e6}, {}),
    ],
)
def test_the_solver_and_its_stops_keep_phases_smooth(start, end):
    uniform = np.random.default_rng(2).uniform
    centre = {"a": np.append(uniform(-0.5, 0.98, 15), 0), "mass_ratio": 1e-5}
    centre |= {name: value * uniform(0.95, 1.05, 16) for name, value in start.items()}
    for name, value in centre.items():
        steps = np.array([[1e-6], [1e-7], [1e-8]])
        steps = steps * (value if name in ("mass_ratio", "duration") else 1)
        up, down = (kerrnit.batch(**centre | {name: value + s}, **end) for s in (steps, -steps))
        slopes = (up.Phi_phi - down.Phi_phi) / steps
        print(name, f"{abs(slopes / slopes[0] - 1).max():.0e}")
        assert slopes[1:] == pytest.approx(slopes[[0, 0]], rel=1e-3), name


def test_frequencies_and_a_backward_run_lead_to_the_start():
    model = {"a": 0.7, "chi2": 0.5, "mass_ratio": 1e-5}
    for p0, e0 in [(8, 0.6), (12, 0.95), (5, 0)]:
        with warnings.catch_warnings(action="ignore"):
            run = kerrnit.inspiral(**model, p0=p0, e0=e0)
            matched = kerrnit.inspiral(**model, omega_r0=run.omega_r0, omega_phi0=run.omega_phi0)
            back = kerrnit.inspiral(**model, p0=run.p[-1], e0=run.e[-1], t_end=-run.t[-1])
        assert (matched.p0, matched.e0) == pytest.approx((p0, e0), abs=1e-7)
        assert (back.p[-1], back.e[-1]) == pytest.approx((p0, e0), rel=1e-7)


def test_without_a_mass_the_worldline_and_waves_are_the_geodesics():
    run = START | {"mass_ratio": 0, "qr0": 1.0, "t_end": 3e3}
    t, direct = np.linspace(0, 3e3, 50), run | {"force": "analytic", "tolerance": 1e-12}
    ours, theirs = kerrnit.inspiral(**run).worldline(t), kerrnit.inspiral(**direct).worldline(t)
    assert ours.r == pytest.approx(theirs.r, abs=1e-6)
    assert ours.phi == pytest.approx(theirs.phi, abs=1e-6)
    waves = [
        kerrnit.waveform(**one, dt=5, theta=1, amplitudes="quadrupole") for one in (run, direct)
    ]
    assert kerrnit.mismatch(*waves).mismatch_unshifted < 1e-10


def test_continued_terms_warn_once_wherever_they_are_met():
    for run in ({"p0": 12, "e0": 0.85}, {"p0": 12, "e0": 0.75, "t_end": -1e8}):
        with pytest.warns(KerrnitWarning, match="only continued") as caught:
            assert kerrnit.inspiral(**START | run).continued
        assert len(caught) == 1
    with pytest.warns(KerrnitWarning, match="at 1 of 2 orbits"):
        kerrnit.coefficients(0.7, 12, [0.5, 0.9])
    assert not kerrnit.inspiral(**START | {"p0": 12, "e0": 0.85}, method="adiabatic").continued


def test_the_corner_that_the_tables_leave_out():
    shipped, run = kerrnit.Tables.shipped(), {"a": 0.7, "mass_ratio": 1e-5, "method": "adiabatic"}
    edge = kerrnit.separatrix(0.7, 0.95) / shipped.corner_y**2
    with pytest.raises(BadInputError, match=f"need {edge:.10g} <= p"):
        kerrnit.inspiral(**run, p0=0.99 * edge, e0=0.95)
    with pytest.raises(BadInputError, match=r"e_final <= 0\.8"):
        kerrnit.inspiral(**run, e_final=0.9, duration=1e5)
    with pytest.warns(KerrnitWarning, match=r"past e = 0\.8"):
        stopped = kerrnit.inspiral(**run, p0=1.02 * edge, e0=0.95)
        timed = kerrnit.inspiral(**run, duration=stopped.t[-1], e0=0.95)
    y = np.sqrt(kerrnit.separatrix(0.7, stopped.e[-1]) / stopped.p[-1])
    assert stopped.stop == "domain" and y == pytest.approx(shipped.corner_y)
    assert timed.p0 == pytest.approx(1.02 * edge)


def test_no_step_passes_through_the_corners_tip():
    run = {"a": 0.3, "p0": 9, "mass_ratio": 1e-5, "method": "adiabatic"}
    e0 = np.linspace(0.8, 0.99, 400)
    loose, tight = (kerrnit.batch(**run, e0=e0, tolerance=one).stop for one in (1e-6, 1e-12))
    assert set(tight) == {"separatrix", "domain"} and list(loose) == list(tight)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"a": None}, "give the spin"),
        ({"a": -0.995}, "need -0.99 <= a <= 0.99"),
        ({"chi2": 1.1}, "need -1 <= chi2 <= 1"),
        ({"pn_order": 0}, "2.5, 3, 3.5 or 4"),
        ({"pn_order": 2}, "2.5, 3, 3.5 or 4"),
        ({"initial": "osculating"}, "invariant tables"),
        ({"conservative_scale": 0}, "invariant tables"),
        ({"part": "full"}, "invariant tables"),
        ({"method": "adiabatic", "chi2": 0.1}, "adiabatic run"),
        ({"method": "adiabatic", "pn_order": 4}, "adiabatic run"),
        ({"force": "analytic", "chi2": 0.1}, "a force"),
    ],
)
@pytest.mark.parametrize("call", [kerrnit.inspiral, kerrnit.batch, kerrnit.waveform])
def test_what_is_refused(call, options, words):
    with pytest.raises(BadInputError, match=words):
        call(**START | options)


def test_coefficients_broadcast_over_the_spins():
    a = np.array([[-0.5], [0.9]])
    found = kerrnit.coefficients(a, [12, 20], 0.3, chi2=0.2)
    assert found.upsilon_t == pytest.approx(kerrnit.geodesic(a, [12, 20], 0.3).upsilon_t, rel=1e-9)
    assert kerrnit.periapsis([0, 0.9], 10)[1] == programs.kerrnit("periapsis", a=0.9, r=10).rho[0]


def test_a_run_pickles_without_the_tables_path():
    run = kerrnit.inspiral(**START, chi2=0.3)
    saved = pickle.dumps(run)
    assert b"invariant.h5" not in saved
    assert pickle.loads(saved).at(1e6).Phi_phi == run.at(1e6).Phi_phi
