"""The channels of time-delay interferometry that a source gives."""

from typing import Any

import numpy as np

from kerrnit import _native
from kerrnit._arguments import Time, seconds, years
from kerrnit._arrays import Array
from kerrnit._model import Model, give_warnings, samples_in, source_arguments
from kerrnit._native import new
from kerrnit.lisa import _series, noises
from kerrnit.lisa.detector import DETECTOR_NAMES, split_options


class TDI:
    """LISA's response to sources, in fractional frequency. It pickles, and threads may share it.

    >>> A, E = kerrnit.lisa.TDI(T=1.0, dt=5.0)(*source)

    Args:
        T: The duration, in sidereal years.
        dt: The time between samples, in seconds.
        channels: Any of A, E, T, X, Y and Z, such as "AET" or "XYZ". A and E are the quickest.
        **options: Any of DetectorOptions and ModelOptions.

    Attributes:
        T, dt, channels: As given.
        samples: The length of each channel.
        detector: The Detector.
    """

    def __init__(self, T: Time = 1.0, dt: Time = 5.0, channels: str = "AE", **options: Any) -> None:
        self.T, self.dt, self.channels = years("T", T), seconds("dt", dt), channels
        self.samples = samples_in(self.T, self.dt)
        _series.different_channels(channels)
        self.detector, rest = split_options(options)
        self._model = Model(rest, ("T", "dt", "channels", *DETECTOR_NAMES))

    def __call__(
        self, *source: float, chi2: float | None = None, out: Any = None, **options: Any
    ) -> Any:
        """The channels of one source, at t = 0, dt, 2 dt, ... up to T.

        They are 0 until its first waves arrive, and after it has plunged. They have no window.

        Args:
            *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
                They may be given by name.
            out: A float64 vector to write into for each channel, or an array with those rows.
                Each needs room for every sample, and the result is a view of them.
            **options: Any of DetectorOptions and ModelOptions, to replace it for this call.

        Returns:
            An array with one row for each channel, or a list of the vectors of `out`.

        Raises:
            BadInputError: For a source outside the model's range, a dt that is too coarse for it,
                or orbits that end before T.
        """
        given = source_arguments(source, options)
        detector, rest = split_options({"detector": self.detector} | options)
        model = self._model.replace(rest, ("out", *DETECTOR_NAMES))
        parameters, outcome = model.source(given, chi2), new("kerrnit_source_outcome *")
        channels, samples = _series.different_channels(self.channels), samples_in(self.T, self.dt)
        if out is None:
            out = np.empty((len(channels), _series.check_length(samples)))
        rows = _series.rows_of(out, len(channels), samples)
        series = _series.series_of(channels, rows)
        _native.lisa_tdi(
            detector._handle, parameters, model.parameters, self.T, self.dt, series, outcome
        )
        give_warnings(outcome)
        return out[:, :samples] if isinstance(out, np.ndarray) else rows

    @property
    def t(self) -> Array:
        """The samples' times, in seconds."""
        return np.arange(self.samples, dtype=np.float64) * self.dt

    def noise(self, seed: int) -> Array:
        """A draw of the detector's noise in these channels, to add to a signal.

        Args:
            seed: As in `kerrnit.lisa.noise`.
        """
        return noises.noise(
            seed, T=self.T, dt=self.dt, channels=self.channels, detector=self.detector
        )

    def __repr__(self) -> str:
        chosen = "".join(f", {name}={one!r}" for name, one in self._model.options.items())
        span = f"T={self.T!r}, dt={self.dt!r}, channels={self.channels!r}"
        return f"TDI({span}, detector={self.detector!r}{chosen})"
