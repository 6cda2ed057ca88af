"""Series that come in editions: published releases, withdrawals, and assumed early knowledge."""

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import Days, last_days, months_of
from oilcast.vintages.catalogue.publication import MonthsLater
from oilcast.vintages.catalogue.series import COMPLETED_VINTAGES, Series
from oilcast.vintages.readers.statements import STATUSES, days
from oilcast.vintages.releases.rows import earliest_first, labelled

_ONE_EDITION = ["period", "edition", "sequence"]
_STATUS = pd.CategoricalDtype(sorted(STATUSES))


def releases(series: Series, said: pd.DataFrame) -> list[pd.DataFrame]:
    if said.empty:
        return []
    said = earliest_first(said.astype({"status": _STATUS}))
    if series.survey_months:
        said = _repeated_estimates_marked(said)
    publishers = ~said["status"].isin(["nowcast", "backcast"])
    held = days(said["edition"][publishers].dropna().drop_duplicates())
    factual = said["status"].isin(["measured", "withdrawn"])
    guesses = said[~factual & said["edition"].notna()].drop_duplicates(_ONE_EDITION)
    guesses = labelled(guesses.assign(released=guesses["edition"]), basis="published")
    kinds, parts = {"level": said[factual]}, [labelled(guesses, kind="level")]
    if series.chained:
        step = 3 if series.frequency == "quarterly" else 1
        kinds["link"] = _links(said[factual], step)
        estimates = guesses[guesses["status"] == "estimated"]
        if len(estimates):
            parts.append(labelled(estimates.assign(value=_ratios(said, step)), kind="link"))
    for kind, facts in kinds.items():
        assumed = _assumed(series, facts, held)
        published = _published(facts[facts["edition"].notna()], assumed)
        parts += [labelled(assumed, kind=kind), labelled(published, kind=kind)]
    if series.name == "oecd_petroleum_stocks":
        # An edition's date tells its membership, but completed vintages all have the later one.
        return [
            p.assign(edition=p["edition"].mask(p["source"] == COMPLETED_VINTAGES)) for p in parts
        ]
    return parts


def _repeated_estimates_marked(said: pd.DataFrame) -> pd.DataFrame:
    """An Outlook's newest survey result is still an estimate if it only repeats the last one."""
    outlook = said[said["source"] == "eia_steo"]
    before = outlook.groupby("period")[["value", "status"]].shift()
    measured = outlook["period"].where(outlook["status"] == "measured")
    newest = outlook["period"] == measured.groupby(outlook["input"]).transform("max")
    same = (before["status"] == "estimated") & ((outlook["value"] - before["value"]).abs() < 0.0051)
    return said.assign(
        status=said["status"].mask(said.index.isin(outlook.index[newest & same]), "estimated")
    )


def _ratios(said: pd.DataFrame, step: int) -> "pd.Series[float]":
    """Each period's ratio to the one before it in the same edition, or NaN."""
    edition = said.groupby(["input", "edition"], dropna=False, sort=False).ngroup()
    months = pd.Series(months_of(days(said["period"])), index=said.index)
    follows = (edition.diff() == 0) & (months.diff() == step)
    return (said["value"] / said["value"].shift()).where(follows)


def _links(facts: pd.DataFrame, step: int) -> pd.DataFrame:
    """A lone value has no ratio. It withdraws the older ones on both sides, which would hide it."""
    facts = facts[facts["status"] == "measured"]
    ratios = _ratios(facts, step)
    follows = ratios.notna()
    links = facts.assign(value=ratios)[follows]
    lone = facts[~follows & ~follows.shift(-1, fill_value=False) & ~facts["complete"]]
    lone = _withdrawn(lone).assign(value=np.nan)
    after = lone.assign(period=lone["period"] + pd.DateOffset(months=step))
    both = pd.concat([links, lone, after]).sort_index(kind="stable")
    return both.reset_index(drop=True)


def _withdrawn(facts: pd.DataFrame) -> pd.DataFrame:
    return labelled(facts, status="withdrawn").astype({"status": _STATUS})


def _assumed(series: Series, facts: pd.DataFrame, held: Days) -> pd.DataFrame:
    """Each period's earliest measurement, known after the lag if that is before its edition."""
    first = facts[facts["status"] == "measured"].drop_duplicates("period")
    due = series.publication.days(days(first["period"]))
    if isinstance(series.publication, MonthsLater):
        # A month with an edition of its own knows what that edition says, and nothing more.
        months, spoken = months_of(due), months_of(held)
        while (waiting := np.isin(months, spoken)).any():
            months = months + waiting
        due = last_days(months)
    early = ~(days(first["edition"]) <= due)
    return labelled(first.assign(released=due), basis="assumed")[early]


def _published(facts: pd.DataFrame, assumed: pd.DataFrame) -> pd.DataFrame:
    """The rows by which each edition changed what was known, and the periods that it dropped."""
    if facts.empty:
        return facts
    periods = np.union1d(days(facts["period"].drop_duplicates()), days(assumed["period"]))
    slots = np.searchsorted(periods, days(facts["period"]))
    values = facts["value"].where(facts["status"] == "measured").to_numpy()
    known, rank = np.full(len(periods), np.nan), np.full(len(periods), np.inf)
    # Which source a period stands on, and since when: only that source can drop it.
    source = np.full(len(periods), "", dtype=object)
    since = np.full(len(periods), np.datetime64("NaT", "D"))
    assumed_slots = np.searchsorted(periods, days(assumed["period"]))
    source[assumed_slots], since[assumed_slots] = assumed["source"], days(assumed["released"])

    changes, drops = [], []
    starts = np.flatnonzero(~facts.duplicated(["edition", "input", "source"]))
    heads = facts.iloc[starts][["edition", "rank", "source", "complete"]].to_numpy()
    spans = np.split(np.arange(len(facts)), starts[1:])
    for rows, (edition, edition_rank, edition_source, complete) in zip(spans, heads, strict=True):
        day = np.datetime64(edition, "D")
        if complete:
            dropped = (source == edition_source) & (since <= day)
            dropped[slots[rows]] = False
            drops += [(rows[0], period) for period in periods[dropped]]
            known[dropped], source[dropped] = np.nan, ""
        rows = rows[edition_rank <= rank[slots[rows]]]
        at, gone = slots[rows], np.isnan(values[rows])
        standing = (source[at] != "") & (since[at] <= day)
        changes.append(rows[np.where(gone, standing, values[rows] != known[at])])
        known[at], rank[at], since[at] = values[rows], edition_rank, day
        source[at] = np.where(gone, "", edition_source)

    withdrawn = _withdrawn(facts.iloc[[row for row, _ in drops]]).assign(
        period=np.array([period for _, period in drops], dtype="datetime64[s]")
    )
    result = pd.concat([facts.iloc[np.concatenate(changes)], withdrawn]).sort_index(kind="stable")
    return (
        labelled(result, basis="published")
        .assign(
            released=result["edition"],
            value=result["value"].where(result["status"] == "measured"),
        )
        .drop_duplicates(["period", "released", "sequence"], keep="last")
    )
