"""Text files as people save them give the table of a clean one, or a message that names the cause."""

import csv
import io
import warnings
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import mml_literate as mml

pytestmark = pytest.mark.filterwarnings("error::mml_literate.MMLWarning")
NAN = float("nan")
CLEAN = "year,town,level\n1860,Köln,83.3\n1861,São Paulo,1283.5\n1862,Oslo,\n1863,Oslo,-2.25\n"
TABLE = pd.read_csv(io.StringIO(CLEAN))


def read(content, **options):
    return mml.read(content.encode(), **options)


def column(*cells, sep="\t", **options):
    return read(f"n{sep}x\n" + "".join(f"{n}{sep}{cell}\n" for n, cell in enumerate(cells)), **options)["x"]


SAME = {
    "line ends of Windows": CLEAN.replace("\n", "\r\n"),
    "line ends of old Macs": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands commas": CLEAN.replace("1283.5", '"1,283.5"'),
    "thousands points": CLEAN.replace(",", ";").replace(".", ",").replace("1283", "1.283"),
    "thousands spaces": CLEAN.replace(",", ";").replace(".", ",").replace("1283", "1\xa0283"),
    "typographic minus": CLEAN.replace("-", "−"),
    "brackets": CLEAN.replace("-2.25", "(2.25)"),
    "stray spaces": CLEAN.replace(",", " , ").replace("\n", " \n"),
    "empty rows": CLEAN.replace("\n", "\n\n  \n,,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "offset": "\n," + CLEAN.replace("\n", "\n,"),
    "title": "Levels in 2020\n" + CLEAN,
    "padded title": "Levels,,\n,,\n" + CLEAN,
    "title with commas": "Levels, by town, by year\n\n" + CLEAN,
    "details": "Station:,1234\nExported:,2020-01-31\n" + CLEAN,
    "comments": '# Made "by hand, twice\n#second\n' + CLEAN.replace("1862", "# checked, to, here\n1862"),
    "long preamble": "# A line of notes\n" * 500 + CLEAN,
    "header in a comment": "# Levels\n# " + CLEAN,
    "units": CLEAN.replace("level\n", "level\nyr,,ft\n"),
    "group names": "Where,,What\n" + CLEAN,
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "fence": f"```csv\n{CLEAN}```\n",
    "markdown": "|" + CLEAN.replace("level\n", "level\n---,:--,--:\n").replace(",", " | ").replace("\n", "|\n|")[:-1],
    "loose accents": CLEAN.replace("ö", "o\u0308"),
    "quoted words": CLEAN.replace("São Paulo", '"São Paulo"').replace("Oslo,\n", "Oslo,NA\n").replace(",", " "),
    "wide gaps": CLEAN.replace("Oslo,\n", "Oslo,NA\n").replace(",", "   "),
    "fixed places": "".join("{:6}{:10}{:>8}\n".format(*line.split(",")) for line in CLEAN.splitlines()),
} | {
    f"missing as {word}": CLEAN.replace("Oslo,\n", f"Oslo,{word}\n")
    for word in ("NA", "n/a", "N/A", "-", "–", "—", "NaN", "null", "#N/A", "?", ".", "***", "...", ":", ": c", "---")
}


@pytest.mark.parametrize("form", SAME)
def test_same_table(form):
    assert_frame_equal(read(SAME[form]), TABLE, check_exact=True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode(encoding):
    assert_frame_equal(mml.read(CLEAN.encode(encoding)), TABLE)


@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp1252", "µg/m³"), ("cp1252", "Größe"), ("cp1251", "Уровень"), ("cp1250", "Příliš"), ("cp932", "気温")],
)
def test_code_page_is_found_and_named(encoding, word):
    data = f"year;{word}\n1860;83,3\n1861;83,5\n".encode(encoding)
    with pytest.warns(mml.MMLWarning, match=f"{encoding}.*{word}.*encoding="):
        assert list(mml.read(data)) == ["year", word]
    assert list(mml.read(data, encoding=encoding)) == ["year", word]


def test_stray_byte_spoils_nothing_else():
    with pytest.warns(mml.MMLWarning, match="stray"):
        assert_frame_equal(mml.read(CLEAN.encode().replace("ö".encode(), b"\xf6")), TABLE)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1860,83.3\n1861,83.5", {"column_1": [1860, 1861], "column_2": [83.3, 83.5]}),
        ("1860;83,3\n1861;83,5", {"column_1": [1860, 1861], "column_2": [83.3, 83.5]}),
        ("Levels of lakes\n\n1860 83,3\n1861 83,5", {"column_1": [1860, 1861], "column_2": [83.3, 83.5]}),
        ("1860,NA\n1861,83.5", {"column_1": [1860, 1861], "column_2": [NAN, 83.5]}),
        ("Oslo,1.5\nBern,2", {"column_1": ["Oslo", "Bern"], "column_2": [1.5, 2]}),
        ("red,big\nblue,big\nred,small", {"column_1": ["red", "blue", "red"], "column_2": ["big", "big", "small"]}),
        ("NA\n1.5\n2.5", {"column_1": [NAN, 1.5, 2.5]}),
        ("83,3\n83\n82,5", {"column_1": [83.3, 83, 82.5]}),
        ("5", {"column_1": [5]}),
        ("x\n5", {"x": [5]}),
        ("level\n83,3\n83,5", {"level": [83.3, 83.5]}),
        ("water level\n83.3\n83.5", {"water level": [83.3, 83.5]}),
        ("Lake levels\n\nlevel\n83.3\n83.5", {"level": [83.3, 83.5]}),
        ("Levels in 2020\nyear n\n1851 4\n1852 5\n1853 2", {"year": [1851, 1852, 1853], "n": [4, 5, 2]}),
        ("#,x,y\n1,4,\n2,5,", {"#": [1, 2], "x": [4, 5], "y": [NAN, NAN]}),
        ("sales\n1 234,5\n2 000,5", {"sales": [1234.5, 2000.5]}),
        ("sales\n1,234,567\n987", {"sales": [1234567, 987]}),
        ('x\n-\n1\n""\n\n2', {"x": [NAN, 1, NAN, 2]}),
        ("town\nNew York\nSan Jose\nOslo", {"town": ["New York", "San Jose", "Oslo"]}),
        ("year,n\n1851,4\n1852,5", {"year": [1851, 1852], "n": [4, 5]}),
        ("# year n\n1851 4\n# checked\n1852 5", {"year": [1851, 1852], "n": [4, 5]}),
        ("# of visits,n\n1,4.5\n2,5", {"# of visits": [1, 2], "n": [4.5, 5]}),
        ("colour,n\n#ff0000,4\n#00ff00,5", {"colour": ["#ff0000", "#00ff00"], "n": [4, 5]}),
        ('"x" "y"\n"1" 4 7\n"2" 5 9', {"column_1": [1, 2], "x": [4, 5], "y": [7, 9]}),
        (",x,x\n0,4,7\n1,5,9", {"column_1": [0, 1], "x": [4, 5], "x_2": [7, 9]}),
        ("x,y\n1,\n2,", {"x": [1, 2], "y": [NAN, NAN]}),
        ("x,y\n,\nNA,NA\n2,3", {"x": [NAN, 2], "y": [NAN, 3]}),
        ("name,x\nAl,1\nBo,2\nCy,", {"name": ["Al", "Bo", "Cy"], "x": [1, 2, NAN]}),
        ("size,x\nm,-\ns,2\nl,3", {"size": ["m", "s", "l"], "x": [NAN, 2, 3]}),
        ("stat,x\nmean,1\nmax,2\nmean,3", {"stat": ["mean", "max", "mean"], "x": [1, 2, 3]}),
        ('note,x\n"a\nb, c",1\n"say ""hi""",2', {"note": ["a\nb, c", 'say "hi"'], "x": [1, 2]}),
        ('x,y\n7,"up \n""so"" \ndown"\n8,far', {"x": [7, 8], "y": ['up \n"so" \ndown', "far"]}),
        ("a,b\n<20,*\n20-39,***\n>39,**", {"a": ["<20", "20-39", ">39"], "b": ["*", "***", "**"]}),
        ("seat,x\n12A,1\n14C,2", {"seat": ["12A", "14C"], "x": [1, 2]}),
        ("% change,x\n1.5,1\n2.5,2", {"% change": [1.5, 2.5], "x": [1, 2]}),
        ("x y\n1 2\n3 4\n\nx y\n5 6", {"x": [1, 3, 5], "y": [2, 4, 6]}),
        ("a,b\nNone,+\nNa,-\nK,+", {"a": ["None", "Na", "K"], "b": ["+", "-", "+"]}),
        ("a,b\nTRUE,1\nfalse,2", {"a": [True, False], "b": [1, 2]}),
        ("id\n9007199254740993\n9007199254740995", {"id": [9007199254740993, 9007199254740995]}),
        ("id,x\n2020_01,1\n2020_02,2", {"id": ["2020_01", "2020_02"], "x": [1, 2]}),
        ("a;b\n1.234;0,5\n2.000;1,5", {"a": [1234, 2000], "b": [0.5, 1.5]}),
        ("a,b\n12%,$5\n7.5%,-$1.5", {"a": [0.12, 0.075], "b": [5, -1.5]}),
    ],
)
def test_layouts(text, expected):
    assert_frame_equal(read(text), pd.DataFrame(expected), check_exact=True)


@pytest.mark.parametrize(
    ("text", "message", "names", "rows"),
    [
        (CLEAN + "Total,,1364.55\n", "row 6 .*total", ["year", "town", "level"], 4),
        (CLEAN + "\nSource: a survey\nAll rights reserved\n", "row 7 .*below", ["year", "town", "level"], 4),
        (CLEAN.replace("Oslo,\n", "Oslo\n"), "Row 4 has only 2 of 3", ["year", "town", "level"], 4),
        (CLEAN.replace("3,Oslo", "3,oslo"), "'Oslo' and 'oslo'", ["year", "town", "level"], 4),
        ("land,2019,2020\nPeru,4,7\nChad,5,1", "header=False", ["land", "2019", "2020"], 2),
        ("land,1990,2000\nPeru,4,7\nChad,5,1", "header=False", ["land", "1990", "2000"], 2),
        ("Lake levels\nlevel\n83.3\n83.5", "header=1", ["level"], 2),
        (CLEAN.replace("1861", "# 1861"), "row 3 .*comment", ["year", "town", "level"], 3),
        ("0,1\n0.5,1.5\n2.5,3.5", "header=False", ["0", "1"], 2),
        ("1851,4\n1852,5", "sep=';'", ["column_1", "column_2"], 2),
        ("x,y\n1,low\n2,low\n3,7", "1 numbers but was read as text", ["x", "y"], 3),
        ("x   y\n1   2\n3   4  see note\n5   6", "note at the end of row 3", ["x", "y"], 3),
        ("x,y\n1,2\n3,4,revised\n5,6", "note at the end of row 3", ["x", "y"], 3),
        ('x,y,z\n1,"a,5\n2,b",6\n3,c,7', "quote in row 2", ["x", "y", "z"], 2),
    ],
)
def test_a_guess_is_told(text, message, names, rows):
    with pytest.warns(mml.MMLWarning, match=message):
        table = read(text)
    assert (list(table), len(table)) == (names, rows)


@pytest.mark.parametrize("sep", [",", ";", "\t", " "])
@pytest.mark.parametrize("width", [1, 2, 3])
@pytest.mark.parametrize("where", [0, 1, 5, 9])
@pytest.mark.parametrize("cell", ["abc", "8e.5", "#DIV/0!", "12kg", "1.2.3"])
def test_a_bad_cell_is_reported_with_its_row(sep, width, where, cell):
    rows = [["x", "name", "n"]] + [[cell if n == where else f"{n}.5", "Al", str(n)] for n in range(10)]
    text = "\n".join(sep.join(row[:width]) for row in rows)
    with pytest.raises(ValueError, match=f"'x' holds numbers, but row {where + 2} has '{cell}'"):
        read(text)
    assert read(text, missing=cell)["x"].isna().tolist() == [n == where for n in range(10)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" \n,,\n", "empty"),
        ("year,level\n", "no data below row 1"),
        ("year,level\n1860,83,3\n1861,83,5", "Row 2 .* too many cells"),
        ("x,y\n1,2\n3,4,5\n6,7", "Row 3 .* too many cells"),
        ("x y z\n1 20 3\n400 5\n6 7 8000", "Row 3 .* too few cells"),
        ("x,y\n1,Oslo\n3,Bern, Switzerland\n5,Rome", "Row 3 .* too many cells"),
        (TABLE.to_string(index=False, na_rep=""), "does not name each column"),
        ('x,y\n1,2\n3,"4\n5,6\n', "Row 3 has a quote"),
        ('x,y\n7,"up\ndown"\n8,9', "'y' holds numbers, but row 2 .*or pass text="),
        ("x\nNA\nabc\n1\n2\n3", "row 3 has 'abc'"),
        ("x,y,z\n1,a,b\n2,3,4\n5,6,7\n8,9,1", "row 2 has 'a'"),
        ("x\nabout 83.3\n" + "83.5\n" * 20, "row 2 has 'about 83.3'"),
        ("x  y\n1  about 83.3\n" + "2  83.5\n" * 20, "row 2 has 'about 83.3'"),
        ("1860,abc\n1861,83.5\n1862,83.2", "row 1 has 'abc'"),
        ("x;y\n1,5;1\n2.5;2\n3,5;3", "decimal comma, but row 3 has '2.5'"),
        ("x,y\n5%,1\n6,2\n7%,3", "in %, but row 3"),
        ("x,y\n$5,1\n€6,2\n$7,3", "row 3 has '€6'"),
        ("x,y\n2020-01-31,1\n2020-02-30,2\n2020-03-31,3", "dates, but row 3 has '2020-02-30'"),
        ("x,y\n13/01/2020,1\n01/14/2020,2\n15/01/2020,3", "dates, but row 3"),
        ("x,y\n2020-01-31 10:00Z,1\n2020-02-01 10:00,2", "with a zone"),
        ("<html><table>", "HTML"),
    ],
)
def test_errors_name_the_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_options_settle_doubt():
    for cells, sep in [(("1,234", "5,678"), "\t"), (("1.234", "5.678"), ";"), (("1.234", "963"), "\t")]:
        with pytest.raises(ValueError, match="decimal="):
            column(*cells, sep=sep)
    assert column("1,234", "5,678", decimal=",").tolist() == [1.234, 5.678]
    assert column("1.234", "963", decimal=",").tolist() == [1234, 963]
    with pytest.raises(ValueError, match="'03/04/2020'.*dayfirst=True"):
        column("03/04/2020", "04/04/2020")
    assert column("03/04/2020", dayfirst=True)[0] == pd.Timestamp("2020-04-03")
    assert column("03/04/2020", dayfirst=False)[0] == pd.Timestamp("2020-03-04")
    assert column("007", "2", "3+", text="x").tolist() == ["007", "2", "3+"]
    assert column("-999.0", "2", "-999", missing=-999).isna().tolist() == [True, False, True]
    assert read("83,3\n83,5", sep=";")["column_1"].tolist() == [83.3, 83.5]
    assert read("a,b\nc,d", header=False).shape == read("a,b\nc,d", header=None).shape == (2, 2)
    assert list(read("7;3\n1;2", header=True)) == list(read("5;5\n\n7;3\n1;2", header=3)) == ["7", "3"]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d %b %Y", "%d-%b-%Y"),
        *("%B %d, %Y", "%A, %d %B %Y", "%d%b%Y", "%Y%m%d", "%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"),
    ],
)
def test_dates(spelling):
    times = pd.date_range("2020-05-03", periods=60, freq="36h" if ":" in spelling else "7D")
    table = read("date;x\n" + "".join(f"{time:{spelling}};1\n" for time in times))
    assert table["date"].tolist() == times.tolist()


@pytest.mark.parametrize(
    ("cell", "expected", "message"),
    [
        ("03.04.2020", "2020-04-03", "day first"),
        ("31-Jan-68", "2068-01-31", "two digits"),
        ("43861", "2020-01-31", "serial"),
    ],
)
def test_guessed_dates_are_told(cell, expected, message):
    with pytest.warns(mml.MMLWarning, match=message):
        assert read(f"date,x\n{cell},1")["date"][0] == pd.Timestamp(expected)


def test_zones_and_gaps():
    kept = column("2020-01-01T10:00+01:00", "NA", "2020-01-02T10:00+01:00")
    assert [time.isoformat() for time in kept] == ["2020-01-01T10:00:00+01:00", "NaT", "2020-01-02T10:00:00+01:00"]
    summer = column("2020-01-01 10:00+01:00", "2020-07-01 10:00+02:00")
    assert summer.dt.strftime("%H %Z").tolist() == ["09 UTC", "08 UTC"]


def test_dates_with_times_in_columns():
    body = "2020-01-05 09:30 4.5\n2020-01-05 10:30 5.5\n"
    assert read("time x\n" + body)["time"][1] == pd.Timestamp("2020-01-05 10:30")
    assert read("day clock x\n" + body)["clock"].tolist() == ["09:30", "10:30"]


@given(
    rows=st.lists(
        st.tuples(
            st.dates(date(1800, 1, 1), date(2200, 1, 1)),
            st.floats(allow_nan=False, allow_infinity=False),
            st.integers(-(10**12), 10**12),
            st.text('é字,;|\t "', max_size=6).map("x{}y".format),
        ),
        min_size=2,
        max_size=12,
    ),
    sep=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    header=st.booleans(),
)
def test_what_pandas_writes_is_read_back(rows, sep, decimal, quoting, header):
    table = pd.DataFrame([*rows, (date(2020, 1, 1), 0.5, 1, "z")], columns=[f"column_{n}" for n in range(1, 5)])
    found = read(
        table.to_csv(index=False, sep=sep, decimal=decimal, quoting=quoting, header=header),
        keep_codes=True,
        numbers="column_3",
    )
    assert_frame_equal(found.assign(column_1=found["column_1"].dt.date), table, check_exact=True)


@given(st.lists(st.lists(st.sampled_from([*'a1#,;\t "-.', "2020-01-01", "NA", "total", "0"]), max_size=6), max_size=6))
def test_any_text_gives_a_table_or_our_error(lines):
    try:
        with warnings.catch_warnings(action="ignore", category=mml.MMLWarning):
            assert read("\n".join(map("".join, lines))).size
    except ValueError as error:
        assert str(error).startswith(("The file", "Row", "Column"))


def test_a_long_file_is_read_exactly():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(60_000, 3)), columns=["x", "y", "z"])
    text = table.to_csv(index=False)
    assert_frame_equal(read(text), table, check_exact=True)
    with pytest.raises(ValueError, match="row 60002 has 'oops'"):
        read(text + "1,oops,3\n")
