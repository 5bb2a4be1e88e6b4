"""EMRIWaveform against FastEMRIWaveforms' generator, which shares only the solver with it."""

import functools

import numpy as np
import pytest
from few.trajectory.ode.base import ODEBase
from few.waveform import GenerateEMRIWaveform

import kerrnit
from kerrnit.few import ForceTrajectory, InvariantTrajectory
from tests.python.few_generator import L_MAX, Model

SKY = (0.5, 1.2, 0.8, 0.2)
SPAN = {"T": 1e-3, "dt": 60.0}
FEWS_MODES = [(ell, m) for ell in range(2, L_MAX + 1) for m in range(-ell, ell + 1)]
FINE = {"mode_selection_threshold": 1e-11}


def source(a=0.9, x0=1, sky=SKY, m2=30):
    return (1e6, m2, a, 12.0, 0.2, x0, 2.0, *sky, 0.3, 0.7, 1.1)


@functools.cache
def few(func=ForceTrajectory, **options):
    return GenerateEMRIWaveform(Model, inspiral_kwargs={"func": func}, **options)


def ours(spin=0.9, **options):
    tables = kerrnit.Tables.build("gsf", spin)
    return kerrnit.EMRIWaveform(tables=tables, amplitudes="exact", accuracy="tight", **options)


def error(found, expected):
    assert np.shape(found) == np.shape(expected)
    relative = np.linalg.norm(np.subtract(found, expected)) / np.linalg.norm(expected)
    print(f"{relative:.1e}")
    return relative


@pytest.mark.parametrize(("a", "x0"), [(0.9, 1), (0.9, -1), (-0.9, 1), (-0.9, -1)])
def test_each_sign_of_the_spin_and_the_orbit(a, x0):
    expected = few()(*source(a, x0), **SPAN, **FINE)
    assert error(ours(a * x0)(*source(a, x0), **SPAN, modes=FEWS_MODES), expected) < 2e-5


@pytest.mark.parametrize(
    "sky",
    [(0, 0, 0, 0), (0.5, 1.2, 0.5, 1.2), (0.5, 1.2, 2, 1.2), (1, 2, 0, 0), (0, 1, 2, 3)],
    ids=["both at the pole", "along the spin", "one meridian", "spin at the pole", "sky's pole"],
)
def test_degenerate_angles(sky):
    expected = few()(*source(sky=sky), **SPAN, **FINE)
    assert error(ours()(*source(sky=sky), **SPAN, modes=FEWS_MODES), expected) < 2e-5


def test_the_source_frame_as_a_reversed_list():
    form = {"frame": "source", "return_list": True, "flip_output": True}
    assert error(ours(**form)(*source(), **SPAN), few(**form)(*source(), **SPAN, **FINE)) < 2e-5


@pytest.mark.parametrize(
    ("modes", "mirrors"),
    [
        ([(2, 2, 0), (2, 2, -3), (3, 1, 1), (2, 0, 1), (3, 0, -1)], True),
        ([(2, 2, 1), (3, -3, 0)], False),
    ],
)
def test_single_modes(modes, mirrors):
    if hasattr(few().waveform_generator.mode_selector, "k_arr"):  # after FEW 2.0
        modes = [(ell, m, 0, n) for ell, m, n in modes]
    chosen = SPAN | {"mode_selection": modes, "include_minus_mkn": mirrors}
    assert error(ours()(*source(), **chosen), few()(*source(), **chosen)) < 1e-5


def test_the_shipped_model_with_a_spinning_secondary():
    expected = few(InvariantTrajectory)(*source(0.6, m2=1e3), 0.8, **SPAN, **FINE)
    assert error(kerrnit.EMRIWaveform()(*source(0.6, m2=1e3), 0.8, **SPAN), expected) < 2e-3


class Adiabatic(ODEBase):
    """Rates per unit mass ratio, so that FEW chooses the mass and the ratio."""

    equatorial = True

    def evaluate_rhs(self, y):
        terms, orbit = kerrnit.coefficients(self.a, *y[:2]), kerrnit.geodesic(self.a, *y[:2])
        rates = terms.F1_p / terms.upsilon_t, terms.F1_e / terms.upsilon_t
        return [*rates, 0, orbit.omega_phi, orbit.omega_z, orbit.omega_r]


def test_the_adiabatic_method_has_fews_masses():
    heavy = source(0.6, m2=1e4)
    expected = few(Adiabatic)(*heavy, **SPAN, **FINE)
    assert error(kerrnit.EMRIWaveform(method="adiabatic")(*heavy, **SPAN), expected) < 2e-3
    assert error(kerrnit.EMRIWaveform()(*heavy, **SPAN), expected) > 1e-2
