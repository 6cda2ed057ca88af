"""What the Outlook's vintages are worth: to the nowcasts, and to a VAR."""

import numpy as np
import pandas as pd

from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql import queries

FIRST = "2017-01"
NOWCAST = ["world_production", "oecd_petroleum_stocks", "oecd_crude_stocks"]


def nowcast_errors(store, last="2024-12"):
    """Root mean squared errors in the last three months' growth, in percent."""
    archive = load_archive(Folder(store.path))
    rules = {"the paper's rules": archive.without_estimates(), "the Outlook": archive}
    latest = Cutoff.asked(archive, None).vintage(archive)
    final = {name: latest.series(name).without_nowcasts() for name in NOWCAST}
    errors = []
    for month in range(parse_month(FIRST), parse_month(last) + 1):
        ends = np.array([month - 3, month])
        for rule, used in rules.items():
            vintage = Cutoff.of_month(month).vintage(used)
            for name in NOWCAST:
                gap = np.diff(np.log(vintage.series(name).at(ends) / final[name].at(ends)))
                errors.append((name, rule, month // 12 + 1970, 100 * gap.item()))
    table = pd.DataFrame(errors, columns=["series", "rule", "year", "error"])
    if table["error"].hasnans:
        raise Unavailable("some of these months have no final value")
    parts = {"{}": table, "{}, without 2020": table[table["year"] != 2020]}
    return pd.concat(
        (
            part.pivot_table(
                "error", "series", "rule", lambda e: np.sqrt(np.mean(e**2)), sort=False
            ).rename(columns=heading.format)
            for heading, part in parts.items()
        ),
        axis=1,
    ).reset_index()


def worth_to_a_var(store, model, last, horizons):
    """`model` has been backtested on both kinds of data. Scores are of WTI."""
    query = """SELECT vintage, horizon, real FROM forecasts
        WHERE model = ? AND target = 'wti' AND vintage >= ?"""
    then, now = (
        queries.frame(
            Folder(store.path).forecasts_on("all", final), query, [model, f"{FIRST}-01"]
        ).set_index(["vintage", "horizon"])["real"]
        for final in (False, True)
    )
    gaps = (100 * (now / then - 1)).abs().groupby("horizon")
    rows = {"Mean gap between the forecasts, percent": gaps.mean(), "Largest gap": gaps.max()}
    for name, final in (("vintages", False), ("final data", True)):
        scores = store.evaluate(
            "wti", models=[model], first=FIRST, last=last, final=final, table="accuracy"
        ).set_index("horizon")
        rows[f"MSPE over `no_change`'s, on {name}"] = scores["mspe_ratio"]
    rows["MSPE on final data over that on vintages"] = scores["mspe_vs_real_time"]
    return pd.DataFrame(rows).loc[horizons].T.add_prefix("h = ").reset_index(names="")
