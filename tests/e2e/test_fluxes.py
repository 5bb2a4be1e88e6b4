import numpy as np
import pytest

from tests.gravity import FLUXES, flux_difference
from tests.programs import OFFLINE, offline, refusal

ORBIT = {"a": 0.9, "p": 7.1, "e": 0.48}


def test_against_pybhpt():
    """The values of pybhpt 0.9.11."""
    total = offline("fluxes", **ORBIT, tolerance=1e-10).last
    expected = [3.406530438887e-04, -2.540213698362e-06, 4.821675739294e-03, -3.238151746501e-05]
    np.testing.assert_allclose([total[name] for name in FLUXES], expected, rtol=1e-9)
    for mode in ("2,2,0", "2,-2,0"):
        one = offline("fluxes", a=0.9, p=3.375, e=0.5, mode=mode)
        found = [one.Edot_inf[0], one.Edot_H[0]]
        np.testing.assert_allclose(found, [2.23960997280e-04, -4.73246206579e-06], rtol=1e-9)


@pytest.mark.parametrize("e", [0, 0.3, 0.7])
def test_peters_fluxes_at_large_p(e):
    """Phys. Rev. 136, B1224. The first correction, in 1 / p, is extrapolated away."""

    def over_peters(p):
        flux, leading = (
            offline("fluxes", a=0, p=p, e=e, tolerance=1e-7),
            32 / 5 * (1 - e * e) ** 1.5,
        )
        energy = flux.Edot_inf[0] * p**5 / (1 + 73 / 24 * e**2 + 37 / 96 * e**4)
        return np.array([energy, flux.Ldot_inf[0] * p**3.5 / (1 + 7 / 8 * e**2)]) / leading

    np.testing.assert_allclose(2 * over_peters(1e4) - over_peters(5e3), 1, atol=4e-5)


@pytest.mark.parametrize(
    ("a", "p", "e"), [(0.9, 7.1, 0.48), (-0.9, 9.3, 0.2), (0.99, 3, 0), (0.5, 100, 0.6)]
)
def test_the_error_estimate_bounds_the_error(a, p, e):
    exact = offline("fluxes", a=a, p=p, e=e, tolerance=1e-12).last
    for tolerance in (1e-2, 1e-5, 1e-9):
        found = offline("fluxes", a=a, p=p, e=e, tolerance=tolerance).last
        assert flux_difference(found, exact) <= found["error"] <= tolerance


def test_a_sum_passes_the_dips_of_a_wide_spectrum():
    orbit = {"a": 0, "p": 8.6, "e": 0.8}
    found, finer = (offline("fluxes", **orbit, tolerance=x).last for x in (1e-7, 1e-9))
    assert flux_difference(found, finer) < found["error"]


def test_any_number_of_ranks_gives_the_same_bits():
    alone = offline("fluxes", **ORBIT, tolerance=1e-6).last
    for ranks in (2, 7):
        shared = offline("fluxes", **ORBIT, tolerance=1e-6, ranks=ranks).last
        assert shared == alone


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"p": 2.5}, "separatrix"),
        ({"e": 0.97}, "0.96"),
        ({"a": 0.9995}, "0.999"),
        ({"mode": "2,3,0"}, "|m| <= l"),
    ],
)
def test_bad_input(options, words):
    assert words in refusal(OFFLINE, "fluxes", **ORBIT | options, ranks=2)


def test_a_sum_that_has_not_converged_fails():
    """The horizon's modes cancel here, so that rounding exceeds the tolerance."""
    assert "not converged" in refusal(
        OFFLINE, "fluxes", a=0.16, p=10, e=0.2, tolerance=1e-13, status=1
    )
