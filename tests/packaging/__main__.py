"""Install the package in a clean environment outside the checkout, and use it there.

    python -m tests.packaging wheel [sdist] [git] [upgrade]

The git URL installs the last commit; the other two are built from the files as they stand. `upgrade` installs
one build over another, and checks that no compiled code survives.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.packaging import builds

ROOT = Path(__file__).resolve().parents[2]
LAKE = "nbs/io/data/lake_michigan_huron_1860_1955.csv"
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "NUMBA", "XDG", "MPL"))}
LITTER = shutil.ignore_patterns(".*", "build", "_build", "dist", "*.egg-info", "__pycache__", "_modidx.py")
# Root ignores a folder's modes unless it gives up that right.
OBEY_MODES = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **{"env": ENVIRONMENT} | options)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def requirement(form, folder):
    """What to tell pip. The build has a copy of the project, so nothing left by an earlier one can hide a gap."""
    if form == "git":
        return f"git+{ROOT.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=ROOT).strip()}"
    copy = shutil.copytree(ROOT, folder / "copy", ignore=LITTER)
    run(sys.executable, "-m", "build", f"--{form}", "--outdir", folder / "dist", cwd=copy)
    shutil.rmtree(copy)
    return next((folder / "dist").iterdir())


def check(form, folder):
    scripts, work = folder / "venv/bin", folder / "work"
    venv.create(folder / "venv", symlinks=True)
    wanted = requirement(form, folder)
    run(sys.executable, "-m", "pip", "--python", scripts / "python", "install", "--no-compile", wanted, cwd=folder)
    work.mkdir()
    shutil.copy(ROOT / LAKE, work / "lake.csv")
    shutil.copy(Path(__file__).with_name("installed.py"), work)
    run("chmod", "-R", "a-w", folder)
    work.chmod(0o700)

    def use(home, *command):
        return run(*OBEY_MODES, *command, cwd=work, env=ENVIRONMENT | {"HOME": str(home)})

    # The library runs with nowhere to cache compiled code; the command has a home folder for that.
    with ThreadPoolExecutor() as pool:
        library = pool.submit(use, folder, scripts / "python", "installed.py")
        flags = ("segment", "lake.csv", "--family", "gaussian", "--json", "--plot", "lake.png", "--out", "lake.nc")
        report = json.loads(use(work, scripts / "mml-literate", *flags))
    assert report["cuts"] and [cut["label"] for cut in report["cuts"]] == json.loads(library.result())
    assert (work / "lake.png").read_bytes().startswith(b"\x89PNG") and (work / "lake.nc").exists()
    print(f"{form}: installed, and cut the lake at {library.result().strip()}")


def check_upgrade(folder):
    python, copy = folder / "venv/bin/python", shutil.copytree(ROOT, folder / "copy", ignore=LITTER)
    venv.create(folder / "venv", symlinks=True)
    (next(folder.glob("venv/lib/*/site-packages")) / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    # pip leaves this folder alone, as it does the user's cache of a read-only install.
    options = {"cwd": folder, "env": ENVIRONMENT | {"NUMBA_CACHE_DIR": str(folder / "cache")}}
    for build, answer in ((builds.first_build, "0.0"), (builds.second_build, "2.0")):
        build(copy / "mml_literate")
        run(sys.executable, "-m", "pip", "--python", python, "install", "-U", "--no-deps", copy, cwd=folder)
        answers = [run(python, "-c", builds.USE, **options).strip() for _ in range(2)]
        assert answers == [f"{answer} 0", f"{answer} 1"], answers
    print("upgrade: the second build compiled its own kernel, and then cached it")


if __name__ == "__main__":
    if not sys.argv[1:] or not set(sys.argv[1:]) <= {"wheel", "sdist", "git", "upgrade"}:
        sys.exit(__doc__)
    for form in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            check_upgrade(Path(scratch)) if form == "upgrade" else check(form, Path(scratch))
