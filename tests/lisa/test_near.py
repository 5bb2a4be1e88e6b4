"""The likelihood near a reference, against whole time series."""

import warnings

import numpy as np
import pytest

from kerrnit import KerrnitWarning, lisa
from tests.lisa import reference
from tests.lisa.near_trials import KINDS, Trial, allowance
from tests.lisa.population import Case
from tests.lisa.reference import NAMES, years

CASE = Case(reference.plunging(5, m2=30, a=0.7, e0=0.2, chi2=0.3), years(6), 10.0)


def moved(source, **changes):
    return np.array([*(dict(zip(NAMES, source, strict=True)) | changes).values()])


def assert_bounded(calls):
    for call in calls:
        assert not call.is_near or abs(call.error) <= call.bound <= 1.01 * allowance(call.distance)


@pytest.fixture(scope="module")
def plunge():
    return Trial(CASE, "generic", 100, True, np.random.default_rng(1))


def test_most_of_the_posterior_is_near(plunge):
    draws = reference.posterior_draws(plunge.quiet, plunge.source, CASE.T, 8)
    calls = [plunge.call(one) for one in draws]
    assert_bounded(calls)
    assert sum(call.is_near for call in calls) >= 6


def test_the_estimate_is_a_bound_for_every_kind_of_reference():
    warnings.filterwarnings("ignore", "the data cannot tell")  # the masses, from one voice
    case = Case(reference.source(m1=2e6, m2=30, p0=6, e0=0.15), years(4), 20.0)
    calls = []
    for number, kind in enumerate(sorted(KINDS.keys() - {"most eccentric"})):
        trial = Trial(case, kind, 30 * 1.5**number, number % 3 > 0, np.random.default_rng(number))
        calls += trial.calls(5)
    assert_bounded(calls)
    assert sum(call.is_near for call in calls) >= 12


@pytest.mark.parametrize(
    ("kind", "name", "steps"),
    [("along the spin", "qK", (0.01, 0.05, 0.15)), ("circular", "e0", (1e-5, 5e-4, 5e-3))],
)
def test_voices_that_vanish_at_the_reference(kind, name, steps):
    case = CASE._replace(source=reference.source())
    trial = Trial(case, kind, 300, True, np.random.default_rng(2))
    calls = [trial.call(trial.source + step * np.equal(NAMES, name)) for step in steps]
    assert_bounded(calls)
    assert calls[0].is_near and calls[1].is_near


@pytest.mark.parametrize("Phi_phi0", [0.3, 2.0, 3.5])
def test_distances_in_a_slow_beat(Phi_phi0):
    """Omega_phi stays near 2 Omega_r. Without the cross terms, these would be several % off."""
    case = Case(reference.source(x0=-1, p0=11.41, m2=1, Phi_phi0=Phi_phi0), years(12), 20.0)
    trial = Trial(case, "generic", 100, False, np.random.default_rng(2))
    call = trial.call(moved(trial.source, Phi_r0=1.106))
    assert call.is_near and abs(call.error) < 3e-3 * call.distance**2 / 2


def test_a_light_source_crosses_a_notch_on_unequal_arms():
    t = np.arange(4) * 86400.0
    options = {"orbits": (t, reference.flexing_arms(t) * reference.LIGHT_SPEED), "generation": 1}
    source = reference.at_snr(100, reference.plunging(0.9, m1=2e5, e0=0.1), years(1))
    signal = lisa.TDI(years(1), 2.0, **options)(*source)
    likelihood, other = lisa.Likelihood(signal, 2.0, **options), moved(source, Phi_phi0=0.32)
    found = likelihood.near(*source).evaluate(*other)
    assert found.is_near and abs(found.log_likelihood - likelihood(*other)) < found.near_error


@pytest.mark.parametrize("change", [{"m2": 31}, {"qS": 2.0}, {"x0": -1, "p0": 10.0}, {"e0": 0.21}])
def test_far_from_the_reference_it_falls_back(plunge, change):
    source = moved(plunge.source, **change)
    found = plunge.near.evaluate(*source)
    assert not found.is_near and found.log_likelihood == plunge.likelihood(*source)


def test_a_faint_reference_tells_nothing_of_a_loud_source():
    loud = reference.source(m1=3e6, m2=1, e0=0.1, dist=0.01)
    likelihood = lisa.Likelihood(lisa.TDI(years(2), 20.0)(*loud), 20.0)
    assert not likelihood.near(*moved(loud, m1=1e8)).evaluate(*loud).is_near


def test_a_window_without_ramps():
    source = reference.at_snr(100, reference.source(m1=3e6, e0=0.1), years(3))
    signal = lisa.TDI(years(3), 20.0)(*source)
    likelihood, other = lisa.Likelihood(signal, 20.0, ramp=0), moved(source, Phi_phi0=0.31)
    found = likelihood.near(*source).evaluate(*other)
    assert abs(found.log_likelihood - likelihood(*other)) <= min(found.near_error, 0.07)


def test_a_source_by_keywords(plunge):
    named = dict(zip(NAMES, plunge.source, strict=True))
    assert plunge.likelihood.near(**named)(**named) == plunge.near(*plunge.source)


def test_data_of_the_other_sign_get_a_warning(plunge):
    with pytest.warns(KerrnitWarning, match="need sign=-1"):
        lisa.Likelihood(-plunge.signal, plunge.case.dt).near(*plunge.source)
