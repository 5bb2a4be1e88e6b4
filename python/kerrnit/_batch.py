"""The ends of many runs."""

import math
from typing import Any

import numpy as np

from kerrnit import _native
from kerrnit._arguments import integer, times, values
from kerrnit._arrays import address, broadcast_shape
from kerrnit._run import Source, checked_options, parameters_of
from kerrnit._structs import BatchResult, BatchRow, Error, width
from kerrnit.inspirals import Batch

_COLUMNS = {name: i for i, (name, _) in enumerate(BatchRow._fields_) if name != "reserved"}
_DEFAULT_ROW = np.zeros((1, width(BatchRow)))
_DEFAULT_ROW[0, : len(_COLUMNS)] = [getattr(_native.inspiral_defaults(), name) for name in _COLUMNS]
_RESULT_WIDTH, _LAST = width(BatchResult), BatchResult.last.offset // 8  # in doubles
_STATUS, _STOP = BatchResult.status.offset // 4, BatchResult.stop.offset // 4  # in ints
_STOPS = np.array(_native.STOPS)
_BLOCK = 16384  # rows a call, which bounds the memory for their messages


def run_batch(source: Source, given: dict[str, Any], options: Any, threads: int) -> Batch:
    """`given` has mass and the columns of a row, with None for a default."""
    parameters = parameters_of(source, checked_options(options, ("threads",)))
    threads = source._threads(integer("threads", threads))
    row, arrays = _DEFAULT_ROW.copy(), {}
    for name, value in given.items():
        if value is None:
            continue
        if type(value) is not float:
            value = times(name, value, given["mass"]) if name == "t_end" else values(name, value)
        if type(value) is not float:
            arrays[name] = value
        elif name in _COLUMNS:
            row[0, _COLUMNS[name]] = value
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
        _native.inspiral_batch(parameters, size, address(rows), threads, target, messages)
        statuses = codes.reshape(count, -1)[first : first + size, _STATUS]
        for index in statuses.nonzero()[0].tolist():
            place = tuple(map(int, np.unravel_index(first + index, shape)))
            errors[place] = messages[index].message.decode(errors="replace")
    source._warn()
    return Batch(results[..., _LAST:], _STOPS[codes[..., _STOP]], errors)
