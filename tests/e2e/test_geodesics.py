import numpy as np
import pytest

from tests.programs import DATA, kerrnit, read

ELEMENTS = ("a", "p", "e", "x")
ODD_IN_PHI = ("L", "upsilon_phi", "omega_phi")


@pytest.mark.parametrize("row", read(DATA / "geodesics.csv").rows())
def test_reference_and_its_mirror_image(row):
    orbit = {name: row[name] for name in ELEMENTS}
    found = kerrnit("geodesic", **orbit).last
    mirrored = kerrnit("geodesic", **orbit | {"a": -row["a"], "x": -row["x"]}).last
    for name, value in found.items():
        assert value == pytest.approx(row[name], rel=1e-10, abs=1e-14), name
        sign = -1 if name in ODD_IN_PHI else 1
        assert sign * mirrored[name] == pytest.approx(value, rel=1e-11), name


@pytest.mark.parametrize("a", [0, 0.9])
def test_a_polar_orbit_is_the_limit_of_prograde_ones(a):
    polar = kerrnit("geodesic", a=a, p=9, e=0.3, x=0).last
    near = kerrnit("geodesic", a=a, p=9, e=0.3, x=1e-9).last
    assert polar["L"] == 0
    np.testing.assert_allclose(list(polar.values()), list(near.values()), rtol=1e-8, atol=1e-8)


def test_a_distant_circular_orbit_follows_kepler():
    found = kerrnit("geodesic", a=0.9, p=1e8, e=0).last
    assert found["omega_phi"] == pytest.approx(1 / (1e12 + 0.9), rel=1e-12)
