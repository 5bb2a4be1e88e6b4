"""A user's changes to the mean fluxes, as the library takes them."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numpy as np

from kerrnit._arguments import array, number, refuse

FluxFunction = Callable[[float, float, float], tuple[float, float]]

# A run warns of the orbits that it meets, so calls from its extra_flux need not.
within_run = ContextVar("within_run", default=False)


class ExtraFlux:
    """What callbacks.c calls."""

    def __init__(self, function: FluxFunction) -> None:
        if not callable(function):
            refuse("extra_flux", function, "is not a function f(a, p, e) that gives (Edot, Ldot)")
        self.function = function

    def __call__(self, a: float, p: float, e: float) -> tuple[float, float]:
        before = within_run.set(True)
        try:
            given: Any = self.function(a, p, e)
        finally:
            within_run.reset(before)
        if not np.iterable(given) or len(given := tuple(given)) != 2:
            refuse("the result of extra_flux", given, "is not (Edot, Ldot)")
        return number("Edot", given[0]), number("Ldot", given[1])


def flux_factor(value: Any) -> tuple[float, float]:
    pair = array("flux_factor", value.split(",") if isinstance(value, str) else value)
    if pair.shape != (2,):
        refuse("flux_factor", value, "is not two numbers, (A, N)")
    return float(pair[0]), float(pair[1])
