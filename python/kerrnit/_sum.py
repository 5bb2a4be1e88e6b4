"""Turns the keywords that choose a waveform's amplitudes into the library's parameters."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypedDict

from kerrnit import _native
from kerrnit._amplitude_table import AmplitudeTable, table_of
from kerrnit._arguments import choice, index_pairs, integer
from kerrnit._errors import BadInputError
from kerrnit._native import new


class SumOptions(TypedDict, total=False):
    """Which amplitudes a waveform has, and how they are summed.

    Attributes:
        amplitudes: "relativistic", the default, for Teukolsky amplitudes from a table, "exact" to
            solve them along the run, which takes seconds, or "quadrupole" for the formula of flat
            space.
        accuracy: The error of the sum of Teukolsky amplitudes, over the waveform's rms: 1e-2 for
            "loose", 1e-3 for "default" and 1e-4 for "tight", which finite differences need.
            "direct" adds every voice at every sample, and is a hundred times slower.
        modes: The pairs (l, m) to keep, where (l, -m) counts apart from (l, m). The default is all.
            By default, those too weak for the table are solved exactly, which takes seconds.
        amplitude_table: A table of your own in place of the shipped one, or its path.
        threads: How many share the work. The default is 1, and 0 uses every core. The result's
            bits do not depend on it.
    """

    amplitudes: Literal["relativistic", "exact", "quadrupole"]
    accuracy: Literal["default", "loose", "tight", "direct"]
    modes: Sequence[tuple[int, int]]
    amplitude_table: AmplitudeTable | str | Path
    threads: int


SUM_NAMES = frozenset(SumOptions.__annotations__)
_AMPLITUDES = _native.names("amplitude_model")[1:]  # the first is "default"


class Sum:
    """A kerrnit_waveform_parameters, and what it points to."""

    __slots__ = ("modes", "parameters", "table")

    def __init__(self, given: Mapping[str, Any]) -> None:
        """It reads the SumOptions among the keywords `given`."""
        parameters = self.parameters = _native.defaults("waveform")
        amplitudes, table = given.get("amplitudes"), given.get("amplitude_table")
        if amplitudes is not None:
            parameters.amplitudes = 1 + choice("amplitudes", amplitudes, _AMPLITUDES)
        if (accuracy := given.get("accuracy")) is not None:
            parameters.accuracy = choice("accuracy", accuracy, _native.names("accuracy"))
        if (threads := given.get("threads")) is not None:
            parameters.threads = integer("threads", threads, 0)
        if (modes := given.get("modes")) is not None:
            pairs = index_pairs("modes", modes, "(l, m), such as [(2, 2), (2, -2)]")
            self.modes = new("kerrnit_mode[]", pairs)
            parameters.modes, parameters.mode_count = self.modes, len(self.modes)
        if amplitudes in (None, "relativistic"):
            self.table = table_of(table)
            parameters.table = self.table._handle
        elif table is not None:
            raise BadInputError(f"amplitude_table is for relativistic amplitudes, not {amplitudes}")
