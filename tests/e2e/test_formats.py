"""A small file of every released format opens, and gives what its release read from it.

Each is also held to an independent value, as far as the small file's own accuracy allows."""

import shutil

import h5py
import numpy as np
import pytest

from tests.programs import DATA, kerrnit, offline, settings

FORMATS = DATA / "formats"
ORBIT = {"p": 21, "e": 0.07}
SPINNING = {"a": 0.3, "p": 30, "e": 0.1, "chi2": 0.5, "pn_order": 3}


def assert_holds(found, released, tolerance):
    assert {name: found[name] for name in released} == pytest.approx(released, rel=tolerance, abs=0)


@pytest.mark.parametrize("path", sorted(FORMATS.glob("*.h5")), ids=lambda path: path.stem)
def test_every_part_is_read(path):
    keys = kerrnit("info", path).keys
    assert f"{keys['format']}-{keys['format_version']}" == f"kerrnit {path.stem}"
    assert "test_" + path.stem.replace("-", "_") in globals()


def test_tables_1():
    stored = kerrnit("coefficients", tables=FORMATS / "tables-1.h5", **ORBIT, qr=1).last
    released = {"F1_p": -0.710693435813, "F2_e": 0.0109556544238, "s1_t": 1023.11242828}
    assert_holds(stored, released | {"Y_p": -0.0608168455388, "Y_e": 0.611607733587}, 1e-10)
    assert_holds(stored, offline("coefficients", force="analytic", a=0.5, **ORBIT, qr=1).last, 1e-4)


def test_tables_2():
    stored = kerrnit("coefficients", tables=FORMATS / "tables-2.h5", **SPINNING).last
    released = {"F1_e": -0.00234302998491, "f1_r": -5.17936372290, "F2_p": 1.38747880040}
    assert_holds(stored, released | {"s1_t": -3.38686813763}, 1e-10)
    assert_holds(stored, kerrnit("coefficients", **SPINNING).last, 1e-3)


def test_survey_1(tmp_path):
    survey, path = settings(survey_data=FORMATS / "survey-1.h5"), tmp_path / "tables.h5"
    offline("tables", DATA / "small-invariant.ini", *survey, output=path)
    made = kerrnit("coefficients", tables=path, **SPINNING).last
    released = {"F1_e": -0.00234302998491, "f1_r": -5.17966853516, "F2_p": 1.38748363610}
    assert_holds(made, released, 1e-7)
    assert_holds(made, kerrnit("coefficients", **SPINNING).last, 1e-3)


def test_amplitudes_1():
    run = {"a": 0.5, "p0": 17, "e0": 0.1, "mass_ratio": 0, "t_end": 100, "dt": 25, "theta": 1}
    run["accuracy"] = "direct"
    stored = kerrnit("waveform", **run, amplitude_table=FORMATS / "amplitudes-1.h5").last
    assert_holds(stored, {"h_plus": 0.127109158118, "h_cross": 0.0144384664139}, 1e-5)
    assert stored == pytest.approx(kerrnit("waveform", **run).last, abs=1e-3)


def test_model_1():
    stored = kerrnit("force", force=FORMATS / "model-1.h5", a=0.5, **ORBIT, samples=3)
    released = {"a_t": 1.38414637374e-05, "a_r": 8.67916373081e-4, "a_phi": -3.98663668576e-4}
    assert_holds(stored.last, released, 1e-10)
    direct = offline("selfforce", a=0.5, **ORBIT, samples=3)
    np.testing.assert_allclose(stored.a_r, direct.a_r, rtol=1e-3)


def test_result_1(tmp_path):
    run = {"force": "analytic", "a": 0, "p0": 10, "e0": 0, "mass_ratio": 0, "t_end": 400, "dt": 10}
    kerrnit("waveform", **run, amplitudes="quadrupole", output=tmp_path / "new.csv")
    found = kerrnit("mismatch", FORMATS / "result-1.h5", tmp_path / "new.csv")
    assert found.mismatch_unshifted[0] < 1e-12 and found.keys["samples_a"] == "41"


def test_checkpoint_1(tmp_path):
    shutil.copytree(FORMATS / "checkpoint-1", tmp_path / "model.h5.checkpoint")
    done = offline("model", DATA / "small-model.ini", output=tmp_path / "model.h5")
    assert "resuming from 4 finished" in done.stderr and "damaged" not in done.stderr
    with h5py.File(tmp_path / "model.h5") as new, h5py.File(FORMATS / "model-1.h5") as old:
        np.testing.assert_allclose(new["orbit_samples"], old["orbit_samples"], atol=1e-8)


@pytest.mark.parametrize("size", [512, 4096])
def test_a_file_with_a_user_block(size, tmp_path):
    """MATLAB's files have one, and h5jam adds one."""
    path = tmp_path / "wave.mat"
    with (
        h5py.File(FORMATS / "result-1.h5") as old,
        h5py.File(path, "w", userblock_size=size) as new,
    ):
        new.update({name: column[...] for name, column in old.items()})
    assert kerrnit("mismatch", FORMATS / "result-1.h5", path).mismatch_unshifted[0] < 1e-12
    plain, jammed = FORMATS / "tables-1.h5", tmp_path / "table.h5"
    jammed.write_bytes(b" " * size + plain.read_bytes())
    found = [kerrnit("coefficients", tables=one, **ORBIT).last for one in (plain, jammed)]
    assert found[0] == found[1]
