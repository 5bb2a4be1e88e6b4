"""Applies the library's functions of numbers to arrays."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kerrnit._errors import BadInputError

Array = NDArray[np.float64]
Values = Any  # a float for scalar arguments, and otherwise an array of their broadcast shape

# Calls that cannot be interrupted get this many points at a time.
_BLOCK = 16384


def contiguous(values: Array) -> Array:
    flags = values.flags
    return values if flags.c_contiguous and flags.aligned else values.copy()


def address(values: NDArray[Any]) -> int:
    """Of a contiguous array."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(values))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # it is read-only or empty; this way takes three times longer
        return values.ctypes.data


def columns(rows: Array) -> list[Values]:
    """Splits the last axis."""
    return rows.tolist() if rows.ndim == 1 else [rows[..., i] for i in range(rows.shape[-1])]


def broadcast_shape(**arrays: Any) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = (f"{name} {np.shape(one)}" for name, one in arrays.items() if np.ndim(one))
        raise BadInputError(f"these shapes do not broadcast: {', '.join(shapes)}") from None


def elementwise(function: Callable[..., None], width: int, arrays: dict[str, Array]) -> Array:
    """Calls function(*numbers, address), which writes a row of `width`, for each element."""
    rows = np.empty((*broadcast_shape(**arrays), width))
    start = address(rows)
    for index, numbers in enumerate(np.broadcast(*arrays.values())):
        function(*numbers, start + 8 * width * index)
    return rows


def _sample(
    function: Callable[..., None], width: int, orbit: Sequence[float], phases: Sequence[Array]
) -> Array:
    phases = [contiguous(phase) for phase in phases]
    rows, count = np.empty((*phases[0].shape, width)), phases[0].size
    starts, target = [address(phase) for phase in phases], address(rows)
    for first in range(0, max(count, 1), _BLOCK):
        block = [start + 8 * first for start in starts]
        function(*orbit, min(_BLOCK, count - first), *block, target + 8 * width * first)
    return rows


def along_orbits(
    function: Callable[..., None], width: int, orbits: dict[str, Array], phases: dict[str, Array]
) -> Array:
    """Calls function(*orbit, count, *phases, rows), with addresses, once for each orbit."""
    shape = broadcast_shape(**orbits, **phases)
    spread = [one if one.shape == shape else np.full(shape, one) for one in phases.values()]
    each = np.broadcast(*orbits.values())
    if not each.ndim:
        return _sample(function, width, next(each), spread)
    rows = np.empty((*shape, width))
    for place, orbit in zip(np.ndindex(each.shape), each, strict=True):
        along = (i if size > 1 else slice(None) for i, size in zip(place, each.shape, strict=True))
        part = (..., *along)
        rows[(*part, slice(None))] = _sample(function, width, orbit, [one[part] for one in spread])
    return rows
