"""A generator with the arguments, units, frames and padding of FastEMRIWaveforms'."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from kerrnit._arguments import Time, buffer, choice, flag, seconds, years
from kerrnit._errors import BadInputError, WrongTypeError
from kerrnit._few_keywords import MODEL_KEYWORDS, accuracy_for, plain_keywords, single_modes
from kerrnit._model import Model, samples_in
from kerrnit._native import new
from kerrnit._run import ROW_LIMIT
from kerrnit._wave import OpenWave

_FLAGS = ("return_list", "flip_output", "pad_output", "odd_len")
_SELECTING = ("mode_selection", "mode_selection_threshold", "include_minus_mkn")
_OWN_NAMES = ("frame", *MODEL_KEYWORDS, *_FLAGS, *_SELECTING)


class _Settings:
    """A generator's keywords, checked."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        given = self.keywords = dict(keywords)
        self.as_list, self.flipped, self.padded, self.odd = (
            flag(name, given.get(name)) for name in _FLAGS
        )
        options = {name: value for name, value in given.items() if name not in _OWN_NAMES}
        named = [given[name] for name in MODEL_KEYWORDS if name in given]
        if named:
            options.setdefault("method", "adiabatic")
        self.without_spin = next((name for name in named if "Schwarz" in name), None)
        self.single_modes = self._select_modes(options)
        self.model = Model(options, ("T", "dt", "out", *_OWN_NAMES))
        given |= {name: one for name, one in self.model.options.items() if name != "accuracy"}
        self.parameters = new("kerrnit_model *", self.model.parameters[0])
        self.parameters.source_frame = choice("frame", given["frame"], ["detector", "source"]) == 1
        if self.single_modes:
            view = self.parameters.waveform
            view.single_modes, view.single_mode_count = self.single_modes, len(self.single_modes)

    def _select_modes(self, options: dict[str, Any]) -> Any:
        """Sets the accuracy, and gives the single modes if they are listed."""
        selection, threshold, mirrors = map(self.keywords.get, _SELECTING)
        with_mirrors, listed = mirrors is None or flag("include_minus_mkn", mirrors), None
        if selection is None or isinstance(selection, str):
            if not with_mirrors:
                raise BadInputError("include_minus_mkn=False needs a list as mode_selection")
            if selection and choice("mode_selection", selection, ["threshold", "all"]):
                threshold = 0.0
        else:
            listed = new("kerrnit_single_mode[]", single_modes(selection, with_mirrors))
            threshold = 0.0
        if threshold is not None:
            options["accuracy"] = accuracy_for(threshold, options.get("accuracy"))
        return listed

    def _room(self, out: Any, length: int) -> list[NDArray[Any]]:
        """One complex vector, or two real ones."""
        if out is None:
            if length > ROW_LIMIT:
                raise BadInputError(f"T and dt give {length} samples: the limit is {ROW_LIMIT:g}")
            out = np.empty((2, length)) if self.as_list else np.empty(length, np.complex128)
        if not self.as_list:
            return [buffer("out", out, np.complex128, length)[:length]]
        if not np.iterable(out) or len(out := tuple(out)) != 2 or np.may_share_memory(*out):
            raise WrongTypeError("with return_list, out is two separate real vectors")
        return [buffer("out", row, np.float64, length)[:length] for row in out]

    def strain(self, source: Any, T: float, dt: float, out: Any) -> Any:
        with OpenWave() as wave:
            count = wave.open_source(source, self.parameters, T, dt)
            rows = self._room(out, (samples_in(T, dt) if self.padded else count) | self.odd)
            if self.as_list:
                wave.read(None, rows[0][:count], rows[1][:count])
            else:
                wave.read_complex(rows[0][:count])
            wave.stop()
        for row in rows:
            row[count:] = 0
            if self.flipped:
                row[:] = row[::-1]
        return rows if self.as_list else rows[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return _Settings, (self.keywords,)


class EMRIWaveform:
    """Stands in for FastEMRIWaveforms' (FEW's) GenerateEMRIWaveform, and needs no FEW.

    Asked for a model of FEW's by name, it gives that model, which is adiabatic. Without a name, or
    with `method="nit"`, it is post-adiabatic. A generator pickles, and threads may share it.

    Args:
        waveform_class: The FEW model to stand in for, or its name. The Schwarzschild ones need
            a = 0.
        frame: "detector" gives the strain at the solar system's barycentre. "source" leaves out the
            polarisation angle and the factor mu / D.
        return_list: Give [h_plus, h_cross] in place of h_plus - i h_cross.
        flip_output: Give the samples from the last to the first.
        pad_output: Fill the time from a plunge to T with zeros.
        **options: Any of ModelOptions, such as `method`, `amplitudes`, `accuracy`, `threads` and
            `chi2`. FEW's own keywords, such as `sum_kwargs` and `mode_selection`, are either met
            or refused with the cause.
    """

    def __init__(
        self,
        waveform_class: str | type | None = None,
        *,
        frame: Literal["detector", "source"] = "detector",
        return_list: bool = False,
        flip_output: bool = False,
        pad_output: bool | None = None,
        **options: Any,
    ) -> None:
        options |= {"waveform_class": waveform_class, "pad_output": pad_output}
        options |= {"frame": frame, "return_list": return_list, "flip_output": flip_output}
        self._settings = _Settings(plain_keywords(options))

    def __call__(
        self,
        m1: float,
        m2: float,
        a: float,
        p0: float,
        e0: float,
        x0: float,
        dist: float,
        qS: float,
        phiS: float,
        qK: float,
        phiK: float,
        Phi_phi0: float,
        Phi_theta0: float,
        Phi_r0: float,
        chi2: float | None = None,
        *,
        T: Time = 1.0,
        dt: Time = 10.0,
        out: Any = None,
        **options: Any,
    ) -> Any:
        """The waveform of one source, at t = 0, dt, 2 dt, ... up to T or to a plunge.

        Args:
            T: The duration, in sidereal years, or with a unit as in "30d".
            dt: The time between samples, in seconds, or with a unit.
            out: A complex128 vector to write into, or with `return_list` two float64 ones. It
                needs room for every sample, and the result is a view of it.
            **options: Any keyword of the generator, to replace it for this call.

        Returns:
            The complex vector h_plus - i h_cross, or with `return_list` the two real ones.

        Raises:
            BadInputError: For an inclined x0, or a source outside the model's range.
        """
        settings = self._settings
        if options:
            settings = _Settings(settings.keywords | plain_keywords(options))
        orbit, phases = (m1, m2, a, p0, e0, x0), (Phi_phi0, Phi_theta0, Phi_r0)
        source = settings.model.source((*orbit, dist, qS, phiS, qK, phiK, *phases), chi2)
        if settings.without_spin and source.a != 0:
            raise BadInputError(f"a = {source.a:g}, but {settings.without_spin} needs a = 0")
        return settings.strain(source, years("T", T), seconds("dt", dt), out)

    def __repr__(self) -> str:
        chosen = (f"{name}={one!r}" for name, one in self._settings.keywords.items())
        return f"EMRIWaveform({', '.join(chosen)})"
