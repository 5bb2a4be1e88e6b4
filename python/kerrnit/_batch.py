"""The ends of many runs."""

import math
from typing import Any

import numpy as np

from kerrnit import _native
from kerrnit._arguments import has_unit, integer, times, values
from kerrnit._arrays import address, broadcast_shape
from kerrnit._errors import BadInputError, warn
from kerrnit._native import dtype, new
from kerrnit._run import Equations, check_phases, checked_options, parameters_of
from kerrnit.inspirals import Batch

_COLUMNS = frozenset(dtype("kerrnit_population_row").names or ()) - {"duration_has_unit"}
_DEFAULT_ROW = _native.population_defaults(_native.defaults("inspiral"))
_STOPS = np.array(_native.names("stop"))
_BLOCK = 16384  # rows a call, which bounds the memory for their messages
_TIMES = ("t_end", "duration")
_WARNINGS = {
    "continued": "go where the post-adiabatic terms have no data and are only continued, at high e",
    "end_was_ignored": "have p0 and e0 and start there, so their duration or e_final is unused",
}


def _warn_of(flag: str, results: Any) -> None:
    if count := np.count_nonzero(results[flag]):
        warn(f"{count} of {results.size} runs {_WARNINGS[flag]}")


def run_batch(equations: Equations, given: dict[str, Any], options: Any, threads: int) -> Batch:
    """`given` has mass and some of a row's columns, with None for a default; `options` the rest."""
    if options:
        given |= {name: options.pop(name) for name in _COLUMNS & options.keys()}
        check_phases(given)
        options = checked_options(options, ("threads",))
    parameters = parameters_of(equations, options)
    threads = equations._threads(integer("threads", threads))
    if "extra_flux" in options:
        threads = min(threads, 1) or 1  # as for a force's function
    row, arrays = new("kerrnit_population_row *", _DEFAULT_ROW), {}
    for name, value in given.items():
        if value is None:
            continue
        if type(value) is not float:
            value = times(name, value, given["mass"]) if name in _TIMES else values(name, value)
        if type(value) is not float:
            arrays[name] = value
        elif name in _COLUMNS:
            setattr(row, name, value)
    if given.get("duration") is not None:
        arrays["duration_has_unit"] = np.asarray(has_unit("duration", given["duration"]))
    # One value for every row is wrong for the whole call.
    for name in ("a", "chi2"):
        if given.get(name) is not None and name not in arrays:
            setattr(parameters, name, getattr(row, name))
    if equations._is_invariant and given.get("a") is None:
        raise BadInputError("give the spin a")
    shape = broadcast_shape(arrays) if arrays else ()
    count, errors = math.prod(shape), {}
    results = np.empty(shape, dtype("kerrnit_population_result"))
    rows = _native.records(row)
    if count != 1:
        rows = rows.repeat(min(count, _BLOCK))
    messages = new("kerrnit_error[]", len(rows))
    for first in range(0, count, _BLOCK):
        part = results.reshape(-1)[first : first + _BLOCK]
        size = len(part)
        for name, column in arrays.items():
            if name != "mass":
                full = column if column.shape == shape else np.broadcast_to(column, shape)
                rows[name][:size] = full.flat[first : first + size]
        _native.inspiral_population(
            parameters, size, address(rows), threads, address(part), messages
        )
        for index in part["status"].nonzero()[0].tolist():
            place = tuple(map(int, np.unravel_index(first + index, shape)))
            errors[place] = _native.text(messages[index].message)
    equations._warn()
    if equations._is_invariant:
        _warn_of("continued", results)
    if "duration" in given or "e_final" in given:
        _warn_of("end_was_ignored", results)
    return Batch(results, _STOPS[results["stop"]], errors)
