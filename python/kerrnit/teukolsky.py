"""The Teukolsky solver. An orbit is retrograde if a and x differ in sign.

Each call has its own default tolerance, and raises KerrnitError if it cannot meet it. threads=0
uses every core that the job may, and any number gives the same bits.

Args:
    x: The cosine of the inclination, with the sign of L. `spin_fluxes`, `redshift` and `self_force`
        take only 1 or -1.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import assign, integer, named_values, number, refuse
from kerrnit._arrays import Array, Values, address, elementwise
from kerrnit._errors import BadInputError
from kerrnit._native import Pointer, dtype, new
from kerrnit.forces import even_phases


class Fluxes(NamedTuple):
    """Orbit-averaged fluxes, per mass ratio squared, and positive when carried away.

    Attributes:
        Edot_inf, Edot_H: The power that goes to infinity, and into the horizon.
        Ldot_inf, Ldot_H: The same for the angular momentum, in M.
        error: An estimate of the relative error that the tolerance bounds.
        modes: How many Teukolsky modes were solved.
        Edot_radial: Omega_r times the loss of radial action. On the equator it is the total of
            Edot - Omega_phi Ldot, summed without that cancellation.
        Qdot_inf, Qdot_H: The losses of Carter's constant, in M^2.
    """

    Edot_inf: Values
    Edot_H: Values
    Ldot_inf: Values
    Ldot_H: Values
    error: Values
    modes: Values
    Edot_radial: Values
    Qdot_inf: Values = 0.0
    Qdot_H: Values = 0.0


class Resonance(NamedTuple):
    """The losses where Omega_z : Omega_r = n : k, with k even and least.

    Each is its mean, plus its cos1 term times cos(k Phi_z - n Phi_r).

    Attributes:
        p: The semi-latus rectum of the resonant orbit.
        Edot, Ldot, Qdot: The mean losses, at infinity plus the horizon, as in `Fluxes`.
        Edot_cos1, Ldot_cos1, Qdot_cos1: The factors of the cosine.
        error: An estimate of each term's error, over the mean loss of its kind.
    """

    p: Values
    Edot: Values
    Ldot: Values
    Qdot: Values
    Edot_cos1: Values
    Ldot_cos1: Values
    Qdot_cos1: Values
    error: Values


class Amplitudes(NamedTuple):
    """The amplitudes A_lmkn of a geodesic's waves.

    At a distance D, h_plus - i h_cross is mu / D times the sum of
    A_lmkn Y_lm exp(-i (m Phi_phi + k Phi_z + n Phi_r)).

    Attributes:
        l, m: The indices of Y_lm, a spherical harmonic of spin weight -2.
        n: The radial harmonic.
        re, im: The real and imaginary parts of A_lmkn, which is a pure number.
        k: The polar harmonic, which is 0 on the equator.
    """

    l: Values  # noqa: E741
    m: Values
    n: Values
    re: Values
    im: Values
    k: Values = 0

    @property
    def A(self) -> Values:
        """A_lmkn, as a complex number."""
        return self.re + 1j * self.im


class Redshift(NamedTuple):
    """The self-force's correction to the redshift, which does not depend on the gauge.

    Attributes:
        U1: The change of the mean dt/dtau at fixed frequencies, per unit mass ratio.
        error: An estimate of its absolute error.
    """

    U1: Values
    error: Values


class SelfForce(NamedTuple):
    """The first-order self-force around an orbit, in the outgoing radiation gauge.

    Attributes:
        q_r: The radial phases in Mino time, in radians.
        a_t, a_r, a_phi: The covariant acceleration, per unit mass ratio, with G = c = M = 1.
        error: An estimate of each component's error, over its largest size on the orbit.
    """

    q_r: Array
    a_t: Array
    a_r: Array
    a_phi: Array
    error: float


def _options(tolerance: float | None, threads: int | None) -> Any:
    options = assign(_native.defaults("solver"), tolerance=tolerance, threads=threads)
    if tolerance is not None and options.tolerance == 0:  # to the library, that is the default
        raise BadInputError("tolerance = 0 is out of range: need one above 0")
    return options


def _orbit(a: float, p: float, e: float, x: float) -> Any:
    return (number("a", a), number("p", p), number("e", e), number("x", x))


def _solve_each(
    solve: Callable[..., None], c_type: str, names: Sequence[str], options: Any, **given: ArrayLike
) -> Any:
    """The named members of the struct that `solve` fills, over the orbits that broadcast."""

    def solve_one(a: float, p: float, e: float, x: float, result: Pointer) -> None:
        solve((a, p, e, x), options, result)

    return elementwise(solve_one, named_values(**given), c_type, *names)


def fluxes(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    x: ArrayLike = 1.0,
    *,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Fluxes:
    """The gravitational-wave fluxes of geodesics, from the Teukolsky equation. Orbits broadcast.

    Args:
        tolerance: Bounds the relative error of each flux. On an inclined orbit it is relative
            to the total of its kind, which for Ldot is |Ldot| + |Qdot| / (2 sqrt(Q)).
            The default is 1e-9.
    """
    solve, options = _native.fluxes_solve, _options(tolerance, threads)
    return Fluxes(
        *_solve_each(solve, "kerrnit_fluxes", Fluxes._fields, options, a=a, p=p, e=e, x=x)
    )


def resonance(
    a: ArrayLike,
    e: ArrayLike,
    x: ArrayLike,
    ratio: str | tuple[int, int],
    *,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Resonance:
    """The losses on a resonance of the polar and radial motions. a, e and x broadcast.

    Args:
        ratio: Omega_z : Omega_r, as in "3:2" or (3, 2).
        tolerance: Bounds the result's `error`. The default is 1e-9.
    """
    is_pair = np.iterable(ratio) and not isinstance(ratio, str)
    text = ":".join(map(str, ratio)) if is_pair else str(ratio)
    options = _options(tolerance, threads)

    def solve_one(a: float, e: float, x: float, result: Pointer) -> None:
        _native.resonance_solve(a, e, x, text.encode(), options, result)

    given = named_values(a=a, e=e, x=x)
    return Resonance(*elementwise(solve_one, given, "kerrnit_resonance", *Resonance._fields))


def spin_fluxes(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    x: ArrayLike = 1.0,
    *,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Fluxes:
    """The factors of (mass ratio) chi2 in the fluxes, for a secondary of aligned spin chi2.

    The orbits broadcast.

    Args:
        tolerance: Bounds each one's error, over p^(-3/2) times the total flux of its kind. The
            default is 1e-4.
    """
    solve, options = _native.spin_fluxes_solve, _options(tolerance, threads)
    return Fluxes(
        *_solve_each(solve, "kerrnit_fluxes", Fluxes._fields, options, a=a, p=p, e=e, x=x)
    )


def redshift(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    x: ArrayLike = 1.0,
    *,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Redshift:
    """The self-force's correction U1 to the redshift of geodesics. Orbits broadcast.

    Args:
        tolerance: Bounds the error relative to U1, or to (1 - <dtau/dt>) / 10 where that is
            larger. The default is 1e-6.
    """
    solve, options = _native.redshift_solve, _options(tolerance, threads)
    found = _solve_each(solve, "kerrnit_redshift", Redshift._fields, options, a=a, p=p, e=e, x=x)
    return Redshift(*found)


def _one_amplitude(orbit: Any, options: Any, mode: Any) -> Amplitudes:
    if not np.iterable(mode) or len(indices := tuple(mode)) not in (3, 4):
        refuse("mode", mode, "is not (l, m, n) or (l, m, k, n)")
    names = "lmn" if len(indices) == 3 else "lmkn"
    amplitude = new(
        "kerrnit_amplitude *",
        {name: integer(name, one) for name, one in zip(names, indices, strict=True)},
    )
    _native.amplitude_solve(orbit, options, amplitude)
    return Amplitudes(*(getattr(amplitude, name) for name in Amplitudes._fields))


def amplitudes(
    a: float,
    p: float,
    e: float,
    x: float = 1.0,
    *,
    mode: tuple[int, ...] | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Amplitudes:
    """The wave amplitudes of one geodesic, as arrays in the order of m, k, n and l.

    The first of m, k and n that is not 0 is positive. The other amplitudes are
    A_l,-m,-k,-n = (-1)^(l + k) conj(A_lmkn).

    Args:
        mode: (l, m, k, n), or (l, m, n) for k = 0, to get the numbers of that one amplitude alone.
            m may have either sign.
        tolerance: Amplitudes under this fraction of the largest are left out. With `mode`, it
            bounds that one's relative error. The default is 1e-9.
    """
    orbit, options = _orbit(a, p, e, x), _options(tolerance, threads)
    if mode is not None:
        return _one_amplitude(orbit, options, mode)
    start, count = new("kerrnit_amplitude **"), new("size_t *")
    try:
        _native.amplitudes_solve(orbit, options, start, count)
        rows = _native.records(start[0], count[0])
        return Amplitudes(*(rows[name].copy() for name in Amplitudes._fields))
    finally:
        _native.amplitudes_free(start[0])


def self_force(
    a: float,
    p: float,
    e: float,
    x: float = 1.0,
    *,
    samples: int | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
) -> SelfForce:
    """The first-order gravitational self-force on one geodesic. It can take many seconds.

    Args:
        samples: The number of phases, q_r = 2 pi j / samples. The default is 16.
        tolerance: Bounds the result's `error`. The default is 1e-3.
    """
    orbit, options, q_r = _orbit(a, p, e, x), _options(tolerance, threads), even_phases(samples)
    rows, error = np.empty(len(q_r), dtype("kerrnit_acceleration")), new("double *")
    _native.self_force_solve(orbit, options, len(q_r), address(rows), error)
    return SelfForce(q_r, rows["a_t"], rows["a_r"], rows["a_phi"], error[0])
