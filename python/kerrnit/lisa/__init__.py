"""From a source to LISA's data, its SNR, its likelihood and its Fisher matrix.

>>> A, E = kerrnit.lisa.TDI(T=1.0, dt=5.0)(*source)
>>> kerrnit.lisa.snr(*source, T=1.0), kerrnit.lisa.fisher(*source, T=1.0).errors

A source is FastEMRIWaveforms' fourteen arguments, in its units. Durations T are in sidereal years,
other times in seconds, and frequencies in Hz.
"""

from kerrnit.lisa.detector import Detector, DetectorOptions
from kerrnit.lisa.forecasts import Fisher, fisher
from kerrnit.lisa.likelihood import Evaluation, Likelihood
from kerrnit.lisa.loudness import snr
from kerrnit.lisa.near import NearLikelihood
from kerrnit.lisa.noises import noise, psd
from kerrnit.lisa.orbits import Orbits
from kerrnit.lisa.tdi import TDI

__all__ = [
    "TDI",
    "Detector",
    "DetectorOptions",
    "Evaluation",
    "Fisher",
    "Likelihood",
    "NearLikelihood",
    "Orbits",
    "fisher",
    "noise",
    "psd",
    "snr",
]
