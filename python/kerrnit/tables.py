"""NIT tables: those that ship, opened from a file, or built in this process."""

import contextlib
import math
import os
import tempfile
import weakref
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import assign, named_values, number, path_bytes
from kerrnit._arrays import Array, Values, elementwise
from kerrnit._cache import cache_path
from kerrnit._dynamics import Dynamics
from kerrnit._errors import BadInputError, KerrnitError, warn
from kerrnit._fluxes import within_run
from kerrnit._native import new
from kerrnit._run import pn_order as checked_order
from kerrnit._source import Coefficients, reopen
from kerrnit.forces import Force, ForceFunction, Part
from kerrnit.geodesics import separatrix


def _force_of(force: str | Path | Force | ForceFunction, a: float | None, part: Part) -> Force:
    if not isinstance(force, Force):
        if a is None:
            raise BadInputError("Tables.build needs the spin a")
        return Force(force, a, part)
    if (a is not None and number("a", a) != force.a) or part not in ("full", force.part):
        raise BadInputError("a Force brings its own a and part")
    return force


def _write(force: Force, parameters: Any, path: str | Path) -> None:
    _native.tables_build_file(force._handle, parameters, path_bytes("path", path))
    force._warn()


class Tables(Dynamics):
    """The terms of the averaged equations, on a grid of orbits. They pickle as their path.

    Args:
        path: A file that `kerrnit-offline tables` or Tables.build made.

    Attributes:
        path: The file, or None for the shipped tables.
        invariant: Whether they hold the gauge-invariant model, and not a force's averages.
        a: The primary's spin. It is NaN if they cover a range, and each call then takes its own.
        a_min, a_max: The range of spins that they cover.
        y_min, y_max: The range of y = sqrt(p_sep / p) that they cover.
        e_max: The largest eccentricity.
        corner_e, corner_y: Orbits with both e and y above these are left out.
        n_y, n_e: The size of the grid in y and in e.
        force: The name of the force that was averaged.
        description: One line that says what they hold, and in which gauge.
        part: Which part of the force they hold: "full", "dissipative" or "conservative".
        is_self_force: False for the analytic test force and for a user's function.
    """

    _is_tables = True

    def __init__(self, path: str | Path) -> None:
        name = path_bytes("path", path)
        self.path: Path | None = Path(os.fsdecode(name)).absolute()
        self._handle = _native.opened("tables", _native.tables_open, name)
        self._describe()

    @staticmethod
    def shipped() -> "Tables":
        """The tables of the gauge-invariant model, for any spin, which runs use by default."""
        return _shipped()

    def _describe(self) -> None:
        info = _native.tables_describe(self._handle)
        self.invariant: bool = info.invariant
        self._is_invariant = info.invariant
        self.a_min: float = info.a_min
        self.a_max: float = info.a_max
        self.corner_e: float = info.corner_e
        self.corner_y: float = info.corner_y
        self.force: str = _native.text(info.force)
        self.description: str = _native.text(info.description)
        self.part: str = _native.names("part")[info.part]
        self.is_self_force: bool = info.is_self_force
        self.a: float = info.a
        self.y_min: float = info.y_min
        self.y_max: float = info.y_max
        self.e_max: float = info.e_max
        self.n_y: int = info.n_y
        self.n_e: int = info.n_e
        self._set_defaults(tables=self._handle)
        _native.give_warnings(_native.tables_warning, self._handle)

    @classmethod
    def build(
        cls,
        force: str | Path | Force | ForceFunction = "gsf",
        a: float | None = None,
        *,
        part: Part = "full",
        y_min: float | None = None,
        y_max: float | None = None,
        n_y: int | None = None,
        e_max: float | None = None,
        n_e: int | None = None,
        second_order: str | Path | None = None,
        path: str | Path | None = None,
        threads: int | None = None,
    ) -> "Tables":
        """Averages a force on a grid, in this process and without MPI.

        Args:
            force: A Force, or what one is made from, for the spin `a`.
            y_min, y_max: The grid's range of y = sqrt(p_sep / p). The defaults are 0.2 and 0.998.
            e_max: Its largest eccentricity. The default is 0.5.
            n_y, n_e: Its numbers of nodes in y and in e. The defaults are 320 and 500.
            second_order: A file with an orbit-averaged second-order force, to add to F2.
            path: Where to write the tables. By default they go in the cache, where a later call
                finds them. Those of a function, a sum or a multiple are not cached, and last only
                as long as the result.
            threads: How many share the work. The default is 1, and 0 uses every core.
        """
        force = _force_of(force, a, part)
        grid = {"y_min": y_min, "y_max": y_max, "n_y": n_y, "e_max": e_max, "n_e": n_e}
        parameters = assign(_native.defaults("tables"), **grid, threads=threads)
        parameters.threads = force._threads(parameters.threads)
        if second_order:
            name = new("char[]", path_bytes("second_order", second_order))
            parameters.second_order = name
        if path is None:
            return (cls._temporary if force._is_function or force._terms else cls._cached)(
                force, parameters
            )
        _write(force, parameters, path)
        return cls(path)

    @classmethod
    def _temporary(cls, force: Force, parameters: Any) -> "Tables":
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="kerrnit-")))
            _write(force, parameters, folder / "tables.h5")
            tables = cls(folder / "tables.h5")
            weakref.finalize(tables, stack.pop_all().close)
        return tables

    @classmethod
    def _cached(cls, force: Force, parameters: Any) -> "Tables":
        """A sound file is never replaced, since on NFS that would fail another node's reads."""
        path = cache_path(force, parameters)
        if path.exists():
            with contextlib.suppress(KerrnitError):
                return cls._loaded(path)
        else:
            parameters.keep_existing = True
        _write(force, parameters, path)
        return cls._loaded(path)

    @classmethod
    def _loaded(cls, path: Path) -> "Tables":
        """Reading all of it finds any damage now, while it can still be rebuilt."""
        tables = cls(path)
        _native.tables_load(tables._handle)
        return tables

    def _at_orbits(
        self,
        call: Callable[..., None],
        result: tuple[str, ...],
        orbits: dict[str, Any],
        a: Any,
        chi2: Any,
        order: Any,
    ) -> Any:
        """Applies call(tables, orbit, choice, *more, &result). `orbits` has p, e and the more."""
        order = 0.0 if order is None else checked_order(order)
        handle, cautions, watches = self._handle, [], self.invariant and not within_run.get()

        def at_one(spin: float, own_spin: float, p: float, e: float, *more: Any) -> None:
            call(handle, (spin, p, e, 1), (own_spin, order), *more)
            if watches and (caution := _native.tables_caution(handle, (spin, p, e, 1))):
                cautions.append(_native.text(caution))

        spins = {"a": self.a if a is None else a, "chi2": 0.0 if chi2 is None else chi2}
        given = named_values(**spins, **orbits)
        found = elementwise(at_one, given, *result)
        for caution in dict.fromkeys(cautions):
            total = np.broadcast(*given.values()).size
            warn(f"at {cautions.count(caution)} of {total} orbits {caution}")
        return found

    def coefficients(
        self,
        p: ArrayLike,
        e: ArrayLike,
        qr: ArrayLike = 0.0,
        *,
        a: ArrayLike | None = None,
        chi2: ArrayLike | None = None,
        pn_order: float | None = None,
    ) -> Coefficients:
        """The terms of the averaged equations. Arguments broadcast, but for `pn_order`."""
        call, orbits = _native.tables_coefficients, {"p": p, "e": e, "qr": qr}
        result = "kerrnit_coefficients", *Coefficients._fields
        return Coefficients(*self._at_orbits(call, result, orbits, a, chi2, pn_order))

    def periapsis(
        self, r: ArrayLike, *, a: ArrayLike | None = None, chi2: ArrayLike | None = None
    ) -> Values:
        """The correction rho to (Omega_r / Omega_phi)^2 on circular orbits, per unit mass ratio."""
        orbits = {"r": r, "e": 0.0}
        return self._at_orbits(_native.tables_periapsis, ("double",), orbits, a, chi2, None)

    def _fingerprint(self) -> Array:
        y, e = np.linspace(self.y_min, self.y_max, 7)[1::2], self.e_max * np.array([0.2, 0.9, 0.6])
        a = self.a
        if math.isnan(a):  # these orbits are clear of the continued terms, which would warn
            a, e = 0.3 * self.a_min + 0.7 * self.a_max, e / 3
        terms = self.coefficients(separatrix(a, e) / y**2, e, 1.0, a=a)
        return np.append(terms, [a, self.y_min, self.y_max, self.e_max, self.n_y, self.n_e])

    def __reduce__(self) -> tuple[Any, ...]:
        if self.path is None:
            return reopen, (Tables.shipped, "the shipped model", self._fingerprint())
        return reopen, (partial(Tables, self.path), self.path, self._fingerprint())

    def __repr__(self) -> str:
        if math.isnan(self.a):
            return f"<Tables for a from {self.a_min:g} to {self.a_max:g}: {self.description}>"
        return f"<Tables for a = {self.a:g}, {self.n_y} x {self.n_e}: {self.description}>"


@cache
def _shipped() -> Tables:
    tables = Tables.__new__(Tables)
    tables._handle = _native.opened("tables", _native.tables_open_shipped)
    tables.path = None
    tables._describe()
    return tables
