import pytest

from tests.browser.pictures import launched


@pytest.fixture(scope="session")
def browser():
    with launched() as opened:
        yield opened
