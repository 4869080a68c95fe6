"""The command line: what it prints, what it writes, and how it fails."""

import csv
import inspect
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.io import cli
from mml_literate.io.cli import command
from mml_literate.io.cli.flags import make_parser

GAUSSIAN = ("--family", "gaussian")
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
    assert (status, err) == (0, "") and out.startswith("2 segments in 100 rows") and "1899" in out and "Odds" in out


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
