"""A run of the tests, benchmarks or studies says what it left out."""

import os
import subprocess
import sys

import pytest

from tests.figures import holds, run_by_name
from tests.peers import MissingPeerError
from tests.programs import ROOT


def test_pytest_ends_with_what_was_skipped(tmp_path):
    (tmp_path / "test_two.py").write_text("def test_a(): pass\ndef test_b(outside): pass\n")
    line = [sys.executable, "-m", "pytest", "-p", "tests.conftest", tmp_path / "test_two.py"]
    settings = {name: value for name, value in os.environ.items() if "REFERENCE" not in name}
    printed = subprocess.check_output(line, cwd=ROOT, env=settings, text=True)
    assert printed.endswith("Skipped: 1 because KERRNIT_REFERENCE_DIR is not set (test_b)\n")


def met():
    return holds("error", 1, most=2)


def missed():
    return holds("error", float("nan"), most=2)


def lonely():
    raise MissingPeerError("no peer")


@pytest.mark.parametrize(
    ("name", "status", "words"),
    [("met", 0, "Skipped: nothing"), ("missed", 1, "Failed: missed"), ("lonely", 1, "(no peer)")],
)
def test_a_missed_bar_or_a_missing_peer_fails(name, status, words, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["program", name, "--into", str(tmp_path)])
    with pytest.raises(SystemExit) as ended:
        run_by_name("program", [met, missed, lonely])
    assert ended.value.code == status and words in capsys.readouterr().out
