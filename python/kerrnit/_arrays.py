"""Applies the library's functions of numbers to arrays."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kerrnit._errors import BadInputError
from kerrnit._native import Pointer, dtype, ffi, new

Array = NDArray[np.float64]
Records = NDArray[Any]  # of a C struct, with a field for each member
Values = Any  # a float for scalar arguments, and otherwise an array of their broadcast shape

# Calls that cannot be interrupted get this many points at a time.
_BLOCK = 16384
_ANY_POINTER = ffi.typeof("void *")


def contiguous(values: Values) -> Array:
    found = np.asarray(values, order="C")
    return found if found.flags.aligned else found.copy()


def address(values: NDArray[Any]) -> Pointer:
    """A pointer of any type to a contiguous array, which it keeps alive."""
    return ffi.from_buffer(_ANY_POINTER, values)


def columns(rows: Records, names: Iterable[str]) -> list[Values]:
    """Those members of an array of structs."""
    return [rows[name] if rows.ndim else rows[name].item() for name in names]


def _are_floats(given: dict[str, Values]) -> bool:
    return {float}.issuperset(map(type, given.values()))


def broadcast_shape(given: dict[str, Values]) -> tuple[int, ...]:
    try:
        return () if _are_floats(given) else np.broadcast(*given.values()).shape
    except ValueError:
        shapes = (f"{name} {np.shape(one)}" for name, one in given.items() if np.ndim(one))
        raise BadInputError(f"these shapes do not broadcast: {', '.join(shapes)}") from None


def elementwise(
    function: Callable[..., None], given: dict[str, Values], c_type: str = "double", *names: str
) -> Any:
    """What function(*numbers, &result) gives for each element: a struct's members, or a number."""
    if _are_floats(given):
        result = new(c_type + " *")
        function(*given.values(), result)
        return attrgetter(*names)(result) if names else result[0]
    rows = np.empty(broadcast_shape(given), dtype(c_type))
    start = ffi.from_buffer(c_type + " *", rows)
    for index, numbers in enumerate(np.broadcast(*given.values())):
        function(*numbers, start + index)
    return columns(rows, names) if names else rows


def _sample(
    function: Callable[..., None], c_type: str, orbit: Iterable[float], phases: list[Array]
) -> Records:
    rows = np.empty(phases[0].shape, dtype(c_type))
    parts, count = [*phases, rows], rows.size
    while count > _BLOCK:
        function(*orbit, _BLOCK, *map(address, parts))
        parts, count = [part.reshape(-1)[_BLOCK:] for part in parts], count - _BLOCK
    function(*orbit, count, *map(address, parts))
    return rows


def spread(values: Values, shape: tuple[int, ...]) -> Array:
    """As a contiguous array of that shape."""
    if getattr(values, "shape", None) == shape:
        return contiguous(values)
    full = np.empty(shape)
    full[...] = values
    return full


def along_orbits(
    function: Callable[..., None], c_type: str, orbits: dict[str, Values], phases: dict[str, Values]
) -> Records:
    """The structs from function(*orbit, count, *phases, structs), for each orbit."""
    is_one_orbit = _are_floats(orbits)
    shape = broadcast_shape(phases if is_one_orbit else orbits | phases)
    full = [spread(phase, shape) for phase in phases.values()]
    if is_one_orbit:
        return _sample(function, c_type, orbits.values(), full)
    rows, each = np.empty(shape, dtype(c_type)), np.broadcast(*orbits.values())
    for place, orbit in zip(np.ndindex(each.shape), each, strict=True):
        along = [i if size > 1 else slice(None) for i, size in zip(place, each.shape, strict=True)]
        own = [contiguous(phase[..., *along]) for phase in full]
        rows[..., *along] = _sample(function, c_type, orbit, own)
    return rows
