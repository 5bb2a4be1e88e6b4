"""Waveforms, their voices, and their mismatches."""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kerrnit import _native
from kerrnit._arguments import array, choice, flag, masses, number, refuse, times
from kerrnit._arrays import Array, address, contiguous
from kerrnit._errors import BadInputError
from kerrnit._native import SOLAR_MASS_SECONDS, new


@dataclass(frozen=True, eq=False)
class Waveform:
    """The samples of a run's gravitational waves.

    Attributes:
        t: The times, in M, or in seconds if `seconds` is true.
        h_plus: The plus polarisation, in units of mu / D unless a distance was given. For the
            (2,2) mode, its real part.
        h_cross: The cross polarisation, or the imaginary part of the (2,2) mode.
        stop: Why the run ended: "t_end", "p_end", "separatrix", "domain" or "breakdown".
        mass: The primary's redshifted mass in solar masses, if it was given.
        mode22: Whether this is the (2,2) mode.
        seconds: Whether t is in seconds.
        amplitudes: Which were used: "relativistic", "exact" or "quadrupole".
    """

    t: Array
    h_plus: Array
    h_cross: Array
    stop: str = "t_end"
    mass: float | None = None
    mode22: bool = False
    seconds: bool = False
    amplitudes: str = "relativistic"

    @property
    def h(self) -> NDArray[np.complex128]:
        """h_plus + i h_cross, as a new array. EMRIWaveform gives its complex conjugate."""
        return self.h_plus + 1j * self.h_cross

    @property
    def amplitude(self) -> Array:
        """The modulus of h."""
        return np.hypot(self.h_plus, self.h_cross)

    @property
    def phase(self) -> Array:
        """The continuous argument of h, in radians. It must turn by under pi between samples."""
        return np.unwrap(np.arctan2(self.h_cross, self.h_plus))


@dataclass(frozen=True, eq=False)
class Voices:
    """The chirps that a waveform is the sum of. Those along the run are indexed [voice, time].

    A voice holds every harmonic l that has the phase Phi = m Phi_phi + k Phi_z + n Phi_r or -Phi.
    It adds U exp(-i Phi) + conj(V exp(-i Phi)) to h_plus - i h_cross.

    Attributes:
        m: Each voice's azimuthal number, which is 0 or more.
        n: Each voice's radial number, which is above 0 where m = 0.
        k: Each voice's polar number, which is 0 on an equatorial orbit.
        share: Each voice's part of the waveform's power, over the whole run.
        t: The times, in M, or in seconds if the call asked for that.
        U: The complex amplitude of exp(-i Phi), in the waveform's units.
        V: The same for the mirror image, (-m, -n), before it is conjugated.
        Phi: The phase, in radians.
        omega: dPhi/dt, in radians per unit of t. It may be negative.
        stop: Why the run ended, as for a Waveform.
    """

    m: NDArray[np.intc]
    n: NDArray[np.intc]
    k: NDArray[np.intc]
    share: Array
    t: Array
    U: NDArray[np.complex128]
    V: NDArray[np.complex128]
    Phi: Array
    omega: Array
    stop: str

    @property
    def amplitude(self) -> Array:
        """The square root of |U|^2 + |V|^2, which is the rms of the voice's |h| over a cycle."""
        return np.hypot(abs(self.U), abs(self.V))

    @property
    def frequency(self) -> Array:
        """|omega| / 2 pi, in cycles per unit of t, which is Hz if t is in seconds."""
        return abs(self.omega) / (2 * np.pi)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"k": np.zeros_like(state["m"])} | state)  # release 0.1 stored no k


class Mismatch(NamedTuple):
    """One less the overlap of two waveforms."""

    mismatch: float  # the least over shifts in time and phase
    mismatch_unshifted: float  # of the two as they stand


Samples = Waveform | tuple[ArrayLike, ArrayLike, ArrayLike]


def _is_in_seconds(wave: Any, seconds: bool) -> bool:
    return wave.seconds if isinstance(wave, Waveform) else seconds


def _arrays_of(name: str, wave: Any, mass: float | None, seconds: bool) -> list[Array]:
    given = (wave.t, wave.h_plus, wave.h_cross) if isinstance(wave, Waveform) else wave
    if not np.iterable(given) or len(given := tuple(given)) != 3:
        refuse(name, wave, "is not a Waveform, or (t, h_plus, h_cross)")
    t = contiguous(times("t", given[0], mass, _is_in_seconds(wave, seconds)))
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
    seconds: bool = False,
    common_span: bool = False,
) -> Mismatch:
    """One less the overlap of two waveforms, which must have the same even sampling.

    Waveforms of two masses are compared in seconds.

    Args:
        a, b: Each is a Waveform, or a tuple (t, h_plus, h_cross).
        noise: What weights the frequencies: "flat", the default, LISA's own noise, or that with
            the galactic binaries. LISA's needs times in seconds, or else a mass.
        mass: The primary's redshifted mass, in solar masses, if the waveforms have none.
        seconds: The t of a tuple is in seconds, as with EMRIWaveform, and not in M.
        common_span: Cut both to the times that they share. Otherwise the shorter is padded with
            zeros.
    """
    if isinstance(a, Waveform) and isinstance(b, Waveform) and a.mode22 != b.mode22:
        raise BadInputError("one waveform is a (2,2) mode, and the other a strain")
    options = _native.defaults("mismatch")
    options.common_span = flag("common_span", common_span)
    if noise is not None:
        options.noise = choice("noise", noise, _native.names("noise"))
    mass_a, mass_b = _masses_of((a, b), mass)
    seconds = flag("seconds", seconds)
    if mass_a is None and _is_in_seconds(a, seconds) and _is_in_seconds(b, seconds):
        mass_a = mass_b = 1 / SOLAR_MASS_SECONDS  # any will do, and this keeps the times
    waves = [_arrays_of("a", a, mass_a, seconds), _arrays_of("b", b, mass_b, seconds)]
    if mass_a and mass_b:
        options.time_unit = mass_a * SOLAR_MASS_SECONDS
        if mass_b != mass_a:
            waves[1][0] = waves[1][0] * (mass_b / mass_a)
    elif _native.names("noise")[options.noise] != "flat":
        raise BadInputError(
            "LISA's noise needs seconds=True if t is in seconds, or else mass, the primary's in "
            "solar masses, for t in M"
        )
    signals = [new("kerrnit_signal *", [wave[0].size, *map(address, wave)])[0] for wave in waves]
    result = new("kerrnit_mismatch_result *")
    _native.mismatch(*signals, options[0], result)
    return Mismatch(result.mismatch, result.mismatch_unshifted)
