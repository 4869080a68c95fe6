"""The quick reader of long files gives what the careful one gives, or leaves the file to it."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import mml_literate as mml
from mml_literate.core.tables.dates import read_dates
from mml_literate.io.reader import bulk, read_function
from mml_literate.io.reader.values import Reading

N, RNG = 90, np.random.default_rng(0)
TABLE = pd.DataFrame(
    {
        "town": RNG.choice(["Oslo", "Köln", "a_town_with_a_long_name"], N),
        "time": pd.date_range("2020-01-10", periods=N, freq="7h"),
        "n": RNG.integers(0, 5000, N),
        "x": RNG.normal(size=N),
    }
)


@pytest.fixture(autouse=True)
def short_head(monkeypatch):
    monkeypatch.setattr(bulk, "_HEAD_ROWS", 30)


def outcome(data, quick):
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if not quick:
            patch.setattr(read_function, "read_bulk", lambda *_: None)
        try:
            return mml.read(data), {str(warning.message) for warning in caught}
        except ValueError as error:
            return pd.DataFrame(), {str(error)}


def agree(text):
    (quick, told), (careful, expected) = outcome(text.encode(), True), outcome(text.encode(), False)
    assert told == expected
    assert_frame_equal(quick, careful, check_exact=True)


REGULAR = {
    "plain": TABLE.to_csv(index=False),
    "Windows": "\ufeff" + TABLE.to_csv(index=False, lineterminator="\r\n", quoting=1) + "\r\n",
    "German": "Titel\n\n" + TABLE.to_csv(index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"),
    "tabs, no header": "# note\n" + TABLE.to_csv(index=False, sep="\t", header=False, date_format="%d %b %Y %I:%M %p"),
    "spaces": TABLE.drop(columns="time").to_string(index=False),
    "gaps": TABLE.mask(RNG.random(TABLE.shape) < 0.1).assign(town="a, b").to_csv(index=False),
    "identifiers": TABLE.assign(town=["NA", "ÜSER 2", *(f"üser {n} " for n in range(2, N))]).to_csv(index=False),
    "one column": TABLE["x"].to_csv(index=False),
    "money": TABLE.assign(n=TABLE["n"].map("${:,}".format), x=TABLE["x"] > 0).to_csv(index=False),
    "last separator": TABLE.to_csv(index=False, lineterminator=",\n"),
}


@pytest.mark.filterwarnings("ignore:Column .town. has both")
@pytest.mark.parametrize("form", REGULAR)
def test_a_regular_file_is_read_quickly(form):
    assert len(bulk.read_bulk(io.BytesIO(REGULAR[form].encode()), "auto", None, Reading())) == N
    agree(REGULAR[form])


@pytest.mark.parametrize("row", [50, N])
@pytest.mark.parametrize(
    "line",
    [
        *("", ",,,", "# a, b, c, d", "town,time,n,x", "Total,,5,5.5", "Source: us,,,", "Oslo,2020-03-01,5"),
        *("Oslo,2020-03-01,5,1,2", "Oslo,2020-02-30,5,1", "Oslo,?,?,***", "oslo,2020-03-01,5.5,<1", "Oslo,,5,oops"),
        *('"a\nb",2020-03-01,5,1', '"open,2020-03-01,5,1', "Oslo,2020-03-01,9007199254740993,1", "NA,NA,NA,NA"),
        *("Oslo,2020-03-01T10:00Z,5,1", "Os\0lo,2020-03-01,-999,inf", " Oslo ,2020-03-01 , 5 , 1 "),
    ],
)
def test_a_late_surprise(line, row):
    lines = REGULAR["plain"].splitlines()
    agree("\n".join([*lines[: row + 1], line, *lines[row + 1 :]]))


@pytest.mark.filterwarnings("ignore:Left out")
@pytest.mark.parametrize(
    "end", ["Total,,5,5.5\n", "\nMade up, by us\n\nin 2020", "Sum,,5,5\n\nx: a legend\n", "======"]
)
@pytest.mark.parametrize("first", ["town", "time"])
def test_a_total_or_a_note_at_the_end_is_read_quickly(end, first):
    text = TABLE[list(dict.fromkeys([first, *TABLE]))].to_csv(index=False) + end
    assert len(bulk.read_bulk(io.BytesIO(text.encode()), "auto", None, Reading())) == N
    agree(text)


@pytest.mark.parametrize("rows", [3, 20, 200])
def test_a_second_table(rows):
    agree(REGULAR["plain"] + "\nMore\na,b,c,d\n" + "Rome,2020-03-01,5,1\n" * rows)


@pytest.mark.parametrize("sep", ";\t")
def test_a_late_number_with_two_readings(sep):
    agree(TABLE[["town", "n"]].to_csv(index=False, sep=sep) + f"Oslo{sep}1.234\n")


def test_text_keeps_its_leading_zeros():
    text = TABLE.assign(town="007").to_csv(index=False).encode()
    assert set(bulk.read_bulk(io.BytesIO(text), "auto", None, Reading(text=["town"]))["town"]) == {"007"}
    agree(TABLE.assign(town=["a"] * 40 + ["007"] * 50).to_csv(index=False))


def test_chunks_are_joined(monkeypatch):
    monkeypatch.setattr(bulk, "_CHUNK_ROWS", 200)
    table = pd.concat([TABLE] * 13, ignore_index=True).assign(town=[f"t{n % 700}" for n in range(13 * N)])
    table["n"] = table["n"].astype(object).mask(table.index == 900, 0.5)
    found = bulk.read_bulk(io.BytesIO(table.to_csv(index=False).encode()), "auto", None, Reading())
    assert_frame_equal(found, table.astype({"n": float}), check_exact=True, check_dtype=False)


@given(
    times=st.lists(
        st.datetimes(pd.Timestamp("1700").to_pydatetime(), pd.Timestamp("2200").to_pydatetime()), min_size=1
    ),
    spelling=st.sampled_from(
        ["{0:%F %T.%f}", "{0.day}/{0.month}/{0.year} {0.hour}:{0:%M:%S,%f}", "{0:%A, %B %d, %Y %I:%M:%S.%f %p}"]
    ),
)
def test_dates_of_mixed_shapes_are_those_that_were_written(times, spelling):
    assert read_dates("t", [spelling.format(time) for time in times], dayfirst=True).tolist() == times


@pytest.mark.parametrize(
    "top", ["", "x,y\n", "name,2001,2002\n", "# A comment of some length\n\na_name_of_more_than_15_bytes\n\n"]
)
def test_cells_of_more_than_15_bytes(top):
    """numpy 2.0 and 2.1 lose such text under some kinds of indexing."""
    row = ["0.12345678901234567"] * max(top.count(",") + 1, 1)
    table, _ = outcome((top + (",".join(row) + "\n") * 3).encode(), False)
    assert table.shape == (3, len(row)) and (table == 0.12345678901234567).all(axis=None)
