"""The results of a run. Their columns are arrays with the names of the command line's."""

import threading
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import Time, array, flag, number, one_time, times
from kerrnit._arrays import Array, Records, address, contiguous
from kerrnit._errors import BadInputError, KerrnitError
from kerrnit._native import MINO_TIME, NULL, TIME, Pointer, dtype, ffi, new
from kerrnit._run import Equations, Run, open_kept_run, parameters_of

# Rows are arrays of floats, with a struct along their last axis. Pickles hold them as they are.
_STATE, _POINT = dtype("kerrnit_state"), dtype("kerrnit_point")
_STATE_WIDTH, _POINT_WIDTH = (struct.itemsize // 8 for struct in (_STATE, _POINT))
_LAST_STATE = np.dtype((float, _STATE_WIDTH)), ffi.offsetof("kerrnit_population_result", "last")
_Value = TypeVar("_Value")


class _Column:
    def __init__(self, index: int) -> None:
        self.index = index

    def __get__(self, owner: Any, kind: type | None = None) -> Array:
        return self if owner is None else owner._rows[..., self.index]  # type: ignore[return-value]


def _columns(struct: Any, members: str) -> list[_Column]:
    return [_Column(struct.names.index(member)) for member in members.split()]


class States:
    """The orbit's elements, phases and frequencies, as arrays with one value for each time.

    Attributes:
        t: The time, in M.
        p, e, x: The semi-latus rectum in M, the eccentricity, and the cosine of the inclination.
            They are averaged or osculating elements, as the method is.
        Phi_r, Phi_z, Phi_phi: The radial, polar and azimuthal phases that grow evenly in t on a
            geodesic, in radians. Phi_z is 0 on an equatorial orbit.
        omega_r, omega_z, omega_phi: Their rates, in 1 / M.
        qr_drift: What the force has added to q_r since the start, in radians.
        mino_time: The Mino time, in 1 / M.
        q_r: The radial phase that grows evenly in Mino time on a geodesic, in radians.
    """

    t, p, e, x, Phi_r, Phi_z, Phi_phi = _columns(_STATE, "t p e x Phi_r Phi_z Phi_phi")
    omega_r, omega_z, omega_phi = _columns(_STATE, "omega_r omega_z omega_phi")
    qr_drift, mino_time, q_r = _columns(_STATE, "qr_drift lambda q_r")

    def __init__(self, rows: Array) -> None:
        self._rows = rows


class Worldline:
    """The body's position and velocity, and the geodesic that is tangent there.

    Attributes:
        t, r: The Boyer-Lindquist time and radius, in M.
        z: The cosine of the polar angle.
        phi: The azimuth, in radians.
        dr_dt, dz_dt, dphi_dt: The rates of those three in t, with G = c = M = 1.
        p, e, x: The osculating semi-latus rectum in M, eccentricity and cosine of the inclination.
        E, L, Q: The energy and axial angular momentum per unit rest mass, and Carter's constant
            per its square.
        q_r: The radial phase in Mino time, in radians.
    """

    t, r, z, phi, dr_dt, dz_dt, dphi_dt = _columns(_POINT, "t r z phi dr_dt dz_dt dphi_dt")
    p, e, x, E, L, Q, q_r = _columns(_POINT, "p e x E L Q q_r")

    def __init__(self, rows: Array) -> None:
        self._rows = rows


def _read_rows(run: Pointer, clock: int, spacing: float, capacity: int) -> Array:
    parts, count = [], new("size_t *")
    while True:
        rows = np.empty((capacity, _STATE_WIDTH))
        _native.inspiral_read(run, clock, spacing, capacity, address(rows), NULL, count)
        parts.append(rows[: count[0]])
        if count[0] < capacity:
            return parts[0] if len(parts) == 1 else np.concatenate(parts)
        capacity *= 2


class _Unopened:
    """Tables or a force in a pickle. A run's rows are of use even if that file has gone."""

    def __init__(self, equations: Any) -> None:
        self.function, self.arguments = equations.__reduce__()


def _closed(value: Any) -> Any:
    return _Unopened(value) if hasattr(value, "_handle") else value


def _opened(value: Any) -> Any:
    return value.function(*value.arguments) if isinstance(value, _Unopened) else value


class _Fact(Generic[_Value]):
    """A member of kerrnit_inspiral_info."""

    def __init__(self, member: str) -> None:
        self.member = member

    def __get__(self, owner: Any, kind: type | None = None) -> _Value:
        return cast(_Value, self if owner is None else getattr(owner._info, self.member))


class Inspiral(States):
    """A whole run: its rows, why it stopped, and its solution at any time.

    Attributes:
        a: The primary's spin.
        p0, e0: The first p, in M, and the first e, as they were given or found.
        omega_r0, omega_phi0: The first radial and azimuthal frequencies, in 1 / M.
        continued: Whether it has been where the post-adiabatic terms are extrapolated.
    """

    a, p0, e0, omega_r0, omega_phi0 = map(_Fact[float], ("a", "p0", "e0", "omega_r0", "omega_phi0"))
    continued = _Fact[bool]("continued")
    _dense: tuple[Pointer, threading.Lock] | None = None
    _was_pickled = False

    def __init__(
        self, equations: Equations, options: dict[str, Any], dt: Time | None, dlambda: float | None
    ) -> None:
        self._source, self._options = equations, options  # by these names in pickles
        if dt is not None and dlambda is not None:
            raise BadInputError("give dt or dlambda, not both")
        clock, spacing = TIME, None
        if dt is not None:
            spacing = one_time("dt", dt, options.get("mass"))
        elif dlambda is not None:
            clock, spacing = MINO_TIME, number("dlambda", dlambda)
        with Run() as run:
            _native.inspiral_open(parameters_of(equations, options), run.run)
            capacity = 48 if spacing is None else run.expected_rows(clock, spacing)
            self._rows = _read_rows(run.run[0], clock, spacing or 0.0, capacity)
            self._info = run.finish()
        self._end = self._rows[-1].tobytes()  # the user may change the rows

    @property
    def stop(self) -> str:
        """Why it ended: "t_end", "p_end", "separatrix", "domain" or "breakdown"."""
        return str(_native.names("stop")[self._info.stop])

    @property
    def initial(self) -> str:
        """Whether p0 and e0 are averaged or osculating elements."""
        return str(_native.names("initial")[self._info.initial])

    def at(self, t: Time | ArrayLike, *, mino_time: bool = False) -> States:
        """The run at any times within it, in any order.

        Args:
            t: The times, in M, or with a unit as in "30d", which needs the run's `mass`.
            mino_time: Take `t` as Mino times, in 1 / M.
        """
        return States(self._evaluate(t, mino_time, as_points=False))

    def worldline(self, t: Time | ArrayLike | None = None, *, mino_time: bool = False) -> Worldline:
        """The body's motion at any times within the run.

        Args:
            t: The times, as in `at`. The default is those of the rows.
            mino_time: Take `t` as Mino times, in 1 / M.
        """
        own = self.mino_time if flag("mino_time", mino_time) else self.t
        return Worldline(self._evaluate(own if t is None else t, mino_time, as_points=True))

    def _solve_again(self) -> Pointer:
        """Most callers never ask for the solution, so only a second run keeps it."""
        equations = self._source = _opened(self._source)
        options = {name: _opened(value) for name, value in self._options.items()}
        run = open_kept_run(equations, options)
        if equations._is_function or self._was_pickled or "extra_flux" in options:
            # A finished run calls its force no more, so it cannot change after this check.
            end, first_end = np.empty(_STATE_WIDTH), np.frombuffer(self._end)[:_STATE_WIDTH]
            _native.inspiral_finish(run, address(end))
            # Another processor, or another release, may take other steps.
            allowed = max(self._info.tolerance, 1e-9) if self._was_pickled else 1e-12
            if not np.allclose(end, first_end, rtol=allowed, atol=allowed):
                raise KerrnitError(
                    "this run cannot be repeated, as its force, tables or extra flux now give "
                    "other values; make a new run"
                )
        return run

    def _evaluate(self, t: Any, mino_time: bool, as_points: bool) -> Array:
        if flag("mino_time", mino_time):
            clock, when = MINO_TIME, contiguous(array("Mino time", t))
        else:
            clock, when = TIME, contiguous(times("t", t, self._options.get("mass")))
        if self._dense is None:
            self._dense = self._solve_again(), threading.Lock()
        rows = np.empty((*when.shape, _POINT_WIDTH if as_points else _STATE_WIDTH))
        targets = (NULL, address(rows)) if as_points else (address(rows), NULL)
        run, lock = self._dense
        with lock:
            _native.inspiral_evaluate(run, clock, when.size, address(when), *targets, NULL)
        return rows

    def __getstate__(self) -> dict[str, Any]:
        options = {name: _closed(value) for name, value in self._options.items()}
        closed = {"_source": _closed(self._source), "_options": options}
        info = bytes(ffi.buffer(ffi.addressof(self._info)))
        return self.__dict__ | closed | {"_dense": None, "_info": info}

    def __setstate__(self, state: dict[str, Any]) -> None:
        info = new("kerrnit_inspiral_info *")[0]
        ffi.memmove(ffi.addressof(info), state["_info"], min(len(state["_info"]), ffi.sizeof(info)))
        self.__dict__.update(state, _info=info, _was_pickled=True)

    def __repr__(self) -> str:
        return f"<Inspiral from ({self.p0:g}, {self.e0:g}): {self.stop} at t = {self.t[-1]:g}>"


class Batch(States):
    """The last state of each of many runs, as arrays in the shape of the arguments.

    Attributes:
        p0, e0: Each run's first p, in M, and first e, as they were given or found.
        stop: Why each ended, as in Inspiral.stop. One that failed has "error", and NaN for numbers.
        continued: Whether each has been where the post-adiabatic terms are extrapolated.
        errors: The message of each run that failed, under its index as a tuple.
    """

    def __init__(self, results: Records, stop: Any, errors: dict[tuple[int, ...], str]) -> None:
        self._rows, self.stop, self.errors = results.getfield(*_LAST_STATE), stop, errors
        self.p0: Array = results["p0"]
        self.e0: Array = results["e0"]
        self.continued: Any = results["continued"]

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "p0" not in state:  # release 0.1 stored these three in the rows
            self.p0, self.e0 = self._rows[..., 16], self._rows[..., 17]
            self.continued = self._rows.view(np.bool_)[..., 18 * 8]
