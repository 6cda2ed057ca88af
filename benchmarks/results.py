"""Write docs/results.md and the papers' tables: python -m benchmarks.results DATA [STORE]."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

import oilcast
from benchmarks.curve_fill import fill_table
from benchmarks.days_of_month import day_table
from benchmarks.headings import plainly
from benchmarks.joint_paths import path_tables
from benchmarks.markdown import markdown
from benchmarks.papers import record, rewrite_pages
from benchmarks.pool_members import member_table
from benchmarks.true_vintages import FIRST, nowcast_errors, worth_to_a_var
from benchmarks.what_ifs import beside_others, over_vintages
from oilcast.forecasts.combinations.definitions import STRUCTURAL
from oilcast.forecasts.evaluation.marks import labels
from oilcast.forecasts.rounds.futures import cost_of_averaging
from oilcast.forecasts.words import listed
from oilcast.pipeline.cli.output import ProgressLine
from oilcast.vintages.catalogue.targets import LABELS

HERE = Path(__file__).parent
LAST, TARGETS, HORIZONS = "2025-08", ("wti", "brent", "rac"), [1, 3, 6, 12, 24]
WINDOWS = {
    "design": ("1992-01", "2012-09"),
    "later": ("2012-10", LAST),
    "whole": ("1992-01", LAST),
}
# The first vintage that forecasts a month of the later window.
FIRST_PUBLIC = "2010-10"
FINAL_DATA_MODELS = ["var", "oilcast"]
BALANCE_VAR = f"{HERE.parent}/examples/balance_var.py:balance_var"
# MSPE ratios to no_change for WTI in the design window, at 1, 3, 6, 9 and 12 months.
PUBLISHED = {
    ("equal_six", "Baumeister and Kilian"): [0.911, 0.906, 0.962, 0.952, 0.920],
    ("equal_four", "Baumeister and Kilian"): [0.880, 0.873, 0.956, 0.943, 0.902],
    ("last_close", "independent script"): [0.652, 0.892, 0.950, 0.954, 0.956],
    ("futures_close", "independent script"): [0.644, 0.903, 0.952, 0.934, 0.884],
    ("futures_spread", "independent script"): [0.995, 0.991, 0.993, 0.966, 0.909],
    ("gasoline_spread", "independent script"): [1.001, 1.000, 0.979, 0.965, 0.939],
    ("raw_materials", "independent script"): [0.828, 0.861, 1.214, 1.274, 1.225],
    ("var", "independent script"): [1.063, 1.125, 1.273, 1.396, 1.401],
}


def of(scores, model):
    return scores[scores["model"] == model].set_index("horizon")


def by_horizon(ratios):
    return {
        **{f"h = {h}": ratios[h] for h in HORIZONS},
        "mean": ratios.mean(),
        "worst": ratios.max(),
    }


def headline(scores, window, models=("oilcast", "futures_close", "flat_close")):
    return pd.DataFrame(
        {
            "target": target,
            "model": labels(scores[window, target])[model],
            **by_horizon(of(scores[window, target], model)["mspe_ratio"]),
        }
        for target in TARGETS
        for model in models
    )


def differences(store, window):
    """At how many horizons one forecast is significantly better, or worse, than another."""
    first, last = WINDOWS[window]
    rivals = {"last_close": ["oilcast", "futures_close"], "futures_close": ["oilcast", "pooled"]}
    rows = {}
    for rival, models in rivals.items():
        for target in TARGETS:
            tests = store.evaluate(
                target, benchmark=rival, first=first, last=last, models=models, table="tests"
            )
            for model in models:
                ratios = of(tests, model).query("dm_p < 0.05")["mspe_ratio"]
                row = {"model": labels(tests)[model], "against": rival}
                counts = f"{(ratios < 1).sum()} better, {(ratios > 1).sum()} worse"
                rows.setdefault((model, rival), row)[target] = counts
    return pd.DataFrame(rows.values())


def beside_futures(scores):
    """The mean over the horizons of `oilcast`'s error over the futures curve's, in words."""
    said = []
    for target in TARGETS:
        ours, curve = (of(scores["whole", target], m) for m in ("oilcast", "futures_close"))
        said.append(f"{(ours['mspe_ratio'] / curve['mspe_ratio']).mean():.2f} for {LABELS[target]}")
    return listed(said)


def accuracy_summary(scores):
    """A row a model: its MSPE ratios to the standard benchmarks at a few horizons."""
    scores = scores.assign(model=scores["model"].map(labels(scores)))
    shown = scores[scores["horizon"].isin(HORIZONS)]
    by_model = shown.groupby("model", sort=False)
    columns = [by_model[["n"]].first()]
    names = {"last_close": "Last close", "flat_close": "Flat close", "no_change": "Monthly mean"}
    for benchmark, name in names.items():
        ratios = shown.pivot(index="model", columns="horizon", values=f"mspe_vs_{benchmark}")
        columns.append(ratios.add_prefix(f"{name}, h = "))
    later = by_model["assumed_share"].first().map("{:.0%}".format).rename("Later editions")
    return pd.concat([*columns, later], axis=1).reset_index()


def public_tables(store, scores):
    first, last = WINDOWS["later"]
    public = {
        target: store.evaluate(
            target, benchmark="last_close", first=first, last=last, inputs="public"
        )
        for target in TARGETS
    }
    query = """SELECT model, count(DISTINCT vintage) AS vintages FROM (
        SELECT model, vintage FROM forecasts WHERE model IN ? AND vintage >= ?
        GROUP BY ALL HAVING count(DISTINCT target) = 3) GROUP BY 1 ORDER BY 1"""
    ran = store.sql(query, [list(STRUCTURAL), f"{first}-01"], inputs="public")
    ratios = [
        {"model": model, **by_horizon(of(public["wti"], model)["mspe_ratio"])}
        for model in STRUCTURAL
    ]
    models = ("oilcast", "futures_close", "last_close", "flat_close")
    return {
        "pooled": pooled(scores | {("later, public", t): each for t, each in public.items()}),
        "headline_public": headline({("", t): each for t, each in public.items()}, "", models),
        "structural_public": ran.merge(pd.DataFrame(ratios)),
        "days_public": day_table(store, first, last),
    }


def pooled(scores):
    rows = []
    for window in ("design", "later", "later, public"):
        for target in TARGETS:
            each = {
                m: of(scores[window, target], m) for m in ("pooled", "oilcast", "futures_close")
            }
            crps = each["pooled"]["crps"] / each["oilcast"]["crps"]
            rows.append(
                {
                    "window": window,
                    "target": target,
                    **{f"h = {h}": each["pooled"]["mspe_ratio"][h] for h in HORIZONS},
                    **{
                        f"First year, `{model}`": own["mspe_ratio"].loc[:12].mean()
                        for model, own in each.items()
                    },
                    "CRPS over `oilcast`'s, first 3 months": crps.loc[:3].mean(),
                }
            )
    return pd.DataFrame(rows)


def period_bands(store):
    cases = {
        "months 1-24": ("monthly", None),
        "quarters 1-8": ("quarterly", None),
        "quarters 0-7, from month 1": ("quarterly", 1),
        "years 1-2": ("annual", None),
        "years 0-1, from June": ("annual", 6),
    }
    rows = {}
    for inputs, first in (("all", None), ("public", WINDOWS["later"][0])):
        for name, (frequency, made_in) in cases.items():
            row = rows[inputs, name] = {"inputs": inputs, "periods": name}
            for target in TARGETS:
                asked = {"frequency": frequency, "made_in": made_in, "inputs": inputs}
                scores = store.evaluate(target, first=first, last=LAST, **asked)
                row["n"] = scores["n"].max()
                for model in ("oilcast", "pooled"):
                    held = 100 * of(scores, model)["coverage_90"]
                    row[f"{target}, `{model}`"] = f"{held.min():.0f}-{held.max():.0f}"
    return pd.DataFrame(rows.values())


def narrowing(store):
    query = """SELECT model, avg(narrows::INT) AS share FROM (
        SELECT model, bool_or(width < 0.99 * before) AS narrows FROM (
            SELECT *, lag(width) OVER (PARTITION BY model, target, vintage ORDER BY horizon) before
            FROM (
                SELECT model, target, vintage, horizon, max(nominal) - min(nominal) AS width
                FROM quantiles WHERE level IN (0.05, 0.95) AND model IN ? GROUP BY ALL
            )
        ) GROUP BY model, target, vintage) GROUP BY 1 ORDER BY 1"""
    shares = store.sql(query, [["oilcast", "pooled", *STRUCTURAL]]).to_numpy()
    return ", ".join(f"`{model}` {share:.1%}" for model, share in shares)


def replication(scores):
    rows = []
    for (model, source), figures in PUBLISHED.items():
        ours = of(scores["design", "wti"], model)["mspe_vs_no_change"][[1, 3, 6, 9, 12]]
        cells = {
            f"h = {h}": f"{ours[h]:.3f} ({theirs:.3f})"
            for h, theirs in zip(ours.index, figures, strict=True)
        }
        rows.append(
            {
                "model": model,
                "in brackets": source,
                **cells,
                "largest gap": np.abs(ours - figures).max(),
            }
        )
    return pd.DataFrame(rows)


def bands(scores):
    table = scores["whole", "wti"].query("model != 'eia'")
    relative = table["crps"] / table["horizon"].map(of(table, "last_close")["crps"])
    groups = table.assign(crps=relative).groupby("model", sort=False)
    means = groups[["crps", "coverage_50", "coverage_80", "coverage_90"]].mean()
    lowest = {"The same at its lowest horizon": groups["coverage_90"].min()}
    return means.assign(**lowest).reset_index()


def against_eia(store):
    rows = []
    for target in TARGETS:
        for frequency, benchmark, horizons in (
            ("monthly", "eia", [1, 3, 6, 12]),
            ("quarterly", "eia", [1, 2, 3, 4]),
            ("quarterly", "eia_next_issue", [1, 2, 3, 4]),
        ):
            scores = store.evaluate(
                target, benchmark=benchmark, frequency=frequency, table="accuracy"
            )
            ours = of(scores, "oilcast").loc[horizons]
            cells = {
                f"{place} horizon": f"{row.mspe_ratio:.2f} ({row.n})"
                for place, row in zip(("1st", "2nd", "3rd", "4th"), ours.itertuples(), strict=True)
            }
            rows.append(
                {
                    "target": target,
                    "against": benchmark,
                    "horizons": f"{frequency}: {str(horizons)[1:-1]}",
                    **cells,
                }
            )
    return pd.DataFrame(rows)


def final_data(store):
    rows = []
    for target in ("wti", "rac"):
        scores = store.evaluate(target, final=True, table="accuracy")
        for model in ("no_change", *FINAL_DATA_MODELS):
            ratios = of(scores, model)["mspe_vs_real_time"]
            rows.append(
                {"target": target, "model": model, **{f"h = {h}": ratios[h] for h in HORIZONS}}
            )
    return pd.DataFrame(rows)


def balance_var(store):
    """It is no model of ours, so it stays out of the other tables."""
    for final in (False, True):
        store.backtest(FIRST, LAST, models=[BALANCE_VAR], final=final)
    table = worth_to_a_var(store, "balance_var", LAST, HORIZONS)
    store.remove_model("balance_var")
    return table


def averaging(known):
    costs = {market: cost_of_averaging(known, market, 10) for market in ("wti", "brent")}
    return pd.DataFrame(
        {"market": m, "n": n, **cost.add_prefix("h = ")} for m, (cost, n) in costs.items()
    )


def pump(store):
    rows = store.pass_through(vintage=LAST).query("horizon in (1, 3, 6, 12)")
    ratios = rows.pivot(index="series", columns="horizon", values="mspe_ratio")
    return ratios.add_prefix("h = ").reset_index()


def tails(scores):
    rows = []
    for target in TARGETS:
        own = 100 * of(scores["whole", target], "oilcast").filter(regex="^(below|above)_q")
        rows += [
            {
                "target": target,
                "outcomes": f"{name[:5].title()} the {int(name[-2:])}% quantile",
                **own[name][HORIZONS].add_prefix("h = "),
                "all 24 horizons": own[name].mean(),
            }
            for name in own
        ]
    return pd.DataFrame(rows)


def page(store, shocks):
    scores = {
        (window, target): store.evaluate(target, benchmark="last_close", first=first, last=last)
        for window, (first, last) in WINDOWS.items()
        for target in TARGETS
    }
    joint, crashes = path_tables(store, LAST, HORIZONS)
    percents = {"tails": tails(scores), "what_ifs": over_vintages(store, HORIZONS)}
    tables = {
        "headline_whole": headline(scores, "whole", ("oilcast", "futures_close", "pooled")),
        **{f"headline_{window}": headline(scores, window) for window in ("design", "later")},
        **{f"differences_{window}": differences(store, window) for window in ("whole", "later")},
        **{f"all_{target}": accuracy_summary(scores["whole", target]) for target in TARGETS},
        **public_tables(store, scores),
        "replication": replication(scores),
        "structural": record(
            {target: scores["whole", target] for target in TARGETS},
            [*STRUCTURAL, "var_close", "structural"],
        ),
        "members": member_table(store, LAST),
        "bands": bands(scores),
        "period_bands": period_bands(store),
        "eia": against_eia(store),
        "final": final_data(store),
        "revisions": store.revisions(),
        "averaging": averaging(store.snapshot(LAST)),
        "pump": pump(store),
        "joint": joint,
        "supply_effect": beside_others(store.snapshot(LAST), shocks),
        "nowcasts": nowcast_errors(store),
        "balance_var": balance_var(store),
        "fill": fill_table(store.snapshot(LAST)),
        "skipped": store.sql(
            "SELECT model, count(DISTINCT vintage) AS vintages FROM skipped GROUP BY 1 ORDER BY 1"
        ),
    }
    templates = Environment(
        loader=FileSystemLoader(HERE), undefined=StrictUndefined, keep_trailing_newline=True
    )
    return templates.get_template("results.md.jinja").render(
        {name: markdown(plainly(table)) for name, table in tables.items()},
        **{name: markdown(plainly(table), 1) for name, table in percents.items()},
        beside_futures=beside_futures(scores),
        narrowing=narrowing(store),
        crashes=crashes,
    )


def market_store(data, path="oilcast-data-results"):
    store = oilcast.Store(path, progress=ProgressLine())
    store.import_files(data, Path(data).with_name("public"))
    store.import_files(Path(data).with_name("downstream") / "PET_PRI_GND_DCUS_NUS_W.xls")
    return store


def main(data, *path):
    store = market_store(data, *path)
    store.backtest(last=LAST)
    store.backtest(FIRST_PUBLIC, LAST, inputs="public")
    store.backtest(last=LAST, models=FINAL_DATA_MODELS, final=True)
    shocks = Path(data).with_name("cases") / "shocks"
    (HERE.parent / "docs" / "results.md").write_text(page(store, shocks), encoding="utf-8")
    rewrite_pages(store, LAST)


if __name__ == "__main__":
    main(*sys.argv[1:])
