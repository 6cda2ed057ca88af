"""The manual, built by `make docs`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "oilcast"
copyright = "The oilcast authors"
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "_site.equations",
    "_site.examples",
    "_site.reference",
]
exclude_patterns = ["_build", "_site"]
default_role = "code"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
# It would turn an option's two hyphens into a dash.
smartquotes = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
html_theme = "furo"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_copy_source = False
copybutton_selector = "div:not(.output) > div.highlight > pre"
copybutton_prompt_text, copybutton_prompt_is_regexp = r">>> |\.\.\. ", True
