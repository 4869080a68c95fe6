"""Find Chromium. Run as a module, this installs it with apt-get if it is absent and that is allowed."""

import os
import shutil
import subprocess
import sys

ADVICE = "The browser test needs Chromium or Chrome. Install one, and put it on PATH or set CHROMIUM to its program."


def find():
    """The program that CHROMIUM names, or else the first on PATH; None if there is none."""
    names = (
        [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else ["chromium", "chromium-browser", "google-chrome"]
    )
    return next(filter(None, map(shutil.which, names)), None)


def install():
    if os.environ.get("CHROMIUM") or not shutil.which("apt-get"):
        return
    root = os.geteuid() == 0
    if root or shutil.which("sudo"):
        sudo = [] if root else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
        apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        print("Installing chromium with apt-get", flush=True)
        subprocess.run([*apt, "update"])
        subprocess.run([*apt, "install", "-y", "--no-install-recommends", "chromium"], stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    if not find():
        install()
    sys.exit(None if find() else ADVICE)
