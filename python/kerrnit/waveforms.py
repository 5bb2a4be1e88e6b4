"""Quadrupole waveforms, and their mismatches."""

import ctypes
import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kerrnit import _native
from kerrnit._arguments import array, choice, flag, masses, number, refuse, times
from kerrnit._arrays import Array, address, contiguous
from kerrnit._errors import BadInputError
from kerrnit._run import Run, Source
from kerrnit._structs import SOLAR_MASS_SECONDS, TIME, MismatchResult, Signal


@dataclass(frozen=True, eq=False)
class Waveform:
    """t is in M. For the (2,2) mode, h_plus and h_cross are its real and imaginary parts."""

    t: Array
    h_plus: Array
    h_cross: Array
    stop: str = "t_end"
    mass: float | None = None
    mode22: bool = False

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


def _read_samples(handle: ctypes.c_void_p, capacity: int) -> Array:
    count, parts = ctypes.c_size_t(capacity), []
    while count.value == capacity:
        part = np.empty((3, capacity))
        t, size = address(part), 8 * capacity
        _native.waveform_read(handle, capacity, t, t + size, t + 2 * size, ctypes.byref(count))
        parts.append(part[:, : count.value])
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def read_waveform(source: Source, options: dict[str, Any], view: Any, dt: float) -> Waveform:
    handle, run = ctypes.c_void_p(), Run(source, options)
    try:
        capacity = run.expected_rows(TIME, dt)
        _native.waveform_open(run.handle, view, dt, ctypes.byref(handle))
        rows = _read_samples(handle, capacity)
        _native.waveform_warn(handle)
        stop = _native.STOPS[run.finish().stop]
    finally:
        _native.waveform_close(handle)
        run.close()
    return Waveform(rows[0], rows[1], rows[2], stop, options.get("mass"), view.mode_22)


Samples = Waveform | tuple[ArrayLike, ArrayLike, ArrayLike]


def _arrays_of(name: str, wave: Any, mass: float | None) -> list[Array]:
    given = (wave.t, wave.h_plus, wave.h_cross) if isinstance(wave, Waveform) else wave
    if not np.iterable(given) or len(given := tuple(given)) != 3:
        refuse(name, wave, "is not a Waveform, or (t, h_plus, h_cross)")
    t = contiguous(times("t", given[0], mass))
    found = [t, array("h_plus", given[1]), array("h_cross", given[2])]
    if any(column.shape != (found[0].size,) for column in found):
        raise BadInputError("a waveform is t, h_plus and h_cross: three vectors of one length")
    return [contiguous(column) for column in found]


def _masses_of(waves: tuple[Samples, Samples], given: Any) -> list[float | None]:
    """The mass that each waveform's t is in. One that names none shares the other's."""
    named = [wave.mass if isinstance(wave, Waveform) else None for wave in waves]
    known = [number("mass", masses(mass, "")) for mass in (given, *named) if mass is not None]
    for other in known if given is not None else ():
        if not math.isclose(other, known[0]):
            raise BadInputError(f"mass = {known[0]:g}, but a waveform has a mass of {other:g}")
    shared = next(iter(known), None)
    return [shared if mass is None else number("mass", mass) for mass in named]


def mismatch(
    a: Samples,
    b: Samples,
    noise: Literal["flat", "lisa", "lisa-galaxy"] | None = None,
    *,
    mass: float | None = None,
    common_span: bool = False,
) -> Mismatch:
    """Of two waveforms, or tuples (t, h_plus, h_cross), with t in M and equal even sampling.

    The noise is flat by default. LISA's needs the primary's mass, from here or from the waveforms.
    Waveforms of two masses are compared in seconds. The shorter is padded with zeros, unless
    `common_span` cuts both to the times that they share.
    """
    if isinstance(a, Waveform) and isinstance(b, Waveform) and a.mode22 != b.mode22:
        raise BadInputError("one waveform is a (2,2) mode, and the other a strain")
    options = _native.mismatch_defaults()
    options.common_span = flag("common_span", common_span)
    if noise is not None:
        options.noise = choice("noise", noise, _native.NOISES)
    mass_a, mass_b = _masses_of((a, b), mass)
    waves = [_arrays_of("a", a, mass_a), _arrays_of("b", b, mass_b)]
    if mass_a and mass_b:
        options.time_unit = mass_a * SOLAR_MASS_SECONDS
        if mass_b != mass_a:
            waves[1][0] = waves[1][0] * (mass_b / mass_a)
    elif _native.NOISES[options.noise] != "flat":
        raise BadInputError("LISA's noise needs mass, the primary's in solar masses")
    result = MismatchResult()
    _native.mismatch(
        *(Signal(wave[0].size, *map(address, wave)) for wave in waves), options, result
    )
    return Mismatch(result.mismatch, result.mismatch_unshifted)
