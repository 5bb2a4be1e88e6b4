"""The job that makes a survey, its format and its fit."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest

import kerrnit
from tests.gravity import fitted_losses, survey_values
from tests.programs import BUILD, DATA, OFFLINE, execute, offline, refusal, settings

CONFIG, STORED = DATA / "small-survey.ini", DATA / "formats" / "survey-1.h5"
ONLY_FLUXES = "[fluxes]\nblock = -0.5 0.5 {}  0.3 0.5 5  1e-4 0.2 5  {}\n"


def table(path, name):
    with h5py.File(path) as file:
        columns = file[name].attrs["values"].decode().split(",")
        return dict(zip(columns, file[name][:].T, strict=True))


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    path = tmp_path_factory.mktemp("survey") / "survey.h5"
    offline("survey", CONFIG, output=path, quiet=True)
    return path


def test_it_agrees_with_the_stored_file_within_its_errors(survey):
    for name, value in [("fluxes", "Ldot_inf"), ("redshift", "U1"), ("spin_fluxes", "d_Ldot_inf")]:
        new, old = table(survey, name), table(STORED, name)
        np.testing.assert_allclose(new["p"], old["p"], rtol=1e-13)
        errors = new.get("relative_error", new["error"]) + old.get("relative_error", old["error"])
        assert (abs(new[value] / old[value] - 1) <= errors).all()


def test_its_records_are_the_solvers_and_each_orbit_stands_once(survey):
    found = table(survey, "fluxes")
    assert len(found["a"]) == 3 * 5 * (5 + 3 - 1)
    exact = kerrnit.fluxes(found["a"], found["p"], found["e"], tolerance=1e-11)
    for kind in "EL":
        total = getattr(exact, f"{kind}dot_inf") + getattr(exact, f"{kind}dot_H")
        for name in (f"{kind}dot_inf", f"{kind}dot_H"):
            assert (abs(found[name] - getattr(exact, name)) <= found["error"] * total).all()
    assert found["error"].max() <= 1e-8 and table(survey, "redshift")["reached"].all()


def test_the_manual_is_enough_to_find_the_nodes():
    block = {name: column[0] for name, column in table(STORED, "fluxes_blocks").items()}

    def points(first, last, count):
        return first + (last - first) * (1 - np.cos(np.linspace(0, np.pi, int(count)))) / 2

    found = table(STORED, "fluxes")
    spins = 1 - points(*np.cbrt([1 - block["a_min"], 1 - block["a_max"]]), block["n_a"]) ** 3
    for u in points(*np.log([block["y_max"] ** -2 - 1, block["y_min"] ** -2 - 1]), block["n_y"]):
        ends = np.log(np.exp(u) + np.array([block["e_min"], block["e_max"]]))
        for e in np.exp(points(*ends, block["n_e"])) - np.exp(u):
            node = [spins[1], kerrnit.separatrix(spins[1], e) * (1 + np.exp(u)), e]
            assert abs(np.column_stack([found[x] for x in "ape"]) - node).max(axis=1).min() < 1e-10


def test_the_fit_of_the_stored_file_gives_other_orbits():
    orbits = [(0.2, 30, 0.13), (-0.4, 50, 0), (0.45, 35, 0.27)]
    exact = kerrnit.fluxes(*np.transpose(orbits))
    totals = np.column_stack([exact.Edot_inf + exact.Edot_H, exact.Ldot_inf + exact.Ldot_H])
    np.testing.assert_allclose(fitted_losses(STORED, orbits)[:, :2], totals, rtol=1e-3)
    found, inside = survey_values(STORED, orbits[:2]), np.transpose(orbits[:2])
    np.testing.assert_allclose(found.U1, kerrnit.redshift(*inside).U1, rtol=1e-3)
    np.testing.assert_allclose(found.d_Ldot, kerrnit.spin_fluxes(*inside).Ldot_inf, rtol=2e-2)


def test_stops_and_ranks_do_not_change_the_bytes(survey, tmp_path):
    output, statuses = tmp_path / "survey.h5", []
    while not output.exists():
        wall_time = 0.3 * len(statuses)
        done = execute(OFFLINE, "survey", CONFIG, output=output, wall_time=wall_time, ranks=3)
        statuses.append(done.returncode)
        assert done.returncode in (0, 3), done.stderr
    assert statuses[0] == 3 and output.read_bytes() == survey.read_bytes()
    assert list(tmp_path.iterdir()) == [output]


def test_a_dry_run_writes_nothing(tmp_path):
    estimate = offline("survey", CONFIG, output=tmp_path / "survey.h5", dry_run=True)
    assert estimate.items[0] == 4 + 24 + 1 and estimate.core_seconds[0] > 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("tolerance", "reused"), [(1e-8, 75), (1e-11, 0)])
def test_a_finer_survey_reuses_what_is_good_enough(tolerance, reused, tmp_path):
    """The earlier values are marked, so that they can be told from new ones."""
    earlier, config = shutil.copy(STORED, tmp_path / "earlier.h5"), tmp_path / "finer.ini"
    with h5py.File(earlier, "r+") as file:
        file["fluxes"][:, 4] = 7
    config.write_text(ONLY_FLUXES.format(5, tolerance))
    offline("survey", config, *settings(survey_reuse=earlier), output=tmp_path / "finer.h5")
    marks = table(tmp_path / "finer.h5", "fluxes")["Edot_H"]
    assert (len(marks), sum(marks == 7)) == (125, reused)


def test_a_survey_is_made_a_few_spins_at_a_time(survey, tmp_path):
    orbits = [(0.2, 30, 0.13)]
    offline(
        "survey", CONFIG, *settings(survey_reuse=survey, survey_a_max=0), output=tmp_path / "1.h5"
    )
    fit = [BUILD / "tests" / "survey_values", tmp_path]
    done = subprocess.run(fit, input="", capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "is one of its files missing" in done.stderr
    offline(
        "survey", CONFIG, *settings(survey_reuse=survey, survey_a_min=0), output=tmp_path / "2.h5"
    )
    assert survey_values(tmp_path, orbits).last == survey_values(survey, orbits).last
    onto_input = settings(survey_reuse=tmp_path)
    assert "input" in refusal(OFFLINE, "survey", CONFIG, *onto_input, output=tmp_path / "2.h5")


def test_a_redshift_out_of_reach_is_recorded(tmp_path):
    config, output = tmp_path / "hard.ini", tmp_path / "hard.h5"
    config.write_text("[redshift]\nblock = 0.98 0.99 2  0.99 0.998 2  0 0.01 2  1e-6 1e-3\n")
    assert "8 of 8 redshifts missed" in offline("survey", config, output=output).stderr
    found = table(output, "redshift")
    exact = kerrnit.redshift(found["a"][0], found["p"][0], found["e"][0], tolerance=1e-4)
    assert not found["reached"].any() and abs(found["U1"][0] - exact.U1) < found["error"][0]


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("0 0.5 3  0.3 0.5 3  0.1 0.2 3", "need a box"),
        ("0 0.5 3  0.3 0.5 3  0.1 0.2 3  1e-8 0 5", "need a box"),
        ("0 0.5 3  0.3 0.5 3  0.1 0.2 3  1e-8 1", "rings"),
        ("0 1 3  0.3 0.5 3  0.1 0.2 3  1e-8", "0.999"),
        ("0 0.5 2.5  0.3 0.5 3  0.1 0.2 3  1e-8", "whole number"),
        ("0 0.5 3  0.5 0.3 3  0.1 0.2 3  1e-8", "from < to"),
        ("0 0.5 3  0.3 0.5 3  0 0.2 3  1e-8", "e_min"),
        ("0 0.5 257  0.3 0.5 257  0.1 0.2 257  1e-8", "at most"),
    ],
)
def test_a_bad_block_is_refused(block, words, tmp_path):
    overrides = settings(fluxes_block=block)
    assert words in refusal(OFFLINE, "survey", CONFIG, *overrides, output=tmp_path / "survey.h5")
