"""Turns keyword arguments into the library's parameters, and owns an open run."""

import ctypes
import difflib
import math
import warnings
from typing import Any, Literal, Protocol, TypedDict

from kerrnit import _native
from kerrnit._native import BadInputError

Time = float | str  # in M, or with a unit as in "1yr", which needs `mass`


class Source(Protocol):
    """Tables or a force."""

    _parameters: bytes  # the defaults, with this source in them

    def _raise_own_error(self) -> None: ...


class RunOptions(TypedDict, total=False):
    """The options of `kerrnit inspiral`, with '_' for '-'."""

    p0: float
    e0: float
    mass_ratio: float
    x0: float
    qr0: float
    qz0: float
    phi0: float
    duration: Time
    omega_r0: float
    omega_phi0: float
    initial: Literal["averaged", "osculating"]
    t_end: Time
    p_end: float
    breakdown: float | Literal["off"]
    method: Literal["nit", "adiabatic", "osculating"]
    formulation: Literal["action-angle", "null-tetrad"]
    tolerance: float
    flat_time: bool
    adiabatic_tables: Any
    conservative_scale: float
    mass: float


_CHOICES = {
    "method": _native.METHODS,
    "initial": _native.INITIALS,
    "formulation": _native.FORMULATIONS,
}
_NAMES = frozenset(RunOptions.__annotations__)
_NUMBERS = _NAMES - {*_CHOICES, "adiabatic_tables", "mass"}
ROW_LIMIT = 2e8


def time_in_m(time: Time, mass: float | None = None) -> float:
    """A time such as "1yr" or "5s" in units of M, for a primary of `mass` solar masses."""
    if not isinstance(time, str):
        return time
    value = ctypes.c_double()
    _native.time_in_m(time.encode(), mass or 0.0, ctypes.byref(value))
    return value.value


def _convert(name: str, value: Any, mass: float | None) -> Any:
    if name in _CHOICES:
        return _native.choose(name, value, _CHOICES[name])
    if name == "adiabatic_tables":
        return value._tables_handle
    if name in ("t_end", "duration"):
        return time_in_m(value, mass)
    if name == "breakdown" and value == "off":
        return math.inf
    if name in _NAMES:
        raise BadInputError(f"{name} = {value!r} is not a number")
    meant = difflib.get_close_matches(name, _NAMES, 1)
    raise TypeError(f"unknown option {name}" + (f"; did you mean {meant[0]}?" if meant else ""))


def parameters_of(source: Source, options: RunOptions) -> Any:
    parameters = _native.Parameters.from_buffer_copy(source._parameters)
    for name, value in options.items():
        if name in _NUMBERS and value is not None and type(value) is not str:
            setattr(parameters, name, value)
        elif value is not None and name != "mass":
            setattr(parameters, name, _convert(name, value, options.get("mass")))
    return parameters


def watch_signals(parameters: Any) -> object:
    """Lets Ctrl-C interrupt the work. Keep the result for as long as that lasts."""
    watch = _native.signal_watch()
    parameters.should_stop, parameters.context = _native.SHOULD_STOP, ctypes.addressof(watch)
    return watch


class Run:
    """An open kerrnit_inspiral. As a context, it raises what a user's force raised inside it."""

    __slots__ = ("handle", "options", "source", "watch")

    def __init__(self, source: Source, options: RunOptions, keep_steps: bool = False) -> None:
        self.handle, self.source, self.options = ctypes.c_void_p(), source, options
        parameters = parameters_of(source, options)
        parameters.keep_steps = keep_steps
        if parameters.force:
            self.watch = watch_signals(parameters)
        with self:
            _native.inspiral_open(parameters, ctypes.byref(self.handle))

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind:
            self.source._raise_own_error()

    def __del__(self, close: Any = _native.inspiral_close) -> None:
        close(self.handle)

    def expected_rows(self, clock: int, spacing: float) -> int:
        if not 0 < spacing < math.inf:
            raise BadInputError(f"the spacing {spacing} is out of range: need a finite one above 0")
        span = ctypes.c_double()
        _native.inspiral_span(self.handle, clock, ctypes.byref(span))
        rows = abs(span.value) / spacing
        if rows > ROW_LIMIT:
            raise BadInputError(
                f"a spacing of {spacing:g} gives {rows:.2g} rows, and the limit is {ROW_LIMIT:g}"
            )
        return int(rows) + 3

    def finish(self) -> Any:
        """Gives the run's warnings, and describes it."""
        info = _native.inspiral_describe(self.handle)
        if info.twin_orbit or _native.STOPS[info.stop] in ("domain", "breakdown"):
            for index in range(2):
                if text := _native.inspiral_warning(self.handle, index):
                    warnings.warn(text.decode(), _native.KerrnitWarning, stacklevel=4)
        return info
