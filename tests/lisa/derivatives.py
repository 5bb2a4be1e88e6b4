"""A source's Fisher errors, from differences of whole time series."""

import numpy as np

from kerrnit import lisa
from tests.lisa.reference import NAMES, whitened

# The standard deviations of uniform draws from the parameters' ranges.
RANGES = {"a": 2, "chi2": 2, "e0": 1, "qS": np.pi, "qK": np.pi}
RANGES |= dict.fromkeys(["phiS", "phiK", "Phi_phi0", "Phi_r0"], 2 * np.pi)
PRIORS = {name: size / np.sqrt(12) for name, size in RANGES.items()}

# No first step changes a parameter by more than this, or this part of itself.
LONGEST = {"a": 2e-3, "e0": 2e-3, "chi2": 0.1} | dict.fromkeys(["m1", "p0", "m2", "dist"], 1e-2)


def _derivative(signal, source, axis):
    """Shortens the step until two differences agree or rounding grows. Also gives their gap."""
    sizes = [1 if name in RANGES else value or 1 for name, value in zip(NAMES, source, strict=True)]
    longest = np.multiply(sizes, [LONGEST.get(name, 0.02) for name in NAMES])
    step, found, best = 1 / max(2, *np.abs(axis / longest)), None, (np.inf, None)
    for _ in range(7):
        finer = signal(source + step * axis, source - step * axis) / (2 * step)
        if found is not None:
            apart = np.linalg.norm(finer - found)
            if apart > best[0] and best[0] < 0.2:
                break
            best = min(best, (apart, finer), key=lambda one: one[0])
            if apart < 0.02:
                break
        step, found = step / 3, finer
    return best[::-1]


def errors_of(case, fisher, priors=PRIORS, **options):
    """Also gives the largest error of a derivative, in standard deviations. The Fisher matrix only
    lends its axes, as directions in which the differences lose no digits."""
    tdi = lisa.TDI(case.T, case.dt, accuracy="tight", tolerance=1e-13, **options)
    axes = np.zeros((len(fisher.parameters), len(NAMES)))
    axes[:, [NAMES.index(name) for name in fisher.parameters]] = fisher.axes.T

    def signal(one, other):
        return whitened(tdi(*one) - tdi(*other), case.dt).astype(np.complex64)

    found, doubts = zip(*(_derivative(signal, case.source, axis) for axis in axes), strict=True)
    data = np.array(
        [[np.vdot(one.astype(complex), other).real for other in found] for one in found]
    )
    prior = fisher.axes / np.array([[priors.get(name, np.inf)] for name in fisher.parameters])
    covariance = fisher.axes @ np.linalg.inv(data + prior.T @ prior) @ fisher.axes.T
    return np.sqrt(np.diag(covariance)), max(doubts)
