"""kerrnit.h, as ctypes sees it. Every call releases the GIL."""

import ctypes
from collections.abc import Callable, Sequence
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class KerrnitError(RuntimeError):
    """The input was valid, but the work could not be done."""


class BadInputError(KerrnitError, ValueError):
    """The message names the value, the cause and the valid range."""


class KerrnitWarning(UserWarning):
    """A run stopped early, or a result needs care."""


def _members(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


def _struct(name: str, *groups: Sequence[tuple[str, Any]], reserved: int = 0) -> Any:
    fields = [member for group in groups for member in group]
    padding = [("reserved", c_double * reserved)] if reserved else []
    return type(name, (ctypes.Structure,), {"_fields_": fields + padding, "__slots__": ()})


Orbit = _struct("Orbit", _members(c_double, "a p e x"))
Domain = _struct("Domain", _members(c_double, "y_min y_max p_max e_max"), [("inclined", c_bool)])
Grid = _struct("Grid", _members(c_double, "y_min y_max e_max"), _members(c_int, "n_y n_e"))
ForceInfo = _struct(
    "ForceInfo",
    _members(c_char_p, "spec description"),
    [("a", c_double), ("part", c_int), ("domain", Domain), ("is_self_force", c_bool)],
    reserved=8,
)
TablesInfo = _struct(
    "TablesInfo",
    _members(c_char_p, "force description"),
    _members(c_double, "a y_min y_max e_max"),
    _members(c_int, "n_y n_e part"),
    _members(c_bool, "is_self_force has_second_order"),
    [("interpolation_error", c_double)],
    reserved=8,
)
Parameters = _struct(
    "Parameters",
    [("method", c_int), ("tables", c_void_p), ("force", c_void_p)],
    _members(c_double, "mass_ratio p0 e0 duration omega_r0 omega_phi0 x0 qr0 qz0 phi0"),
    [("initial", c_int)],
    _members(c_double, "t_end p_end breakdown tolerance"),
    [("formulation", c_int), ("flat_time", c_bool), ("adiabatic_tables", c_void_p)],
    [("conservative_scale", c_double), ("keep_steps", c_bool)],
    _members(c_void_p, "should_stop context"),
    reserved=16,
)
RunInfo = _struct(
    "RunInfo",
    _members(c_int, "method initial formulation"),
    [("tolerance", c_double), ("inclined", c_bool)],
    _members(c_double, "a p0 e0 x0 omega_r0 omega_phi0"),
    [("twin_orbit", c_bool), ("stop", c_int)],
    _members(c_size_t, "steps evaluations"),
    reserved=8,
)
View = _struct("View", _members(c_double, "theta phi psi scale"), [("mode_22", c_bool)], reserved=8)
Signal = _struct("Signal", [("count", c_size_t)], _members(c_void_p, "t h_plus h_cross"))
MismatchOptions = _struct(
    "MismatchOptions",
    [("noise", c_int), ("time_unit", c_double), ("common_span", c_bool)],
    reserved=4,
)
ForceFunction = ctypes.CFUNCTYPE(c_int, c_void_p, Orbit, c_size_t, c_void_p, c_void_p)

MESSAGE_SIZE = 512
STATE_SIZE, POINT_SIZE, BATCH_ROW_SIZE = 16, 24, 8  # in doubles

_library = ctypes.CDLL(str(Path(__file__).with_name("libkerrnit_python.so")))
_Message = ctypes.c_char * MESSAGE_SIZE
_EXCEPTIONS = {1: KerrnitError, 2: BadInputError, 3: KeyboardInterrupt}


def _plain(name: str, result: Any, *arguments: Any) -> Callable[..., Any]:
    function = getattr(_library, "kerrnit_" + name)
    function.restype, function.argtypes = result, arguments
    return function  # type: ignore[no-any-return]


def _checked(name: str, *arguments: Any) -> Callable[..., None]:
    """A function that returns a status, and writes a message as its last argument."""
    function = _plain(name, c_int, *arguments, c_char_p)

    def call(*values: Any) -> None:
        message = _Message()
        if status := function(*values, message):
            raise _EXCEPTIONS[status](message.value.decode(errors="replace"))

    return call


def _names(kind: str) -> list[str]:
    name_of = _plain(kind + "_name", c_char_p, c_int)
    return [name.decode() for name in map(name_of, range(16)) if name]


_P, _D, _N = c_void_p, c_double, c_size_t
_PARAMETERS = ctypes.POINTER(Parameters)

version = _plain("version", c_char_p)
time_in_m = _checked("python_time", c_char_p, _D, _P)
geodesic_solve = _checked("geodesic_solve", Orbit, _P)
geodesic_sample = _checked("geodesic_sample", Orbit, _N, _P, _P, _P)
separatrix = _checked("separatrix", _D, _D, _D, _P)
force_open = _checked("force_open", c_char_p, _D, c_int, _P)
force_from_function = _checked("force_from_function", ForceFunction, _P, _D, c_int, Domain, _P)
force_close = _plain("force_close", None, _P)
force_describe = _plain("force_describe", ForceInfo, _P)
force_sample = _checked("force_sample", _P, _D, _D, _N, _P, _P)
force_coefficients = _checked("force_coefficients", _P, _D, _D, _D, _P)
tables_build = _checked("tables_build", _P, Grid, c_char_p, c_char_p)
tables_open = _checked("tables_open", c_char_p, _P)
tables_close = _plain("tables_close", None, _P)
tables_describe = _plain("tables_describe", TablesInfo, _P)
tables_coefficients = _checked("tables_coefficients", _P, _D, _D, _D, _P)
tables_periapsis = _checked("tables_periapsis", _P, _D, _P)
inspiral_open = _checked("inspiral_open", _PARAMETERS, _P)
inspiral_close = _plain("inspiral_close", None, _P)
inspiral_describe = _plain("inspiral_describe", RunInfo, _P)
inspiral_warning = _plain("inspiral_warning", c_char_p, _P, _N)
inspiral_span = _checked("inspiral_span", _P, c_int, _P)
inspiral_read = _checked("inspiral_read", _P, c_int, _D, _N, _P, _P, _P)
inspiral_evaluate = _checked("inspiral_evaluate", _P, c_int, _N, _P, _P, _P, _P)
inspiral_rates = _checked("inspiral_rates", _PARAMETERS, _P)
inspiral_batch = _checked("inspiral_batch", _PARAMETERS, _N, _P, c_int, _P, _P)
waveform_open = _checked("waveform_open", _P, ctypes.POINTER(View), _D, _P)
waveform_read = _checked("waveform_read", _P, _N, _P, _P, _P, _P)
waveform_close = _plain("waveform_close", None, _P)
strain_scale = _plain("strain_scale", _D, _D, _D)
mismatch = _checked("mismatch", Signal, Signal, MismatchOptions, _P)

DEFAULTS = bytes(_plain("inspiral_defaults", Parameters)())
METHODS, INITIALS, FORMULATIONS, STOPS = map(_names, ("method", "initial", "formulation", "stop"))
PARTS = ["full", "dissipative", "conservative"]
NOISES = ["flat", "lisa", "lisa-galaxy"]


def choose(name: str, value: str, choices: list[str]) -> int:
    """The C enum's value."""
    if value not in choices:
        raise BadInputError(f"{name} = {value!r} is not one of {', '.join(choices)}")
    return choices.index(value)


def _address(function: Any) -> int:
    return ctypes.cast(function, c_void_p).value or 0


SHOULD_STOP = _address(_library.kerrnit_python_should_stop)
_SIGNAL_FUNCTIONS = [
    _address(getattr(ctypes.pythonapi, name))
    for name in ("PyGILState_Ensure", "PyErr_CheckSignals", "PyErr_Clear", "PyGILState_Release")
]


def signal_watch() -> Any:
    """The context of SHOULD_STOP: see support.c."""
    return (c_void_p * 5)(*_SIGNAL_FUNCTIONS)
