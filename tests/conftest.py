import functools
import os
from pathlib import Path

import pytest

from tests.programs import make_table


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
