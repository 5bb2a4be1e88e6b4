"""Sums a list of modes (l, m, n), each of which is one side of a voice of one harmonic."""

import operator
from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kerrnit._arguments import integer, refuse
from kerrnit._errors import BadInputError
from kerrnit._wave import OpenWave, complex_amplitudes, voice_records

Harmonics = dict[tuple[int, int], list[int]]  # the n of each (l, m)

_STATES_AT_ONCE = 2**15  # so that they stay in the cache


def _checked(mode: tuple[int, ...], with_mirrors: bool) -> tuple[int, int, int]:
    degree, m, *k, n = (integer("an index in mode_selection", index) for index in mode)
    if any(k):
        raise BadInputError(f"mode_selection has {mode}, but an equatorial orbit has only k = 0")
    if m == n == 0:
        raise BadInputError(f"mode_selection has {mode}, which is static, and is left out")
    if m < 0 and with_mirrors:
        raise BadInputError(f"mode_selection has {mode}, and m < 0 needs include_minus_mkn=False")
    return degree, m, n


def harmonics_of(selection: Any, with_mirrors: bool) -> Harmonics:
    """As in FastEMRIWaveforms, a mode with m = 0 has no mirror image unless that is listed."""
    try:
        listed = [tuple(map(operator.index, mode)) for mode in selection]
    except TypeError:
        listed = []
    if not listed or any(len(mode) not in (3, 4) for mode in listed):
        refuse("mode_selection", selection, "is not 'all', 'threshold' or a list of (l, m, n)")
    harmonics: Harmonics = defaultdict(list)
    for degree, m, n in (_checked(mode, with_mirrors) for mode in listed):
        if n in harmonics[degree, m]:
            raise BadInputError(f"mode_selection has {(degree, m, n)} twice")
        harmonics[degree, m].append(n)
        if with_mirrors and m > 0:
            harmonics[degree, -m].append(-n)
    return harmonics


def add_modes(wave: OpenWave, m: int, ns: list[int], dt: float, h: NDArray[np.complex128]) -> float:
    """Adds these modes of a waveform that has only the harmonic (l, m), every dt M, to h.

    It gives their highest angular frequency, in 1 / M.
    """
    highest = 0.0
    mirrored = np.array([(m, n) < (0, 0) for n in ns])
    voices = voice_records([max((m, n), (-m, -n)) for n in ns])
    block = max(_STATES_AT_ONCE // len(ns), 1)
    for start in range(0, len(h), block):
        part = h[start : start + block]
        t = np.minimum(np.arange(start, start + len(part)) * dt, wave.info.t_last)
        for states, is_mirrored in zip(wave.follow(voices, t), mirrored, strict=True):
            U, V = complex_amplitudes(states)
            turned = np.exp(-1j * states["Phi"])
            part += (V * turned).conj() if is_mirrored else U * turned
            highest = max(highest, abs(states["omega"]).max())
    return highest
