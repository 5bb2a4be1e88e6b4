"""Sources as FastEMRIWaveforms gives them, and how they are modelled, as the library takes both."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from kerrnit import _native
from kerrnit._arguments import number
from kerrnit._errors import BadInputError, WrongTypeError, warn
from kerrnit._native import dtype, new
from kerrnit._run import EquationOptions, RunOptions, checked_options, parameters_of, unknown_option
from kerrnit._sum import SUM_NAMES, Sum, SumOptions
from kerrnit.shortcuts import tables_of
from kerrnit.tables import Tables

ARGUMENTS = (dtype("kerrnit_source").names or ())[:14]


class ModelOptions(EquationOptions, SumOptions, total=False):
    """How a source is modelled. Besides these, it has every keyword of SumOptions.

    Attributes:
        method: "nit", the default, is post-adiabatic, with the mass m1 and the ratio m2 / m1.
            "adiabatic" is FastEMRIWaveforms', with m1 + m2 and the symmetric mass ratio.
        chi2: The secondary's spin along the orbit's angular momentum, from -1 to 1, for the calls
            that give none. The default is 0.
        tables: Tables of the averaged equations in place of the shipped ones, or their path.
        initial: Whether p0 and e0 are "averaged" elements, the default, or "osculating" ones.
    """

    method: Literal["nit", "adiabatic"]
    chi2: float
    tables: Tables | str | Path
    initial: Literal["averaged", "osculating"]


MODEL_NAMES = frozenset(ModelOptions.__annotations__)
_RUN_NAMES = MODEL_NAMES - SUM_NAMES - {"tables"}
_NOT_OF_A_MODEL = {*RunOptions.__annotations__, *ARGUMENTS, "force", "part"} - MODEL_NAMES


def source_arguments(
    given: tuple[Any, ...], keywords: dict[str, Any], only: bool = False
) -> tuple[Any, ...]:
    """The arguments given by position, and then those that it takes out of a call's `keywords`.

    With `only`, the call has no other keywords.
    """
    if not keywords:
        return given
    named = {name: keywords.pop(name) for name in ARGUMENTS if name in keywords}
    if only and keywords:
        raise WrongTypeError(f"{next(iter(keywords))} is not one of a source's arguments")
    if not named:
        return given
    if twice := [name for name in ARGUMENTS[: len(given)] if name in named]:
        raise WrongTypeError(f"{twice[0]} was given both by position and by name")
    if missing := [name for name in ARGUMENTS[len(given) :] if name not in named]:
        raise WrongTypeError(f"the source lacks {', '.join(missing)}")
    return (*given, *named.values())


class Model:
    """A kerrnit_model, and what it points to. It never changes, so threads may share it."""

    __slots__ = ("_run", "_sum", "_tables", "chi2", "options", "parameters")

    def __init__(self, options: Mapping[str, Any], keywords: Collection[str] = ()) -> None:
        """From ModelOptions. `keywords` are the caller's own, to suggest for a misspelt one."""
        given = self.options = {name: one for name, one in options.items() if one is not None}
        if foreign := sorted(_NOT_OF_A_MODEL & given.keys()):
            raise WrongTypeError(
                f"{foreign[0]} is not an option here: the run is an averaged one, which the "
                "source's fourteen arguments start"
            )
        for name in given.keys() - MODEL_NAMES:
            raise unknown_option(name, {*MODEL_NAMES, *keywords} - {name})
        self._run = checked_options({name: given[name] for name in given if name in _RUN_NAMES})
        if self._run.get("method") == "osculating":
            raise BadInputError("method = 'osculating' is only for kerrnit.waveform")
        self.chi2: float = self._run.pop("chi2", 0.0)
        self._tables = tables_of(given.get("tables"))
        self._sum = Sum(given)
        if "tables" in given:
            given["tables"] = self._tables
        if "amplitude_table" in given:
            given["amplitude_table"] = self._sum.table
        self.parameters = _native.defaults("model")
        self.parameters.inspiral = parameters_of(self._tables, self._run)[0]
        self.parameters.waveform = self._sum.parameters[0]

    def replace(self, options: Mapping[str, Any], keywords: Collection[str] = ()) -> "Model":
        """The same but for these options, where None restores a default."""
        return Model(self.options | dict(options), keywords) if options else self

    def source(self, arguments: Sequence[Any], chi2: Any = None) -> Any:
        """The kerrnit_source of fourteen arguments. A fifteenth is chi2."""
        if len(arguments) == len(ARGUMENTS) + 1:
            if chi2 is not None:
                raise WrongTypeError("chi2 was given both by name and as a fifteenth argument")
            *arguments, chi2 = arguments
        if len(arguments) != len(ARGUMENTS):
            raise WrongTypeError(
                f"a source is the 14 arguments {', '.join(ARGUMENTS)}, and perhaps chi2, "
                f"but {len(arguments)} were given"
            )
        spin = self.chi2 if chi2 is None else number("chi2", chi2)
        return new("kerrnit_source *", [*map(number, ARGUMENTS, arguments), spin])

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.options,)


def samples_in(T: float, dt: float) -> int:
    """How many there are in T years, if they are dt seconds apart."""
    samples = new("size_t *")
    _native.source_samples(T, dt, samples)
    return int(samples[0])


def give_warnings(outcome: Any) -> None:
    """Those of a kerrnit_source_outcome."""
    for line in outcome.warnings[0 : outcome.warning_count]:
        warn(_native.text(line))
