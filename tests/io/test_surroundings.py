"""The table is found among whatever else a file holds, its values are numbers, and no series is lost."""

import io
import json
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import mml_literate as mml
from mml_literate.io.series import as_series, one_series
from tests.io.reader.test_read_sources import workbook
from tests.io.test_published import DAYS, HOURS, MONTHS, N, X, lines, prepared

ROWS = lines(MONTHS, lambda t, x, n: f"{t:%Y-%m},{x},{n % 7}").splitlines(keepends=True)
BODY, YEARLY = "".join(ROWS), "".join(f"{year},22.5,3\n" for year in range(2001, 2007))
HEADER = "date,x,y\n"
AROUND = {
    "a second table": f"{HEADER}{BODY}\nYearly\n{HEADER}{YEARLY}",
    "a second table with no gap": f"{HEADER}{BODY}year,a,b\n{YEARLY}",
    "a wider second table": f"{HEADER}{BODY}\nname,a,b,c\n" + "Oslo,1,2,3\n" * 12,
    "a small table first": f"Yearly\nyear,a,b\n{YEARLY}\nMonthly\n{HEADER}{BODY}",
    "a legend": f"{HEADER}{BODY}\nx: light (W/m2)\ny: air, in degrees, at 2 m, dry\n\nMade up, 2001-2021\n",
    "a legend of codes": f"{HEADER}{BODY}\nLegend\n1,measured\n2,estimated\n3,missing\n",
    "numbered notes": f"{HEADER}{BODY}\n1) Provisional\n2) 2020 is revised\n",
    "a closing rule": f"{HEADER}{BODY}__________\n(c) Some office\nmade: 2020-02-03 / 10:00:00\n",
    "a closing rule alone": f"{HEADER}{BODY}==========\n",
    "statistics": f"{HEADER}{BODY}Minimum,1.5,0\nMaximum,30.5,6\nStd. dev.,2.5,2\n",
    "statistics apart": f"{HEADER}{BODY}\nSummary\nRows,72\nMean,22.5\n",
    "a total first": f"{HEADER}All months,1600,210\n{BODY}",
    "pages": f"Report\n{HEADER}{''.join(ROWS[:40])}\nPage 2\n{HEADER}{''.join(ROWS[40:])}",
    "sections": HEADER + "".join(f"Part {n},,\n" * (n % 12 == 0) + row for n, row in enumerate(ROWS)),
    "settings": f"Logger\nChannels,2,\nSamples,72,72\nDate,2021/03/14,2021/03/14\nX0,0,0\n***End***,,\n{HEADER}{BODY}",
    "details under the names": f"{HEADER}id,0001,0002\nUpdated,13/01/2020 08:45,13/01/2020\nUnit,%,%\n{BODY}",
    "a question under each name": f'{HEADER}Date,How warm?,How wet?\n"{{""i"":1}}","{{""i"":2}}","{{""i"":3}}"\n{BODY}',
    "four rows of a logger": f"TOA5,hut,CR1000,12,os,prog,34,T\nTIMESTAMP,x,y\nTS,meters/second,none\n,WVc,Max\n{BODY}",
    "a ticker under one name": f"{HEADER},ZZ,\n{BODY}",
    "details with no name for the dates": f",x,y\nDecimals,2,0\nTime format,P1M,P1M\nlast update,2020-01-02,\n{BODY}",
    "details at the side": "Source,CH1,,date,x,y\nUnits,V,," + ",,,".join(ROWS),
}


@pytest.mark.parametrize("sep", ",\t")
@pytest.mark.parametrize("layout", AROUND)
def test_the_table_among_other_things(layout, sep):
    data, _ = prepared(AROUND[layout].replace(",", sep))
    assert list(data) == ["x", "y"] and data["x"].to_dict() == dict(zip(MONTHS, X, strict=True))


@pytest.mark.parametrize("layout", ["a second table", "a second table with no gap", "a small table first"])
def test_the_other_table_is_named_and_can_be_read(layout):
    header = int(re.search(r"header=(\d+)", prepared(AROUND[layout])[1])[1])
    with warnings.catch_warnings(action="ignore"):
        assert mml.read(AROUND[layout].encode(), header=header).iloc[:, 0].tolist() == list(range(2001, 2007))


def test_two_tables_of_the_same_times_are_not_mixed():
    data, told = prepared(f"North\n{HEADER}{BODY}\nSouth\n{HEADER}{BODY}")
    assert len(data) == N and f"header={N + 5}" in told


def test_a_table_that_starts_in_the_second_column():
    text = "".join(f",{line}\n" for line in AROUND["details under the names"].splitlines())
    assert prepared(text)[0]["x"].to_dict() == dict(zip(MONTHS, X, strict=True))


def test_rows_without_values_are_no_headings():
    rows = [["land", "x", "y"], *([f"land {n}", x, -x] for n, x in enumerate(X))]
    rows[30], rows[50] = ["Peru"], ["Chad", "n.d.", "n.d."]
    with pytest.warns(mml.MMLWarning, match="'n.d.' recurs"):
        assert mml.read(workbook(S=rows))["land"].tolist() == [row[0] for row in rows[1:]]


def test_a_row_of_slips_is_no_break():
    with pytest.raises(ValueError, match="row 42 has 'ERR'"):
        prepared(HEADER + "".join([*ROWS[:40], "2004-05,ERR,BAD\n", *ROWS[41:]]))


@pytest.mark.parametrize("top", ["Date,Close\n,ZZ\n", "Price,Close\nTicker,ZZ\nDate,\n"])
def test_a_ticker_under_the_only_name(top):
    data, _ = prepared(lines(DAYS, lambda t, x, n: f"{t:%F},{x}", top))
    assert [data.index.name, *data] == ["Date", "Close"] and len(data) == N


def test_a_ticker_in_a_file_of_one_column():
    assert prepared(lines(DAYS, lambda t, x, n: f"{x}", "Close\nBRK-B\n"))[0]["Close"].tolist() == X.tolist()


def test_sections_of_the_same_times_are_series():
    data, _ = prepared(f"{HEADER}North,,\n{BODY}\nSouth,,\n{BODY}")
    assert data["section"].tolist() == ["North"] * N + ["South"] * N and data.attrs["by"] == ["section"]


def test_a_title_over_fixed_columns():
    top = " Hilltop\n   12.34  123.45 1000 m version 1\n"
    data, _ = prepared(lines(HOURS, lambda t, x, n: f" {t.year} {t.month:2} {t.day:2} {t.hour:2} {x:8} 0 0 0", top))
    assert data.iloc[:, 0].to_dict() == dict(zip(HOURS, X, strict=True))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Sheet1", [[x, 2001 + n / 12] for n, x in enumerate(X)]),
        ("Chart 1", [["a", "b"], *([n, x] for n, x in enumerate(X))]),
        ("Sheet1", [["Table", "Title"], *([n, f"Prices of goods in region {'AB'[n % 2]}"] for n in range(30))]),
        ("Sheet1", [["About"], ["Version", 2], ["Rows", 72], ["Year", 2020]]),
    ],
)
def test_the_sheet_with_the_data(name, rows):
    with pytest.warns(mml.MMLWarning, match=f"Read the sheet 'S'.*{name}"):
        table = mml.read(workbook(**{name: rows, "S": [["day", "x"], *zip(DAYS, X, strict=True)]}))
    assert table["x"].tolist() == X.tolist()


def human(value, units):
    size, unit = max((size, unit) for unit, size in units.items() if size <= value or size == 1)
    return f"{value / size:.10g}{unit}"


@pytest.mark.parametrize(
    ("scale", "units", "unit"),
    [
        (1, {" ms": 1}, 1),
        (1, {"°C": 1}, 1),
        (40, {" ms": 1, " s": 1000}, 1),
        (2.6, {"s": 1, "m": 60}, 1),
        (40, {"": 1, "K": 1000}, 1),
        (40_000, {"K": 1e3, "M": 1e6, "": 1}, 1),
        (41_000, {" B": 1, " KiB": 1024, " MiB": 1024**2}, 1024),
        (50, {" W": 1, " kW": 1000}, 1000),
    ],
)
@pytest.mark.parametrize("dated", [True, False])
def test_numbers_with_units(scale, units, unit, dated):
    text = lines(DAYS, lambda t, x, n: f"{t:%F}," * dated + human(scale * x, units), "day," * dated + "x\n")
    data, told = prepared(text)
    assert data["x"].to_numpy() == pytest.approx(scale * X / unit, rel=1e-9) and "text='x'" in told
    with pytest.warns(mml.MMLWarning, match="as text"):
        assert as_series(pd.read_csv(io.StringIO(text)))["x"].tolist() == data["x"].tolist()


def test_a_unit_that_is_not_known():
    assert prepared(lines(DAYS, lambda t, x, n: f"{t:%F},{x} widgets", "day,x\n"))[0]["x"].tolist() == X.tolist()


def test_a_unit_that_does_not_compare():
    with pytest.raises(ValueError, match="numbers in ms, but row 5 has '3 kg'"):
        prepared(lines(DAYS, lambda t, x, n: f"{t:%F},{'3 kg' if n == 3 else f'{x} ms'}", "day,x\n"))


@pytest.mark.parametrize(("cell", "value"), [("<130", np.nan), (">100", np.nan), ("<115", 115 - np.ptp(X[4:]))])
def test_a_bound_stays_near_the_data(cell, value):
    data, _ = prepared(lines(DAYS, lambda t, x, n: f"{t:%F},{cell if n < 4 else x + 100}", "day,x\n"))
    assert data["x"].iloc[0] == pytest.approx(value, nan_ok=True)


def test_a_word_that_recurs_is_missing():
    data, told = prepared(lines(DAYS, lambda t, x, n: f"{t:%F} {'MM' if n % 30 == 5 else x}", "day x\n"))
    assert np.flatnonzero(data["x"].isna()).tolist() == [5, 35, 65] and "'MM' recurs" in told


def test_series_that_repeat_their_own_times():
    rows = (lines(DAYS[np.arange(N) // 2], lambda t, x, n, k=k: f"P{k},{t:%F},{k * x}") for k in (1, 2))
    assert one_series(prepared("name,day,x\n" + "".join(rows))[0], "P2")["x"].tolist() == (2 * X).tolist()


@pytest.mark.parametrize("words", ["m³/h,Zoë", "m²,Noël", "µg/m³,°C", "Zoë,Chloë"])
def test_a_few_western_letters_are_not_cyrillic(words):
    with pytest.warns(mml.MMLWarning, match="cp1252"):
        assert list(mml.read(f"{words}\n1.5,2\n2.5,3".encode("cp1252"))) == words.split(",")


STAMPS, SERIES = [hour.value // 10**9 for hour in HOURS], {"web": X.tolist(), "db": (-X).tolist()}
TEXTS = HOURS.astype(str).tolist()


def pairs(*columns):
    return list(zip(*columns, strict=True))


def records(values):
    return [{"t": t, "v": v} for t, v in pairs(TEXTS, values)]


DOCUMENTS = {
    "points": lambda each: {
        "data": {"result": [{"metric": {"app": "a", "job": k}, "values": pairs(STAMPS, map(str, v))} for k, v in each]}
    },
    "points the other way round": lambda each: [{"target": k, "datapoints": pairs(v, STAMPS)} for k, v in each],
    "columns": lambda each: {
        "Results": [{"Id": f"m{len(k)}", "Label": k, "Timestamps": TEXTS[::-1], "Values": v[::-1]} for k, v in each]
    },
    "records under keys": lambda each: {k: records(v) for k, v in each},
    "records under records": lambda each: [{"id": k, "data": records(v)} for k, v in each],
    "columns under keys": lambda each: {k: {"t": TEXTS, "v": v} for k, v in each},
    "named rows": lambda each: {
        "series": [{"tags": {"host": k}, "columns": ["time", "v"], "values": pairs(TEXTS, v)} for k, v in each]
    },
    "times as keys": lambda each: [{"metric": k, "dps": dict(pairs(STAMPS, v))} for k, v in each],
    "one list of times": lambda each: {"labels": TEXTS, "datasets": [{"label": k, "data": v} for k, v in each]},
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_every_series_in_json(form):
    data, _ = prepared(json.dumps(DOCUMENTS[form](SERIES.items())))
    for name, values in SERIES.items():
        assert one_series(data, name).squeeze().to_dict() == dict(pairs(HOURS, values))


def test_hundreds_of_series_in_json():
    data, _ = prepared(json.dumps(DOCUMENTS["points"]([(f"job {k}", X.tolist()) for k in range(120)])))
    assert data["series"].nunique() == 120


def test_json_names_what_it_leaves_out():
    data, told = prepared(json.dumps({"hourly": {"t": TEXTS, "x": X.tolist()}, "daily": records(X.tolist())[:20]}))
    assert list(data) == ["x"] and "Read 'hourly', and left out 'daily'" in told


def test_hours_within_days_in_json():
    days = [{"date": f"{day:%F}", "hours": []} for day in DAYS[:3]]
    for n, x in enumerate(X):
        days[n // 24]["hours"].append({"time": f"{n % 24}:00", "v": x})
    assert prepared(json.dumps(days))[0]["v"].to_dict() == dict(pairs(HOURS, X))


def test_the_dates_of_dot_net():
    rows = [{"d": f"/Date({1000 * stamp})/", "v": x} for stamp, x in pairs(STAMPS, X)]
    assert prepared(json.dumps(rows[::-1]))[0]["v"].to_dict() == dict(pairs(HOURS, X))


def test_a_short_list_in_each_record_is_no_series():
    rows = [{**row, "tags": ["a", "b", "c"], "place": {"at": [1, 2, 3]}} for row in records(X.tolist())]
    assert prepared(json.dumps(rows))[0].to_dict() == {"v": dict(pairs(HOURS, X))}
