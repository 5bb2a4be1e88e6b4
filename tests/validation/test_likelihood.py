"""The likelihood at an SNR of 100, against whole time series and one long FFT of each."""

import numpy as np
import pytest

from kerrnit import lisa
from tests.lisa.population import whitened
from tests.lisa.reference import log_likelihood, posterior_steps
from tests.validation.lisa_sources import CASES, case

pytestmark = [
    pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning"),
    pytest.mark.parametrize("name", CASES),
]


def test_the_likelihood_in_blocks(name):
    source, T, dt = case(name)
    tdi = lisa.TDI(T, dt, accuracy="tight")
    signal = tdi(*source)
    sources = [source, *(source + posterior_steps(source, T, 2))]
    templates = [whitened(tdi(*one), dt) for one in sources]

    def errors(data):
        likelihood, d = lisa.Likelihood(data, dt), whitened(data, dt)
        pairs = zip(sources, templates, strict=True)
        return [likelihood(*one) - log_likelihood(d, h) for one, h in pairs]

    quiet = np.abs(errors(signal)).max()
    scatter = np.sqrt(np.mean([np.square(errors(signal + tdi.noise(seed))) for seed in range(8)]))
    print(f"\n{name}: {quiet:.3f} without noise, and {scatter:.3f} in noise", end=" ")
    assert quiet < 0.03 and scatter < 0.15
