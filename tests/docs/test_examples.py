"""The code on the look-up pages runs, and its assertions hold."""

import re
from pathlib import Path

import pytest

import mml_literate as mml

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("name", ["changes", "choosing", "coming-from", "results"])
def test_the_code_on_a_page_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```", (DOCS / f"{name}.md").read_text(encoding="utf-8"), re.M | re.S)
    assert blocks and all("assert " in block for block in blocks)
    exec(compile("\n".join(blocks), f"{name}.md", "exec"), {})


def test_the_api_reference_has_every_public_name():
    listed = re.findall(r"^\.\. auto\w+:: (?:[\w.]+\.)?(\w+)", (DOCS / "api.md").read_text(encoding="utf-8"), re.M)
    assert set(mml.__all__) <= set(listed)


def test_the_guide_has_every_target_of_make():
    targets = re.findall(r"^([a-z][a-z-]*): \S+(?: |$)(?!.*:=)", (DOCS.parent / "Makefile").read_text(), re.M)
    guide = (DOCS / "contributing.md").read_text(encoding="utf-8")
    assert "docs" in targets and not [target for target in targets if f"`{target}`" not in guide]
