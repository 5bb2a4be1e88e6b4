"""What tables and forces can both do: give coefficients, and drive inspirals."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import Time, named_values
from kerrnit._arrays import Array, Values, elementwise
from kerrnit._batch import run_batch
from kerrnit._errors import KerrnitError, WrongTypeError
from kerrnit._native import Pointer
from kerrnit._run import RunOptions, checked_options
from kerrnit._sampling import Buffers, WaveOptions, follow_voices, sample_waveform
from kerrnit.inspirals import Batch, Inspiral
from kerrnit.waveforms import Voices, Waveform


class Coefficients(NamedTuple):
    """The terms of the averaged equations, in Mino time and per unit mass ratio."""

    upsilon_r: Values  # the geodesic's radial frequency
    upsilon_t: Values  # its mean dt/dlambda
    upsilon_phi: Values  # its azimuthal frequency
    F1_p: Values  # the adiabatic rate of p
    F1_e: Values  # the adiabatic rate of e
    f1_r: Values  # the first-order correction to upsilon_r
    F2_p: Values  # the second-order rate of p, per mass ratio squared
    F2_e: Values  # the second-order rate of e, per mass ratio squared
    s1_t: Values  # the first-order correction to upsilon_t
    s1_phi: Values  # the first-order correction to upsilon_phi
    Y_p: Values  # the averaged p less the osculating one, at the phase qr
    Y_e: Values  # the averaged e less the osculating one, at the phase qr
    dE_dt: Values  # the mean rate of the specific energy, in t
    dL_dt: Values  # the mean rate of the specific angular momentum, in t


def reopen(open_source: Callable[[], "Source"], name: object, fingerprint: Array) -> "Source":
    """Unpickles a source that lives in a file, which may have been replaced since."""
    source = open_source()
    found = source._fingerprint()
    if found.shape != fingerprint.shape or not np.allclose(found, fingerprint, 1e-10, 0):
        raise KerrnitError(f"{name} has changed since this was pickled")
    return source


class Source:
    """Threads may share one."""

    _handle: Pointer
    _parameters: Pointer
    _coefficients: Callable[..., None]
    _is_function = _is_invariant = _is_shipped = False

    def _set_defaults(self, **members: object) -> None:
        self._parameters = _native.defaults("inspiral")
        for name, value in members.items():
            setattr(self._parameters, name, value)

    def _threads(self, wanted: int) -> int:
        """A Python function holds the GIL, and its exceptions must reach the calling thread."""
        return 1 if self._is_function and wanted >= 0 else wanted

    def _warn(self) -> None:
        """Gives the warnings that its use so far has earned."""

    def _fingerprint(self) -> Array:
        """Values that tell it from another source of the same name."""
        raise NotImplementedError

    def coefficients(self, p: ArrayLike, e: ArrayLike, qr: ArrayLike = 0.0) -> Coefficients:
        """The terms of the averaged equations. Arguments broadcast."""
        function = partial(self._coefficients, self._handle)
        orbits = named_values(p=p, e=e, qr=qr)
        terms = elementwise(function, orbits, "kerrnit_coefficients", *Coefficients._fields)
        self._warn()
        return Coefficients(*terms)

    def inspiral(
        self, *, dt: Time | None = None, dlambda: float | None = None, **options: Unpack[RunOptions]
    ) -> Inspiral:
        """A whole run. Its rows are the solver's steps, unless `dt` or `dlambda` spaces them."""
        return Inspiral(self, checked_options(options, ("dt", "dlambda")), dt, dlambda)

    def waveform(self, *, out: Buffers | None = None, **options: Unpack[WaveOptions]) -> Waveform:
        """The gravitational waves of a run, by default every 1 M."""
        return sample_waveform(self, options, out)

    def voices(
        self,
        *,
        voices: int | Sequence[tuple[int, int]] | None = None,
        **options: Unpack[WaveOptions],
    ) -> Voices:
        """The voices of a waveform with Teukolsky amplitudes, by default at 256 even times."""
        return follow_voices(self, options, voices)

    def batch(
        self,
        p0: ArrayLike | None = None,
        e0: ArrayLike | None = None,
        mass_ratio: ArrayLike | None = None,
        *,
        qr0: ArrayLike | None = None,
        phi0: ArrayLike | None = None,
        t_end: Time | ArrayLike | None = None,
        mass: ArrayLike | None = None,
        threads: int = 1,
        **options: object,
    ) -> Batch:
        """The ends of many runs.

        The named arguments broadcast, and so do a, chi2, duration, e_final, Phi_r0 and Phi_phi0.

        Args:
            p0, e0: The first semi-latus rectum, in M, and eccentricity.
            mass_ratio: mu / M, from 0 to 0.1.
            qr0, phi0: The first radial phase and azimuth, in radians.
            t_end: When to stop, in M or with a unit.
            **options: Any other of RunOptions.
        """
        if mass_ratio is None:
            raise WrongTypeError("batch needs mass_ratio")
        if (p0 is None or e0 is None) and options.get("duration") is None:
            raise WrongTypeError("batch needs p0 and e0, or else duration with e0 or e_final")
        given: dict[str, object] = {
            "p0": p0,
            "e0": e0,
            "mass_ratio": mass_ratio,
            "qr0": qr0,
            "phi0": phi0,
        }
        given["t_end"], given["mass"] = t_end, mass
        return run_batch(self, given, options, threads)
