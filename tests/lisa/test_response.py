"""LISA's channels, against delays that are applied to the strain in time."""

import pickle

import numpy as np
import pytest
from astropy import units

import kerrnit
from kerrnit import lisa
from tests.lisa import reference
from tests.lisa.reference import LIGHT_SPEED, faded_strain, tdi_by_definition, years

T, DT = years(3), 5.0
SOURCE = reference.source(chi2=0.4)
ORBIT_TIMES = np.arange(-1, 6) * 86400.0


def relative_errors(found, expected):
    return np.linalg.norm(found - expected, axis=-1) / np.linalg.norm(expected, axis=-1)


@pytest.mark.parametrize("generation", [1, 2])
@pytest.mark.parametrize("positions", [reference.equal_arms, reference.flexing_arms])
def test_every_channel(generation, positions):
    options = {"generation": generation}
    if positions is reference.flexing_arms:
        options["orbits"] = lisa.Orbits(ORBIT_TIMES, positions(ORBIT_TIMES) * LIGHT_SPEED)
    samples = np.arange(300, 51000, 37)
    strain = faded_strain(SOURCE, T, DT)
    XYZ = tdi_by_definition(strain, DT, *SOURCE[7:9], samples * DT, generation, positions)
    found = lisa.TDI(T, DT, "XYZAET", **options)(*SOURCE)[:, samples]
    errors = relative_errors(found, np.vstack([XYZ, reference.orthogonal(*XYZ)]))
    assert errors[:5].max() < 1e-3 and errors[5] < 0.03


@pytest.mark.parametrize("changes", [{}, {"x0": -1, "e0": 0.7, "qS": 2.5, "m2": 100}])
def test_a_plunge_fades_out_and_leaves_zeros(changes):
    source = reference.plunging(2, **changes)
    found, end = lisa.TDI(T, DT / 2)(*source)[:, ::2], int(2 * 86400 / DT)
    samples, strain = np.arange(end - 2000, end + 200), faded_strain(source, T, 1, accuracy="tight")
    expected = reference.orthogonal(*tdi_by_definition(strain, 1, *source[7:9], samples * DT))[:2]
    assert relative_errors(found[:, samples], expected).max() < 1e-3
    assert found.shape == (2, int(3 * 86400 / DT) + 1) and not found[:, end + 120 :].any()


@pytest.mark.parametrize(("generation", "fade"), [(2, 0), (1, 0), (2, 2000)])
def test_the_corners_of_a_heavy_sources_fade_add_no_false_power(generation, fade):
    source, end = reference.plunging(2, m1=1e7, m2=1e4), int(2 * 86400 / DT)
    found = lisa.TDI(T, DT, "AET", generation=generation, fade=fade)(*source)
    samples, expected = np.arange(end - 1000, end + 200), found.copy()
    strain = faded_strain(source, T, DT / 2, max(fade, 100), accuracy="tight")
    XYZ = tdi_by_definition(strain, DT / 2, *source[7:9], samples * DT, generation)
    expected[:, samples] = reference.orthogonal(*XYZ)
    whitened = (reference.whitened(both[:2], DT, generation) for both in (found, expected))
    assert relative_errors(*whitened) < (0.02 if fade == 0 else 1e-3)
    assert abs(found - expected)[2].max() < 1e-3 * abs(expected).max()


def test_no_fade_gives_no_false_snr():
    source = reference.plunging(2, m2=100)
    abrupt, faded = (lisa.snr(*source, T=T, fade=fade) for fade in (0, 300))
    assert abrupt == pytest.approx(faded, rel=3e-3)
    with pytest.warns(kerrnit.KerrnitWarning, match="false power"):
        lisa.TDI(years(3), 50.0, fade=0)(*reference.plunging(2, m1=3e7, m2=1e4, a=0))


def test_quantities_and_a_source_by_name():
    tdi = lisa.TDI(T * 365.256363004 * units.day, DT * units.s, fade=0.5 * units.hour)
    named = dict(zip(reference.NAMES, SOURCE, strict=True)) | {"qS": np.degrees(0.8) * units.deg}
    assert relative_errors(tdi(**named), lisa.TDI(T, DT, fade="0.5h")(*SOURCE)).max() < 1e-6
    noise = lisa.noise(1, T="1h", dt=0.5 * units.min)
    assert (
        np.array_equal(noise, lisa.noise(1, samples=noise.shape[1], dt=30)) and len(noise[0]) > 99
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"qS": 45.8}, "qS = 45.8 .* not degrees"),
        ({"phiK": -23.0}, "phiK = -23 .* not degrees"),
        ({"x0": 180}, "cosine"),
        ({"m1": 2e36, "m2": 2e31}, "kilograms"),
    ],
)
def test_a_source_in_the_wrong_units(changes, cause):
    for call in (lisa.snr, kerrnit.EMRIWaveform()):
        with pytest.raises(kerrnit.BadInputError, match=cause):
            call(*reference.source(**changes), T=T)


def test_a_distance_in_megaparsecs_warns():
    for call in (lisa.snr, kerrnit.EMRIWaveform()):
        with pytest.warns(kerrnit.KerrnitWarning, match="not Mpc"):
            call(*reference.source(dist=1000), T=T)


def test_the_adiabatic_method_is_the_generators():
    samples, options = np.arange(300, 51000, 137), {"method": "adiabatic"}
    source = reference.source(m2=300)
    strain = kerrnit.EMRIWaveform(**options)(*source, T=T, dt=DT)
    expected = tdi_by_definition(strain, DT, *source[7:9], samples * DT)
    found = lisa.TDI(T, DT, "XYZ", **options)(*source)[:, samples]
    assert relative_errors(found, expected).max() < 1e-3


def test_the_same_bits_however_it_is_asked():
    tdi = lisa.TDI(T, DT)
    A, E = tdi(*SOURCE)
    out = np.ones((2, tdi.samples + 3))
    assert np.shares_memory(tdi(*SOURCE[:14], chi2=0.4, out=out, threads=3), out)
    assert np.array_equal(out, np.c_[[A, E], np.ones((2, 3))])
    assert np.array_equal(pickle.loads(pickle.dumps(tdi))(*SOURCE), [A, E])
    assert np.array_equal(lisa.TDI(T, DT, "E")(*SOURCE), [E])
    assert np.array_equal(tdi(*SOURCE, sign=-1), [-A, -E])


def equatorial(positions):
    cos, sin = np.cos(np.radians(23.4392794)), np.sin(np.radians(23.4392794))
    x, y, z = np.moveaxis(positions, -1, 0)
    return np.stack([x, y * cos - z * sin, y * sin + z * cos], axis=-1)


def test_equatorial_orbits_are_turned_or_refused():
    t = np.arange(-1, 30) * 86400.0
    positions = equatorial(reference.equal_arms(t)) * LIGHT_SPEED
    found = lisa.TDI(T, DT, orbits=lisa.Orbits(t, positions, frame="equatorial"))(*SOURCE)
    assert relative_errors(found, lisa.TDI(T, DT)(*SOURCE)).max() < 1e-3
    with pytest.raises(kerrnit.BadInputError, match="not ecliptic"):
        lisa.TDI(T, DT, orbits=(t, positions))


@pytest.mark.parametrize(
    ("t", "unit", "cause"),
    [
        (ORBIT_TIMES / 2, LIGHT_SPEED, "end too soon"),
        (ORBIT_TIMES + 1e5, LIGHT_SPEED, "after the source"),
        (ORBIT_TIMES * 10, LIGHT_SPEED, "at most a week"),
        (ORBIT_TIMES, 1, "from the Sun"),
        (ORBIT_TIMES, np.nan, "nan"),
    ],
)
def test_wrong_orbits(t, unit, cause):
    with pytest.raises(kerrnit.BadInputError, match=cause):
        lisa.TDI(T, DT, orbits=(t, reference.equal_arms(t) * unit))(*SOURCE)


def test_a_coarse_spacing_warns_and_then_is_refused():
    with pytest.warns(kerrnit.KerrnitWarning, match=r"coarse.*Use dt = (\d+) s") as caught:
        lisa.TDI(T, 40.0)(*SOURCE)
    lisa.TDI(T, float(str(caught[0].message).split()[-2]))(*SOURCE)
    with pytest.raises(kerrnit.BadInputError, match="too coarse"):
        lisa.TDI(T, 200.0)(*SOURCE)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"generation": 3}, "generation"),
        ({"sign": 0}, "sign"),
        ({"fade": -1}, "fade"),
        ({"channels": "AA"}, "none twice"),
        ({"channels": "AB"}, "channel"),
        ({"amplitudes": "quadrupole"}, "quadrupole"),
        ({"T": -1}, "T = -1"),
        ({"dt": 0}, "dt = 0"),
    ],
)
def test_wrong_options(options, cause):
    with pytest.raises(kerrnit.BadInputError, match=cause):
        lisa.TDI(**{"T": T, "dt": DT} | options)(*SOURCE)
