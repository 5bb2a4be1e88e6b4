"""Seeded sources over all that LISA can hear, and their inner products by whole time series."""

from typing import NamedTuple

import numpy as np

import kerrnit
from tests.lisa import reference
from tests.lisa.reference import whitened, years

LEAST_ORBITS = 30


class Case(NamedTuple):
    source: tuple
    T: float
    dt: float  # fine enough for all of its voices, or for the whole band

    @property
    def samples(self):
        return self.T / years(1) * 86400 / self.dt


def _draw(random, longest_days):
    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high)))

    m1, days = spread(1e4, 3e7), spread(1, longest_days)
    life = days * random.choice([random.uniform(0.5, 1), 1, spread(1, 10)])
    qS, qK = np.arccos(random.uniform(-1, 1, 2))
    phiS, phiK, Phi_phi0, Phi_r0 = random.uniform(0, 2 * np.pi, 4)
    source = reference.plunging(
        life,
        **{"m1": m1, "m2": m1 * spread(1e-6, 3e-4), "a": random.uniform(0, 0.98)},
        **{"e0": random.uniform(0, 0.7), "x0": random.choice([1, 1, -1])},
        **{"qS": qS, "phiS": phiS, "qK": qK, "phiK": phiK},
        **{"Phi_phi0": Phi_phi0, "Phi_r0": Phi_r0},
    )
    m1, m2, a, p0, e0, x0 = source[:6]
    t_end = kerrnit.time_in_m(f"{days}d", m1)
    run = kerrnit.inspiral(a=a * x0, p0=p0, e0=e0, mass_ratio=m2 / m1, t_end=t_end)
    if abs(run.Phi_phi[-1] - run.Phi_phi[0]) < 2 * np.pi * LEAST_ORBITS:
        return None
    periapsis = (run.p / (1 + run.e)).min()
    fastest = np.sqrt(1 + e0) / periapsis**1.5 * kerrnit.time_in_m("1s", m1) / (2 * np.pi)
    return Case(source, years(days), float(np.clip(0.5 / (14 * fastest), 0.5, 20)))


def population(seed, count, longest_days=4 * 365.25, most_samples=np.inf):
    """m1 is from 1e4 to 3e7, and the data last from a day on. A third of the sources plunge in
    them, a third at their end, and a third later. Each is heard for at least 30 orbits."""
    random, cases = np.random.default_rng(seed), []
    while len(cases) < count:
        try:
            case = _draw(random, longest_days)
            if case and case.samples <= most_samples:
                cases.append(case)
        except kerrnit.BadInputError:  # no orbit of the model has that life
            continue
    return cases


def signal(case, source=None):
    """The whitened signal of a case, or of another source in its data."""
    tdi = kerrnit.lisa.TDI(case.T, case.dt, accuracy="tight")
    return whitened(tdi(*(case.source if source is None else source)), case.dt)
