"""NIT tables: opened from a file, or built in this process."""

import contextlib
import ctypes
import hashlib
import os
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arrays import Values, elementwise
from kerrnit._source import Source
from kerrnit.forces import Force, ForceFunction, Part
from kerrnit.geodesics import separatrix

_COARSE = 1e-6


def cache_folder() -> Path:
    """Where Tables.build keeps its files. They are safe to delete."""
    if folder := os.environ.get("KERRNIT_CACHE_DIR"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "kerrnit"


def _cache_path(force: Force, grid: Any, second_order: Path | None) -> Path:
    """Named by the force's values across the grid, so that a changed model gets a new table."""
    key = hashlib.sha256(repr((_native.version(), str(force.spec), force.a, force.part)).encode())
    key.update(bytes(grid) + (second_order.read_bytes() if second_order else b""))
    for y in (grid.y_min, (grid.y_min + grid.y_max) / 2, grid.y_max):
        for e in (grid.e_max / 3, grid.e_max):
            with contextlib.suppress(_native.BadInputError):  # the build will say why
                key.update(force.sample(separatrix(force.a, e) / y**2, e).a_t.tobytes())
    return cache_folder() / f"tables-{key.hexdigest()[:24]}.h5"


class Tables(Source):
    """Tables that `kerrnit-offline tables` or Tables.build made. They pickle as their path."""

    _coefficients = staticmethod(_native.tables_coefficients)
    _scratch: object = None  # the temporary folder that holds the file, if any

    def __init__(self, path: str | Path) -> None:
        self._handle = self._tables_handle = ctypes.c_void_p()
        self.path = Path(path).absolute()
        _native.tables_open(os.fsencode(path), ctypes.byref(self._handle))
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
        if info.interpolation_error > _COARSE:
            message = (
                f"the tables are coarse: they interpolate to only {info.interpolation_error:.1g}"
            )
            warnings.warn(message, _native.KerrnitWarning, stacklevel=2)

    @classmethod
    def build(
        cls,
        force: str | Path | Force | ForceFunction = "gsf",
        a: float | None = None,
        *,
        part: Part = "full",
        y_min: float = 0.2,
        y_max: float = 0.998,
        n_y: int = 320,
        e_max: float = 0.5,
        n_e: int = 500,
        second_order: str | Path | None = None,
        path: str | Path | None = None,
    ) -> "Tables":
        """Builds tables without MPI, at `path` or else in the cache, where a later call finds them.

        A function cannot be told from another, so its tables last only as long as the result.
        """
        if not isinstance(force, Force):
            if a is None:
                raise _native.BadInputError("Tables.build needs the spin a")
            force = Force(force, a, part)
        elif a not in (None, force.a) or part not in ("full", force.part):
            raise _native.BadInputError("a Force brings its own a and part")
        grid = _native.Grid(y_min, y_max, e_max, min(n_y, 2**30), min(n_e, 2**30))
        scratch = None
        if path is None and callable(force.spec):
            scratch = tempfile.TemporaryDirectory(prefix="kerrnit-")
            path = Path(scratch.name) / "tables.h5"
        elif path is None:
            path = _cache_path(force, grid, Path(second_order) if second_order else None)
            with contextlib.suppress(_native.BadInputError):  # absent or damaged
                return cls(path)
            path.parent.mkdir(parents=True, exist_ok=True)
        extra = os.fsencode(second_order) if second_order else None
        force._call(_native.tables_build, grid, extra, os.fsencode(path))
        tables = cls(path)
        tables._scratch = scratch
        return tables

    def periapsis(self, r: ArrayLike) -> Values:
        """The correction rho to the periapsis advance of circular orbits."""
        return elementwise(partial(_native.tables_periapsis, self._handle), 1, r)[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Tables, (self.path,)

    def __del__(self, close: Any = _native.tables_close) -> None:
        close(getattr(self, "_handle", None))

    def __repr__(self) -> str:
        return f"<Tables for a = {self.a:g}, {self.n_y} x {self.n_e}: {self.description}>"
