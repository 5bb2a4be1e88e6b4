"""Forces: the shipped self-force, other models, and a user's own."""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import (
    array,
    assign,
    choice,
    integer,
    named_values,
    number,
    path_bytes,
    refuse,
    values,
)
from kerrnit._arrays import Array, Values, along_orbits, columns, elementwise, spread
from kerrnit._dynamics import Dynamics
from kerrnit._errors import BadInputError
from kerrnit._native import dtype, ffi
from kerrnit._source import Coefficients, reopen
from kerrnit.geodesics import separatrix

Part = Literal["full", "dissipative", "conservative"]
ForceFunction = Callable[
    [float, float, float, Array], tuple[ArrayLike | None, ArrayLike, ArrayLike]
]


class Acceleration(NamedTuple):
    """A force at points of an orbit.

    Attributes:
        q_r: The radial phases in Mino time, in radians.
        a_t, a_r, a_phi: The covariant acceleration, per unit mass ratio, with G = c = M = 1.
    """

    q_r: Values
    a_t: Values
    a_r: Values
    a_phi: Values


_COMPONENTS = Acceleration._fields[1:]
_LIMITS = ("y_min", "y_max", "p_max", "e_max")


def even_phases(samples: int | None) -> Array:
    usual: int = _native.defaults("sampling").force_samples
    count = usual if samples is None else integer("samples", samples, 0)
    return np.arange(count, dtype=np.float64) * (2 * math.pi / max(count, 1))


def _call_function(function: ForceFunction, a: float, p: float, e: float, phases: bytes) -> bytes:
    """What callbacks.c calls."""
    q_r = np.frombuffer(phases).copy()
    count = len(q_r)
    given: Any = function(a, p, e, q_r)
    if not np.iterable(given) or len(given := tuple(given)) != len(_COMPONENTS):
        refuse("the force function's result", given, "is not (a_t, a_r, a_phi)")
    rows = np.zeros(count, dtype("kerrnit_acceleration"))
    for name, value in zip(_COMPONENTS, given, strict=True):
        found = array(name, math.nan if value is None and name == "a_t" else value)
        if found.size not in (1, count):
            refuse(name, found, f"is not one number, or one for each of the {count} phases")
        rows[name] = found.ravel()
    return rows.tobytes()


class Force(Dynamics):
    """A force for one spin. Its inspirals follow every orbit; Tables.build averages it.

    Forces of one spin can be added, and a force can be multiplied by a number.

    Args:
        spec: "gsf", "gsf-plain", "FILE.h5", "plain:FILE.h5", "lorenz:DIR" or "analytic", as on the
            command line. It may also be a smooth function f(a, p, e, q_r) that gives the covariant
            (a_t, a_r, a_phi), per unit mass ratio, at an array of q_r on an equatorial orbit. If
            that gives None as a_t, it follows from a.u = 0.
        a: The primary's spin. A negative one makes the orbit retrograde.
        part: Which part to keep: "full", "dissipative" or "conservative".
        y_min, y_max: For a function, the range of y = sqrt(p_sep / p) in which it may be called.
            The default is every stable orbit.
        p_max, e_max: Likewise the largest p, in M, and the largest eccentricity.

    Attributes:
        spec: The name or the function that it was made from.
        description: One line that says what it is, and in which gauge.
        is_self_force: False for the analytic test force and for a function.
        domain: The orbits that it covers, as a dict of y_min, y_max, p_max and e_max.
    """

    _terms: tuple["Force", ...] = ()  # of a sum or a multiple
    _factor: float | None = None
    __array_ufunc__ = None  # so that a NumPy number leaves the product to this class

    def __init__(
        self,
        spec: str | Path | ForceFunction,
        a: float,
        part: Part = "full",
        *,
        y_min: float | None = None,
        y_max: float | None = None,
        p_max: float | None = None,
        e_max: float | None = None,
    ) -> None:
        self.spec, self.a, self.part = spec, number("a", a), part
        limits = {"y_min": y_min, "y_max": y_max, "p_max": p_max, "e_max": e_max}
        domain = assign(_native.defaults("domain"), **limits)
        kept = choice("part", part, _native.names("part"))
        if callable(spec):
            self._is_function, self._callback = True, partial(_call_function, spec)
            given = _native.CALL_FORCE, _native.context(self._callback), self.a, kept, domain[0]
            self._handle = _native.opened("force", _native.force_from_function, *given)
        elif ffi.buffer(domain) != ffi.buffer(_native.defaults("domain")):
            raise BadInputError("only a force from a function takes limits")
        else:
            name = path_bytes("the force", spec)
            self._handle = _native.opened("force", _native.force_open, name, self.a, kept)
        self._describe()

    def _describe(self) -> None:
        info = _native.force_describe(self._handle)
        self.description: str = _native.text(info.description)
        self.is_self_force: bool = info.is_self_force
        self.domain: dict[str, float] = {name: getattr(info.domain, name) for name in _LIMITS}
        self._set_defaults(method=_native.names("method").index("osculating"), force=self._handle)

    def __add__(self, other: "Force") -> "Force":
        return _combined((self, other), None) if isinstance(other, Force) else NotImplemented

    def __sub__(self, other: "Force") -> "Force":
        return self + -other if isinstance(other, Force) else NotImplemented

    def __mul__(self, factor: float) -> "Force":
        return _combined((self,), number("a force's factor", factor))

    __rmul__ = __mul__

    def __neg__(self) -> "Force":
        return self * -1

    def coefficients(self, p: ArrayLike, e: ArrayLike, qr: ArrayLike = 0.0) -> Coefficients:
        """The terms of the averaged equations. Arguments broadcast."""
        function = partial(_native.force_coefficients, self._handle)
        orbits = named_values(p=p, e=e, qr=qr)
        terms = elementwise(function, orbits, "kerrnit_coefficients", *Coefficients._fields)
        self._warn()
        return Coefficients(*terms)

    def sample(
        self,
        p: ArrayLike,
        e: ArrayLike,
        q_r: ArrayLike | None = None,
        *,
        samples: int | None = None,
    ) -> Acceleration:
        """The force on equatorial orbits. p, e and q_r broadcast.

        Args:
            q_r: The radial phases in Mino time, in radians. They are 0 at periapsis.
            samples: Without `q_r`, the result gets a last axis of this many phases,
                2 pi j / samples. The default is 16.
        """
        orbits = named_values(p=p, e=e)
        phases = even_phases(samples) if q_r is None else values("q_r", q_r)
        if q_r is None:
            orbits = {
                name: one if type(one) is float else one[..., None] for name, one in orbits.items()
            }
        function = partial(_native.force_sample, self._handle)
        rows = along_orbits(function, "kerrnit_acceleration", orbits, {"q_r": phases})
        self._warn()
        return Acceleration(spread(phases, rows.shape), *columns(rows, _COMPONENTS))

    def _warn(self) -> None:
        _native.give_warnings(_native.force_warning, self._handle)

    def _fingerprint(self) -> Array:
        y_min, y_max = max(self.domain["y_min"], 0.1), self.domain["y_max"]
        samples = []
        for y in np.linspace(y_min, y_max, 7)[1:-1]:
            for e in np.array([0.2, 0.9]) * self.domain["e_max"]:
                with contextlib.suppress(BadInputError):  # it is past p_max
                    samples.append(self.sample(separatrix(self.a, e) / y**2, e, 1.0)[1:])
        return np.array(samples)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._terms:
            return _combined, (self._terms, self._factor)
        if self._is_function:
            return partial(Force, self.spec, self.a, self.part, **self.domain), ()
        opener = partial(Force, self.spec, self.a, self.part)
        return reopen, (opener, self.spec, self._fingerprint())

    def __repr__(self) -> str:
        return f"<Force for a = {self.a:g}: {self.description}>"


def _combined(terms: tuple[Force, ...], factor: float | None) -> Force:
    """The sum of two forces, or one times the factor."""
    force, handles = Force.__new__(Force), [term._handle for term in terms]
    force._terms, force._factor = terms, factor
    call = (
        (_native.force_sum, *handles) if factor is None else (_native.force_scale, *handles, factor)
    )
    force._handle = _native.opened("force", *call, needs=handles)
    info = _native.force_describe(force._handle)
    force.spec, force.a = _native.text(info.spec), info.a
    force.part = cast(Part, _native.names("part")[info.part])
    force._is_function = any(term._is_function for term in terms)
    force._describe()
    return force
