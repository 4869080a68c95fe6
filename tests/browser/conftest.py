from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.browser.book import build
from tests.browser.pictures import launched


@pytest.fixture(scope="session")
def browser():
    with launched() as opened:
        yield opened


@pytest.fixture(scope="session", autouse=True)
def book(tmp_path_factory):
    """The page of the book, as a future: it is built while JupyterLab starts."""
    with ThreadPoolExecutor(1) as pool:
        yield pool.submit(build, tmp_path_factory.mktemp("book"))
