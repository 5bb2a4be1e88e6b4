"""One cheap orbit. tests/validation has the rest."""

import numpy as np
import pytest

import kerrnit
from tests.gravity import components, difference, mino_rates, periapsis_correction, reference_force
from tests.programs import OFFLINE, offline, refusal

ORBIT = {"a": 0, "p": 10, "e": 0.3}


@pytest.fixture(scope="module")
def force():
    return offline("selfforce", **ORBIT, tolerance=1e-7)


def test_against_another_program(force):
    assert difference(components(force), reference_force(**ORBIT)[0]) < force.error[0] <= 1e-7
    spinning = offline("selfforce", a=0.9, p=60, e=0.3, tolerance=1e-5)
    assert difference(components(spinning), reference_force(0.9, 60, 0.3)[0]) < spinning.error[0]


def test_the_force_is_orthogonal_to_the_velocity(force):
    orbit, r = kerrnit.geodesic(**ORBIT), kerrnit.geodesic_points(**ORBIT, q_r=force.q_r).r
    potential = (orbit.E * r * r) ** 2 - (r * r - 2 * r) * (r * r + orbit.L**2)
    r_rate = np.sign(np.sin(force.q_r).round(9)) * np.sqrt(abs(potential))
    t_rate, phi_rate = mino_rates(0, r, orbit.E, orbit.L)
    work = force.a_t * t_rate + force.a_r * r_rate + force.a_phi * phi_rate
    np.testing.assert_allclose(work, 0, atol=1e-12)


def test_balance_and_redshift():
    found = offline("selfforce", **ORBIT, tolerance=1e-6, invariants=True).last
    assert found["Edot_local"] == pytest.approx(found["Edot_flux"], rel=1e-6)
    assert found["Ldot_local"] == pytest.approx(found["Ldot_flux"], rel=1e-6)
    assert abs(found["U1"] + 0.11680198043) < found["U1_error"] < 1e-7


def test_a_published_redshift():
    """Nasipak, arXiv:2507.07746."""
    found = offline(
        "selfforce", a=-0.9, p=10.553556600050072, e=0.3, tolerance=1e-4, invariants=True
    )
    assert found.U1[0] == pytest.approx(-0.13127923, abs=3 * 7.7e-7)


def test_the_periapsis_advance():
    """Barack, Damour and Sago, arXiv:1008.0935."""
    assert periapsis_correction(0, 10, 1e-6)[0] == pytest.approx(0.2376, rel=1e-3)


def test_the_circular_limit_is_smooth():
    circular, small, larger = (
        components(offline("selfforce", **ORBIT | {"e": e}, tolerance=1e-7))
        for e in (0, 1e-6, 1e-4)
    )
    assert difference(circular + (larger - circular) / 100, small) < 1e-7


def test_more_modes_or_digits_move_it_by_less_than_its_error():
    rough = offline("selfforce", **ORBIT)
    for better in ({"l_max": int(rough.keys["l_max"]) + 4}, {"precision": "double-double"}):
        finer = offline("selfforce", **ORBIT, **better)
        assert difference(components(rough), components(finer)) < rough.error[0]


def test_samples_and_ranks_change_nothing():
    alone = components(offline("selfforce", **ORBIT, tolerance=1e-4))
    for ranks in (2, 7):
        shared = components(offline("selfforce", **ORBIT, tolerance=1e-4, ranks=ranks))
        np.testing.assert_array_equal(shared, alone)
    dense = components(offline("selfforce", **ORBIT, tolerance=1e-4, samples=400))
    assert difference(dense[:, ::25], alone) < 1e-4


def test_refusals():
    assert "separatrix" in refusal(OFFLINE, "selfforce", **ORBIT | {"p": 6})
    unreachable = ORBIT | {"tolerance": 1e-9, "l_max": 12}
    assert "reached an error of" in refusal(OFFLINE, "selfforce", **unreachable, status=1)


def test_samples_are_refused_where_they_would_be_ignored():
    assert "--samples" in refusal(OFFLINE, "selfforce", a=0, p=10, e=0, invariants=True, samples=8)
