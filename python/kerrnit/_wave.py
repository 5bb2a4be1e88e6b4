"""Owns an open waveform and its run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from kerrnit import _native
from kerrnit._arrays import Array, address
from kerrnit._native import NULL, dtype, new
from kerrnit._run import Run


class OpenWave(Run):
    """A context in which a waveform can be read. Times are in M, and arrays are contiguous."""

    __slots__ = ("info", "wave")

    def __init__(self) -> None:
        self.run, self.wave = new("kerrnit_inspiral **"), new("kerrnit_waveform **")

    def __exit__(self, *_: object) -> None:
        _native.waveform_close(self.wave[0])
        _native.inspiral_close(self.run[0])

    def open(self, run_parameters: Any, view: Any, dt: float) -> None:
        _native.inspiral_open(run_parameters, self.run)
        _native.waveform_open(self.run[0], view, dt, self.wave)
        self.info = _native.waveform_describe(self.wave[0])

    def open_source(self, source: Any, model: Any, T: float, dt: float) -> int:
        """Gives the number of its samples in T years, which are dt seconds apart."""
        count = new("size_t *")
        _native.source_open(source, model, T, dt, self.run, self.wave, count)
        _native.give_warnings(_native.source_warning, source)
        return int(count[0])

    def read(self, t: Array | None, h_plus: Array, h_cross: Array) -> int:
        """As many samples as fit, and their number."""
        count = new("size_t *")
        targets = NULL if t is None else address(t), address(h_plus), address(h_cross)
        _native.waveform_read(self.wave[0], len(h_plus), *targets, count)
        return int(count[0])

    def read_complex(self, h: NDArray[np.complex128]) -> None:
        _native.waveform_read_complex(self.wave[0], len(h), address(h), new("size_t *"))

    def evaluate(self, t: Array, h_plus: Array, h_cross: Array) -> None:
        _native.waveform_evaluate(self.wave[0], len(t), *map(address, (t, h_plus, h_cross)))

    def voices(self) -> NDArray[np.void]:
        """Records of m, n, k and share, the strongest first."""
        first, count = new("kerrnit_voice **"), new("size_t *")
        _native.waveform_voices(self.wave[0], first, count)
        return np.array(_native.records(first[0], count[0]))

    def follow(self, voices: NDArray[np.void], t: Array) -> NDArray[np.void]:
        """The kerrnit_voice_state of each voice at each time."""
        states = np.empty((len(voices), len(t)), dtype("kerrnit_voice_state"))
        _native.waveform_follow(
            self.wave[0], len(voices), address(voices), len(t), address(t), address(states)
        )
        return states

    def stop(self) -> str:
        """Gives the warnings, and says why the run ended."""
        _native.give_warnings(_native.waveform_warning, self.wave[0])
        _native.inspiral_finish(self.run[0], NULL)
        return str(_native.names("stop")[self.finish().stop])
