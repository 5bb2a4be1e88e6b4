"""What tables and forces can both do: give coefficients, and drive inspirals."""

import ctypes
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arrays import Values, elementwise
from kerrnit._run import Run, RunOptions, Time, parameters_of, time_in_m, watch_signals
from kerrnit.inspirals import Batch, Inspiral
from kerrnit.waveforms import Waveform, read_waveform

_BATCH_RESULT = np.dtype([("status", "i4"), ("stop", "i4"), ("last", "f8", _native.STATE_SIZE)])
_BATCH_BLOCK = 16384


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


class Source:
    """Threads may share one."""

    _handle: ctypes.c_void_p
    _parameters: bytes
    _coefficients: Callable[..., None]

    def _set_defaults(self, **members: object) -> None:
        parameters = _native.Parameters.from_buffer_copy(_native.DEFAULTS)
        for name, value in members.items():
            setattr(parameters, name, value)
        self._parameters = bytes(parameters)

    def _raise_own_error(self) -> None:
        """After a failure, raises its cause if that was in Python."""

    def _call(self, function: Callable[..., None], *arguments: object) -> None:
        try:
            function(self._handle, *arguments)
        except _native.KerrnitError:
            self._raise_own_error()
            raise

    def coefficients(self, p: ArrayLike, e: ArrayLike, qr: ArrayLike = 0.0) -> Coefficients:
        """Arguments broadcast. Y is at the radial phase `qr`."""
        function = partial(self._call, self._coefficients)
        return Coefficients(*elementwise(function, len(Coefficients._fields), p, e, qr))

    def inspiral(
        self, *, dt: Time | None = None, dlambda: float | None = None, **options: Unpack[RunOptions]
    ) -> Inspiral:
        """Rows are the solver's steps, or lie `dt` apart, or `dlambda` in Mino time."""
        return Inspiral(self, options, dt, dlambda)

    def waveform(
        self,
        *,
        dt: Time = 1.0,
        theta: float = 0.0,
        phi: float = 0.0,
        psi: float = 0.0,
        distance: float | None = None,
        mode22: bool = False,
        **options: Unpack[RunOptions],
    ) -> Waveform:
        """In units of mu / D, or as a strain at `distance` Gpc, which needs `mass`."""
        mass, scale = options.get("mass"), 1.0
        if distance is not None:
            if not (distance > 0 and mass is not None and mass > 0):
                raise _native.BadInputError("distance must be above 0, and needs a mass above 0")
            scale = _native.strain_scale(mass * options.get("mass_ratio", math.nan), distance)
        with Run(self, options) as run:
            view = _native.View(theta, phi, psi, scale, mode22)
            return read_waveform(run, view, time_in_m(dt, mass))

    def batch(
        self,
        p0: ArrayLike,
        e0: ArrayLike,
        mass_ratio: ArrayLike,
        *,
        qr0: ArrayLike = 0.0,
        phi0: ArrayLike = 0.0,
        t_end: ArrayLike = math.inf,
        threads: int = 1,
        **options: object,
    ) -> Batch:
        """The ends of many runs, whose arguments broadcast. threads=0 uses every core."""
        shared: RunOptions = options  # type: ignore[assignment]
        parameters = parameters_of(self, shared)
        _watch = watch_signals(parameters)
        end = time_in_m(t_end, shared.get("mass")) if isinstance(t_end, str) else t_end
        given = np.broadcast_arrays(p0, e0, mass_ratio, qr0, phi0, end, 0.0, 0.0)
        shape, rows = given[0].shape, np.stack([column.ravel() for column in given], 1, dtype=float)
        rows = np.ascontiguousarray(rows)
        results = np.empty(len(rows), _BATCH_RESULT)
        messages = np.empty(min(len(rows), _BATCH_BLOCK), f"S{_native.MESSAGE_SIZE}")
        errors = {}
        for first in range(0, len(rows), _BATCH_BLOCK):
            block = results[first : first + _BATCH_BLOCK]
            _native.inspiral_batch(
                parameters,
                len(block),
                rows[first:].ctypes.data,
                threads,
                block.ctypes.data,
                messages.ctypes.data,
            )
            self._raise_own_error()
            for row in np.flatnonzero(block["status"]):
                place = tuple(map(int, np.unravel_index(first + row, shape)))
                errors[place] = messages[row].split(b"\0")[0].decode(errors="replace")
        last = results["last"].reshape((*shape, _native.STATE_SIZE))
        return Batch(last, np.array(_native.STOPS)[results["stop"].reshape(shape)], errors)
