"""A generator with the arguments, units, frames and padding of FastEMRIWaveforms'."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from kerrnit import _native
from kerrnit._arguments import Time, buffer, choice, flag, seconds, years
from kerrnit._errors import BadInputError, WrongTypeError, warn
from kerrnit._few_keywords import MODEL_KEYWORDS, accuracy_for, plain_keywords
from kerrnit._model import Model
from kerrnit._native import YEAR_SECONDS, ffi, new
from kerrnit._run import ROW_LIMIT
from kerrnit._single_modes import add_modes, harmonics_of
from kerrnit._wave import OpenWave

_FLAGS = ("return_list", "flip_output", "pad_output", "odd_len")
_SELECTING = ("mode_selection", "mode_selection_threshold", "include_minus_mkn")
_OWN_NAMES = ("frame", *MODEL_KEYWORDS, *_FLAGS, *_SELECTING)


class _Settings:
    """A generator's keywords, checked."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        given = self.keywords = dict(keywords)
        self.source_frame = choice("frame", given["frame"], ["detector", "source"]) == 1
        self.as_list, self.flipped, self.padded, self.odd = (
            flag(name, given.get(name)) for name in _FLAGS
        )
        options = {name: value for name, value in given.items() if name not in _OWN_NAMES}
        named = [given[name] for name in MODEL_KEYWORDS if name in given]
        if named:
            options.setdefault("method", "adiabatic")
        self.without_spin = next((name for name in named if "Schwarz" in name), None)
        self._select_modes(options)
        self.model = Model(options, ("T", "dt", "out", *_OWN_NAMES))
        given |= {name: one for name, one in self.model.options.items() if name != "accuracy"}

    def _select_modes(self, options: dict[str, Any]) -> None:
        selection, threshold, mirrors = map(self.keywords.get, _SELECTING)
        with_mirrors = mirrors is None or flag("include_minus_mkn", mirrors)
        self.harmonics = None
        if selection is None or isinstance(selection, str):
            if not with_mirrors:
                raise BadInputError("include_minus_mkn=False needs a list as mode_selection")
            if selection and choice("mode_selection", selection, ["threshold", "all"]):
                threshold = 0.0
        elif "modes" in options or options.get("amplitudes") == "quadrupole":
            raise BadInputError("a list as mode_selection needs Teukolsky amplitudes, and no modes")
        else:
            self.harmonics, threshold = harmonics_of(selection, with_mirrors), 0.0
        if threshold is not None:
            options["accuracy"] = accuracy_for(threshold, options.get("accuracy"))

    def __reduce__(self) -> tuple[Any, ...]:
        return _Settings, (self.keywords,)


class _Call:
    """One source's waveform. `samples` are those of the whole of T, and `dt` is in M."""

    def __init__(self, settings: _Settings, source: Any, T: float, dt: float) -> None:
        samples, unit = new("size_t *"), new("double *")
        _native.source_samples(T, dt, samples)
        model = self.model = new("kerrnit_model *", settings.model.parameters[0])
        model.source_frame = settings.source_frame
        _native.source_apply(source, T * YEAR_SECONDS, model, unit)
        self.run, self.view = ffi.addressof(model, "inspiral"), ffi.addressof(model, "waveform")
        self.settings, self.samples, self.dt = settings, samples[0], dt / unit[0]
        # The last sample belongs to the run, however its time is rounded.
        model.inspiral.t_end = max(model.inspiral.t_end, (self.samples - 1) * self.dt)

    def _room(self, out: Any, count: int, as_list: bool) -> list[NDArray[Any]]:
        """One complex vector or two real ones, which hold zeros after the run's `count` samples."""
        length = (self.samples if self.settings.padded else count) | self.settings.odd
        if out is None:
            if length > ROW_LIMIT:
                raise BadInputError(f"T and dt give {length} samples: the limit is {ROW_LIMIT:g}")
            out = np.empty((2, length)) if as_list else np.empty(length, np.complex128)
        if not as_list:
            rows = [buffer("out", out, np.complex128, length)[:length]]
        elif not np.iterable(out) or len(out := tuple(out)) != 2 or np.may_share_memory(*out):
            raise WrongTypeError("with return_list, out is two separate real vectors")
        else:
            rows = [buffer("out", row, np.float64, length)[:length] for row in out]
        for row in rows:
            row[count:] = 0
        return rows

    def all_voices(self, out: Any) -> list[NDArray[Any]]:
        with OpenWave(self.run) as wave:
            wave.start(self.view, self.dt)
            count = min(wave.info.samples, self.samples)
            rows = self._room(out, count, self.settings.as_list)
            if self.settings.as_list:
                wave.read(None, rows[0][:count], rows[1][:count])
            else:
                wave.read_complex(rows[0][:count])
            wave.finish()
        return rows

    def listed_modes(self, out: Any, harmonics: Any) -> list[NDArray[Any]]:
        view, h, turn = self.view, None, 0.0
        for (degree, m), ns in harmonics.items():
            mode = new("kerrnit_mode *", (degree, m))
            view.modes, view.mode_count = mode, 1
            with OpenWave(self.run) as wave:
                wave.start(view, self.dt)
                if h is None:
                    h = np.zeros(min(wave.info.samples, self.samples), np.complex128)
                    rows = self._room(out, len(h), self.settings.as_list)
                    wave.finish()
                turn = max(turn, add_modes(wave, m, ns, self.dt, h) * self.dt)
        if turn > np.pi:
            warn(f"the waveform is aliased: need a dt under {np.pi / turn:.2g} of this one")
        assert h is not None
        for row, part in zip(rows, (h.real, -h.imag) if len(rows) == 2 else (h,), strict=True):
            row[: len(h)] = part
        return rows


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
        _native.give_warnings(_native.source_warning, source)
        call = _Call(settings, source, years("T", T), seconds("dt", dt))
        if settings.harmonics is None:
            rows = call.all_voices(out)
        else:
            rows = call.listed_modes(out, settings.harmonics)
        for row in rows if settings.flipped else ():
            row[:] = row[::-1]
        return rows if settings.as_list else rows[0]

    def __repr__(self) -> str:
        chosen = (f"{name}={one!r}" for name, one in self._settings.keywords.items())
        return f"EMRIWaveform({', '.join(chosen)})"
