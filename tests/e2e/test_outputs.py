"""No command destroys one of its inputs, or replaces a good file with a bad one."""

import os
import shutil
import subprocess

import pytest

from tests.programs import DATA, OFFLINE, ONLINE, ROOT, command, kerrnit, refusal, settings

START = "--p0 21 --e0 0.07 --mass-ratio 1e-3 --t-end 100"
ORBIT = "--p 21 --e 0.07"
CIRCULAR = {"force": "analytic", "a": 0, "p0": 10, "e0": 0, "mass_ratio": 0}


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("KERRNIT_DATA_DIR", str(tmp_path))
    for name, kind in {"t": "tables", "u": "tables", "m": "model", "w": "result"}.items():
        shutil.copy(DATA / "formats" / f"{kind}-1.h5", f"{name}.h5")
    shutil.copy(ROOT / "data" / "gsf-prograde.h5", tmp_path)
    shutil.copy(ROOT / "configs" / "tables-analytic.ini", "c.ini")
    (tmp_path / "b.csv").write_text("p0,e0,mass_ratio\n21,0.07,1e-3\n")
    (tmp_path / "f.csv").write_text("y,e,F2_p,F2_e_over_e\n0,0,0,0\n0,1,0,0\n1,0,0,0\n1,1,0,0\n")
    for letter in "abcd":
        (tmp_path / f"{letter}_n_jk").write_text(
            "".join(f"{n}{' 1.0e-01' * 50}\n" for n in range(8))
        )
    return tmp_path


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    ("program", "line", "victim"),
    [
        (ONLINE, f"inspiral --tables t.h5 {START} -o x.h5", "t.h5"),
        (ONLINE, f"inspiral --tables t.h5 {START} --plot x.png", "t.h5"),
        (ONLINE, f"inspiral --tables t.h5 --adiabatic-tables u.h5 {START} -o x.h5", "u.h5"),
        (ONLINE, "inspiral --tables t.h5 --batch b.csv -o x.csv", "b.csv"),
        (ONLINE, f"inspiral --force plain:m.h5 --a 0.5 {START} -o x.h5", "m.h5"),
        (ONLINE, f"inspiral --force lorenz:. --a 0 {START} --plot x.png", "c_n_jk"),
        (ONLINE, f"waveform --tables t.h5 {START} -o x.h5", "t.h5"),
        (ONLINE, f"waveform --force gsf --a 0.9 {START} -o x.h5", "gsf-prograde.h5"),
        (ONLINE, "mismatch t.h5 w.h5 -o x.h5", "w.h5"),
        (ONLINE, f"force --force plain:m.h5 --a 0.5 {ORBIT} -o x.h5", "m.h5"),
        (ONLINE, f"coefficients --tables t.h5 {ORBIT} -o x.h5", "t.h5"),
        (ONLINE, "periapsis --tables t.h5 --r 21 -o x.h5", "t.h5"),
        (OFFLINE, f"coefficients --force plain:m.h5 --a 0.5 {ORBIT} -o x.h5", "m.h5"),
    ],
)
def test_an_output_that_is_also_an_input(program, line, victim, link, inputs):
    before = (inputs / victim).read_bytes()
    link(victim, line.split()[-1])
    assert "is also an input" in refusal(program, *line.split())
    assert (inputs / victim).read_bytes() == before


def test_a_table_job_keeps_its_second_order_file(inputs):
    (inputs / "x.h5").symlink_to("f.csv")
    job = "tables", "c.ini", *settings(force_second_order="f.csv")
    assert "is also an input" in refusal(OFFLINE, *job, output="x.h5")


@pytest.mark.parametrize(("stream", "line"), [("stdin", "- -o b.csv"), ("stdout", "b.csv")])
def test_a_redirection_onto_an_input(stream, line, inputs):
    before = (inputs / "b.csv").read_text()
    words = command(ONLINE, "inspiral", "--tables", "t.h5", "--batch", *line.split())
    with (inputs / "b.csv").open("a+") as file:
        done = subprocess.run(words, **{stream: file}, stderr=subprocess.PIPE, check=False)
    assert done.returncode == 2 and b"is also an input" in done.stderr
    assert (inputs / "b.csv").read_text() == before


@pytest.mark.parametrize(("t_end", "words"), [(20, "cannot write"), (4000, "a script for gnuplot")])
def test_a_plot_on_a_full_disk_leaves_the_earlier_one(t_end, words, tmp_path):
    path = tmp_path / "a.png"
    assert kerrnit("waveform", **CIRCULAR, t_end=t_end, plot=path).stderr == ""
    earlier = path.read_bytes()
    limit = f"--fsize={len(earlier) - 100}"
    run = {**CIRCULAR, "t_end": t_end, "plot": path}
    assert words in refusal("prlimit", limit, ONLINE, "waveform", **run, status=1)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [earlier]


def test_a_waveform_warns_of_a_spacing_that_aliases_it():
    assert "alias" in kerrnit("waveform", **CIRCULAR, t_end=4000, dt=80).stderr


@pytest.mark.parametrize("shipped", [True, False])
@pytest.mark.parametrize("output", ["amplitudes/slow.h5", "amplitudes/new.h5", "link.h5"])
def test_an_output_inside_the_amplitude_table(shipped, output, inputs):
    folder = inputs / "amplitudes"
    folder.mkdir()
    piece = shutil.copy(DATA / "formats" / "amplitudes-1.h5", folder / "slow.h5")
    before = piece.read_bytes()
    os.link(piece, "link.h5")
    named = [] if shipped else ["--amplitude-table", "./amplitudes/"]
    line = "waveform", "--tables", "t.h5", *START.split(), *named
    assert "an input" in refusal(ONLINE, *line, output=output)
    assert [file.read_bytes() for file in folder.iterdir()] == [before]


def test_an_output_in_a_folder_that_is_named_like_a_method(inputs):
    (inputs / "adiabatic").mkdir()
    kerrnit("inspiral", *START.split(), tables="t.h5", method="adiabatic", output="adiabatic/a.h5")
    assert (inputs / "adiabatic" / "a.h5").exists()
