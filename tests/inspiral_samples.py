"""Seeded inspirals that span the amplitudes' domain, and how far apart two waveforms are."""

import warnings

import numpy as np
from scipy.signal.windows import kaiser, tukey

import kerrnit


def seeded_run(seed, samples=3e4, e_range=(0.0, 0.8)):
    """The keywords of a waveform. Some seeds in each ten take an edge of the domain."""
    random = np.random.default_rng(seed)
    kind = seed % 10
    a = {0: 0.99, 1: -0.99, 2: random.uniform(0.9, 0.99)}.get(kind, random.uniform(-0.99, 0.99))
    e0 = e_range[1] if kind == 3 else 0.0 if seed % 20 == 4 else random.uniform(*e_range)
    gap = np.exp(random.uniform(np.log(0.1 if e0 <= 0.78 else 0.6), np.log(30 if kind == 5 else 4)))
    run = {"a": a, "p0": kerrnit.separatrix(a, e0) * (1 + gap), "e0": e0}
    with warnings.catch_warnings(action="ignore"):
        orbit = kerrnit.inspiral(**run, mass_ratio=1e-3)
    # It resolves the waves at the last periapsis, or the first in a run that hardly moves.
    last = 0 if kind == 6 else -1
    dt = 0.2 * ((orbit.p[last] / (1 + orbit.e[last])) ** 1.5 + abs(a)) + 0.3
    ratio = 1e-6 if kind == 6 else 1e-2 if kind == 7 else 1e-3 * orbit.t[-1] / (samples * dt)
    return run | {
        "mass_ratio": min(ratio, 1e-2),
        "dt": dt,
        "t_end": 2 * samples * dt,
        "mass": 10 ** random.uniform(5.3, 7) / max(1, dt / 10),
        "theta": np.pi / 2 if seed % 3 == 0 else np.arccos(random.uniform(-1, 1)),
        "phi": random.uniform(0, 2 * np.pi),
        "Phi_r0": random.uniform(0, 2 * np.pi),
    }


def rms_error(wave, reference):
    return np.linalg.norm(wave.h - reference.h) / np.linalg.norm(reference.h)


def lisa_error(wave, reference):
    """The same in LISA's noise, roughly, under a window that leaks nothing into its band."""
    seconds = (wave.t[1] - wave.t[0]) * wave.mass * 4.92549e-6
    f = np.maximum(abs(np.fft.fftfreq(len(wave.t), seconds)), 1e-9)
    test_masses = 4 * 3e-15**2 * (1 + (4e-4 / f) ** 2) / (2 * np.pi * f) ** 4
    weight, window = (1.5e-11**2 + test_masses) ** -0.5, kaiser(len(f), 30)
    error, whole = (weight * np.fft.fft(window * h) for h in (wave.h - reference.h, reference.h))
    return np.linalg.norm(error) / np.linalg.norm(whole)


def mismatches(wave, reference):
    """Unshifted, for flat noise and LISA's. A taper keeps abrupt ends out of LISA's band."""
    taper = tukey(len(wave.t), 0.05)
    tapered = [(one.t, taper * one.h_plus, taper * one.h_cross) for one in (wave, reference)]
    return (
        kerrnit.mismatch(wave, reference).mismatch_unshifted,
        kerrnit.mismatch(*tapered, "lisa", mass=wave.mass).mismatch_unshifted,
    )
