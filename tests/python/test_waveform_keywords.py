"""The keywords of kerrnit.waveform and kerrnit.voices, against the program's options."""

import pickle

import numpy as np
import pytest

import kerrnit
from tests import programs

RUN = {"a": 0.9, "p0": 6, "e0": 0.2, "mass_ratio": 1e-3, "mass": 1e6, "t_end": "1h", "dt": "20s"}
PIECE = programs.ROOT / "data" / "amplitudes" / "fast.h5"


@pytest.mark.parametrize(
    "options",
    [
        {"theta": 1, "phi": 2, "psi": 3, "distance": 4, "seconds": True},
        {"accuracy": "loose", "threads": 2, "t_end": "-1h"},
        {"amplitudes": "exact", "mode22": True},
        {"amplitudes": "quadrupole", "chi2": 0.5},
        {"amplitude_table": PIECE},
    ],
)
def test_a_waveform_is_the_programs(options):
    wave = kerrnit.waveform(**RUN | options)
    expected = programs.kerrnit("waveform", **RUN | options)
    found = [wave.t, wave.h_plus, wave.h_cross]
    np.testing.assert_allclose(found, list(expected.columns.values()), rtol=1e-12)
    assert wave.amplitudes in expected.keys["amplitudes"]


def test_voices_are_the_programs():
    options = RUN | {"theta": 1, "distance": 1, "seconds": True, "voices": 7}
    voices, expected = kerrnit.voices(**options), programs.kerrnit("waveform", **options)
    np.testing.assert_array_equal([voices.m, voices.n], [expected.m[:7], expected.n[:7]])
    for name in ("amplitude", "frequency", "Phi", "omega"):
        np.testing.assert_allclose(getattr(voices, name).T.ravel(), expected.columns[name])
    chosen = kerrnit.voices(**options | {"voices": [(voices.m[3], voices.n[3])]})
    np.testing.assert_array_equal(chosen.U[0], voices.U[3])
    assert kerrnit.voices(**options | {"voices": None}).share.sum() == pytest.approx(1)


def test_times_are_in_the_unit_of_the_result_unless_they_have_their_own():
    even, run = kerrnit.waveform(**RUN, seconds=True), RUN | {"dt": None}
    rows = [180, 3, 30]
    for options in (
        {"times": [3600, 60, 600], "seconds": True},
        {"times": ["3600", "1min", 600], "seconds": True},
        {"times": ["1h", "1min", "600s"]},
        {"times": kerrnit.time_in_m("1s", 1e6) * np.array([3600, 60, 600])},
    ):
        np.testing.assert_allclose(kerrnit.waveform(**run, **options).h, even.h[rows], atol=1e-3)


@pytest.mark.parametrize("call", [kerrnit.waveform, kerrnit.voices])
@pytest.mark.parametrize("name", ["dt", "t_end", "duration"])
@pytest.mark.parametrize("bare", [86400, 86400.0, "86400", np.array([86400])], ids=repr)
def test_a_bare_time_beside_seconds_is_refused(call, name, bare):
    with pytest.raises(kerrnit.BadInputError, match=f"{name}: .*'86400s'.*'86400M'"):
        call(**RUN | {name: bare}, seconds=True)


def test_a_time_in_m_may_say_so():
    bare = kerrnit.waveform(**RUN | {"t_end": 100, "dt": 10})
    for options in ({"mass": None}, {}, {"seconds": True}):
        wave = kerrnit.waveform(**RUN | {"t_end": "100M", "dt": "10M"} | options)
        np.testing.assert_array_equal(wave.h, bare.h)
    assert wave.t[-1] == pytest.approx(492.5491)
    assert len(kerrnit.waveform(**RUN | {"t_end": 0}, seconds=True).t) == 1
    assert kerrnit.waveform(**RUN | {"t_end": np.inf}, seconds=True).stop == "separatrix"


@pytest.mark.parametrize(
    ("dt", "words"), [("200s", "dt = 200 s"), ("40M", "dt = 40 M"), (40, "dt = 40 M")]
)
def test_aliasing_is_reported_in_the_unit_of_dt(dt, words):
    with pytest.warns(kerrnit.KerrnitWarning, match=words):
        kerrnit.waveform(**RUN | {"dt": dt})


@pytest.mark.parametrize("angle", ["theta", "phi", "psi"])
def test_an_angle_in_degrees_is_refused(angle):
    with pytest.raises(kerrnit.BadInputError, match=f"{angle} = 45.*degrees"):
        kerrnit.waveform(**RUN, **{angle: 45})


def test_a_distance_in_mpc_warns():
    with pytest.warns(kerrnit.KerrnitWarning, match="Gpc, not Mpc"):
        kerrnit.waveform(**RUN, distance=1000)


def test_the_amplitudes_are_relativistic_whatever_drives_the_run():
    run = RUN | {"t_end": "10min"}
    expected = kerrnit.waveform(**run)
    own = programs.ROOT / "data" / "invariant.h5"
    np.testing.assert_array_equal(kerrnit.waveform(**run, tables=own).h, expected.h)
    assert kerrnit.waveform(**run, force="gsf").amplitudes == expected.amplitudes == "relativistic"


def test_an_earlier_waveform_serves_as_the_buffer():
    earlier, shorter = kerrnit.waveform(**RUN), RUN | {"t_end": "30min", "theta": 1}
    wave = kerrnit.waveform(**shorter, out=earlier)
    assert np.shares_memory(wave.h_plus, earlier.h_plus)
    np.testing.assert_array_equal(wave.h, kerrnit.waveform(**shorter).h)
    with pytest.raises(kerrnit.BadInputError, match="need 181"):
        kerrnit.waveform(**RUN, out=wave)


def test_an_open_amplitude_table_pickles_and_keeps_its_range():
    table = pickle.loads(pickle.dumps(kerrnit.AmplitudeTable(PIECE)))
    by_path = kerrnit.waveform(**RUN, amplitude_table=PIECE)
    np.testing.assert_array_equal(kerrnit.waveform(**RUN, amplitude_table=table).h, by_path.h)
    with pytest.raises(kerrnit.BadInputError, match="covers a from"):
        kerrnit.waveform(**RUN | {"a": 0.5}, amplitude_table=table)
