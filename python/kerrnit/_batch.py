"""The ends of many runs."""

import math
from typing import Any

import numpy as np

from kerrnit import _native
from kerrnit._arguments import integer, times, values
from kerrnit._arrays import Array, address, broadcast_shape
from kerrnit._errors import BadInputError, warn
from kerrnit._run import Source, check_phases, checked_options, parameters_of
from kerrnit._structs import Error, PopulationResult, PopulationRow, width
from kerrnit.inspirals import Batch

_COLUMNS = {name: i for i, (name, _) in enumerate(PopulationRow._fields_) if name != "reserved"}
_DEFAULT_ROW = np.frombuffer(_native.population_defaults(_native.inspiral_defaults()))[None]
_RESULT_WIDTH, _LAST = width(PopulationResult), PopulationResult.last.offset // 8  # in doubles
_STATUS, _STOP = PopulationResult.status.offset // 4, PopulationResult.stop.offset // 4  # in ints
_STOPS = np.array(_native.STOPS)
_BLOCK = 16384  # rows a call, which bounds the memory for their messages
_TIMES = ("t_end", "duration")
_WARNINGS = {
    "continued": "go where the post-adiabatic terms have no data and are only continued, at high e",
    "end_was_ignored": "have p0 and e0 and start there, so their duration or e_final is unused",
}


def _warn_of(flag: str, results: Array) -> None:
    flags = results.view(np.bool_)[..., getattr(PopulationResult, flag).offset]
    if count := np.count_nonzero(flags):
        warn(f"{count} of {flags.size} runs {_WARNINGS[flag]}")


def run_batch(source: Source, given: dict[str, Any], options: Any, threads: int) -> Batch:
    """`given` has mass and some of a row's columns, with None for a default; `options` the rest."""
    if options:
        given |= {name: options.pop(name) for name in _COLUMNS.keys() & options.keys()}
        check_phases(given)
        options = checked_options(options, ("threads",))
    parameters = parameters_of(source, options)
    threads = source._threads(integer("threads", threads))
    if "extra_flux" in options:
        threads = min(threads, 1) or 1  # as for a force's function
    row, arrays = _DEFAULT_ROW.copy(), {}
    for name, value in given.items():
        if value is None:
            continue
        if type(value) is not float:
            value = times(name, value, given["mass"]) if name in _TIMES else values(name, value)
        if type(value) is not float:
            arrays[name] = value
        elif name in _COLUMNS:
            row[0, _COLUMNS[name]] = value
    # One value for every row is wrong for the whole call.
    for name in ("a", "chi2"):
        if given.get(name) is not None and name not in arrays:
            setattr(parameters, name, row[0, _COLUMNS[name]])
    if source._is_invariant and given.get("a") is None:
        raise BadInputError("give the spin a")
    shape = broadcast_shape(arrays) if arrays else ()
    count, errors = math.prod(shape), {}
    results = np.empty((*shape, _RESULT_WIDTH))
    codes, messages = results.view(np.intc), (Error * min(count, _BLOCK))()
    rows = row if count == 1 else row.repeat(len(messages), 0)
    for first in range(0, count, _BLOCK):
        size, target = min(count - first, _BLOCK), address(results) + 8 * _RESULT_WIDTH * first
        for name, column in arrays.items():
            if name in _COLUMNS:
                full = column if column.shape == shape else np.broadcast_to(column, shape)
                rows[:size, _COLUMNS[name]] = full.flat[first : first + size]
        _native.inspiral_population(parameters, size, address(rows), threads, target, messages)
        statuses = codes.reshape(count, -1)[first : first + size, _STATUS]
        for index in statuses.nonzero()[0].tolist():
            place = tuple(map(int, np.unravel_index(first + index, shape)))
            errors[place] = messages[index].message.decode(errors="replace")
    source._warn()
    if source._is_invariant:
        _warn_of("continued", results)
    if "duration" in given or "e_final" in given:
        _warn_of("end_was_ignored", results)
    return Batch(results[..., _LAST:], _STOPS[codes[..., _STOP]], errors)
