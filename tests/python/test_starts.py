"""Starts from the plunge, and from given phases."""

import numpy as np
import pytest

import kerrnit
from kerrnit import BadInputError, KerrnitWarning

pytestmark = pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning", "ignore:the run stopped")
START = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-3}


@pytest.mark.parametrize(
    ("options", "stop"),
    [
        ({"mass_ratio": 1e-5}, "separatrix"),
        ({"mass_ratio": 1e-5, "method": "adiabatic"}, "separatrix"),
        ({"mass_ratio": 1e-5, "p_end": 4.0}, "p_end"),
        ({"mass_ratio": 1e-5, "p_end": 2.0}, "separatrix"),
        ({"mass_ratio": 1e-2}, "breakdown"),
        ({"mass_ratio": 1e-2, "breakdown": 0.2}, "breakdown"),
        ({"mass_ratio": 1e-2, "p_end": 4.0}, "p_end"),
        ({"mass_ratio": 1e-5, "flux_factor": (0.5, 2), "conservative_scale": 2}, "separatrix"),
    ],
)
@pytest.mark.parametrize("e_final", [0, 0.1])
def test_the_start_that_was_found_ends_as_asked(tables, options, stop, e_final):
    duration = 40 / options["mass_ratio"]
    found = tables.inspiral(e_final=e_final, duration=duration, **options)
    again = tables.inspiral(p0=found.p0, e0=found.e0, tolerance=1e-12, **options)
    assert (found.stop, again.stop) == (stop, stop)
    assert (again.t[-1], again.e[-1]) == pytest.approx((duration, e_final), rel=1e-8, abs=0)


def test_a_plunge_from_osculating_elements(tables):
    run = {"mass_ratio": 1e-4, "initial": "osculating", "qr0": 1.0}
    found = tables.inspiral(e_final=0.1, duration=4e5, **run)
    again = tables.inspiral(p0=found.p0, e0=found.e0, **run)
    assert abs(found.p0 - found.p[0]) > 1e-6
    assert (again.t[-1], again.e[-1]) == pytest.approx((4e5, 0.1), rel=1e-8)


def test_a_plunge_that_starts_past_the_table_gives_the_longest_that_does_not(tables):
    run = {"e_final": 0.3, "mass_ratio": 1e-5}
    with pytest.raises(BadInputError, match="too long") as refusal:
        tables.inspiral(**run, duration=1e8)
    longest = float(str(refusal.value).split("at most ")[1].split(",")[0])
    assert tables.inspiral(**run, duration=longest * (1 - 1e-7)).e0 == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"e_final": 0.6, "duration": 1e5}, "need 0 <= e_final <= 0.5"),
        ({"e_final": 0.1}, "in one way"),
        ({"e_final": 0.0, "e0": 0.2, "duration": 1e5}, "in one way"),
        ({"e_final": 0.1, "p0": 7}, "in one way"),
        ({"e_final": 0.1, "duration": 1e5, "t_end": -1}, "forward"),
        ({"e_final": 0.1, "duration": 1e5, "p_end": 1e3}, "p_end"),
        ({"p0": 7, "e0": 0.1, "Phi_r0": 1, "qr0": 0}, "not both"),
        ({"p0": 7, "e0": 0.1, "Phi_phi0": np.inf}, "an angle"),
        ({"p0": 7, "e0": 0.1, "a": 0}, "is for a = 0.9"),
    ],
)
def test_starts_that_are_refused(tables, options, words):
    with pytest.raises(BadInputError, match=words):
        tables.inspiral(**{"mass_ratio": 1e-5} | options)


def test_no_run_gives_a_negative_frequency(tables):
    e0 = np.linspace(0, 0.49, 8)[:, None]
    p0 = kerrnit.separatrix(0.9, e0) * (1 + np.geomspace(0.0041, 0.3, 30))
    ends = tables.batch(p0, e0, np.array([1e-3, 1e-2, 0.1])[:, None, None])
    assert np.min([ends.omega_r, ends.omega_phi]) > 0
    with pytest.warns(KerrnitWarning, match="the geodesic's"):
        run = tables.inspiral(p0=2.86, e0=0.49, mass_ratio=1e-2)
    assert (run.stop, run.t[-1]) == ("breakdown", 0)
    omega_r = kerrnit.geodesic(0.9, 2.86, 0.49).omega_r
    assert (run.omega_r0, run.omega_r[0]) == pytest.approx((omega_r, omega_r))


@pytest.mark.parametrize(
    ("force", "options"),
    [
        (None, {}),
        (None, {"method": "adiabatic"}),
        ("gsf", {}),
        ("gsf", {"x0": -1, "p0": 12}),
        ("analytic", {"x0": 0.5, "qz0": 0.7}),
    ],
)
def test_first_phases_are_those_of_the_same_start_by_angles(tables, force, options):
    source, run = kerrnit.Force(force, 0.9) if force else tables, START | options
    by_angles = source.inspiral(**run, qr0=8.0, phi0=-2.0, t_end=500)
    phases = {"Phi_r0": by_angles.Phi_r[0], "Phi_phi0": by_angles.Phi_phi[0]}
    by_phases = source.inspiral(**run, **phases, t_end=500)
    assert abs(by_angles.Phi_r[0] - 8) > 0.1
    for name in ("Phi_r", "Phi_phi", "q_r"):
        ends = (getattr(one, name)[[0, -1]] for one in (by_phases, by_angles))
        assert next(ends) == pytest.approx(next(ends), abs=1e-9)
    assert by_phases.worldline(0.0).phi == pytest.approx(-2, abs=1e-3)


def test_first_phases_belong_to_the_elements_that_initial_names(tables):
    run, phases = START | {"initial": "osculating", "t_end": 500}, {"Phi_r0": 2, "Phi_phi0": 1}
    first = kerrnit.Force("gsf", 0.9).inspiral(**run, **phases).worldline(0.0)
    by_angles = tables.inspiral(**run, qr0=first.q_r, phi0=first.phi)
    by_phases = tables.inspiral(**run, **phases)
    assert by_phases.Phi_r == pytest.approx(by_angles.Phi_r, abs=1e-9)
    assert by_phases.Phi_phi == pytest.approx(by_angles.Phi_phi, abs=1e-9)


def test_a_batch_of_plunges_with_their_own_masses(tables):
    masses, years = np.array([5e5, 1e6, 2e6]), [["0.1yr"], ["0.3yr"]]
    ends = tables.batch(e_final=0.1, duration=years, mass=masses, mass_ratio=10 / masses)
    seconds = np.array([[0.1], [0.3]]) * 365.256363004 * 86400
    assert ends.t == pytest.approx(seconds / (masses * 4.925490949e-6), rel=1e-8)
    again = tables.batch(ends.p0, ends.e0, 10 / masses)
    assert again.e == pytest.approx(0.1, rel=1e-8)
    with pytest.warns(KerrnitWarning, match="1 of 2 runs have p0 and e0"):
        mixed = tables.batch([7, np.nan], 0.2, 1e-5, duration=1e6)
    assert mixed.p0[0] == 7 and mixed.t[0] > 2e6 and mixed.t[1] == pytest.approx(1e6)


SHORT = {"a": 0.9, "e0": 0.1, "mass_ratio": 1e-5, "mass": 1e6}


@pytest.mark.parametrize("call", [kerrnit.inspiral, kerrnit.waveform, kerrnit.voices])
@pytest.mark.parametrize("duration", [2, 2.0, "2"], ids=repr)
def test_a_bare_duration_under_one_orbit_is_refused(call, duration):
    with pytest.raises(kerrnit.BadInputError, match=r"under one orbit.*2yr"):
        call(**SHORT, duration=duration)


def test_a_short_duration_with_a_unit_is_meant():
    orbit = kerrnit.inspiral(**SHORT | {"mass": None}, duration="2M")
    assert orbit.t[-1] == pytest.approx(2, rel=1e-4) and orbit.at("1M").t == 1
    ends = kerrnit.batch(**SHORT, duration=[2, "2", "2M", "10s", 1e4])
    assert list(ends.errors) == [(0,), (1,)] and "under one orbit" in ends.errors[0,]
    np.testing.assert_allclose(ends.t[2:], [2, 10 / 4.925491, 1e4], rtol=1e-4)
    assert kerrnit.batch(**SHORT, duration=2).stop == "error"
    assert kerrnit.batch(**SHORT, duration="2M").stop == "separatrix"
