"""The Teukolsky solver, on equatorial orbits. A negative spin, or x = -1, is retrograde.

Each call has its own default tolerance, and raises KerrnitError if it cannot meet it. threads=0
uses every core, and any number gives the same bits.
"""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native, _structs
from kerrnit._arguments import assign, integer, named_values, number, refuse
from kerrnit._arrays import Array, Values, address, broadcast_shape, columns
from kerrnit._errors import BadInputError
from kerrnit._structs import Orbit
from kerrnit.forces import even_phases


class Fluxes(NamedTuple):
    """Per mass ratio squared, and positive when carried to infinity or into the horizon."""

    Edot_inf: Values
    Edot_H: Values
    Ldot_inf: Values
    Ldot_H: Values
    error: Values  # an estimate of what the tolerance bounds
    modes: Values  # that were solved
    Edot_radial: Values  # the total of Edot - Omega_phi Ldot, summed without that cancellation


class Amplitudes(NamedTuple):
    """h_plus - i h_cross = (mu / D) sum A_lmn Y_lm exp(-i (m Phi_phi + n Phi_r)), with spherical
    harmonics of spin weight -2."""

    l: Values  # noqa: E741
    m: Values
    n: Values
    re: Values
    im: Values

    @property
    def A(self) -> Values:
        return self.re + 1j * self.im


class Redshift(NamedTuple):
    U1: Values  # the correction to the mean dt/dtau at fixed frequencies, per unit mass ratio
    error: Values  # an estimate of its absolute error


class SelfForce(NamedTuple):
    """Covariant components in the outgoing radiation gauge, per unit mass ratio."""

    q_r: Array
    a_t: Array
    a_r: Array
    a_phi: Array
    error: float  # an estimate of each component's, over its largest size on the orbit


def _options(tolerance: float | None, threads: int | None) -> Any:
    options = assign(_native.solver_defaults(), tolerance=tolerance, threads=threads)
    if tolerance is not None and options.tolerance == 0:  # to the library, that is the default
        raise BadInputError("tolerance = 0 is out of range: need one above 0")
    return options


def _orbit(a: float, p: float, e: float, x: float) -> Any:
    return Orbit(number("a", a), number("p", p), number("e", e), number("x", x))


def _solve_each(
    solve: Callable[..., None], struct: Any, names: Sequence[str], options: Any, **given: ArrayLike
) -> list[Values]:
    """The named members of the struct that `solve` fills, over the orbits that broadcast."""
    orbits = named_values(**given)
    results = np.empty(broadcast_shape(orbits), struct)
    for index, orbit in enumerate(np.broadcast(*orbits.values())):
        solve(Orbit(*orbit), options, results.ctypes.data + index * results.itemsize)
    return [results[name].copy() if results.ndim else results[name].item() for name in names]


def fluxes(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    x: ArrayLike = 1.0,
    *,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Fluxes:
    """The tolerance bounds the relative error of each flux. The orbits broadcast."""
    solve, options = _native.fluxes_solve, _options(tolerance, threads)
    return Fluxes(*_solve_each(solve, _structs.Fluxes, Fluxes._fields, options, a=a, p=p, e=e, x=x))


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

    The tolerance bounds each one's error, over p^(-3/2) times the total flux of its kind. The
    orbits broadcast.
    """
    solve, options = _native.spin_fluxes_solve, _options(tolerance, threads)
    return Fluxes(*_solve_each(solve, _structs.Fluxes, Fluxes._fields, options, a=a, p=p, e=e, x=x))


def redshift(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    x: ArrayLike = 1.0,
    *,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Redshift:
    """The tolerance is relative to U1, or to (1 - <dtau/dt>) / 10 if larger. Orbits broadcast."""
    solve, options = _native.redshift_solve, _options(tolerance, threads)
    found = _solve_each(solve, _structs.Redshift, Redshift._fields, options, a=a, p=p, e=e, x=x)
    return Redshift(*found)


def _one_amplitude(orbit: Any, options: Any, mode: Any) -> Amplitudes:
    if not np.iterable(mode) or len(indices := tuple(mode)) != 3:
        refuse("mode", mode, "is not (l, m, n)")
    amplitude = _structs.Amplitude(*map(integer, "lmn", indices))
    _native.amplitude_solve(orbit, options, amplitude)
    return Amplitudes(*(getattr(amplitude, name) for name in Amplitudes._fields))


def amplitudes(
    a: float,
    p: float,
    e: float,
    x: float = 1.0,
    *,
    mode: tuple[int, int, int] | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
) -> Amplitudes:
    """Every A_lmn above the tolerance times the largest, as arrays in the order of m, n and l.

    They have m > 0, or m = 0 and n > 0: A_l,-m,-n = (-1)^l conj(A_lmn). With mode=(l, m, n), it
    gives the numbers of that one, for either sign of m, and the tolerance is relative to it.
    """
    orbit, options = _orbit(a, p, e, x), _options(tolerance, threads)
    if mode is not None:
        return _one_amplitude(orbit, options, mode)
    start, count = ctypes.c_void_p(), ctypes.c_size_t()
    try:
        _native.amplitudes_solve(orbit, options, ctypes.byref(start), ctypes.byref(count))
        listed = ctypes.string_at(start, count.value * ctypes.sizeof(_structs.Amplitude))
    finally:
        _native.amplitudes_free(start)
    rows = np.frombuffer(listed, _structs.Amplitude)
    return Amplitudes(*(rows[name].copy() for name in Amplitudes._fields))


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
    """At q_r = 2 pi j / samples. The tolerance bounds the result's `error`."""
    orbit, options, q_r = _orbit(a, p, e, x), _options(tolerance, threads), even_phases(samples)
    rows, error = np.empty((len(q_r), 3)), ctypes.c_double()
    _native.self_force_solve(orbit, options, len(q_r), address(rows), ctypes.byref(error))
    a_t, a_r, a_phi = columns(rows)
    return SelfForce(q_r, a_t, a_r, a_phi, error.value)
