"""Two builds of the package that differ only in a function that a kernel in another file calls."""

from pathlib import Path

PROBE = """
from .core.running import kernel
from .core.vector import vector_exp

@kernel
def probe(x):
    return vector_exp(x)
"""
# Prints the kernel's answer, and whether it came from the cache.
USE = "from mml_literate.probe import probe; print(probe(-800.0), len(probe.stats.cache_hits))"


def first_build(package: Path):
    (package / "probe.py").write_text(PROBE)


def second_build(package: Path):
    vector = package / "core/vector.py"
    vector.write_text(vector.read_text().replace("-700.0 else 0.0", "-700.0 else 2.0"))
