"""LISA's noise: its density, and draws of it."""

import operator
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import Time, integer, refuse, seconds, years
from kerrnit._arrays import Array, Values
from kerrnit._errors import WrongTypeError
from kerrnit._model import samples_in
from kerrnit._native import CHECK_SIGNALS, NULL
from kerrnit.lisa import _series
from kerrnit.lisa.detector import DetectorOptions, detector_of


def psd(f: ArrayLike, channel: str = "A", **options: Unpack[DetectorOptions]) -> Values:
    """The one-sided density of the noise, in 1 / Hz. It is that of equal arms of the mean length.

    Args:
        f: Frequencies, in Hz. The density at 0 is infinite.
        channel: One of A, E, T, X, Y and Z, or two of them, as in "XY", for their cross-density.
    """
    pair, detector = _series.channel_pair(channel), detector_of(options)
    return _series.at_frequencies(f, _native.lisa_density, detector._handle, *pair)


def noise(
    seed: int,
    *,
    T: Time | None = None,
    samples: int | None = None,
    dt: Time = 5.0,
    channels: str = "AE",
    **options: Unpack[DetectorOptions],
) -> Array:
    """Stationary Gaussian noise of the density `psd`. It is not periodic.

    Args:
        seed: A whole number from 0 to 2^64 - 1. With the length, it fixes each channel's noise.
        T: The duration, in sidereal years, for as many samples as TDI has. The default is 1.
        samples: Their number, in place of T.
        dt: The time between samples, in seconds.
        channels: Any of A, E, T, X, Y and Z. The last three are correlated.

    Returns:
        One row for each channel.
    """
    if not hasattr(seed, "__index__") or not 0 <= operator.index(seed) < 2**64:
        refuse("seed", seed, "is not a whole number from 0 to 2^64 - 1")
    step = seconds("dt", dt)
    if samples is None:
        samples = samples_in(1.0 if T is None else years("T", T), step)
    elif T is not None:
        raise WrongTypeError("give T or samples, but not both")
    detector, chosen = detector_of(options), _series.different_channels(channels)
    rows = np.zeros((len(chosen), _series.check_length(integer("samples", samples, 2))))
    span = rows.shape[1], step, _series.series_of(chosen, rows)
    _native.lisa_add_noise(detector._handle, operator.index(seed), *span, CHECK_SIGNALS, NULL)
    return rows
