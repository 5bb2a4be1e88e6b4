"""Injects a source into LISA's noise, and samples its masses, orbit and both spins with emcee."""

import emcee
import numpy as np

from kerrnit import lisa

T, DT = 0.08, 10.0  # a month, at whose end it plunges
source = {"m1": 1e6, "m2": 300, "a": 0.9, "p0": 8.9, "e0": 0.3, "x0": 1, "dist": 1}
source |= {"qS": 0.8, "phiS": 2.1, "qK": 0.6, "phiK": 0.4}
source |= {"Phi_phi0": 0.3, "Phi_theta0": 0, "Phi_r0": 1.1, "chi2": 0.2}
free = ["m1", "m2", "a", "p0", "e0", "Phi_phi0", "Phi_r0", "chi2"]

tdi = lisa.TDI(T, DT)
data = tdi(*source.values()) + tdi.noise(seed=1)
likelihood = lisa.Likelihood(data, DT, outside="-inf").near(*source.values())
fisher = lisa.fisher(*source.values(), T=T, parameters=free)


# The parameters are correlated to many digits. Along the Fisher matrix's axes, they are not.
def log_posterior(x):
    values = fisher.values + fisher.axes @ x
    return likelihood(*(source | dict(zip(free, values, strict=True))).values())


walkers = np.random.default_rng(1).normal(size=(20, len(free)))
sampler = emcee.EnsembleSampler(*walkers.shape, log_posterior, moves=emcee.moves.DEMove())
sampler.random_state = np.random.RandomState(1).get_state()
sampler.run_mcmc(walkers, 300)  # a real run needs ten times as many steps
samples = fisher.values + sampler.get_chain(discard=60, flat=True) @ fisher.axes.T

print("name injected mean error fisher")
for row in zip(free, fisher.values, samples.mean(0), samples.std(0), fisher.errors, strict=True):
    print("{} {:.9g} {:.9g} {:.3g} {:.3g}".format(*row))
