"""Fisher errors, against differences of whole time series."""

import numpy as np
import pytest

from kerrnit import lisa
from tests.lisa import derivatives, reference
from tests.lisa.population import population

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


# The second seed's are light or long, and cost the most.
@pytest.mark.parametrize(
    ("seed", "most_samples", "number"),
    [(SEED, 4e5, one) for one in range(30)] + [(2, 8e6, one) for one in (6, 7, 32, 35, 37, 39)],
)
def test_seeded_sources(seed, most_samples, number):
    one = population(seed, number + 1, most_samples=most_samples)[number]
    source = reference.at_snr(SNRS[number % 3], one.source, one.T)
    assert worst_error(one._replace(source=source)) < 0.05


@pytest.mark.parametrize("priors", [{}, dict.fromkeys(derivatives.PRIORS)], ids=["priors", "none"])
def test_no_error_is_rounding(priors):
    """With the usual priors none is infinite either."""
    for number, one in enumerate(population(SEED, 60)):
        source = np.array(reference.at_snr(SNRS[number % 3], one.source, one.T))
        usual, moved = (
            lisa.fisher(*at, T=one.T, priors=priors).errors
            for at in (source, source + 1e-7 * np.equal(reference.NAMES, "p0"))
        )
        known = np.isfinite(usual * moved)
        assert (priors or known.all()) and moved[known] == pytest.approx(usual[known], rel=0.02)
