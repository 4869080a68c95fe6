"""Paths, streams, workbooks and netCDF; damaged files; and the limits of size."""

import io
import tracemalloc
import zipfile
from datetime import datetime

import h5netcdf
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from openpyxl import Workbook
from pandas.testing import assert_frame_equal

import mml_literate as mml
from mml_literate.core import checks
from mml_literate.io.reader import source as reader_source

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
CLEAN = "day,town,level\n2020-01-30,Köln,1.234\n2020-01-31,Oslo,\n2020-02-01,Bern,5.678\n"
ROWS = [
    ["day", "town", "level"],
    [datetime(2020, 1, 30), "Köln", 1.234],
    [datetime(2020, 1, 31), "Oslo"],
    [datetime(2020, 2, 1), "Bern", 5.678],
]
TABLE = mml.read(CLEAN.encode())


def workbook(**sheets):
    book, saved = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "表 (2).XLSX"
    path.write_text(CLEAN, encoding="utf-8-sig")
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (path, str(path), binary, text, io.StringIO(CLEAN), memoryview(path.read_bytes())):
            assert_frame_equal(mml.read(source), TABLE)
        assert not binary.closed and not text.closed


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        ("no such file.csv", {}, FileNotFoundError, "no such file.csv"),
        (CLEAN, {}, ValueError, "as bytes"),
        ([1, 2], {}, TypeError, "a list was given"),
        (b"\xd0\xcf\x11\xe0....", {}, ValueError, "xls file is damaged.*password"),
        (bytes(range(256)), {}, ValueError, "neither text"),
        (b"x\n\xff", {"encoding": "utf-8"}, ValueError, "Row 2 is not valid utf-8"),
        (b"x\n1", {"encoding": "klingon"}, ValueError, "not known"),
        (b"x\n1", {"header": 0}, ValueError, "counted from 1"),
        (b"x\n1", {"header": 9}, ValueError, "past the end"),
        (b"x\n1", {"sep": "::"}, ValueError, "one character"),
        (b"x\n1", {"decimal": ";"}, ValueError, "choose from"),
        (b"x\n1", {"text": "y"}, ValueError, "no column 'y'; it has 'x'"),
        (b"x\n1", {"sheet": "a"}, ValueError, "sheet= does not apply"),
    ],
)
def test_bad_sources_and_options(source, options, error, message):
    with pytest.raises(error, match=message):
        mml.read(source, **options)


def test_workbook_with_cover_title_and_offset():
    rows = [["Levels"], [], *([None, *row] for row in ROWS)]
    assert_frame_equal(mml.read(workbook(cover=[["Notes"], ["Made", 2020]], data=rows)), TABLE)


def test_stored_numbers_ignore_the_decimal_mark():
    data = workbook(data=[["x"], [1.234], ["2,5"], [3.5], [4.5]])
    assert mml.read(data)["x"].tolist() == mml.read(data, decimal=",")["x"].tolist() == [1.234, 2.5, 3.5, 4.5]


def test_sheets():
    data = workbook(first=ROWS, second=[["x"], [1], [2], [3]])
    with pytest.warns(mml.MMLWarning, match="sheet= for another: 'second'"):
        assert_frame_equal(mml.read(data), TABLE)
    assert mml.read(data, sheet="second")["x"].tolist() == [1, 2, 3]
    with pytest.raises(ValueError, match="no sheet 'third'; it has 'first', 'second'"):
        mml.read(data, sheet="third")
    with pytest.raises(ValueError, match="empty"):
        mml.read(workbook(blank=[]))


def test_error_cell_has_the_row_of_the_sheet():
    with pytest.raises(ValueError, match="row 5 has '#DIV/0!'"):
        mml.read(workbook(data=[["x"], [1], [], [2], ["#DIV/0!"], [3]]))


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf(engine):
    dataset = TABLE.set_index("day").to_xarray().assign(crs=1)
    data = bytes(dataset.to_netcdf(engine=engine, encoding={"level": {"_FillValue": -99.0}}))
    assert_frame_equal(mml.read(data), TABLE, check_dtype=False)
    assert mml.read(data, missing=5.678)["level"].isna().tolist() == [False, True, True]


def test_netcdf_with_more_dimensions():
    values = np.arange(6.0).reshape(3, 2)
    flat = xr.Dataset({"v": (("row", "part"), values)}, {"part": ["a", "b"]})
    assert mml.read(bytes(flat.to_netcdf())).to_dict("list") == {"v_a": [0, 2, 4], "v_b": [1, 3, 5]}
    assert list(mml.read(bytes(flat.to_netcdf()), dim="part")) == ["part", "v_0", "v_1", "v_2"]
    cube = xr.Dataset({"cube": (("row", "y", "x"), np.zeros((3, 2, 2)))})
    with pytest.raises(ValueError, match="'cube' has the dimensions.*xarray.open_dataset"):
        mml.read(bytes(cube.to_netcdf()))
    with pytest.warns(mml.MMLWarning, match="Left out 'cube'"):
        assert mml.read(bytes(cube.merge(flat).to_netcdf())).shape == (3, 2)


def test_netcdf_with_another_calendar():
    time = ("time", [0, 1, 2], {"units": "months since 2000-01-01", "calendar": "360_day"})
    with pytest.warns(mml.MMLWarning, match="calendar"):
        table = mml.read(bytes(xr.Dataset({"v": ("time", [4, 5, 6])}, {"time": time}).to_netcdf()))
    assert table.to_dict("list") == {"time": [0, 1, 2], "v": [4, 5, 6]}


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("form", ["xlsx", "h5netcdf", "scipy"])
def test_a_file_cut_short(form):
    data = workbook(data=ROWS) if form == "xlsx" else bytes(TABLE.to_xarray().to_netcdf(engine=form))
    with pytest.raises(ValueError, match="damaged or cut short"):
        mml.read(data[: len(data) // 2])


def refused(source, message):
    """The most memory that was taken before the source was refused."""
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            mml.read(source)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(checks.LIMITS["bytes in a file"] + 1)
    assert refused(tmp_path / "huge.csv", "bytes in a file are more than the limit") < 1e6


def test_a_small_netcdf_file_that_declares_a_huge_table(tmp_path):
    with h5netcdf.File(tmp_path / "huge.nc", "w") as file:
        file.dimensions = {"t": 10**9}
        file.create_variable("t", ("t",), float, chunks=(1000,))
    assert refused(tmp_path / "huge.nc", "rows are more than the limit") < 5e7


def test_a_transposed_table_is_refused():
    assert refused(b"1.5," * 5_000_000, "columns are more than the limit.*transposing") < 1e8


@pytest.mark.parametrize("limit", ["bytes in a file", "rows", "columns", "values in a table"])
def test_each_limit_binds_on_a_stream(monkeypatch, limit):
    for module in (checks, reader_source):
        monkeypatch.setattr(module, "LIMITS", {**checks.LIMITS, limit: 2})
    with pytest.raises(ValueError, match=f"{limit} are more than the limit of 2"):
        mml.read(io.BytesIO(CLEAN.encode()))


def test_a_workbook_is_measured_unpacked(monkeypatch):
    packed = io.BytesIO(workbook(data=ROWS))
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", " " * 200_000)
    monkeypatch.setattr(checks, "LIMITS", {**checks.LIMITS, "bytes in a file": 100_000})
    with pytest.raises(ValueError, match="bytes in a file"):
        mml.read(packed.getvalue())


def test_the_shipped_tables_read_as_pandas_reads_them(request):
    paths = list((request.config.rootpath / "nbs/io/data").glob("*.csv"))
    assert paths
    for path in paths:
        assert_frame_equal(mml.read(path), pd.read_csv(path))
