"""The cache, and files that change or fail under a running program."""

import concurrent.futures
import pickle
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

import kerrnit
from tests.programs import ROOT

SMALL = {"n_y": 96, "n_e": 64, "y_min": 0.5, "y_max": 0.8}
START = {"p0": 7.1, "e0": 0.3, "mass_ratio": 1e-4}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("KERRNIT_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def build(force="analytic", **options):
    return kerrnit.Tables.build(force, 0.9, **SMALL | options)


def test_built_tables_are_cached_by_what_they_hold():
    first = build().path
    made = first.stat()
    assert build(threads=2).path == first and first.stat().st_ino == made.st_ino
    others = [build("gsf"), build(part="dissipative"), build(n_e=65)]
    assert len({first, *(tables.path for tables in others)}) == 4


def test_threads_give_the_same_file(tmp_path):
    files = [build(path=tmp_path / f"{n}.h5", threads=n).path.read_bytes() for n in (1, 3, 0)]
    assert files[0] == files[1] == files[2]


@pytest.mark.parametrize("damage", ["terms", "transformation", "cut", "empty"])
def test_a_damaged_cached_table_is_rebuilt(damage):
    path = build().path
    sound = path.read_bytes()
    if damage in ("cut", "empty"):
        path.write_bytes(sound[: len(sound) // 2 if damage == "cut" else 0])
    else:
        with h5py.File(path) as file:
            tiles = file[damage].id
            place = tiles.get_chunk_info(tiles.get_num_chunks() - 1).byte_offset
        path.write_bytes(sound[:place] + b"damage" + sound[place + 6 :])
    assert build().path.read_bytes() == sound


def test_the_first_cached_file_stays(cache, monkeypatch):
    """Another process finishes the same table just as this one starts on it."""
    path = build().path
    theirs = path.rename(cache / "theirs")
    inode, write = theirs.stat().st_ino, kerrnit.tables._write
    monkeypatch.setattr(kerrnit.tables, "_write", lambda *job: (theirs.rename(path), write(*job)))
    assert build().path.stat().st_ino == inode
    assert list(cache.iterdir()) == [path]


def test_a_cache_that_cannot_be_made(cache):
    cache.touch()
    with pytest.raises(kerrnit.KerrnitError, match="set KERRNIT_CACHE_DIR"):
        build()


def test_a_run_never_answers_for_a_rebuilt_table(tmp_path):
    tables = build(path=tmp_path / "table.h5")
    orbit = tables.inspiral(**START)
    pickled_before = pickle.dumps(orbit)
    build("gsf", path=tables.path)
    for pickled in (pickled_before, pickle.dumps(orbit)):
        copy = pickle.loads(pickled)
        np.testing.assert_array_equal(copy.p, orbit.p)
        with pytest.raises(kerrnit.KerrnitError, match="has changed"):
            copy.at(1e4)
    with pytest.raises(kerrnit.KerrnitError, match=r"table\.h5 has changed"):
        pickle.loads(pickle.dumps(tables))
    np.testing.assert_allclose(orbit.at(orbit.t).Phi_phi, orbit.Phi_phi, rtol=1e-13)
    build(path=tables.path)
    assert pickle.loads(pickled_before).at(1e4).p == orbit.at(1e4).p


def test_a_table_that_is_overwritten_in_place(tmp_path):
    tables = build(path=tmp_path / "table.h5")
    orbit = tables.inspiral(**START)
    shutil.copyfile(build("gsf").path, tables.path)
    with pytest.raises(kerrnit.KerrnitError, match=r"table\.h5"):
        orbit.worldline(1e4)


def test_a_pickled_force_notices_another_model(tmp_path):
    model = shutil.copy(ROOT / "data" / "gsf-prograde.h5", tmp_path / "model.h5")
    pickled = pickle.dumps(kerrnit.Force(model, 0.9))
    with pytest.raises(kerrnit.BadInputError, match=r"model\.h5"):
        build(model, path=model)
    assert pickle.loads(pickled).is_self_force
    with h5py.File(model, "r+") as file:
        file["force_fit"][...] = file["force_fit"][...] * 1.001
    with pytest.raises(kerrnit.KerrnitError, match=r"model\.h5 has changed"):
        pickle.loads(pickled)


@pytest.mark.parametrize("limit", [100, 30000, 500000])
def test_a_full_disk_raises_and_leaves_the_old_file(limit, tmp_path):
    path = build("gsf", path=tmp_path / "table.h5").path
    old = path.read_bytes()
    script = f"""import resource, sys, kerrnit
resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}))
try:
    kerrnit.Tables.build("analytic", 0.9, **{SMALL}, path=sys.argv[1])
except kerrnit.KerrnitError as error:
    print(error)"""
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and "cannot write" in done.stdout
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == old


def test_threads_open_and_build_at_once(tmp_path):
    def work(index):
        own = build("gsf", path=tmp_path / f"{index}.h5") if index % 4 == 0 else build("gsf")
        return own.inspiral(**START).Phi_phi[-1], kerrnit.Force("gsf", 0.9).sample(8, 0.3, 1.0).a_r

    with concurrent.futures.ThreadPoolExecutor(6) as pool:
        assert set(pool.map(work, range(18))) == {work(1)}
