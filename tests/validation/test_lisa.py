"""LISA's response and noise against other codes, and the SNR against whole waveforms.

The other codes are those of tests/requirements-lisa.txt.
"""

import itertools
import warnings

import numpy as np
import pytest
from scipy import fft

import kerrnit
from kerrnit import lisa
from tests import peers
from tests.lisa import reference
from tests.lisa.reference import faded_strain, mismatch, whitened, years
from tests.validation.lisa_sources import CASES, case

pytestmark = pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning")


def peer(name):
    try:
        return peers.lisa_package(name)
    except peers.MissingPeerError as error:
        pytest.skip(str(error))


def compare(label, ours, theirs, dt, bar, generation=2):
    """Also their sizes, to which a mismatch is blind. fastlisaresponse zeroes each end."""
    zeroed = max(int(1e4 / dt), 1000)
    kept = np.s_[:, zeroed:-zeroed]
    a, b = whitened(ours[kept], dt, generation), whitened(theirs[kept], dt, generation)
    found, excess = mismatch(a, b), np.linalg.norm(a) / np.linalg.norm(b) - 1
    print(f"\n{label}: mismatch {found:.1e}, norm {excess:+.0e}", end=" ")
    assert found < bar and abs(excess) < 3e-4


@pytest.mark.parametrize("name", CASES)
def test_A_and_E_against_fastlisaresponse(name):
    peer("fastlisaresponse")
    source, T, dt = case(name)
    theirs, _ = peers.fastlisaresponse(
        faded_strain(source, T, dt, accuracy="tight"), *source[7:9], dt
    )
    compare(name, lisa.TDI(T, dt, sign=-1)(*source), theirs, dt, 1e-5 if source[0] == 2e5 else 1e-6)


@pytest.mark.parametrize(("generation", "orbits"), [(1, "EqualArmlength"), (1, "ESA"), (2, "ESA")])
def test_X_Y_and_Z_against_fastlisaresponse(generation, orbits):
    peer("fastlisaresponse")
    # Its interpolation errs above a quarter of the sampling rate, and the band is up to a half.
    source, T, dt = reference.plunging(9), years(10), 2.5
    strain = faded_strain(source, T, dt, accuracy="tight")
    theirs, _ = peers.fastlisaresponse(strain, *source[7:9], dt, generation, "XYZ", orbits)
    tdi = lisa.TDI(
        T, dt, "XYZ", generation=generation, sign=-1, orbits=peers.lisatools_orbits(orbits)
    )
    compare(f"generation {generation}, {orbits}", tdi(*source), theirs, dt, 1e-6, generation)


def test_the_generator_inside_fastlisaresponse():
    source, T, dt = reference.plunging(12, chi2=0.4), years(10), 5.0
    wrapper = peer("fastlisaresponse").ResponseWrapper(
        kerrnit.EMRIWaveform(sum_kwargs={"pad_output": True}),
        T,
        dt,
        index_lambda=8,
        index_beta=7,
        is_ecliptic_latitude=False,
        flip_hx=True,
        remove_garbage="zero",
        order=25,
        tdi="2nd generation",
        tdi_chan="AE",
        force_backend="cpu",
        orbits=peers.lisatools_orbits("EqualArmlength"),
    )
    theirs = np.array(wrapper(*source[:14], chi2=0.4))
    compare("no plunge", lisa.TDI(T, dt, sign=-1)(*source)[:, : theirs.shape[1]], theirs, dt, 1e-6)
    # The generator does not fade a plunge, so this compares what comes before it.
    source, before = reference.plunging(9, x0=-1), int(8.99 * 86400 / dt)
    theirs = np.array(wrapper(*source[:14]))
    assert theirs.shape == (2, wrapper.n) and not theirs[:, before + 400 :].any()
    compare("a plunge", lisa.TDI(T, dt, sign=-1)(*source)[:, :before], theirs[:, :before], dt, 1e-6)


def equatorial_view(qS, phiS):
    """The right ascension and declination, and the angle between the two frames' u."""
    tilt = np.radians(84381.406 / 3600)
    turn = np.array([[1, 0, 0], [0, np.cos(tilt), -np.sin(tilt)], [0, np.sin(tilt), np.cos(tilt)]])
    towards = turn @ [np.sin(qS) * np.cos(phiS), np.sin(qS) * np.sin(phiS), np.cos(qS)]
    ra, u = np.arctan2(towards[1], towards[0]), turn @ [np.sin(phiS), -np.cos(phiS), 0]
    new_u = np.array([np.sin(ra), -np.cos(ra), 0])
    return ra, np.arcsin(towards[2]), np.arctan2(u @ np.cross(new_u, towards), u @ new_u)


@pytest.mark.parametrize("generation", [1, 2])
def test_unequal_arms_against_lisagwresponse_and_pytdi(generation, tmp_path):
    """They work in the equatorial frame of the file, which so tests our turn to the ecliptic."""
    michelson, path = peer("pytdi.michelson"), str(tmp_path / "orbits.h5")
    orbits = peer("lisaorbits").KeplerianOrbits()
    orbits.write(path, t0=orbits.t_init, dt=43200.0, size=160)
    source, T, dt, start = reference.plunging(9), years(10), 4.0, orbits.t_init + 60 * 86400
    ra, dec, angle = equatorial_view(*source[7:9])
    h = faded_strain(source, T, dt, accuracy="tight") * np.exp(-2j * angle)
    t, links = start + dt * np.arange(len(h)), [12, 23, 31, 13, 32, 21]
    response = peer("lisagwresponse").ReadStrain(
        t, h.real, -h.imag, 9, ra=ra, dec=dec, orbits=path, orbit_interp_order=5
    )
    shifts = response.compute_gw_response(t, links)
    delays = {f"d_{link}": response.ltt[link](t) for link in links}
    assert np.ptp([one[0] for one in delays.values()]) > 0.02
    measured = {f"eta_{link}": shift for link, shift in zip(links, shifts.T, strict=True)}
    XYZ = [
        getattr(michelson, f"{name}{generation}_ETA").build(delays, 1 / dt)(measured)
        for name in "XYZ"
    ]
    theirs = reference.orthogonal(*XYZ)
    for given in (orbits, path):
        numerical = lisa.Orbits.read(given, start=start)
        ours = lisa.TDI(T, dt, "AET", generation=generation, orbits=numerical)(*source)
        compare(f"generation {generation}", ours[:2], theirs[:2], dt, 1e-6, generation)
    error = np.linalg.norm((ours - theirs)[2, 1000:]) / np.linalg.norm(theirs[2, 1000:])
    print(f"T errs by {error:.1e}", end=" ")
    assert error < 1e-2


def test_the_noise_against_lisaanalysistools():
    sensitivity, f = peer("lisatools.sensitivity"), np.geomspace(1e-5, 1, 3000)

    def error(channel, generation, foreground=0, model="scirdv1"):
        galaxy = {"stochastic_params": (foreground * peers.YEAR,)} if foreground else {}
        kind = getattr(sensitivity, f"{channel}{generation}TDISens")
        theirs = kind.get_Sn(f, model=model, **galaxy)
        ours = lisa.psd(f, channel, generation=generation, foreground=foreground, noise=model)
        return np.abs(ours / theirs - 1).max()

    channels = [*"AETXYZ", "XY", "YZ", "ZX"]
    instrument = max(error(channel, generation) for channel in channels for generation in (1, 2))
    for model in ("proposal", "mrdv1", "sangria"):
        instrument = max(instrument, *(error(channel, 2, 0, model) for channel in channels))
    # Its A and XY of this model disagree with its X and T.
    instrument = max(instrument, *(error(channel, 2, 0, "sangria_v2") for channel in "XT"))
    # Its second generation has the foreground of the first.
    galaxy = max(error(channel, 1, span) for channel in "AETX" for span in (0.1, 1, 3, 4, 10))
    print(f"\nthe instrument: {instrument:.1e}; with the foreground: {galaxy:.1e}", end=" ")
    assert max(instrument, galaxy) < 1e-8


@pytest.mark.parametrize("name", CASES)
def test_the_snr_against_one_long_fft(name):
    source, T, dt = case(name)
    error = 100 / np.linalg.norm(whitened(lisa.TDI(T, dt, accuracy="tight")(*source), dt)) - 1
    print(f"\n{name}: {error:+.1e}", end=" ")
    assert abs(error) < 1e-4


def esa_orbits():
    peer("lisatools")
    return lisa.Orbits.read(peers.lisatools_orbits("ESA"))


@pytest.mark.parametrize("generation", [1, 2])
def test_esas_arms_have_no_more_noise_than_the_filter_assumes(generation):
    """At every frequency up to 200 mHz, and in each 15 mHz above that."""
    orbits, f = esa_orbits(), np.linspace(1e-2, 1, 12000) ** 2
    detector = lisa.Detector(orbits=orbits, generation=generation, foreground=False)
    arms = (orbits.light_times[:, :3] + orbits.light_times[:, :2:-1]) / 2
    days = np.random.default_rng(1).choice(arms, 60)
    excess = np.array([reference.noise_excess(detector, f, one, generation) for one in days])
    narrow = excess[:, f < 0.2].max()
    wide = max(
        excess[:, abs(f - at) < 0.0075].mean(axis=1).max() for at in np.arange(0.2, 1, 0.005)
    )
    print(f"\ngeneration {generation}: {narrow:.3f} and {wide:.3f}", end=" ")
    assert max(narrow, wide) < 1.06


# In Hz. The first two are where the window leaks most, and each of the next four has a notch.
BANDS = [1e-4, 5e-4, 2e-3, 0.025, 0.035, 0.055, 0.065, 0.2, 0.9]


@pytest.mark.parametrize("generation", [1, 2])
@pytest.mark.parametrize("day", [0, 300, 1100])
def test_the_variance_of_noise_against_a_signal_on_esas_arms(generation, day):
    """Exactly, for noise that goes on beyond the data: <n|h> is n against a kernel, which is h
    windowed and whitened, and then taken back through the transpose of each step."""
    orbits = esa_orbits()
    orbits = lisa.Orbits(orbits.t, orbits.positions, orbits.light_times, start=day * 86400)
    row = orbits.light_times[np.searchsorted(orbits.t, 0)]
    detector = lisa.Detector(orbits=orbits, generation=generation, foreground=False)
    ratios = []
    for low, high in itertools.pairwise(BANDS):
        source = reference.source(m1=1e6 * 4e-3 / np.sqrt(low * high), m2=1e-2, e0=0.3)
        dt = min(0.05 / high**0.9, 20) if high < 0.1 else 0.25
        with warnings.catch_warnings(action="ignore"):
            h = lisa.TDI(years(min(dt, 4) / 2), dt, detector=detector)(*source)
        w, size, K, per_weight, _ = reference.whitening_factors(h.shape[1], dt, generation)
        f = np.maximum(fft.rfftfreq(size, dt), 0.5 / (size * dt))
        F = reference.filter_matrix(detector, f, dt) / np.maximum(1 - K, 0.5)[:, None, None]
        level = [w * x - per_weight * reference.smoothed(w * x, K, size) for x in h]
        white = F @ fft.rfft(level, size).T[..., None] * ((f > low) & (f < high))[:, None, None]
        back = fft.irfft((F @ white)[..., 0].T, size)[:, : len(w)]
        kernel = [w * (y - reference.smoothed(per_weight * y, K, size)) for y in back]
        kernel = fft.rfft(kernel, size).T
        noise = reference.unequal_noise(f, (row[:3] + row[:2:-1]) / 2, generation).conj()
        variance = np.einsum("fa,fab,fb->", kernel.conj(), noise, kernel).real / 2
        ratios.append(variance / np.linalg.norm(white) ** 2)
    print(f"\ngeneration {generation}, day {day}:", np.round(ratios, 3), end=" ")
    assert max(ratios) < 1.06 and min(ratios[1:3]) > 0.9
