"""The job that makes a piece of an amplitude table, its format, and the shipped table's strain."""

import shutil

import h5py
import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebvander
from scipy.integrate import cumulative_trapezoid

import kerrnit
from tests.programs import DATA, OFFLINE, ONLINE, ROOT, execute, offline, refusal, settings
from tests.programs import kerrnit as online

CONFIG, STORED = DATA / "small-amplitudes.ini", DATA / "formats" / "amplitudes-1.h5"
ORBIT = {"a": 0.53, "p0": 17, "e0": 0.13}
RUN = ORBIT | {"mass_ratio": 0, "t_end": 2000, "dt": 20, "theta": 1.2}


def make(output, **values):
    return offline("amplitude-table", CONFIG, *settings(**values), output=output)


def wave(**options):
    found = kerrnit.waveform(**RUN, **options)
    return found.h_plus - 1j * found.h_cross


@pytest.fixture(scope="module")
def piece(tmp_path_factory):
    path = tmp_path_factory.mktemp("piece") / "piece.h5"
    make(path)
    return path


def test_new_and_stored_pieces_give_the_exact_wave(piece):
    exact = wave(amplitudes="exact")
    for path in (piece, STORED):
        error = np.linalg.norm(wave(amplitude_table=path) - exact) / np.linalg.norm(exact)
        assert 1e-5 < error < 1e-3
    assert online("info", piece).keys["e_max"] == "0.2"


def test_the_manual_is_enough_to_read_a_mode():
    (a, p, e), (ell, m, n) = ORBIT.values(), (3, 2, 1)
    with h5py.File(STORED) as file:
        keys, terms = (
            dict(file.attrs),
            slice(*np.cumsum(file["counts"][:], dtype=int)[m - 1 : m + 1]),
        )
        places = np.cumsum(file["gaps"][terms].astype(int) + 1) - 1
        folded = file["values"][:].astype(int).reshape(-1, 2)[terms]
    series = np.zeros((32, keys["n_a"], 512, keys["n_y"], keys["n_e"]), complex)
    series.flat[places] = np.where(folded % 2, -(folded + 1) // 2, folded // 2) @ [1, 1j]

    def polynomials(axis, value):
        ends = np.array([keys[f"{axis}_min"], value, keys[f"{axis}_max"]])
        first, here, last = ends if axis == "e" else np.cbrt(1 - ends)
        return chebvander(2 * (here - first) / (last - first) - 1, keys[f"n_{axis}"] - 1)[0]

    basis = map(polynomials, "aye", (a, np.sqrt(kerrnit.separatrix(a, e) / p), e))
    c = np.einsum("ikjh,i,j,h", series[ell - 2], *basis) * keys["quantum"] / (1 + m**2 / 16)

    orbit, chi = kerrnit.geodesic(a, p, e), np.linspace(0, 2 * np.pi, 2001)
    r, J = p / (1 + e * np.cos(chi)), orbit.L - a * orbit.E
    P = (orbit.E * r**2 - a * J) / (r**2 - 2 * r + a**2)
    rates = np.array([(r**2 + a**2) * P + a * J, a * P + J])
    rates /= np.sqrt(p - J**2 / p * (3 - e**2 + 2 * e * np.cos(chi)))
    t, phi = cumulative_trapezoid(rates, chi, initial=0)
    omega = m * orbit.omega_phi + n * orbit.omega_r
    period = np.exp(-1j * np.outer(chi, np.arange(-256, 256))) @ c
    mean = np.mean((period * np.exp(1j * (omega * t - m * phi)) * rates[0])[1:]) * orbit.omega_r

    u, horizons = (1 + e) / p, 1 + np.array([1, -1]) * np.sqrt(1 - a**2)
    slopes = np.log(1 - horizons * u) * [1, -1] / (horizons[0] - horizons[1])
    vartheta = omega * (2 * np.log(4 * abs(omega) / 2.5) + 0.7 - horizons @ slopes)
    vartheta += m * (a * slopes.sum() / 2 + u**4)
    exact = kerrnit.amplitudes(a, p, e, mode=(ell, m, n))
    assert abs(mean * np.exp(1j * vartheta) - p * (exact.re + 1j * exact.im)) < 3e-4


def test_stops_and_ranks_do_not_change_the_bytes(piece, tmp_path):
    output, statuses = tmp_path / "piece.h5", []
    while not output.exists():
        options = {"output": output, "wall_time": len(statuses), "ranks": 3}
        statuses.append(execute(OFFLINE, "amplitude-table", CONFIG, **options).returncode)
        assert statuses[-1] in (0, 3)
    assert statuses[0] == 3 and output.read_bytes() == piece.read_bytes()
    assert list(tmp_path.iterdir()) == [output]


def test_a_kept_checkpoint_serves_another_fit_even_if_damaged(piece, tmp_path):
    output = tmp_path / "piece.h5"
    make(output, fit_quantum=1e-3, fit_keep_checkpoint="yes")
    assert output.stat().st_size < piece.stat().st_size
    other = settings(solver_tolerance=1e-3)
    assert "another config" in refusal(OFFLINE, "amplitude-table", CONFIG, *other, output=output)
    (tmp_path / "piece.h5.checkpoint" / "waves-000005.item").write_text("torn")
    (tmp_path / "piece.h5.checkpoint" / "description.txt").unlink()
    log = make(output).stderr
    assert "resuming from 24 finished" in log and "item 5 of the waves" in log
    assert output.read_bytes() == piece.read_bytes() and list(tmp_path.iterdir()) == [output]


def test_a_dry_run_writes_nothing(tmp_path):
    config = ROOT / "configs" / "amplitudes-fast.ini"
    estimate = offline("amplitude-table", config, output=tmp_path / "fast.h5", dry_run=True)
    assert estimate.items[0] == 2 * 8 * 14 and 10 < estimate.core_seconds[0] < 200
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"grid_e_max": 0.97}, "0.96"),
        ({"grid_a_min": 0.7}, "from < to"),
        ({"grid_n_y": 0}, "n_y = 0"),
        ({"grid_n_a": 64, "grid_n_y": 64, "grid_n_e": 64}, "split"),
    ],
)
def test_a_bad_config_is_refused(values, words, tmp_path):
    line = ["amplitude-table", CONFIG, *settings(**values)]
    assert words in refusal(OFFLINE, *line, output=tmp_path / "piece.h5")


def test_each_shipped_piece_is_that_of_its_config():
    configs = sorted((ROOT / "configs").glob("amplitudes-*.ini"))
    assert len(configs) == len(list((ROOT / "data" / "amplitudes").iterdir()))
    for config in configs:
        lines = (line.split(";")[0].split("=") for line in config.read_text().splitlines())
        wanted = {words[0].strip(): float(words[1]) for words in lines if len(words) == 2}
        name = config.stem.removeprefix("amplitudes-")
        with h5py.File(ROOT / "data" / "amplitudes" / f"{name}.h5") as file:
            assert {key: file.attrs[key] for key in wanted} == wanted


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("format_version", 2, "newer"),
        ("e_max", 1.5, "inconsistent"),
        ("n_a", 1000, "inconsistent"),
        ("counts", 1, "inconsistent"),
        ("gaps", 2**32 - 1, "lead past"),
    ],
)
def test_a_changed_file_is_refused(name, value, words, tmp_path):
    path = shutil.copy(STORED, tmp_path)
    with h5py.File(path, "r+") as file:
        if name in file:
            file[name][2] = value
        else:
            file.attrs[name] = value
    assert words in refusal(ONLINE, "info", path)
    with pytest.raises(kerrnit.BadInputError, match=words):
        wave(amplitude_table=path)


def test_a_flipped_byte_is_reported_or_harmless(tmp_path):
    whole, clean, reported = STORED.read_bytes(), wave(amplitude_table=STORED), 0
    for place in np.random.default_rng(1).integers(len(whole), size=60):
        path = tmp_path / f"{place}.h5"
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        try:
            assert (wave(amplitude_table=path) == clean).all()
        except kerrnit.BadInputError:
            reported += 1
    assert reported >= 30  # the rest fall in unused space


def test_what_is_no_amplitude_table_is_refused(tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "cut.h5").write_bytes(STORED.read_bytes()[:-100])
    for path in (tmp_path / "empty", tmp_path / "cut.h5", DATA / "formats" / "tables-1.h5"):
        with pytest.raises(kerrnit.BadInputError, match=path.name):
            wave(amplitude_table=path)
