"""Fisher errors, against differences of whole time series."""

import numpy as np
import pytest

from kerrnit import lisa
from tests.lisa import derivatives, reference
from tests.lisa.population import Case, population
from tests.validation.lisa_sources import CASES, case

pytestmark = pytest.mark.filterwarnings("ignore::kerrnit.KerrnitWarning")

SEED, SNRS = 7, (30, 100, 300)


def worst_error(one):
    fisher = lisa.fisher(*one.source, T=one.T)
    expected, doubt = derivatives.errors_of(one, fisher)
    errors = fisher.errors / expected - 1
    worst = np.abs(errors).argmax()
    print(f"\nm1 = {one.source[0]:.1e}, {one.T * 365.25:.0f} days: {errors[worst]:+.1e}", end=" ")
    print(f"in {fisher.parameters[worst]}, with differences good to {doubt:.2f} sigma", end=" ")
    return abs(errors[worst])


def seeded(number, count, most_samples):
    one = population(SEED, count, most_samples=most_samples)[number]
    return one._replace(source=reference.at_snr(SNRS[number % 3], one.source, one.T))


@pytest.mark.parametrize("number", range(60))
def test_seeded_sources(number):
    assert worst_error(seeded(number, number + 1, 8e6)) < 0.05


@pytest.mark.parametrize("name", CASES)
def test_typical_sources(name):
    source, T, dt = case(name)
    assert worst_error(Case(source, T, dt / 2)) < 0.01


@pytest.mark.parametrize("priors", [{}, dict.fromkeys(derivatives.PRIORS)], ids=["priors", "none"])
def test_no_error_is_rounding(priors):
    """With the usual priors none is infinite either."""
    for number, one in enumerate(population(SEED, 200)):
        source = np.array(reference.at_snr(SNRS[number % 3], one.source, one.T))
        usual, moved = (
            lisa.fisher(*at, T=one.T, priors=priors).errors
            for at in (source, source + 1e-7 * np.equal(reference.NAMES, "p0"))
        )
        known = np.isfinite(usual * moved)
        assert (priors or known.all()) and moved[known] == pytest.approx(usual[known], rel=0.02)
