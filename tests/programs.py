"""Runs the two programs and reads what they print."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
BUILD = Path(os.environ.get("KERRNIT_BUILD_DIR", ROOT / "build")).resolve()
ONLINE = BUILD / "bin" / "kerrnit"
OFFLINE = BUILD / "bin" / "kerrnit-offline"
MPI_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMPI_MCA_orte_execute_quiet": "1",
}
os.environ.update(MPI_SETTINGS)


@dataclass
class Result:
    """The keys and columns of a CSV text. Columns are attributes."""

    keys: dict
    columns: dict
    stderr: str = ""

    def __getattr__(self, name):
        try:
            return self.__dict__["columns"][name]
        except KeyError:
            raise AttributeError(name) from None

    def rows(self):
        columns = self.columns
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    @property
    def last(self):
        return {name: column[-1] for name, column in self.columns.items()}


def parse(text, stderr=""):
    lines = text.splitlines()
    keys = dict(line[2:].split("=", 1) for line in lines if line.startswith("#") and "=" in line)
    names, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    columns = {}
    for index, name in enumerate(names):
        kind = str if name in ("stop", "dataset", "shape", "resonance") else float
        columns[name] = np.array([row[index] for row in rows], dtype=kind)
    return Result(keys, columns, stderr)


def read(path):
    return parse(Path(path).read_text())


def command(program, *words, ranks=None, **options):
    """Keyword arguments become options: t_end=5 is --t-end 5, and True is a flag."""
    line = ["mpirun", "-np", str(ranks)] if ranks else []
    line += [str(program), *map(str, words)]
    for name, value in options.items():
        line += ["--" + name.replace("_", "-")] + ([] if value is True else [str(value)])
    return line


def execute(program, *words, timeout=3000, **options):
    line = command(program, *words, **options)
    return subprocess.run(line, capture_output=True, text=True, timeout=timeout, check=False)


def succeed(program, *words, **options):
    done = execute(program, *words, **options)
    assert done.returncode == 0, done.stderr
    return parse(done.stdout, done.stderr) if done.stdout else Result({}, {}, done.stderr)


def kerrnit(*words, **options):
    return succeed(ONLINE, *words, **options)


def offline(*words, **options):
    return succeed(OFFLINE, *words, **options)


def refusal(program, *words, status=2, **options):
    """The one line that a refused command prints."""
    done = execute(program, *words, timeout=60, **options)
    assert done.returncode == status, (done.returncode, done.stderr)
    assert done.stderr.count("\n") == 1, done.stderr
    return done.stderr


class Usage(NamedTuple):
    wall: float
    core: float
    megabytes: float  # of the largest process


def usage(line, **options):
    printed = subprocess.check_output([BUILD / "tests" / "usage", *line], **options)
    return Usage(*map(float, printed.split()))


def settings(**values):
    """--set options: grid_n_y=8 is --set grid.n_y=8."""
    pairs = (("--set", f"{key.replace('_', '.', 1)}={value}") for key, value in values.items())
    return [word for pair in pairs for word in pair]


def make_table(path, config="analytic", ranks=None, **values):
    config_path = ROOT / "configs" / f"tables-{config}.ini"
    offline("tables", config_path, *settings(**values), output=path, ranks=ranks)
    return path
