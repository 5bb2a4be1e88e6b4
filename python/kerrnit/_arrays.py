"""Applies the library's functions of numbers to arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kerrnit._native import Array

Values = Any  # a float for scalar arguments, and otherwise an array of their broadcast shape


def contiguous(values: ArrayLike) -> Array:
    return np.require(values, np.float64, ["C", "A"])


def columns(rows: Array) -> list[Values]:
    """Splits the last axis."""
    return rows.tolist() if rows.ndim == 1 else list(np.moveaxis(rows, -1, 0))


def elementwise(function: Callable[..., None], width: int, *arguments: ArrayLike) -> list[Values]:
    """Calls function(*numbers, address), which writes `width` doubles, for each element."""
    elements = np.broadcast(*(np.asarray(argument, np.float64) for argument in arguments))
    rows = np.empty((*elements.shape, width))
    address = rows.ctypes.data
    for index, numbers in enumerate(elements):
        function(*numbers, address + 8 * width * index)
    return columns(rows)
