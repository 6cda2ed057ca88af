"""Rows that a table itself marks as forecasts or estimates. They are no measurements."""

import re

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.readers.cells.dates import looks_like_date
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import is_missing, is_number
from oilcast.vintages.readers.cells.table import Table

ELSEWHERE = "`oilcast import-forecasts` takes forecasts"

_GUESS = (
    r"fore?cast(s|ed)?|fcs?t|nowcasts?|proj(ected|ections?)?|pred(icted|ictions?)?|outlook|steo"
    r"|scenario|estimat(e[ds]?|ion)|expected|assum(ed|ption)|extrapolated|budget|consensus"
    r"|prognos\w*|pr[eé]vis\w+|pron[oó]stico|pro[yj]e[cç]\w+[oó]n?|sch[aä]tzung|прогноз|预测|予測"
)
_MEASURED = (
    r"actuals?|act|reported|hist(ory|oric|orical)?|obs(erved|ervation)?|measured|reali[sz]ed|outturn|ist"
    r"|r[eé]el|r[eé]alis[eé]|observ(é|ado)|hist[oó]rico|факт|实际|実績"
)
# First figures are measurements too.
_EARLY = re.compile(r"p|r|final|published|prel\w*|prov\w*|revised|flash|latest|current")
_WORD = re.compile(rf"(?<![^\W_])(?<!no[nt]_)({_GUESS})(?![^\W_])")
_YES, _NO = {"1", "true", "yes", "y", "x"}, {"0", "false", "no", "n"}
# Statistical offices' letters: actual, historical, provisional, revised, estimated, forecast.
_LETTERS, _GUESSED = {"a", "h", "p", "r", "e", "f"}, {"e", "f"}
# Under such a heading, a label says what kind of figure its row has.
_KIND = re.compile(r"(\w+_)?(type?|kind|art|tipo|status|flag|category|class|label|case|scenario)")
_MOST_LABELS, _MOST_WORDS = 12, 4


def is_guess(text: object) -> bool:
    return bool(_WORD.search(key(text))) and key(text).count("_") < _MOST_WORDS


def without(
    table: Table, columns: list[int], rows: NDArray[np.intp], values: Floats
) -> NDArray[np.intp]:
    """These rows, less those that one of the columns or a heading above them marks."""
    valued = rows[~np.isnan(values[rows])]
    # By where the mark stands.
    found = {}
    for at in columns:
        if len(guessed := valued[marks(table, at, valued)]):
            cell = table.cells(at)[guessed[0]]
            found[f"has {cell!r} under {table.title(at)}"] = guessed
        else:
            _note_a_change_at_the_end(table, at, valued)
    for number, note in table.notes.items():
        below = np.array(table.rows)[valued] > number
        if is_guess(note) and below.any() and _are_the_last(table, valued, below):
            found[f"stands under {note!r}"] = valued[below]
    for mark, guessed in found.items():
        fault = f"row {table.rows[guessed[0]]} {mark}"
        if len(guessed) == len(valued):
            table.document.doubts.append(f"{fault}, and no row is a measurement; {ELSEWHERE}")
        else:
            table.document.warnings.append(
                f"{fault}, so it is no measurement and is not read ({len(guessed)} in all)"
            )
            rows = np.setdiff1d(rows, guessed)
    return rows


def marks(table: Table, at: int, rows: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Which of these rows the column marks."""
    if not (labels := _labels(table, at)):
        return np.zeros(len(rows), bool)
    cells, heading = table.keys(at)[rows], key(table.header[at])
    if labels <= _YES | _NO:
        if re.fullmatch(rf"(is_?)?({_MEASURED})\??", heading):
            return np.isin(cells, list(_NO))
        return np.isin(cells, list(_YES)) & is_guess(re.sub("^is|flag$", "", heading))
    sure = {each for each in labels if re.fullmatch(rf"\W*({_GUESS})\W*", each)}
    if {each.strip("()[]") for each in labels} <= _LETTERS and len(set(cells)) > 1:
        sure |= {each for each in labels if each.strip("()[]") in _GUESSED}
    # A remark may only mention a forecast. Whatever follows the last actual is none, by any name.
    likely = set(filter(is_guess, labels))
    if measured := {
        each for each in labels if re.fullmatch(rf"({_MEASURED})(_data|_values?)?", each)
    }:
        likely |= {each for each in labels - measured if not _EARLY.fullmatch(each)}
    last = np.isin(cells, list(likely))
    return np.isin(cells, list(sure)) | (last & _are_the_last(table, rows, last))


def _labels(table: Table, at: int) -> set[str]:
    """Those of a column that sorts the rows into a few kinds, and none for any other."""
    cells = set(table.cells(at))
    if len(cells) > _MOST_LABELS and any(map(is_number, cells)):
        return set()
    return {key(cell).removesuffix(".0") for cell in cells if not is_missing(cell)}


def _are_the_last(table: Table, rows: NDArray[np.intp], chosen: NDArray[np.bool_]) -> bool:
    days = table.periods.days[rows]
    return bool(chosen.any() and (chosen.all() or days[chosen].min() >= days[~chosen].max()))


def _note_a_change_at_the_end(table: Table, at: int, rows: NDArray[np.intp]) -> None:
    """A word that we don't know may say the same."""
    if not 0 < len(_labels(table, at)) <= 2 or len(rows) < _MOST_LABELS:
        return
    cells, final = table.keys(at)[rows], table.periods.days[rows].argmax()
    last, cell = cells == cells[final], table.cells(at)[rows[final]]
    harmless = is_missing(cell) or is_number(cell) or looks_like_date(cell)
    if harmless or _EARLY.fullmatch(key(cell)) or re.fullmatch(_MEASURED, key(cell)):
        return
    if last.mean() <= 0.5 and _are_the_last(table, rows, last):
        document, of_kinds = table.document, _KIND.fullmatch(key(table.header[at]))
        (document.doubts if of_kinds else document.warnings).append(
            f"only the last {last.sum()} rows have {cell!r} under {table.title(at)}; if they are "
            "no measurements, pick the others with --where"
        )
