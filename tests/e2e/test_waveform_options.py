"""The options of `kerrnit waveform`, with each kind of amplitudes and of tables."""

import re

import h5py
import numpy as np
import pytest
from PIL import Image

from tests.programs import ONLINE, ROOT, execute, kerrnit, refusal

START = {"a": 0.9, "p0": 9, "e0": 0.1, "mass_ratio": 1e-3}
RUN = START | {"t_end": 400, "dt": 4, "theta": 1.1, "phi": 0.4}
SECONDS_PER_M = 4.9254909491978065
EXACT = pytest.param("exact", marks=pytest.mark.heavy)


def strain(wave):
    return wave.h_plus + 1j * wave.h_cross


def error(found, expected):
    assert found.shape == expected.shape
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def without(options, *names):
    return {name: value for name, value in options.items() if name not in names}


@pytest.fixture(scope="module", params=["shipped", "paper"])
def tables(request, table):
    return {"tables": table("prograde")} if request.param == "paper" else {}


@pytest.fixture(scope="module", params=["relativistic", EXACT, "quadrupole"])
def run(request, tables):
    return RUN | tables | {"amplitudes": request.param}


@pytest.fixture(scope="module")
def plain(run):
    return kerrnit("waveform", **run)


def test_the_default_amplitudes_are_relativistic_on_any_tables(tables):
    default = kerrnit("waveform", **RUN, **tables)
    assert default.keys["amplitudes"] == "relativistic"
    named = kerrnit("waveform", **RUN, **tables, amplitudes="relativistic")
    np.testing.assert_array_equal(strain(default), strain(named))


def test_the_result_has_the_amplitudes_that_it_names(run, plain):
    """The quadrupole formula is some tenths off, since its waves are also some M ahead."""
    assert run["amplitudes"] in plain.keys["amplitudes"]
    direct = kerrnit("waveform", **run | {"amplitudes": "relativistic"}, accuracy="direct")
    least, most = (0.1, 0.6) if run["amplitudes"] == "quadrupole" else (1e-8, 1e-3)
    assert least < error(strain(plain), strain(direct)) < most


def test_physical_units_in_an_hdf5_file(run, plain, tmp_path):
    units = {"mass": 1e6, "dt": f"{4 * SECONDS_PER_M}s", "t_end": "33min", "seconds": True}
    kerrnit("waveform", **run | units, distance=2, psi=0.3, output=tmp_path / "wave.h5")
    mu_over_d = 1e3 * 1476.6250385 / (2 * 3.0856775814913674e25)
    with h5py.File(tmp_path / "wave.h5") as file:
        assert (file.attrs["t_unit"], file.attrs["h_unit"]) == ("s", "strain")
        np.testing.assert_allclose(file["t"], plain.t * SECONDS_PER_M, rtol=1e-14)
        found = file["h_plus"][:] + 1j * file["h_cross"][:]
    assert error(found, strain(plain) * mu_over_d * np.exp(-0.6j)) < 1e-3


def test_the_22_mode_is_what_the_pole_sees_of_l_2(run):
    polar = kerrnit("waveform", **run, mode22=True, amplitude_phase=True)
    alone = {} if run["amplitudes"] == "quadrupole" else {"modes": "2,2"}
    pole = strain(kerrnit("waveform", **without(run, "theta", "phi"), **alone))
    h22 = polar.amplitude * np.exp(1j * polar.phase)
    assert error(h22 * np.sqrt(5 / (4 * np.pi)), pole.conj()) < 1e-3
    assert (np.diff(polar.phase) < 0).all()


def test_a_backward_run_retraces_a_forward_one(run, plain):
    end = kerrnit("inspiral", **without(run, "theta", "phi", "amplitudes")).last
    start = {f"{name}0": end[name] for name in ("p", "e", "Phi_r", "Phi_phi")}
    backward = kerrnit("waveform", **run | start | {"t_end": -run["t_end"]})
    np.testing.assert_array_equal(backward.t, -plain.t)
    assert error(strain(backward)[::-1], strain(plain)) < 1e-3


def test_given_times_in_any_order(run, plain, tmp_path):
    rows = [100, 0, 37, 37, 2]
    np.savetxt(tmp_path / "times.txt", plain.t[rows])
    found = kerrnit("waveform", **without(run, "dt", "t_end"), times=tmp_path / "times.txt")
    np.testing.assert_array_equal(found.t, plain.t[rows])
    assert error(strain(found), strain(plain)[rows]) < 1e-3


@pytest.mark.parametrize(
    ("options", "shipped_only"),
    [
        ({"method": "adiabatic"}, False),
        ({"flux_factor": "0.5,2"}, False),
        ({"Phi_r0": 1, "Phi_phi0": 2}, False),
        ({"qr0": 1, "phi0": 2}, False),
        ({"chi2": 1, "pn_order": 3}, True),
    ],
)
def test_the_voices_have_the_phases_of_the_same_inspiral(options, shipped_only, tables):
    if shipped_only and tables:
        assert "invariant" in refusal(ONLINE, "waveform", **RUN, **tables, **options)
        return
    run = START | tables | options | {"t_end": 4000, "dt": 1000}
    orbit = kerrnit("inspiral", **run)
    voice = kerrnit("waveform", **run, amplitudes="relativistic", voices=1)
    np.testing.assert_array_equal([voice.m, voice.n], [[2] * 5, [0] * 5])
    np.testing.assert_allclose(voice.Phi, 2 * orbit.Phi_phi, atol=1e-7)
    np.testing.assert_allclose(voice.frequency, orbit.omega_phi / np.pi, rtol=1e-7)


@pytest.mark.parametrize("amplitudes", ["relativistic", EXACT])
@pytest.mark.parametrize("t_end", [400, -400])
def test_the_voices_add_up_to_the_waveform(amplitudes, t_end):
    run = RUN | {"amplitudes": amplitudes, "t_end": f"{t_end}M", "dt": "40M", "psi": 0.3}
    run |= {"mass": 1e6, "distance": 1, "seconds": True}
    wave, voices = kerrnit("waveform", **run), kerrnit("waveform", **run, voices=1000)
    U, V = voices.U_re + 1j * voices.U_im, voices.V_re + 1j * voices.V_im
    turned = np.exp(-1j * voices.Phi)
    total = (U * turned + (V * turned).conj()).reshape(len(wave.t), -1).sum(axis=1)
    assert error(total.conj(), strain(wave)) < 1e-3
    np.testing.assert_allclose(voices.amplitude, np.hypot(abs(U), abs(V)))
    np.testing.assert_allclose(np.unique(voices.t), np.sort(wave.t))
    hertz = kerrnit("geodesic", a=0.9, p=9, e=0.1).omega_phi[0] / np.pi / SECONDS_PER_M
    assert voices.frequency[0] == pytest.approx(hertz, rel=2e-3)


def test_chosen_modes_add_up():
    def of(*lists):
        words = [word for modes in lists for word in ("--modes", modes)]
        return strain(kerrnit("waveform", *words, **RUN, accuracy="tight"))

    assert error(of("2,2") + of("2,-2 3,3"), of("2,2 2,-2", "3,3")) < 1e-4
    assert 0.1 < error(of("2,2"), of()) < 0.6
    assert (
        error(of(" ".join(f"{n},{m}" for n in range(2, 9) for m in range(-n, n + 1))), of()) < 2e-3
    )


def test_each_accuracy_is_met():
    run = RUN | {"e0": 0.4, "t_end": 4000}
    direct, errors = strain(kerrnit("waveform", **run, accuracy="direct")), []
    for accuracy, bar in {"loose": 1e-2, "default": 1e-3, "tight": 1e-4}.items():
        wave = kerrnit("waveform", **run, accuracy=accuracy)
        errors.append(error(strain(wave), direct))
        assert (wave.keys["accuracy"], errors[-1] < bar) == (accuracy, True)
    assert errors == sorted(errors, reverse=True)


def test_threads_give_the_same_bytes(tmp_path):
    for threads in (1, 3):
        kerrnit(
            "waveform", **RUN | {"t_end": 1e5}, threads=threads, output=tmp_path / f"{threads}.h5"
        )
    with h5py.File(tmp_path / "1.h5") as one, h5py.File(tmp_path / "3.h5") as three:
        assert one["t"].shape == (25001,)
        for name in ("t", "h_plus", "h_cross"):
            np.testing.assert_array_equal(one[name], three[name])


def test_a_named_amplitude_table_is_the_one_that_is_used(table):
    piece, run = ROOT / "data" / "amplitudes" / "fast.h5", RUN | {"tables": table("prograde")}
    wave = kerrnit("waveform", **run | {"p0": 6}, amplitude_table=piece)
    shipped = kerrnit("waveform", **run | {"p0": 6}, amplitudes="relativistic")
    assert (wave.keys["amplitudes"], wave.keys["amplitude_table"]) == ("relativistic", str(piece))
    assert error(strain(wave), strain(shipped)) < 1e-3
    assert "covers a from" in refusal(ONLINE, "waveform", **RUN | {"a": 0}, amplitude_table=piece)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("t [min]\n2\n0.5\n", {}),
        ("120\n30\n", {"seconds": True}),
        ("# t_unit=s\nname,time\nlate,120\nearly,30\n", {}),
        (f"times [M]\r\n{120 / SECONDS_PER_M}\r\n{30 / SECONDS_PER_M}\r\n", {"seconds": True}),
    ],
)
def test_the_unit_of_given_times(text, options, tmp_path):
    (tmp_path / "times.csv").write_text(text)
    wave = kerrnit("waveform", **START, mass=1e6, times=tmp_path / "times.csv", **options)
    np.testing.assert_allclose(wave.t * (1 if options else SECONDS_PER_M), [120, 30], rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0\n1e12\n", "outside the run"),
        ("-5\n3\n", "outside the run"),
        ("t [s]\n5\n", "needs --mass"),
        ("t\n1\nsoon\n", "line 3"),
        ("0,5\n1,5\n", "no header"),
        ("days\n1\n2\n", "no header"),
    ],
)
def test_bad_times_are_refused(text, words, tmp_path):
    (tmp_path / "times.csv").write_text(text)
    assert words in refusal(ONLINE, "waveform", **START, times=tmp_path / "times.csv")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"modes": "2,2,0"}, "pairs L,M"),
        ({"modes": "2,3"}, "|m| <= l"),
        ({"modes": "2,2", "mode22": True}, "not both"),
        ({"modes": "2,2", "amplitudes": "quadrupole"}, "no sum of modes"),
        ({"accuracy": "tight", "amplitudes": "quadrupole"}, "no sum of modes"),
        ({"voices": 3, "amplitudes": "quadrupole"}, "no sum of modes"),
        ({"voices": 3, "amplitude_phase": True}, "--amplitude-phase"),
        ({"amplitude_table": "table.h5", "amplitudes": "exact"}, "is for relativistic"),
        ({"amplitude_table": ROOT / "data" / "invariant.h5"}, "'kerrnit amplitudes' file"),
        ({"voices": 3, "force": "gsf"}, "averaged run"),
        ({"times": "times.csv"}, "--dt or --times"),
        ({"seconds": True}, "--mass"),
        ({"psi": 45}, "not degrees"),
    ],
)
def test_options_that_cannot_be_met_are_refused(options, words):
    assert words in refusal(ONLINE, "waveform", **RUN, **options)


@pytest.mark.parametrize(
    "change", [{"e0": 0.93, "t_end": 10}, {"e0": 0.8, "t_end": -1e9}], ids=["at once", "later"]
)
def test_a_run_that_leaves_the_amplitudes_range_writes_nothing(change, tmp_path):
    run = RUN | change | {"p0": 12, "dt": 1e6}
    done = execute(ONLINE, "waveform", **run)
    assert (done.returncode, done.stdout) == (2, "")
    assert re.search(r"covers.* e from 0 to 0\.[89]", done.stderr)
    assert "exact" in done.stderr
    refusal(ONLINE, "waveform", **run, output=tmp_path / "wave.h5", plot=tmp_path / "wave.png")
    assert not list(tmp_path.iterdir())


def test_the_plot_adds_a_row_for_the_voices(tmp_path):
    def rows(**options):
        kerrnit("waveform", **RUN, **options, plot=tmp_path / "wave.png")
        pixels = np.asarray(Image.open(tmp_path / "wave.png").convert("RGB"))
        panels = np.ptp(pixels, axis=2).reshape(-1, 360, 2, 600)
        assert ((panels > 40).sum(axis=(1, 3)) > 300).all()  # each has coloured curves
        return len(panels)

    assert (rows(amplitudes="quadrupole"), rows(), rows(voices=5)) == (2, 3, 1)
