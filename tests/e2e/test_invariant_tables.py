"""The job that makes the invariant tables, and their file."""

import shutil

import h5py
import numpy as np
import pytest
from scipy.interpolate import BSpline

from tests.programs import DATA, OFFLINE, ONLINE, execute, kerrnit, offline, refusal, settings

SAMPLE, CONFIG = DATA / "formats" / "tables-2.h5", DATA / "small-invariant.ini"
SMALL = ["tables", CONFIG, *settings(survey_data=DATA / "formats" / "survey-1.h5")]
ORBIT = {"a": 0.3, "p": 30, "e": 0.12}


def knots(axis, *lines, section="knots"):
    return [word for line in lines for word in ("--set", f"{section}.{axis}={line}")]


# Each axis has a seam, and ends within a cube.
FINE = [
    *SMALL,
    *knots("a", "-0.2 0.03", "0.1 0.03 seam", "0.5 0.02"),
    *knots("y", "0.35 0.1", "0.4 0.1 seam", "0.45 0.05"),
    *knots("e", "0 0.01", "0.2 0.02 seam", "0.25 0.02"),
]


@pytest.fixture(scope="module")
def fine(tmp_path_factory):
    path = tmp_path_factory.mktemp("invariant") / "fine.h5"
    offline(*FINE, output=path)
    return path


def test_tables_of_version_2(fine):
    choice = {"chi2": 0.5, "pn_order": 3}
    stored = kerrnit("coefficients", tables=SAMPLE, **ORBIT, **choice).last
    assert stored == pytest.approx(
        kerrnit("coefficients", tables=fine, **ORBIT, **choice).last, rel=1e-3
    )
    direct = offline("fluxes", **ORBIT).last
    assert -stored["dL_dt"] == pytest.approx(direct["Ldot_inf"] + direct["Ldot_H"], rel=1e-3)
    assert kerrnit("info", SAMPLE).keys["model"] == "invariant"


@pytest.mark.parametrize("orbit", [ORBIT, {"a": 0.5, "p": 23, "e": 0.25}])
def test_scipy_reads_the_file_as_the_docs_say(orbit, fine):
    a, p, e = orbit.values()
    x = p / kerrnit("geodesic", **orbit).last["p_sep"] - 1
    with h5py.File(fine) as file:
        main, orders, spin = (file[name][...] for name in ("terms", "pn_orders", "secondary_spin"))
        values = np.concatenate([main, orders, spin], axis=-1)
        for axis, place in {"u": np.log(x), "e": e, "w": -np.cbrt(1 - a)}.items():
            values = BSpline(file[f"knots_{axis}"][...], values, 7)(place)
    main, orders, spin = np.split(values, [8, 14])
    found = kerrnit("coefficients", tables=fine, **orbit, chi2=-0.7, pn_order=3).last
    expected = {
        "upsilon_t": main[1] * (1 + x) ** 2 / (1 - e * e) ** 1.5,
        "F1_e": e * main[4] / (x * (1 + x)),
        "f1_r": main[5] - 0.7 * spin[0],
        "F2_e": e * (main[7] + orders[3] - 0.7 * spin[2]) / (x * (1 + x)),
        "s1_phi": -main[2] - 0.7 * spin[4],
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-11)


def test_ripples_give_what_coarse_knots_miss(fine, tmp_path):
    box = {
        "a": ["0.2 0.02", "0.5 0.02"],
        "y": ["0.37 0.05", "0.43 0.05"],
        "e": ["0.05 0.02", "0.15 0.02"],
    }
    words = [word for axis in box for word in knots(axis, *box[axis], section="ripples")]
    offline(*SMALL, *words, output=tmp_path / "ripples.h5")
    offline(*SMALL, output=tmp_path / "coarse.h5")

    def drifts(**orbit):
        paths = fine, tmp_path / "ripples.h5", tmp_path / "coarse.h5"
        return [kerrnit("coefficients", tables=path, **ORBIT | orbit).F1_p[0] for path in paths]

    exact, refined, coarse = drifts()
    assert abs(refined - exact) < 0.01 * abs(coarse - exact)
    _, refined, coarse = drifts(e=0.19)
    assert refined == coarse


def test_ranks_and_stops_leave_the_bytes_alone(fine, tmp_path):
    output = tmp_path / "tables.h5"
    assert offline(*FINE, output=output, dry_run=True).file_MB[0] >= fine.stat().st_size / 1e6
    assert not list(tmp_path.iterdir())
    for stops in range(100):
        ranks = [None, 3, 2][stops % 3]
        done = execute(OFFLINE, *FINE, output=output, wall_time=0.3 * stops, ranks=ranks)
        if done.returncode != 3:
            break
    assert done.returncode == 0 and stops > 0
    assert output.read_bytes() == fine.read_bytes()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (settings(force_a=0.5), "force.a has no use with survey.data"),
        (settings(grid_n_y=50), "grid.n_y has no use"),
        (knots("a", "0.2 1"), "knots.a: need a line for each end"),
        (knots("a", "0.4 1", "0.2 1"), "in order"),
        (knots("a", "0.2 1", "0.7 1"), "reach past the survey"),
        (knots("y", "0.35 1", "0.45 0"), "knots.y: line 2"),
        (knots("y", "0.35 1", "0.45 1 seem"), "the word seam"),
        (knots("e", "0.1 1", "0.2 1"), "must be at 0"),
        (knots("e", "0 1e-300", "0.2 1e-9"), "more than 512"),
        (knots("a", "0 1", "0.2 1", section="ripples"), "ripples.y: need a line"),
        (["--set", "left_out.e=0.1"], "needs both e and y"),
        (["--set", "left_out.e=0.1", "--set", "left_out.y=0.4"], "seam"),
    ],
)
def test_a_bad_config(change, words, tmp_path):
    assert words in refusal(OFFLINE, *SMALL, *change, output=tmp_path / "tables.h5")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("shipped", [False, True])
@pytest.mark.parametrize("name", ["spins-1.h5", "new.h5", "../link.h5"])
def test_an_output_in_the_surveys_folder_is_refused(name, shipped, tmp_path, monkeypatch):
    folder, source = tmp_path / "survey", DATA / "formats" / "survey-1.h5"
    folder.mkdir()
    (tmp_path / "link.h5").hardlink_to(shutil.copy(source, folder / "spins-1.h5"))
    monkeypatch.setenv("KERRNIT_DATA_DIR", str(tmp_path))
    data = settings(survey_data="shipped" if shipped else folder)
    assert "input" in refusal(OFFLINE, "tables", CONFIG, *data, output=folder / name)
    assert [path.read_bytes() for path in folder.iterdir()] == [source.read_bytes()]


def test_values_are_found_by_their_names(tmp_path):
    path, options = shutil.copy(SAMPLE, tmp_path), {"chi2": 1, "pn_order": 3, **ORBIT}
    with h5py.File(path, "r+") as file:
        for layer in (file["terms"], file["pn_orders"], file["secondary_spin"]):
            layer[...] = layer[...][..., ::-1]
            layer.attrs["values"] = np.bytes_(b",".join(layer.attrs["values"].split(b",")[::-1]))
    stored = kerrnit("coefficients", tables=SAMPLE, **options).last
    assert kerrnit("coefficients", tables=path, **options).last == stored


@pytest.mark.parametrize(("command", "orbit"), [("periapsis", "r"), ("coefficients", "p")])
def test_terms_next_to_the_separatrix_come_with_a_warning(command, orbit):
    """At a = 0 and e = 0, they are continued inside 6 / 0.985^2 = 6.184."""
    rest = {"a": 0} | ({"e": 0} if orbit == "p" else {})
    assert "continued" in execute(ONLINE, command, **rest, **{orbit: 6.18}).stderr
    assert not execute(ONLINE, command, **rest, **{orbit: 6.19}).stderr


def test_knots_need_a_survey(tmp_path):
    assert "without survey.data" in refusal(OFFLINE, "tables", CONFIG, output=tmp_path / "t.h5")


@pytest.mark.parametrize(
    ("name", "value"), [("a_max", 0.9), ("y_min", 0.1), ("e_max", 0.5), ("e_max", 1.5)]
)
def test_a_domain_that_the_knots_do_not_span(name, value, tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    with h5py.File(path, "r+") as file:
        file.attrs[name] = value
    assert "inconsistent" in refusal(ONLINE, "coefficients", tables=path, **ORBIT)


def test_a_flipped_byte_is_reported_or_harmless(tmp_path):
    path, whole = tmp_path / "tables.h5", SAMPLE.read_bytes()
    options = {"tables": path, "chi2": 1, "pn_order": 3, **ORBIT}
    path.write_bytes(whole)
    clean, reported = kerrnit("coefficients", **options).last, 0
    for place in np.random.default_rng(1).integers(len(whole), size=40):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        used = execute(ONLINE, "coefficients", **options)
        if used.returncode == 0:
            assert kerrnit("coefficients", **options).last == clean, place
        else:
            assert used.returncode == 2 and path.name in used.stderr.splitlines()[-1], place
            reported += 1
    assert reported >= 30  # the rest fall in unused space
