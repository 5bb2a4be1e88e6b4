"""Sources for the tests, and LISA's response and inner product straight from their definitions."""

import functools

import numpy as np
from scipy import fft
from scipy.interpolate import make_interp_spline

import kerrnit
from kerrnit._model import ARGUMENTS
from tests.peers import YEAR

LIGHT_SPEED = 299792458.0
ARM = 2.5e9 / LIGHT_SPEED
F_MIN, RAMP, FIRST_LIVE = 1e-4, 1000.0, 600.0
RINGING = 1e5  # seconds of zeros after the data, into which the filter rings
NAMES = (*ARGUMENTS, "chi2")
PAPER = dict(
    zip(NAMES, (1e6, 10, 0.9, 7.1, 0.48, 1, 1, 0.8, 2.1, 0.6, 0.4, 0.3, 0, 1.1, 0), strict=True)
)


def source(**changes):
    """The paper's inspiral, with the fifteen arguments that are given in place of its own."""
    return tuple((PAPER | changes).values())


def plunging(days, **changes):
    """The same, from the p0 that plunges after that many days."""
    one = PAPER | changes
    run = {"a": one["a"] * one["x0"], "e0": one["e0"], "chi2": one["chi2"], "mass": one["m1"]}
    orbit = kerrnit.inspiral(**run, mass_ratio=one["m2"] / one["m1"], duration=f"{days}d")
    return source(**changes | {"p0": orbit.p[0]})


def at_snr(snr, arguments, T):
    """The same source, at the distance that gives it this SNR."""
    distance = arguments[6] * kerrnit.lisa.snr(*arguments, T=T) / snr
    return (*arguments[:6], distance, *arguments[7:])


def years(days):
    return days * 86400 / YEAR


def rise(x, length):
    return np.sin(np.pi / 2 * np.clip(x / length, 0, 1)) ** 2


def faded_strain(arguments, T, dt, fade=2000, **options):
    """h_plus - i h_cross at the barycentre, with zeros after a plunge."""
    h = kerrnit.EMRIWaveform(pad_output=True, **options)(*arguments, T=T, dt=dt)
    one = dict(zip(NAMES, arguments, strict=True))
    run = {name: one[name] for name in ("p0", "e0", "chi2")}
    last = kerrnit.inspiral(a=one["a"] * one["x0"], mass_ratio=one["m2"] / one["m1"], **run).t[-1]
    end = last / kerrnit.time_in_m("1s", one["m1"])
    return h * rise(end - np.arange(len(h)) * dt, fade)


def equal_arms(t):
    """The positions in light seconds, as (time, spacecraft, axis)."""
    radius, alpha = 499.004783836, 1.990983674454e-7 * np.asarray(t)[:, None]
    beta, e = 2 * np.pi / 3 * np.arange(3), ARM / (2 * np.sqrt(3) * radius)
    x = np.cos(alpha) + e / 2 * (np.cos(2 * alpha - beta) - 3 * np.cos(beta))
    y = np.sin(alpha) + e / 2 * (np.sin(2 * alpha - beta) - 3 * np.sin(beta))
    return radius * np.stack([x, y, -np.sqrt(3) * e * np.cos(alpha - beta)], axis=-1)


def flexing_arms(t):
    """Arms that differ by a few per cent, and change."""
    x = equal_arms(t)
    stretch = 0.03 * np.sin(4e-7 * np.asarray(t)[:, None] + np.array([0.3, 2.0, 4.4]))
    return x + stretch[..., None] * (x - x.mean(axis=1, keepdims=True))


def tdi_by_definition(h, dt, qS, phiS, t, generation=2, positions=equal_arms):
    """X, Y and Z at the times t, for the sign +1, with every delay applied in time."""
    strain = make_interp_spline(np.arange(len(h)) * dt, h, k=7)
    k = -np.array([np.sin(qS) * np.cos(phiS), np.sin(qS) * np.sin(phiS), np.cos(qS)])
    u = np.array([np.sin(phiS), -np.cos(phiS), 0])
    v = np.cross(k, u)

    def link(r, s, t):
        """The shift in frequency of light that goes from s to r, and when it left."""
        here, left = positions(t)[:, r], t - ARM
        for _ in range(2):
            there = positions(left)[:, s]
            length = np.linalg.norm(here - there, axis=1)
            left = t - length
        n = (here - there) / length[:, None]
        change = strain(left - there @ k) - strain(t - here @ k)
        return ((n @ u + 1j * (n @ v)) ** 2 * change).real / (2 * (1 - n @ k)), left

    def beam(home, turns):
        """Along a path that ends at home, after round trips to those spacecraft."""
        total, when = 0, t
        for other in turns:
            back, when = link(home, other, when)
            out, when = link(other, home, when)
            total += back + out
        return total

    def michelson(home):
        b, c = (home + 1) % 3, (home + 2) % 3
        if generation == 1:
            return beam(home, (c, b)) - beam(home, (b, c))
        return beam(home, (c, b, b, c)) - beam(home, (b, c, c, b))

    return np.array([michelson(home) for home in range(3)])


def orthogonal(X, Y, Z):
    return np.array([(Z - X) / 2**0.5, (X - 2 * Y + Z) / 6**0.5, (X + Y + Z) / 3**0.5])


def transfer(f, generation):
    x = 2 * np.pi * ARM * f
    return np.sin(x) if generation == 1 else 2 * np.sin(x) * np.sin(2 * x)


def link_noise(f):
    """Of the optics, and of a test mass."""
    omega = 2 * np.pi * f
    optics = (15e-12 * omega / LIGHT_SPEED) ** 2 * (1 + (2e-3 / f) ** 4)
    masses = (3e-15 / omega / LIGHT_SPEED) ** 2 * (1 + (4e-4 / f) ** 2) * (1 + (f / 8e-3) ** 4)
    return optics, masses


def noise_of_A(f, generation=2, foreground=True):
    """The foreground is lisaanalysistools' fit at four years."""
    (optics, masses), phase = link_noise(f), 2 * np.pi * f * ARM
    cos, knee = np.cos(phase), 1 + np.tanh(2957.74596 * (2.09278117e-3 - f))
    galaxy = 3.26651613e-44 * f ** (-7 / 3) * np.exp(-3014.30978 * f**1.18300266) * knee / 2
    instrument = 8 * ((2 + cos) * optics + 4 * (1 + cos + cos**2) * masses)
    return transfer(f, generation) ** 2 * (instrument + foreground * 6 * phase**2 * galaxy)


def whitening(f, generation=2, top=1.0, foreground=True):
    floor = 0.16 * link_noise(f)[0] * np.minimum(1, 4 * f * ARM) ** 6
    band = rise(f - F_MIN, F_MIN) * rise(top - f, top / 11)
    return band * np.sqrt(2 / (noise_of_A(f, generation, foreground) + floor))


def window(samples, dt):
    t = np.arange(samples) * dt
    return rise(t - FIRST_LIVE, RAMP) * rise(t[-1] - t, RAMP)


def smoothed(x, K, size):
    return fft.irfft(K * fft.rfft(x, size), size)[: len(x)]


def _factors(w, dt, generation):
    size = fft.next_fast_len(len(w) + int(RINGING / dt), real=True)
    f = fft.rfftfreq(size, dt)
    K = np.exp(-((2 * f / F_MIN) ** 2))
    F = np.sqrt(2 * dt / size) * whitening(f[1:], generation, min(1, 0.5 / dt))
    return w, size, K, w / np.maximum(smoothed(w, K, size), 1e-9), F / np.maximum(1 - K[1:], 0.5)


@functools.lru_cache(1)
def whitening_factors(samples, dt, generation):
    return _factors(window(samples, dt), dt, generation)


def whitened(channels, dt, generation=2, w=None):
    """A vector whose norm is the SNR, by one long FFT. The band ends at the Nyquist frequency."""
    w, size, K, per_weight, F = (
        whitening_factors(len(channels[0]), dt, generation)
        if w is None
        else _factors(w, dt, generation)
    )
    rows = [w * x - per_weight * smoothed(w * x, K, size) for x in channels]
    return np.concatenate([fft.rfft(row, size)[1:] * F for row in rows])


def unequal_noise(f, arms, generation=2):
    """The covariance of A and E for frozen arms 12, 23 and 31, from the noise of each link."""
    delay = np.zeros((len(f), 3, 3), complex)
    for i, j in ((0, 1), (1, 2), (2, 0)):
        delay[:, i, j] = delay[:, j, i] = np.exp(2j * np.pi * f * arms[i])
    optics = np.zeros((3, len(f), 3, 3), complex)  # each channel's weight of the link [to, from]
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        a, b = delay[:, i, j], delay[:, i, k]
        optics[i, :, i, k], optics[i, :, k, i] = 1 - a**2, (1 - a**2) * b
        optics[i, :, i, j], optics[i, :, j, i] = b**2 - 1, (b**2 - 1) * a
        optics[i] *= ((1 - (a * b) ** 2) ** (generation - 1))[:, None, None]
    optics = orthogonal(*optics)[:2]
    masses = optics + (optics * delay).swapaxes(2, 3)
    return sum(
        np.einsum("afij,bfij,f->fab", weights, weights.conj(), density)
        for weights, density in zip((optics, masses), link_noise(f), strict=True)
    )


def arms_of(positions):
    return np.linalg.norm(positions - np.roll(positions, -1, axis=-2), axis=-1)


def filter_matrix(detector, f, dt=0.0):
    AA, AE, EE = (detector.filter(f, dt, entry) for entry in ("A", "AE", "E"))
    return np.array([[AA, AE], [AE, EE]]).transpose(2, 0, 1)


def noise_excess(detector, f, arms, generation=2):
    """At each frequency, the most that the variance of <n|h> can be over <h|h>."""
    F = filter_matrix(detector, f)
    return np.linalg.eigvalsh(F @ unequal_noise(f, arms, generation) @ F)[:, 1] / 2


def log_likelihood(d, h):
    """Of whitened data and a whitened signal."""
    return np.vdot(d - h / 2, h).real


def mismatch(a, b):
    """Unshifted."""
    return 1 - np.vdot(a, b).real / (np.linalg.norm(a) * np.linalg.norm(b))


def posterior_steps(arguments, T, count, **options):
    """Changes of the arguments, drawn from the Fisher matrix with priors that keep it linear."""
    fisher = kerrnit.lisa.fisher(*arguments, T=T, **options)
    widths = dict.fromkeys(["qS", "phiS", "qK", "phiK", "Phi_phi0", "Phi_r0", "chi2"], 0.1)
    widths |= {"a": 1e-3, "dist": 0.05 * arguments[6]}
    prior = np.diag([1 / widths.get(name, np.inf) for name in fisher.parameters])
    root = np.linalg.qr(np.vstack([fisher.root, prior]), mode="r")
    normal = np.random.default_rng(1).normal(size=(len(root), count))
    steps = np.zeros((count, len(NAMES)))
    steps[:, [NAMES.index(name) for name in fisher.parameters]] = np.linalg.solve(root, normal).T
    return steps


def posterior_draws(likelihood, arguments, T, count):
    """Those steps, shortened where a curved posterior ends sooner than the Fisher matrix says."""
    steps, lowest = posterior_steps(arguments, T, count), likelihood(*arguments) - 30
    for step in steps:
        while likelihood(*(arguments + step)) < lowest:
            step *= 0.8
    return arguments + steps
