"""The time is read however it is spelt, or the file is refused. It is never left out, and never a duration."""

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

import mml_literate as mml
from mml_literate.core.tables.dates import date_parts, read_dates
from tests.io.test_published import DAYS, HOURS, MINUTES, MONTHS, YEARS, N, X, lines, prepared

QUARTERS, WEEKS = pd.date_range("2001", periods=N, freq="QS"), pd.date_range("2020-06-01", periods=N, freq="7D")
NO_YEAR = pd.date_range("1904-12-01", periods=N)
LANGUAGES = "cs da de el es fi fr hu id it nb nl pl pt ro ru sv tr uk"
SPELLINGS = {
    "2019-12-01": "déc. 2019|Dez 2019|dic-19|diciembre de 2019|Декабрь 2019 г.|2019年12月|2019년 12월|2019M12|2019MM12"
    "|2019 Dec|Dec '19|Aralık 2019|2019-12*|2019-12 (p)|1er décembre 2019|1. 12. 2019|2019. 12. 1.|2019_12_01"
    "|Sonntag, 1. Dezember 2019|So. 01.12.2019|1 de dezembro de 2019|1 грудня 2019|2019-12-01 - 2019-12-07"
    "|2019-12-01/2019-12-07|2019-W48-7|2019 Dec 01",
    "2019-10-01": "2019-T4|T4 2019|4T2019|4Q19|Q4 '19|2019K4|2019:Q4|4. Quartal 2019|4e trimestre 2019|4th quarter 2019"
    "|2019 Quarter 4|2019年第4季度|2019 4e kwartaal|2019 Qtr 4",
    "2019-07-01": "2019-S2|2019H2|H2 2019|2019-7|2019年7月",
    "2019-01-28": "2019-W05|2019W5|W05 2019|Week 5, 2019|KW 5/2019|2019-KW05|2019 week 5|2019-S05|Semaine 5 2019",
    "2019-12-31 14:30": "20191231:1430|20191231T1430|20191231T143000|20191231_143000|20191231-1430|2019-12-31 1430"
    "|2019-12-31_14-30-00|2019:12:31 14:30:00|31.12.2019 14.30|31/12/2019 14h30|31.12.2019 14:30 Uhr"
    "|2019年12月31日 14時30分|31/12/2019 2:30 p.m.|31 déc. 2019 à 14:30"
    "|31.12.2019 14:30 - 31.12.2019 14:45|31DEC2019:14:30:00",
    "2019-12-31 14:00": "2019-12-31 14|2019-12-31T14|2019-12-31 14h|Dec 31, 2019 2 PM",
    "2019-12-31 14:30+01:00": "20191231T143000+0100|2019-12-31T14:30+01:00[Europe/Paris]|2019-12-31T08:30-05:00"
    "|2019-12-31T08:30-05|2019-12-31 08:30:00-0500|Tue Dec 31 2019 14:30:00 GMT+0100 (Central European Time)",
}


@pytest.mark.filterwarnings("ignore:.*two digits")
@pytest.mark.parametrize("meant", SPELLINGS)
def test_spellings(meant):
    cells = SPELLINGS[meant].split("|")
    assert {cell: read_dates("t", [cell], True)[0] for cell in cells} == dict.fromkeys(cells, pd.Timestamp(meant))


def test_what_is_no_date():
    cells = ["Room 2019", "Level 3 2019", "Model-19", "2019 Herbst", "T4", "12 2019", "A1 2019", "10-20", "2019-2020"]
    assert not [cell for cell in cells if date_parts(cell)]


@pytest.mark.parametrize("language", LANGUAGES.split())
def test_names_of_months(language):
    for pattern in ("LLLL y", "MMM y", "d MMMM y"):
        cells = [format_date(month, pattern, language) for month in MONTHS[:12]]
        assert read_dates("t", cells).tolist() == MONTHS[:12].tolist(), cells


def in_german(t):
    return format_date(t, "LLLL", "de")


def once(cell, first):
    return cell if first else ""


LAYOUTS = {
    "French months": (MONTHS, "mois;x\n", lambda t, x, n: f"{format_date(t, 'MMM y', 'fr')};{x}"),
    "a column of German months": (MONTHS, "Jahr;Name;x\n", lambda t, x, n: f"{t.year};{in_german(t)};{x}"),
    "a column of Japanese months": (MONTHS, "年,月,x\n", lambda t, x, n: f"{t.year}年,{t.month}月,{x}"),
    "a column of quarters": (QUARTERS, "a,b,x\n", lambda t, x, n: f"{t.year},T{t.quarter},{x}"),
    "a column of weeks": (WEEKS, "year,week,x\n", lambda t, x, n: f"{t:%G,W%V},{x}"),
    "starts of months": (MONTHS, "a,x\n", lambda t, x, n: f"{t.month}/1/{t.year},{x}"),
    "starts of quarters, day first": (QUARTERS, "a,x\n", lambda t, x, n: f"{t:%d/%m/%Y},{x}"),
    "year, point, month": (MONTHS, "a,x\n", lambda t, x, n: f"{t.year + t.month / 100:g},{x}"),
    "month, point, year": (MONTHS, "a;x\n", lambda t, x, n: f"{t:%m.%Y};{x}"),
    "year, point, quarter": (QUARTERS, "a,x\n", lambda t, x, n: f"{t.year}.{t.quarter},{x}"),
    "a clock in its own column": (MINUTES, "a,x,b\n", lambda t, x, n: f"{t:%F},{x},{t:%H:%M}"),
    "intervals of the day": (HOURS, "a,b,x\n", lambda t, x, n: f"{t:%F,%H:00-%H:59},{x}"),
    "the end of each interval": (HOURS, "a,end,x\n", lambda t, x, n: f"{t},{t:%H}:59,{x}"),
    "the day of the year first": (
        HOURS + pd.Timedelta("40D"),
        "",
        lambda t, x, n: f"{t:%Y %j %m %d %H} {t.hour + 0.0} {x}",
    ),
    "no year": (
        pd.date_range("1904-12-01", periods=N),
        "Month,Day,x\n",
        lambda t, x, n: f"{t.month},{t.day},{x}",
    ),
    "no year, in one cell": (NO_YEAR, "a,x\n", lambda t, x, n: f"{t:%d %b},{x}"),
    "no year, with a clock": (NO_YEAR, "a,x\n", lambda t, x, n: f"{t:%m/%d  %T},{x}"),
    "a month and two digits": (MONTHS, "a,x\n", lambda t, x, n: f"{t:%b %y},{x}"),
    "two digits and a month": (MONTHS, "a,x\n", lambda t, x, n: f"{t:%y-%b},{x}"),
    "packed quarters": (QUARTERS, "a,x\n", lambda t, x, n: f"{t.year}{t.quarter},{x}"),
    "financial years": (YEARS, "a,x\n", lambda t, x, n: f"FY{t},{x}"),
    "no date": (MINUTES - pd.Timestamp("2020-02-28"), "clock,x\n", lambda t, x, n: f"{pd.Timestamp(0) + t:%T},{x}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_newest_first_is_turned_over(layout):
    times, top, pattern = LAYOUTS[layout]
    data, told = prepared(top + "\n".join(lines(times, pattern).splitlines()[::-1]))
    assert data.to_numpy().T.tolist() == [X.tolist()] and data.index.tolist() == times.tolist() and "newest" in told


@pytest.mark.parametrize(
    ("times", "top", "pattern"),
    [
        (QUARTERS, "Year,Quarter,x\n", lambda t, x, n: f"{once(t.year, t.month == 1)},Q{t.quarter},{x}"),
        (MONTHS, ",,x\n", lambda t, x, n: f"{once(t.year, t.month == 1)},{t:%b},{x}"),
        (MONTHS, "a,x\n", lambda t, x, n: f"{once(t.year, t.month == 1)} {t:%b},{x}"),
        (HOURS, "day,hour,x\n", lambda t, x, n: f"{once(t.date(), not t.hour)},{t.hour},{x}"),
    ],
)
def test_a_label_that_is_written_once(times, top, pattern):
    data, told = prepared(lines(times, pattern, top))
    assert data["x"].to_dict() == dict(zip(times, X, strict=True)) and "filled from above" in told


def test_a_series_that_is_named_once():
    rows = (lines(DAYS, lambda t, x, n, land=land: f"{once(land, not n)},{t:%F},{x}") for land in ("Peru", "Chad"))
    assert prepared("land,day,x\n" + "".join(rows))[0]["land"].tolist() == ["Peru"] * N + ["Chad"] * N


UNREAD = {
    "seasons": ("a,x\n", lambda t, x, n: f"{2090 - n // 2} {['Herbst', 'Frühjahr'][n % 2]},{x}"),
    "beside a counter": ("n,a,x\n", lambda t, x, n: f"{n},Saison {2090 - n},{x}"),
    "by its name": ("Datum,x\n", lambda t, x, n: f"R{99 - n},{x}"),
    "quarters or months": ("a,x\n", lambda t, x, n: f"{2090 - n // 4}-{4 - n % 4},{x}"),
    "another script": ("a,x\n", lambda t, x, n: f"{format_date(t, 'd MMM y', 'hi')},{x}"),
    "unknown months": ("year,month,x\n", lambda t, x, n: f"{2000 + n // 12},{'qrstuvwxyzab'[n % 12] * 4},{x}"),
}


@pytest.mark.parametrize("layout", UNREAD)
def test_time_that_cannot_be_read_is_refused_and_the_advice_works(layout):
    text = lines(DAYS, UNREAD[layout][1], UNREAD[layout][0])
    name = UNREAD[layout][0].split(",")[-2]
    for columns in (None, ["x"]):
        with pytest.raises(ValueError, match=f"looks like the time.*index='{name}' or index=False"):
            prepared(text, columns=columns)
    assert all(prepared(text, index=index)[0]["x"].tolist() == X.tolist() for index in (name, False))


def test_text_beside_the_time_is_no_reason_to_stop():
    assert list(prepared(lines(DAYS, lambda t, x, n: f"{t:%F},Saison {1900 + n},{x}", "a,b,x\n"))[0]) == ["x"]
    assert list(prepared(lines(DAYS, lambda t, x, n: f"run {n},{x}", "a,x\n"))[0]) == ["x"]


def test_a_table_from_python_gets_a_warning():
    with pytest.warns(mml.MMLWarning, match="'when' .time that cannot be read"):
        mml.segment(pd.DataFrame({"when": [f"Saison {2020 - n}" for n in range(9)], "x": X[:9]}))


SECONDS = (60 * X).round().astype(int)
DURATIONS = {
    "hours, minutes and seconds": lambda s: f"00:{s // 60}:{s % 60:02}",
    "minutes and seconds": lambda s: f"{s // 60}:{s % 60:02}",
    "words": lambda s: f"{s // 60}m {s % 60}s",
    "as pandas writes them": lambda s: pd.Timedelta(seconds=s),
}


@pytest.mark.parametrize("days", [DAYS, DAYS[np.arange(N) * 2 // 3]], ids=["one a day", "some days twice"])
@pytest.mark.parametrize("spelling", DURATIONS)
def test_a_duration_beside_a_date_is_data(spelling, days):
    data, told = prepared(lines(days, lambda t, x, n: f"{t:%F},{DURATIONS[spelling](SECONDS[n])}", "Date,Time\n"))
    assert data["Time"].tolist() == SECONDS.tolist() and data.index.tolist() == days.tolist() and "seconds" in told


def test_one_time_of_day_for_each_date_is_a_guess():
    text = lines(DAYS, lambda t, x, n: f"{t:%F},7:{n * n % 50 + 10},{x}", "Date,Time,x\n")
    data, told = prepared(text)
    assert data.index[1] == DAYS[1] + pd.Timedelta("7h 11min") and "if it holds durations" in told
    assert prepared(text, columns=["Time"])[0]["Time"].iloc[1] == 7 * 60 + 11
    assert list(prepared(text.replace("Time", "Sleep"))[0]) == ["Sleep", "x"]


@pytest.mark.parametrize(
    "names",
    [HOURS[:24].strftime("%H:%M"), HOURS[:24].strftime("%H:00-%H:59"), range(1, 25), [f"H{n}" for n in range(24)]],
)
def test_hours_across(names):
    wide = pd.DataFrame(X.reshape(3, 24), DAYS[:3].rename("day"), names)
    assert prepared(wide.assign(Total=1.5).to_csv())[0]["value"].to_dict() == dict(zip(HOURS, X, strict=True))


def test_days_across():
    days = pd.Series(X[:59], pd.date_range("2021", periods=59))
    wide = days.groupby([days.index.year, days.index.month, days.index.day]).first().unstack().add_prefix("D")
    assert prepared(wide.rename_axis(["Year", "Month"]).to_csv())[0]["value"].to_dict() == days.to_dict()


@pytest.mark.parametrize("year", ["2017 *", "2017 (p)", "2017¹", "2017 1)", "2017e", "2017 [note 2]"])
def test_a_year_with_a_remark(year):
    years = [year if each == 2017 else str(each) for each in range(2000, 2024)]
    across = pd.DataFrame([X[:24]], pd.Index(["Peru"], name="land"), years).to_csv()
    for text in (across, pd.Series(X[:24], pd.Index(years, name="year")).to_csv()):
        assert prepared(text)[0].iloc[:, -1].to_dict() == dict(zip(range(2000, 2024), X[:24], strict=True))
