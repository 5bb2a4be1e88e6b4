import re

import h5py
import numpy as np
import pytest
from scipy.special import jv

from tests.programs import ONLINE, kerrnit, refusal

QUADRUPOLE = {"amplitudes": "quadrupole"}
GEODESIC = {"force": "analytic", "mass_ratio": 0} | QUADRUPOLE
START = {"p0": 7.1, "e0": 0.48}


def strain(wave):
    return wave.h_plus + 1j * wave.h_cross


def test_a_face_on_circular_orbit():
    wave = kerrnit("waveform", **GEODESIC, a=0, p0=10, e0=0, t_end=500, dt=5, theta=0, phi=0)
    np.testing.assert_allclose(strain(wave), -0.4 * np.exp(2j * wave.t / 10**1.5), atol=1e-9)


def test_physical_units_and_the_polarisation_angle():
    orbit = {"force": "analytic", "a": 0.9, "mass_ratio": 1e-5, "mass": 1e6, "theta": 1} | START
    orbit |= QUADRUPOLE
    plain = kerrnit("waveform", **orbit, t_end="10min", dt="5s")
    scaled = kerrnit("waveform", **orbit, t_end="600s", dt="5s", distance=2, psi=0.3, seconds=True)
    mu_over_d = 10 * 1476.6250385 / (2 * 3.0856775814913674e25)
    np.testing.assert_allclose(scaled.t, np.arange(121) * 5, rtol=1e-14)
    np.testing.assert_allclose(strain(scaled), strain(plain) * mu_over_d * np.exp(-0.6j), rtol=1e-7)


@pytest.mark.parametrize("x0", [1, -1, 0.6, -0.3, 0])
def test_against_differences_of_the_quadrupole(x0):
    orbit = {"force": "analytic", "mass_ratio": 0, "a": 0.9, "p0": 11, "e0": 0.4, "x0": x0}
    orbit |= {"qz0": 0.3, "tolerance": 1e-13, "t_end": 400, "dt": 0.5}
    path = kerrnit("inspiral", worldline=True, **orbit)
    theta, phi = 1.1, 2.3
    w = path.r * np.sqrt(1 - path.z**2) * np.exp(1j * (path.phi - phi))
    moment = (np.cos(theta) * w.real - np.sin(theta) * path.r * path.z + 1j * w.imag) ** 2
    expected = np.convolve(moment, np.array([-1, 16, -30, 16, -1]) / (12 * 0.5**2), "valid")
    found = strain(kerrnit("waveform", theta=theta, phi=phi, **orbit, **QUADRUPOLE))
    np.testing.assert_allclose(found[2:-2], expected, atol=2e-6)


def test_harmonics_follow_peters_and_mathews():
    """Phys. Rev. 131, 435: the power in harmonic n, relative to a circular orbit's, is g(n, e)."""
    p, e = 1e6, 0.1
    omega = kerrnit("geodesic", a=0, p=p, e=e).last["omega_r"]
    orbit = GEODESIC | {"a": 0, "p0": p, "e0": e, "dt": 2 * np.pi / omega / 64}
    power = 0
    for cosine, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
        for phi in np.arange(3) * np.pi / 3:
            view = {"theta": np.arccos(cosine), "phi": phi, "t_end": 2 * np.pi / omega}
            spectrum = abs(np.fft.fft(strain(kerrnit("waveform", **orbit, **view))[:64]) / 64) ** 2
            power += weight / 6 * (spectrum[1:5] + spectrum[:-5:-1])
    n = np.arange(1, 5)
    j = {k: jv(n + k, n * e) for k in range(-2, 3)}
    g = (j[-2] - 2 * e * j[-1] + 2 / n * j[0] + 2 * e * j[1] - j[2]) ** 2
    g += (1 - e * e) * (j[-2] - 2 * j[0] + j[2]) ** 2 + 4 / (3 * n * n) * j[0] ** 2
    expected = 32 / 5 * (p / (1 - e * e)) ** -5 * n**4 / 32 * g
    np.testing.assert_allclose(power * (n * omega) ** 2 / 4, expected, rtol=2e-3)


@pytest.mark.parametrize(("p0", "e0"), [(7.1, 0.48), (2.86, 0.499), (20, 0)])
@pytest.mark.parametrize("t_end", [3000, -3000])
def test_without_a_force_the_averaged_waveform_is_the_geodesics(p0, e0, t_end, table):
    run = {"p0": p0, "e0": e0, "mass_ratio": 0, "t_end": t_end, "dt": 3, "theta": 1, "qr0": 2}
    run |= QUADRUPOLE
    averaged = kerrnit("waveform", tables=table(force_a=0.9), **run)
    direct = kerrnit("waveform", force="analytic", a=0.9, tolerance=1e-12, **run)
    np.testing.assert_array_equal(averaged.t, direct.t)
    np.testing.assert_allclose(strain(averaged), strain(direct), atol=2e-6)


@pytest.mark.parametrize("amplitudes", ["relativistic", "quadrupole"])
def test_nit_and_osculating_waveforms_match_and_adiabatic_ones_do_not(amplitudes, table, tmp_path):
    run = START | {"mass_ratio": 1e-4, "t_end": 4e5, "dt": 4, "theta": 1, "initial": "osculating"}
    run["amplitudes"] = amplitudes
    kerrnit("waveform", force="analytic", a=0.9, **run, output=tmp_path / "osculating.h5")
    for method, low, high in [("nit", 0, 3e-6), ("adiabatic", 1e-2, 1)]:
        path = tmp_path / f"{method}.h5"
        kerrnit("waveform", tables=table(force_a=0.9), method=method, **run, output=path)
        assert low < kerrnit("mismatch", path, tmp_path / "osculating.h5").mismatch_unshifted < high
    with h5py.File(tmp_path / "nit.h5") as file:
        assert (file.attrs["stop"], file["h_plus"].shape) == ("t_end", (100001,))


def test_the_22_mode_and_its_polar_form():
    orbit = GEODESIC | START | {"a": 0.9, "t_end": 900}
    mode = kerrnit("waveform", mode22=True, **orbit)
    face_on = strain(kerrnit("waveform", **orbit))
    h22 = mode.h22_re + 1j * mode.h22_im
    np.testing.assert_allclose(h22 * np.sqrt(5 / (4 * np.pi)), face_on.conj(), atol=1e-14)
    polar = kerrnit("waveform", mode22=True, amplitude_phase=True, **orbit)
    np.testing.assert_allclose(polar.amplitude, abs(h22))
    np.testing.assert_allclose(np.diff(polar.phase), np.angle(h22[1:] / h22[:-1]))


def spacing_that_would_do(wave):
    assert "aliased" in wave.stderr
    return float(re.search(r"need dt <= (\S+) M", wave.stderr)[1])


@pytest.mark.parametrize("amplitudes", ["relativistic", "quadrupole"])
@pytest.mark.parametrize("method", ["nit", "osculating"])
def test_aliasing_warns_with_a_spacing_that_does(method, amplitudes, table):
    source = {"tables": table(force_a=0.9)} if method == "nit" else {"force": "analytic", "a": 0.9}
    run = source | {"p0": 5, "e0": 0.3, "mass_ratio": 1e-3, "amplitudes": amplitudes}
    dt = spacing_that_would_do(kerrnit("waveform", **run, dt=20))
    assert "aliased" not in kerrnit("waveform", **run, dt=dt).stderr
    assert "aliased" in kerrnit("waveform", **run, dt=1.3 * dt).stderr


@pytest.mark.parametrize(("a", "x0"), [(0.99, 1), (-0.9, 1), (0.9, -0.1)])
@pytest.mark.parametrize(("y", "e0"), [(0.2, 0.02), (0.2, 0.5), (0.8, 0), (0.8, 0.9), (0.99, 0.5)])
def test_the_spacing_named_is_what_the_spectrum_needs(a, x0, y, e0):
    p0 = kerrnit("geodesic", a=a, p=20, e=e0, x=x0).last["p_sep"] / y**2
    period = 2 * np.pi / kerrnit("geodesic", a=a, p=p0, e=e0, x=x0).last["omega_r"]
    run = GEODESIC | {"a": a, "p0": p0, "e0": e0, "x0": x0, "theta": 1.2, "t_end": 30 * period}
    dt = spacing_that_would_do(kerrnit("waveform", **run, dt=period))
    h = strain(kerrnit("waveform", **run, dt=dt / 3))
    power = abs(np.fft.fft(h * np.blackman(len(h)))) ** 2
    over_nyquist = abs(np.fft.fftfreq(len(h), dt / 3)) * 2 * dt
    assert power[over_nyquist > 1].sum() < 1e-3 * power.sum() < power[over_nyquist > 0.5].sum()


def save(path, t, h):
    table = np.column_stack([t, h.real, h.imag])
    np.savetxt(path, table, delimiter=",", header="t,h_plus,h_cross", comments="")
    return path


def packet(t, frequency=0.3, centre=1000):
    return np.exp(-(((t - centre) / 100) ** 2) + 1j * frequency * t)


def test_mismatch_of_gaussian_packets(tmp_path):
    t = np.arange(2000.0)
    first = save(tmp_path / "a.csv", t, packet(t))
    detuned = save(tmp_path / "b.csv", t[:1900], packet(t[:1900], 0.3 + 3e-7))
    assert kerrnit("mismatch", first, detuned).mismatch[0] == pytest.approx(3e-5**2 / 8, rel=1e-3)
    moved = kerrnit("mismatch", first, save(tmp_path / "c.csv", t, 5j * packet(t, centre=1040.37)))
    assert moved.mismatch[0] < 1e-12
    assert moved.mismatch_unshifted[0] == pytest.approx(1, abs=1e-12)


def test_mismatch_of_long_signals_against_numpy(tmp_path):
    """Their transforms are taken in rows and columns."""
    t = np.arange(150001.0)
    a, noise = np.random.default_rng(1).normal(size=(2, len(t), 2)) @ [1, 1j]
    a = np.convolve(a, np.hanning(20), "same") * np.exp(0.8j * t)
    b = np.roll(a, 777) + noise
    for name, h in (("a", a), ("b", b)):
        with h5py.File(tmp_path / f"{name}.h5", "w") as file:
            file.update({"t": t, "h_plus": h.real, "h_cross": h.imag})
    found = kerrnit("mismatch", tmp_path / "a.h5", tmp_path / "b.h5").last
    norm = np.linalg.norm(a) * np.linalg.norm(b)
    assert found["mismatch_unshifted"] == pytest.approx(1 - np.vdot(a, b).real / norm, abs=1e-12)
    assert found["mismatch"] == pytest.approx(1 - abs(np.vdot(a[:-777], b[777:])) / norm, abs=1e-3)


def test_lisas_noise_weights_each_frequency(tmp_path):
    """Equation 13 of Robson, Cornish and Liu, arXiv:1803.01944."""

    def noise(f):
        transfer = f / 19.09e-3
        optical = 1.5e-11**2 * (1 + (2e-3 / f) ** 4)
        masses = 3e-15**2 * (1 + (0.4e-3 / f) ** 2) * (1 + (f / 8e-3) ** 4) / (2 * np.pi * f) ** 4
        return (optical + 2 * (1 + np.cos(transfer) ** 2) * masses) * (1 + 0.6 * transfer**2)

    t = np.arange(20000) * 10.0
    low, high = (packet(t / 100, 200 * np.pi * f) for f in (2e-3, 8e-3))
    files = save(tmp_path / "a.csv", t, low + high), save(tmp_path / "b.csv", t, high)
    found = kerrnit("mismatch", *files, noise="lisa", seconds=True).mismatch[0]
    assert found == pytest.approx(1 - (1 + noise(8e-3) / noise(2e-3)) ** -0.5, rel=2e-3)
    assert "--mass" in refusal(ONLINE, "mismatch", *files, noise="lisa")


def test_unequal_sampling_is_refused(tmp_path):
    t = np.arange(2000.0)
    first = save(tmp_path / "a.csv", t, packet(t))
    coarse = save(tmp_path / "b.csv", 2 * t, packet(2 * t))
    gapped = save(tmp_path / "c.csv", np.delete(t, 700), packet(np.delete(t, 700)))
    assert "sampling differs" in refusal(ONLINE, "mismatch", first, coarse)
    assert "uneven" in refusal(ONLINE, "mismatch", first, gapped)


@pytest.mark.parametrize("command", ["inspiral", "waveform"])
def test_plot(command, table, tmp_path):
    picture = tmp_path / "it's `a` $(plot).png"
    kerrnit(command, tables=table(force_a=0.9), **START, mass_ratio=1e-3, dt=9, plot=picture)
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert picture.stat().st_size > 10000
