"""The phase that the conservative self-force adds in a year, over a grid of starts."""

import numpy as np

import kerrnit

tables = kerrnit.Tables.build(force="gsf", a=0.9)
p0, e0 = np.meshgrid(np.linspace(8, 12, 5), np.linspace(0.1, 0.4, 4))
year = kerrnit.time_in_m("1yr", mass=1e6)
nit = tables.batch(p0, e0, 1e-5, t_end=year, threads=0)
adiabatic = tables.batch(p0, e0, 1e-5, t_end=year, threads=0, method="adiabatic")

print("p0,e0,added_phase")
for row in zip(p0.flat, e0.flat, (nit.Phi_phi - adiabatic.Phi_phi).flat, strict=True):
    print(*(f"{value:.4g}" for value in row), sep=",")
