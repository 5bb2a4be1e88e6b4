"""Reads the keywords of FastEMRIWaveforms' generator as ours, or says why one cannot be met."""

import reprlib
from collections.abc import Mapping
from typing import Any, NoReturn

from kerrnit import _native
from kerrnit._arguments import choice, integer, number, refuse
from kerrnit._errors import BadInputError
from kerrnit._model import MODEL_NAMES

# Its waveforms and trajectories that we stand in for. All are adiabatic.
_MODELS = {
    "waveform_class": (
        "FastKerrEccentricEquatorialFlux",
        "FastSchwarzschildEccentricFlux",
        "FastSchwarzschildEccentricFluxBicubic",
        "SlowSchwarzschildEccentricFlux",
    ),
    "func": ("KerrEccEqFlux", "SchwarzEccFlux"),
}
MODEL_KEYWORDS = tuple(_MODELS)

# What each of its dictionaries may hold, besides the keywords of _MEMORY and _ONLY.
_GROUPS = {
    "inspiral_kwargs": {"func", "err", *MODEL_NAMES},
    "amplitude_kwargs": set(),
    "Ylm_kwargs": set(),
    "sum_kwargs": {"pad_output", "odd_len"},
    "mode_selector_kwargs": {"mode_selection", "mode_selection_threshold", "include_minus_mkn"},
}

# These size its work arrays, and do not change its result.
_MEMORY = ("buffer_length", "max_init_len", "batch_size")

# The values with which it does as we do, and why no other can be met.
_ONLY: dict[str, tuple[tuple[Any, ...], str]] = {
    "force_backend": (("cpu",), "kerrnit runs on CPUs, and takes threads="),
    "use_gpu": ((False,), "kerrnit runs on CPUs, and takes threads="),
    "output_type": (("td",), "the waveform is made in time; transform it with numpy.fft"),
    "integrate_backwards": ((False,), "for a backward run, give kerrnit.waveform a t_end below 0"),
    "DENSE_STEPPING": ((False,), "the solver chooses its own steps; see tolerance="),
    "enforce_schwarz_sep": ((False,), "the run goes on to the Kerr separatrix; see p_end="),
    "sensitivity_fn": ((), "the voices are chosen to serve flat noise and LISA's alike"),
    "show_progress": ((False,), "there is no progress bar"),
    "assume_positive_m": ((False,), "choose harmonics with modes= or mode_selection="),
    "include_minus_m": ((False,), "choose harmonics with modes= or mode_selection="),
}

# The part of the power that each accuracy may get wrong: the square of its error.
_LEFT_OUT = {"loose": 1e-4, "default": 1e-6, "tight": 0.0}


def _cannot(name: str, value: Any, cause: str) -> NoReturn:
    raise BadInputError(f"{name} = {reprlib.repr(value)} is not supported: {cause}")


def _ungrouped(given: Mapping[str, Any]) -> list[tuple[str, Any]]:
    found = []
    for name, value in given.items():
        if name not in _GROUPS:
            found.append((name, value))
        elif value is not None:
            if not isinstance(value, Mapping):
                refuse(name, value, "is not a dictionary")
            for key in value.keys() - {*_GROUPS[name], *_MEMORY, *_ONLY}:
                _cannot(f"{name}[{key!r}]", value[key], "kerrnit has no such setting")
            found += value.items()
    return found


def _as_ours(name: str, value: Any) -> tuple[str, Any]:
    if name in _MODELS:
        value = getattr(value, "__name__", value)
        if not isinstance(value, str) or value not in _MODELS[name]:
            known = ", ".join(_MODELS[name])
            raise BadInputError(
                f"{name} = {value!r} is not supported: kerrnit's own model stands in for {known}; "
                "see method= and extra_flux="
            )
    return {"err": "tolerance", "eps": "mode_selection_threshold"}.get(name, name), value


def plain_keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """Without its dictionaries, and without the keywords that ask for what we do anyway."""
    found: dict[str, Any] = {}
    for its_name, its_value in _ungrouped(given):
        if its_value is None or its_name in _MEMORY:
            continue
        if its_name in _ONLY:
            if its_value not in _ONLY[its_name][0]:
                _cannot(its_name, its_value, _ONLY[its_name][1])
            continue
        name, value = _as_ours(its_name, its_value)
        if found.setdefault(name, value) is not value and repr(found[name]) != repr(value):
            raise BadInputError(f"{name} is set twice: to {found[name]!r}, and to {value!r}")
    return found


def single_modes(selection: Any, with_mirrors: bool) -> list[dict[str, int]]:
    """Those of a list of (l, m, k, n) or (l, m, n). A mode with m = 0 gets no mirror image."""
    try:
        listed = [[integer("mode_selection", index) for index in mode] for mode in selection]
    except TypeError:
        listed = []
    if not listed or any(len(mode) not in (3, 4) for mode in listed):
        refuse("mode_selection", selection, "is not 'all', 'threshold' or a list of (l, m, k, n)")
    modes = []
    for mode in listed:
        degree, m, k, n = mode if len(mode) == 4 else (*mode[:2], 0, mode[2])
        if m < 0 and with_mirrors:
            raise BadInputError(f"mode_selection has m = {m}, which needs include_minus_mkn=False")
        for sign in (1, -1) if with_mirrors and m else (1,):
            modes.append({"l": degree, "m": sign * m, "k": sign * k, "n": sign * n})
    return modes


def accuracy_for(threshold: Any, accuracy: Any) -> str:
    """The loosest that leaves out no more than that part of the power, and is as tight as asked."""
    if not 0 <= (part := number("mode_selection_threshold", threshold)) < 1:
        raise BadInputError(f"mode_selection_threshold = {part:g} is out of range: need 0 to 1")
    needed = next(name for name, left_out in _LEFT_OUT.items() if left_out <= part)
    if accuracy is None:
        return needed
    choice("accuracy", accuracy, _native.names("accuracy"))
    return max(needed, str(accuracy), key=[*_LEFT_OUT, "direct"].index)
