import numpy as np
import pytest

import kerrnit
from tests.programs import DATA, read


@pytest.mark.parametrize("piece", range(2))
def test_the_published_redshifts(piece, outside):
    """The row at exactly the last stable orbit is out of range."""
    rows = read(outside / "reference" / "redshift.csv").rows()
    shares = []
    for row in [row for row in rows if row["p"] > kerrnit.separatrix(row["a"], row["e"])][piece::2]:
        allowed = max(3 * row["error"], 1e-7)
        tolerance = min(allowed / 3 / abs(row["U1"]), 1e-3)
        found = kerrnit.redshift(row["a"], row["p"], row["e"], tolerance=tolerance)
        shares.append(abs(found.U1 - row["U1"]) / allowed)
    print(f"{len(shares)} rows, off by at most {max(shares):.2f} of what is allowed")
    assert max(shares) < 1


def test_against_another_program():
    for row in read(DATA / "selfforce-invariants.csv").rows():
        tolerance = max(3 * row["U1_error"] / abs(row["U1"]), 1e-9)
        found = kerrnit.redshift(row["a"], row["p"], row["e"], tolerance=tolerance)
        print(f"off by {found.U1 - row['U1']:.0e}, with an estimate of {found.error:.0e}")
        assert abs(found.U1 - row["U1"]) < found.error + row["U1_error"]


@pytest.mark.parametrize("seed", range(2))
def test_the_error_estimate_bounds_the_error(seed):
    """Orbits whose periapsis is inside r = 3 are too dear to solve so finely, unless e is small."""
    draw, shares = np.random.default_rng(seed), []
    while len(shares) < 3 * 20:
        a, e = 1 - draw.uniform(0.215, 1.25) ** 3, draw.uniform(0, 0.89) ** 2
        p = kerrnit.separatrix(a, e) * (1 + np.exp(draw.uniform(-5.5, 4)))
        if p / (1 + e) < 3 + 2 * e and e > 0.1:
            continue
        *coarse, exact = (kerrnit.redshift(a, p, e, tolerance=x) for x in (1e-3, 1e-5, 1e-6, 5e-8))
        shares += [(abs(found.U1 - exact.U1) / found.error, (a, p, e)) for found in coarse]
    print("the error is at most {:.2f} of its estimate, at {}".format(*max(shares)))
    assert max(shares)[0] <= 1
