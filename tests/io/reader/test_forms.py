"""Packed files, other workbooks, Parquet, JSON and ARFF give the table of a clean CSV file."""

import bz2
import gzip
import io
import json
import lzma
import sys
import tracemalloc
import zipfile

import pandas as pd
import pytest
import xlwt
from pandas.testing import assert_frame_equal
from scipy.io import arff

import mml_literate as mml
from mml_literate.core import checks
from mml_literate.io.reader import source

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
CLEAN = (
    "day,town,n,level\n2020-01-30,Köln,4,1.234\n2020-01-31,Oslo,7,\n2020-02-01,Bern,5,0.12345678901234567\n".encode()
)
TABLE = mml.read(CLEAN)
RECORDS = json.loads(TABLE.astype({"day": str}).to_json(orient="records"))
RECORDS[-1]["level"] = TABLE["level"].iloc[-1]
COLUMNS = {name: [record[name] for record in RECORDS] for name in TABLE}


def zipped(**members):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return saved.getvalue()


def spreadsheet(engine):
    TABLE.to_excel(saved := io.BytesIO(), index=False, engine=engine)
    return saved.getvalue()


def old_excel():
    book = xlwt.Workbook()
    book.add_sheet("cover").write(0, 0, "Made up")
    sheet = book.add_sheet("levels")
    for row, cells in enumerate([list(TABLE), *TABLE.to_numpy().tolist()], 2):
        for column, cell in enumerate(cells, 1):
            if pd.notna(cell):
                sheet.write(row, column, cell, xlwt.easyxf(num_format_str="yyyy-mm-dd" if column == 1 else "General"))
    book.save(saved := io.BytesIO())
    return saved.getvalue()


FORMS = {
    "gzip": lambda: gzip.compress(CLEAN),
    "bzip2": lambda: bz2.compress(CLEAN),
    "xz": lambda: lzma.compress(CLEAN),
    "zip": lambda: zipped(**{"a.csv": CLEAN, "__MACOSX/._a.csv": b"\0" * 500}),
    "xlsx in a zip": lambda: zipped(a=spreadsheet("openpyxl")),
    "xls": old_excel,
    "OpenDocument": lambda: spreadsheet("odf"),
    "Parquet": lambda: TABLE.set_index("day").to_parquet(),
    "JSON records": lambda: json.dumps(RECORDS).encode(),
    "JSON in a fence": lambda: f"```json\n// Levels\n{json.dumps(RECORDS)}\n```\n".encode(),
    "JSON lines": lambda: "\r\n".join(map(json.dumps, RECORDS)).encode() + b"\n\n",
    "JSON in a wrapper": lambda: json.dumps([{"page": 1}, RECORDS], indent=1).encode("utf-16"),
    "JSON columns": lambda: json.dumps({"units": {"level": "m"}, "daily": COLUMNS}).encode(),
    "JSON rows": lambda: json.dumps([list(TABLE), *(list(record.values()) for record in RECORDS)]).encode(),
    "JSON split": lambda: json.dumps(
        {"columns": list(TABLE), "data": [list(each.values()) for each in RECORDS]}
    ).encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_table(form):
    assert_frame_equal(mml.read(FORMS[form]()), TABLE, rtol=1e-14)


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zip", "xls", "OpenDocument", "Parquet", "JSON records"])
def test_a_file_cut_short(form):
    data = FORMS[form]()
    with pytest.raises(ValueError, match="damaged or cut short|not valid JSON"):
        mml.read(data[: len(data) // 3])


def test_the_largest_member_is_read_and_the_others_named():
    data = zipped(**{"README.txt": b"words " * 99, "codes.csv": b"x\n1\n2", "data.csv": CLEAN})
    with pytest.warns(mml.MMLWarning, match="Read 'data.csv'.*member= for another: 'codes.csv'"):
        assert_frame_equal(mml.read(data), TABLE)
    assert mml.read(data, member="codes.csv")["x"].tolist() == [1, 2]
    with pytest.raises(ValueError, match="no member 'x'"):
        mml.read(data, member="x")


@pytest.mark.parametrize("form", ["gzip", "zip", "Parquet"])
def test_the_limit_holds_for_what_is_unpacked(form, monkeypatch):
    big = b"1\n" * 2_000_000
    packers = {"gzip": gzip.compress, "zip": lambda data: zipped(a=data)}
    data = packers[form](big) if form in packers else pd.DataFrame({"x": [big]}).to_parquet(compression="gzip")
    for module in (checks, source):
        monkeypatch.setattr(module, "LIMITS", {**checks.LIMITS, "bytes in a file": 2_000_000})
    monkeypatch.setattr(source, "_PIECE", 1 << 16)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="bytes in a file are more than the limit"):
            mml.read(data)
        assert len(data) < 100_000 and tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


def test_a_stream_longer_than_one_piece(monkeypatch):
    monkeypatch.setattr(source, "_PIECE", 16)
    assert_frame_equal(mml.read(gzip.compress(CLEAN)), TABLE)


def test_parquet_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ValueError, match=r"mml_literate\[parquet\]"):
        mml.read(b"PAR1\x15")


def test_arff_reads_as_scipy_reads_it():
    top = "% Made up\n@RELATION toy\n\n@ATTRIBUTE 'petal size' REAL\n@attribute kind {1,2,3}\n"
    text = top + "@DATA\n% first\n1.125,2\n?,1\n3,3\n4,2\n"
    expected, table = arff.loadarff(io.StringIO(text))[0], mml.read(text.encode())
    assert list(table) == list(expected.dtype.names) and table["kind"].tolist() == expected["kind"].astype(str).tolist()
    assert table["petal size"].equals(pd.Series(expected["petal size"]))
    assert mml.read(f"{top}@attribute s string\n@data\n1,2,'it\\'s, so'".encode())["s"][0] == "it's, so"
    with pytest.raises(ValueError, match="Row 7 .*sparse"):
        mml.read(f"{top}@data\n{{0 1, 1 2}}".encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [('{"x": 1}', "no table"), ("[" * 99_999, "too deeply"), ('{"x": [1,\n]}', "Row [12]")],
    ids=range(3),
)
def test_json_without_a_table(text, message):
    with pytest.raises(ValueError, match=message):
        mml.read(text.encode())
