"""LISA: its orbits, its kind of TDI, its noise and its inner product."""

import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import Time, array, assign, integer, refuse, seconds
from kerrnit._arrays import Array, Values, address, contiguous
from kerrnit._errors import BadInputError, WrongTypeError
from kerrnit.lisa import _series
from kerrnit.lisa.orbits import orbits_of

_LIGHT_SPEED = 299792458.0
_MISSION_YEARS = 4.0
_CURVES = ("noise", "sensitivity")
_CURVE_ROWS = 16384  # at which a function is sampled

Curve = Callable[[Array], ArrayLike] | tuple[ArrayLike, ArrayLike] | Array | str | os.PathLike[str]


class DetectorOptions(TypedDict, total=False):
    """The detector. Every call of `kerrnit.lisa` takes these keywords.

    Attributes:
        detector: A Detector, whose settings the other keywords replace.
        generation: Of time-delay interferometry: 1 or, by default, 2.
        sign: 1, the default, is the true shift in frequency, as in lisagwresponse. -1 is for data
            of fastlisaresponse 1.1, which negates every channel.
        fade: The strain's last seconds before a plunge are multiplied by a falling sin^2. The
            default is 2000, and less than 100 is taken as 100.
        orbits: Orbits, the arrays or the source that make them, or by default equal arms.
        foreground: The years, up to 10, for which galactic binaries have been resolved; the rest
            add to the noise. True is 4 years, and False adds nothing. The default is True for a
            named noise, and False for your own.
        noise: "scirdv1", the default, "proposal", "mrdv1", "sangria" or "sangria_v2". Or your own
            one-sided density of A and E, in fractional frequency and 1 / Hz: a function of an array
            of frequencies in Hz, a table of frequencies and densities, or the path of one. It must
            be smooth, and a table must reach from f_min to 25 mHz.
        sensitivity: In place of `noise`, a sky-averaged sensitivity to strain in 1 / Hz, as a
            function, a table or a path.
        f_min, f_max: The band of inner products, in Hz: by default 1e-4 to 1, or to the Nyquist
            frequency if that is lower.
        gap_width: Inner products fill the noise's zeros with a floor, which cuts a notch in a
            signal at each multiple of 30 mHz. The default, 0.05, makes the first 0.95 mHz wide.
        ramp: Inner products have a window that rises and falls over this many seconds. The default
            is 1000.
    """

    detector: "Detector"
    generation: Literal[1, 2]
    sign: Literal[-1, 1]
    fade: Time
    orbits: Any
    foreground: float | bool
    noise: Curve
    sensitivity: Curve
    f_min: float
    f_max: float
    gap_width: float
    ramp: Time


DETECTOR_NAMES = frozenset(DetectorOptions.__annotations__)


def _read_table(name: str, path: str) -> Any:
    """A NumPy file, or text whose first line may name the columns."""
    try:
        if path.endswith(".npy"):
            return np.load(path)
        lines = Path(path).read_text().replace(",", " ").splitlines()
        return np.loadtxt(lines, skiprows=int(lines[0].lstrip()[:1].isalpha()))
    except (OSError, ValueError, IndexError, EOFError) as error:
        models = f" one of {', '.join(_native.names('instrument'))}, or" * (name == "noise")
        raise BadInputError(f"{name} = {path!r} is not{models} a table's path: {error}") from None


def _curve_of(name: str, curve: Any, f_min: float, f_max: float) -> tuple[Array, Array]:
    """Its frequencies and densities. A table may be two rows or two columns."""
    if callable(curve):
        frequencies = np.linspace(abs(f_min) ** 0.5, abs(f_max) ** 0.5, _CURVE_ROWS) ** 2
        frequencies[[0, -1]] = f_min, f_max
        densities = array("density", curve(frequencies.copy()))
        curve = frequencies, densities if densities.ndim else np.full(_CURVE_ROWS, densities)
    elif isinstance(curve, str | os.PathLike):
        curve = _read_table(name, os.fsdecode(curve))
    if not isinstance(curve, tuple | list) or len(curve) != 2:
        table = array(name, curve)
        if table.ndim != 2 or 2 not in table.shape:
            refuse(name, curve, "is not a function, or a table of frequencies and densities")
        curve = table if len(table) == 2 else table.T
    frequencies, densities = array("f", curve[0]), array("density", curve[1])
    if frequencies.ndim != 1 or densities.shape != frequencies.shape:
        raise BadInputError(
            f"the {name}'s frequencies have the shape {frequencies.shape} and its densities "
            f"{densities.shape}: need two vectors of one length"
        )
    return frequencies[frequencies != 0], densities[frequencies != 0]


def _set_noise(parameters: Any, given: dict[str, Any]) -> None:
    """A curve is replaced in `given` by its arrays, which pickle, and which must stay alive."""
    names, instruments = given.keys() & _CURVES, _native.names("instrument")
    if len(names) > 1:
        raise WrongTypeError("give noise or sensitivity, but not both")
    for name in names:
        if name == "noise" and isinstance(given[name], str) and given[name] in instruments:
            parameters.instrument = instruments.index(given[name])
        else:
            curve = given[name] = _curve_of(name, given[name], parameters.f_min, parameters.f_max)
            parameters.noise_rows = len(curve[0])
            parameters.noise_frequencies, parameters.noise_densities = map(address, curve)
            parameters.noise_is_sensitivity = name == "sensitivity"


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
        replaced = dict.fromkeys(_CURVES) if options.keys() & _CURVES else {}
        merged: dict[str, Any] = (base.options if base else {}) | replaced | dict(options)
        given = {name: one for name, one in merged.items() if one is not None}
        self.options: dict[str, Any] = given
        if isinstance(given.get("foreground"), bool | np.bool_):
            given["foreground"] = _MISSION_YEARS * given["foreground"]
        numbers = {name: given[name] for name in given.keys() - {"orbits", *_CURVES}}
        numbers |= {name: seconds(name, given[name]) for name in given.keys() & {"fade", "ramp"}}
        parameters = assign(_native.defaults("lisa"), **numbers)
        if "orbits" in given:
            orbits = given["orbits"] = orbits_of(given["orbits"])
            positions = contiguous(orbits.positions / _LIGHT_SPEED)
            parameters.orbit_rows, parameters.orbit_times = len(orbits.t), address(orbits.t)
            parameters.positions = address(positions)
            if orbits.light_times is not None:
                parameters.light_times = address(orbits.light_times)
        _set_noise(parameters, given)
        self._handle = _native.opened("lisa", _native.lisa_open, parameters)
        _native.give_warnings(_native.lisa_warning, self._handle)

    def filter(self, f: ArrayLike, dt: Time = 0.0, channel: str = "A") -> Values:
        """The whitening filter F of inner products, in sqrt(Hz).

        Args:
            f: Frequencies, in Hz.
            dt: The time between samples, in seconds, if its Nyquist frequency is to cut the band.
            channel: F is a matrix, whose entries are "A", "E" and "AE". With equal arms, the first
                two are the same and the third is 0.
        """
        entry = seconds("dt", dt), *_series.channel_pair(channel)
        return _series.at_frequencies(f, _native.lisa_filter, self._handle, *entry)

    def window(self, samples: int, dt: Time) -> Array:
        """The window of inner products.

        Args:
            samples: The length of the data.
            dt: The time between them, in seconds.
        """
        if not 0 < (step := seconds("dt", dt)) < np.inf:
            raise BadInputError(f"dt = {step:g} is out of range: need a finite one above 0")
        found = np.empty(integer("samples", samples, 0))
        _native.lisa_window(self._handle, found.size, step, address(found))
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Detector, **self.options), ()

    def __repr__(self) -> str:
        shown = self.options | {
            name: ... for name in _CURVES if type(self.options.get(name)) is tuple
        }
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
