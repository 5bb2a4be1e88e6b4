"""Tables of Teukolsky amplitudes, for relativistic waveforms."""

import os
from functools import cache
from pathlib import Path
from typing import Any

from kerrnit import _native
from kerrnit._arguments import path_bytes
from kerrnit._native import NULL


class AmplitudeTable:
    """An open table of amplitudes, to give to many waveforms as `amplitude_table`.

    Threads may share it, and it pickles as its path.

    Args:
        path: A table that `kerrnit-offline` made, or None for the shipped one.

    Attributes:
        path: Its absolute path, or None for the shipped table.
    """

    def __init__(self, path: str | Path | None) -> None:
        name = None if path is None else path_bytes("amplitude_table", path)
        self.path = None if name is None else Path(os.fsdecode(name)).absolute()
        chosen = NULL if name is None else name
        self._handle = _native.opened("amplitude_table", _native.amplitude_table_open, chosen)

    def __reduce__(self) -> tuple[Any, ...]:
        return table_of, (self.path,)

    def __repr__(self) -> str:
        return f"<AmplitudeTable: {self.path or 'the shipped one'}>"


@cache
def _shipped() -> AmplitudeTable:
    return AmplitudeTable(None)


def table_of(given: AmplitudeTable | str | Path | None) -> AmplitudeTable:
    """None stands for the shipped table, which a process opens only once."""
    if given is None:
        return _shipped()
    return given if isinstance(given, AmplitudeTable) else AmplitudeTable(given)
