"""The default SNR over all masses and durations, against whole time series. No constant was tuned
on these sources."""

import numpy as np
import pytest

from kerrnit import lisa
from tests.lisa import population

pytestmark = pytest.mark.filterwarnings("ignore:f_min", "ignore:the run goes where")


def test_the_snr_of_a_seeded_population():
    errors = []
    for case in population.population(2, 150, most_samples=2e7):
        expected = np.linalg.norm(population.signal(case))
        errors.append(lisa.snr(*case.source, T=case.T) / expected - 1)
    print(f"\nthe SNR errs by {np.std(errors):.1e} rms, and {np.abs(errors).max():.1e}", end=" ")
    assert np.abs(errors).max() < 0.01
