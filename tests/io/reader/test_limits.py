"""The stated limits are the ones in force, and each method refuses by shape alone."""

import io
import json
import re
import tracemalloc

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import mml_literate as mml
from mml_literate.core.checks import LIMITS
from mml_literate.io.reader import records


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


def parquet_of_one_long_word(nested):
    words = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["x" * 100_000])
    column = pa.ListArray.from_arrays(np.arange(100_001, dtype=np.int32), words) if nested else words
    parquet.write_table(pa.table({"word": column}), saved := io.BytesIO(), store_schema=False)
    return saved.getvalue()


@pytest.mark.parametrize("nested", [False, True])
def test_parquet_text_is_measured_unpacked(nested):
    with pytest.raises(ValueError, match="10,000,.* bytes in a file are more than the limit"):
        mml.read(parquet_of_one_long_word(nested))
    assert pa.default_memory_pool().max_memory() < 1e9


def test_parquet_with_many_short_words_is_within_the_limit():
    table = pd.DataFrame({"word": [f"word {n % 5000}" for n in range(100_000)]})
    assert mml.read(table.to_parquet())["word"].tolist() == table["word"].tolist()


def test_json_with_many_different_keys(monkeypatch):
    monkeypatch.setattr(records, "stored_table", pytest.fail)
    with pytest.raises(ValueError, match="540,000,000 values in a table are more than the limit"):
        mml.read(json.dumps([{f"k{n % 9000}": n} for n in range(60_000)]).encode())
