"""The shipped invariant tables against those that their config makes today."""

import numpy as np
import pytest

from tests.programs import kerrnit

# a, p0, e0, and the bar in radians. The first seven plunge with e <= 0.3.
INSPIRALS = [
    *[
        (*start, 0.03)
        for start in [(0.9, 7.1, 0.48), (0, 11, 0.18), (0, 11, 0.45), (-0.9, 12.5, 0.35)]
    ],
    *[(*start, 0.03) for start in [(0.5, 9, 0.5), (0.7, 8, 0.6), (0.98, 6, 0.5)]],
    *[(*start, 1) for start in [(0, 10, 0.7), (0.9, 5, 0.75), (0.98, 3.5, 0.7), (-0.9, 12, 0.75)]],
]


def largest_change(tables, a, p0, e0):
    """At equal starting frequencies, at the end."""
    shipped = kerrnit("inspiral", a=a, p0=p0, e0=e0, mass_ratio=1e-5, tolerance=1e-12)
    run = {"a": a, "mass_ratio": 1e-5, "t_end": shipped.t[-1] - 500, "tolerance": 1e-12}
    run |= {"omega_r0": shipped.omega_r[0], "omega_phi0": shipped.omega_phi[0]}
    ends = [kerrnit("inspiral", **run, **source) for source in ({}, {"tables": tables})]
    assert all(end.keys["stop"] == "t_end" for end in ends)
    change = max(abs(np.diff([end.last[name] for end in ends])[0]) for name in ("Phi_r", "Phi_phi"))
    print(f"({a}, {p0}, {e0}) plunges with e = {shipped.e[-1]:.2f}, and moves by {change:.4f} rad")
    return change


@pytest.mark.parametrize("inspiral", INSPIRALS, ids=str)
def test_the_config_remakes_the_shipped_tables(inspiral, table):
    assert largest_change(table("invariant"), *inspiral[:3]) < 1e-3


@pytest.mark.parametrize("inspiral", INSPIRALS, ids=str)
def test_fewer_terms_hardly_move_the_phases(inspiral, table):
    fewer = table("invariant", survey_a_terms=15, survey_u_terms=18, survey_e_terms=10)
    assert 0 < largest_change(fewer, *inspiral[:3]) < inspiral[3]
