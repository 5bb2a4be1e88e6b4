"""Our averaged equations as a trajectory for FastEMRIWaveforms (FEW).

>>> from few.trajectory.inspiral import EMRIInspiral
>>> t, p, e, x, Phi_phi, Phi_theta, Phi_r = EMRIInspiral(func=Trajectory)(1e6, 10, 0.9, 8, 0.4, 1)
"""

import ctypes
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

from few.trajectory.ode.base import ODEBase

from kerrnit import _native
from kerrnit._native import Array, BadInputError
from kerrnit._run import parameters_of
from kerrnit.geodesics import geodesic, separatrix
from kerrnit.tables import Tables

# FEW finds an edge only by stepping over it, so its edges lie this far inside the table's.
_MARGIN = 2e-3


@cache
def _shipped_tables(a: float) -> Tables:
    return Tables.build("gsf", a)


class Trajectory(ODEBase):  # type: ignore[misc]
    """Give this class as `func`, with `tables` and `method` beside it if you want them.

    Without tables it uses the shipped self-force for the spin a x.
    """

    tables: Tables | None = None  # FEW 2.0 reads the properties from the class

    def __init__(
        self,
        *args: Any,
        tables: Tables | str | Path | None = None,
        method: Literal["nit", "adiabatic"] = "nit",
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.tables = Tables(tables) if isinstance(tables, str | Path) else tables
        self.method = method

    @property
    def equatorial(self) -> bool:
        return True

    @property
    def separatrix_buffer_dist(self) -> float:
        """FEW stops at a constant p - p_sep, and the tables at a constant y."""
        if self.tables is None:
            return 0.05
        widest = separatrix(self.tables.a, self.tables.e_max) * (self.tables.y_max**-2 - 1)
        return max(0.05, float(widest) + 2 * _MARGIN)

    def _tables_for(self, a: float, x: float) -> Tables:
        spin = a * x
        if abs(x) != 1:
            raise BadInputError(f"x = {x} is inclined, and the tables need x = 1 or -1")
        if self.tables is None:
            return _shipped_tables(spin + 0.0)
        if spin != self.tables.a:
            raise BadInputError(f"a x = {spin}, but the tables are for a = {self.tables.a}")
        return self.tables

    def add_fixed_parameters(
        self, m1: float, m2: float, a: float, additional_args: Any = None
    ) -> None:
        super().add_fixed_parameters(m1, m2, a, additional_args)
        self._mass_ratio = m2 / m1

    def evaluate_rhs(self, y: Array, **_: Any) -> list[float]:
        """FEW's unit of time is m1 + m2, and its elements evolve in the symmetric mass ratio."""
        p, e, x = y[:3]
        tables, eps = self._tables_for(self.a, x), self._mass_ratio
        run = parameters_of(tables, {"p0": p, "e0": e, "mass_ratio": eps, "method": self.method})
        rates = (ctypes.c_double * 4)()
        _native.inspiral_rates(run, rates)
        dp_dt, de_dt, omega_r, omega_phi = (rate * (1 + eps) for rate in rates)
        omega_theta = geodesic(tables.a, p, e).omega_z * (1 + eps)
        nu = eps / (1 + eps) ** 2
        return [dp_dt / nu, de_dt / nu, 0.0, x * omega_phi, omega_theta, omega_r]

    def distance_to_outer_boundary(self, y: Array) -> float:
        p, e, x = y[:3]
        tables = self._tables_for(self.a, x)
        p_max = separatrix(tables.a, e) / tables.y_min**2
        return float(min(1 - p / p_max, tables.e_max - e) - _MARGIN)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(type(self), tables=self.tables, method=self.method), ()
