"""The signal-to-noise ratio of one source, or of many."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import named_values, years
from kerrnit._arrays import Array, Values, address, broadcast_shape
from kerrnit._errors import warn
from kerrnit._model import ARGUMENTS, Model, give_warnings, source_arguments
from kerrnit._native import dtype, new
from kerrnit.lisa.detector import DETECTOR_NAMES, Detector, split_options

_BLOCK = 4096  # sources a call, which bounds the memory for their messages
_NAMED = 3  # sources whose message a warning repeats


def _warn_of(messages: dict[int, str], shape: tuple[int, ...], what: str) -> None:
    if messages:
        lines = [f"{len(messages)} of {np.prod(shape)} sources {what}"]
        for index, message in list(messages.items())[:_NAMED]:
            place = list(map(int, np.unravel_index(index, shape)))
            lines.append(f"{place}: {message}")
        warn("\n  ".join(lines))


def _batch(detector: Detector, model: Model, columns: dict[str, Values], T: float) -> Array:
    found = np.empty(broadcast_shape(columns))
    size = min(found.size, _BLOCK)
    rows = np.zeros(size, dtype("kerrnit_source"))
    outcomes, messages = new("kerrnit_source_outcome[]", size), new("kerrnit_error[]", size)
    errors, warnings = {}, {}
    for first in range(0, found.size, _BLOCK):
        part = found.reshape(-1)[first : first + _BLOCK]
        for name, column in columns.items():
            rows[name][: len(part)] = np.broadcast_to(column, found.shape).flat[
                first : first + _BLOCK
            ]
        sources = len(part), address(rows), model.parameters
        _native.lisa_snr_batch(detector._handle, *sources, T, address(part), outcomes, messages)
        for i in range(len(part)):
            if message := _native.text(messages[i].message):
                errors[first + i] = message
            elif outcomes[i].warning_count:
                warnings[first + i] = _native.text(outcomes[i].warnings[0])
    _warn_of(errors, found.shape, "failed, and their SNR is NaN")
    _warn_of(warnings, found.shape, "gave a warning")
    return found


def snr(
    *source: ArrayLike, chi2: ArrayLike | None = None, T: float = 1.0, **options: Any
) -> Values:
    """The signal-to-noise ratio sqrt(<h|h>) in A and E, with the likelihood's noise and window.

    Arrays among the arguments broadcast to a batch of sources, which `threads` share. There a
    source that fails gets NaN, and a warning gives the first few causes. Another says if
    the band's edges cost 1% of the SNR.

    Args:
        *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
        T: The duration of the data, in sidereal years.
        **options: Any of DetectorOptions and ModelOptions.

    Raises:
        BadInputError: For a single source outside the model's range, or orbits that end before T.
    """
    source = tuple(source_arguments(source, options))
    detector, rest = split_options(options)
    model, T = Model(rest, ("T", *DETECTOR_NAMES)), years("T", T)
    model.source([1.0] * len(source), None if chi2 is None else 0.0)  # checks their number
    given = (*source, model.chi2 if chi2 is None else chi2)
    columns = named_values(**dict(zip((*ARGUMENTS, "chi2"), given, strict=False)))
    if broadcast_shape(columns):
        if "extra_flux" in model.options:  # threads would only wait for each other in Python
            model = model.replace({"threads": 1})
        return _batch(detector, model, columns, T)
    found, outcome = new("double *"), new("kerrnit_source_outcome *")
    one = model.source(list(columns.values()))
    _native.lisa_snr(detector._handle, one, model.parameters, T, found, outcome)
    give_warnings(outcome)
    return found[0]
