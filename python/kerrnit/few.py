"""Our averaged equations as a trajectory for FastEMRIWaveforms (FEW).

>>> from few.trajectory.inspiral import EMRIInspiral
>>> inspiral = EMRIInspiral(func=InvariantTrajectory)
>>> t, p, e, x, Phi_phi, Phi_theta, Phi_r = inspiral(1e6, 10, 0.9, 8, 0.4, 1)

InvariantTrajectory is the default model. ForceTrajectory is the paper's, which depends on a gauge.
"""

import difflib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from few.trajectory.ode.base import ODEBase
from few.utils.constants import MTSUN_SI, YRSID_SI
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import choice, number
from kerrnit._arrays import Array, Values
from kerrnit._errors import BadInputError, WrongTypeError, warn
from kerrnit._native import ffi, new
from kerrnit._run import RunOptions, checked_options, parameters_of
from kerrnit.geodesics import geodesic, separatrix
from kerrnit.tables import Tables

# FEW finds an edge only by stepping over it, so its edges lie up to this far inside ours.
_MARGIN = 2e-3
_FEW_BUFFER = 0.05
_FORCE_OPTIONS = ("adiabatic_tables", "conservative_scale", "flat_time")
_OPTIONS = ("chi2", "pn_order", "flux_factor", "extra_flux", "breakdown", *_FORCE_OPTIONS)


@cache
def _force_tables(a: float) -> Tables:
    return Tables.build("gsf", a)


def _buffer_of(tables: Tables | None) -> float:
    """FEW stops at a constant p - p_sep, and the tables at a constant y."""
    if tables is None:
        return _FEW_BUFFER
    widest = separatrix([[tables.a_min], [tables.a_max]], [0, tables.e_max]).max() * (
        tables.y_max**-2 - 1
    )
    return max(_FEW_BUFFER, float(widest) + 2 * _MARGIN)


def _refuse_ours(keywords: Iterable[str]) -> None:
    """FEW drops the keywords that it does not know, so none may have been meant for us."""
    known = ("tables", "method", *_OPTIONS)
    for name in keywords:
        if name in RunOptions.__annotations__ or difflib.get_close_matches(name, known, cutoff=0.8):
            raise WrongTypeError(f"{name} is not one of a trajectory's options: {', '.join(known)}")


class _Orbits(NamedTuple):
    """Those that the tables hold for a run's a and x."""

    tables: Tables
    a: float
    x: float

    def p_range(self, e: ArrayLike) -> tuple[Values, Values]:
        """It lies a little inside, so that rounding leaves its ends in the tables."""
        ends = np.empty((*np.shape(e), 2))
        for place, one in np.ndenumerate(np.asarray(e, float)):
            least = ffi.from_buffer("double *", ends[place])
            _native.tables_p_range(self.tables._handle, (self.a, 0, one, self.x), least, least + 1)
        return ends[..., 0] * (1 + 1e-12), ends[..., 1] * (1 - 1e-12)

    def ask(self, question: Callable[..., Any], p: float, e: float) -> Any:
        return question(self.tables._handle, (self.a, p, e, self.x))

    def gap(self, p: float, e: float) -> float:
        return float(p - separatrix(self.a, e, self.x))

    def parameters(self, p: float, e: float, options: dict[str, Any]) -> Any:
        return parameters_of(self.tables, {"a": self.a, "p0": p, "e0": e, "x0": self.x} | options)

    def rates(self, p: float, e: float, options: dict[str, Any]) -> Any:
        rates = new("kerrnit_rates *")
        _native.inspiral_rates(self.parameters(p, e, options), rates)
        return rates

    def eccentricity(self, bound: Callable[[Array], Values], p: ArrayLike) -> Values:
        """The e at which a bound on p, which grows with e, passes p, or the nearer end."""
        low, high = np.zeros(np.shape(p)), np.full(np.shape(p), self.tables.e_max)
        for _ in range(60):
            middle = (low + high) / 2
            below = np.less(bound(middle), p)
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return low[()]


@dataclass
class _Plan:
    """How FEW is to integrate one run."""

    options: dict[str, Any]  # that the rates are taken with
    buffer: float = 0.0  # the p - p_sep at which a forward run must stop, if that is early
    margin: float = _MARGIN  # from the table's edge, at which a backward run stops
    warning: str = ""  # to give when a forward run gets there
    watches_continued: bool = False  # until it has warned of such terms


class _Trajectory(ODEBase):  # type: ignore[misc]
    # FEW 2.0 reads the properties from the class.
    _buffer = _FEW_BUFFER
    _plan: _Plan | None = None

    def __init__(
        self,
        *args: Any,
        tables: Tables | str | Path | None = None,
        method: Literal["nit", "adiabatic"] = "nit",
        **kwargs: Any,
    ) -> None:
        self.options = {name: kwargs.pop(name) for name in _OPTIONS if name in kwargs}
        self._options = checked_options(self.options)
        _refuse_ours(kwargs)
        super().__init__(*args, **kwargs)
        choice("method", method, ["nit", "adiabatic"])
        self.tables = tables if tables is None or isinstance(tables, Tables) else Tables(tables)
        self.method, self._buffer = method, _buffer_of(self.tables)

    @property
    def equatorial(self) -> bool:
        return True

    @property
    def separatrix_buffer_dist(self) -> float:
        """FEW's only way to stop a forward run, so it grows for one that must end early."""
        return max(self._buffer, self._plan.buffer) if self._plan else self._buffer

    def _orbits(self, a: float, x: float) -> _Orbits:
        return _Orbits(self.tables or _force_tables(a * np.sign(x) + 0.0), float(a), float(x))

    def _own_buffer(self, given: float | None) -> float:
        """FEW adds its margin to separatrix_buffer_dist, which may still be the last run's."""
        if given is not None and given >= self.separatrix_buffer_dist:
            return given - (self.separatrix_buffer_dist - self._buffer)
        return self._buffer if given is None else given

    def min_p(
        self, e: ArrayLike, x: float = 1, a: float = 0, separatrix_buffer: float | None = None
    ) -> Values:
        buffer = self._buffer if separatrix_buffer is None else separatrix_buffer
        least = super().min_p(e, x, a) - self.separatrix_buffer_dist + buffer
        return np.maximum(least, self._orbits(a, x).p_range(e)[0])

    def max_p(self, e: ArrayLike, x: float = 1, a: float = 0) -> Values:
        return self._orbits(a, x).p_range(e)[1]

    def min_e(self, p: ArrayLike, x: float = 1, a: float = 0) -> Values:
        orbits = self._orbits(a, x)
        return orbits.eccentricity(lambda e: orbits.p_range(e)[1] * (1 - 1e-12), p)

    def max_e(
        self, p: ArrayLike, x: float = 1, a: float = 0, separatrix_buffer: float | None = None
    ) -> Values:
        orbits, buffer = self._orbits(a, x), self._own_buffer(separatrix_buffer) + 1e-9
        return orbits.eccentricity(
            lambda e: np.maximum(separatrix(a, e, x) + buffer, orbits.p_range(e)[0]), p
        )

    def bounds_p(
        self,
        e: ArrayLike,
        x: float = 1,
        a: float = 0,
        p_buffer: tuple[float, float] = (0, 0),
        separatrix_buffer: float | None = None,
        **_: Any,
    ) -> list[Values]:
        least = self.min_p(e, x, a, self._own_buffer(separatrix_buffer))
        return [least + p_buffer[0], self.max_p(e, x, a) - p_buffer[1]]

    def bounds_e(
        self,
        p: ArrayLike,
        x: float = 1,
        a: float = 0,
        separatrix_buffer: float | None = None,
        **_: Any,
    ) -> list[Values]:
        return [self.min_e(p, x, a), self.max_e(p, x, a, separatrix_buffer)]

    def isvalid_pex(self, p: float, e: float, x: float = 1, a: float = 0, **options: Any) -> None:
        least, most = self.bounds_p(e, x, a, **options)
        if not least <= p <= most:
            raise BadInputError(f"p = {p} is out of range: need {least:.8g} to {most:.8g}")

    def add_fixed_parameters(
        self, m1: float, m2: float, a: float, additional_args: Any = None
    ) -> None:
        super().add_fixed_parameters(m1, m2, a, additional_args)
        self._mass_ratio, self._year, self._plan = m2 / m1, YRSID_SI / (m1 * MTSUN_SI), None
        self._run = self._options | {"method": self.method, "mass_ratio": self._mass_ratio}
        # FEW gives one zero where the user gave no more arguments.
        if np.any(additional_args):
            self._run["chi2"] = number("chi2, the one argument after x0,", additional_args)

    def _make_plan(self, orbits: _Orbits, p: float, e: float) -> _Plan:
        """Our own integrator, at a hundredth of FEW's cost, finds where the run must end."""
        plan = _Plan(self._run, watches_continued=self.method == "nit")
        # This refuses a start outside the tables, and options that they lack.
        orbits.rates(p, e, plan.options | {"mass_ratio": 0.0})
        if self.integrate_backwards:
            plan.margin = min(_MARGIN, max(orbits.ask(_native.tables_margin, p, e) / 2, 1e-6))
            return plan
        gap = orbits.gap(p, e)
        try:
            orbits.rates(p, e, plan.options)
        except BadInputError as error:
            # FEW's get_m2_at_t needs a run for m2 = m1 too. It gets one of next to no length.
            warn(f"the run ends where it starts: {error}")
            return _Plan({"method": "adiabatic", "mass_ratio": 1e-9}, buffer=gap * (1 - 1e-9))
        end, info = new("kerrnit_state *"), new("kerrnit_inspiral_info *")
        _native.inspiral_final(orbits.parameters(p, e, plan.options), end, info)
        last_gap, stop = orbits.gap(end.p, end.e), _native.names("stop")[info.stop]
        buffer = last_gap + min(_MARGIN, (gap - last_gap) / 100)
        if stop != "separatrix" and buffer > self._buffer:
            cause = "averaging breaks down" if stop == "breakdown" else "it meets the table's edge"
            plan.buffer = buffer
            plan.warning = (
                f"the run cannot go past {end.t / self._year:.4g} yr, where {cause}, at "
                f"p = {end.p:.6g} and e = {end.e:.6g}"
            )
        return plan

    def evaluate_rhs(self, y: Array, **_: Any) -> list[float]:
        """FEW's unit of time is m1 + m2, and its elements evolve in the symmetric mass ratio."""
        p, e, x = map(float, y[:3])
        orbits, total = self._orbits(self.a, x), 1 + self._mass_ratio
        plan = self._plan = self._plan or self._make_plan(orbits, p, e)
        if plan.warning and p - self.p_sep_cache < plan.buffer:
            message, plan.warning = plan.warning, ""
            warn(message)
        rates, drift = orbits.rates(p, e, plan.options), total**3 / plan.options["mass_ratio"]
        if plan.watches_continued and orbits.ask(_native.tables_continued, p, e):
            plan.watches_continued = False
            warn(f"the run goes where {_native.text(orbits.ask(_native.tables_caution, p, e))}")
        frequencies = rates.omega_phi, geodesic(orbits.a, p, e, x).omega_z, rates.omega_r
        return [drift * rates.dp_dt, drift * rates.de_dt, 0.0, *(total * f for f in frequencies)]

    def distance_to_outer_boundary(self, y: Array) -> float:
        p, e, x = y[:3]
        margin = self._plan.margin if self._plan else _MARGIN
        distance: float = self._orbits(self.a, x).ask(_native.tables_margin, p, e) - margin
        if self._plan and not self._plan.warning and math.isclose(distance, 0, abs_tol=1e-10):
            # Only FEW's search for the run's last point comes this close.
            self._plan.warning = f"the run stopped at the table's edge: p = {p:.6g}, e = {e:.6g}"
            warn(self._plan.warning)
        return distance

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), tables=self.tables, method=self.method, **self.options), ()


class InvariantTrajectory(_Trajectory):
    """The gauge-invariant model, at any spin. Give this class as `func`.

    Beside it go any of `tables`, `method`, `chi2`, `pn_order`, `flux_factor`, `extra_flux` and
    `breakdown`. A run's one argument after x0, if any, is chi2.
    """

    def __init__(
        self, *args: Any, tables: Tables | str | Path | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, tables=tables or Tables.shipped(), **kwargs)


class ForceTrajectory(_Trajectory):
    """The paper's self-force, whose phases depend on its gauge. Give this class as `func`.

    Beside it go any of `tables`, `method`, `flux_factor`, `extra_flux`, `breakdown`,
    `adiabatic_tables`, `conservative_scale` and `flat_time`. Without tables it builds and caches
    those of the shipped force, for the spin a x.
    """
