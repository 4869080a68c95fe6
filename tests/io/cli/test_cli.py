"""The command line: what it prints, what it writes, and how it fails."""

import ast
import csv
import inspect
import json
import os
import re
import shlex
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.io import cli
from mml_literate.io.cli import command
from mml_literate.io.cli.flags import in_flags, make_parser
from tests.mce.shapes import lognormals

GAUSSIAN, LEVEL = ("--family", "gaussian"), ("--family", "level")
NILE = mml.datasets.nile().reset_index()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    NILE.to_csv("nile.csv", index=False)

    def run(*words):
        status = cli.main(words)
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def report(run):
    def report(*words):
        status, out, err = run(*words, "--json")
        assert status == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return report


def two_classes():
    rng = np.random.default_rng(0)
    second = np.arange(60) % 3 == 0
    table = {"year": np.arange(2000, 1940, -1), "x": rng.normal(size=60) + 12 * second, "y": rng.normal(size=60)}
    return pd.DataFrame(table).round(3), second.astype(int).tolist()


def test_segment_says_what_the_library_says(run, report):
    expected = mml.segment(mml.datasets.nile(), family="gaussian")
    found = report("segment", "nile.csv", *GAUSSIAN)
    assert [cut["label"] for cut in found["cuts"]] == [1899] and found["labels"] == expected["label"].values.tolist()
    assert found["message_length"] == expected["message_length"] and found["family"] == "gaussian"
    assert [order["probability"] for order in found["orders"]] == expected["order_probability"].values.tolist()
    status, out, err = run("segment", "nile.csv", *GAUSSIAN)
    assert (status, err) == (0, "") and "\n2 segments in 100 rows" in out and "1899" in out and "Odds" in out


def test_newest_first_with_dates_in_a_zone(run, report):
    times = [f"{time:%d/%m/%Y} 09:00+01:00" for time in pd.date_range("2020-01-01", periods=100)]
    pd.DataFrame({"Tag": times, "Menge": NILE["volume"] / 10})[::-1].to_csv(
        "new.csv", sep=";", decimal=",", index=False
    )
    found = report("segment", "new.csv", *GAUSSIAN)
    assert found["cuts"][0]["label"] == "2020-01-29T09:00:00+01:00" and "newest first" in found["notices"][0]
    assert run("segment", "new.csv", *GAUSSIAN)[2].startswith("mml-literate: notice: The rows were newest first")


def test_flags_reach_the_reader_and_the_method(run, report):
    days = [f"{day}/{month}/2020" for month in range(1, 11) for day in range(1, 11)]
    NILE.assign(year=days, flag=["?!"] + [1] * 99).to_csv("days.csv", index=False)
    assert "--dayfirst or --monthfirst" in run("segment", "days.csv")[2]
    assert "--missing '?!'" in run("segment", "days.csv", "--dayfirst")[2]
    found = report("segment", "days.csv", "--dayfirst", "--column", "Volume", "--n-segments", "3", *GAUSSIAN)
    assert found["n_segments"] == 3 and found["summary"][-1]["last"] == "2020-10-10T00:00:00"
    assert report("segment", "nile.csv", "--no-index", "--column", "volume", *GAUSSIAN)["cuts"][0]["label"] == 28
    assert "--max-segments" in report("segment", "nile.csv", "--max-segments", "2", *GAUSSIAN)["notices"][0]


def test_every_flag_is_an_argument():
    commands = make_parser()._subparsers._group_actions[0].choices
    for name, parser in commands.items():
        passed = [action.dest.split(".") for action in parser._actions if "." in action.dest]
        for target, argument in passed:
            assert argument in inspect.signature(mml.read if target == "read" else getattr(mml, name)).parameters
        assert {argument for target, argument in passed if target == "read"} == set(mml.read.__kwdefaults__)


def test_cluster_keeps_the_order_of_the_rows(run, report):
    table, labels = two_classes()
    table.assign(w=2).to_excel("rows.xlsx", index=False)
    assert report("cluster", "rows.xlsx", "--column", "x,y")["labels"] == labels
    assert report("cluster", "rows.xlsx", "--column", "y", "--weights", "w", "--n-classes", "1")["n_classes"] == 1
    status, out, _ = run("cluster", "rows.xlsx", "--type", "w=ignore", "--out", "rows.csv", "--plot", "rows.svg")
    saved = pd.read_csv("rows.csv")
    assert status == 0 and out.startswith("2 classes") and os.path.getsize("rows.svg")
    assert saved["label"].tolist() == labels and saved[list(table)].equals(table) and saved["probability"].min() > 0.99
    assert "forming 2 groups" in out and saved["group"].tolist() == labels
    assert report("cluster", "rows.xlsx", "--column", "x,y")["groups"] == labels
    table.assign(kind=["ba"[labels[0]]] + [None] * (len(labels) - 2) + ["ba"[labels[-1]]]).to_csv("k.csv", index=False)
    named = report("cluster", "k.csv", "--column", "x,y", "--known", "KIND")["labels"]
    assert labels[0] != labels[-1] and named == [1 - label for label in labels]
    pd.DataFrame(lognormals(np.random.default_rng(0), 100, d=2)[0], columns=["a", "b"]).to_csv("a.csv", index=False)
    assert max(report("cluster", "a.csv")["labels"]) == 0 < max(report("cluster", "a.csv", "--no-shapes")["labels"])


def test_saved_results(run):
    assert run("segment", "nile.csv", *GAUSSIAN, "--out", "nile.nc", "--plot", "nile.PNG")[0] == 0
    assert xr.load_dataset("nile.nc").mml.summary()["first"].tolist() == [1871, 1899]
    with open("nile.PNG", "rb") as picture:
        assert picture.read(4) == b"\x89PNG"
    NILE.assign(label=NILE["volume"] / 7).to_csv("two.csv", index=False)
    assert run("segment", "two.csv", *GAUSSIAN, "--n-segments", "2", "--out", "rows.csv")[0] == 0
    saved = pd.read_csv("rows.csv")
    assert " ".join(saved) == "year volume label mml_label fitted_volume fitted_label outlier cut_probability"
    assert saved["fitted_volume"][0] == pytest.approx(NILE["volume"][:28].mean())
    assert sorted(os.listdir()) == ["nile.PNG", "nile.csv", "nile.nc", "rows.csv", "two.csv"]


def test_fitted_categories_have_their_names(run):
    pd.DataFrame({"state": ["on"] * 30 + ["off"] * 30}).to_csv("states.csv", index=False)
    assert run("segment", "states.csv", "--out", "rows.csv")[0] == 0
    saved = pd.read_csv("rows.csv")
    assert saved["fitted"].equals(saved["state"])


def test_text_stays_text(run):
    words = ["=1+1", "@SUM(A1)", "+é\x07"] * 20
    two_classes()[0].assign(**{"=name": words, "z": -1.5}).to_csv("rows.csv", index=False)
    status, out, _ = run("cluster", "rows.csv", "--out", "saved.csv", "--n-classes", "2")
    with open("saved.csv", encoding="utf-8-sig", newline="") as file:
        saved = list(csv.DictReader(file))
    assert [row["'=name"] for row in saved] == ["'" + word for word in words] and saved[0]["z"] == "-1.5"
    assert status == 0 and "\x07" not in out


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("", 2, "required"),
        ("segment nile.csv --n-seg 2", 2, "unrecognized"),
        ("segment nile.csv --n-segments two", 2, "invalid int"),
        ("segment absent.csv", 1, "No such file or directory: 'absent.csv'"),
        ("segment .", 1, "Is a directory"),
        ("segment nile.csv --column depth", 1, "no column 'depth'; it has 'year', 'volume'"),
        ("segment nile.csv --family wavy", 1, "--family wavy is not known"),
        ("segment nile.csv --out nile.csv", 1, "is the input"),
        ("segment nile.csv --out soft.csv", 1, "is the input"),
        ("segment nile.csv --plot hard.png", 1, "is the input"),
        ("segment nile.csv --out a.nc --plot ./a.nc", 1, "same file"),
        ("segment nile.csv --out a.txt", 1, "should end in"),
        ("segment nile.csv --plot a", 1, "should end in"),
        ("segment nile.csv --out no/a.csv", 1, "folder does not exist"),
    ],
)
def test_an_error_is_one_line(run, words, status, message):
    os.symlink("nile.csv", "soft.csv")
    os.link("nile.csv", "hard.png")
    found, out, err = run(*words.split())
    assert (found, out, err.count("\n")) == (status, "", 1) and message in err
    assert len(os.listdir()) == 3 and pd.read_csv("nile.csv").equals(NILE)


@pytest.mark.parametrize(("error", "status"), [(OSError(28, "No space left"), 1), (KeyboardInterrupt(), 130)])
def test_a_failed_write_changes_nothing(run, monkeypatch, tmp_path, error, status):
    def fail(table, path):
        path.write_text("half")
        raise error

    monkeypatch.setattr(command, "write_csv", fail)
    (tmp_path / "old.csv").write_text("good")
    assert run("segment", "nile.csv", *GAUSSIAN, "--plot", "new.png", "--out", "old.csv")[:2] == (status, "")
    assert sorted(os.listdir()) == ["nile.csv", "old.csv"] and (tmp_path / "old.csv").read_text() == "good"


def test_the_module_reads_standard_input_and_never_writes_over_it(run, request):
    environment = os.environ | {"PYTHONPATH": str(request.config.rootpath), "PYTHONIOENCODING": "ascii"}

    def module(*words):
        with open("nile.csv", "rb") as file:
            command = [sys.executable, "-m", "mml_literate", "segment", "-", *GAUSSIAN, *words]
            return subprocess.run(command, stdin=file, capture_output=True, text=True, env=environment)

    done, refused = module("--out", "é.csv"), module("--out", "nile.csv")
    assert (done.returncode, done.stderr) == (0, "") and "1899" in done.stdout
    assert refused.returncode == 1 and "is the input" in refused.stderr


def long_table():
    return pd.concat([NILE.assign(river="=Nile"), NILE[40:].assign(river="Late")]).sort_values("year", kind="stable")


def test_several_series(run, report):
    long_table().to_csv("long.csv", index=False)
    found = report("segment", "long.csv", *LEVEL, "--out", "rows.csv", "--plot", "rows.png")
    assert found["cuts"] == [{"series": "=Nile", "label": 1899, "position": 28}] and found["columns"] == ["volume"]
    assert [row["changes"] for row in found["summary"]] == [[1899], []] and "--by" in found["notices"][0]
    saved = pd.read_csv("rows.csv")
    assert saved["label"].tolist() == found["labels"] == [0] * 28 + [1] * 72 + [0] * 60
    assert (
        saved["fitted"].iloc[-1] == pytest.approx(NILE["volume"][40:].mean(), rel=0.01)
        and saved["river"][0] == "'=Nile"
    )
    status, out, err = run("segment", "long.csv", *LEVEL, "--by", "River", "--out", "long.nc")
    assert (status, err) == (0, "") and re.search(
        r"Column used: volume; along year(?s:.*)=Nile .* 1899\nLate .* none", out
    )
    assert xr.load_dataset("long.nc").mml.summary()["n_segments"].tolist() == [2, 1]
    assert report("segment", "long.csv", *LEVEL, "--series", "=Nile")["cuts"][0]["lower"] <= 28


def rows(top, row):
    return top + "\n" + "".join(row(n, x) + "\n" for n, x in enumerate(NILE["volume"][:40]))


def with_cell(cell):
    return rows("year;x", lambda n, x: f"{1900 + n};{cell if n == 5 else x}")


@pytest.mark.parametrize(
    ("text", "flag", "columns"),
    [
        *((with_cell(cell), "--missing", ["x"]) for cell in ("-x", "--1", "it's", "a\\b", "a 'b' \"c", "<1", "sep=x")),
        (with_cell("oops"), "--text", ["x"]),
        (with_cell(-999), "--keep-codes", ["x"]),
        (rows("a,x", lambda n, x: f"{44000 + n},{x}"), "--numbers", ["x"]),
        (rows("day,x", lambda n, x: f"{1 + n % 9}/{1 + n // 9}/2020,{x}"), "--dayfirst", ["x"]),
        (rows("day,x", lambda n, x: f"{1 + n // 9}.{1 + n % 9}.2020,{x}"), "--monthfirst", ["x"]),
        (rows("year;x", lambda n, x: f"{1900 + n};1.{x % 1000:03}"), "--decimal", ["x"]),
        (rows("", lambda n, x: f"{x},{1 + n % 9}"), "--sep", ["column_1"]),
        (rows("x,y\nflow,depth", lambda n, x: f"{x},{x % 7}"), "--header", ["x", "y"]),
        (rows("year,x", lambda n, x: f"{1900 + n % 20},{x}"), "--no-index", ["x"]),
        (rows("year,x", lambda n, x: f"{1900 + n if n else ''},{x}"), "--no-index", ["x"]),
        (rows("1,2", lambda n, x: f"{x}.5,{x % 7}.5"), "--no-header", ["column_1", "column_2"]),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("--") else "",
)
def test_a_suggested_flag_works(run, report, tmp_path, text, flag, columns):
    (tmp_path / "in.csv").write_text(text)
    level = () if flag == "--text" else LEVEL
    message = next(line for line in run("segment", "in.csv", *level)[2].splitlines() if flag in line)
    advice = re.search(rf"{flag}(?:[ =](?!(?:or|to|for) )(?:'[^']*'|\"[^\"]*\"|[^\s'\"]*[^\s'\".])+)?", message)[0]
    found = report("segment", "in.csv", *level, *shlex.split(advice))
    assert found["columns"] == columns and not any(flag in notice for notice in found["notices"])


def test_every_argument_that_a_message_names_has_a_flag():
    package = Path(mml.__file__).parent
    paths = [*package.glob("io/reader/*.py"), *package.glob("core/tables/*.py"), *package.glob("io/[sw]*.py")]
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    named = {name for text in texts for name in re.findall(r"(?:^| )([a-z_]+=(?:True|False)?)", text)}
    flags = make_parser()._subparsers._group_actions[0].choices["segment"]._option_string_actions
    assert len(named) > 12 and not [name for name in named if in_flags(name) not in flags]


@pytest.mark.parametrize(("flag", "name"), [("--out", "old.nc"), ("--out", "old.csv"), ("--plot", "old.png")])
def test_a_write_that_fails_part_way(run, tmp_path, flag, name):
    resource = pytest.importorskip("resource")
    assert run("segment", "nile.csv", *LEVEL, flag, name)[0] == 0
    good, limits = (tmp_path / name).read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(good) // 2, limits[1]))
    try:
        status, out, err = run("segment", "nile.csv", *LEVEL, flag, name)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, out, err.count("\n")) == (1, "", 1) and f"Cannot write '{name}': File too large" in err
    assert sorted(os.listdir()) == ["nile.csv", name] and (tmp_path / name).read_bytes() == good


@pytest.mark.parametrize(
    ("word", "period"), [("auto", "auto"), ("None", None), ("12", 12), ("7D", "7D"), ("24h, 365.25", ["24h", 365.25])]
)
def test_the_spellings_of_a_period(word, period):
    assert getattr(make_parser().parse_args(["segment", "a.csv", "--period", word]), "method.period") == period


def test_a_period_reaches_the_method(run, report):
    days = pd.date_range("2020-01-06", periods=70, name="day")
    sales = pd.Series(np.random.default_rng(0).normal(20 - 8 * (days.day_of_week > 4)).round(2), days, name="sales")
    sales.to_csv("sales.csv")
    week, none = (report("segment", "sales.csv", "--period", word)["message_length"] for word in ("7D", "none"))
    assert week == mml.segment(sales, period=7).message_length < none
    assert "--period 7D needs an index of dates" in run("segment", "nile.csv", "--period", "7D")[2]


def test_the_answer_comes_first(run, report):
    told = mml.segment(mml.datasets.nile()).mml
    assert run("segment", "nile.csv")[1].startswith(repr(told))
    found = report("segment", "nile.csv")
    (change,) = found["changes"]
    assert found["sentences"] == told.sentences() and (change["label"], round(change["size"])) == (1899, -248)


def test_flags_for_what_the_user_knows(run, report):
    def labels(*words):
        return [change["label"] for change in report("segment", *words)["changes"]]

    assert labels("nile.csv", "--min-change", "30%") == [] == labels("nile.csv", "--only", "spread")
    assert labels("nile.csv", "--min-change", "200", "--known-cuts", "1920,1950") == [1899, 1920, 1950]
    rng, year = np.random.default_rng(0), np.arange(1900, 2000)
    people = rng.integers(900, 1100, 100) * np.where(year < 1930, 1, 3)
    cases = rng.binomial(people, np.where(year < 1970, 0.1, 0.2))
    pd.DataFrame({"year": year, "People": people, "cases": cases})[::-1].to_csv("cases.csv", index=False)
    pd.DataFrame({"year": year, "size": np.log(people), "cases": cases}).to_csv("logs.csv", index=False)
    assert labels("logs.csv", "--covariates", "size") == [1970]  # A covariate of counts acts on the log of their rate.
    for flag in ("--exposure", "--trials"):
        assert labels("cases.csv", flag, "people", "--out", "rows.csv") == [1970]
    assert list(pd.read_csv("rows.csv"))[:4] == ["year", "cases", "People", "label"]
    status, _, error = run("segment", "cases.csv", "--column", "cases", "--trials", "200")
    assert status == 1 and "more successes than trials" in error


def test_warnings_of_other_libraries_are_no_notices(report, monkeypatch):
    read = command.read
    monkeypatch.setattr(command, "read", lambda data: warnings.warn("overflow", stacklevel=1) or read(data))
    assert report("segment", "nile.csv", *GAUSSIAN)["notices"] == []


def test_termination_while_saving_leaves_nothing(run, monkeypatch):
    monkeypatch.setattr(command, "write_csv", lambda *_: signal.raise_signal(signal.SIGTERM))
    assert run("segment", "nile.csv", *GAUSSIAN, "--out", "rows.csv") == (143, "", "mml-literate: error: Terminated.\n")
    assert os.listdir() == ["nile.csv"] and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.parametrize("words", [["-m", "mml_literate"], ["mml-literate"]])
def test_ctrl_c_while_the_package_loads(tmp_path, words):
    (tmp_path / "numpy.py").write_text("import signal; signal.raise_signal(signal.SIGINT)")
    (tmp_path / "mml-literate").write_text("from mml_literate.io.cli import main")
    ran = subprocess.run(
        [sys.executable, *words, "segment", "-"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (ran.returncode, ran.stderr) == (130, "mml-literate: error: Interrupted.\n")
