"""Wall time, peak memory and one way to print them."""

import os
import platform
import subprocess
import sys
import time
from pathlib import Path


def seconds(call, repeat=3, warm=True):
    """The least wall time of `repeat` calls, after one that compiles."""
    if warm:
        call()
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def fresh_process(code, **environment):
    """Wall seconds and peak megabytes of a new Python process that runs `code`. Linux only."""
    # getrusage would count the parent's peak too, which a child inherits.
    code += "\nprint([line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')][0])"
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment, text=True)
    return time.perf_counter() - start, int(output.split()[-1]) / 1024


def report(what, value, unit="", target=""):
    figure = value if isinstance(value, str) else f"{value:.4g}"
    print(f"{what:<76}{figure:>12} {unit:<6}{f'(target {target})' if target else ''}", flush=True)


def hardware():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())
    return f"{model}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"
