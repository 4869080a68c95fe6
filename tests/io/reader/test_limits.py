"""The stated limits are the ones in force, and each method refuses by shape alone."""

import re
import tracemalloc

import numpy as np
import pytest

import mml_literate as mml
from mml_literate.core.checks import LIMITS


def past(*shape):
    """An array of that shape which takes no memory."""
    return np.broadcast_to(0.5, shape)


def test_the_page_states_each_limit(request):
    page = (request.config.rootpath / "docs/limits.md").read_text(encoding="utf-8")
    stated = {what: int(size.replace(",", "")) for what, size in re.findall(r"(?m)^\| ([a-z ]+) \| ([\d,]+) \|", page)}
    assert stated == LIMITS


@pytest.mark.parametrize(
    ("what", "call"),
    [
        ("bytes in a file", lambda n: mml.read(memoryview(np.broadcast_to(np.uint8(0), n)))),
        ("points", lambda n: mml.segment(past(n))),
        ("columns", lambda n: mml.segment(past(10, n))),
        ("rows", lambda n: mml.cluster(past(n, 2))),
        ("columns", lambda n: mml.cluster(past(10, n))),
        ("values in a table", lambda n: mml.cluster(past(n // 100 + 1, 100))),
        ("draws", lambda n: mml.epitome(past(n, 2), past(n))),
        ("cuts", lambda n: mml.codebook(mml.smml.NormalNormal(2), n)),
    ],
)
def test_refused_before_memory_is_taken(what, call):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"{what} are more than the limit"):
            call(LIMITS[what] + 1)
        assert tracemalloc.get_traced_memory()[1] < 3e7
    finally:
        tracemalloc.stop()
