"""Finding the index of a table, and putting its rows in order."""

import pandas as pd
import pytest

import mml_literate as mml
from mml_literate.io.series import as_labelled, as_series

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")


def table(text):
    return mml.read(text.replace(" / ", "\n").encode())


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("x,when / 5,2020-01-30 / 7,2020-01-31 / 6,2020-02-01", pd.Timestamp("2020-01-30")),
        ("day,at,x / 2020-01-30,9:30,5 / 2020-01-30,10:00,7 / 2020-01-30,1:00 PM,6", pd.Timestamp("2020-01-30 09:30")),
        ("Year,Month,x / 2020,11,5 / 2020,12,7 / 2021,1,6", pd.Timestamp("2020-11-01")),
        ("x,Jahr / 5,622 / 7,623 / 6,630", 622),
        ("time (s),x / 0.5,5 / 0.75,7 / 2,6", 0.5),
        ("season,x / 1860,5 / 1861,7 / 1862,6", 1860),
        (",x / 0,5 / 1,7 / 2,6", 0),
    ],
)
def test_the_index_is_found(text, first):
    series = as_series(table(text))
    assert series.to_dict("list") == {"x": [5, 7, 6]} and series.index[0] == first


@pytest.mark.parametrize(
    "text", ["flow,x / 1120,5 / 1160,7 / 1963,6", "time,x / 3.5,5 / 1.5,7 / 2.5,6", "year / 1860 / 1861 / 1862"]
)
def test_data_are_not_taken_for_an_index(text):
    pd.testing.assert_frame_equal(as_series(table(text)), table(text))


@pytest.mark.parametrize(("order", "message"), [([2, 1, 0], "newest first"), ([1, 2, 0], "out of order")])
def test_rows_are_put_in_order(order, message):
    rows = table("year,x / 1860,5 / 1861,7 / 1862,6").iloc[order]
    with pytest.warns(mml.MMLWarning, match=message):
        assert as_series(rows)["x"].tolist() == [5, 7, 6]
    assert as_labelled(rows).index.tolist() == rows["year"].tolist()


def test_choices():
    rows = table("year,note,x,y / 1860,a,5,1 / 1861,b,7,2 / 1862,a,6,4")
    with pytest.warns(mml.MMLWarning, match="Left out 'note'"):
        assert list(as_series(rows)) == ["x", "y"]
    assert list(as_series(rows, ["note"])) == ["note"]
    assert as_series(rows, ["x"], index="y").index.tolist() == [1, 2, 4]
    assert as_series(rows, ["year"]).index.tolist() == as_series(rows, ["x"], index=False).index.tolist() == [0, 1, 2]
    with pytest.raises(ValueError, match="no column 'z'; it has 'year', 'note'"):
        as_series(rows, ["z"])


def test_labels_that_make_no_series():
    with pytest.raises(ValueError, match="several series"):
        as_series(table("year,x / 1860,5 / 1861,7 / 1860,6 / 1861,4"))
    with pytest.raises(ValueError, match="missing in row 2"):
        as_series(table("year,x / 1860,5 / ,7 / 1862,6"))
    with pytest.warns(mml.MMLWarning, match="1860 more than once"):
        assert len(as_series(table("year,x / 1860,5 / 1860,7 / 1861,6"))) == 3


def test_a_table_that_has_its_labels_keeps_them():
    days = pd.date_range("2020-01-30", periods=4)
    with pytest.warns(mml.MMLWarning, match="'month' .time"):
        assert as_series(pd.DataFrame({"month": days.month, "x": [5, 7, 6, 2]}, days)).index.equals(days)
    wide = pd.DataFrame([[1, 5, 2], [7, 3, 4]], pd.Index(["a", "b"], name="land"), [2001, 2002, 2003])
    with pytest.warns(mml.MMLWarning, match="series"):
        assert as_series(wide).to_dict("list") == {"land": list("aaabbb"), "value": [1, 5, 2, 7, 3, 4]}
