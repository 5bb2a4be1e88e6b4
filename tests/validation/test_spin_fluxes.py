import numpy as np

import kerrnit
from tests.gravity import FLUXES


def test_the_error_estimate_bounds_the_error():
    draw, shares = np.random.default_rng(0), []
    for _ in range(40):
        a = draw.choice([0.99, -0.99, *(1 - draw.uniform(0.215, 1.25, 4) ** 3)])
        e = draw.choice([0, 0.8, *draw.uniform(0, 0.8, 4)])
        p = kerrnit.separatrix(a, e) * (1 + np.exp(draw.uniform(-5.5, 4.5)))
        plain = kerrnit.fluxes(a, p, e, tolerance=1e-3)
        totals = np.repeat([plain.Edot_inf + plain.Edot_H, plain.Ldot_inf + plain.Ldot_H], 2)
        *coarse, exact = (kerrnit.spin_fluxes(a, p, e, tolerance=x) for x in (1e-2, 3e-4, 1e-5))
        for found in coarse:
            misses = [getattr(found, name) - getattr(exact, name) for name in FLUXES]
            shares.append((abs(misses / totals).max() * p**1.5 / found.error, (a, p, e)))
    print("the error is at most {:.2f} of its estimate, at {}".format(*max(shares)))
    assert max(shares)[0] <= 1
