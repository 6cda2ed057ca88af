"""Equations as MathML, which a browser draws with no script and no request."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

_CODE_OR_DOLLAR = re.compile(r"```.*?```|`[^`\n]*`|\$\$.*?\$\$|\\\((.+?)\\\)|(?<!\\)\$", re.DOTALL)


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
    app.config.html_math_renderer = "mathml"
    app.connect("source-read", _mark)


def _mark(_app: Sphinx, page: str, source: list[str]) -> None:
    r"""A lone dollar sign is money here, so symbols in a sentence stand between \( and \)."""

    def marked(found: re.Match[str]) -> str:
        if found[1]:
            return f"{{math}}`{found[1].strip()}`"
        return r"\$" if found[0] == "$" else found[0]

    if page != "reference/python":
        source[0] = _CODE_OR_DOLLAR.sub(marked, source[0])


def _inline(writer: HTML5Translator, node: nodes.Element) -> None:
    writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.Element) -> None:
    latex = re.sub(r"\{aligned\}", "{align*}", node.astext())
    writer.body.append(f'<div class="math">{convert(latex, display="block")}</div>')
    raise nodes.SkipNode
