"""A damaged file, or one that cannot be written, gets one line."""

import shutil
import subprocess

import h5py
import numpy as np
import pytest

from tests.programs import BUILD, DATA, OFFLINE, ONLINE, ROOT, execute, refusal

FORMATS = DATA / "formats"
ORBIT = {"p": 21, "e": 0.07}


@pytest.fixture
def copy(tmp_path):
    return shutil.copy(FORMATS / "tables-1.h5", tmp_path / "table.h5")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("format_version", 3, "newer"),
        ("n_y", 9, "inconsistent"),
        ("y_max", 0.6, "inconsistent"),
        ("a", 0.9, "inconsistent"),
    ],
)
def test_a_changed_attribute(name, value, words, copy):
    with h5py.File(copy, "r+") as file:
        file.attrs[name] = value
    assert words in refusal(ONLINE, "coefficients", tables=copy, **ORBIT)


def test_the_wrong_kind_of_file(copy, tmp_path):
    h5py.File(tmp_path / "empty.h5", "w").close()
    copy.write_bytes(copy.read_bytes()[:20000])
    for path in (copy, tmp_path, tmp_path / "empty.h5", FORMATS / "model-1.h5", ROOT / "LICENSE"):
        assert path.name in refusal(ONLINE, "coefficients", tables=path, **ORBIT)
    assert "tables" in refusal(ONLINE, "force", force=FORMATS / "tables-1.h5", a=0.5, **ORBIT)


@pytest.mark.parametrize("name", ["tables-1.h5", "model-1.h5"])
def test_a_flipped_byte_is_reported_or_harmless(name, tmp_path):
    path, whole = tmp_path / name, (FORMATS / name).read_bytes()
    source = {"tables": path} if "tables" in name else {"force": path, "a": 0.5}
    use = "coefficients" if "tables" in name else "force"
    path.write_bytes(whole)
    clean, reported = execute(ONLINE, use, **source, **ORBIT).stdout, 0
    for place in np.random.default_rng(1).integers(len(whole), size=100):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        used, checked = execute(ONLINE, use, **source, **ORBIT), execute(ONLINE, "info", path)
        assert used.stdout == clean or (used.returncode, used.stderr.count("\n")) == (2, 1), place
        assert (checked.returncode, checked.stderr.count("\n")) in [(0, 0), (2, 1)], place
        reported += checked.returncode == 2
    assert reported >= 90  # the rest fall in unused space


@pytest.mark.parametrize("name", ["wave.csv", "wave.h5"])
def test_a_failed_write_leaves_the_earlier_result(name, tmp_path):
    path = tmp_path / name
    path.write_text("earlier")
    run = {
        "force": "analytic",
        "a": 0,
        "p0": 10,
        "e0": 0,
        "mass_ratio": 0,
        "t_end": 1e5,
        "output": path,
    }
    assert "cannot write" in refusal(
        "prlimit", "--fsize=100000", ONLINE, "waveform", **run, status=1
    )
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_an_unwritable_output_is_found_before_the_work():
    config = ROOT / "configs" / "model-prograde.ini"
    assert "cannot write" in refusal(OFFLINE, "model", config, output="/no/such/folder.h5")


def test_the_library_exports_its_header_and_nothing_else():
    line = [
        "nm",
        "--dynamic",
        "--defined-only",
        "--format=just-symbols",
        BUILD / "lib" / "libkerrnit.so",
    ]
    exported = subprocess.check_output(line, text=True).split()
    header = "".join(path.read_text() for path in (ROOT / "common" / "include").rglob("*.h"))
    assert all(name.startswith("kerrnit_") and f"{name}(" in header for name in exported)
    assert len(exported) == header.count("\nKERRNIT_API")
