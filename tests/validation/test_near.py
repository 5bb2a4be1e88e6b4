"""The bound on the error near a reference, against whole time series. It was tuned on the seeds 1
to 6."""

import numpy as np
import pytest

from tests.lisa import near_trials, reference
from tests.lisa.near_trials import Trial, allowance
from tests.lisa.population import Case
from tests.validation.lisa_sources import CASES, case

pytestmark = pytest.mark.filterwarnings("ignore::kerrnit.KerrnitWarning")


def check(calls):
    quick = [call for call in calls if call.is_near]
    bounded = max(abs(call.error) / call.bound for call in quick)
    allowed = max(abs(call.error) / allowance(call.distance) for call in quick)
    print(f"\n{len(quick)} of {len(calls)} calls were quick, and erred by up to", end=" ")
    print(f"{bounded:.2f} of their bound and {allowed:.2f} of their allowance", end=" ")
    assert bounded <= 1 and allowed <= 1


@pytest.mark.parametrize("seed", [7, 8])
def test_seeded_references_of_every_kind(seed):
    """About 5,000 calls for each seed. An eccentric source's time series costs far more."""
    trials = near_trials.trials(seed, 72, most_samples=1e5)
    check([call for one in trials for call in one.calls(5 if one.source[4] > 0.45 else 110)])


@pytest.mark.parametrize("name", CASES)
def test_most_of_a_typical_posterior_is_near(name):
    source, T, dt = case(name)
    trial = Trial(Case(source, T, dt), "generic", 100, True, np.random.default_rng(2))
    draws = [trial.call(one) for one in reference.posterior_draws(trial.quiet, source, T, 12)]
    check([*draws, *trial.calls(8)])
    print(f"({np.mean([call.is_near for call in draws]):.0%} of the draws)", end=" ")
    assert np.mean([call.is_near for call in draws]) > 0.5
