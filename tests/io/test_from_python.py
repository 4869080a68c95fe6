"""Tables as pandas, polars and Arrow leave them, and long tables under `segment(by=)`."""

import io
from pathlib import PurePath

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.core.columns import as_frame
from mml_literate.core.tables.text_columns import held_as_text
from mml_literate.io.series import as_series

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
RNG = np.random.default_rng(0)
X = RNG.normal(np.repeat([2000, 2080], 30), 10).round(1)
DAYS = pd.date_range("2021-03-01", periods=60, name="day")
LEVEL = {"family": "level"}


def left_by_pandas(table, **options):
    return pd.read_csv(io.StringIO(table.to_csv(index=False)), **options)


@pytest.mark.parametrize("index_col", [None, "day"])
@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%d/%m/%Y", "%b %d, %Y"])
def test_dates_held_as_text_are_time(spelling, index_col):
    table = left_by_pandas(pd.DataFrame({"day": DAYS.strftime(spelling), "x": X})[::-1], index_col=index_col)
    before = table.copy()
    with pytest.warns(mml.MMLWarning) as caught:
        result = mml.segment(table, **LEVEL)
    assert "dates as text" in str(caught[0].message) and caught[0].filename == __file__ and table.equals(before)
    assert result.equals(mml.segment(pd.DataFrame({"x": X}, DAYS), **LEVEL)) and result.cut_label == DAYS[30]


def test_the_coordinates_of_a_data_array_stay_in_step():
    array = xr.DataArray(X, {"day": np.array(DAYS.astype(str), str), "row": ("day", np.arange(60))}, "day")[::-1]
    xr.testing.assert_equal(mml.segment(array, **LEVEL).observed, array)


def test_numbers_held_as_text_are_numbers():
    table = left_by_pandas(pd.DataFrame({"x": ["n.d.", *map("{:,}".format, X[1:])]}))
    numbers = pd.DataFrame({"x": np.r_[np.nan, X[1:]]})
    with pytest.warns(mml.MMLWarning, match="numbers as text.*'n.d.' are missing"):
        assert mml.segment(table, **LEVEL).equals(mml.segment(numbers, **LEVEL))
    with pytest.warns(mml.MMLWarning, match="numbers as text"):
        assert mml.cluster(table, n_classes=2, rng=0).equals(mml.cluster(numbers, n_classes=2, rng=0))


def test_categories_stay_categories():
    digits = pd.Series(["1", "2"] * 10 + ["3"] * 20)
    for data, family in [(digits.astype("category"), "auto"), (digits, "multistate"), ("0" + digits, "auto")]:
        assert mml.segment(data, family=family).family == "multistate"
    assert mml.segment(mml.read(digits.rename("x").to_csv(index=False).encode(), text="x")).family == "multistate"


def test_objects_that_only_print_like_dates_are_not_text():
    paths = pd.Series([PurePath(day) for day in DAYS.astype(str)])
    assert held_as_text(paths) == "" and held_as_text(paths.map(str)) == "dates"


def test_codes_and_time_among_the_data_get_a_warning():
    coded = np.where(np.arange(60) % 20 == 7, -999, X)
    for call in (
        lambda: mml.segment(coded, **LEVEL),
        lambda: mml.segment(xr.DataArray([X, coded], dims=["a", "t"]), dim="t", **LEVEL),
        lambda: mml.cluster(coded, n_classes=2, rng=0),
    ):
        with pytest.warns(mml.MMLWarning, match="has -999.*make it NaN"):
            call()
    with pytest.warns(mml.MMLWarning, match=r"Segmented as data: 'year' \(time\)"):
        mml.segment(pd.DataFrame({"year": range(1900, 1960), "x": X}), **LEVEL)


def test_one_row_gets_a_hint():
    with pytest.raises(ValueError, match=r"shape \(1, 60\).*transpose"):
        mml.segment(X[None])


PARTS = {
    "b": pd.DataFrame({"x": X, "state": list("pq" * 15 + "r" * 30)}, DAYS),
    "a": pd.DataFrame({"x": X[::-1][:45], "state": list("s" * 30 + "q" * 15)}, DAYS[10:55] + pd.Timedelta("12h")),
    "none": pd.DataFrame({"x": np.nan, "state": None}, DAYS[:5]),
}
LONG = pd.concat(PARTS, names=["site"]).reset_index().sort_values("day", kind="stable")


def test_each_series_has_the_result_that_it_has_alone():
    result = xr.load_dataset(io.BytesIO(mml.segment(LONG, by="site").to_netcdf(engine="h5netcdf")))
    for name in "ab":
        alone, part = mml.segment(PARTS[name]), result.sel(site=name, day=PARTS[name].index)
        assert part.message_length == alone.message_length and part.present.all()
        np.testing.assert_array_equal(part.cut_probability, alone.cut_probability)
        np.testing.assert_array_equal(part.fitted.sel(column="x"), alone.fitted.sel(column="x"))
        assert (
            result.state.values[part.observed.sel(column="state").astype(int)].tolist() == PARTS[name]["state"].tolist()
        )
    summary = result.mml.summary()
    assert summary["changes"].to_dict() == {"b": [DAYS[30]], "none": [], "a": [PARTS["a"].index[30]]}
    assert summary["size"].tolist() == [60, 5, 45] and summary["n_segments"].tolist() == [2, 0, 2]
    assert result.sel(site="b").mml.summary()["changes"].tolist() == [[DAYS[30]]]


def test_the_ways_to_name_the_series():
    table = pd.DataFrame({"land": np.repeat(["N", "S"], 60), "year": np.tile(range(1900, 1960), 2), "x": np.r_[X, -X]})
    expected = mml.segment(table, by="land", **LEVEL)
    assert expected.mml.summary()["changes"].to_dict() == {"N": [1930], "S": [1930]}
    with pytest.warns(mml.MMLWarning, match="2 series, named by 'land'"):
        assert mml.segment(table, **LEVEL).identical(expected)
    assert mml.segment(table.set_index(["land", "year"]), by=["land"], **LEVEL).equals(expected)
    assert mml.segment(table.set_index("year")["x"], by=table["land"], **LEVEL).equals(expected)
    assert mml.segment(table[["land", "x"]], by="land", **LEVEL).mml.summary()["changes"].tolist() == [[30], [30]]
    assert mml.segment(table.set_index("year").sort_index(), by=False).sizes["year"] == 120


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"by": "place"}, ValueError, "no column 'place'"),
        ({"by": True}, TypeError, "name of a column"),
        ({"by": np.arange(3)}, ValueError, "3 values and the data 110 rows"),
        ({"by": "site", "n_segments": 18}, ValueError, "In the series 'a'"),
    ],
)
def test_bad_by(options, error, message):
    with pytest.raises(error, match=message):
        mml.segment(LONG, **options)


MIXED = pd.DataFrame(
    {
        "day": DAYS.tz_localize("Europe/Paris").as_unit("us"),
        "x": X,
        "n": np.r_[np.nan, RNG.poisson(3, 59)],
        "kind": pd.Categorical(list("12" * 30)),
        "word": ["up", None, "down"] * 20,
    }
)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas, lambda table: pl.from_pandas(table).lazy()])
def test_polars_and_arrow_tables_are_pandas_tables(convert):
    pd.testing.assert_frame_equal(as_frame(convert(MIXED)), MIXED)
    result = mml.segment(convert(MIXED[["day", "x"]]), **LEVEL)
    assert result.identical(mml.segment(MIXED.set_index("day")[["x"]], **LEVEL))


def test_polars_columns_are_matched_by_name():
    table = pl.DataFrame({"x": X, "y": RNG.normal(size=60), "day": DAYS.date.tolist()})
    assert as_frame(table)["day"].tolist() == DAYS.tolist() and list(as_frame(table["x"])) == ["x"]
    result = mml.cluster(table.drop("day"), n_classes=2, rng=0)
    assert result.mml.predict(table.select("y", "x")).label.values.tolist() == result.label.values.tolist()


def test_the_explorer_shows_one_of_several_series():
    table = pd.DataFrame({"land": np.repeat(["N", "S"], 50), "year": np.tile(range(1900, 1950), 2)})
    panel = mml.explore(table.assign(x=np.r_[X[:50], X[10:]]).to_csv(index=False).encode())
    assert panel.result.cut_label.values.tolist() == [1930]
    panel.set(shown="S")
    assert panel.result.cut_label.values.tolist() == [1920] and "one_series(" in panel.code


def test_a_dask_series_and_a_batch_of_arrow_keep_their_dates():
    import dask.dataframe as dd
    import pyarrow as pa

    series = pd.Series(X, DAYS, name="x")
    batch = pa.RecordBatch.from_pydict({"day": DAYS.date, "x": X})
    reader = pa.RecordBatchReader.from_batches(batch.schema, [batch])
    for data in (dd.from_pandas(series, 3), dd.from_pandas(series.to_frame(), 3), batch, reader):
        assert mml.segment(data, **LEVEL).cut_label == DAYS[30]


def test_no_warning_of_pandas_or_numpy(recwarn):
    wide = pd.DataFrame(np.tile(X, (150, 1)).T).add_prefix("x").assign(day=DAYS.strftime("%Y%m%d"), code=-999)
    years = pd.DataFrame([X[:50].tolist() * 3] * 2, ["a", "b"], range(1850, 2000))
    huge = pd.DataFrame({"a": [1e308, -1e308] * 10, "b": X[:20], "time": [-1.7e308, *range(18), 1.7e308]})
    for table, shape in ((wide, (60, 150)), (years, (300, 2)), (huge, (20, 2))):
        assert as_series(mml.read(table.to_csv(index=table is years).encode(), keep_codes=table is huge)).shape == shape
    assert not [warning for warning in recwarn if warning.category is not mml.MMLWarning]
