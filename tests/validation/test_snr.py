"""The default SNR over all masses and durations, against whole time series. No constant was tuned
on these sources."""

import numpy as np
import pytest

from kerrnit import lisa
from tests.lisa import population, reference

pytestmark = pytest.mark.filterwarnings(
    "ignore:f_min", "ignore:the run goes where", "ignore:dt = 0.5 s"
)


def test_the_snr_of_a_seeded_population():
    errors = []
    for case in population.population(2, 150, most_samples=2e7):
        expected = np.linalg.norm(population.signal(case))
        errors.append(lisa.snr(*case.source, T=case.T) / expected - 1)
    print(f"\nthe SNR errs by {np.std(errors):.1e} rms, and {np.abs(errors).max():.1e}", end=" ")
    assert np.abs(errors).max() < 0.01


@pytest.mark.parametrize(("m2", "a", "e0"), [(1, 0.98, 0.0), (1, 0.98, 0.6), (10, 0.9, 0.3)])
def test_the_lightest_sources_against_a_band_of_5_hz(m2, a, e0, monkeypatch):
    source, T = reference.plunging(1, m1=1e4, m2=m2, a=a, e0=e0), reference.years(1)
    whitening = reference.whitening
    monkeypatch.setattr(
        reference, "whitening", lambda f, generation, _: whitening(f, generation, 5)
    )
    expected = np.linalg.norm(population.signal(population.Case(source, T, 0.1)))
    assert lisa.snr(*source, T=T) == pytest.approx(expected, rel=0.01)
