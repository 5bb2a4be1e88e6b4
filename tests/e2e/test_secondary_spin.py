import numpy as np
import pytest

from tests.programs import DATA, OFFLINE, offline, read, refusal

CLOSED_FORMS = "beta zeta d_E d_J H_s d_upsilon_r d_upsilon_t d_upsilon_phi d_omega_r d_omega_phi"
FLUXES = "d_Edot_inf d_Edot_H d_Ldot_inf d_Ldot_H"


@pytest.mark.parametrize(
    "row", read(DATA / "secondary-spin.csv").rows(), ids="{0[a]},{0[p]},{0[e]}".format
)
def test_against_another_program(row):
    found = offline("spin", **{name: row[name] for name in "ape"}).last
    for names, bound in [(CLOSED_FORMS, 1e-9), (FLUXES, 1e-4)]:
        for name in names.split():
            assert found[name] == pytest.approx(row[name], rel=bound, abs=0), name
    assert found["d_Edot_radial"] == pytest.approx(row["d_G"], rel=1e-4, abs=0)
    # In both programs it is a difference of terms of order 1, which leaves their rounding.
    assert found["d_J_r"] == pytest.approx(row["d_J_r"], rel=1e-9, abs=4e-15)


@pytest.mark.parametrize("e", [0, 0.5])
def test_the_spin_orbit_losses_at_large_p(e):
    """Gergely, Perjes and Vasuth, arXiv:gr-qc/9808063. The term in 1 / p is extrapolated away."""

    def over_leading(p):
        found = offline("spin", a=0, p=p, e=e)
        energy = (
            found.d_Edot_inf[0] * p**6.5 / np.polyval([355 / 192, 443 / 16, 151 / 4, 6.25], e * e)
        )
        momentum = found.d_Ldot_inf[0] * p**5 / np.polyval([403 / 96, 683 / 48, 4.75], e * e)
        return np.array([energy, momentum]) / (-32 / 5 * (1 - e * e) ** 1.5)

    np.testing.assert_allclose(2 * over_leading(4000) - over_leading(2000), 1, atol=3e-4)


def test_refusals():
    assert "separatrix" in refusal(OFFLINE, "spin", a=0, p=6, e=0.3)
    assert "not converged" in refusal(OFFLINE, "spin", a=0, p=1e4, e=0, tolerance=1e-6, status=1)
