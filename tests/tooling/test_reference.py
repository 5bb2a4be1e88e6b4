"""The manual's reference describes every public name, and notices one that lacks a description."""

import inspect
import re

import pytest

import kerrnit
import kerrnit.lisa
from scripts.reference import c_library, commands, python_package
from tests import header
from tests.programs import ONLINE

PAGES = {
    "python": python_package.page,
    "c": c_library.page,
    "commands": lambda: commands.page(ONLINE.parent),
}


@pytest.mark.parametrize("name", PAGES)
def test_everything_public_is_described(name):
    assert PAGES[name]().undescribed == []


@pytest.mark.parametrize("package", [kerrnit, kerrnit.lisa])
def test_the_python_reference_has_all_that_python_sees(package):
    sections = dict(
        re.findall(r"^### `\w+` \{#(\S+)\}(.*?)(?=^##+ `\w+` |\Z)", python_package.page().markdown,
                   re.DOTALL | re.MULTILINE)
    )  # fmt: skip
    for name in package.__all__:
        if inspect.ismodule(found := getattr(package, name)):
            continue
        text = sections[f"{package.__name__}.{name}"]
        if inspect.isfunction(found):
            members = inspect.signature(found).parameters
        else:
            ours = [kind for kind in inspect.getmro(found) if "kerrnit" in kind.__module__]
            members = [
                one for kind in ours for one in [*vars(kind), *inspect.get_annotations(kind)]
            ]
        for member in members:
            assert member[0] == "_" or re.search(rf"[`.*]{member}`", text), f"{name}: {member}"


def test_the_c_reference_has_all_that_the_header_declares():
    text = c_library.page().markdown
    for name in [*header.functions(header.TODAY), *header.structs(header.TODAY)]:
        assert f"`{name}`" in text
    assert all(name in text for name in header.constants(header.TODAY))


def test_gaps_in_docstrings_are_found(tmp_path):
    (tmp_path / "kerrnit.py").write_text(
        '"""A package.\n\nArgs:\n    p: Shared.\n"""\n'
        "def bare(): ...\n"
        'def partly(p, e, x):\n    """A function.\n\n    Args:\n        e: Its own.\n    """\n'
        'class Result:\n    """A class."""\n    t: float  # in M\n    r: float\n'
        "    def __init__(self):\n        self.stop = self._hidden = 0\n"
    )
    gaps = ["kerrnit.bare", "kerrnit.partly: x", "kerrnit.Result: r", "kerrnit.Result: stop"]
    assert python_package.page(tmp_path).undescribed == gaps


def test_gaps_in_a_header_are_found(tmp_path):
    (tmp_path / "kerrnit.h").write_text(
        "/* `p` is shared. */\n\n"
        "KERRNIT_API void kerrnit_bare(void);\n\n"
        "/* Takes a radius r. */\n"
        "KERRNIT_API void kerrnit_partly(double a, double p, double r, kerrnit_error *error);\n\n"
        "/* Has a time t. */\n"
        "typedef struct {\n    double t;\n    double e; /* its own */\n    int n; /* [1] */\n"
        "    double x;\n} kerrnit_result;\n"
    )
    gaps = ["kerrnit_bare", "kerrnit_partly: a", "kerrnit_result: n", "kerrnit_result: x"]
    assert c_library.page(tmp_path).undescribed == gaps


def test_gaps_in_help_are_found():
    options = {"--p P": "in M (default 1)", "--e E": ", in [0, 1) (default 0)", "--flag": ""}
    lines = [f"  {label:28}{text}" for label, text in options.items()]
    page = commands.Page()
    commands.add_help(page, "run", ["Usage: run", "\n".join(["Options:", *lines])])
    assert page.undescribed == ["run: --e E", "run: --flag"]
