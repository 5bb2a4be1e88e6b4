"""HDF5's failures reach the user as ours, with their cause."""

import shutil
import subprocess
import sys

import h5py
import pytest

import kerrnit
from tests.programs import DATA, ONLINE, refusal

BUILD_ON_A_FULL_DISK = """
import resource, sys, kerrnit
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[2]),) * 2)
try:
    kerrnit.Tables.build("analytic", a=0.9, n_y=100, n_e=100, path=sys.argv[1])
except Exception as error:
    print(error)
"""


@pytest.mark.parametrize("room", [0, 3000, 512_000])
def test_a_full_disk_raises_and_python_then_exits_cleanly(room, tmp_path):
    path = tmp_path / "table.h5"
    path.write_bytes(b"earlier")
    line = [sys.executable, "-c", BUILD_ON_A_FULL_DISK, path, str(room)]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    assert "File too large" in done.stdout
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"earlier"


def compressed_model(folder, compression):
    path = shutil.copy(DATA / "formats" / "model-1.h5", folder / "model.h5")
    with h5py.File(path, "r+") as file:
        values = file.pop("force_fit")[()]
        values[..., 1:] = 0  # h5py skips a filter that gains nothing
        file.create_dataset("force_fit", data=values, compression=compression)
    return path


def test_a_missing_filter_is_named(tmp_path):
    path = compressed_model(tmp_path, "lzf")
    for words in (["info", path], ["force", "--force", path, "--a=0.5", "--p=20", "--e=0.1"]):
        assert "force_fit needs the HDF5 filter 'lzf'" in refusal(ONLINE, *words)


def test_gzip_is_read_and_h5py_may_hold_the_file(tmp_path):
    path = compressed_model(tmp_path, "gzip")
    alone = kerrnit.Force(path, a=0.5).sample(20, 0.1).a_r
    with h5py.File(path, "r+"):
        assert list(kerrnit.Force(path, a=0.5).sample(20, 0.1).a_r) == list(alone)
