"""The results of a run. Their columns are arrays with the names of the command line's."""

import ctypes
import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arrays import contiguous
from kerrnit._native import Array, BadInputError
from kerrnit._run import Run, RunOptions, Source, Time, time_in_m

_TIME, _MINO_TIME = 0, 1


class _Column:
    def __init__(self, index: int) -> None:
        self.index = index

    def __get__(self, owner: Any, kind: type | None = None) -> Array:
        return self if owner is None else owner._rows[..., self.index]  # type: ignore[return-value]


class States:
    """A method's own elements, and the phases that grow uniformly in t on a geodesic."""

    t, p, e, x, Phi_r, Phi_z, Phi_phi = map(_Column, range(7))
    omega_r, omega_z, omega_phi, qr_drift, mino_time, q_r = map(_Column, range(7, 13))

    def __init__(self, rows: Array) -> None:
        self._rows = rows


class Worldline:
    """The true position and velocity, and the osculating elements."""

    t, r, z, phi, dr_dt, dz_dt, dphi_dt, p, e, x, E, L, Q = map(_Column, range(13))
    q_r = _Column(15)

    def __init__(self, rows: Array) -> None:
        self._rows = rows


def _read_rows(run: Run, clock: int, spacing: float, capacity: int) -> Array:
    parts, count = [], ctypes.c_size_t()
    while True:
        rows = np.empty((capacity, _native.STATE_SIZE))
        start = ctypes.byref(ctypes.c_char.from_buffer(rows.data))  # quicker than rows.ctypes
        _native.inspiral_read(
            run.handle, clock, spacing, capacity, start, None, ctypes.byref(count)
        )
        parts.append(rows[: count.value])
        if count.value < capacity:
            return parts[0] if len(parts) == 1 else np.concatenate(parts)
        capacity *= 2


class Inspiral(States):
    """A whole run: its rows, why it stopped, and its solution at any time."""

    _dense: tuple[Run, threading.Lock] | None = None

    def __init__(
        self, source: Source, options: RunOptions, dt: Time | None, dlambda: float | None
    ) -> None:
        self._source, self._options = source, options
        if dt is not None and dlambda is not None:
            raise BadInputError("give dt or dlambda, not both")
        clock = _TIME if dlambda is None else _MINO_TIME
        spacing = dlambda if dt is None else time_in_m(dt, options.get("mass"))
        with Run(source, options) as run:
            capacity = 48 if spacing is None else run.expected_rows(clock, spacing)
            self._rows = _read_rows(run, clock, spacing or 0.0, capacity)
        self._info = run.finish()

    @property
    def stop(self) -> str:
        """t_end, p_end, separatrix, domain or breakdown."""
        return str(_native.STOPS[self._info.stop])

    @property
    def initial(self) -> str:
        """Whether p0 and e0 are averaged or osculating elements."""
        return str(_native.INITIALS[self._info.initial])

    @property
    def p0(self) -> float:
        return float(self._info.p0)

    @property
    def e0(self) -> float:
        return float(self._info.e0)

    @property
    def omega_r0(self) -> float:
        return float(self._info.omega_r0)

    @property
    def omega_phi0(self) -> float:
        return float(self._info.omega_phi0)

    def at(self, t: ArrayLike, *, mino_time: bool = False) -> States:
        """The run at any times within it, in any order."""
        return States(self._evaluate(t, mino_time, points=False))

    def worldline(self, t: ArrayLike | None = None, *, mino_time: bool = False) -> Worldline:
        """The true motion at these times, or at those of the rows."""
        own = self.mino_time if mino_time else self.t
        return Worldline(self._evaluate(own if t is None else t, mino_time, points=True))

    def _evaluate(self, t: ArrayLike, mino_time: bool, points: bool) -> Array:
        # Most callers never ask, so the solution is kept only by a second run.
        if self._dense is None:
            self._dense = Run(self._source, self._options, keep_steps=True), threading.Lock()
        times = contiguous(t)
        rows = np.empty((*times.shape, _native.POINT_SIZE if points else _native.STATE_SIZE))
        targets = (None, rows.ctypes.data) if points else (rows.ctypes.data, None)
        run, lock = self._dense
        with lock, run:
            _native.inspiral_evaluate(
                run.handle, mino_time, times.size, times.ctypes.data, *targets, None
            )
        return rows

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_dense": None, "_info": bytes(self._info)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _info=_native.RunInfo.from_buffer_copy(state["_info"]))

    def __repr__(self) -> str:
        return f"<Inspiral from ({self.p0:g}, {self.e0:g}): {self.stop} at t = {self.t[-1]:g}>"


class Batch(States):
    """The end of each run. One that failed has NaN, the stop "error", and a message in `errors`."""

    def __init__(self, rows: Array, stop: Any, errors: dict[tuple[int, ...], str]) -> None:
        super().__init__(rows)
        self.stop, self.errors = stop, errors
