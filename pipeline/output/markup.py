"""Tables as LaTeX and Markdown. Whatever a cell says stays text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\u201c": "``",
    "\u201d": "''",
}
# An underscore inside a word is no emphasis.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")


@dataclass(frozen=True)
class Figure:
    """A number as it is printed, with the signs that follow it."""

    text: str
    marks: str = ""
    bold: bool = False


Cell = str | Figure
Rows = Sequence[Sequence[Cell]]


def latex(columns: Sequence[str], rows: Rows, caption: str = "", notes: Sequence[str] = ()) -> str:
    """A `table` that needs only booktabs."""
    head, *body = (" & ".join(map(_in_latex, row)) + r" \\" for row in (columns, *rows))
    # Marks would push the digits out of line in a column that is set right.
    marked = any(isinstance(cell, Figure) and cell.marks for row in rows for cell in row)
    sides = "".join("r" if right and not marked else "l" for right in _hold_figures(columns, rows))
    lines = [r"\begin{table}", r"\centering"]
    lines += [rf"\caption{{{_in_latex(caption)}}}"] if caption else []
    lines += [rf"\begin{{tabular}}{{{sides}}}", r"\toprule", head, r"\midrule", *body]
    lines += [r"\bottomrule", r"\end{tabular}"]
    if notes:
        text = _in_latex(" ".join(notes))
        lines.append(rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize {text}}}")
    return "\n".join([*lines, r"\end{table}"])


def markdown(
    columns: Sequence[str], rows: Rows, caption: str = "", notes: Sequence[str] = ()
) -> str:
    head, *body = (f"| {' | '.join(map(_in_markdown, row))} |" for row in (columns, *rows))
    rule = "|" + "".join("--:|" if right else "---|" for right in _hold_figures(columns, rows))
    table = "\n".join([head, rule, *body])
    return "\n\n".join(filter(None, [_in_markdown(caption), table, _in_markdown(" ".join(notes))]))


MARKUPS = {"latex": latex, "markdown": markdown}


def cell_of(value: object, digits: str) -> Cell:
    if isinstance(value, int | float):
        return Figure(format(value, digits if isinstance(value, float) else ""))
    return "" if value is None else str(value)


def _hold_figures(columns: Sequence[str], rows: Rows) -> list[bool]:
    return [any(isinstance(row[i], Figure) for row in rows) for i in range(len(columns))]


def _in_latex(cell: Cell) -> str:
    if isinstance(cell, str):
        return " ".join(cell.split()).translate(str.maketrans(_LATEX))
    text = cell.text.replace("-", "$-$")
    text = rf"\textbf{{{text}}}" if cell.bold else text
    return rf"{text}$^{{{cell.marks}}}$" if cell.marks else text


def _in_markdown(cell: Cell) -> str:
    if isinstance(cell, str):
        return _MARKDOWN.sub(r"\\\g<0>", " ".join(cell.split()))
    if not cell.bold:
        return cell.text + _in_markdown(cell.marks)
    # Bold can't end against an escaped star in every dialect.
    return f"**{cell.text}** {_in_markdown(cell.marks)}".rstrip()
