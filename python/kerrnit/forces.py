"""Forces: the shipped self-force, other models, and a user's own."""

import ctypes
import math
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arrays import Values, columns, contiguous
from kerrnit._native import Array
from kerrnit._source import Source

Part = Literal["full", "dissipative", "conservative"]
ForceFunction = Callable[[float, float, float, Array], tuple[ArrayLike, ArrayLike, ArrayLike]]


class Acceleration(NamedTuple):
    """Covariant components, per unit mass ratio."""

    q_r: Values
    a_t: Values
    a_r: Values
    a_phi: Values


def _adapt(function: ForceFunction, raised: list[BaseException]) -> Any:
    """Exceptions cannot cross the library, so they wait in `raised`."""

    def call(_: int, orbit: Any, count: int, q_r: int, result: int) -> int:
        if raised:
            return 1
        try:
            phases = np.array((ctypes.c_double * count).from_address(q_r))
            rows = np.ctypeslib.as_array((ctypes.c_double * (3 * count)).from_address(result))
            rows[0::3], rows[1::3], rows[2::3] = function(orbit.a, orbit.p, orbit.e, phases)
        except BaseException as error:
            raised.append(error)
            return 1
        return 0

    return _native.ForceFunction(call)


class Force(Source):
    """A force for the spin `a`. Its inspirals are osculating.

    `spec` is as on the command line: "gsf", "gsf-plain", "FILE.h5", "lorenz:DIR" or "analytic". It
    may also be a function f(a, p, e, q_r) that gives (a_t, a_r, a_phi) at an array of q_r on an
    equatorial orbit, and is smooth within the limits that follow.
    """

    _coefficients = staticmethod(_native.force_coefficients)

    def __init__(
        self,
        spec: str | Path | ForceFunction,
        a: float,
        part: Part = "full",
        *,
        y_min: float = 0.0,
        y_max: float = 1.0,
        p_max: float = math.inf,
        e_max: float = 1.0,
    ) -> None:
        self._handle = ctypes.c_void_p()
        self._raised: list[BaseException] = []
        self._limits: dict[str, Any] = {
            "y_min": y_min,
            "y_max": y_max,
            "p_max": p_max,
            "e_max": e_max,
        }
        self.spec, self.a, self.part = spec, a, part
        opened, kept = ctypes.byref(self._handle), _native.choose("part", part, _native.PARTS)
        if callable(spec):
            self._callback = _adapt(spec, self._raised)
            domain = _native.Domain(y_min, y_max, p_max, e_max)
            _native.force_from_function(self._callback, None, a, kept, domain, opened)
        elif (y_min, y_max, p_max, e_max) != (0, 1, math.inf, 1):
            raise _native.BadInputError("only a force from a function takes limits")
        else:
            _native.force_open(os.fsencode(spec), a, kept, opened)
        info = _native.force_describe(self._handle)
        self.description: str = info.description.decode()
        self.is_self_force: bool = info.is_self_force
        self.domain: dict[str, float] = {name: getattr(info.domain, name) for name in self._limits}
        self._set_defaults(method=_native.METHODS.index("osculating"), force=self._handle)

    def sample(
        self, p: float, e: float, q_r: ArrayLike | None = None, *, samples: int = 16
    ) -> Acceleration:
        """The force on an equatorial orbit at `q_r`, or else at 2 pi j / samples."""
        phases = contiguous(2 * np.pi * np.arange(samples) / samples if q_r is None else q_r)
        rows = np.empty((*phases.shape, 3))
        self._call(_native.force_sample, p, e, phases.size, phases.ctypes.data, rows.ctypes.data)
        return Acceleration(phases, *columns(rows))

    def _raise_own_error(self) -> None:
        if self._raised:
            raise self._raised.pop()

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Force, **self._limits), (self.spec, self.a, self.part)

    def __del__(self, close: Any = _native.force_close) -> None:
        close(getattr(self, "_handle", None))

    def __repr__(self) -> str:
        return f"<Force for a = {self.a:g}: {self.description}>"
