"""Run the benchmarks: each module `bench_NAME.py` of this folder has a function `run(options)`."""

import argparse
import importlib
from pathlib import Path

from tests.benchmarks.measure import hardware


def main():
    names = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("only", nargs="*", help=f"some of: {', '.join(names)}")
    parser.add_argument("--series", type=Path, nargs="*", default=[], help="folders of labelled series")
    parser.add_argument("--labelled", type=Path, help="a folder of CSV tables whose column `class` is the truth")
    options = parser.parse_args()
    if unknown := set(options.only) - set(names):
        parser.error(f"no benchmark is called {', '.join(sorted(unknown))}; choose from {', '.join(names)}")

    print(hardware())
    for name in options.only or names:
        print(f"\n## {name}", flush=True)
        importlib.import_module(f"tests.benchmarks.bench_{name}").run(options)


if __name__ == "__main__":
    main()
