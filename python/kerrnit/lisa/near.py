"""The likelihood, made quick near a reference."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from kerrnit import _native
from kerrnit._model import Model, give_warnings, source_arguments
from kerrnit._native import new

if TYPE_CHECKING:
    from kerrnit.lisa.likelihood import Evaluation, Likelihood


class NearLikelihood:
    """What `Likelihood.near` gives. It pickles, and threads may share it.

    It bounds its own error for each source, and falls back on the whole likelihood if the bound is
    too large. So it may be called anywhere.

    Attributes:
        likelihood: The Likelihood that it came from.
        reference: The fourteen arguments of the reference, and its chi2.
    """

    def __init__(self, likelihood: Likelihood, model: Model, reference: tuple[float, ...]) -> None:
        self.likelihood, self._model, self.reference = likelihood, model, reference
        whole, outcome = likelihood._handle, new("kerrnit_source_outcome *")
        given = whole, model.source(reference), model.parameters
        self._handle = _native.opened(
            "near", _native.near_open, *given, after=[outcome], needs=whole
        )
        give_warnings(outcome)

    def __call__(self, *source: float, chi2: float | None = None, **named: float) -> float:
        """<d|h> - <h|h> / 2 for one source, as the Likelihood gives it.

        Args:
            *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
            **named: Those of them that are given by name.
        """
        return self.evaluate(*source, chi2=chi2, **named).log_likelihood

    def evaluate(self, *source: float, chi2: float | None = None, **named: float) -> Evaluation:
        """The same as a call, with whether the source was near enough for the quick way.

        Args:
            *source: FastEMRIWaveforms' fourteen arguments, from m1 to Phi_r0, and perhaps chi2.
            **named: Those of them that are given by name.
        """
        given = self._model.source(source_arguments(source, named, only=True), chi2)
        return self.likelihood._evaluate(_native.near_evaluate, self._handle, given)

    def __reduce__(self) -> tuple[Any, ...]:
        return NearLikelihood, (self.likelihood, self._model, self.reference)
