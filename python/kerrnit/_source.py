"""What tables and forces can both do: give coefficients, and drive inspirals."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import Time, assign, flag, masses, named_values, number, one_time
from kerrnit._arrays import Array, Values, elementwise
from kerrnit._batch import run_batch
from kerrnit._errors import BadInputError, KerrnitError, WrongTypeError
from kerrnit._handles import Handle
from kerrnit._run import RunOptions, checked_options
from kerrnit.inspirals import Batch, Inspiral
from kerrnit.waveforms import Waveform, read_waveform


class Coefficients(NamedTuple):
    """The terms of the averaged equations, in Mino time and per unit mass ratio."""

    upsilon_r: Values
    upsilon_t: Values
    upsilon_phi: Values
    F1_p: Values
    F1_e: Values
    f1_r: Values
    F2_p: Values
    F2_e: Values
    s1_t: Values
    s1_phi: Values
    Y_p: Values
    Y_e: Values
    dE_dt: Values
    dL_dt: Values


def reopen(open_source: Callable[[], "Source"], name: object, fingerprint: Array) -> "Source":
    """Unpickles a source that lives in a file, which may have been replaced since."""
    source = open_source()
    found = source._fingerprint()
    if found.shape != fingerprint.shape or not np.allclose(found, fingerprint, 1e-10, 0):
        raise KerrnitError(f"{name} has changed since this was pickled")
    return source


class Source:
    """Threads may share one."""

    _handle: Handle
    _parameters: bytes
    _coefficients: Callable[..., None]
    _is_function = _is_invariant = False

    def _set_defaults(self, **members: object) -> None:
        parameters = _native.inspiral_defaults()
        for name, value in members.items():
            setattr(parameters, name, value)
        self._parameters = bytes(parameters)

    def _threads(self, wanted: int) -> int:
        """A Python function holds the GIL, and its exceptions must reach the calling thread."""
        return 1 if self._is_function and wanted >= 0 else wanted

    def _warn(self) -> None:
        """Gives the warnings that its use so far has earned."""

    def _fingerprint(self) -> Array:
        """Values that tell it from another source of the same name."""
        raise NotImplementedError

    def coefficients(self, p: ArrayLike, e: ArrayLike, qr: ArrayLike = 0.0) -> Coefficients:
        """Arguments broadcast. Y is at the radial phase `qr`."""
        function = partial(self._coefficients, self._handle)
        terms = elementwise(function, len(Coefficients._fields), named_values(p=p, e=e, qr=qr))
        self._warn()
        return Coefficients(*terms)

    def inspiral(
        self, *, dt: Time | None = None, dlambda: float | None = None, **options: Unpack[RunOptions]
    ) -> Inspiral:
        """Rows are the solver's steps, or lie `dt` apart, or `dlambda` in Mino time."""
        return Inspiral(self, checked_options(options, ("dt", "dlambda")), dt, dlambda)

    def waveform(
        self,
        *,
        dt: Time | None = None,
        theta: float | None = None,
        phi: float | None = None,
        psi: float | None = None,
        distance: float | None = None,
        mode22: bool = False,
        **options: Unpack[RunOptions],
    ) -> Waveform:
        """In units of mu / D, or as a strain at `distance` Gpc, which needs `mass`."""
        run = checked_options(options, ("dt", "theta", "phi", "psi", "distance", "mode22"))
        view = assign(_native.waveform_defaults(), theta=theta, phi=phi, psi=psi)
        view.mode_22, mass = flag("mode22", mode22), run.get("mass")
        if distance is not None:
            if not (distance := number("distance", distance)) > 0:
                raise BadInputError(f"distance = {distance:g} is out of range: need one above 0")
            secondary = masses(mass, "distance") * run.get("mass_ratio", math.nan)
            view.scale = _native.strain_scale(secondary, distance)
        spacing = _native.SAMPLING.dt if dt is None else one_time("dt", dt, mass)
        return read_waveform(self, run, view, spacing)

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
        """The ends of many runs. threads=0 uses every core.

        The named arguments broadcast, and so do a, chi2, duration, e_final, Phi_r0 and Phi_phi0.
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
