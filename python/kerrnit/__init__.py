"""Self-forced inspirals into a Kerr black hole. Units are G = c = M = 1.

>>> orbit = kerrnit.inspiral(a=0.7, p0=8, e0=0.6, mass_ratio=1e-5)
>>> orbit.t, orbit.p, orbit.e, orbit.Phi_r, orbit.Phi_phi, orbit.stop

The arguments below mean the same in every call that takes them. Those from m1 to Phi_r0, with a,
are the fourteen that give a source, as in FastEMRIWaveforms.

Args:
    a: The primary's spin, in M. A negative one makes the orbit retrograde.
    p: The semi-latus rectum, in M.
    e: The eccentricity.
    x: The cosine of the inclination.
    qr: The radial phase in Mino time, in radians. It is 0 at periapsis.
    r: The radius of a circular orbit, in M.
    chi2: The secondary's spin along the orbit's angular momentum, from -1 to 1.
    pn_order: Where the series of the fluxes' correction stops: 2.5, 3, 3.5 or, by default, 4.
    mass: The primary's redshifted mass, in solar masses.
    threads: How many share the work; 0 uses every core. The result's bits do not depend on it.
    tables: Tables of the averaged equations in place of the shipped ones, or their path.
    force: A Force, or what one is made from, for an osculating run at the spin `a`.
    part: Which part of the force to keep: "full", "dissipative" or "conservative".
    dt: The time between rows, in M, or with a unit as in "10s", which needs `mass`.
    dlambda: The Mino time between rows, in 1 / M.
    out: Where to write t, h_plus and h_cross: three float64 vectors, the rows of an array, or an
        earlier Waveform. Each needs room for every sample, and the result is a view of them.
    voices: How many of the strongest voices to follow, or their pairs (m, n). The default is all.
    m1: The primary's redshifted mass, in solar masses.
    m2: The secondary's redshifted mass, in solar masses.
    p0: The semi-latus rectum at t = 0, in M.
    e0: The eccentricity at t = 0.
    x0: 1 if the orbit turns with the spin's direction, and -1 if it turns against it.
    dist: The luminosity distance, in Gpc.
    qS, phiS: The source's ecliptic colatitude and longitude, in radians.
    qK, phiK: The ecliptic colatitude and longitude of the spin's direction, in radians.
    Phi_phi0: The azimuthal phase at t = 0, in radians.
    Phi_theta0: The polar phase at t = 0, which has no effect on an equatorial orbit.
    Phi_r0: The radial phase at t = 0, in radians.
"""

import importlib
from types import ModuleType

from kerrnit import _native
from kerrnit._amplitude_table import AmplitudeTable
from kerrnit._arguments import time_in_m
from kerrnit._cache import cache_folder
from kerrnit._errors import BadInputError, KerrnitError, KerrnitWarning
from kerrnit._model import ModelOptions
from kerrnit._run import RunOptions
from kerrnit._sampling import WaveOptions
from kerrnit._source import Coefficients
from kerrnit._sum import SumOptions
from kerrnit.emri import EMRIWaveform
from kerrnit.forces import Acceleration, Force
from kerrnit.geodesics import Geodesic, GeodesicPoints, geodesic, geodesic_points, separatrix
from kerrnit.inspirals import Batch, Inspiral, States, Worldline
from kerrnit.shortcuts import batch, coefficients, inspiral, periapsis, voices, waveform
from kerrnit.tables import Tables
from kerrnit.teukolsky import (
    Amplitudes,
    Fluxes,
    Redshift,
    Resonance,
    SelfForce,
    amplitudes,
    fluxes,
    redshift,
    resonance,
    self_force,
    spin_fluxes,
)
from kerrnit.waveforms import Mismatch, Voices, Waveform, mismatch

__version__: str = _native.text(_native.version())
__all__ = [
    "Acceleration",
    "AmplitudeTable",
    "Amplitudes",
    "BadInputError",
    "Batch",
    "Coefficients",
    "EMRIWaveform",
    "Fluxes",
    "Force",
    "Geodesic",
    "GeodesicPoints",
    "Inspiral",
    "KerrnitError",
    "KerrnitWarning",
    "Mismatch",
    "ModelOptions",
    "Redshift",
    "Resonance",
    "RunOptions",
    "SelfForce",
    "States",
    "SumOptions",
    "Tables",
    "Voices",
    "WaveOptions",
    "Waveform",
    "Worldline",
    "amplitudes",
    "batch",
    "cache_folder",
    "coefficients",
    "fluxes",
    "geodesic",
    "geodesic_points",
    "inspiral",
    "mismatch",
    "periapsis",
    "redshift",
    "resonance",
    "self_force",
    "separatrix",
    "spin_fluxes",
    "time_in_m",
    "voices",
    "waveform",
]


def __getattr__(name: str) -> ModuleType:
    """Imports kerrnit.lisa when it is first used."""
    if name != "lisa":
        raise AttributeError(f"module 'kerrnit' has no attribute {name!r}")
    return importlib.import_module("kerrnit.lisa")
