"""The noise's density, draws of it, and the filter that whitens it."""

import os
import pickle
import signal as signals
import subprocess
import sys
import threading

import numpy as np
import pytest
from scipy import signal

import kerrnit
from kerrnit import lisa
from tests.lisa import reference

F = np.geomspace(1e-5, 1, 3000)
ANGLES = reference.source()[7:14]


@pytest.mark.parametrize(
    ("channel", "density"),
    {"X": 3.33061391e-43, "XY": -1.65539329e-43, "A": 4.98600721e-43, "T": 1.98273320e-45}.items(),
)
def test_the_densities_of_lisaanalysistools_at_3_mHz(channel, density):
    """Of version 1.2.7, for the model scirdv1 and the second generation."""
    assert lisa.psd(3e-3, channel, foreground=False) / density == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("generation", [1, 2])
def test_the_manuals_density_and_filter(generation):
    for foreground, error in ((False, 1e-9), (True, 1e-4)):  # the fit's years are Julian
        found = lisa.psd(F, "E", generation=generation, foreground=foreground)
        assert found / reference.noise_of_A(F, generation, foreground) == pytest.approx(1, error)
    expected = reference.whitening(F, generation)
    detector, flat = lisa.Detector(generation=generation), (F > 2e-4) & (F < 0.9)
    assert abs(detector.filter(F) - expected).max() < 1e-4 * expected.max()
    assert detector.filter(F[flat], channel="E") == pytest.approx(expected[flat], rel=2e-3)
    assert not detector.filter(F, channel="AE").any()
    assert abs(detector.filter(F, 10) - reference.whitening(F, generation, 0.05)).max() < (
        1e-4 * expected.max()
    )


def test_gap_width_is_the_first_notchs_width_at_half_depth():
    f = (np.pi / 2 + np.array([-0.01, 0.01])) / (2 * np.pi * reference.ARM)
    kept = lisa.Detector(gap_width=0.02).filter(f) ** 2 * lisa.psd(f) / 2
    assert kept == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("generation", [1, 2])
def test_unequal_arms_never_give_more_noise_than_the_filter_assumes(generation):
    t = np.arange(-1, 200) * 86400.0
    positions = reference.flexing_arms(t)
    detector = lisa.Detector(orbits=(t, positions * reference.LIGHT_SPEED), generation=generation)
    arms = reference.arms_of(positions)[::20]
    excess = np.array([reference.noise_excess(detector, F, one, generation) for one in arms])
    assert excess.max() < 1.06 and excess[:, (F > 4e-3) & (F < 0.02)].min() > 0.85


def test_steady_unequal_arms_are_whitened_by_a_matrix():
    t = np.arange(-1.0, 3)
    positions = reference.flexing_arms(t)
    detector = lisa.Detector(orbits=(t, positions * reference.LIGHT_SPEED), foreground=False)
    f = F[(F > 2e-4) & (F < 0.01)]
    matrix, noise = reference.filter_matrix(detector, f), reference.unequal_noise
    white = matrix @ noise(f, reference.arms_of(positions)[0]).real @ matrix / 2
    assert abs(matrix[:, 0, 1] / matrix[:, 0, 0]).max() > 2e-3
    assert abs(white / white[:, :1, :1] - np.eye(2)).max() < 1e-3


def test_the_foreground_matters_near_a_millihertz_and_shrinks_with_time():
    f = np.array([1.5e-3, 0.02])
    year, mission = (
        lisa.psd(f, foreground=span) / lisa.psd(f, foreground=False) for span in (1, None)
    )
    assert year[0] > mission[0] > 2 and year[1] == pytest.approx(1)


@pytest.mark.parametrize("pair", ["AA", "TT", "XY", "AE"])
def test_draws_have_the_density(pair):
    rows = dict(zip("AETXY", lisa.noise(3, samples=2**18, dt=5.0, channels="AETXY"), strict=True))
    f, cross = signal.csd(rows[pair[0]], rows[pair[1]], 0.2, "blackmanharris", 4096, detrend=False)
    band = (f > 3e-3) & (f < 0.025)
    size = np.sqrt(lisa.psd(f[band], pair[0]) * lisa.psd(f[band], pair[1]))
    assert abs(np.mean((cross[band].real - lisa.psd(f[band], pair)) / size)) < 0.025


@pytest.mark.parametrize("generation", [1, 2])
def test_draws_hold_the_density_at_the_bands_foot(generation):
    rows = lisa.noise(4, samples=2**18, dt=80.0, channels="AET", generation=generation)
    f, found = signal.welch(rows, 1 / 80, "hann", 2**11, detrend=False)
    band = (f >= 1e-4) & (f < 3e-4)
    for channel, row in zip("AET", found, strict=True):
        expected = lisa.psd(f[band], channel, generation=generation)
        assert np.mean(row[band] / expected) == pytest.approx(1, abs=0.05)


def test_draws_are_gaussian_and_steady_and_not_periodic():
    A = lisa.noise(5, samples=8 * 28672, channels="A")[0]
    assert np.mean(A**4) / np.mean(A**2) ** 2 == pytest.approx(3, abs=0.06)
    assert A.reshape(8, -1, 1024).std(axis=(0, 2)) / A.std() == pytest.approx(1, abs=0.04)
    A, E = np.stack([lisa.noise(seed, samples=64, dt=1.0) for seed in range(200)], axis=1)
    ends = np.corrcoef(np.r_[A, E][:, [-1, 0, 1]].T)
    assert abs(ends[0, 1]) < 0.15 and abs(ends[1, 2]) > 0.25


def test_noise_stops_on_ctrl_c():
    def interrupt(*_):
        raise KeyboardInterrupt

    old = signals.signal(signals.SIGVTALRM, interrupt)
    signals.setitimer(signals.ITIMER_VIRTUAL, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            lisa.noise(1, samples=10**8, channels="A")
    finally:
        signals.signal(signals.SIGVTALRM, old)
    rows = next(entry.locals["rows"] for entry in caught.traceback if "rows" in entry.locals)
    assert rows[0, 0] != 0 and rows[0, -1] == 0


SHORT_OF_MEMORY = """
import resource
from kerrnit import lisa
lisa.noise(1, samples=10)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
for spare in range(0, 2**26, 2**19):
    resource.setrlimit(resource.RLIMIT_AS, (used + spare, resource.RLIM_INFINITY))
    try:
        lisa.noise(1, samples=262147, dt=0.5)
        break
    except MemoryError:
        continue
assert 0 < spare < 2**25 + 2**24
"""


@pytest.mark.skipif("LD_PRELOAD" in os.environ, reason="a sanitizer reserves all addresses")
def test_noise_that_is_short_of_memory_raises():
    subprocess.run([sys.executable, "-c", SHORT_OF_MEMORY], check=True)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_while_another_thread_plans():
    done = threading.Event()

    def plan():
        while not done.is_set():
            lisa.noise(1, samples=100)

    thread = threading.Thread(target=plan)
    thread.start()
    try:
        for _ in range(10):
            if (child := os.fork()) == 0:
                signals.signal(signals.SIGALRM, signals.SIG_DFL)
                signals.alarm(20)
                os._exit(lisa.noise(1, samples=100).size != 200)
            assert os.waitpid(child, 0)[1] == 0
    finally:
        done.set()
        thread.join()


def test_a_seed_fixes_each_channel():
    A, E = lisa.noise(7, samples=1001)
    assert np.array_equal(lisa.noise(7, samples=1001, channels="TE")[1], E)
    assert abs(np.corrcoef(A, lisa.noise(8, samples=1001)[0])[0, 1]) < 0.3


def test_a_users_curve_scales_the_snr_and_the_draws():
    source, T, f = reference.source(), 0.02, np.geomspace(1e-5, 0.1, 20000)
    usual = lisa.snr(*source, T=T)
    for noise in (lambda f: 4 * reference.noise_of_A(f), (f, 4 * reference.noise_of_A(f))):
        assert lisa.snr(*source, T=T, noise=noise) == pytest.approx(usual / 2, rel=1e-4)
    louder = lisa.noise(1, samples=999, dt=20.0, noise=noise)
    assert np.allclose(louder, 2 * lisa.noise(1, samples=999, dt=20.0), 0, 1e-4 * louder.std())


def sensitivity(f):
    """Robson, Cornish and Liu, arXiv:1803.01944, equation 1."""
    optics = 1.5e-11**2 * (1 + (2e-3 / f) ** 4)
    masses = 3e-15**2 * (1 + (4e-4 / f) ** 2) * (1 + (f / 8e-3) ** 4) / (2 * np.pi * f) ** 4
    phase = f / 0.01908538
    return (
        10 / 3 / 2.5e9**2 * (optics + 2 * (1 + np.cos(phase) ** 2) * masses) * (1 + 0.6 * phase**2)
    )


def test_a_sensitivity_and_a_named_noise():
    source = (3e5, 10, 0.9, 12.93, 0.17, 1, 1, *ANGLES)
    assert lisa.snr(*source, sensitivity=sensitivity) == pytest.approx(72, rel=0.01)
    ratio = lisa.psd(0.02, "T", noise="sangria") / lisa.psd(0.02, "T")
    assert ratio == pytest.approx((7.9 / 15) ** 2, rel=0.02)
    with pytest.raises(kerrnit.BadInputError, match="given as noise"):
        lisa.Detector(sensitivity=reference.noise_of_A)
    with pytest.raises(TypeError, match="not both"):
        lisa.Detector(sensitivity=sensitivity, noise="sangria")
    with pytest.warns(kerrnit.KerrnitWarning, match="other generation"):
        lisa.Detector(noise=lambda f: reference.noise_of_A(f, 1))


def test_only_our_own_noise_has_the_foreground_by_default():
    quiet, f = reference.noise_of_A(F, foreground=False), F[::100]
    assert lisa.psd(f, noise=(F, quiet)) / quiet[::100] == pytest.approx(1)
    assert lisa.psd(f, noise=(F, quiet), foreground=True) / lisa.psd(f) == pytest.approx(1)
    assert lisa.psd(1e-3, noise="mrdv1") > 2 * lisa.psd(1e-3, noise="mrdv1", foreground=False)


def test_the_band_reaches_a_light_source():
    """0.213 is the same without a notch at 60 mHz, through which this source sweeps."""
    source, options = (1e4, 1, 0.9, 23.38, 0, 1, 1, *ANGLES), {"foreground": False}
    assert lisa.snr(*source, **options) == pytest.approx(0.2, rel=0.01)
    assert lisa.snr(*source, gap_width=0.01, **options) == pytest.approx(0.213, rel=0.02)


def test_a_table_in_any_form(tmp_path):
    table = np.c_[F, reference.noise_of_A(F)][::10]
    np.savetxt(tmp_path / "a.txt", table, header="f S")
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header="f,S", comments="")
    np.save(tmp_path / "a.npy", table)
    expected = lisa.Detector(noise=tuple(table.T)).filter(F)
    for noise in (table, table.T, table.tolist(), *tmp_path.iterdir(), str(tmp_path / "a.txt")):
        detector = pickle.loads(pickle.dumps(lisa.Detector(noise=noise)))
        assert np.array_equal(detector.filter(F), expected)


@pytest.mark.parametrize(("rows", "foreground"), [(30, False), (100, True)])
def test_a_table_of_few_rows(rows, foreground):
    f = np.geomspace(1e-4, 0.1, rows)
    found = lisa.Detector(noise=(f, reference.noise_of_A(f, 2, foreground))).filter(F)
    assert found == pytest.approx(lisa.Detector(foreground=foreground).filter(F), rel=3e-3)


def test_a_welch_spectrum_is_refused_until_it_is_averaged():
    f, S = signal.welch(
        lisa.noise(1, samples=2**22, channels="A")[0], 0.2, "blackmanharris", nperseg=2**14
    )
    for noise in ((f, S), lambda at: np.interp(at, f, S)):
        with pytest.raises(kerrnit.BadInputError, match="jagged"):
            lisa.Detector(noise=noise)
    edges = np.unique(np.geomspace(2, 2200, 140).round() - 0.5) * f[1]
    count, sum_f, sum_S = (np.histogram(f, edges, weights=one)[0] for one in (None, f, S))
    averaged = lisa.Detector(noise=(sum_f / count, sum_S / count))
    source = reference.source()
    assert lisa.snr(*source, T=0.02, detector=averaged) == pytest.approx(
        lisa.snr(*source, T=0.02), rel=0.01
    )


def test_a_noise_weighted_mismatch_does_not_leak_from_the_ends():
    run = {"a": 0.9, "p0": 20, "e0": 0.3, "mass": 1e7, "mass_ratio": 1e-6, "theta": 0.8}
    run |= {"t_end": "30d", "dt": "100s", "seconds": True}
    waves = kerrnit.waveform(**run), kerrnit.waveform(**run, modes=[(2, 2), (2, -2)])
    window = signal.windows.hann(len(waves[0].t))
    weight = sensitivity(abs(np.fft.fftfreq(len(window), 100)[1:])) ** -0.5
    spectra = (weight * np.fft.fft(window * (one.h_plus + 1j * one.h_cross))[1:] for one in waves)
    expected = pytest.approx(reference.mismatch(*spectra), rel=0.01)
    assert kerrnit.mismatch(*waves, "lisa").mismatch_unshifted == expected
    padded = [
        (
            100.0 * np.arange(30000),
            *np.pad([one.h_plus, one.h_cross], ((0, 0), (0, 30000 - len(window)))),
        )
        for one in waves
    ]
    assert kerrnit.mismatch(*padded, "lisa", seconds=True).mismatch_unshifted == expected


@pytest.mark.parametrize(
    ("noise", "cause"),
    [
        ((F[F > 1e-3], F[F > 1e-3]), "does not cover the band"),
        (sensitivity, "probably a strain sensitivity"),
        (lambda f: np.sqrt(reference.noise_of_A(f)), "probably an amplitude density"),
        (lambda f: 2.8e14**2 * reference.noise_of_A(f), "laser's frequency"),
        ((F[::230], reference.noise_of_A(F[::230])), "too few rows"),
        ((np.linspace(1e-5, 0.1, 30), lisa.psd(np.linspace(1e-5, 0.1, 30))), "too few rows"),
        ("sangrya", "not one of scirdv1"),
        ((F, -F), "positive"),
        ((F[::-1], F), "ascend"),
        ((F, F[1:]), "one length"),
    ],
)
def test_a_wrong_curve(noise, cause):
    with pytest.raises(kerrnit.BadInputError, match=cause):
        lisa.Detector(noise=noise)
