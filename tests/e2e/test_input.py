"""Files as people save them give the clean file's result, or say why not."""

import subprocess

import numpy as np
import pytest

from tests.programs import OFFLINE, ONLINE, ROOT, command, kerrnit, offline, refusal, settings

CONFIG = "[force]\nmodel = analytic\na = -0.9\n[grid]\nn_y = 8\nn_e = 6\ne_max = 0.25\n"
STARTS = "p0,e0,mass_ratio\n7.1,0.48,1e-5\n9.25,0.1,2e-4\n"

SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff# \U0001f30c\n" + text).encode("utf-16-be"),
    "long utf-16": lambda text: (("#" + "\U0001f30c" * 999 + "\r\n") * 40 + text).encode("utf-16"),
    "latin-1 comment": lambda text: ("# \u00e9t\u00e9\n" + text).encode("latin-1"),
    "upper case": lambda text: text.upper().encode(),
    "blank rows": lambda text: text.replace("\n", "\n \n").encode(),
    "title": lambda text: ("Run 7, second try\n" + text.rstrip()).encode(),
    "minus": lambda text: text.replace("-", "\N{MINUS SIGN}").encode(),
}
TABLES = SAVED | {
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "spaces": lambda text: text.replace(",", "   ").encode(),
    "padded": lambda text: text.replace(",", " , ").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "quoted": lambda text: ('"' + text.replace(",", '","').replace("\n", '"\n"'))[:-1].encode(),
    "fortran": lambda text: text.replace("e-", "D-0").encode(),
    "reordered": lambda text: "\n".join(
        ",".join(line.split(",")[::-1]) for line in text.split()
    ).encode(),
}
CONFIGS = SAVED | {
    "quoted": lambda text: text.replace("analytic", '"analytic" ; a comment').encode(),
    "decimal commas": lambda text: text.replace(".", ",").encode(),
    "indented": lambda text: text.replace("\n", "\n\t").replace(" = ", "=").encode(),
    "long lines": lambda text: text.replace("0.25", "0.25 # " + "e_max = 0.3 " * 99).encode(),
    "long values": lambda text: text.replace("= 0.25", ":" + " " * 300 + "0.25").encode(),
}


@pytest.fixture
def save(tmp_path):
    def write(content, name="my file; 'v2'.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.mark.parametrize("form", CONFIGS)
def test_configs(form, save, tmp_path):
    offline("tables", save(CONFIG), output=tmp_path / "clean.h5")
    offline("tables", save(CONFIGS[form](CONFIG)), output=tmp_path / "a table.h5")
    assert (tmp_path / "a table.h5").read_bytes() == (tmp_path / "clean.h5").read_bytes()


@pytest.mark.parametrize("form", TABLES)
def test_batches_and_waveforms(form, save, table):
    clean = kerrnit("inspiral", tables=table(force_a=0.9), batch=save(STARTS))
    found = kerrnit("inspiral", tables=table(force_a=0.9), batch=save(TABLES[form](STARTS)))
    assert found.rows() == clean.rows()
    wave = "t,h_plus,h_cross\n" + "".join(
        f"{t / 2},{np.cos(t):e},{np.sin(t):e}\n" for t in range(99)
    )
    files = save(wave, "clean.csv"), save(TABLES[form](wave))
    assert kerrnit("mismatch", *files).mismatch_unshifted[0] < 1e-14


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CONFIG + "ymin = 0.3\nn_y = 9", "line 9: grid.n_y is repeated"),
        (CONFIG + "y_mni = 0.3", "line 8: unknown key grid.y_mni; did you mean grid.y_min?"),
        (CONFIG.replace("-0.9", "nan"), "line 3"),
        (CONFIG.replace("8", "1,250"), "ambiguous"),
        (CONFIG.replace("a = -0.9", ""), "lacks the key force.a"),
        (CONFIG.replace("= 8", "= 19000").replace("= 6", "= 19000"), "at most 20000000 points"),
        (CONFIG.replace("analytic", "gsf").replace("0.25", "0.6"), "outside the force's domain"),
        (CONFIG.replace("analytic", "lorenz:nowhere").replace("-0.9", "0"), "nowhere"),
        (CONFIG + "#" * 100000, "line 8"),
        (CONFIG + "y_min 0.3\nn_y = 9", "line 8: it is neither"),
        (CONFIG.replace("[grid]", "[grid] y_min = 0.3"), "line 4: ' y_min = 0.3' follows"),
        (CONFIG.encode("utf-16")[:-1], "line 7: the text is cut short"),
    ],
    ids=range(12),
)
def test_a_wrong_config_ends_every_rank_with_one_line(text, words, save, tmp_path):
    assert words in refusal(OFFLINE, "tables", save(text), output=tmp_path / "table.h5", ranks=2)
    assert not list(tmp_path.glob("table*"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (STARTS + "7,1,0,48,1e-5", "line 4: the row has 5 cells"),
        (STARTS.replace(",", ";") + "7,125;0.1;1e-5", "line 4: p0: '7,125' is ambiguous"),
        (STARTS + "7.1,,1e-5", "line 4: e0: the value is missing"),
        (STARTS + "#N/A,0.1,1e-5", "line 4: p0: '#N/A'"),
        (STARTS.replace("ratio", "ration"), "did you mean mass_ratio?"),
        (STARTS.replace("e0", "e0,E0"), "repeated"),
        ("p0,e0,mass_ratio\n", "no rows"),
        ("7.1,0.48,1e-5\n", "no header"),
        (b"PK\x03\x04\x00\x00", "my file"),
    ],
    ids=range(9),
)
def test_a_wrong_batch(text, words, save, table):
    assert words in refusal(ONLINE, "inspiral", tables=table(force_a=0.9), batch=save(text))


def test_the_pieces_of_a_batch_make_the_whole(save, table):
    batch = {"tables": table(force_a=0.9), "batch": save(STARTS + STARTS + "8,0,1e-3\n")}
    pieces = [kerrnit("inspiral", **batch, piece=f"{k},7").rows() for k in range(1, 8)]
    assert [row for piece in pieces for row in piece] == kerrnit("inspiral", **batch).rows()
    assert "1 <= K <= N" in refusal(ONLINE, "inspiral", **batch, piece="0,7")


def test_a_users_text_stays_one_line_of_the_output(tmp_path):
    model = tmp_path / "a\n1,2,3,4.h5"
    model.symlink_to(ROOT / "data" / "gsf-prograde.h5")
    assert len(kerrnit("force", force=model, a=0.9, p=7, e=0.1).q_r) == 16


def test_a_long_quoted_path_in_a_config(save, tmp_path):
    folder = tmp_path / ("a ; b # " + "c" * 200)
    folder.mkdir()
    (folder / "m.h5").symlink_to(ROOT / "data" / "gsf-retrograde.h5")
    text = CONFIG.replace("analytic", f'"{folder}/m.h5" ; ours') + "y_min = 0.5\ny_max = 0.9"
    offline("tables", save(text), output=tmp_path / "t.h5")
    assert kerrnit("info", tmp_path / "t.h5").keys["force"] == f"{folder}/m.h5"


@pytest.mark.parametrize("form", ["crlf", "cr", "mark", "utf-16"])
def test_the_lorenz_fit(form, save, tmp_path):
    text = "# a fit\n" + "".join(f"{n} |{f' {n + 1}.0e-01' * 50}\n" for n in range(8))
    found = []
    for content in (text, SAVED[form](text)):
        for letter in "abcd":
            save(content, f"{letter}_n_jk")
        found.append(kerrnit("force", force=f"lorenz:{tmp_path}", a=0, p=9, e=0.1).rows())
    assert found[0] == found[1]


def test_a_config_takes_each_override_once(save, tmp_path):
    twice = settings(grid_n_y=9) * 2
    assert "repeated" in refusal(OFFLINE, "tables", save(CONFIG), *twice, output=tmp_path / "t.h5")


@pytest.mark.parametrize("program", [ONLINE, OFFLINE])
def test_every_command_has_help_with_an_example(program):
    def text(*words):
        return subprocess.check_output(command(program, *words), text=True)

    names = [
        line.split()[0]
        for line in text("--help").split("Commands:\n")[1].split("\n\n")[0].splitlines()
    ]
    assert len(names) >= 5
    for name in names:
        assert f"{program.name} {name} " in text(name, "--help").split("Examples:")[1]
    assert text("--version").startswith(program.name)
    assert f"did you mean {names[0]}?" in refusal(program, names[0][:-1])
