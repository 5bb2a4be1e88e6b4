"""A user's function as a force."""

import numpy as np
import pytest

import kerrnit

RUN = {"p0": 7.1, "e0": 0.3, "t_end": 500}
SMALL = {"n_y": 32, "n_e": 8, "y_min": 0.6, "y_max": 0.7, "e_max": 0.31}
ANALYTIC = kerrnit.Force("analytic", 0.9)

pytestmark = pytest.mark.filterwarnings("error", "ignore:the tables are coarse")


def doubled(a, p, e, q_r):
    return [2 * component for component in ANALYTIC.sample(p, e, q_r)[1:]]


def test_it_gives_runs_and_tables():
    found = kerrnit.Force(doubled, 0.9).inspiral(**RUN, mass_ratio=1e-3).Phi_phi[-1]
    assert found == pytest.approx(ANALYTIC.inspiral(**RUN, mass_ratio=2e-3).Phi_phi[-1], abs=1e-7)
    terms = kerrnit.Tables.build(doubled, 0.9, **SMALL, threads=2).coefficients(7.1, 0.3)
    assert terms.F2_p == pytest.approx(4 * ANALYTIC.coefficients(7.1, 0.3).F2_p, rel=1e-5)


def test_it_is_called_only_inside_its_domain():
    def guarded(a, p, e, q_r):
        y = np.sqrt(kerrnit.separatrix(a, e) / p)
        assert 0.6 - 1e-14 <= y <= 0.7 + 1e-14 and 0 <= e <= 0.31
        return doubled(a, p, e, q_r)

    force = kerrnit.Force(guarded, 0.9, y_min=0.6, y_max=0.7, e_max=0.31)
    corner = kerrnit.separatrix(0.9, 0.31) / 0.7**2, 0.31
    found = kerrnit.Tables.build(force, **SMALL).coefficients(*corner).F2_p
    assert found == pytest.approx(4 * ANALYTIC.coefficients(*corner).F2_p, rel=1e-5)


def test_a_t_is_solved_for_and_a_projection_warns():
    without = kerrnit.Force(lambda *orbit: (None, *ANALYTIC.sample(*orbit[1:])[2:]), 0.9)
    np.testing.assert_allclose(without.sample(8, 0.3), ANALYTIC.sample(8, 0.3), rtol=1e-12)
    for use in [
        lambda force: force.sample(8, 0.3),
        lambda force: force.coefficients(8, 0.3),
        lambda force: force.inspiral(**RUN | {"t_end": 1}, mass_ratio=1e-5),
        lambda force: force.batch(**RUN | {"t_end": 1}, mass_ratio=1e-5),
    ]:
        with pytest.warns(kerrnit.KerrnitWarning, match="projecting"):
            use(kerrnit.Force(lambda *_: (0, 0, -1e-2), 0.9))


def test_its_exception_comes_through_once():
    divisors = [0]
    force = kerrnit.Force(lambda *_: (None, 0, -1 / divisors[0]), 0.9)
    for use in [
        lambda: force.inspiral(**RUN, mass_ratio=1e-3),
        lambda: force.waveform(**RUN, mass_ratio=1e-3),
        lambda: force.batch([7, 8, 9], 0.3, 1e-3, t_end=5, threads=2),
        lambda: kerrnit.Tables.build(force, **SMALL, threads=2),
    ]:
        with pytest.raises(ZeroDivisionError):
            use()
    divisors[0] = 4
    assert force.sample(8, 0.3, 1.0).a_phi == -0.25


@pytest.mark.parametrize(
    ("result", "words"),
    [
        (None, r"is not \(a_t, a_r, a_phi\)"),
        ((0, 0), r"is not \(a_t, a_r, a_phi\)"),
        ((0, [1, 2, 3], 0), "one for each"),
        ((0, 0, 1j), "a_phi = 1j is not a real number"),
    ],
)
def test_a_wrong_result(result, words):
    with pytest.raises(kerrnit.BadInputError, match=words):
        kerrnit.Force(lambda *_: result, 0.9).sample(8, 0.3)


def test_a_run_never_answers_for_a_changed_function():
    strength = [1e-2]
    force = kerrnit.Force(lambda *_: (None, 0, -strength[0]), 0.9)
    asked, unasked = (force.inspiral(**RUN, mass_ratio=1e-3, dt=100) for _ in range(2))
    asked.at(1)
    r = force.inspiral(**RUN, mass_ratio=1e-3).worldline(asked.t).r
    strength[0] *= 1.0001
    np.testing.assert_allclose(asked.at(asked.t).Phi_phi, asked.Phi_phi, rtol=1e-13)
    np.testing.assert_array_equal(asked.worldline().r, r)
    with pytest.raises(kerrnit.KerrnitError, match="cannot be repeated"):
        unasked.worldline(1)
