"""Numerical orbits of LISA's spacecraft, from arrays or from other packages."""

import math
import os
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from kerrnit._arguments import array, choice, refuse, seconds
from kerrnit._errors import BadInputError

Frame = Literal["ecliptic", "equatorial"]

_DAY = 86400.0
_OBLIQUITY = math.radians(84381.406 / 3600)  # of the ecliptic at J2000, by the IAU's 2006 value
_ENDLESS_DAYS = 4400  # twelve years, for orbits that are formulas


def _frame_of(version: Any) -> Frame:
    """lisaorbits changed its frame with version 3."""
    major = str(version).partition(".")[0]
    return "equatorial" if major.isdigit() and int(major) >= 3 else "ecliptic"


class Orbits:
    """Numerical orbits, as lisaorbits gives them.

    Args:
        t: Ascending barycentric times, in seconds, at most a week apart.
        positions: In metres, with the shape (time, spacecraft, axis).
        light_times: In seconds, with the shape (time, link), for the links 12, 23, 31, 13, 32
            and 21. The default is the distances between the spacecraft.
        frame: That of the positions. lisaorbits is "ecliptic" before version 3, and "equatorial"
            from then on.
        start: The time on the orbits' clock at which the source and the data start.

    Attributes:
        t: The times since the start.
        positions: The ecliptic ones.
        light_times: As given.
    """

    def __init__(
        self,
        t: ArrayLike,
        positions: ArrayLike,
        light_times: ArrayLike | None = None,
        *,
        frame: Frame = "ecliptic",
        start: float = 0.0,
    ) -> None:
        self.t = array("orbit_times", t) - seconds("start", start)
        self.positions = np.array(array("positions", positions), order="C")
        self.light_times = None
        if self.t.ndim != 1 or self.positions.shape != (len(self.t), 3, 3):
            raise BadInputError(
                f"the orbits' t has the shape {self.t.shape} and their positions "
                f"{self.positions.shape}: need (n,) and (n, 3, 3)"
            )
        if light_times is not None:
            self.light_times = np.array(array("light_times", light_times), order="C")
            if self.light_times.shape != (len(self.t), 6):
                shape = self.light_times.shape
                raise BadInputError(f"light_times has the shape {shape}: need ({len(self.t)}, 6)")
        if choice("frame", frame, ["ecliptic", "equatorial"]):
            cos, sin = math.cos(_OBLIQUITY), math.sin(_OBLIQUITY)
            self.positions = self.positions @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])

    @classmethod
    def read(
        cls, source: Any, *, frame: Frame | None = None, start: float | None = None
    ) -> "Orbits":
        """The orbits of another package.

        Args:
            source: An orbits object of lisaorbits or of lisaanalysistools, or the path of a file
                that lisaorbits wrote. Reading a file needs h5py.
            frame: The default follows from the version of lisaorbits that made them.
            start: The default is a file's first row, as in lisaanalysistools, or the `t_init` of
                an object of lisaorbits.
        """
        if isinstance(source, str | os.PathLike):
            return cls._from_file(Path(source), frame, start)
        if hasattr(source, "x_base"):
            rows = source.t_base, source.x_base, source.ltt_base
            return cls(*rows, frame=frame or "ecliptic", start=start or 0.0)
        if not hasattr(source, "compute_position"):
            refuse(
                "orbits", source, "is not Orbits, an object of lisaorbits, or the path of a file"
            )
        first = source.t_init if start is None else seconds("start", start)
        last = source.t_interp[-1] if hasattr(source, "t_interp") else first + _ENDLESS_DAYS * _DAY
        t = np.linspace(first, last, max(math.ceil((last - first) / _DAY) + 1, 4))
        rows = t, source.compute_position(t), source.compute_ltt(t)
        return cls(*rows, frame=frame or _frame_of(getattr(source, "version", "")), start=first)

    @classmethod
    def _from_file(cls, path: Path, frame: Frame | None, start: float | None) -> "Orbits":
        import h5py  # type: ignore[import-untyped]

        try:
            with h5py.File(path) as file:
                positions, light_times = file["tcb/x"][:], file["tcb/ltt"][:]
                first, step, version = (file.attrs[name] for name in ("t0", "dt", "version"))
        except (OSError, KeyError) as error:
            raise BadInputError(f"cannot read {path} as a file of lisaorbits: {error}") from None
        t = first + step * np.arange(len(positions))
        start = first if start is None else start
        return cls(t, positions, light_times, frame=frame or _frame_of(version), start=start)

    def __repr__(self) -> str:
        return f"<Orbits at {len(self.t)} times>"


def orbits_of(given: Any) -> Orbits:
    """What the option `orbits` stands for."""
    if isinstance(given, Orbits):
        return given
    if isinstance(given, tuple | list) and len(given) in (2, 3):
        return Orbits(*given)
    return Orbits.read(given)
