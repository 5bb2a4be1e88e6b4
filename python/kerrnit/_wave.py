"""Owns an open waveform and its run."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from kerrnit import _native
from kerrnit._arrays import Array, address
from kerrnit._native import NULL, dtype, new
from kerrnit._run import Run


def voice_records(pairs: list[tuple[int, int]]) -> NDArray[np.void]:
    """The kerrnit_voice of each (m, n)."""
    voices = np.zeros(len(pairs), dtype("kerrnit_voice"))
    voices["m"], voices["n"] = zip(*pairs, strict=True)
    return voices


def complex_amplitudes(states: Any) -> tuple[Any, Any]:
    """Views of U and V, in an array of kerrnit_voice_state."""
    U, V = (states.getfield(complex, states.dtype.fields[name][1]) for name in ("U_re", "V_re"))
    return U, V


class OpenWave:
    """A context in which a waveform can be read. Times are in M, and arrays are contiguous."""

    __slots__ = ("handle", "info", "run")

    def __init__(self, run_parameters: Any) -> None:
        self.handle, self.run = NULL, Run(run_parameters)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _native.waveform_close(self.handle)
        self.run.close()

    def start(self, view: Any, dt: float) -> None:
        place = new("kerrnit_waveform **")
        _native.waveform_open(self.run.handle, view, dt, place)
        self.handle = place[0]
        self.info = _native.waveform_describe(self.handle)

    def read(self, t: Array | None, h_plus: Array, h_cross: Array) -> int:
        """As many samples as fit, and their number."""
        count = new("size_t *")
        targets = NULL if t is None else address(t), address(h_plus), address(h_cross)
        _native.waveform_read(self.handle, len(h_plus), *targets, count)
        return int(count[0])

    def read_complex(self, h: NDArray[np.complex128]) -> None:
        _native.waveform_read_complex(self.handle, len(h), address(h), new("size_t *"))

    def evaluate(self, t: Array, h_plus: Array, h_cross: Array) -> None:
        _native.waveform_evaluate(self.handle, len(t), *map(address, (t, h_plus, h_cross)))

    def voices(self) -> NDArray[np.void]:
        """Records of m, n and share, the strongest first."""
        first, count = new("kerrnit_voice **"), new("size_t *")
        _native.waveform_voices(self.handle, first, count)
        return np.array(_native.records(first[0], count[0]))

    def follow(self, voices: NDArray[np.void], t: Array) -> NDArray[np.void]:
        """The kerrnit_voice_state of each voice at each time."""
        states = np.empty((len(voices), len(t)), dtype("kerrnit_voice_state"))
        _native.waveform_follow(
            self.handle, len(voices), address(voices), len(t), address(t), address(states)
        )
        return states

    def finish(self) -> str:
        """Gives the warnings, and says why the run ended."""
        _native.give_warnings(_native.waveform_warning, self.handle)
        _native.inspiral_finish(self.run.handle, NULL)
        return str(_native.names("stop")[self.run.finish().stop])
