"""The cache of compiled code, running without a compiler, and the number of threads."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import dask
import numba
import numpy as np
import pytest
from distributed import Client

import mml_literate as mml
from mml_literate.core import accuracy, environment, running
from mml_literate.segmentation.families import base
from tests.packaging import builds

PACKAGE = Path(mml.__file__).parent


def python(code, folder, **variables):
    clean = {key: value for key, value in os.environ.items() if not key.startswith(("NUMBA", "PYTHON"))}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=clean | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture
def package(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "mml_literate", ignore=shutil.ignore_patterns("*.nb[ic]"))
    builds.first_build(copy)
    return copy


def test_a_second_build_runs_no_kernel_of_the_first(package):
    assert python(builds.USE, package.parent) == "0.0 0"
    assert python(builds.USE, package.parent) == "0.0 1"
    builds.second_build(package)
    assert python(builds.USE, package.parent) == "2.0 0"


@pytest.mark.parametrize("checkout", [True, False])
def test_a_checkout_keeps_the_kernels_that_an_edit_cannot_reach(package, checkout, monkeypatch):
    def stamp():
        for function in (environment.source_stamp, environment._package_stamp, environment._source):
            function.cache_clear()
        return environment.source_stamp(package / "probe.py")

    monkeypatch.setattr(mml, "__file__", str(package / "__init__.py"))
    if checkout:
        package.with_name("nbs").mkdir()
    for name, reached in {"views/style.py": False, "core/vector.py": True, "core/environment.py": True}.items():
        before = stamp()
        (package / name).write_text((package / name).read_text() + "\n")
        assert (stamp() != before) == (reached or not checkout), name


SMALL_CALLS = """
import warnings
import numpy as np
import mml_literate as mml

rng, late = np.random.default_rng(0), np.arange(16) >= 9
level, counts = rng.normal(6.0 * late), rng.poisson(1 + 9 * late)
level[3] = np.nan
with warnings.catch_warnings():
    warnings.simplefilter("error", RuntimeWarning)
    results = [mml.segment(level), mml.segment(counts, family="poisson"), mml.segment(level, criterion="bic")]
    results.append(mml.cluster(np.c_[level, counts], max_classes=3, rng=0))
lengths = [result.message_length.item() for result in results]
"""


def test_python_gives_the_answers_of_the_compiled_kernels():
    exec(SMALL_CALLS, compiled := {})
    plain = python(SMALL_CALLS + "print(lengths)", PACKAGE.parent, NUMBA_DISABLE_JIT="1")
    np.testing.assert_allclose(json.loads(plain), compiled["lengths"], rtol=1e-7)


@pytest.mark.parametrize(
    ("group", "files", "threads"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 2),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/pod/job", {"pod/cpu.max": "300000 100000\n", "pod/job/cpu.max": "max 100000\n"}, 3),
        ("3:cpu,cpuacct:/docker/a1", {"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        (None, {}, 64),
    ],
)
def test_threads_keep_to_a_containers_quota(group, files, threads, tmp_path, monkeypatch):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": f"5:memory:/other\n{group}\n"} if group else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(running, "cpu_quota", lambda: environment.cpu_quota(tmp_path))
    monkeypatch.setattr(numba.config, "NUMBA_DEFAULT_NUM_THREADS", 64)
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    assert running.thread_count() == threads


def test_a_task_of_dask_opens_no_pool(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "4")
    task = dask.delayed(running.thread_count)()
    assert task.compute(scheduler="threads") == 1
    with Client(processes=False, n_workers=1, dashboard_address=None, host="127.0.0.1", protocol="tcp"):
        assert task.compute() == 1 and running.thread_count() == 4


def test_a_late_kernel_gives_the_same_bits_before_and_after_it_is_compiled():
    rng = np.random.default_rng(0)
    values = [rng.normal(10.0 ** rng.integers(-3, 9), 1, 40).round(rng.integers(0, 12)) for _ in range(50)]
    for kernel, arguments in [
        (base._moments, [(y, 1e-3) for y in values]),
        (accuracy._common_step, map(accuracy.distinct_gaps, values)),
    ]:
        kernel(np.ones(30_000), 1e-9)
        assert all(kernel(*each) == kernel.__wrapped__(*each) for each in arguments)
