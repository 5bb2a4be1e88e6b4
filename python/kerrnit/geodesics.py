"""Bound Kerr geodesics. Arguments broadcast like NumPy's."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arrays import Values, columns, contiguous, elementwise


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


def geodesic(a: ArrayLike, p: ArrayLike, e: ArrayLike, x: ArrayLike = 1.0) -> Geodesic:
    def solve(a: float, p: float, e: float, x: float, address: int) -> None:
        _native.geodesic_solve(_native.Orbit(a, p, e, x), address)

    return Geodesic(*elementwise(solve, len(Geodesic._fields), a, p, e, x))


def separatrix(a: ArrayLike, e: ArrayLike, x: ArrayLike = 1.0) -> Values:
    """The smallest p of a stable orbit."""
    return elementwise(_native.separatrix, 1, a, e, x)[0]


def geodesic_points(
    a: float, p: float, e: float, x: float = 1.0, *, q_r: ArrayLike = 0.0, q_z: ArrayLike = 0.0
) -> GeodesicPoints:
    """One orbit at Mino-time phases, which are 0 at periapsis and at the largest z."""
    radial, polar = map(contiguous, np.broadcast_arrays(q_r, q_z))
    rows = np.empty((*radial.shape, len(GeodesicPoints._fields)))
    orbit = _native.Orbit(a, p, e, x)
    _native.geodesic_sample(
        orbit, radial.size, radial.ctypes.data, polar.ctypes.data, rows.ctypes.data
    )
    return GeodesicPoints(*columns(rows))
