"""Turns what users pass into what the library takes, or says why it cannot."""

import datetime
import functools
import math
import operator
import os
import reprlib
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arrays import Array, Values, broadcast_shape
from kerrnit._errors import BadInputError, WrongTypeError
from kerrnit._native import SOLAR_MASS_SECONDS, YEAR_SECONDS, new

Time = float | str | datetime.timedelta  # in M, or with a unit as in "1yr", which needs `mass`

# What an astropy quantity is converted to. Any other argument is a pure number.
_UNITS = {"mass": "solMass", "m1": "solMass", "m2": "solMass", "distance": "Gpc", "dist": "Gpc"}
_UNITS |= {"f": "Hz", "f_min": "Hz", "f_max": "Hz"}
_UNITS |= {"density": "1 / Hz", "foreground": "yr", "positions": "m", "light_times": "s"}
_UNITS |= {"orbit_times": "s"}
_UNITS |= dict.fromkeys(["qS", "phiS", "qK", "phiK", "Phi_theta0"], "rad")
_UNITS |= dict.fromkeys(
    ["qr0", "qz0", "phi0", "Phi_r0", "Phi_phi0", "qr", "q_r", "q_z", "theta", "phi", "psi"], "rad"
)

_BARE, _IN_M, _IN_SECONDS = range(3)  # how a time was written

# These carry no unit.
_PLAIN = frozenset({float, int, np.float64})


def refuse(name: str, value: object, reason: str) -> NoReturn:
    shown = reprlib.repr(value).replace("\n", " ")
    raise WrongTypeError(f"{name} = {shown} {reason}") from None


def _in_unit(name: str, quantity: Any, unit: str) -> Any:
    try:
        return quantity.unit.to(unit, np.asanyarray(quantity.value))
    except (AttributeError, TypeError, ValueError):
        needed = f"one that converts to {unit}" if unit else "a pure number, with G = c = M = 1"
        raise WrongTypeError(f"{name} has the unit {quantity.unit}: need {needed}") from None


def _is_mixed(value: object) -> bool:
    """Whether it is a sequence whose items NumPy might strip of their units."""
    return isinstance(value, list | tuple) and not _PLAIN.issuperset(map(type, value))


def array(name: str, value: Any) -> Array:
    """Real numbers in any shape."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if _is_mixed(value):
        value = [array(name, item) for item in value]
    elif hasattr(value, "mask") and np.ma.is_masked(value):
        refuse(name, value, "has masked values")
    elif getattr(value, "unit", None) is not None:
        value = _in_unit(name, value, _UNITS.get(name, ""))
    elif hasattr(value, "units"):
        refuse(name, value, "has a unit, and only astropy's are understood")
    try:
        found = np.asarray(value)
        if value is not None and found.dtype.kind not in "cmM":
            return found.astype(np.float64, copy=False)
    except (OverflowError, TypeError, ValueError):
        pass
    refuse(name, value, "is not a real number, or an array of them")


def values(name: str, value: Any) -> Values:
    """A float for one number, which is far quicker to work with, and otherwise an array."""
    if type(value) is float:
        return value
    if type(value) in _PLAIN and abs(value) < 2**1023:
        return float(value)
    found = array(name, value)
    return found if found.ndim else found.item()


def named_values(**given: Any) -> dict[str, Values]:
    return {
        name: value if type(value) is float else values(name, value)
        for name, value in given.items()
    }


def number(name: str, value: Any) -> float:
    if type(value) is float:
        return value
    if isinstance(value, str):
        refuse(name, value, "is not a number")
    found = values(name, value)
    if type(found) is float:
        return found
    if found.size != 1:
        refuse(name, value, "is not one number")
    return float(found.item())


def integer(name: str, value: Any, least: int = -(2**31)) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        refuse(name, value, "is not a whole number")
    if not least <= whole < 2**31:
        needed = f": need {least} to {2**31 - 1}" if least >= 0 else ""
        raise BadInputError(f"{name} = {whole} is out of range{needed}")
    return whole


def flag(name: str, value: Any) -> bool:
    if value is None or type(value) is bool:
        return bool(value)
    if not (np.isscalar(value) and value in (True, False)):
        refuse(name, value, "is not True or False")
    return bool(value)


def choice(name: str, value: Any, choices: list[str]) -> int:
    """The C enum's value."""
    if not isinstance(value, str) or value not in choices:
        raise BadInputError(f"{name} = {reprlib.repr(value)} is not one of {', '.join(choices)}")
    return choices.index(value)


def index_pairs(name: str, value: Any, example: str) -> list[tuple[int, int]]:
    try:
        pairs = [(operator.index(first), operator.index(second)) for first, second in value]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        refuse(name, value, f"is not a list of one or more pairs {example}")
    return [(integer(name, first), integer(name, second)) for first, second in pairs]


def buffer(name: str, value: Any, dtype: type, count: int) -> Any:
    """A vector into which the library can write `count` numbers."""
    if not isinstance(value, np.ndarray) or value.dtype != dtype or value.ndim != 1:
        refuse(name, value, f"is not a NumPy vector of {np.dtype(dtype)}")
    if not value.flags.carray:
        raise BadInputError(f"{name} must be contiguous, aligned and writeable")
    if len(value) < count:
        raise BadInputError(f"{name} has room for {len(value)} samples: need {count}")
    return value


def path_bytes(name: str, value: Any) -> bytes:
    try:
        path = os.fsencode(value)
    except (TypeError, UnicodeError):
        refuse(name, value, "is not a path")
    if b"\0" in path:
        refuse(name, value, "holds a null character")
    return path


def assign(struct: Any, **given: Any) -> Any:
    """Sets the struct's numbers. None leaves a default."""
    for name, value in given.items():
        if value is not None:
            convert = integer if type(getattr(struct, name)) is int else number
            setattr(struct, name, convert(name, value))
    return struct


@functools.lru_cache
def _checked_mass(mass: float) -> float:
    _native.mass_check(b"mass", mass)
    return mass


def masses(mass: Any, needed_by: str) -> Values:
    if mass is None:
        raise BadInputError(f"{needed_by} needs mass, the primary's in solar masses")
    if type(found := values("mass", mass)) is float:
        return _checked_mass(found)
    _checked_mass(found.min(initial=1))
    _checked_mass(found.max(initial=1))
    return found


@functools.lru_cache
def _parse(name: str, text: str) -> tuple[float, int]:
    """For the first mass, M is one second. Only a time in seconds differs for the second."""
    encoded = text.replace("\0", "?").encode(errors="replace")
    time, other = new("double *"), new("double *")
    try:
        _native.time_parse(encoded, 1 / SOLAR_MASS_SECONDS, time)
        _native.time_parse(encoded, 2 / SOLAR_MASS_SECONDS, other)
    except BadInputError as error:
        raise BadInputError(f"{name}: {error}") from None
    try:
        _native.time_require_unit(encoded)
    except BadInputError:
        return time[0], _BARE
    return time[0], _IN_M if time[0] == other[0] else _IN_SECONDS


def _split_times(name: str, value: Any) -> tuple[Any, Any]:
    """The numbers, and the unit of all or of each."""
    if type(value) in _PLAIN:
        return values(name, value), _BARE
    if isinstance(value, str):
        return _parse(name, value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds(), _IN_SECONDS
    if getattr(value, "unit", None) is not None and value.unit != "":
        return values(name, _in_unit(name, value, "s")), _IN_SECONDS
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    if kind == "m":
        if np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
            refuse(name, value, "has a unit of no fixed length")
        return values(name, np.asarray(value) / np.timedelta64(1, "s")), _IN_SECONDS
    if kind in ("O", "U"):
        return _split_times(name, value.tolist())
    if _is_mixed(value):
        pairs = [_split_times(name, item) for item in value]
        numbers = array(name, [found for found, _ in pairs])
        return numbers, np.array([np.broadcast_to(unit, np.shape(found)) for found, unit in pairs])
    return values(name, value), _BARE


def has_unit(name: str, value: Any) -> Any:
    """Whether all the times have one, if only M, or else whether each has."""
    return _split_times(name, value)[1] != _BARE


def is_in_seconds(name: str, value: Any) -> bool:
    """Whether any of the times has a unit other than M."""
    found = _split_times(name, value)[1] == _IN_SECONDS
    return found if type(found) is bool else bool(found.any())


@functools.lru_cache
def _refuse_bare(name: str, time: float) -> None:
    try:
        _native.time_require_unit(repr(time).encode())
    except BadInputError as error:
        raise BadInputError(f"{name}: {error}") from None


def require_unit(name: str, value: Any) -> None:
    """For one time, beside results in seconds."""
    found, unit = _split_times(name, value)
    if math.isfinite(time := number(name, found)) and unit == _BARE:
        _refuse_bare(name, time)


def times(name: str, value: Any, mass: Any, bare_seconds: bool = False) -> Values:
    """In M. The times and the masses broadcast. A bare number is in M, or else in seconds."""
    if type(value) is float and not bare_seconds:
        return value
    numbers, units = _split_times(name, value)
    in_seconds = units != _IN_M if bare_seconds else units == _IN_SECONDS
    if in_seconds is False or (in_seconds is not True and not in_seconds.any()):
        return numbers
    unit = masses(mass, f"{name}, as a time with a unit,") * SOLAR_MASS_SECONDS
    if type(numbers) is not float:
        broadcast_shape({name: numbers, "mass": unit})
    return numbers / (unit if in_seconds is True else np.where(in_seconds, unit, 1))


def one_time(name: str, value: Any, mass: Any) -> float:
    found = times(name, value, mass)
    return found if type(found) is float else number(name, found)


def _physical_time(name: str, value: Any, own_unit: float) -> float:
    """In a unit of that many seconds, which a bare number is in already."""
    if type(value) is float:
        return value
    found, unit = _split_times(name, value)
    found = number(name, found)
    if found and unit == _IN_M:
        refuse(name, value, "needs a unit other than M, as in '5s' or '1yr'")
    return found / own_unit if unit == _IN_SECONDS else found


def seconds(name: str, value: Any) -> float:
    """One time, for a call in which a bare one is in seconds."""
    return _physical_time(name, value, 1.0)


def years(name: str, value: Any) -> float:
    """One time, for a call in which a bare one is in sidereal years."""
    return _physical_time(name, value, YEAR_SECONDS)


def time_in_m(time: Time | ArrayLike, mass: ArrayLike | None = None) -> Values:
    """Converts times to units of M. The arguments broadcast.

    Args:
        time: Text such as "1yr" or "5s", a timedelta, an astropy quantity, or a number in M.
        mass: The primary's redshifted mass in solar masses, which a time with a unit needs.
    """
    return times("time", time, mass)
