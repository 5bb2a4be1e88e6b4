"""LISA: its orbits, its kind of TDI, its noise and its inner product."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import array, assign, integer, number, refuse
from kerrnit._arrays import Array, Values, address, contiguous
from kerrnit._errors import BadInputError, WrongTypeError
from kerrnit.lisa.orbits import orbits_of

_LIGHT_SPEED = 299792458.0
_MISSION_YEARS = 4.0
_FILTER_STEPS = 16384  # the library's filter is a table at these even steps up to f_max


class DetectorOptions(TypedDict, total=False):
    """The detector. Every call of `kerrnit.lisa` takes these keywords.

    Attributes:
        detector: A Detector, whose settings the other keywords replace.
        generation: Of time-delay interferometry: 1 or, by default, 2.
        sign: -1, the default, is that of fastlisaresponse 1.1. 1 is the true shift in frequency,
            as in lisagwresponse. The wrong one negates every channel.
        fade: The strain's last seconds before a plunge are multiplied by a falling sin^2. The
            default is 2000, and 0 ends it abruptly.
        orbits: Orbits, the arrays or the source that make them, or by default equal arms.
        foreground: Adds the noise of the galactic binaries that are unresolved after this many
            years, up to 10. True is 4 years. The default is none.
        noise: Your own one-sided density of A and E, in 1 / Hz: a function of an array of
            frequencies in Hz, or a pair of arrays (frequencies, densities) that covers the band.
        f_min, f_max: The band of inner products, in Hz: by default 1e-4 to 0.055, or to the
            Nyquist frequency if that is lower.
        gap_width: Inner products leave out a gap at each multiple of 30 mHz, where the noise
            vanishes. The default, 0.05, gives it a width of 0.95 mHz.
        ramp: Inner products have a window that rises and falls over this many seconds. The default
            is 1e5, and 0 is none.
    """

    detector: "Detector"
    generation: Literal[1, 2]
    sign: Literal[-1, 1]
    fade: float
    orbits: Any
    foreground: float | bool
    noise: Callable[[Array], ArrayLike] | tuple[ArrayLike, ArrayLike]
    f_min: float
    f_max: float
    gap_width: float
    ramp: float


DETECTOR_NAMES = frozenset(DetectorOptions.__annotations__)


def _noise_curve(noise: Any, f_min: float, f_max: float) -> tuple[Array, Array]:
    if callable(noise):
        steps = np.linspace(0, f_max, _FILTER_STEPS + 1)
        frequencies = np.append(f_min, steps[steps > f_min])
        densities = array("noise", noise(frequencies.copy()))
        noise = (
            frequencies,
            np.full_like(frequencies, densities) if not densities.ndim else densities,
        )
    elif not isinstance(noise, tuple | list | np.ndarray) or len(noise) != 2:
        refuse("noise", noise, "is not a function, or a pair of frequencies and densities")
    frequencies, densities = (array("noise", part) for part in noise)
    if frequencies.ndim != 1 or densities.shape != frequencies.shape:
        raise BadInputError(
            f"the noise's frequencies have the shape {frequencies.shape} and its densities "
            f"{densities.shape}: need two vectors of one length"
        )
    return frequencies[frequencies != 0], densities[frequencies != 0]


class Detector:
    """LISA's settings, checked and ready. It pickles, and threads may share it.

    Making one takes a few milliseconds, so a loop should pass it as `detector=`.

    Attributes:
        options: The keywords that were given.
    """

    def __init__(self, **options: Unpack[DetectorOptions]) -> None:
        if unknown := sorted(options.keys() - DETECTOR_NAMES):
            known = ", ".join(sorted(DETECTOR_NAMES))
            raise WrongTypeError(
                f"{unknown[0]} is not an option of the detector, which has {known}"
            )
        base = options.pop("detector", None)
        if base is not None and not isinstance(base, Detector):
            refuse("detector", base, "is not a kerrnit.lisa.Detector")
        merged: dict[str, Any] = (base.options if base else {}) | dict(options)
        given = {name: one for name, one in merged.items() if one is not None}
        self.options: dict[str, Any] = given
        if isinstance(given.get("foreground"), bool | np.bool_):
            given["foreground"] = _MISSION_YEARS * given["foreground"]
        numbers = {name: given[name] for name in given.keys() - {"orbits", "noise"}}
        parameters = assign(_native.defaults("lisa"), **numbers)
        if "orbits" in given:
            orbits = given["orbits"] = orbits_of(given["orbits"])
            positions = contiguous(orbits.positions / _LIGHT_SPEED)
            parameters.orbit_rows, parameters.orbit_times = len(orbits.t), address(orbits.t)
            parameters.positions = address(positions)
            if orbits.light_times is not None:
                parameters.light_times = address(orbits.light_times)
        if "noise" in given:
            curve = given["noise"] = _noise_curve(
                given["noise"], parameters.f_min, parameters.f_max
            )
            parameters.noise_rows = len(curve[0])
            parameters.noise_frequencies, parameters.noise_densities = map(address, curve)
        self._handle = _native.opened("lisa", _native.lisa_open, parameters)

    def filter(self, f: ArrayLike, dt: float = 0.0) -> Values:
        """The whitening filter F of inner products, in sqrt(Hz).

        Args:
            f: Frequencies, in Hz.
            dt: The time between samples, in seconds, if its Nyquist frequency is to cut the band.
        """
        frequencies = contiguous(array("f", f))
        found = np.empty(frequencies.shape)
        where = frequencies.size, address(frequencies), address(found)
        _native.lisa_filter(self._handle, number("dt", dt), *where)
        return found if found.ndim else found.item()

    def window(self, samples: int, dt: float) -> Array:
        """The window of inner products.

        Args:
            samples: The length of the data.
            dt: The time between them, in seconds.
        """
        if not 0 < (seconds := number("dt", dt)) < np.inf:
            raise BadInputError(f"dt = {seconds:g} is out of range: need a finite one above 0")
        found = np.empty(integer("samples", samples, 0))
        _native.lisa_window(self._handle, found.size, seconds, address(found))
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Detector, **self.options), ()

    def __repr__(self) -> str:
        shown = self.options | ({"noise": ...} if "noise" in self.options else {})
        return f"Detector({', '.join(f'{name}={one!r}' for name, one in shown.items())})"


@functools.cache
def _usual_detector() -> Detector:
    return Detector()


def split_options(options: Mapping[str, Any]) -> tuple[Detector, dict[str, Any]]:
    """The detector that some keywords describe, and the others."""
    own = {name: one for name, one in options.items() if name in DETECTOR_NAMES}
    rest = {name: one for name, one in options.items() if name not in DETECTOR_NAMES}
    if own.keys() == {"detector"} and isinstance(own["detector"], Detector):
        return own["detector"], rest
    return Detector(**own) if own else _usual_detector(), rest


def detector_of(options: Mapping[str, Any]) -> Detector:
    """The same, for a call that takes no others."""
    detector, rest = split_options(options)
    return Detector(**rest) if rest else detector
