"""The likelihood, against whole time series and one long FFT of each."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.signal import resample

import kerrnit
from kerrnit import lisa
from tests.lisa import reference
from tests.lisa.reference import log_likelihood, posterior_steps, whitened, years

T, DT = years(12), 5.0


class Observed:
    """A source at an SNR of 100, in noise."""

    def __init__(self, days, **changes):
        self.source = reference.at_snr(100, reference.plunging(days, **changes), T)
        self.tdi = lisa.TDI(T, DT, accuracy="tight")
        self.signal = self.tdi(*self.source)
        self.data = self.signal + self.tdi.noise(1)
        self.likelihood, self.d = lisa.Likelihood(self.data, DT), whitened(self.data, DT)

    def exact(self, source):
        return log_likelihood(self.d, whitened(self.tdi(*source), DT))

    def moved(self, **changes):
        return tuple((dict(zip(reference.NAMES, self.source, strict=True)) | changes).values())


@pytest.fixture(scope="module")
def plunge():
    return Observed(10, m2=30, e0=0.3, chi2=0.3)


@pytest.fixture(scope="module")
def retrograde():
    return Observed(200, x0=-1, e0=0.6)


@pytest.fixture(params=["plunge", "retrograde"])
def observed(request):
    return request.getfixturevalue(request.param)


def test_without_noise(observed):
    likelihood = lisa.Likelihood(observed.signal, DT)
    found = likelihood.evaluate(*observed.source)
    power = np.linalg.norm(whitened(observed.signal, DT)) ** 2
    assert likelihood.d_d == pytest.approx(power, abs=0.05)
    assert found.log_likelihood == pytest.approx(power / 2, abs=0.03)
    assert found.log_likelihood == found.d_h - found.h_h / 2


def test_in_noise_at_the_source_and_far_from_it(observed):
    for source in (observed.source, observed.moved(qS=2.0), observed.moved(m1=1.2e6, e0=0.1)):
        assert observed.likelihood(*source) == pytest.approx(observed.exact(source), abs=0.15)


@pytest.mark.parametrize("Phi_phi0", [0.3, 2.0, 3.5])
def test_the_norm_in_a_slow_beat(Phi_phi0):
    """Omega_phi stays near 2 Omega_r, so those voices' cross terms do not average out."""
    source = reference.at_snr(100, reference.source(x0=-1, p0=11.41, m2=1, Phi_phi0=Phi_phi0), T)
    signal = lisa.TDI(T, DT, accuracy="tight")(*source)
    power = np.linalg.norm(whitened(signal, DT)) ** 2
    assert lisa.Likelihood(signal, DT)(*source) == pytest.approx(power / 2, abs=0.02)


def test_other_detectors_and_methods():
    t = np.arange(14) * 86400.0
    orbits = t, reference.flexing_arms(t) * reference.LIGHT_SPEED
    options = {"generation": 1, "sign": 1, "orbits": orbits, "method": "adiabatic"}
    source = reference.at_snr(100, reference.source(m2=100), T)
    signal = lisa.TDI(T, DT, **options)(*source)
    likelihood = lisa.Likelihood(signal, DT, **options)
    assert likelihood(*source) == pytest.approx(likelihood.d_d / 2, abs=0.03)
    # The reference's noise is that of equal arms.
    power = np.linalg.norm(whitened(signal, DT, generation=1)) ** 2
    assert likelihood.d_d == pytest.approx(power, rel=0.02)


def test_pickles_and_threads_give_the_same_bits(plunge):
    sources = plunge.source + posterior_steps(plunge.source, T, 6)
    for likelihood in (plunge.likelihood, plunge.likelihood.near(*plunge.source)):
        copy = pickle.loads(pickle.dumps(likelihood))
        with ThreadPoolExecutor(3) as pool:
            found = list(pool.map(copy, *sources.T))
        assert found == [likelihood(*one) for one in sources]


@pytest.mark.parametrize(
    "change", [{"e0": -0.1}, {"e0": 0.95}, {"p0": 2.0}, {"a": 0.995}, {"chi2": 1.1}, {"dist": -1}]
)
def test_a_source_outside_the_model(plunge, change):
    with pytest.raises(kerrnit.BadInputError):
        plunge.likelihood(*plunge.moved(**change))
    forgiving = lisa.Likelihood(plunge.data, DT, outside="-inf")
    for likelihood in (forgiving, forgiving.near(*plunge.source)):
        assert likelihood(*plunge.moved(**change)) == -np.inf


def test_no_distance_gives_nan(plunge):
    forgiving = lisa.Likelihood(plunge.data, DT, outside="-inf")
    for likelihood in (forgiving, forgiving.near(*plunge.source)):
        assert likelihood(*plunge.moved(dist=1e-300)) == -np.inf
        with pytest.warns(kerrnit.KerrnitWarning, match="dist is further"):
            assert likelihood(*plunge.moved(dist=1e300)) == pytest.approx(0, abs=0.5)
    with pytest.raises(kerrnit.BadInputError, match="dist = 1e-300"):
        plunge.likelihood(*plunge.moved(dist=1e-300))


def test_the_part_above_the_nyquist_frequency_is_left_out():
    """The data's own filter passes nothing above it."""
    source, coarse = reference.plunging(2, m1=3e5, e0=0.4), 8
    fine = lisa.TDI(years(3), DT / 2)(*reference.at_snr(100, source, years(3)))
    size = fine.shape[1] // coarse * coarse
    data = resample(fine[:, :size], size // coarse, axis=1)
    likelihood = lisa.Likelihood(data, coarse * DT / 2)
    assert likelihood.d_d < 0.8 * 100**2
    found = likelihood(*reference.at_snr(100, source, years(3)))
    assert found == pytest.approx(likelihood.d_d / 2, abs=0.3)


@pytest.mark.parametrize("snr", [200, 440, 1500])
def test_loud_data(observed, snr):
    """<d|h> - <h|h> / 2 is half of <d|d> - <d - h|d - h>, and those two take no voices."""
    source = observed.moved(dist=observed.source[6] * 100 / snr)
    signal, noise = observed.signal * snr / 100, observed.data - observed.signal
    quiet, noisy = lisa.Likelihood(signal, DT), lisa.Likelihood(signal + noise, DT)
    assert quiet(*source) == pytest.approx(quiet.d_d / 2, abs=0.1)
    expected = (noisy.d_d - lisa.Likelihood(noise, DT).d_d) / 2
    assert noisy(*source) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("ramp", [0, 100, 1e5, 1e7])
def test_other_ramps(retrograde, ramp):
    likelihood = lisa.Likelihood(retrograde.signal, DT, ramp=ramp)
    assert likelihood(*retrograde.source) == pytest.approx(likelihood.d_d / 2, abs=0.05)


def test_drift_under_the_band_does_not_leak_into_it(retrograde):
    t = DT * np.arange(retrograde.data.shape[1])
    drift = 1e-20 * np.cos(2e-6 * t + np.array([[0.0], [0.2]]))
    likelihood = lisa.Likelihood(retrograde.data + drift, DT)
    assert likelihood(*retrograde.source) == pytest.approx(
        retrograde.likelihood(*retrograde.source), abs=0.1
    )


def test_minus_infinity_hides_no_mistake(plunge):
    forgiving = lisa.Likelihood(plunge.data, DT, outside="-inf")
    with pytest.raises(kerrnit.BadInputError, match="p0 = nan"):
        forgiving(*plunge.moved(p0=np.nan))
    with pytest.raises(kerrnit.BadInputError, match="chi2"):
        forgiving(*plunge.source, method="adiabatic")


def test_wrong_data(plunge):
    A, E = plunge.data
    t = np.arange(5) * 86400.0
    short = {"orbits": (t, reference.equal_arms(t) * reference.LIGHT_SPEED)}
    whitened_noise = np.random.default_rng(1).normal(size=plunge.data.shape)
    for data, options, cause in [
        ((A, np.where(np.arange(len(E)) == 77, np.nan, E)), {}, "sample 77 of the channel E"),
        ((A, E[1:]), {}, "equal length"),
        ((A, E, E), {}, "need two"),
        (plunge.data.T, {}, "two rows"),
        ((A, E), short, "end too soon"),
        ((1e30 * A, E), {}, "fractional frequency"),
        (2.8e14 * plunge.data, {}, "in Hz"),
        (2.8e14 * plunge.signal, {}, "in Hz"),
        (whitened_noise, {}, "a strain, or whitened"),
    ]:
        with pytest.raises(kerrnit.BadInputError, match=cause):
            lisa.Likelihood(data, DT, **options)
    with pytest.raises(TypeError, match="dt"):
        lisa.Likelihood(plunge.data)


@pytest.mark.parametrize(
    ("made", "cause"),
    [
        ({"dt": 10.0}, "samples that are 10 s apart"),
        ({"dt": 2.5}, "samples that are 2.5 s apart"),
        ({"generation": 1}, "generation 1"),
        ({"channels": "XY"}, "that of X and Y"),
        ({"channels": "AT"}, "the noise in E .* the channels"),
    ],
)
def test_unlikely_data_get_a_warning(made, cause):
    noise = lisa.noise(1, **{"T": years(3), "dt": DT} | made)
    with pytest.warns(kerrnit.KerrnitWarning, match=cause):
        lisa.Likelihood(noise, DT)


@pytest.mark.parametrize("days", [0.2, 3])
def test_likely_data_get_none(days):
    tdi = lisa.TDI(years(days), 2.5, foreground=False)
    noise = tdi.noise(1)
    for changes in ({"m2": 100}, {"m1": 1e7, "m2": 1e3}, {"m1": 5e5, "m2": 30, "e0": 0.7}):
        signal = tdi(*reference.at_snr(100, reference.plunging(0.9 * days, **changes), years(days)))
        for loudness in (0, 1, 15, 150):
            lisa.Likelihood(loudness * signal, 2.5)
            lisa.Likelihood(loudness * signal + noise, 2.5)


def test_a_pickle_of_another_version_is_refused(plunge):
    state = plunge.likelihood.__getstate__()
    state["pairs"] = state.pop("whitened")[1]
    with pytest.raises(kerrnit.KerrnitError, match="another version"):
        lisa.Likelihood.__new__(lisa.Likelihood).__setstate__(state)
