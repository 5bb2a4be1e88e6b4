import collections
import functools
import os
from pathlib import Path

import pytest

from tests.programs import make_table


def pytest_unconfigure(config):
    """Ends the run with a line that says what was skipped, and why."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if not reporter or not reporter.stats or hasattr(config, "workerinput"):
        return
    tests = collections.defaultdict(list)
    for report in reporter.stats.get("skipped", []):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        tests[reason].append(report.nodeid.split("::")[-1].split("[")[0])
    parts = [
        f"{len(names)} because {reason} ({', '.join(sorted(set(names)))})"
        for reason, names in sorted(tests.items())
    ]
    reporter.write_line("Skipped: " + ("; ".join(parts) or "nothing"))


@pytest.fixture(scope="session")
def outside():
    """The folder of published data that the project holds no copy of."""
    if "KERRNIT_REFERENCE_DIR" not in os.environ:
        pytest.skip("KERRNIT_REFERENCE_DIR is not set")
    return Path(os.environ["KERRNIT_REFERENCE_DIR"])


@pytest.fixture(scope="session")
def lorenz(outside):
    return f"lorenz:{outside / 'lorenz-fit'}"


@pytest.fixture(scope="session")
def table(tmp_path_factory):
    """Makes a table from a config and its overrides, once for all tests."""

    @functools.cache
    def make(config="analytic", **values):
        return make_table(tmp_path_factory.mktemp("table") / "table.h5", config, 2, **values)

    return make
