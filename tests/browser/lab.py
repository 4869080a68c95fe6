"""A JupyterLab of our own on loopback, and a notebook open in a real browser."""

import ast
import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat

from tests.browser.pictures import PATIENCE, new_page

SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
SESSION = "window.jupyterapp?.shell.currentWidget?.sessionContext"


def until(condition, what):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return value


@contextmanager
def server(folder):
    """Serve `folder`, with no settings of the user's. Gives the address, with {} for the path."""
    for name, values in SETTINGS.items():
        file = folder / f"config/lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(values))
    places = {f"JUPYTER_{name.upper()}_DIR": str(folder / name) for name in ("config", "data", "runtime")}
    places |= {"IPYTHONDIR": str(folder / "ipython"), "PYTHONPATH": str(Path(__file__).parents[2])}
    options = """--no-browser --allow-root --ip=127.0.0.1 --port=0 --LabApp.expose_app_in_browser=True
        --LabApp.extension_manager=readonly --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"""
    token, log = secrets.token_hex(16), folder / "lab.log"
    with log.open("w") as output:
        command = [sys.executable, "-m", "jupyterlab", *options.split()]
        environment = os.environ | places | {"JUPYTER_TOKEN": token}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)

    def started():
        assert process.poll() is None, log.read_text()
        written = (path.read_text() for path in (folder / "runtime").glob("jpserver-*.json"))
        return "is running at" in log.read_text() and next(written, None)  # The file is empty for a moment.

    try:
        port = json.loads(until(started, "JupyterLab"))["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/{{}}?token={token}"
    finally:
        process.terminate()
        process.wait(PATIENCE)


class Notebook:
    """The notebook in a page."""

    def __init__(self, page):
        self.page = page

    def ask(self, expression):
        """The value of an expression in the kernel, after all that was sent there before."""
        reply = self.page.evaluate(
            f"""async value => {{
                const request = {{code: '', silent: true, user_expressions: {{value}}}};
                return (await {SESSION}.session.kernel.requestExecute(request).done).content;
            }}""",
            f"repr({expression})",
        )["user_expressions"]["value"]
        assert reply["status"] == "ok", reply
        return ast.literal_eval(ast.literal_eval(reply["data"]["text/plain"]))

    def darken(self):
        self.page.evaluate(
            "async () => { await jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'}) }"
        )
        self.page.locator('body[data-jp-theme-light="false"]').wait_for(state="attached")
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")

    def output(self, cell):
        return self.page.locator(".jp-Notebook .jp-CodeCell").nth(cell).locator(".jp-OutputArea")


@contextmanager
def running_notebook(browser, folder, cells):
    """Open a notebook of these cells, of which a text is code, and run them all."""
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    book = nbformat.v4.new_notebook(cells=cells, metadata=kernel)
    nbformat.write(book, folder / "panels.ipynb")
    with server(folder) as address, new_page(browser, permissions=["clipboard-read", "clipboard-write"]) as page:
        page.goto(address.format("panels.ipynb"))
        page.wait_for_function(f"{SESSION}?.session?.kernel?.status === 'idle'")
        page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells') }")
        errors = page.locator(".jp-OutputArea-output", has_text="Traceback").all_inner_texts()
        assert not errors, errors
        yield Notebook(page)
