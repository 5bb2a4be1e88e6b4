"""Applies the library's functions of numbers to arrays."""

import ctypes
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kerrnit._errors import BadInputError

Array = NDArray[np.float64]
Values = Any  # a float for scalar arguments, and otherwise an array of their broadcast shape

# Calls that cannot be interrupted get this many points at a time.
_BLOCK = 16384


def contiguous(values: Values) -> Array:
    found = np.asarray(values, order="C")
    return found if found.flags.aligned else found.copy()


def address(values: NDArray[Any]) -> int:
    """Of a contiguous array."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(values))  # type: ignore[arg-type]
    except (TypeError, ValueError):  # it is read-only or empty; this way takes three times longer
        return values.ctypes.data


def columns(rows: Array) -> list[Values]:
    """Splits the last axis."""
    return rows.tolist() if rows.ndim == 1 else [rows[..., i] for i in range(rows.shape[-1])]


def _are_floats(given: dict[str, Values]) -> bool:
    return {float}.issuperset(map(type, given.values()))


def broadcast_shape(given: dict[str, Values]) -> tuple[int, ...]:
    try:
        return () if _are_floats(given) else np.broadcast(*given.values()).shape
    except ValueError:
        shapes = (f"{name} {np.shape(one)}" for name, one in given.items() if np.ndim(one))
        raise BadInputError(f"these shapes do not broadcast: {', '.join(shapes)}") from None


def elementwise(function: Callable[..., None], width: int, given: dict[str, Values]) -> Any:
    """The columns from function(*numbers, row), which writes `width` doubles, for each element."""
    if _are_floats(given):
        row = (ctypes.c_double * width)()
        function(*given.values(), row)
        return row[:]
    rows = np.empty((*broadcast_shape(given), width))
    start = address(rows)
    for index, numbers in enumerate(np.broadcast(*given.values())):
        function(*numbers, start + 8 * width * index)
    return columns(rows)


def _sample(
    function: Callable[..., None], width: int, orbit: Iterable[float], phases: list[Array]
) -> Array:
    rows, count = np.empty((*phases[0].shape, width)), phases[0].size
    starts, target = list(map(address, phases)), address(rows)
    while count > _BLOCK:
        function(*orbit, _BLOCK, *starts, target)
        starts = [start + 8 * _BLOCK for start in starts]
        count, target = count - _BLOCK, target + 8 * width * _BLOCK
    function(*orbit, count, *starts, target)
    return rows


def spread(values: Values, shape: tuple[int, ...]) -> Array:
    """As a contiguous array of that shape."""
    if getattr(values, "shape", None) == shape:
        return contiguous(values)
    full = np.empty(shape)
    full[...] = values
    return full


def along_orbits(
    function: Callable[..., None], width: int, orbits: dict[str, Values], phases: dict[str, Values]
) -> Array:
    """The rows from function(*orbit, count, *phases, rows), with addresses, for each orbit."""
    is_one_orbit = _are_floats(orbits)
    shape = broadcast_shape(phases if is_one_orbit else orbits | phases)
    full = [spread(phase, shape) for phase in phases.values()]
    if is_one_orbit:
        return _sample(function, width, orbits.values(), full)
    rows, each = np.empty((*shape, width)), np.broadcast(*orbits.values())
    for place, orbit in zip(np.ndindex(each.shape), each, strict=True):
        along = [i if size > 1 else slice(None) for i, size in zip(place, each.shape, strict=True)]
        own = [contiguous(phase[..., *along]) for phase in full]
        rows[..., *along, :] = _sample(function, width, orbit, own)
    return rows
