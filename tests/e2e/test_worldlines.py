"""Both methods against a direct integration in Boyer-Lindquist coordinates."""

import numpy as np
import pytest

from tests.programs import DATA, kerrnit, read

EQUATORIAL = [
    "prograde-1e-3",
    "prograde-1e-4",
    "prograde-1e-5",
    "retrograde-1e-4",
    "lorenz-1e-3",
    "near-circular-1e-3",
]


def load(name, request):
    path = DATA / "worldlines" / f"{name}.csv"
    start = dict(word.split("=") for word in path.read_text().splitlines()[0][2:].split())
    if start["force"] == "lorenz":
        start["force"] = request.getfixturevalue("lorenz")
    expected = read(path)
    return start | {"t_end": expected.t[-1], "dt": expected.t[1], "worldline": True}, expected


def errors(found, expected):
    np.testing.assert_array_equal(found.t, expected.t)
    worst = {
        name: abs(found.columns[name] - column).max() for name, column in expected.columns.items()
    }
    print({name: f"{value:.1e}" for name, value in worst.items()})
    return worst


@pytest.mark.parametrize("name", EQUATORIAL)
def test_osculating(name, request):
    options, expected = load(name, request)
    found = kerrnit("inspiral", method="osculating", **options)
    assert max(errors(found, expected).values()) < 1e-4


@pytest.mark.parametrize("name", ["prograde-1e-3", "lorenz-1e-3", "near-circular-1e-3"])
def test_osculating_on_the_null_tetrad(name, request):
    options, expected = load(name, request)
    found = kerrnit("inspiral", formulation="null-tetrad", **options)
    assert max(errors(found, expected).values()) < 1e-4


@pytest.mark.parametrize("formulation", ["action-angle", "null-tetrad"])
def test_inclined(formulation, request):
    options, expected = load("inclined-1e-3", request)
    found = kerrnit("inspiral", formulation=formulation, **options)
    assert max(errors(found, expected).values()) < 1e-6


@pytest.mark.parametrize("name", EQUATORIAL)
def test_nit(name, request, table):
    options, expected = load(name, request)
    force, a = options.pop("force"), float(options.pop("a"))
    tables = table(force_a=a) if force == "analytic" else table("lorenz", force_model=force)
    worst = errors(kerrnit("inspiral", tables=tables, initial="osculating", **options), expected)
    eps = float(options["mass_ratio"])
    assert worst["phi"] < (150 if name == "lorenz-1e-3" else 40) * eps
    assert worst["r"] < 120 * eps
    assert max(worst["p"], worst["e"]) < 1000 * eps**2
