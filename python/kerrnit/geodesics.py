"""Bound Kerr geodesics. Arguments broadcast like NumPy's."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import named_values
from kerrnit._arrays import Values, along_orbits, columns, elementwise


class Geodesic(NamedTuple):
    """A geodesic's constants of motion and its frequencies.

    Attributes:
        E: The energy, per unit rest mass.
        L: The axial angular momentum, per unit rest mass, in M.
        Q: Carter's constant, per rest mass squared, in M^2.
        p_sep: The separatrix at the orbit's a, e and x, in M.
        upsilon_r, upsilon_z, upsilon_phi: The radial, polar and azimuthal angular frequencies in
            Mino time, in M.
        upsilon_t: The mean rate of t in Mino time, in M^2.
        omega_r, omega_z, omega_phi: The angular frequencies in Boyer-Lindquist time, in 1 / M.
    """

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
    """Points on a geodesic.

    Attributes:
        r: The Boyer-Lindquist radius, in M.
        z: The cosine of the polar angle.
        delta_t: The oscillating part of t, in M: t = upsilon_t lambda + delta_t.
        delta_phi: That of the azimuth, in radians: phi = upsilon_phi lambda + delta_phi.
    """

    r: Values
    z: Values
    delta_t: Values
    delta_phi: Values


def _solve(a: float, p: float, e: float, x: float, row: object) -> None:
    _native.geodesic_solve((a, p, e, x), row)


def _sample(a: float, p: float, e: float, x: float, *rest: object) -> None:
    _native.geodesic_sample((a, p, e, x), *rest)


def geodesic(a: ArrayLike, p: ArrayLike, e: ArrayLike, x: ArrayLike = 1.0) -> Geodesic:
    """The constants of motion and the frequencies of bound, stable orbits, which broadcast."""
    orbits = named_values(a=a, p=p, e=e, x=x)
    return Geodesic(*elementwise(_solve, orbits, "kerrnit_geodesic", *Geodesic._fields))


def separatrix(a: ArrayLike, e: ArrayLike, x: ArrayLike = 1.0) -> Values:
    """The smallest p of a stable orbit, in M. Arguments broadcast."""
    return elementwise(_native.separatrix, named_values(a=a, e=e, x=x))


def geodesic_points(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    x: ArrayLike = 1.0,
    *,
    q_r: ArrayLike = 0.0,
    q_z: ArrayLike = 0.0,
) -> GeodesicPoints:
    """Where orbits are at given phases. Arguments broadcast.

    Args:
        q_r: The radial phase in Mino time, in radians. It is 0 at periapsis.
        q_z: The polar phase in Mino time, in radians. It is 0 at the largest z.
    """
    orbits, phases = named_values(a=a, p=p, e=e, x=x), named_values(q_r=q_r, q_z=q_z)
    rows = along_orbits(_sample, "kerrnit_geodesic_point", orbits, phases)
    return GeodesicPoints(*columns(rows, GeodesicPoints._fields))
