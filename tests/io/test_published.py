"""Made-up files in the layouts of published ones give the right series."""

import warnings

import numpy as np
import pandas as pd
import pytest

import mml_literate as mml
from mml_literate.io.series import as_labelled, as_series, one_series

N = 72
RNG = np.random.default_rng(0)
X = RNG.normal(np.repeat([20, 25], N // 2)).round(2)
HOURS, DAYS, MONTHS = (
    pd.date_range("2019-12-30" if f != "MS" else "2001", periods=N, freq=f) for f in ("h", "D", "MS")
)
MINUTES, YEARS = pd.date_range("2020-02-28 23:00", periods=N, freq="10min"), pd.Index(range(1950, 1950 + N))
GAPPED = np.sort(RNG.choice(5000, N, replace=False))


def lines(times, pattern, top=""):
    """A file with a row for each time. The pattern has the time ``t``, the value ``x`` and the row's number ``n``."""
    return top + "".join(pattern(t, x, n) + "\n" for n, (t, x) in enumerate(zip(times, X, strict=True)))


def prepared(text, prepare=as_series, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        data = prepare(mml.read(text.encode()), **options)
    assert all(warning.category is mml.MMLWarning for warning in caught)
    return data, "\n".join(str(warning.message) for warning in caught)


def serial(t):
    return (t - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


def decimal(t):
    return t.year + (t.day_of_year - 0.5) / 366


ONE_SERIES = {
    "names in angles": (MINUTES, "<DATE>,<TIME>,x\n", lambda t, x, n: f"{t:%Y%m%d,%H%M%S},{x}"),
    "a clock with dots": (MINUTES, "Date;Time;x\n", lambda t, x, n: f"{t:%d/%m/%Y;%H.%M.%S};{x}"),
    "weeks in one cell": (
        pd.date_range("2020-06-01", periods=N, freq="7D"),
        "a,x\n",
        lambda t, x, n: f"{t:%G-W%V},{x}",
    ),
    "tax years": (YEARS, "a,x\n", lambda t, x, n: f"{t}-{(t + 1) % 100:02},{x}"),
    "a thirteenth month": (MONTHS, "YYYYMM,x\n200013,250\n", lambda t, x, n: f"{t:%Y%m},{x}"),
    "the day of the export": (YEARS, "updated,a,x,x_qc\n", lambda t, x, n: f"03/04/24 23:00,{t},{x},{n % 5 // 4}"),
    "a clock that jitters": (pd.Index(np.round(np.arange(N) + X / 1000, 4)), "a,x\n", lambda t, x, n: f"{t},{x}"),
    "Julian days": (pd.Index(GAPPED + 58000.5), "x,MJD\n", lambda t, x, n: f"{x},{t}"),
    "packed days": (DAYS, "a,x\n", lambda t, x, n: f"{t:%Y%m%d},{x}"),
    "packed hours": (HOURS, "STATIONS_ID;MESS_DATUM;x;eor\n", lambda t, x, n: f"   44;{t:%Y%m%d%H};  {x};eor"),
    "packed minutes": (
        MINUTES,
        "TIMESTAMP_START,TIMESTAMP_END,x\n",
        lambda t, x, n: f"{t:%Y%m%d%H%M},{t + pd.Timedelta('10min'):%Y%m%d%H%M},{x}",
    ),
    "packed months": (MONTHS, "a,x\n", lambda t, x, n: f"{t:%Y%m},{x}"),
    "packed days of the year": (DAYS, "a,x\n", lambda t, x, n: f"{t:%Y%j},{x}"),
    "packed day and clock": (
        MINUTES,
        "time,x\n",
        lambda t, x, n: f"{t:%Y%m%d:%H%M}".replace(":", " ")[:11] + f":{t:%M},{x}",
    ),
    "hours to 24": (
        HOURS,
        "# STN,YYYYMMDD,   HH,    x\n#\n",
        lambda t, x, n: f"  260,{t - pd.Timedelta('1h'):%Y%m%d},{(t.hour - 1) % 24 + 1:5},{x}",
    ),
    "clock as a number": (MINUTES, "date,time,x\n", lambda t, x, n: f"{t:%Y-%m-%d},{t:%H%M},{x}"),
    "parts without a header": (HOURS, "", lambda t, x, n: f"{t:%Y %m %d %H} {x}"),
    "parts and a decimal date without a header": (DAYS, "", lambda t, x, n: f"{t:%Y;%m;%d};{decimal(t):.3f}; {x}"),
    "day, month and year": (DAYS, "", lambda t, x, n: f"{t:%d %m %Y} {x}"),
    "parts in another language": (MONTHS, "Vuosi,Kk,x\n", lambda t, x, n: f"{t.year},{t.month},{x}"),
    "day of the year": (DAYS, "YEAR,DOY,x\n", lambda t, x, n: f"{t.year},{t.day_of_year},{x}"),
    "names of months": (MONTHS, "Year,Month,x\n", lambda t, x, n: f"{t.year},{t:%B},{x}"),
    "periods": (MONTHS, "Series ID,Year,Period,Label,x\n", lambda t, x, n: f"AB1,{t.year},M{t:%m},{t:%Y %b},{x}"),
    "quarters": (
        pd.date_range("1990", periods=N, freq="QS"),
        "year,quarter,x\n",
        lambda t, x, n: f"{t.year},{t.quarter},{x}",
    ),
    "weeks": (pd.date_range("2020-06-01", periods=N, freq="7D"), "year,week,x\n", lambda t, x, n: f"{t:%G,%V},{x}"),
    "two comments of names and units": (
        MINUTES,
        "#YY  MM DD hh mm x\n#yr  mo dy hr mn m/s\n",
        lambda t, x, n: f"{t:%Y %m %d %H %M} {x}",
    ),
    "names in a comment with %": (
        MONTHS,
        "% Made up, by us\n%\n% Year, Month,  x\n\n",
        lambda t, x, n: f"  {t.year}  {t.month:4}  {x}",
    ),
    "a date and its parts": (
        DAYS,
        "instant,day,yr,mnth,weekday,x\n",
        lambda t, x, n: f"{n + 1},{t:%F},{t.year - 2019},{t.month},{t.weekday()},{x}",
    ),
    "a serial date beside the parts": (
        MONTHS,
        "Yr,Mo,Excel,Date,x\n",
        lambda t, x, n: f"{t.year},{t.month},{serial(t):.0f},{decimal(t):.4f},{x}",
    ),
    "epoch seconds": (MINUTES, "x,a\n", lambda t, x, n: f"{x},{t.value // 10**9}"),
    "epoch seconds at odd times": (
        pd.Timestamp("2020") + pd.to_timedelta(GAPPED, "s"),
        "",
        lambda t, x, n: f"{t.value // 10**9},{x}",
    ),
    "epoch nanoseconds": (MINUTES, "name,time,x\n", lambda t, x, n: f"cpu,{t.value},{x}"),
    "serial months": (MONTHS, "a,x\n", lambda t, x, n: f"{serial(t):.0f},{x}"),
    "serial hours": (HOURS, "a,x\n", lambda t, x, n: f"{serial(t):.6f},{x}"),
    "decimal years alone": (pd.Index(np.round(1990 + np.arange(N) / 12, 2)), "", lambda t, x, n: f"{t}\t{x}"),
    "a zone that changes": (
        pd.date_range("2021-11-06", periods=N, freq="h", tz="America/Chicago"),
        "t,x\n",
        lambda t, x, n: f"{t:%F %R %Z},{x}",
    ),
    "a zone that is not known": (HOURS, "t,x\n", lambda t, x, n: f"{t:%a %b %d %T} IST {t.year},{x}"),
    "a logger": (
        MINUTES,
        '"TOA5","hut","CR1000","1234"\n"TIMESTAMP","RECORD","x"\n"TS","RN","Deg C"\n"","","Avg"\n',
        lambda t, x, n: f'"{t}",{(n + 500) % 540},{x}',
    ),
    "formats under the names": (
        DAYS,
        "# gauge\nsite_no\tdatetime\tx\tx_cd\n15s\t20d\t14n\t10s\n",
        lambda t, x, n: f"0123\t{t:%F}\t{x}\tA",
    ),
    "tickers under the names": (DAYS, "Price,x,Volume\nTicker,ZZ,ZZ\nDate,,\n", lambda t, x, n: f"{t:%F},{x},0"),
    "a saved index with gaps": (DAYS, ",when,x\n", lambda t, x, n: f"{GAPPED[n]},{t:%F},{x}"),
    "a counter under any name": (YEARS, "x,Satz,a\n", lambda t, x, n: f"{x},{n + 700 * (n > 20)},{t}"),
    "identifiers": (YEARS, "year,sample_id,x\n", lambda t, x, n: f"{t},{GAPPED[7 * n % N]},{x}"),
    "flags and notes": (
        YEARS,
        "yyyy     x\n      degC\n",
        lambda t, x, n: f"{t} {x:5}{'*' * (n == 9)}{'  Provisional' * (n > 68)}",
    ),
    "years, quarters and months": (
        MONTHS,
        "Title,x\nCDID,ZZ\nUnit,%\nNotes,\n2001,5\n2002,6\n2001 Q1,4\n",
        lambda t, x, n: f"{t:%Y %b},{x}".upper(),
    ),
}


@pytest.mark.parametrize("layout", ONE_SERIES)
def test_only_the_values_are_data(layout):
    times, top, pattern = ONE_SERIES[layout]
    data, _ = prepared(lines(times, pattern, top))
    assert data.shape[1] == 1 and data.iloc[:, 0].tolist() == X.tolist() and data.index.tolist() == times.tolist()
    assert list(data) == ["x"] or not top


MEASUREMENTS = {
    "a population": (2.5e9 * 1.018 ** np.arange(N)).round(),
    "a running total": 30_000 + RNG.poisson(30, N).cumsum(),
    "salaries": RNG.integers(30_000, 50_000, N),
    "flows near 2000": RNG.integers(1900, 2050, N),
    "counts up to 12": RNG.integers(1, 13, N),
    "eight digits": RNG.integers(20_000_000, 20_300_000, N),
    "prices in nines": np.repeat([9.99, 14.99, 99.99], N // 3),
    "a flow of 999": np.r_[999, RNG.integers(700, 990, N - 1)],
    "one count of 99": np.r_[99, RNG.poisson(4, N - 1)],
}


@pytest.mark.parametrize("top", ["year,a,x\n", "x,a\n", ""])
@pytest.mark.parametrize("kind", MEASUREMENTS)
def test_measurements_stay_data(kind, top):
    values = MEASUREMENTS[kind]
    data, told = prepared(
        lines(YEARS, lambda t, x, n: f"{x},{values[n]}" if top == "x,a\n" else f"{t},{values[n]},{x}", top)
    )
    assert sorted(data.to_numpy().T.tolist()) == sorted([X.tolist(), values.tolist()]) and not told


@pytest.mark.parametrize("code", ["-999", "-99.99", "-9.99", "9999", "999.9", "-9999.0", "1e20", "9.97e36", "-32768"])
def test_codes_are_missing_unless_kept(code):
    text = lines(YEARS, lambda t, x, n: f"{t},{code if n in (3, 40) else x}", "year,x\n")
    data, told = prepared(text)
    assert np.flatnonzero(data["x"].isna()).tolist() == [3, 40] and "keep_codes=True" in told
    assert mml.read(text.encode(), keep_codes=True)["x"][3] == float(code)


def test_several_codes_and_a_code_in_most_rows():
    data, told = prepared(
        lines(YEARS, lambda t, x, n: f"{t},{[x, -999, 9999][n % 3]},{-999 if n else 5000}", "year,x,rain\n"),
        columns=["x", "rain"],
    )
    assert data.count().tolist() == [N // 3, 1] and "-999 and 9999" in told


@pytest.mark.parametrize(
    ("cell", "value"), [("<1", 0.5), ("> 80", 80), ("7.5*", 7.5), ("7.5 ep", 7.5), ("7.5E", 7.5), ("-7 (p)", -7)]
)
def test_a_remark_on_a_value(cell, value):
    data, told = prepared(lines(YEARS, lambda t, x, n: f"{t},{cell if n < 12 else x}", "year,x\n"))
    assert data["x"].tolist() == [value] * 12 + X[12:].tolist() and f"as {value:g};" in told


def test_a_multiplier_is_no_flag():
    with pytest.raises(ValueError, match="row 2 has '5M'"):
        prepared(lines(YEARS, lambda t, x, n: f"{t},{x if n else '5M'}", "year,x\n"))


def test_names_in_two_rows_are_joined():
    top = "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n"
    data, told = prepared(lines(DAYS, lambda t, x, n: f"{t:%F},{x},{x},{x},{x}", top))
    assert [data.index.name, *data] == ["Date", "Close A", "Close B", "Open A", "Open B"] and not told


def test_an_identifier_without_a_name_is_not_clustered():
    numbers = RNG.integers(100_000, 9_000_000, N)
    data, told = prepared(lines(numbers, lambda t, x, n: f"{t},{x},{n % 7 / 2}"), as_labelled)
    assert list(data) == ["column_2", "column_3"] and "'column_1' (a counter or identifier)" in told
    assert prepared(lines((1e5 * X).astype(int), lambda t, x, n: f"{t},{x}"))[0].shape[1] == 2


LONG = pd.DataFrame(
    {
        "code": np.repeat(["N", None, "S"], N),
        "land": np.repeat(["North", "Mid", "South"], N),
        "year": np.tile(YEARS, 3),
        "x": np.r_[X, 2 * X, 3 * X],
    }
)
WIDE = LONG.pivot(index="land", columns="year", values="x").loc[["North", "Mid", "South"]]
SEVERAL = {
    "stacked": LONG,
    "interleaved": LONG.sort_values("year", kind="stable"),
    "newest first": LONG.sort_values("year", kind="stable", ascending=False),
    "years across": WIDE.reset_index(),
    "years across, newest first": WIDE.iloc[:, ::-1].assign(height=[5.5, 7, 9]).reset_index(),
    "years with a suffix": WIDE.rename(columns=lambda year: f"{year} [YR{year}]").reset_index(),
}


@pytest.mark.parametrize("layout", SEVERAL)
def test_several_series(layout):
    data, told = prepared(SEVERAL[layout].to_csv(index=False))
    assert data.attrs["by"] == ["land"] and "3 series, named by 'land'" in told and data.shape == (3 * N, 2)
    assert one_series(data, "Mid").iloc[:, 0].to_dict() == dict(zip(YEARS, 2 * X, strict=True))


def test_series_named_by_numbers_or_by_two_columns():
    rows = LONG.assign(gauge=np.repeat([1, 2, 3], N)).sort_values("year", kind="stable")
    assert prepared(rows[["year", "gauge", "x"]].to_csv(index=False))[0].attrs["by"] == ["gauge"]
    data, _ = prepared(pd.concat([LONG.assign(what="in"), LONG.assign(what="out", x=-LONG["x"])]).to_csv(index=False))
    assert data.attrs["by"] == ["land", "what"] and one_series(data, "North, out")["x"].tolist() == (-X).tolist()


def test_dates_across_the_top():
    wide = WIDE.set_axis([f"{day.month}/{day.day}/{day:%y}" for day in DAYS], axis=1).reset_index()
    data, _ = prepared(wide.assign(lat=[1.5, 2.5, 3.5])[["land", "lat", *wide.columns[1:]]].to_csv(index=False))
    assert one_series(data, "North")["value"].to_dict() == dict(zip(DAYS, X, strict=True))


BY_MONTH = pd.DataFrame(X.reshape(-1, 12), pd.Index(range(2001, 2007), name="Year"), MONTHS[:12].strftime("%b"))


@pytest.mark.parametrize(
    "text",
    [
        BY_MONTH.assign(**{"J-D": 1.5, "DJF": "***"}).to_csv(),
        BY_MONTH.set_axis(range(1, 13), axis=1).to_csv(),
        "2001 2006\n" + BY_MONTH.to_csv(header=False, sep=" ") + "-99.9\nMade up in 2020 by us\n",
        BY_MONTH.assign(YEAR=1.5).rename_axis(None).to_string(),
        BY_MONTH.T.rename_axis("Month").to_csv(),
    ],
    ids=["names", "numbers", "no header", "no name for the years", "months down"],
)
def test_years_by_months_are_one_series(text):
    data, told = prepared(text)
    assert data.to_dict() == {"value": dict(zip(MONTHS, X, strict=True))} and "months" in told


@pytest.mark.parametrize("newest_first", [False, True])
def test_a_clock_that_goes_back_keeps_the_order(newest_first):
    times = MINUTES.where(np.arange(N) < 30, MINUTES - pd.Timedelta("1h"))
    rows = lines(times, lambda t, x, n: f"{t},{'AB'[n >= 30]},{x}").splitlines()[:: -1 if newest_first else 1]
    data, told = prepared("\n".join(["time,zone,x", *rows]))
    assert data["x"].tolist() == X.tolist() and "clock" in told and not data.attrs
    assert data.index.tolist() == np.maximum.accumulate(times).tolist()
