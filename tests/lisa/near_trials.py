"""Seeded references and calls near them, with the true changes of lnL from whole time series."""

from typing import NamedTuple

import numpy as np

import kerrnit
from kerrnit import lisa
from tests.lisa import population, reference
from tests.lisa.reference import NAMES

# What each kind of reference changes in a source.
KINDS = {
    "generic": lambda one: {},
    "circular": lambda one: {"e0": 0},
    "along the spin": lambda one: {"qK": one["qS"], "phiK": one["phiS"]},
    "edge on": lambda one: {"qK": abs(one["qS"] - np.pi / 2), "phiK": _across(one)},
    "circular, against the spin": lambda one: {
        "e0": 0,
        "qK": np.pi - one["qS"],
        "phiK": (one["phiS"] + np.pi) % (2 * np.pi),
    },
    "fastest spins": lambda one: {"a": 0.99, "chi2": 1},
    "most eccentric": lambda one: {"e0": 0.79, "chi2": -1},
    "no spin, at the pole": lambda one: {"a": 0, "qS": 0},
}


def _across(one):
    return one["phiS"] if one["qS"] > np.pi / 2 else (one["phiS"] + np.pi) % (2 * np.pi)


def polarisation(one):
    """The angle psi of a prograde source, with FastEMRIWaveforms' choice along the spin."""
    apart, qS, qK = one["phiS"] - one["phiK"], one["qS"], one["qK"]
    north = np.cos(qS) * np.sin(qK) * np.cos(apart) - np.cos(qK) * np.sin(qS)
    east = np.sin(qK) * np.sin(apart)
    return np.arctan2(north, east) if abs(east) > 1e-10 else np.pi / 2


def allowance(distance):
    return 0.04 + 0.01 * distance


class Call(NamedTuple):
    is_draw: bool  # from the posterior
    is_near: bool
    bound: float
    error: float = 0.0  # of the change from the reference, if it is near
    distance: float = np.nan


class Trial:
    """Data that hold a source, and a likelihood near that source or one close to it."""

    def __init__(self, case, kind, snr, is_noisy, random):
        old = dict(zip(NAMES, case.source, strict=True))
        one = old | KINDS[kind](old)
        old_edge, edge = (kerrnit.separatrix(at["a"], at["e0"], at["x0"]) for at in (old, one))
        one["p0"] *= edge / old_edge
        case = case._replace(dt=case.dt * min(edge / old_edge, 1) * (0.5 if one["e0"] > 0.7 else 1))
        self.case, self.kind, self.snr, self.random = case, kind, snr, random
        self.source = np.array(reference.at_snr(snr, tuple(one.values()), case.T))
        self.turn = {"along the spin": -1, "circular, against the spin": 1}.get(kind, 0) * one["x0"]
        self.tdi = lisa.TDI(case.T, case.dt, accuracy="tight")
        self.signal = self.tdi(*self.source)
        self.quiet = lisa.Likelihood(self.signal, case.dt, outside="-inf", accuracy="loose")
        self.reach = 1.0
        self.fisher = lisa.fisher(*self.source, T=case.T, accuracy="loose")
        data = (
            self.tdi(*self.inside(self.source + self.draw()))
            if random.uniform() < 0.3
            else self.signal
        )
        data = data + is_noisy * self.tdi.noise(int(random.integers(1 << 30)))
        self.likelihood = lisa.Likelihood(data, case.dt, outside="-inf")
        self.at_reference = self.likelihood(*self.source)
        self.near = self.likelihood.near(*self.source)
        self.residual = self.whitened(data - self.signal)

    def step(self):
        """Along the Fisher matrix's axes, and back from the model's edges."""
        moved = self.source.copy()
        places = [NAMES.index(name) for name in self.fisher.parameters]
        moved[places] += self.fisher.axes @ self.random.normal(size=len(places))
        return moved - self.source

    def inside(self, source):
        one = dict(zip(NAMES, source, strict=True))
        one |= {name: np.arccos(np.cos(one[name])) for name in ("qS", "qK")}
        one |= {name: one[name] % (2 * np.pi) for name in ("phiS", "phiK")}
        one["chi2"] = np.arcsin(np.sin(one["chi2"] * np.pi / 2)) * 2 / np.pi
        if self.turn:
            one["Phi_phi0"] = np.mod(
                one["Phi_phi0"] + self.turn * (polarisation(one) - np.pi / 2), 2 * np.pi
            )
        return np.array(
            [*(one | {"e0": abs(one["e0"]), "a": 0.99 - abs(0.99 - one["a"])}).values()]
        )

    def draw(self):
        """A step, shortened where a curved posterior ends sooner than the Fisher matrix says."""
        step, lowest = self.reach * self.step(), self.quiet.d_d / 2 - 20
        while self.reach > 1e-6 and not self.quiet(*self.inside(self.source + step)) > lowest:
            step, self.reach = step / 2, self.reach / 2
        self.reach = min(1.5 * self.reach, 1)
        return step

    def stray(self, step):
        """Elsewhere on a draw's line, or with one more parameter moved."""
        if self.random.uniform() < 0.4:
            return self.inside(self.source + self.random.uniform(-3, 3) * step)
        name = self.random.choice([*self.fisher.parameters, "e0", "qK", "qK"])
        place, moved = NAMES.index(name), self.source + self.random.integers(2) * step
        size = 8 / np.sqrt(self.quiet.d_d) * self.random.normal()
        alone = 4 / np.sqrt(np.diag(self.fisher)[self.fisher.parameters.index(name)] + 1e-99)
        is_angle = name in ("qS", "phiS", "qK", "phiK", "Phi_r0")
        moved[place] += (
            size if is_angle else np.clip(alone, 0, 0.5 * moved[place] + 0.1) * self.random.normal()
        )
        return self.inside(moved)

    def whitened(self, channels):
        """Far under a light source's frequencies, the filter magnifies its waveform's rounding to
        1e-4 of the SNR. The signal has nothing there, so those bins are left out."""
        bins = reference.whitened(channels, self.case.dt).reshape(2, -1)
        m1, p0, e0 = self.source[[0, 3, 4]]
        f_phi = kerrnit.time_in_m("1s", m1) * ((1 - e0**2) / p0) ** 1.5 / (2 * np.pi)
        return bins[:, int(f_phi / 30 * 2 * self.case.dt * bins.shape[1]) :]

    def call(self, source, is_draw=False):
        found = self.near.evaluate(*source)
        if not found.is_near:
            return Call(is_draw, False, found.near_error)
        change = self.whitened(self.tdi(*source) - self.signal)
        error = found.log_likelihood - self.at_reference
        error -= reference.log_likelihood(self.residual, change)
        return Call(is_draw, True, found.near_error, error, np.linalg.norm(change))

    def calls(self, count):
        """One in five is a draw."""
        for number in range(count):
            if number % 5 == 0:
                step = self.draw()
                yield self.call(self.inside(self.source + step), True)
            else:
                yield self.call(self.stray(step))


def trials(seed, count, most_samples):
    """Of each kind in turn, with SNRs from 10 to 1,500, and noise in two out of three."""
    for number, case in enumerate(population.population(seed, count, most_samples=most_samples)):
        random = np.random.default_rng([seed, number])
        kind, snr = list(KINDS)[number % len(KINDS)], 10 * 150 ** random.uniform()
        yield Trial(case, kind, snr, number % 3 > 0, random)
