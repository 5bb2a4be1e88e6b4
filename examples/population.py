"""Where sources of any spin were two years before their plunge, on the invariant model."""

import numpy as np

import kerrnit

uniform, count = np.random.default_rng(1).uniform, 10
a, mass = uniform(0.5, 0.98, count), 10 ** uniform(6, 6.5, count)
sources = {"a": a, "mass": mass, "mass_ratio": 10 / mass, "e_final": uniform(0, 0.1, count)}
ends = kerrnit.batch(**sources, duration="2yr", threads=0)

print("a,mass,p0,e0,orbits")
for row in zip(a, mass, ends.p0, ends.e0, ends.Phi_phi / (2 * np.pi), strict=True):
    print(*(f"{value:.9g}" for value in row), sep=",")
