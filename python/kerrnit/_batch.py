"""The ends of many runs."""

import ctypes
from typing import Any

import numpy as np

from kerrnit import _native
from kerrnit._arguments import array, integer, times
from kerrnit._arrays import address, broadcast_shape
from kerrnit._run import Source, checked_options, parameters_of
from kerrnit._structs import BatchResult, BatchRow, Error, State, width
from kerrnit.inspirals import Batch

_COLUMNS = [name for name, _ in BatchRow._fields_ if name != "reserved"]
_RESULT = np.dtype(
    [(name, ("f8", width(State)) if kind is State else kind) for name, kind in BatchResult._fields_]
)
_MESSAGE = np.dtype(f"S{ctypes.sizeof(Error)}")
_STOPS = np.array(_native.STOPS)
_BLOCK = 16384  # rows a call, which bounds the memory for their messages


def run_batch(
    source: Source, start: dict[str, Any], t_end: Any, mass: Any, options: Any, threads: int
) -> Batch:
    given = start | {"mass": mass}
    columns = {name: array(name, value) for name, value in given.items() if value is not None}
    if t_end is not None:
        columns["t_end"] = times("t_end", t_end, mass)
    shared = checked_options(options, ["threads"])
    shape = broadcast_shape(**columns)
    parameters = parameters_of(source, shared)
    threads = source._threads(integer("threads", threads))
    results = np.empty(shape, _RESULT).ravel()
    rows = np.empty((min(len(results), _BLOCK), width(BatchRow)))
    rows[:] = [getattr(parameters, name) for name in _COLUMNS] + BatchRow().reserved[:]
    varying = {}
    for index, name in enumerate(_COLUMNS):
        if (column := columns.get(name)) is not None:
            full = column.shape == shape or not column.ndim
            varying[index] = column if full else np.broadcast_to(column, shape)
    messages, errors = np.empty(len(rows), _MESSAGE), {}
    for first in range(0, len(results), _BLOCK):
        block = results[first : first + _BLOCK]
        count = len(block)
        for index, column in varying.items():
            rows[:count, index] = column.flat[first : first + count] if column.ndim else column
        _native.inspiral_batch(
            parameters,
            count,
            address(rows),
            threads,
            address(block["status"][:1]),
            address(messages),
        )
        for row in block["status"].nonzero()[0]:
            place = tuple(map(int, np.unravel_index(first + row, shape)))
            errors[place] = messages[row].split(b"\0")[0].decode(errors="replace")
    source._warn()
    results = results.reshape(shape)
    return Batch(results["last"], _STOPS[results["stop"]], errors)
