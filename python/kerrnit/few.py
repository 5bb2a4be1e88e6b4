"""Our averaged equations as a trajectory for FastEMRIWaveforms (FEW).

>>> from few.trajectory.inspiral import EMRIInspiral
>>> t, p, e, x, Phi_phi, Phi_theta, Phi_r = EMRIInspiral(func=Trajectory)(1e6, 10, 0.9, 8, 0.4, 1)
"""

import math
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
from few.trajectory.ode.base import ODEBase
from few.utils.constants import MTSUN_SI, YRSID_SI
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import choice
from kerrnit._arrays import Array, Values
from kerrnit._errors import BadInputError, warn
from kerrnit._run import parameters_of
from kerrnit._structs import Rates, RunInfo, State
from kerrnit.geodesics import geodesic, separatrix
from kerrnit.tables import Tables

# FEW finds an edge only by stepping over it, so its edges lie up to this far inside ours.
_MARGIN = 2e-3
_FEW_BUFFER = 0.05


@cache
def _shipped_tables(a: float) -> Tables:
    return Tables.build("gsf", a)


def _buffer_of(tables: Tables | None) -> float:
    """FEW stops at a constant p - p_sep, and the tables at a constant y."""
    if tables is None:
        return _FEW_BUFFER
    widest = separatrix(tables.a, [0, tables.e_max]).max() * (tables.y_max**-2 - 1)
    return max(_FEW_BUFFER, float(widest) + 2 * _MARGIN)


def _distance_to_edge(tables: Tables, p: float, e: float) -> float:
    p_max = separatrix(tables.a, e) / tables.y_min**2
    return float(min(1 - p / p_max, tables.e_max - e))


@dataclass
class _Plan:
    """How FEW is to integrate one run."""

    method: str
    mass_ratio: float  # that the rates are taken at
    buffer: float = 0.0  # the p - p_sep at which a forward run must stop, if that is early
    margin: float = _MARGIN  # from the table's edge, at which a backward run stops
    warning: str = ""  # to give when a forward run gets there


class Trajectory(ODEBase):  # type: ignore[misc]
    """Give this class as `func`, with `tables` and `method` beside it if you want them.

    Without tables it uses the shipped self-force for the spin a x.
    """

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

    def _tables_for(self, a: float, x: float) -> Tables:
        spin = float(a * x)
        if abs(x) != 1:
            raise BadInputError(f"x = {x} is inclined, and the tables need x = 1 or -1")
        if self.tables is None:
            return _shipped_tables(spin + 0.0)
        if spin != self.tables.a:
            raise BadInputError(f"a x = {spin}, but the tables are for a = {self.tables.a}")
        return self.tables

    def _own_buffer(self, given: float | None) -> float:
        """FEW adds its margin to separatrix_buffer_dist, which may still be the last run's."""
        if given is not None and given >= self.separatrix_buffer_dist:
            return given - (self.separatrix_buffer_dist - self._buffer)
        return self._buffer if given is None else given

    def min_p(
        self, e: ArrayLike, x: float = 1, a: float = 0, separatrix_buffer: float | None = None
    ) -> Values:
        buffer = self._buffer if separatrix_buffer is None else separatrix_buffer
        return super().min_p(e, x, a) - self.separatrix_buffer_dist + buffer

    def max_p(self, e: ArrayLike, x: float = 1, a: float = 0) -> Values:
        tables = self._tables_for(a, x)
        return separatrix(tables.a, e) / tables.y_min**2 * (1 - 1e-12)

    def min_e(self, p: ArrayLike, x: float = 1, a: float = 0) -> Values:
        tables = self._tables_for(a, x)
        return _eccentricity(tables, np.multiply(p, tables.y_min**2 * (1 + 2e-12)))

    def max_e(
        self, p: ArrayLike, x: float = 1, a: float = 0, separatrix_buffer: float | None = None
    ) -> Values:
        buffer = self._own_buffer(separatrix_buffer) + 1e-9
        return _eccentricity(self._tables_for(a, x), np.subtract(p, buffer))

    def bounds_p(
        self,
        e: ArrayLike,
        x: float = 1,
        a: float = 0,
        p_buffer: tuple[float, float] = (0, 0),
        separatrix_buffer: float | None = None,
        **_: Any,
    ) -> list[Values]:
        e_max = self._tables_for(a, x).e_max
        if not 0 <= np.min(e) <= np.max(e) <= e_max:
            raise BadInputError(
                f"e = {np.asarray(e)} is outside the tables: need 0 <= e <= {e_max:g}"
            )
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

    def _make_plan(self, tables: Tables, p: float, e: float) -> _Plan:
        """Our own integrator, at a hundredth of FEW's cost, finds where the run must end."""
        plan = _Plan(self.method, self._mass_ratio)
        start = {"p0": p, "e0": e, "mass_ratio": plan.mass_ratio, "method": plan.method}
        if self.integrate_backwards:
            plan.margin = min(_MARGIN, max(_distance_to_edge(tables, p, e) / 2, 1e-6))
            return plan
        gap = p - separatrix(tables.a, e)
        _rates(tables, p, e, _Plan("adiabatic", 0))  # refuses a start outside the tables
        try:
            _rates(tables, p, e, plan)
        except BadInputError as error:
            # FEW's get_m2_at_t needs a run for m2 = m1 too. It gets one of next to no length.
            warn(f"the run ends where it starts: {error}")
            return _Plan("adiabatic", 1e-9, buffer=gap * (1 - 1e-9))
        end, info = State(), RunInfo()
        _native.inspiral_final(parameters_of(tables, start), end, info)
        last_gap, stop = end.p - separatrix(tables.a, end.e), _native.STOPS[info.stop]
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
        tables, total = self._tables_for(self.a, x), 1 + self._mass_ratio
        plan = self._plan = self._plan or self._make_plan(tables, p, e)
        if plan.warning and p - self.p_sep_cache < plan.buffer:
            message, plan.warning = plan.warning, ""
            warn(message)
        rates, drift = _rates(tables, p, e, plan), total**3 / plan.mass_ratio
        frequencies = x * rates.omega_phi, geodesic(tables.a, p, e).omega_z, rates.omega_r
        return [drift * rates.dp_dt, drift * rates.de_dt, 0.0, *(total * f for f in frequencies)]

    def distance_to_outer_boundary(self, y: Array) -> float:
        p, e, x = y[:3]
        margin = self._plan.margin if self._plan else _MARGIN
        distance = _distance_to_edge(self._tables_for(self.a, x), p, e) - margin
        if self._plan and not self._plan.warning and math.isclose(distance, 0, abs_tol=1e-10):
            # Only FEW's search for the run's last point comes this close.
            self._plan.warning = f"the run stopped at the table's edge: p = {p:.6g}, e = {e:.6g}"
            warn(self._plan.warning)
        return distance

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), tables=self.tables, method=self.method), ()


def _rates(tables: Tables, p: float, e: float, plan: _Plan) -> Any:
    rates, run = Rates(), {"p0": p, "e0": e, "mass_ratio": plan.mass_ratio, "method": plan.method}
    _native.inspiral_rates(parameters_of(tables, run), rates)
    return rates


def _eccentricity(tables: Tables, p_sep: Any) -> Values:
    """The e whose separatrix is at p_sep, or the nearer end of the table's range."""
    low, high = np.zeros_like(p_sep), np.full_like(p_sep, tables.e_max)
    for _ in range(60):
        middle = (low + high) / 2
        below = separatrix(tables.a, middle) < p_sep
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low[()]
