"""The shipped models, and the job that makes one."""

import h5py
import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval2d

import kerrnit
from tests import programs
from tests.gravity import (
    balance_error,
    components,
    difference,
    mino_rates,
    model_error,
    reference_force,
)
from tests.programs import DATA, OFFLINE, ONLINE, ROOT, offline, read, refusal

PAPER = {"a": 0.9, "p": 7.1, "e": 0.48}


@pytest.mark.parametrize("force", ["gsf", "gsf-plain"])
@pytest.mark.parametrize(
    ("a", "p", "e", "bound"),
    [
        (0, 10, 0.3, 1e-5),
        (0.9, 7.1, 0.48, 1e-5),
        (0.9, 3.375, 0.5, 5e-4),
        (0.9, 60, 0.3, 1e-5),
        (-0.9, 11, 0.3, 1e-5),
    ],
)
def test_against_another_programs_force(force, a, p, e, bound):
    found = components(programs.kerrnit("force", force=force, a=a, p=p, e=e))
    assert difference(found, reference_force(a, p, e)[0]) < bound


@pytest.mark.parametrize("a", [0.9, 0, -0.9])
def test_the_mean_losses_are_the_fluxes(a):
    for height, e in [(0.1, 0.03), (3, 0.4), (40, 0)]:
        assert balance_error(kerrnit.Force("gsf", a), kerrnit.separatrix(a, e) + height, e) < 1e-7


def test_the_parts_have_their_symmetry_and_add_up():
    full, conservative, dissipative = (
        components(programs.kerrnit("force", force="gsf", **PAPER, part=part))
        for part in ("full", "conservative", "dissipative")
    )
    reversal = np.array([[-1], [1], [-1]])
    for part, sign in [(conservative, 1), (dissipative, -1)]:
        np.testing.assert_allclose(part[:, -np.arange(16)], sign * reversal * part, atol=1e-15)
    np.testing.assert_allclose(conservative + dissipative, full, atol=1e-15)


@pytest.mark.parametrize(
    ("a", "r", "rho", "error"),
    [
        (0, 7, 0.5651, 1e-4),
        (0, 10, 0.2376, 1e-4),
        (0, 20, 0.0479856, 5e-6),
        (0.9, 20, -0.0550, 1e-3),
    ],
)
def test_the_published_periapsis_advance(a, r, rho, error):
    """Barack, Damour and Sago, arXiv:1008.0935, and van de Meent, arXiv:1610.03497."""
    assert kerrnit.Tables.build("gsf", a).periapsis(r) == pytest.approx(rho, abs=error)


@pytest.mark.parametrize("row", read(DATA / "selfforce-periapsis.csv").rows(), ids=str)
def test_another_programs_periapsis_advance(row):
    found = kerrnit.Tables.build("gsf", row["a"]).periapsis(row["r"])
    assert found == pytest.approx(row["rho"], rel=2e-3)


def test_nit_and_osculating_runs_agree(table):
    run = {
        "p0": 7.1,
        "e0": 0.48,
        "mass_ratio": 1e-4,
        "initial": "osculating",
        "t_end": 2e5,
        "dt": 2e4,
    }
    nit = programs.kerrnit("inspiral", tables=table("prograde"), **run, worldline=True)
    full = programs.kerrnit("inspiral", force="gsf", a=0.9, **run, worldline=True)
    np.testing.assert_allclose(nit.phi, full.phi, atol=40 * 1e-4)


def test_the_manual_is_enough_to_evaluate_a_file():
    """This follows docs/models.md, and uses nothing else of ours but the geodesic."""
    a, p, e = PAPER.values()
    with h5py.File(ROOT / "data" / "gsf-prograde.h5") as file:
        fit, limits = file["force_fit"][0], dict(file.attrs)
    orbit, q_r = kerrnit.geodesic(a, p, e), np.array([0.4, 2.0])
    r = kerrnit.geodesic_points(a, p, e, q_r=q_r).r
    chi, Delta = np.arccos((p / r - 1) / e), r * r - 2 * r + a * a
    x = orbit.L - a * orbit.E
    u_r = np.sqrt((orbit.E * r * r - a * x) ** 2 - Delta * (r * r + x * x)) / r**2
    low, high = (np.log(limits[name] ** -2 - 1) for name in ("y_max", "y_min"))
    u = np.log(p / orbit.p_sep - 1)
    v = np.log1p(e / np.exp(u)) / np.log1p(limits["e_max"] / np.exp(u))
    place = 2 * (u - low) / (high - low) - 1, 2 * v - 1
    S = [
        sum(e**k * chebval2d(*place, c) * np.cos(k * chi) for k, c in enumerate(one)) for one in fit
    ]
    N = 1 / (p * (1 - e)) ** 2
    a_r, a_phi = N * (S[0] + S[2] * u_r / r) / Delta, N * orbit.L * (S[1] * u_r + S[3] / r) / r**2
    t_rate, phi_rate = mino_rates(a, r, orbit.E, orbit.L)
    a_t = -(a_r * u_r * r * r + a_phi * phi_rate) / t_rate
    ours = components(kerrnit.Force("gsf-plain", a).sample(p, e, q_r))
    np.testing.assert_allclose([a_t, a_r, a_phi], ours, rtol=1e-10)


def test_another_spin_is_told_how_to_get_a_model():
    message = refusal(ONLINE, "force", force="gsf", **PAPER | {"a": 0.5})
    assert "0.9, 0, -0.9" in message and "kerrnit-offline model" in message


def test_a_new_model_and_its_refit(tmp_path):
    config, path, again = DATA / "small-model.ini", tmp_path / "model.h5", tmp_path / "again.h5"
    offline("model", config, output=path, ranks=2)
    model = kerrnit.Force(path, 0.5)
    assert model_error(model, 21, 0.07, 1e-6) < 5e-4
    assert balance_error(model, 21, 0.07) < 1e-6
    offline("model", config, "--set", f"fit.data_from={path}", output=again)
    assert kerrnit.Force(again, 0.5).coefficients(21, 0.07) == model.coefficients(21, 0.07)
    assert "model for a = 0.5" in refusal(ONLINE, "force", force=path, **PAPER)
    assert "need" in refusal(ONLINE, "force", force=path, **PAPER | {"a": 0.5})
    assert "only 4 x 3 nodes" in refusal(
        OFFLINE, "model", config, "--set", "fit.n_y=9", output=again
    )
