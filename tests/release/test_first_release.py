"""What users wrote for release 0.1.0 gives the results that it gave then."""

import os
import subprocess
import sys

import pytest

from tests import header
from tests.programs import BUILD, DATA, read

RELEASE = DATA / "release-0.1.0"
RESULTS = RELEASE / "results"

# These describe the work, and not its result.
FREE = {"error", "U1_error", "modes", "l_max", "precision", "force_description", "adiabatic_force"}


def assert_same(name, found, released, tolerance=1e-7):
    try:
        released = pytest.approx(float(released), rel=tolerance, abs=0)
        found = float(found)
    except ValueError:
        pass
    assert found == released, name


def assert_prints(line, results):
    printed = subprocess.check_output(line, text=True).splitlines()
    for ours, released in zip(printed, results.read_text().splitlines(), strict=True):
        name, value = released.rsplit(" ", 1)
        assert_same(name, ours.removeprefix(name + " "), value)


def test_its_header_is_part_of_todays(tmp_path):
    released = RELEASE / "kerrnit.h"
    assert header.functions(released).items() <= header.functions(header.TODAY).items()
    structs = header.structs(header.TODAY)
    for name, fields in header.structs(released).items():
        assert set(fields) - {("reserved", "double")} <= set(structs[name]), name
    today = header.layout(header.TODAY, tmp_path)
    for name, values in header.layout(released, tmp_path).items():
        assert name.endswith(".reserved") or today[name] == values, name


def test_its_c_program_runs_on_todays_shared_library():
    program = BUILD / "tests" / "released_program"
    assert "libkerrnit.so.0 " in subprocess.check_output(["ldd", program], text=True)
    source = (RELEASE / "program.c").read_text()
    assert all(name + "(" in source for name in header.functions(RELEASE / "kerrnit.h"))
    assert_prints([program, DATA / "formats" / "tables-1.h5"], RESULTS / "program.txt")


@pytest.mark.heavy
def test_its_python_script():
    assert_prints([sys.executable, RELEASE / "script.py"], RESULTS / "script.txt")


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("commands")
    settings = os.environ | {"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}
    subprocess.run(RELEASE / "commands.sh", cwd=folder, env=settings, check=True)
    return folder


@pytest.mark.heavy
@pytest.mark.parametrize("name", sorted(path.stem for path in RESULTS.glob("*.csv")))
def test_its_command_lines_and_files(name, outputs):
    found, released = (read(folder / f"{name}.csv") for folder in (outputs, RESULTS))
    assert list(found.columns)[: len(released.columns)] == list(released.columns)
    assert set(released.keys) <= set(found.keys)
    # A self-force may move within the error that it was solved to.
    tolerance = 1e-4 if name in ("selfforce", "invariants", "checkpoint-1") else 1e-7
    for key in set(released.keys) - FREE:
        assert_same(key, found.keys[key], released.keys[key])
    for column in set(released.columns) - FREE:
        for ours, theirs in zip(found.columns[column], released.columns[column], strict=True):
            assert_same(column, ours, theirs, tolerance)
