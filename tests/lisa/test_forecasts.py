"""The SNR and the Fisher matrix, against whole waveforms."""

import warnings

import numpy as np
import pytest

import kerrnit
from kerrnit import lisa
from tests.lisa import derivatives, reference
from tests.lisa.derivatives import PRIORS
from tests.lisa.population import Case
from tests.lisa.reference import whitened, years

T, DT = years(12), 10.0


@pytest.mark.parametrize(("days", "changes"), [(9, {}), (100, {"x0": -1, "e0": 0.7, "m1": 2e6})])
def test_the_snr_against_one_long_fft(days, changes):
    source = reference.plunging(days, **changes)
    for generation in (1, 2):
        signal = lisa.TDI(T, 5.0, accuracy="tight", generation=generation)(*source)
        expected = np.linalg.norm(whitened(signal, 5.0, generation))
        assert lisa.snr(*source, T=T, generation=generation) == pytest.approx(expected, rel=2e-4)


def test_a_batch_broadcasts_and_survives_a_bad_source():
    m1, e0 = np.array([[8e5], [2e6]]), np.array([0.1, -0.1, 0.4])
    with pytest.warns(kerrnit.KerrnitWarning, match=r"(?s)2 of 6 sources failed.*\[0, 1\]: e"):
        found = lisa.snr(*reference.source(m1=m1, e0=e0), T=T, threads=2)
    expected = [
        [lisa.snr(*reference.source(m1=m, e0=e), T=T) if e > 0 else np.nan for e in e0]
        for m in m1[:, 0]
    ]
    assert np.array_equal(found, expected, equal_nan=True)


def assert_errors_are_right(case, **options):
    fisher = lisa.fisher(*case.source, T=case.T, **options)
    expected, doubt = derivatives.errors_of(case, fisher)
    assert doubt < 0.1 and fisher.errors == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("days", "life", "dt", "changes"),
    [
        (1.5, 1.2, 10, {"m2": 30, "e0": 0.1, "a": 0.5, "chi2": 0.2}),
        (3, 2.5, 50, {"m1": 2e7, "m2": 200, "e0": 0.1}),  # the fade is shorter than an orbit
        (1, 30, 20, {"m1": 3e6, "m2": 30, "a": 0.3, "e0": 0.2, "x0": -1}),  # 30 orbits
    ],
)
def test_errors_against_whole_time_series(days, life, dt, changes):
    source = reference.at_snr(100, reference.plunging(life, **changes), years(days))
    assert_errors_are_right(Case(source, years(days), dt))


def test_a_slow_beat_changes_the_matrix():
    """Omega_phi stays near 2 Omega_r. Without the cross terms, this would be several % off."""
    source = reference.at_snr(100, reference.source(x0=-1, p0=11.41, m2=1, Phi_phi0=2.0), T)
    assert_errors_are_right(Case(source, T, 20.0), parameters=["Phi_r0"])


def test_bounded_parameters_have_the_variance_of_their_range():
    source = reference.source(a=0.5, p0=10, e0=0.3)
    usual, moved = (
        lisa.fisher(*source[:3], p0, *source[4:], foreground=False) for p0 in (10, 10 + 1e-7)
    )
    assert usual.errors[0] == pytest.approx(2500, rel=0.05)
    assert usual.errors[-1] == pytest.approx(3**-0.5, rel=1e-3)
    assert moved.errors == pytest.approx(usual.errors, rel=1e-3)
    assert usual.priors == pytest.approx([PRIORS.get(name, np.inf) for name in usual.parameters])


def test_the_band_follows_a_light_source():
    source = reference.source(m1=2e5, a=0.98, p0=15.8, e0=0.2)
    fisher = lisa.fisher(*source, foreground=False, priors={"chi2": None})
    assert fisher.errors[2] == pytest.approx(2.67e-5, rel=0.05)


@pytest.mark.parametrize(("days", "changes"), [(365, {"a": 0.5, "p0": 10}), (2, {"e0": 0})])
def test_without_priors_no_error_is_rounding(days, changes):
    warnings.filterwarnings("ignore", "the data cannot tell")
    source = np.array(reference.source(**changes))
    usual, moved = (
        lisa.fisher(*one, T=years(days), priors=dict.fromkeys(PRIORS)).errors
        for one in (source, source + 1e-7 * np.equal(reference.NAMES, "p0"))
    )
    assert np.isfinite(usual).any() and moved == pytest.approx(usual, rel=0.01)


def test_chosen_parameters_priors_and_logarithms():
    source, names = reference.source(dist=2.0), ["ln_dist", "Phi_phi0", "ln_m1"]
    fisher = lisa.fisher(*source, T=T, parameters=names, priors={"dist": 0.2, "Phi_phi0": None})
    assert fisher.matrix[0, 0] == pytest.approx(lisa.snr(*source, T=T) ** 2, rel=1e-3)
    assert fisher.priors == pytest.approx([0.1, np.inf, np.inf])
    both = fisher.matrix + np.diag(fisher.priors**-2)
    assert fisher.covariance @ both == pytest.approx(np.eye(3), abs=1e-6)
    assert fisher.distance(fisher.axes.T)[1:] == pytest.approx(1, abs=1e-3)
    whole = lisa.fisher(*source, T=T, parameters=["m1"], priors={"ln_m1": 0.5})
    assert fisher.matrix[2, 2] == pytest.approx(whole.matrix[0, 0] * source[0] ** 2, rel=1e-4)
    assert whole.priors == pytest.approx([5e5])


@pytest.mark.parametrize("edge", [{"chi2": 1}, {"a": 0.99}])
def test_derivatives_at_an_edge_of_the_model(edge):
    (name, value), names = *edge.items(), ["a", "chi2", "e0"]
    at, inside = (
        lisa.fisher(*reference.source(**{name: one}), T=T, parameters=names)
        for one in (value, value - 2e-4)
    )
    assert np.diag(at) == pytest.approx(np.diag(inside), rel=0.01)


@pytest.mark.parametrize("x0", [1, -1])
def test_a_source_seen_along_its_spin(x0):
    """Tilted, it has the same errors if its phase is free to make up for the polarisation angle."""
    along, tilted = (
        reference.source(x0=x0, p0=12, qK=qK, phiK=2.1, dist=0.1) for qK in (0.8, 0.81)
    )
    expected = lisa.fisher(*tilted, T=0.3, priors={"Phi_phi0": None})
    found = lisa.fisher(*along, T=0.3)
    others = np.not_equal(found.parameters, "Phi_phi0")
    assert found.errors[others] == pytest.approx(expected.errors[others], rel=0.03)


def test_a_parameter_without_effect():
    circular = {"T": T, "parameters": ["Phi_r0", "m1"]}
    usual = lisa.fisher(*reference.source(e0=0), **circular)
    with pytest.warns(kerrnit.KerrnitWarning, match="cannot tell Phi_r0:"):
        free = lisa.fisher(*reference.source(e0=0), **circular, priors={"Phi_r0": None})
    assert usual.errors[0] == pytest.approx(PRIORS["Phi_r0"])
    assert free.errors == pytest.approx([np.inf, usual.errors[1]])


def test_an_abrupt_end_and_a_few_orbits_have_a_fisher_matrix():
    source, names = reference.plunging(0.5, m2=100, e0=0.2), ["m1", "p0", "Phi_r0"]
    abrupt, shortest = (lisa.fisher(*source, T=T, parameters=names, fade=one) for one in (0, 100))
    assert np.array_equal(abrupt.errors, shortest.errors)
    assert_errors_are_right(Case(reference.source(dist=0.01), years(0.1), 5.0), parameters=names)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parameters": ["m1", "ln_m1"]}, "listed twice"),
        ({"priors": {"chi2": 0}}, "prior of chi2, 0, is out of range"),
        ({"priors": {"chi2": np.nan}}, "prior of chi2"),
        ({"priors": {"spin": 1}}, "spin"),
        ({"priors": {"m1": 1, "ln_m1": 1}}, "both m1 and its logarithm"),
        ({"priors": {"a": 1}, "parameters": ["m1"]}, "not among the free"),
    ],
)
def test_what_has_no_fisher_matrix(options, cause):
    with pytest.raises(kerrnit.BadInputError, match=cause):
        lisa.fisher(*reference.source(), T=T, **options)
