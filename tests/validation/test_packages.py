"""Each package is installed outside the checkout, and runs with its source gone."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import kerrnit
from tests.programs import ROOT, parse

START = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5}
CLEAN = {key: value for key, value in os.environ.items() if key[:8] not in ("KERRNIT_", "PYTHONPA")}
# It needs the any-spin tables and the amplitude table.
WAVE = {"a": 0.7, "p0": 8, "e0": 0.6, "mass_ratio": 1e-5, "t_end": 100.0, "dt": 5.0}
CONSUMER = """cmake_minimum_required(VERSION 3.18)
project(consumer C)
find_package(kerrnit 0.2 REQUIRED)
add_executable(first first_inspiral.c)
target_link_libraries(first kerrnit::kerrnit)
"""


def run(*words, cwd, **settings):
    line = [str(word) for word in words]
    done = subprocess.run(
        line, cwd=cwd, env=CLEAN | settings, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def phase():
    return pytest.approx(kerrnit.Tables.build("gsf", 0.9).inspiral(**START).Phi_phi[-1], abs=1e-3)


def last_strain():
    return pytest.approx(kerrnit.waveform(**WAVE).h_plus[-1], abs=1e-4)


@pytest.fixture
def source(tmp_path):
    run("git", "clone", "--quiet", ROOT, "source", cwd=tmp_path)
    return tmp_path / "source"


def assert_program_has_its_data(prefix, folder):
    options = [f"--{name}={value}" for name, value in WAVE.items()]
    printed = run(prefix / "bin" / "kerrnit", "waveform", *options, cwd=folder)
    assert parse(printed).h_plus[-1] == last_strain()


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_python(kind, source, phase, tmp_path):
    package = f"git+file://{source}"
    if kind != "git":
        run(sys.executable, "-m", "build", f"--{kind}", "--outdir", tmp_path / "dist", cwd=source)
        (package,) = (tmp_path / "dist").iterdir()
        shutil.rmtree(source)
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run("venv/bin/pip", "install", "--quiet", package, cwd=tmp_path)
    shutil.rmtree(source, ignore_errors=True)
    script = (
        f"import kerrnit; print(kerrnit.Tables.build('gsf', 0.9).inspiral(**{START}).Phi_phi[-1])"
    )
    assert (
        float(run("venv/bin/python", "-c", script, cwd=tmp_path, KERRNIT_CACHE_DIR="cache"))
        == phase
    )
    script = "import kerrnit; print(kerrnit.fluxes(0.5, 12, 0.1).Edot_inf)"
    flux = float(run("venv/bin/python", "-c", script, cwd=tmp_path))
    assert flux == pytest.approx(kerrnit.fluxes(0.5, 12, 0.1).Edot_inf, rel=1e-9, abs=0)
    script = f"import kerrnit; print(kerrnit.waveform(**{WAVE}).h_plus[-1])"
    assert float(run("venv/bin/python", "-c", script, cwd=tmp_path)) == last_strain()
    assert_program_has_its_data(tmp_path / "venv", tmp_path)
    (library,) = tmp_path.glob("venv/lib/*/site-packages/kerrnit/libkerrnit*")
    assert "mpi" not in run("ldd", library, cwd=tmp_path)


def assert_installation_works(prefix, phase, folder):
    share, table = prefix / "share" / "kerrnit", folder / "table.h5"
    config = share / "configs" / "tables-prograde.ini"
    run(
        "mpirun",
        "-np",
        2,
        prefix / "bin/kerrnit-offline",
        "tables",
        config,
        "-o",
        table,
        cwd=folder,
    )
    start = [f"--{name}={value}" for name, value in START.items()]
    printed = run(prefix / "bin" / "kerrnit", "inspiral", "--tables", table, *start, cwd=folder)
    assert parse(printed).Phi_phi[-1] == phase
    assert_program_has_its_data(prefix, folder)
    assert os.access(share / "slurm" / "submit", os.X_OK)
    assert len(list(prefix.glob("share/man/man1/kerrnit*.1*"))) == 2

    shutil.copy(share / "examples" / "first_inspiral.c", folder)
    (description,) = prefix.rglob("kerrnit.pc")
    flags = run("pkg-config", "--cflags", "--libs", description, cwd=folder).split()
    run("cc", "first_inspiral.c", *flags, cwd=folder)
    (folder / "CMakeLists.txt").write_text(CONSUMER)
    run("cmake", "-B", "consumer", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=folder)
    run("cmake", "--build", "consumer", cwd=folder)
    for program in ("./a.out", "consumer/first"):
        assert parse(run(program, table, cwd=folder)).Phi_phi[0] == phase


def build(source, *options):
    run("cmake", "-B", "build", *options, cwd=source)
    run("cmake", "--build", "build", "--parallel", 2, cwd=source)


def test_a_moved_installation_a_tarball_and_a_debian_package(source, phase, tmp_path):
    build(source, "-DKERRNIT_NATIVE=OFF")
    run("cmake", "--install", "build", "--prefix", tmp_path / "first", cwd=source)
    run("cpack", "-G", "TGZ;DEB", "-B", tmp_path, cwd=source / "build")
    shutil.rmtree(source)
    shutil.rmtree(tmp_path / "_CPack_Packages")
    run("tar", "xf", *tmp_path.glob("*.tar.gz"), "--one-top-level=tar", "--strip=1", cwd=tmp_path)
    run("dpkg-deb", "--extract", *tmp_path.glob("*.deb"), "deb", cwd=tmp_path)
    for prefix in (
        (tmp_path / "first").rename(tmp_path / "moved"),
        tmp_path / "tar",
        tmp_path / "deb/usr",
    ):
        folder = Path(f"{prefix}-work")
        folder.mkdir()
        assert_installation_works(prefix, phase, folder)

    # An emulated processor of 2006 has no AVX.
    programs, emulator = tmp_path / "tar" / "bin", ["qemu-x86_64", "-cpu", "core2duo"]
    for words in (
        [
            "kerrnit",
            "inspiral",
            "--force=gsf",
            "--t-end=300",
            "--p0=7",
            "--e0=.4",
            "--mass-ratio=1e-3",
        ],
        ["kerrnit-offline", "fluxes", "--p=20", "--e=0.1", "--tolerance=1e-4"],
    ):
        line = [programs / words[0], *words[1:], "--a=0.9"]
        old, new = (parse(run(*prefix, *line, cwd=tmp_path)).last for prefix in (emulator, []))
        assert old == pytest.approx(new, rel=1e-7)
        assert "%ymm" in run("objdump", "--disassemble", line[0], cwd=tmp_path)


def test_the_online_side_builds_without_mpi(source):
    build(source, "-DKERRNIT_OFFLINE=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON")
    assert "mpi" not in run("ldd", "build/bin/kerrnit", "build/lib/libkerrnit.so", cwd=source)
    assert run("build/bin/kerrnit", "force", "--force=gsf", "--a=0", "--p=9", "--e=0", cwd=source)
