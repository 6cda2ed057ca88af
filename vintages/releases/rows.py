"""The columns of a release, and the order in which overlapping statements speak."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pandas.api.types import union_categoricals

from oilcast.vintages.catalogue.series import SOURCE_RANKS

# `kind` is "level", or "link" for a period's ratio to the one before within a single edition.
# `sequence` orders the downloads of one day: the time of fetching, or 0 for a file.
COLUMNS = {
    "series": "str",
    "kind": "str",
    "period": "datetime64[s]",
    "value": "float64",
    "released": "datetime64[s]",
    "basis": "str",
    "status": "str",
    "source": "str",
    "edition": "datetime64[s]",
    "input": "str",
    "sequence": "int64",
}


def earliest_first(said: pd.DataFrame, by_period: bool = False) -> pd.DataFrame:
    """By edition, with undated files last. Of those, the one that ends first is the older."""
    inputs, sources = (_as_categories(said[name]) for name in ("input", "source"))
    ranks = np.array([SOURCE_RANKS.get(source, 1) for source in sources.categories], np.int8)
    rank, files = ranks[sources.codes], inputs.codes
    periods, ends = said["period"].to_numpy(), np.full(len(inputs.categories), -(2**62))
    np.maximum.at(ends, files, periods.view(np.int64))
    keys = [said["edition"], said["sequence"], rank, ends[files], files]
    order = in_order(*([periods, *keys] if by_period else [*keys, periods]))
    return said.assign(rank=rank).take(order).reset_index(drop=True)


def in_order(*keys: ArrayLike) -> NDArray[np.intp]:
    """The positions of rows sorted by these keys, the first foremost. Ties stay; NaT is last."""
    columns = [_as_numbers(np.asarray(key)) for key in keys]
    tied = np.ones(max(len(columns[0]) - 1, 0), bool)
    # Most rows come in order, and seeing that is much quicker than sorting.
    for column in columns:
        if (tied & (column[1:] < column[:-1])).any():
            return np.lexsort([each for each in columns[::-1] if each.min() < each.max()])
        tied &= column[1:] == column[:-1]
    return np.arange(len(columns[0]))


def labelled(frame: pd.DataFrame, **texts: str) -> pd.DataFrame:
    """With columns of one text each."""
    return frame.assign(**{name: _one_category(text, len(frame)) for name, text in texts.items()})


def collected(name: str, parts: list[pd.DataFrame]) -> pd.DataFrame:
    """The releases of one series in their order, with texts as categories."""
    filled = [part for part in parts if len(part)]
    if not filled:
        return pd.DataFrame({column: np.array([]) for column in COLUMNS}).astype(COLUMNS)
    columns: dict[str, Any] = {"series": _one_category(name, sum(map(len, filled)))}
    for column, kind in list(COLUMNS.items())[1:]:
        if kind == "str":
            texts = [_as_categories(part[column]) for part in filled]
            columns[column] = (
                union_categoricals(texts, sort_categories=True) if texts[1:] else texts[0]
            )
        else:
            columns[column] = np.concatenate([part[column].to_numpy(kind) for part in filled])
    times = (columns[column] for column in ("period", "released", "sequence"))
    order = in_order(columns["kind"].codes, *times, columns["status"].codes)
    return pd.DataFrame({column: cells[order] for column, cells in columns.items()}, copy=False)


def _as_categories(texts: "pd.Series[str]") -> Any:
    return texts.array if isinstance(texts.dtype, pd.CategoricalDtype) else pd.Categorical(texts)


def _one_category(text: str, count: int) -> Any:
    return pd.Categorical.from_codes(
        np.zeros(count, np.int8), dtype=_category(text), validate=False
    )


@cache
def _category(text: str) -> pd.CategoricalDtype:
    return pd.CategoricalDtype([text])


def _as_numbers(key: NDArray[Any]) -> NDArray[Any]:
    # NaT is the least integer, and one less is the greatest.
    return key.view(np.int64) - 1 if key.dtype.kind == "M" else key
