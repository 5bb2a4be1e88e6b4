"""NIT tables: opened from a file, or built in this process."""

import contextlib
import ctypes
import os
import tempfile
import weakref
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import assign, named_values, number, path_bytes
from kerrnit._arrays import Array, Values, elementwise
from kerrnit._cache import cache_path
from kerrnit._errors import BadInputError, KerrnitError
from kerrnit._handles import Handle
from kerrnit._source import Source, reopen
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


class Tables(Source):
    """Tables that `kerrnit-offline tables` or Tables.build made. They pickle as their path."""

    _coefficients = staticmethod(_native.tables_coefficients)
    _is_tables = True

    def __init__(self, path: str | Path) -> None:
        self._handle = Handle(_native.tables_close)
        name = path_bytes("path", path)
        self.path = Path(os.fsdecode(name)).absolute()
        _native.tables_open(name, ctypes.byref(self._handle))
        info = _native.tables_describe(self._handle)
        self.force: str = info.force.decode(errors="replace")
        self.description: str = info.description.decode(errors="replace")
        self.part: str = _native.PARTS[info.part]
        self.is_self_force: bool = info.is_self_force
        self.a: float = info.a
        self.y_min: float = info.y_min
        self.y_max: float = info.y_max
        self.e_max: float = info.e_max
        self.n_y: int = info.n_y
        self.n_e: int = info.n_e
        self._set_defaults(tables=self._handle)
        _native.tables_warn(self._handle)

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
        """Builds tables without MPI, at `path` or else in the cache, where a later call finds them.

        The defaults are those of `kerrnit-offline tables`, on one thread; 0 uses every core. A
        function cannot be told from another, so its tables last only as long as the result.
        """
        force = _force_of(force, a, part)
        grid = {"y_min": y_min, "y_max": y_max, "n_y": n_y, "e_max": e_max, "n_e": n_e}
        parameters = assign(_native.tables_defaults(), **grid, threads=threads)
        parameters.threads = force._threads(parameters.threads)
        if second_order:
            parameters.second_order = path_bytes("second_order", second_order)
        if path is None:
            return (cls._temporary if force._is_function else cls._cached)(force, parameters)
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

    def periapsis(self, r: ArrayLike) -> Values:
        """The correction rho to the periapsis advance of circular orbits."""
        function = partial(_native.tables_periapsis, self._handle)
        return elementwise(function, 1, named_values(r=r))[0]

    def _fingerprint(self) -> Array:
        y, e = np.linspace(self.y_min, self.y_max, 7)[1::2], self.e_max * np.array([0.2, 0.9, 0.6])
        terms = self.coefficients(separatrix(self.a, e) / y**2, e, 1.0)
        return np.append(terms, [self.a, self.y_min, self.y_max, self.e_max, self.n_y, self.n_e])

    def __reduce__(self) -> tuple[Any, ...]:
        return reopen, (partial(Tables, self.path), self.path, self._fingerprint())

    def __repr__(self) -> str:
        return f"<Tables for a = {self.a:g}, {self.n_y} x {self.n_e}: {self.description}>"
