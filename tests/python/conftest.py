import pytest

import kerrnit


@pytest.fixture(scope="session")
def tables():
    return kerrnit.Tables.build(force="gsf", a=0.9)
