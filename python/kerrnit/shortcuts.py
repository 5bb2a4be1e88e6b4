"""The program's commands as functions. With `a` alone, they use the gauge-invariant model."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike

from kerrnit._arguments import Time, number
from kerrnit._arrays import Values
from kerrnit._dynamics import Dynamics
from kerrnit._errors import BadInputError
from kerrnit._run import RunOptions
from kerrnit._sampling import Buffers, WaveOptions
from kerrnit._source import Coefficients
from kerrnit.forces import Force, ForceFunction, Part
from kerrnit.inspirals import Batch, Inspiral
from kerrnit.tables import Tables
from kerrnit.waveforms import Voices, Waveform

TablesOption = Tables | str | Path | None
ForceOption = Force | ForceFunction | str | Path | None


def tables_of(tables: TablesOption) -> Tables:
    if tables is None:
        return Tables.shipped()
    return tables if isinstance(tables, Tables) else Tables(tables)


def _dynamics_of(tables: TablesOption, force: ForceOption, part: Part | None, a: Any) -> Dynamics:
    dynamics: Tables | Force
    if force is None:
        dynamics = tables_of(tables)
    elif tables is not None:
        raise BadInputError("give tables or force, not both")
    elif isinstance(force, Force):
        dynamics = force
    elif a is None:
        raise BadInputError("force needs the spin a")
    else:
        dynamics = Force(force, number("a", a), part or "full")
    if part is not None and dynamics._is_invariant:
        raise BadInputError("the invariant tables take no part: a force's parts belong to a gauge")
    if part not in (None, dynamics.part):
        raise BadInputError(f"part = {part!r}, but the tables or the force hold {dynamics.part!r}")
    return dynamics


def inspiral(
    *,
    tables: TablesOption = None,
    force: ForceOption = None,
    part: Part | None = None,
    dt: Time | None = None,
    dlambda: float | None = None,
    **options: Unpack[RunOptions],
) -> Inspiral:
    """A whole run. Rows are the solver's steps, or lie `dt` apart, or `dlambda` in Mino time."""
    dynamics = _dynamics_of(tables, force, part, options.get("a"))
    return dynamics.inspiral(dt=dt, dlambda=dlambda, **options)


def batch(
    *,
    tables: TablesOption = None,
    force: ForceOption = None,
    part: Part | None = None,
    **options: Any,
) -> Batch:
    """The ends of many runs, as Tables.batch gives them.

    a, chi2, mass, mass_ratio, p0, e0, duration, e_final, t_end and the first phases broadcast.

    Args:
        **options: Those of RunOptions, and `threads`.
    """
    return _dynamics_of(tables, force, part, options.get("a")).batch(**options)


def waveform(
    *,
    tables: TablesOption = None,
    force: ForceOption = None,
    part: Part | None = None,
    out: Buffers | None = None,
    **options: Unpack[WaveOptions],
) -> Waveform:
    """The gravitational waves of a run, by default every 1 M."""
    return _dynamics_of(tables, force, part, options.get("a")).waveform(out=out, **options)


def voices(
    *,
    tables: TablesOption = None,
    voices: int | Sequence[tuple[int, int]] | None = None,
    **options: Unpack[WaveOptions],
) -> Voices:
    """The voices of a waveform with Teukolsky amplitudes, by default at 256 even times."""
    return tables_of(tables).voices(voices=voices, **options)


def coefficients(
    a: ArrayLike,
    p: ArrayLike,
    e: ArrayLike,
    qr: ArrayLike = 0.0,
    *,
    chi2: ArrayLike | None = None,
    pn_order: float | None = None,
    tables: TablesOption = None,
) -> Coefficients:
    """The terms of the averaged equations. Arguments broadcast, but for pn_order."""
    return tables_of(tables).coefficients(p, e, qr, a=a, chi2=chi2, pn_order=pn_order)


def periapsis(
    a: ArrayLike, r: ArrayLike, *, chi2: ArrayLike | None = None, tables: TablesOption = None
) -> Values:
    """The correction rho to the periapsis advance of circular orbits. Arguments broadcast."""
    return tables_of(tables).periapsis(r, a=a, chi2=chi2)
