"""Quadrupole waveforms, and their mismatches."""

import ctypes
import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kerrnit import _native
from kerrnit._arrays import contiguous
from kerrnit._native import Array, BadInputError
from kerrnit._run import Run, time_in_m


@dataclass(frozen=True, eq=False)
class Waveform:
    """t is in M. For the (2,2) mode, h_plus and h_cross are its real and imaginary parts."""

    t: Array
    h_plus: Array
    h_cross: Array
    stop: str = "t_end"
    mass: float | None = None

    @property
    def h(self) -> NDArray[np.complex128]:
        return self.h_plus + 1j * self.h_cross

    @property
    def amplitude(self) -> Array:
        return np.hypot(self.h_plus, self.h_cross)

    @property
    def phase(self) -> Array:
        """The continuous argument of h."""
        return np.unwrap(np.arctan2(self.h_cross, self.h_plus))


class Mismatch(NamedTuple):
    mismatch: float  # the least over shifts in time and phase
    mismatch_unshifted: float


def read_waveform(run: Run, view: Any, dt: float) -> Waveform:
    capacity = run.expected_rows(0, dt)
    handle, count, parts = ctypes.c_void_p(), ctypes.c_size_t(capacity), []
    _native.waveform_open(run.handle, view, dt, ctypes.byref(handle))
    try:
        while count.value == capacity:
            part = np.empty((3, capacity))
            _native.waveform_read(
                handle, capacity, *(row.ctypes.data for row in part), ctypes.byref(count)
            )
            parts.append(part[:, : count.value])
    finally:
        _native.waveform_close(handle)
    t, h_plus, h_cross = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
    return Waveform(t, h_plus, h_cross, _native.STOPS[run.finish().stop], run.options.get("mass"))


Samples = Waveform | tuple[ArrayLike, ArrayLike, ArrayLike]


def _arrays_of(wave: Samples) -> list[Array]:
    given = (wave.t, wave.h_plus, wave.h_cross) if isinstance(wave, Waveform) else wave
    arrays = [contiguous(column) for column in given]
    if len(arrays) != 3 or any(column.shape != (arrays[0].size,) for column in arrays):
        raise BadInputError("a waveform is t, h_plus and h_cross: three vectors of one length")
    return arrays


def mismatch(
    a: Samples,
    b: Samples,
    noise: Literal["flat", "lisa", "lisa-galaxy"] = "flat",
    *,
    mass: float | None = None,
    common_span: bool = False,
) -> Mismatch:
    """Of two waveforms, or tuples (t, h_plus, h_cross), with t in M and equal even sampling.

    LISA's noise needs the primary's mass, from here or from the waveforms. The shorter is padded
    with zeros, unless `common_span` cuts both to the times that they share.
    """
    masses = {mass, *(wave.mass for wave in (a, b) if isinstance(wave, Waveform))} - {None}
    if len(masses) > 1 or (noise != "flat" and not masses):
        raise BadInputError("LISA's noise needs a mass, and the waveforms must share it")
    unit = 1 / time_in_m("1s", masses.pop()) if masses else math.nan
    options = _native.MismatchOptions(
        _native.choose("noise", noise, _native.NOISES), unit, common_span
    )
    arrays = [_arrays_of(a), _arrays_of(b)]
    signals = (
        _native.Signal(wave[0].size, *(column.ctypes.data for column in wave)) for wave in arrays
    )
    result = (ctypes.c_double * 4)()
    _native.mismatch(*signals, options, result)
    return Mismatch(result[0], result[1])
