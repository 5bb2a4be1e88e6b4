import pickle

import numpy as np
import pytest
from few.trajectory.inspiral import EMRIInspiral
from few.utils.constants import MTSUN_SI, YRSID_SI
from few.utils.utility import get_m2_at_t, get_p_at_t
from few.waveform import Pn5AAKWaveform

import kerrnit
from kerrnit.few import ForceTrajectory, InvariantTrajectory

pytestmark = pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning")


@pytest.mark.parametrize(
    ("a", "x", "p0"), [(0.9, 1, 7.1), (-0.9, 1, 12.5), (0.9, -1, 12.5), (-0.9, -1, 7.1), (0, 1, 10)]
)
@pytest.mark.parametrize("years", [1, 10])
def test_phases_agree_with_our_own_integrator(a, x, p0, years):
    t, p, e, _, Phi_phi, _, Phi_r = EMRIInspiral(func=ForceTrajectory)(
        1e6, 10, a, p0, 0.48, x, T=years
    )
    orbit = kerrnit.Tables.build("gsf", a * x).inspiral(p0=p0, e0=0.48, mass_ratio=1e-5)
    ours = orbit.at(t / (1e6 * MTSUN_SI))
    errors = abs(x * Phi_phi - ours.Phi_phi).max(), abs(Phi_r - ours.Phi_r).max()
    print(f"{t[-1] / 3.15581e7:.2f} yr: {max(errors):.1e} rad")
    assert max(errors) < 2e-5  # our own solar mass would give 1e-4 in a year
    if years == 10:
        assert p[-1] - kerrnit.separatrix(a * x, e[-1]) == pytest.approx(0.05, abs=1e-6)


@pytest.mark.parametrize(
    ("p0", "e0", "e_end"), [(7, 0.4, 0.498), (2.7766, 0.4, 0.498), (7, 0.499, 0.4995)]
)
def test_a_backward_run_says_that_it_stopped_at_the_tables_edge(p0, e0, e_end):
    with pytest.warns(kerrnit.KerrnitWarning, match="table's edge"):
        e = EMRIInspiral(func=ForceTrajectory)(
            1e6, 10, 0.9, p0, e0, 1, T=50, integrate_backwards=True
        )[2]
    assert e[-1] == pytest.approx(e_end)


def test_a_run_that_lasts_does_not_warn():
    for backwards in (False, True):
        run = EMRIInspiral(func=ForceTrajectory)(
            1e6, 10, 0.9, 7, 0.4, 1, T=0.4, integrate_backwards=backwards
        )
        assert run[0][-1] == pytest.approx(0.4 * YRSID_SI)


@pytest.mark.parametrize(
    ("m2", "e0", "gap", "words"),
    [(10, 0.4999, 0.12, "table's edge"), (1e4, 0.3, 3, "breaks down")],
)
def test_a_forward_run_ends_where_ours_does_and_says_so(m2, e0, gap, words):
    inspiral, p0 = EMRIInspiral(func=ForceTrajectory), 6 + 2 * e0 + gap
    with pytest.warns(kerrnit.KerrnitWarning, match=words):
        t, p, e, *_ = inspiral(1e6, m2, 0, p0, e0, 1)
    with pytest.warns(kerrnit.KerrnitWarning):
        ours = kerrnit.Tables.build("gsf", 0).inspiral(p0=p0, e0=e0, mass_ratio=m2 / 1e6)
    assert t[-1] / (1e6 * MTSUN_SI) == pytest.approx(ours.t[-1], rel=0.02)
    assert p[-1] == pytest.approx(ours.p[-1], abs=3e-3) and e[-1] <= 0.5 and len(t) < 200
    _, p, e, *_ = inspiral(1e6, 10, 0, 6.66, 0.3, 1)  # it starts inside the last run's end
    assert p[-1] - 6 - 2 * e[-1] == pytest.approx(0.05)


def test_fews_helpers_find_a_start_and_a_mass():
    inspiral = EMRIInspiral(func=ForceTrajectory)
    p0 = get_p_at_t(inspiral, 1.0, [1e6, 10, 0.9, 0.3, 1.0], xtol=1e-8)
    assert p0 == pytest.approx(7.1386393, abs=2e-7)
    with pytest.warns(kerrnit.KerrnitWarning):  # it tries m2 = m1
        m2 = get_m2_at_t(inspiral, 1.0, [1e6, 0.9, p0, 0.3, 1.0], xtol=1e-6)
    assert m2 == pytest.approx(10, abs=1e-5)


@pytest.mark.parametrize(("a", "x"), [(0.9, 1), (0.9, -1), (0, 1)])
def test_the_bounds_are_the_tables(a, x):
    inspiral = EMRIInspiral(func=ForceTrajectory)
    ode, p_sep = inspiral.func, kerrnit.separatrix(a * x, 0.3)
    least, most = ode.bounds_p(0.3, x, a)
    assert (least, most) == pytest.approx((p_sep + 0.05, p_sep / 0.2**2))
    assert ode.max_e(np.array([least, most]), x, a) == pytest.approx([0.3, 0.5])
    assert ode.bounds_e(most, x, a) == pytest.approx([0.3, 0.5])
    assert inspiral(1e6, 10, a, most, 0.3, x, T=1)[1][-1] < most
    for p0, e0 in [(1.001 * most, 0.3), (least - 0.01, 0.3), (15, 0.6)]:
        with pytest.raises(ValueError, match="need"):
            inspiral(1e6, 10, a, p0, e0, x)


def test_no_option_is_dropped(tables):
    start = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5}
    inspiral = EMRIInspiral(func=ForceTrajectory, conservative_scale=3)
    t, *_, Phi_r = inspiral(1e6, 10, 0.9, 7.1, 0.48, 1, T=0.1)
    ours = tables.inspiral(**start, conservative_scale=3).at(t / (1e6 * MTSUN_SI))
    np.testing.assert_allclose(Phi_r, ours.Phi_r, atol=1e-4)
    with pytest.raises(kerrnit.BadInputError, match="chi2"):
        inspiral(1e6, 10, 0.9, 7.1, 0.48, 1, 0.5)
    with pytest.raises(ValueError):
        inspiral(1e6, 10, 0.9, 7.1, 0.48, 0.5)
    for name in ("chi_2", "p_end", "initial", "flux_factors"):
        with pytest.raises(TypeError, match=f"{name} is not one of"):
            EMRIInspiral(func=InvariantTrajectory, **{name: 1})


def test_own_tables_survive_pickling():
    tables = kerrnit.Tables.build("analytic", 0.5, n_e=200)
    copy = pickle.loads(
        pickle.dumps(EMRIInspiral(func=ForceTrajectory, tables=tables, method="adiabatic"))
    )
    t, *_, Phi_r = copy(1e6, 10, 0.5, 9, 0.3, 1, T=0.1)
    ours = tables.inspiral(p0=9, e0=0.3, mass_ratio=1e-5, method="adiabatic")
    assert Phi_r[-1] == pytest.approx(ours.at(t[-1] / (1e6 * MTSUN_SI)).Phi_r, abs=1e-3)
    with pytest.raises(ValueError, match=r"is for a = 0\.5"):
        copy(1e6, 10, 0.9, 9, 0.3, 1)


@pytest.mark.parametrize("a", [0.9, -0.9])
def test_the_aak_waveform_has_our_frequency(a):
    generate = Pn5AAKWaveform(inspiral_kwargs={"func": ForceTrajectory})
    h = generate(1e6, 10, a, 11.0, 0.1, 1.0, 1.0, 0.5, 0.2, 0.8, 0.8, T=0.02, dt=10.0)
    peak = np.fft.rfftfreq(len(h), 10)[abs(np.fft.rfft(h.real)).argmax()]
    orbit = kerrnit.Tables.build("gsf", a).inspiral(p0=11, e0=0.1, mass_ratio=1e-5)
    omega = orbit.at(0.01 * 3.15581e7 / (1e6 * MTSUN_SI)).omega_phi
    assert peak == pytest.approx(omega / (np.pi * 1e6 * MTSUN_SI), rel=3e-3)


@pytest.mark.parametrize(("a", "x", "chi2"), [(0.73, 1, 0), (0.4, -1, 0.6), (-0.99, 1, -1)])
def test_the_invariant_model_at_any_spin(a, x, chi2):
    inspiral = pickle.loads(pickle.dumps(EMRIInspiral(func=InvariantTrajectory, pn_order=3)))
    t, p, e, _, Phi_phi, _, Phi_r = inspiral(1e6, 10, a, 12.5, 0.6, x, chi2, T=20)
    orbit = kerrnit.inspiral(a=a * x, chi2=chi2, pn_order=3, p0=12.5, e0=0.6, mass_ratio=1e-5)
    ours = orbit.at(t / (1e6 * MTSUN_SI))
    error = max(abs(x * Phi_phi - ours.Phi_phi).max(), abs(Phi_r - ours.Phi_r).max())
    print(f"{t[-1] / YRSID_SI:.2f} yr: {error:.1e} rad")
    assert error < 1e-3
    assert p[-1] - kerrnit.separatrix(a * x, e[-1]) == pytest.approx(
        inspiral.func.separatrix_buffer_dist
    )


def test_the_invariant_models_bounds_and_warnings():
    inspiral = EMRIInspiral(func=InvariantTrajectory, chi2=0.5)
    p0 = get_p_at_t(inspiral, 1.0, [1e6, 10, 0.6, 0.3, 1.0], xtol=1e-8)
    ours = kerrnit.inspiral(a=0.6, chi2=0.5, e0=0.3, duration="1yr", mass=1e6, mass_ratio=1e-5)
    assert p0 == pytest.approx(ours.p0, abs=1e-3)
    least, _ = inspiral.func.bounds_p(0.9, 1, 0.6)
    assert inspiral.func.max_e(least, 1, 0.6) == pytest.approx(0.9)
    with pytest.warns(kerrnit.KerrnitWarning) as caught:
        e = inspiral(1e6, 10, 0.6, 1.01 * least, 0.9, 1, T=5)[2]
    assert e[-1] > 0.8 and len(caught) == 2
    for a, p0 in [(0.995, 12), (0.6, 0.99 * least)]:
        with pytest.raises(ValueError, match=r"0\.99|need"):
            inspiral(1e6, 10, a, p0, 0.9, 1)
