"""Samples a run's waveform, or follows its voices, as the keywords of those calls ask."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from kerrnit import _native
from kerrnit._arguments import (
    Time,
    buffer,
    flag,
    index_pairs,
    integer,
    is_in_seconds,
    masses,
    number,
    one_time,
    refuse,
    require_unit,
    times,
)
from kerrnit._arrays import Array
from kerrnit._errors import BadInputError
from kerrnit._native import SOLAR_MASS_SECONDS, TIME, dtype, new
from kerrnit._run import (
    ROW_LIMIT,
    Equations,
    RunOptions,
    check_rows,
    checked_options,
    parameters_of,
)
from kerrnit._sum import Sum, SumOptions
from kerrnit._wave import OpenWave
from kerrnit.waveforms import Voices, Waveform


class WaveOptions(RunOptions, SumOptions, total=False):
    """How a run's waves are seen and sampled. It also has every one of RunOptions and SumOptions.

    Attributes:
        dt: The time between samples, which lie at 0, dt, 2 dt, ... up to the run's end, negated in
            a backward run. A bare number is in M.
        times: In place of `dt`, a vector of any times within the run, in the unit of the result's
            t unless they carry their own. Without `t_end`, the run ends at the last of them. An
            osculating run needs them in order.
        theta: The observer's angle from the z axis, in radians. The default is 0.
        phi: The observer's azimuth, in radians. The default is 0.
        psi: The polarisation angle, in radians. The default is 0.
        distance: The luminosity distance in Gpc, which needs `mass`, and makes h a strain. Without
            it, h is in units of mu / D.
        mode22: Give the (2,2) mode in place of what one observer sees. The angles do not affect it.
        seconds: Give t in seconds, which needs `mass`, and not in M. `dt`, `t_end` and `duration`
            then need a unit, as in "10s" or "10M".
    """

    dt: Time
    times: Time | ArrayLike
    theta: float
    phi: float
    psi: float
    distance: float
    mode22: bool
    seconds: bool


_OWN_NAMES = WaveOptions.__annotations__.keys() - RunOptions.__annotations__.keys()
_WAVEFORM_NAMES, _VOICES_NAMES = (*_OWN_NAMES, "out"), (*_OWN_NAMES, "voices")
_OF_THE_VIEW = frozenset({"theta", "phi", "psi", "mode22", "distance"})
_VOICE_TIMES = 256  # where the caller gives none; the program has as many
_STATE_LIMIT = 24 * ROW_LIMIT / dtype("kerrnit_voice_state").itemsize  # as a waveform's bytes
_DT = _native.defaults("sampling").dt
Buffers = Array | Sequence[Array] | Waveform


class _Request:
    """Checked WaveOptions. `unit` is M in the unit of the result's t."""

    def __init__(self, equations: Equations, options: Any, keywords: Collection[str]) -> None:
        of_run, given = dict(options), {}
        for name in _OWN_NAMES.intersection(options):
            if (value := of_run.pop(name)) is not None:
                given[name] = value
        self.equations, self.run = equations, checked_options(of_run, keywords)
        self.mass, self.sum = self.run.get("mass"), Sum(given)
        self.view = self.sum.parameters
        self.seconds, self.unit = flag("seconds", given.get("seconds")), 1.0
        if self.seconds or self.mass is not None:
            self._set_units(given, options)
        self.dt = one_time("dt", given["dt"], self.mass) if "dt" in given else None
        self.step = _DT if self.dt is None else self.dt
        self.times = self._times_in_m(given["times"]) if "times" in given else None
        if not _OF_THE_VIEW.isdisjoint(given):
            self._aim(given)

    def _set_units(self, given: Any, options: Any) -> None:
        self.view.time_unit = masses(self.mass, "seconds") * SOLAR_MASS_SECONDS
        name = "times" if "times" in given else "dt"
        self.view.seconds = self.seconds or is_in_seconds(name, given.get(name, 0.0))
        if self.seconds:
            self.unit = self.view.time_unit
            for name in ("dt", "t_end", "duration"):
                if options.get(name) is not None:
                    require_unit(name, options[name])

    def _aim(self, given: Any) -> None:
        for name in ("theta", "phi", "psi"):
            if name in given:
                setattr(self.view, name, number(name, given[name]))
        self.view.mode_22 = flag("mode22", given.get("mode22"))
        if "distance" in given:
            if not (distance := number("distance", given["distance"])) > 0:
                raise BadInputError(f"distance = {distance:g} is out of range: need one above 0")
            source = new("kerrnit_source *")
            source.dist = distance
            _native.give_warnings(_native.source_warning, source)
            secondary = masses(self.mass, "distance") * self.run.get("mass_ratio", math.nan)
            self.view.scale = _native.strain_scale(secondary, distance)

    def _times_in_m(self, given: Any) -> Array:
        if self.dt is not None:
            raise BadInputError("give dt or times, not both")
        found = np.array(times("times", given, self.mass, self.seconds), ndmin=1)
        if found.ndim > 1 or not found.size or not np.isfinite(found).all():
            refuse("times", given, "is not a vector of one or more finite times")
        self.run.setdefault("t_end", float(found[abs(found).argmax()]))
        return found

    def open(self, wave: OpenWave) -> None:
        wave.open(parameters_of(self.equations, self.run), self.view, self.step)


def _rows_of(out: Buffers | None, count: int) -> list[Array]:
    """t, h_plus and h_cross, each with room for `count` samples."""
    if out is None:
        return [np.empty(count), np.empty(count), np.empty(count)]
    given: Any = (out.t, out.h_plus, out.h_cross) if isinstance(out, Waveform) else out
    if not isinstance(given, tuple | list | np.ndarray) or np.isscalar(given) or len(given) != 3:
        refuse("out", out, "is not three real vectors, for t, h_plus and h_cross, or a Waveform")
    rows = [buffer("out", row, np.float64, count) for row in given]
    if any(np.may_share_memory(rows[i - 1], rows[i]) for i in range(3)):
        raise BadInputError("the three vectors of out overlap")
    return rows


def _read_to_unknown_end(wave: OpenWave, expected: int, out: Buffers | None) -> list[Array]:
    if out is not None:
        rows = _rows_of(out, 1)
        room = min(map(len, rows))
        count = wave.read(*(row[:room] for row in rows))
        if count == room and wave.read(*np.empty((3, 1))):
            raise BadInputError(f"out has room for {room} samples: need about {expected}")
        return [row[:count] for row in rows]
    parts: list[Array] = []
    while not parts or parts[-1].shape[1] == expected:
        part = np.empty((3, expected))
        parts.append(part[:, : wave.read(*part)])
    return list(parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1))


def _read_evenly(wave: OpenWave, dt: float, out: Buffers | None) -> list[Array]:
    if not (count := wave.info.samples):
        return _read_to_unknown_end(wave, wave.expected_rows(TIME, dt), out)
    check_rows(count, dt)
    rows = _rows_of(out, count)
    if out is not None:
        rows = [row[:count] for row in rows]
    wave.read(*rows)
    return rows


def sample_waveform(equations: Equations, options: Any, out: Buffers | None) -> Waveform:
    request = _Request(equations, options, _WAVEFORM_NAMES)
    with OpenWave() as wave:
        request.open(wave)
        if request.times is None:
            t, h_plus, h_cross = _read_evenly(wave, request.step, out)
        else:
            count = len(request.times)
            t, h_plus, h_cross = (row[:count] for row in _rows_of(out, count))
            wave.evaluate(request.times, h_plus, h_cross)
            t[:] = request.times
        stop, amplitudes = wave.stop(), _native.names("amplitude_model")[wave.info.amplitudes]
    if request.seconds:
        t *= request.unit
    mode22 = request.view.mode_22
    return Waveform(t, h_plus, h_cross, stop, request.mass, mode22, request.seconds, amplitudes)


def _chosen_voices(listed: NDArray[np.void], voices: Any) -> NDArray[np.void]:
    if not np.iterable(voices):
        return listed[: None if voices is None else integer("voices", voices, 1)].copy()
    shares = {(m, n): share for m, n, share in listed[["m", "n", "share"]].tolist()}
    pairs = index_pairs("voices", voices, "(m, n), such as [(2, 0), (2, 1)]")
    chosen = np.zeros(len(pairs), listed.dtype)
    chosen["m"], chosen["n"] = zip(*pairs, strict=True)
    chosen["share"] = [shares.get(pair, 0.0) for pair in pairs]
    return chosen


def _voice_times(wave: OpenWave, request: _Request) -> Array:
    if request.times is not None:
        return request.times
    end = wave.info.t_last
    if request.dt is None:
        return np.linspace(0, end, _VOICE_TIMES)
    check_rows(wave.info.samples, request.dt)
    even: Array = np.minimum(np.arange(wave.info.samples) * request.dt, abs(end))
    return even if end >= 0 else -even


def follow_voices(equations: Equations, options: Any, voices: Any) -> Voices:
    request = _Request(equations, options, _VOICES_NAMES)
    with OpenWave() as wave:
        request.open(wave)
        chosen, t = _chosen_voices(wave.voices(), voices), _voice_times(wave, request)
        if len(chosen) * len(t) > _STATE_LIMIT:
            raise BadInputError(
                f"{len(chosen)} voices at {len(t)} times are past the limit of "
                f"{_STATE_LIMIT:g} in all: ask for fewer of either"
            )
        states, stop = wave.follow(chosen, t), wave.stop()
    states["omega"] /= request.unit
    fields: Any = states.dtype.fields
    U, V = (states.getfield(complex, fields[name][1]) for name in ("U_re", "V_re"))
    m, n, k, share = (chosen[name] for name in ("m", "n", "k", "share"))
    return Voices(m, n, k, share, t * request.unit, U, V, states["Phi"], states["omega"], stop)
