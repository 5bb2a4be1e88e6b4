"""The likelihood, against whole time series and one long FFT of each."""

import numpy as np
import pytest

from kerrnit import lisa
from tests.lisa.reference import log_likelihood, posterior_steps, whitened
from tests.validation.lisa_sources import CASES, case

pytestmark = [
    pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning"),
    pytest.mark.parametrize("name", CASES),
]


def test_the_likelihood_in_blocks(name):
    """At an SNR of 100."""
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


@pytest.mark.parametrize("snr", [128, 300, 440, 1500])
def test_loud_data(name, snr):
    """Each SNR is about the highest for its way of summing. The expected values take no voices."""
    source, T, dt = case(name)
    source = (*source[:6], source[6] * 100 / snr, *source[7:])
    tdi = lisa.TDI(T, dt, accuracy="tight")
    signal = tdi(*source)

    def error(noise):
        likelihood = lisa.Likelihood(signal + noise, dt)
        return likelihood(*source) - (likelihood.d_d - lisa.Likelihood(noise, dt).d_d) / 2

    quiet = error(0 * signal)
    scatter = np.sqrt(np.mean([error(tdi.noise(seed)) ** 2 for seed in range(3)]))
    print(f"\n{name} at {snr}: {quiet:.3f} without noise, and {scatter:.3f} in noise", end=" ")
    assert abs(quiet) < 0.1 and scatter < 0.1
