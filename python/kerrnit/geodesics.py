"""Bound Kerr geodesics. Arguments broadcast like NumPy's."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import named_values
from kerrnit._arrays import Values, along_orbits, columns, elementwise
from kerrnit._structs import Orbit


class Geodesic(NamedTuple):
    """Constants, and frequencies in Mino time (upsilon) and Boyer-Lindquist time (omega)."""

    E: Values
    L: Values
    Q: Values
    p_sep: Values
    upsilon_r: Values
    upsilon_z: Values
    upsilon_phi: Values
    upsilon_t: Values
    omega_r: Values
    omega_z: Values
    omega_phi: Values


class GeodesicPoints(NamedTuple):
    """Positions, and the oscillating parts of t and phi."""

    r: Values
    z: Values
    delta_t: Values
    delta_phi: Values


def _solve(a: float, p: float, e: float, x: float, row: object) -> None:
    _native.geodesic_solve(Orbit(a, p, e, x), row)


def _sample(a: float, p: float, e: float, x: float, *rest: int) -> None:
    _native.geodesic_sample(Orbit(a, p, e, x), *rest)


def geodesic(a: ArrayLike, p: ArrayLike, e: ArrayLike, x: ArrayLike = 1.0) -> Geodesic:
    orbits = named_values(a=a, p=p, e=e, x=x)
    return Geodesic(*elementwise(_solve, len(Geodesic._fields), orbits))


def separatrix(a: ArrayLike, e: ArrayLike, x: ArrayLike = 1.0) -> Values:
    """The smallest p of a stable orbit."""
    return elementwise(_native.separatrix, 1, named_values(a=a, e=e, x=x))[0]


def geodesic_points(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    x: ArrayLike = 1.0,
    *,
    q_r: ArrayLike = 0.0,
    q_z: ArrayLike = 0.0,
) -> GeodesicPoints:
    """Orbits at Mino-time phases, which are 0 at periapsis and at the largest z."""
    orbits, phases = named_values(a=a, p=p, e=e, x=x), named_values(q_r=q_r, q_z=q_z)
    rows = along_orbits(_sample, len(GeodesicPoints._fields), orbits, phases)
    return GeodesicPoints(*columns(rows))
