"""Turns keyword arguments into the library's parameters, and owns an open run."""

import difflib
import math
from collections.abc import Collection
from typing import Any, Literal, Self, TypedDict

from kerrnit import _native
from kerrnit._arguments import Time, choice, flag, has_unit, number, one_time, refuse
from kerrnit._arrays import Array
from kerrnit._errors import BadInputError
from kerrnit._fluxes import ExtraFlux, FluxFunction, flux_factor
from kerrnit._native import Pointer, new


class Equations:
    """Tables or a force, as a run needs them."""

    _handle: Pointer
    _parameters: Pointer  # the defaults, with these equations in them
    _is_function = False  # and so may give other values on another call
    _is_invariant = False

    def _set_defaults(self, **members: object) -> None:
        self._parameters = _native.defaults("inspiral")
        for name, value in members.items():
            setattr(self._parameters, name, value)

    def _threads(self, wanted: int) -> int:
        """A Python function holds the GIL, and its exceptions must reach the calling thread."""
        return 1 if self._is_function and wanted >= 0 else wanted

    def _warn(self) -> None:
        """Gives the warnings that its use so far has earned."""

    def _fingerprint(self) -> Array:
        """Values that tell it from others of the same name."""
        raise NotImplementedError


class EquationOptions(TypedDict, total=False):
    """What a run and a source's model both take.

    Attributes:
        pn_order: Where the series of the fluxes' correction stops: 2.5, 3, 3.5 or, by default, 4.
        flux_factor: (A, N) multiplies the mean losses of E and L by 1 + A (p / 10)^N.
        extra_flux: A function f(a, p, e) that gives further losses (Edot, Ldot), in the units of
            `kerrnit.fluxes`.
        adiabatic_tables: Tables from which to take the adiabatic terms F1.
        conservative_scale: Multiplies the conservative force. The default is 1.
        flat_time: Use asymptotically flat time in place of the Lorenz gauge's own.
        p_end: Stop at this p, in M.
        breakdown: Stop once second-order terms change the inspiral's rate by this fraction, 0.5 by
            default. With "off", it stops only where they all but halt the inspiral or a phase.
        tolerance: The solver's accuracy, from 1e-13 to 1e-3.
    """

    pn_order: float
    flux_factor: tuple[float, float] | str
    extra_flux: FluxFunction
    adiabatic_tables: Any
    conservative_scale: float
    flat_time: bool
    p_end: float
    breakdown: float | Literal["off"]
    tolerance: float


class RunOptions(EquationOptions, total=False):
    """The options of `kerrnit inspiral`, with '_' for '-'.

    A run starts from (p0, e0), (duration, e0), (duration, e_final) or (omega_r0, omega_phi0). A
    time is in M, or with `mass` it may carry a unit, as in "1yr".

    Attributes:
        a: The primary's spin, negative for a retrograde orbit. Tables of one spin need none.
        chi2: The secondary's spin along the orbit's angular momentum, from -1 to 1. The default
            is 0, and any other needs the nit method on the invariant tables.
        p0: The first semi-latus rectum, in M.
        e0: The first eccentricity.
        mass_ratio: mu / M, from 0 to 0.1. A ratio of 0 needs `t_end`.
        x0: The cosine of the first inclination: 1, the default, or -1. A force may take others.
        qr0: The first radial phase in Mino time, in radians. The default is 0, at periapsis.
        qz0: The first polar phase in Mino time, in radians. The default is 0, at the largest z.
        phi0: The first azimuth, in radians. The default is 0.
        Phi_r0: In place of `qr0`, the first Phi_r, in radians.
        Phi_phi0: In place of `phi0`, the first Phi_phi, in radians.
        duration: In place of `p0`, find the start whose run ends after this time. One that is
            under an orbit needs a unit, if only M.
        e_final: With `duration` and in place of `e0`, the eccentricity with which the run ends.
        omega_r0: With `omega_phi0`, find the start that has this radial frequency, in 1 / M.
        omega_phi0: The same for the azimuthal frequency, in 1 / M.
        initial: Which elements p0 and e0 are. The default is the method's own.
        t_end: Stop at this time. A negative one runs backwards.
        method: "nit" is post-adiabatic, and the default on tables. "adiabatic" keeps the leading
            order, with the primary's mass and `mass_ratio`. "osculating" follows every orbit
            under a force.
        formulation: The variables of an osculating run. The default is the faster.
        mass: The primary's redshifted mass, in solar masses.
    """

    a: float
    chi2: float
    p0: float
    e0: float
    mass_ratio: float
    x0: float
    qr0: float
    qz0: float
    phi0: float
    Phi_r0: float
    Phi_phi0: float
    duration: Time
    e_final: float
    omega_r0: float
    omega_phi0: float
    initial: Literal["averaged", "osculating"]
    t_end: Time
    method: Literal["nit", "adiabatic", "osculating"]
    formulation: Literal["action-angle", "null-tetrad"]
    mass: float


_CHOICES = {name: _native.names(name) for name in ("method", "initial", "formulation")}
_NAMES = frozenset(RunOptions.__annotations__)
_OBJECTS = {*_CHOICES, "adiabatic_tables", "flux_factor", "extra_flux"}
_REPLACED = {"Phi_r0": "qr0", "Phi_phi0": "phi0"}
_NUMBERS = _NAMES - {*_OBJECTS, *_REPLACED, "flat_time", "pn_order"}
_PLAIN_MEMBERS = _NAMES - {*_OBJECTS, "mass"} | {"duration_has_unit"}

# Other codes' names, whose nearest in spelling would mislead.
_MEANT = {
    "Phi_theta0": "qz0",
    "Phi_z0": "qz0",
    "T": "t_end",
    "t_max": "t_end",
    "M": "mass",
    "m1": "mass",
    "eps": "mass_ratio",
    "q": "mass_ratio",
}
ROW_LIMIT = 2e8


def unknown_option(name: str, known: Collection[str]) -> TypeError:
    if name == "part":
        return TypeError(f"{name} is not an option of a run: give it to Tables.build or Force")
    close = difflib.get_close_matches(name, known, 1)
    meant = _MEANT[name] if _MEANT.get(name) in known else next(iter(close), None)
    return TypeError(f"unknown option {name}" + (f"; did you mean {meant}?" if meant else ""))


def pn_order(value: Any) -> float:
    """The library would take 0 for the default."""
    if (order := number("pn_order", value)) == 0:
        raise BadInputError("pn_order = 0: need 2.5, 3, 3.5 or 4")
    return order


def check_phases(given: Any) -> None:
    for phase, angle in _REPLACED.items():
        if given.get(phase) is not None and given.get(angle) is not None:
            raise BadInputError(f"give {phase} or {angle}, not both")


def _convert(name: str, value: Any, given: Any) -> Any:
    if name in _CHOICES:
        choice(name, value, _CHOICES[name])
        return value
    if name == "adiabatic_tables":
        if not getattr(value, "_is_tables", False):
            refuse(name, value, "is not a kerrnit.Tables")
        return value
    if name == "flat_time":
        return flag(name, value)
    if name in ("t_end", "duration"):
        return one_time(name, value, given.get("mass"))
    if name == "flux_factor":
        return flux_factor(value)
    if name == "extra_flux":
        return value if isinstance(value, ExtraFlux) else ExtraFlux(value)
    if name == "pn_order":
        return pn_order(value)
    if name in _REPLACED:
        check_phases(given)
    if name == "breakdown" and isinstance(value, str) and value == "off":
        return math.inf
    return number(name, value)


def checked_options(given: Any, keywords: Collection[str] = ()) -> dict[str, Any]:
    """A copy in plain values, with times in M. `keywords` are the caller's own."""
    options = {}
    for name, value in given.items():
        if type(value) is float and name in _NUMBERS:
            options[name] = value
        elif value is None:
            continue
        elif name in _NAMES:
            options[name] = _convert(name, value, given)
            if name == "duration":
                options["duration_has_unit"] = bool(has_unit(name, value))
        else:
            raise unknown_option(name, [*_NAMES, *keywords])
    return options


def parameters_of(equations: Equations, options: dict[str, Any]) -> Any:
    """The options are checked ones, and must outlive the run."""
    parameters = new("kerrnit_inspiral_parameters *", equations._parameters[0])
    for name, value in options.items():
        if name in _PLAIN_MEMBERS:
            setattr(parameters, name, value)
        elif name in _CHOICES:
            setattr(parameters, name, _CHOICES[name].index(value))
        elif name == "adiabatic_tables":
            parameters.adiabatic_tables = value._handle
        elif name == "flux_factor":
            parameters.flux_amplitude, parameters.flux_power = value
        elif name == "extra_flux":
            parameters.extra_flux = _native.CALL_FLUX
            parameters.extra_flux_context = _native.context(value)
    return parameters


def open_kept_run(equations: Equations, options: dict[str, Any]) -> Pointer:
    """A run that keeps its steps, and stays open for as long as the handle lives."""
    parameters = parameters_of(equations, options)
    parameters.keep_steps = True
    needs = [equations._handle, options.get("adiabatic_tables", equations)._handle]
    return _native.opened("inspiral", _native.inspiral_open, parameters, needs=needs)


def check_rows(rows: float, spacing: float) -> None:
    if rows > ROW_LIMIT:
        raise BadInputError(
            f"a spacing of {spacing:g} M gives {rows:.2g} rows, and the limit is {ROW_LIMIT:g}"
        )


class Run:
    """A context in which a run can be opened, and read once."""

    __slots__ = ("run",)

    def __init__(self) -> None:
        self.run = new("kerrnit_inspiral **")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _native.inspiral_close(self.run[0])

    def expected_rows(self, clock: int, spacing: float) -> int:
        if not 0 < spacing < math.inf:
            raise BadInputError(f"the spacing {spacing} is out of range: need a finite one above 0")
        span = new("double *")
        _native.inspiral_span(self.run[0], clock, span)
        check_rows(rows := abs(span[0]) / spacing, spacing)
        return int(rows) + 3

    def finish(self) -> Any:
        """Gives the run's warnings, and describes it."""
        _native.give_warnings(_native.inspiral_warning, self.run[0])
        return _native.inspiral_describe(self.run[0])
