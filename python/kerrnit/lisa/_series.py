"""Channels by name, and the arrays that hold their samples."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kerrnit import _native
from kerrnit._arguments import array, buffer, choice, refuse
from kerrnit._arrays import Array, Values, address, contiguous
from kerrnit._errors import BadInputError, WrongTypeError
from kerrnit._native import new
from kerrnit._run import ROW_LIMIT


def channels_of(names: Any) -> list[int]:
    """Of a word such as "AE", or a list of letters."""
    if not np.iterable(names):
        refuse("channels", names, "is not a word such as 'AE' or 'XYZ'")
    return [choice("channel", name, _native.names("channel")) for name in names]


def different_channels(names: Any) -> list[int]:
    channels = channels_of(names)
    if not channels or len(set(channels)) < len(channels):
        raise BadInputError(f"channels = {names!r}: need at least one, and none twice")
    return channels


def channel_pair(names: Any) -> tuple[int, int]:
    """The row and the column of a matrix. One channel names an entry on the diagonal."""
    channels = channels_of(names)
    if len(channels) not in (1, 2):
        raise BadInputError(f"channel = {names!r}: need one channel, or two")
    return channels[0], channels[-1]


def at_frequencies(f: Any, function: Callable[..., None], *arguments: Any) -> Values:
    """Calls a function of the library that ends with a count, frequencies and its results."""
    frequencies = contiguous(array("f", f))
    found = np.empty(frequencies.shape)
    function(*arguments, frequencies.size, address(frequencies), address(found))
    return found if found.ndim else found.item()


def check_length(samples: int) -> int:
    """Of arrays that the package is to make."""
    if samples > ROW_LIMIT:
        raise BadInputError(f"that is {samples} samples a channel: the limit is {ROW_LIMIT:g}")
    return samples


def rows_of(out: Any, channels: int, samples: int) -> list[Array]:
    """The user's buffers, cut to length."""
    if not np.iterable(out) or len(rows := tuple(out)) != channels:
        raise WrongTypeError(f"out needs a vector for each of the {channels} channels")
    cut = [buffer("out", row, np.float64, samples)[:samples] for row in rows]
    if any(itertools.starmap(np.may_share_memory, itertools.combinations(cut, 2))):
        raise BadInputError("the vectors of out overlap")
    return cut


def series_of(channels: Sequence[int], rows: Any) -> Any:
    """The kerrnit_series that points to those rows."""
    series = new("kerrnit_series *", {"capacity": len(rows[0])})
    for channel, row in zip(channels, rows, strict=True):
        series.channel[channel] = address(row)
    return series
