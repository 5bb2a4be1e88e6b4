"""How well a source's parameters can be measured."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kerrnit import _native
from kerrnit._arguments import array, choice, number, refuse
from kerrnit._arrays import Array, Values
from kerrnit._errors import BadInputError
from kerrnit._model import Model, give_warnings
from kerrnit._native import new
from kerrnit.lisa.detector import DETECTOR_NAMES, split_options

_LOGARITHMS = {"ln_m1": "m1", "ln_m2": "m2", "ln_dist": "dist"}


@dataclasses.dataclass(frozen=True, eq=False)
class Fisher:
    """A Fisher matrix, and the errors that it predicts. NumPy takes it as the matrix.

    Attributes:
        parameters: The names of the rows and columns of everything here.
        values: The source's own values of them.
        matrix: The inner products of the waveform's derivatives.
        covariance: Its inverse. Use this one: inverting the matrix loses twice as many digits.
        errors: The standard deviations, with the other parameters free. That of a parameter
            without any effect is infinite.
        root: The upper triangle R, for which the matrix is R^T R.
        axes: R's inverse. Each column is a step that moves the waveform by a norm of 1, and
            `values + axes @ rng.normal(size=len(values))` is a draw from the posterior.
    """

    parameters: tuple[str, ...]
    values: Array
    matrix: Array
    covariance: Array
    errors: Array
    root: Array
    axes: Array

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


def fisher(
    *source: float,
    chi2: float | None = None,
    T: float = 1.0,
    parameters: Sequence[str] | None = None,
    **options: Any,
) -> Fisher:
    """The Fisher matrix of a source in A and E, with the likelihood's noise and window.

    Args:
        *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
        T: The duration of the data, in sidereal years.
        parameters: Those that are free, in any order. The default is m1, m2, a, p0, e0, dist, qS,
            phiS, qK, phiK, Phi_phi0, Phi_r0 and chi2, in the arguments' units. A model without chi2
            leaves that out. "ln_m1", "ln_m2" and "ln_dist" are the logarithms.
        **options: Any of DetectorOptions and ModelOptions.
    """
    detector, rest = split_options(options)
    model = Model(rest, ("T", "parameters", *DETECTOR_NAMES))
    centre = model.source(source, chi2)
    if parameters is None:
        has_chi2 = model._tables._is_invariant and rest.get("method") != "adiabatic"
        parameters = [name for name in _native.names("parameter") if has_chi2 or name != "chi2"]
    if isinstance(parameters, str) or not np.iterable(parameters):
        refuse("parameters", parameters, "is not a list of names")
    names, known = tuple(parameters), [*_native.names("parameter"), *_LOGARITHMS]
    plain = [_LOGARITHMS.get(known[choice("parameter", name, known)], name) for name in names]
    chosen = [known.index(name) for name in plain]
    result, outcome = new("kerrnit_fisher *"), new("kerrnit_source_outcome *")
    asked = number("T", T), len(chosen), chosen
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
    )
