import pickle

import numpy as np
import pytest
from few.trajectory.inspiral import EMRIInspiral
from few.utils.constants import MTSUN_SI
from few.waveform import Pn5AAKWaveform

import kerrnit
from kerrnit.few import Trajectory


@pytest.mark.parametrize(
    ("a", "x", "p0"), [(0.9, 1, 7.1), (-0.9, 1, 12.5), (0.9, -1, 12.5), (0, 1, 10)]
)
@pytest.mark.parametrize("years", [1, 10])
def test_phases_agree_with_our_own_integrator(a, x, p0, years):
    t, p, e, _, Phi_phi, _, Phi_r = EMRIInspiral(func=Trajectory)(1e6, 10, a, p0, 0.48, x, T=years)
    orbit = kerrnit.Tables.build("gsf", a * x).inspiral(p0=p0, e0=0.48, mass_ratio=1e-5)
    ours = orbit.at(t / (1e6 * MTSUN_SI))
    errors = abs(x * Phi_phi - ours.Phi_phi).max(), abs(Phi_r - ours.Phi_r).max()
    print(f"{t[-1] / 3.15581e7:.2f} yr: {max(errors):.1e} rad")
    assert max(errors) < 0.01
    if years == 10:
        assert p[-1] - kerrnit.separatrix(a * x, e[-1]) == pytest.approx(0.05, abs=1e-6)


def test_a_backward_run_stops_at_the_tables_edge():
    e = EMRIInspiral(func=Trajectory)(1e6, 10, 0.9, 7, 0.4, 1, T=50, integrate_backwards=True)[2]
    assert e[-1] == pytest.approx(0.498)


def test_own_tables_survive_pickling():
    tables = kerrnit.Tables.build("analytic", 0.5, n_e=200)
    copy = pickle.loads(
        pickle.dumps(EMRIInspiral(func=Trajectory, tables=tables, method="adiabatic"))
    )
    t, *_, Phi_r = copy(1e6, 10, 0.5, 9, 0.3, 1, T=0.1)
    ours = tables.inspiral(p0=9, e0=0.3, mass_ratio=1e-5, method="adiabatic")
    assert Phi_r[-1] == pytest.approx(ours.at(t[-1] / (1e6 * MTSUN_SI)).Phi_r, abs=1e-3)
    with pytest.raises(ValueError, match=r"tables are for a = 0\.5"):
        copy(1e6, 10, 0.9, 9, 0.3, 1)


@pytest.mark.parametrize("a", [0.9, -0.9])
def test_the_aak_waveform_has_our_frequency(a):
    generate = Pn5AAKWaveform(inspiral_kwargs={"func": Trajectory})
    h = generate(1e6, 10, a, 11.0, 0.1, 1.0, 1.0, 0.5, 0.2, 0.8, 0.8, T=0.02, dt=10.0)
    peak = np.fft.rfftfreq(len(h), 10)[abs(np.fft.rfft(h.real)).argmax()]
    orbit = kerrnit.Tables.build("gsf", a).inspiral(p0=11, e0=0.1, mass_ratio=1e-5)
    omega = orbit.at(0.01 * 3.15581e7 / (1e6 * MTSUN_SI)).omega_phi
    assert peak == pytest.approx(omega / (np.pi * 1e6 * MTSUN_SI), rel=3e-3)
