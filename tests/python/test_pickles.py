"""Results that release 0.1 pickled, each stored beside the values of its attributes as lists."""

import pickle

import numpy as np
import pytest

from tests.programs import ROOT


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((ROOT / "tests" / "data" / "formats" / "results-0.1.pickle").read_bytes())


def test_every_attribute_has_its_stored_value(stored):
    for kind, (result, attributes) in stored.items():
        for copy in (result, pickle.loads(pickle.dumps(result))):
            assert repr(copy)
            for name, value in attributes.items():
                found = np.asarray(getattr(copy, name))
                if found.dtype.kind in "fc":
                    np.testing.assert_allclose(found, value, rtol=1e-14, err_msg=f"{kind}.{name}")
                else:
                    np.testing.assert_array_equal(found, value, f"{kind}.{name}")


def test_stored_voices_are_equatorial(stored):
    assert stored["voices"][0].k.tolist() == [0, 0]


def test_a_stored_run_is_still_solved_at_any_time(stored):
    orbit, states, path = (stored[kind][0] for kind in ("inspiral", "states", "worldline"))
    np.testing.assert_allclose(orbit.at(states.t).Phi_phi, states.Phi_phi, rtol=0, atol=1e-4)
    np.testing.assert_allclose(orbit.worldline(path.t).r, path.r, rtol=1e-4)
    orbit = stored["osculating"][0]
    np.testing.assert_allclose(orbit.at(orbit.t).Phi_z, orbit.Phi_z, rtol=1e-8)
