"""Units are converted or refused, and a wrong argument gets our own message."""

import datetime
from fractions import Fraction

import numpy as np
import pytest
from astropy import units as u
from astropy.table import Column

import kerrnit

START = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5}
DAY = 86400 / 4.9254909491978065  # in M, for a million solar masses


@pytest.mark.parametrize(
    "t_end",
    [
        [1, 2] * u.day,
        [24 * u.hour, 2 * u.day],
        [[1, 2] * u.day],
        Column([24, 48], unit="h"),
        ["1d", "48 h"],
        np.array(["1d", "2d"]),
        ["1d", 2 * DAY],
        np.array([1, 2], "m8[D]"),
        [datetime.timedelta(days=1), datetime.timedelta(hours=48)],
    ],
    ids=lambda value: type(value).__name__,
)
def test_times_with_units(t_end, tables):
    expected = pytest.approx([DAY, 2 * DAY], rel=1e-13)
    assert tables.batch(**START, t_end=t_end, mass=1e6).t.ravel() == expected
    assert tables.inspiral(**START, mass=1e6 * u.Msun).at(t_end).t.ravel() == expected
    with pytest.raises(kerrnit.BadInputError, match="needs mass"):
        tables.batch(**START, t_end=t_end)


def test_a_batch_takes_a_mass_for_each_row(tables):
    ends = tables.batch(**START, t_end=[["1d"], ["100M"]], mass=[1e6, 2e6])
    np.testing.assert_allclose(ends.t, [[DAY, DAY / 2], [100, 100]], rtol=1e-13)


def test_a_run_can_be_asked_at_its_end_in_any_unit(tables):
    orbit = tables.inspiral(**START, t_end="1d", mass=1.234e6)
    assert orbit.at("1d").p == orbit.at(24 * u.hour).p == pytest.approx(orbit.p[-1], rel=1e-14)
    assert orbit.worldline("12h").t == pytest.approx(orbit.t[-1] / 2)


def test_other_quantities(tables):
    plain = START | {"mass": 1e6, "distance": 0.5, "theta": np.pi / 3, "dt": "6s", "t_end": "1min"}
    given = {"mass": (1e6 * u.Msun).to("kg"), "distance": 500 * u.Mpc, "theta": 60 * u.deg}
    given |= {"dt": 0.1 * u.min, "mass_ratio": 10 * u.Msun / given["mass"], "p0": Fraction(71, 10)}
    found, expected = tables.waveform(**plain | given), tables.waveform(**plain)
    np.testing.assert_allclose(found.h_cross[1:10], expected.h_cross[1:10], rtol=1e-10)
    assert kerrnit.geodesic_points(0, 10, 0.5, q_r=180 * u.deg).r == pytest.approx(20)


def test_later_changes_to_an_argument_do_not_reach_the_run(tables):
    p0 = np.array(7.1)
    orbit = tables.inspiral(**START | {"p0": p0})
    p0 += 1
    assert orbit.at(0).p == pytest.approx(7.1)


class OtherQuantity(float):
    units = "day"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"p0": 7 * u.km}, "p0 has the unit km"),
        ({"t_end": 3 * u.m, "mass": 1e6}, "t_end has the unit m"),
        ({"t_end": OtherQuantity(1)}, "only astropy's"),
        ({"t_end": "1 parsec"}, "t_end: '1 parsec' is not a time"),
        ({"t_end": "1d\0 or so", "mass": 1e6}, "is not a time"),
        ({"t_end": "1d", "mass": -1}, "mass = -1 is out of range"),
        ({"t_end": "1d", "mass": 2e36}, "not kilograms"),
        ({"t_end": np.timedelta64(1, "M"), "mass": 1e6}, "no fixed length"),
        ({"p0": [7, 8]}, r"p0 = \[7, 8\] is not one number"),
        ({"p0": "7.1"}, "p0 = '7.1' is not a number"),
        ({"p0": 7 + 1j}, "p0 = .* is not a real number"),
        ({"p0": 10**400}, "p0 = .* is not a real number"),
        ({"e0": np.ma.masked}, "masked"),
        ({"dt": {}}, "dt = {} is not a real number"),
        ({"dlambda": "1d"}, "dlambda = '1d' is not a number"),
        ({"flat_time": "no"}, "flat_time = 'no' is not True or False"),
        ({"method": np.arange(3)}, "is not one of nit, adiabatic"),
        ({"adiabatic_tables": "table.h5"}, "is not a kerrnit.Tables"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_option(options, words, tables):
    with pytest.raises(kerrnit.BadInputError, match=words):
        tables.inspiral(**START | options)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda t: t.batch([7, 8], [0.1, 0.2, 0.3], 1e-5), r"broadcast: p0 \(2,\), e0 \(3,\)"),
        (lambda t: t.batch([7, None], 0.1, 1e-5), "p0 = None is not a real number"),
        (lambda t: t.batch([[7], [8, 9]], 0.1, 1e-5), "p0 = .* is not a real number"),
        (lambda t: t.batch(**START, tolerance=[1e-5, 1e-6]), "tolerance = .* is not one number"),
        (lambda t: t.batch(**START, threads=1.5), "threads = 1.5 is not a whole number"),
        (lambda t: t.batch(**START, threads=2**32 + 1), "threads = 4294967297 is out of range"),
        (lambda t: t.waveform(**START, distance=1), "distance needs mass"),
        (lambda t: t.waveform(**START, theta="up"), "theta = 'up' is not a number"),
        (lambda t: t.inspiral(**START, mass=1e6).at(1 * u.s, mino_time=True), "has the unit s"),
        (lambda t: t.coefficients("eight", 0.1), "p = 'eight' is not a real number"),
        (lambda t: kerrnit.geodesic(0, np.array([8 + 1j]), 0), "is not a real number"),
        (lambda t: kerrnit.Force("gsf", [0.9, 0]), "a = .* is not one number"),
        (lambda t: kerrnit.Force(3, 0.9), "the force = 3 is not a path"),
        (lambda t: kerrnit.Force("gsf", 0.9).sample(8, 0.1, samples=-1), "samples = -1 is out"),
        (lambda t: kerrnit.Tables(None), "path = None is not a path"),
        (lambda t: kerrnit.Tables(f"{t.path}\0.old"), "null character"),
        (lambda t: kerrnit.Tables.build("gsf", 0.9, n_y=1e2), "n_y = 100.0 is not a whole number"),
        (lambda t: kerrnit.Tables.build("gsf", 0.9, second_order="no.csv"), "cannot read no.csv"),
        (lambda t: kerrnit.mismatch(1, 2), "a = 1 is not a Waveform"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_argument(call, words, tables):
    with pytest.raises(kerrnit.BadInputError, match=words):
        call(tables)


@pytest.mark.parametrize(
    ("name", "meant"),
    [("Phi_r", "Phi_r0"), ("Phi_z0", "qz0"), ("dlamda", "dlambda"), ("part", "Tables.build")],
)
def test_an_unknown_option_gets_the_right_suggestion(name, meant, tables):
    with pytest.raises(TypeError, match=meant):
        tables.inspiral(**START, **{name: 1.0})
