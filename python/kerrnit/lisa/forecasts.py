"""How well a source's parameters can be measured."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import array, choice, number, refuse, years
from kerrnit._arrays import Array, Values
from kerrnit._errors import BadInputError
from kerrnit._model import Model, give_warnings, source_arguments
from kerrnit._native import new
from kerrnit.lisa.detector import DETECTOR_NAMES, split_options

_LOGARITHMS = {"ln_m1": "m1", "ln_m2": "m2", "ln_dist": "dist"}


@dataclasses.dataclass(frozen=True, eq=False)
class Fisher:
    """A Fisher matrix, and the errors that it predicts. NumPy takes it as the matrix.

    Attributes:
        parameters: The names of the rows and columns of everything here.
        values: The source's own values of them.
        matrix: The inner products of the waveform's derivatives, without the priors.
        covariance: The inverse of the matrix with 1 / priors^2 added to its diagonal. Use this one:
            inverting the matrix loses twice as many digits.
        errors: The standard deviations, with the other parameters free. One is infinite if neither
            the data nor a prior bounds it, to the accuracy of the derivatives.
        root: The upper triangle R, for which the matrix is R^T R.
        axes: Each column is an independent step of one standard deviation, so
            `values + axes @ rng.normal(size=len(values))` is a draw from the posterior.
        priors: The standard deviation of each prior, or infinity.
    """

    parameters: tuple[str, ...]
    values: Array
    matrix: Array
    covariance: Array
    errors: Array
    root: Array
    axes: Array
    priors: Values = np.inf

    def distance(self, step: ArrayLike) -> Values:
        """The norm of the waveform's change, to first order.

        Args:
            step: The change in each parameter, along the last axis.
        """
        steps = array("step", step)
        if steps.shape[-1:] != self.values.shape:
            raise BadInputError(
                f"step has the shape {steps.shape}: need {len(self.values)} columns"
            )
        return np.linalg.norm(steps @ self.root.T, axis=-1)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.matrix, dtype)

    def __repr__(self) -> str:
        rows = zip(self.parameters, self.values, self.errors, strict=True)
        return "\n".join(
            f"{name:>8} = {value:<12.9g} +- {error:.3g}" for name, value, error in rows
        )


def _priors(given: Mapping[str, float | None], plain: list[str], centre: Any) -> list[float]:
    """The standard deviations of the free parameters, in the arguments' units."""
    if not isinstance(given, Mapping):
        refuse("priors", given, "is not a dict of names and standard deviations")
    known, widths = [*_native.names("parameter"), *_LOGARITHMS], {}
    for name, width in given.items():
        own = _LOGARITHMS.get(known[choice("prior", name, known)], name)
        if own in widths:
            raise BadInputError(f"priors has both {own} and its logarithm")
        if own not in plain and width is not None:
            raise BadInputError(f"priors has {name}, which is not among the free parameters")
        unit = 1 if own == name else getattr(centre, own)
        widths[own] = np.inf if width is None else unit * number(f"the prior of {name}", width)
    return [widths.get(name, _native.parameter_prior(known.index(name))) for name in plain]


def fisher(
    *source: float,
    chi2: float | None = None,
    T: float = 1.0,
    parameters: Sequence[str] | None = None,
    priors: Mapping[str, float | None] | None = None,
    **options: Any,
) -> Fisher:
    """The Fisher matrix of a source in A and E, with the likelihood's noise and window.

    Args:
        *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
        T: The duration of the data, in sidereal years.
        parameters: Those that are free, in any order. The default is m1, m2, a, p0, e0, dist, qS,
            phiS, qK, phiK, Phi_phi0, Phi_r0 and chi2, in the arguments' units. A model without chi2
            leaves that out. "ln_m1", "ln_m2" and "ln_dist" are the logarithms.
        priors: The standard deviations of Gaussian priors, by name. None removes one. By default
            the spins, e0, the angles and the phases have that of a uniform draw from their range.
        **options: Any of DetectorOptions and ModelOptions.
    """
    arguments = source_arguments(source, options)
    detector, rest = split_options(options)
    model = Model(rest, ("T", "parameters", "priors", *DETECTOR_NAMES))
    centre = model.source(arguments, chi2)
    if parameters is None:
        has_chi2 = model._tables._is_invariant and rest.get("method") != "adiabatic"
        parameters = [name for name in _native.names("parameter") if has_chi2 or name != "chi2"]
    if isinstance(parameters, str) or not np.iterable(parameters):
        refuse("parameters", parameters, "is not a list of names")
    names, known = tuple(parameters), [*_native.names("parameter"), *_LOGARITHMS]
    plain = [_LOGARITHMS.get(known[choice("parameter", name, known)], name) for name in names]
    chosen = [known.index(name) for name in plain]
    result, outcome = new("kerrnit_fisher *"), new("kerrnit_source_outcome *")
    asked = (
        years("T", T),
        len(chosen),
        chosen,
        _priors({} if priors is None else priors, plain, centre),
    )
    _native.lisa_fisher(detector._handle, centre, model.parameters, *asked, result, outcome)
    give_warnings(outcome)
    found = _native.records(result)[0]
    values = np.array([getattr(centre, name) for name in plain])
    logarithms = np.isin(names, list(_LOGARITHMS))
    units, square = np.where(logarithms, values, 1), np.s_[: len(names), : len(names)]
    return Fisher(
        parameters=names,
        values=np.where(logarithms, np.log(units), values),
        matrix=found["matrix"][square] * np.outer(units, units),
        covariance=found["covariance"][square] / np.outer(units, units),
        errors=found["errors"][: len(names)] / units,
        root=found["root"][square] * units,
        axes=found["axes"][square] / units[:, None],
        priors=found["priors"][: len(names)] / units,
    )
