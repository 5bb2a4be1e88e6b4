"""The manual's own code: every block of Python and C, and every command line.

The blocks of one page share a folder, and those of one language share their variables. A block
after the comment <!-- slow --> takes over a few seconds, and is not run. One after
<!-- file: NAME --> is saved under that name."""

import contextlib
import io
import os
import re
import subprocess
import textwrap

import pytest

from tests.programs import BUILD, ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("d*/*.md"))]
BLOCK = re.compile(
    r"(?:^<!-- (?P<note>.*) -->\n\n)?"
    r"(?:^```(?P<language>\w*)\n(?P<fenced>(?s:.*?))^```\n"
    r"(?:\n?```text\n(?P<printed>(?s:.*?))^```\n)?"
    r"|(?<=\n\n)(?P<indented>(?:    .*\n)+))",
    re.MULTILINE,
)
# The rest build, install or submit, and scripts/validate runs them.
PROGRAMS = ("kerrnit ", "kerrnit-offline ", "mpirun ")
NUMBER = re.compile(r"[-+]?\d+\.?(\d*)(?:e([-+]?\d+))?")


def blocks(page):
    """The language, the code and what it should print. The language of a file is its name."""
    for found in BLOCK.finditer(page.read_text()):
        code, note = found["fenced"] or textwrap.dedent(found["indented"]), found["note"] or ""
        language = found["language"] or ("shell" if code.startswith(PROGRAMS) else "")
        if note != "slow":
            yield note or language, code, found["printed"] or ""


def pages_with(language):
    chosen = [page for page in PAGES if any(one[0] == language for one in blocks(page))]
    assert chosen
    return pytest.mark.parametrize("page", chosen, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture(autouse=True)
def folder(page, tmp_path, monkeypatch):
    """It looks like the project's root."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(BUILD / "bin"), prepend=os.pathsep)
    for name in ("configs", "data", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    for language, text, _ in blocks(page):
        if language.startswith("file: "):
            (tmp_path / language.removeprefix("file: ")).write_text(text)


def assert_same_but_for_rounding(printed, shown):
    """Another processor may round a last digit the other way."""
    assert NUMBER.sub("#", printed) == NUMBER.sub("#", shown), printed
    for found, expected in zip(NUMBER.finditer(printed), NUMBER.finditer(shown), strict=True):
        last_digit = 10.0 ** (int(expected[2] or 0) - len(expected[1]))
        assert abs(float(found[0]) - float(expected[0])) < 1.5 * last_digit, printed


def assert_runs_without_warning(line):
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "warning" not in done.stderr, (line, done.stderr)
    return done


@pytest.mark.filterwarnings("error::kerrnit.KerrnitWarning")
@pages_with("python")
def test_python_prints_what_is_shown(page):
    names = {}
    for language, code, shown in blocks(page):
        if language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(compile(code, page.name, "exec"), names)
            assert_same_but_for_rounding(printed.getvalue(), shown)


@pages_with("shell")
def test_command_lines(page):
    for language, code, _ in blocks(page):
        if language == "shell":
            assert_runs_without_warning(["bash", "-ec", code])


@pages_with("c")
def test_c(page, tmp_path):
    chosen = [(code, shown) for language, code, shown in blocks(page) if language == "c"]
    code, shown = ("".join(parts) for parts in zip(*chosen, strict=True))
    head = "#include <kerrnit.h>\n#include <stdio.h>\n"
    (tmp_path / "page.c").write_text(f"{head}int main(void) {{\n{code}}}\n")
    library = BUILD / "lib"
    flags = [f"-I{ROOT / 'common' / 'include'}", f"-L{library}", f"-Wl,-rpath,{library}"]
    assert_runs_without_warning(["cc", "-std=c11", "-Wall", "page.c", *flags, "-lkerrnit"])
    done = assert_runs_without_warning(["./a.out"])
    assert done.stderr == ""
    assert_same_but_for_rounding(done.stdout, shown)
