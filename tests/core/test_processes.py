"""Helper processes change nothing but the time."""

import os
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pytest
import xarray as xr

import mml_literate as mml
from mml_literate.core import processes


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "2")
    monkeypatch.setattr(processes, "_is_worth_calling", lambda number, seconds: True)


def until_helped(monkeypatch):
    """Hold this process back after its second job, until a helper has finished one. Gives the list of its jobs."""
    helped, each = [], processes.process_each

    def patient(function, count, item, take):
        def spy(k):
            if threading.current_thread() is threading.main_thread():
                while k == 2 and len(helped) < 3 and time.monotonic() < deadline:
                    time.sleep(0.02)
            else:
                helped.append(k)
            return item(k)

        deadline = time.monotonic() + 120
        each(function, count, spy, take)

    monkeypatch.setattr(mml.segmentation.grids, "process_each", patient)
    return patient, helped


def test_a_grid_is_the_same_with_a_helper(monkeypatch):
    cube = xr.DataArray(np.random.default_rng(0).normal(2.0 * (np.arange(40) >= 25), size=(12, 40)), dims=["x", "t"])
    alone = mml.segment(cube.chunk(), dim="t", family="level").compute()
    _, helped = until_helped(monkeypatch)
    xr.testing.assert_identical(mml.segment(cube, dim="t", family="level"), alone)
    assert 11 in helped


def test_a_helpers_warning_reaches_the_caller(monkeypatch):
    def job(k):
        if k == 9:
            warnings.warn("the last job", mml.MMLWarning, stacklevel=1)
        return os.getpid()

    found = {}
    with pytest.warns(mml.MMLWarning, match="the last job"):
        until_helped(monkeypatch)[0](job, 10, int, found.__setitem__)
    assert len(found) == 10 and found[0] == os.getpid() != found[9]


def test_what_a_helper_cannot_do_is_done_here():
    lock, found = threading.Lock(), {}  # A lock cannot be sent to another process.

    def job(k):
        with lock:
            time.sleep(0.02)
            return 1 / (k - 19)

    with pytest.raises(ZeroDivisionError):
        processes.process_each(job, 20, int, found.__setitem__)
    assert sorted(found) == list(range(19))


def test_a_job_that_a_helper_gives_up_is_not_lost(monkeypatch):
    caller, found = os.getpid(), {}

    def job(k):
        if k == 8 and os.getpid() != caller:
            raise KeyboardInterrupt
        return k

    patient, helped = until_helped(monkeypatch)
    patient(job, 10, int, found.__setitem__)
    assert 8 in helped and found == {k: k for k in range(10)}


CTRL_C = """
import multiprocessing, os, signal, sys, time
from mml_literate.core import processes

handled, moment, mark = sys.argv[1:]
processes._is_worth_calling = lambda number, seconds: True
signal.signal(signal.SIGINT, (lambda *_: None) if handled == "True" else signal.default_int_handler)
caller, found = os.getpid(), {}

def job(k):
    if k == 9 and os.getpid() != caller:
        open(mark, "w").close()
        time.sleep(100)
    if k == 2:
        while not (os.path.exists(mark) if moment == "working" else multiprocessing.active_children()):
            time.sleep(0.01)
        time.sleep(0.1)
        os.killpg(0, signal.SIGINT)
        time.sleep(0.1)
    return k

try:
    processes.process_each(job, 10, int, found.__setitem__)
finally:
    print(len(found))
    sys.exit()
"""


@pytest.mark.skipif(os.name != "posix", reason="Ctrl-C is sent to a group of processes.")
@pytest.mark.parametrize(("handled", "moment", "done"), [(True, "working", 10), (False, "starting", 2)])
@pytest.mark.some(2)
def test_ctrl_c_loses_no_job_and_prints_nothing(tmp_path, handled, moment, done):
    words = [sys.executable, "-c", CTRL_C, str(handled), moment, tmp_path / "mark"]
    ran = subprocess.run(words, capture_output=True, text=True, process_group=0, timeout=600)
    assert (ran.stdout, ran.stderr) == (f"{done}\n", "")
