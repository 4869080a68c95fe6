"""Sphinx's settings. `python -m docs.site` gathers the pages that they apply to."""

from pathlib import Path
from typing import Any

import mml_literate
from mml_literate.views.panels.scripts import asset, bundle

project = "mml_literate"
release = mml_literate.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

nb_execution_mode = "off"  # The pages come with their outputs.
nb_output_stderr = "warn"  # A notebook that warns by accident fails the build.
nb_merge_streams = True
myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3

default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
add_module_names = False
autodoc_inherit_docstrings = False
smartquotes_action = "D"  # Dashes only: docstrings quote values that readers copy.
napoleon_google_docstring = False
napoleon_use_param = napoleon_use_rtype = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "Minimum Message Length"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_copy_source = html_show_copyright = html_show_sphinx = False
html_theme_options = {
    "top_of_page_buttons": [],
    "light_css_variables": {"color-brand-primary": "#0072B2", "color-brand-content": "#0072B2"},
    "dark_css_variables": {"color-brand-primary": "#56B4E9", "color-brand-content": "#56B4E9"},
}

if Path(__file__).parent.joinpath("../_build/static/mathjax/tex-chtml-full.js").exists():
    html_static_path.append("../_build/static")
    mathjax_path = "mathjax/tex-chtml-full.js"
else:
    mathjax_path = "https://cdn.jsdelivr.net/npm/mathjax@3.2.2/es5/tex-chtml-full.js"


def _write_panel_files(app: Any) -> None:
    """A page opened from a disk may not load a module, so the panels' scripts become one plain script."""
    static, script = Path(app.outdir, "_static"), bundle(Path(__file__).with_name("recorded.js").read_text("utf-8"))
    static.mkdir(parents=True, exist_ok=True)
    (static / "panels.js").write_text(f'(() => {{\n"use strict";\n{script}}})();\n', encoding="utf-8")
    (static / "panels.css").write_text(asset("panel.css"), encoding="utf-8")


def _link_panel_files(app: Any, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if 'class="mml-recorded"' in context.get("body", ""):
        app.add_js_file("panels.js", loading_method="defer")
        app.add_css_file("panels.css")
    if 'class="mml-sliders"' in context.get("body", ""):
        app.add_js_file("sliders.js", loading_method="defer")


def setup(app: Any) -> None:
    app.connect("builder-inited", _write_panel_files)
    app.connect("html-page-context", _link_panel_files, priority=400)
