"""Timing, and the tables that the benchmarks share."""

import functools
import subprocess
import tempfile
import timeit
from pathlib import Path

import numpy as np

from tests.peers import lorenz_fit
from tests.programs import BUILD, OFFLINE, ROOT, Usage, command, settings, usage

_scratch = tempfile.TemporaryDirectory(prefix="kerrnit-")
SCRATCH = Path(_scratch.name)
STARTS = {"lorenz": {"p0": 11, "e0": 0.18}, "prograde": {"p0": 7.1, "e0": 0.48}}


def least_usages(runs, *lines):
    """Other work on the machine only adds time, so each is the least of several, in turns."""
    rounds = [[usage(line) for line in lines] for _ in range(runs)]
    return [Usage(*least) for least in np.min(rounds, axis=0)]


def least_usage(runs, line):
    return least_usages(runs, line)[0]


def least_seconds(function, calls=1, rounds=7):
    return min(timeit.repeat(function, number=calls, repeat=rounds)) / calls


def stopwatch(*words):
    return float(subprocess.check_output(command(BUILD / "tests" / "stopwatch", *words)))


def table_job(name, ranks=2, **values):
    if name == "lorenz":
        values["force_model"] = lorenz_fit()
    words = ["tables", ROOT / "configs" / f"tables-{name}.ini", *settings(**values)]
    return command(OFFLINE, *words, output=SCRATCH / f"{name}.h5", quiet=True, ranks=ranks)


@functools.cache
def table(name):
    subprocess.run(table_job(name), check=True)
    return SCRATCH / f"{name}.h5"
