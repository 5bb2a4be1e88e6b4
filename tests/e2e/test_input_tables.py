"""No cell, row or column of a batch or a waveform is dropped unsaid."""

import subprocess

import h5py
import numpy as np
import pytest

from tests.programs import ONLINE, command, execute, kerrnit, parse, refusal

START = {"p0": 7.1, "e0": 0.48, "mass_ratio": 1e-5}
HEAD, ROW = "p0,e0,mass_ratio", "7.1,0.48,1e-5"
SPACED_HEAD, SPACED_ROW = HEAD.replace(",", " "), ROW.replace(",", " ")
UNREAD = "does not read the columns"
ECSV = "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: t_end, unit: %s, datatype: float64}\n"


@pytest.fixture(scope="module")
def tables(table):
    return table(force_a=0.9)


@pytest.fixture
def batch(tables, tmp_path):
    def options(text, **more):
        (tmp_path / "starts.csv").write_text(text)
        return {"tables": tables, "batch": tmp_path / "starts.csv", **more}

    return options


def ends(result):
    return [(row["t"], row["p"], row["Phi_r"], row["Phi_phi"]) for row in result.rows()]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},t_end [M]\n{ROW},1000",
        f"p0/M,e0 (-),mass_ratio,t_end (in M)\n{ROW},1000",
        f"{HEAD},t_end_M\n{ROW},1000",
        f"{HEAD},$t_{{end}}$\n{ROW},1000",
        f'{HEAD},"t_end\n[M]"\n{ROW},1000',
        f"{HEAD},t_end [yr]\n{ROW},1000 M",
        f"# {SPACED_HEAD} qr0 [rad] t_end\n{SPACED_ROW} 0 1000",
        f"p0 e0 mass ratio t end\n{SPACED_ROW} 1000",
        f"# {SPACED_HEAD} t_end\n{ROW},1000",
        f"# columns: {SPACED_HEAD} t_end\n7,1;0,48;1e-5;1000",
        f"# {SPACED_HEAD} name t_end\n7.1\t0.48\t1e-5\t\t1000",
        f"# Runs over {SPACED_HEAD} and t_max\n{HEAD},t_end\n# e0 p0 mass_ratio\n{ROW},1000",
        f"{HEAD},name,t_end\n{ROW},source #1,1000",
        f"{HEAD},name,t_end\n{ROW},source #1,1000 # the best, so far",
        f"{SPACED_HEAD} name t_end\n{SPACED_ROW} #1 1000",
        f'{HEAD},name,t_end\n{ROW},5" disk,1000',
        f'{HEAD},name,t_end\n{ROW},"big" one,1000',
        f'{HEAD},name,kind,t_end\n{ROW},"big" one,"other",1000',
        f'{HEAD},name,t_end\n{ROW},"a ""b"", #c",1000',
        f'{HEAD},name,t_end\n{ROW},"two\n\n# lines",1000',
        f'name,{HEAD},t_end\n"two\nlines",{ROW},1000',
        f"{HEAD},t_end\n#8,0.1,1e-5,5\n{ROW},1000",
        f"{HEAD},t_end\n7.1`,0.48`15.,1.*^-5,1*10^3",
        "|p0|e0|mass_ratio|t_end|\n|--|---:|---|---|\n|7.1|0.48|1e-5|1000|",
        f"{HEAD}{',note' * 300},t_end\n{ROW}{',x' * 300},1000",
        f"{HEAD},a,x0,method,duration,M,p0_error,t_end\n{ROW},0.90,1,NIT,,1e6,0.1,1000",
        f"{HEAD},Y0,chi2,Phi_r0,declination,omega_r,tol,t_end\n{ROW},1,0,0,0.3,0.02,1e-10,1000",
        f"{SPACED_HEAD} t_end\n#from 1 2\n{SPACED_ROW} 1000",
        f"{HEAD},stop,t_end\n{ROW},try #2,1000",
    ],
    ids=range(29),
)
def test_a_row_keeps_its_end(text, batch, tables):
    alone = kerrnit("inspiral", tables=tables, **START, t_end=1000)
    found = kerrnit("inspiral", **batch(text))
    assert ends(found) == [pytest.approx(ends(alone)[-1], rel=1e-13)]
    assert found.t[0] == 1000
    assert all(UNREAD in line for line in found.stderr.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},t_end [d],phi0 (deg)\n{ROW},0.5,90",
        f"{HEAD},t_end_hours,\N{GREEK SMALL LETTER PHI}0 / \N{DEGREE SIGN}\n{ROW},12,90",
        f"{SPACED_HEAD} t_end in days phi0_deg\n{SPACED_ROW} 0.5 90",
        f"{HEAD},t_end,phi0\nM,,,d,deg\n{ROW},0.5,90",
        f"# {SPACED_HEAD} t_end phi0\n# [M] [-] [-] [d] [deg]\n{SPACED_ROW} 0.5 90",
        ECSV.replace("%s", "d") + f"{SPACED_HEAD} t_end phi0[deg]\n{SPACED_ROW} 0.5 90",
        "p0;e0;mass_ratio;t_end;phi0 [deg];mass\n7,1;0,48;1e-5;0,5 d;90;1000000",
    ],
    ids=range(7),
)
def test_units_are_honoured(text, batch, tables):
    alone = kerrnit("inspiral", tables=tables, **START, t_end="43200s", phi0=np.pi / 2, mass=1e6)
    found = kerrnit("inspiral", **batch(text, mass=1e6))
    assert ends(found) == [pytest.approx(ends(alone)[-1], rel=1e-13)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"{HEAD},t_end [ms]\n{ROW},5", "the unit in 't_end [ms]' is not known"),
        (f"{HEAD},t_end [m]\n{ROW},5", "the unit in"),
        (f"p0 (km),e0,mass_ratio\n{ROW}", "p0 takes M"),
        (f"p0,e0 [%],mass_ratio\n{ROW}", "e0 takes no unit"),
        (f"{HEAD},t_end\nM,,,Gyr\n{ROW},5", "line 2: the unit in 'Gyr'"),
        (f"{HEAD},t_end [s]\n{ROW},5", "--mass"),
        (f"{HEAD},t_end_Gyr\n{ROW},5", "did you mean t_end"),
        (f"{HEAD},initial phi0\n{ROW},5", "did you mean phi0"),
        (f"{HEAD},t_end,t_end [s]\n{ROW},,5", "repeated"),
        (f"{SPACED_HEAD} t_end yr\n{SPACED_ROW} 5", "put a unit in brackets"),
        (f"{SPACED_HEAD} name t_end\n{SPACED_ROW}   1000", "spaces do not show"),
        (f"{SPACED_HEAD} name t_end\n{SPACED_ROW} source #1 1000", "spaces do not show"),
        (f'{HEAD},name,t_end\n{ROW},",1\n{ROW},",2', "line 2: a quote opens a cell that takes in"),
        (f'{HEAD},name\n{ROW},"open\n{ROW},x', "line 2: a quote opens a cell that is not closed"),
        (f"{ROW}\n{HEAD}\n{ROW}", "line 1: a row stands above the header"),
        (f"{HEAD}\n#WERT!,0.48,1e-5", "line 2: p0: '#WERT!'"),
        (f"{HEAD}\n####,0.48,1e-5", "line 2: p0: '####'"),
        (f"{HEAD},t_end\n{ROW}, #N/A", "line 2: t_end"),
        (f"{HEAD},a\n{ROW},0.9\n{ROW},0.5", "line 3: a row cannot set a"),
        (f"{HEAD},duraton\n{ROW},5", "did you mean duration"),
    ],
    ids=range(20),
)
def test_what_cannot_be_honoured_is_refused(text, words, batch):
    assert words in refusal(ONLINE, "inspiral", **batch(text))


@pytest.mark.parametrize(
    "name",
    [
        *("a", "Spin", "x0", "pn_order", "flux_factor", "p_end", "tolerance", "method"),
        *("t_max", "T", "T_yr", "Phi_phi", "chi2", "conservative scale"),
    ],
)
def test_a_column_named_like_an_option(name, batch):
    assert "a row cannot set" in refusal(ONLINE, "inspiral", **batch(f"{HEAD},{name}\n{ROW},0.3"))


def test_a_late_row_that_cannot_be_honoured_loses_no_work(batch):
    rows = f"{HEAD},t_end,a\n" + f"{ROW},1,0.9\n" * 4500 + f"{ROW},1,0.5\n"
    done = execute(ONLINE, "inspiral", **batch(rows))
    assert done.returncode == 2 and "line 4502: a row cannot set a" in done.stderr
    assert list(parse(done.stdout).stop) == ["t_end"] * 4500 + ["error"]


def test_a_row_that_starts_like_a_comment(batch):
    text = f'name,{HEAD},t_end\n#1,{ROW},1000\n# old,{ROW},5\n# a note\n"#2",{ROW},2000\n'
    found = kerrnit("inspiral", **batch(text))
    assert list(found.t) == [1000, 2000]
    assert "line 2: a line that starts with a label" in found.stderr
    assert "line 3: a line that fits the header is skipped" in found.stderr


def test_joined_files_keep_their_own_headers(batch):
    text = f"# {SPACED_HEAD} t_end\n{SPACED_ROW} 1\n# t_end {SPACED_HEAD}\n2 {SPACED_ROW}\n"
    found = kerrnit("inspiral", **batch(text + "e0;p0;t_end;mass_ratio\n0.48;7.1;3;1e-5"))
    assert (list(found.t), set(found.p0), set(found.e0)) == ([1, 2, 3], {7.1}, {0.48})


def test_one_decimal_mark_holds_for_the_file(batch, tables):
    text = "p0;e0;mass_ratio\n7,125;0;1e-5\n8;0,1;1e-5\n7,125;0;1e-5\n"
    assert list(kerrnit("inspiral", **batch(text)).p0) == [7.125, 8, 7.125]
    assert list(kerrnit("inspiral", **batch(text), piece="1,3").p0) == [7.125]
    piped = subprocess.check_output(
        command(ONLINE, "inspiral", tables=tables, batch="-"), input=text, text=True
    )
    assert list(parse(piped).p0) == [7.125, 8, 7.125]
    for other in (text.replace("7,125", "7.125"), text.replace("0,1", "0.1")):
        messages = execute(ONLINE, "inspiral", **batch(other)).stderr.splitlines()
        assert ["ambiguous" in line for line in messages] == [True, True]


@pytest.mark.parametrize("name", ["ends.csv", "ends.h5"])
def test_a_batchs_own_output_as_input(name, batch, tables, tmp_path):
    options = batch(f"{HEAD}\n{ROW}\n9.25,0.1,2e-4")
    kerrnit("inspiral", **options, output=tmp_path / name)
    again = kerrnit("inspiral", tables=tables, batch=tmp_path / name)
    assert again.rows() == kerrnit("inspiral", **options).rows()


TIMES = np.arange(200) / 2
WAVE = np.exp(1j * (TIMES + TIMES**2 / 300))


@pytest.fixture
def wave(tmp_path):
    def save(name, head, separator=",", time_unit=1):
        columns = np.c_[TIMES / time_unit, WAVE.real, WAVE.imag]
        np.savetxt(tmp_path / name, columns, delimiter=separator, header=head, comments="")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("head", "separator", "time_unit"),
    [
        ("", " ", 1),
        ("# made by another code\n# t_unit=s", ",", 1),
        ("t,h_plus,h_x", ",", 1),
        ("# time hp hc", ",", 1),
        ("t [min];h+ (strain);h\N{MULTIPLICATION SIGN}", ";", 60),
        ("# t_unit=hours\nt,h_plus,h_cross", ",", 3600),
        ("# mass=1e5\nt/M,h_plus,h_cross", ",", 0.4925490947641267),
    ],
    ids=range(7),
)
def test_waveforms_of_other_codes(head, separator, time_unit, wave):
    files = wave("a.csv", "t,h_plus,h_cross"), wave("b.txt", head, separator, time_unit)
    assert kerrnit("mismatch", *files, seconds=True).mismatch_unshifted[0] < 1e-12


def test_an_hdf5_waveform_of_another_code(wave, tmp_path):
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file["Time"], file["hp"], file["hx"] = TIMES / 60, WAVE.real, WAVE.imag
        file["Time"].attrs["unit"] = "min"
    files = wave("a.csv", "t [s],h_plus,h_cross"), tmp_path / "b.h5"
    assert kerrnit("mismatch", *files).mismatch_unshifted[0] < 1e-12


@pytest.mark.parametrize(
    ("head", "words"),
    [
        ("t,h22_re,h22_im", "holds the (2,2) mode"),
        ("t,h_plus,h22_im", "needs both"),
        ("t,h_plus,h_2", "no column h_cross"),
        ("t,h_plus,other", "no column h_cross"),
        ("t,amplitude,phase", "lacks the column h_plus"),
        ("# t amplitude phase", "no header"),
        ("f,re,im", "no header"),
        ("t [ms],h_plus,h_cross", "the unit in"),
        ("# t_unit=ms\nt,h_plus,h_cross", "the unit in 'ms'"),
        ("# t_unit=M\nt [s],h_plus,h_cross", "two units"),
        ("# mass=1e5\n# mass=1e6\nt,h_plus,h_cross", "line 2: mass is 1e6 here"),
    ],
    ids=range(11),
)
def test_waveforms_that_cannot_be_compared(head, words, wave):
    done = execute(ONLINE, "mismatch", wave("a.csv", "t,h_plus,h_cross"), wave("b.csv", head))
    assert done.returncode == 2 and words in done.stderr.splitlines()[-1]


def test_a_column_that_may_be_h_cross_is_never_dropped_unsaid(wave):
    like, other = wave("a.csv", "t,h_plus,h_2"), wave("b.csv", "t,h_plus,weight")
    assert "a name like it" in refusal(ONLINE, "mismatch", like, like)
    assert "'weight' is not read" in kerrnit("mismatch", other, other).stderr


@pytest.mark.parametrize("name", ["mode.csv", "mode.h5"])
def test_a_mode_on_standard_input(name, tables, tmp_path):
    path = tmp_path / name
    kerrnit("waveform", tables=tables, **START, t_end=300, mode22=True, output=path)
    with path.open() as file:
        piped = subprocess.check_output(
            command(ONLINE, "mismatch", path, "-"), stdin=file, text=True
        )
    assert piped == execute(ONLINE, "mismatch", path, path).stdout


@pytest.mark.parametrize(
    ("columns", "unread"),
    [
        (["a", "spin1", "\u03c72", "mass1", "e_plunge"], ["spin1", "\u03c72", "mass1", "e_plunge"]),
        (["a", "chi"], ["chi"]),
        (["a", "p", "name"], ["p", "name"]),
        (["a", *(f"a_long_note_{i}" for i in range(99))], [f"a_long_note_{i}" for i in range(99)]),
        (["a"], []),
    ],
)
def test_one_line_names_every_unread_column(columns, unread, batch):
    text = ",".join([HEAD, *columns]) + f"\n{ROW}{',0.9' * len(columns)}" * 2 + "\n"
    said = kerrnit("inspiral", **batch(text * 2), t_end=10).stderr
    assert said.count("\n") == bool(unread)
    assert said.split("'")[1::2] == unread


@pytest.mark.parametrize(
    "text",
    [
        "p0;e0;mass_ratio;mass\n7;0;1e-5;500.000",
        "p0;e0;mass_ratio;mass\n7.1;0.48;1e-5;500.000",
        "p0\te0\tmass_ratio\tmass\n7\t0\t1e-5\t500.000",
        "p0;e0;mass_ratio;t_end\n7;0;1e-5;500.000",
    ],
)
def test_a_point_that_may_group_thousands(text, batch):
    done = execute(ONLINE, "inspiral", **batch(text))
    assert done.returncode == 2 and "'500.000' is ambiguous: write 500000" in done.stderr


def test_semicolons_with_decimal_points(batch):
    found = kerrnit("inspiral", **batch("p0;e0;mass_ratio;t_end\n7.125;0.48;1e-5;500.000"))
    assert (found.p0[0], found.t[0]) == (7.125, 500)


@pytest.mark.parametrize("name", ["dt", "t_end", "duration"])
def test_a_bare_time_beside_seconds(name):
    run = {"a": 0.9, "e0": 0.1, "mass_ratio": 1e-5, "mass": 1e6, "seconds": True}
    run |= {"dt": "10M", "t_end": "1000M"} | ({} if name == "duration" else {"p0": 7})
    said = refusal(ONLINE, "waveform", **run | {name: 864})
    assert all(word in said for word in ("--" + name.replace("_", "-"), "'864s'", "'864M'"))
    assert len(kerrnit("waveform", **run | {name: "864M"}).t) > 1
