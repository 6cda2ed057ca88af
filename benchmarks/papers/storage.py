"""The draft paper on competitive storage with expectations."""

from dataclasses import replace

import pandas as pd

from benchmarks.papers.layout import claims_table, listed, one
from oilcast.forecasts.structural.storage.inputs import as_sample
from oilcast.models.storage.estimation import fit
from oilcast.models.storage.likelihood import likelihood_and_gradient

HIGH, LOW = ELASTICITIES = 0.25, 0.02
# At each of ELASTICITIES.
PARAMETERS = {
    "adjustment_cost": (0.0151, 0.0018), "storage_cost": (0.0025, 0.0021),
    "persistent_rho": (0.9993, 0.9998), "temporary_rho": (0.0451, 0.0279),
    "expectation_rho": (0.9991, 0.0), "persistent_sd": (0.0197, 0.0010),
    "temporary_sd": (0.0092, 0.0088), "expectation_sd": (0.0, 0.0003),
    "inventory_error_sd": (0.0, 0.0), "growth_sd": (0.0105, 0.0105), "log_likelihood": (4628, 4635),
}  # fmt: skip
DUMMIES = {
    "January": (-0.0377, -0.0383), "February": (-0.0105, -0.0109), "April": (0.0300, 0.0305),
    "May": (0.0419, 0.0429), "June": (0.0337, 0.0348), "July": (0.0112, 0.0115),
    "August": (-0.0041, -0.0040), "September": (-0.0129, -0.0132), "October": (-0.0333, -0.0339),
    "November": (-0.0068, -0.0073), "December": (-0.0121, -0.0130),
}  # fmt: skip
# In percent, at 1, 3, 6, 12 and 24 months.
SHARES = {
    ("spot", "persistent"): (
        "99.67, 99.74, 99.76, 99.78, 99.75", "95.01, 95.15, 95.26, 95.46, 95.73"
    ),
    ("spot", "temporary"): ("0.13, 0.07, 0.04, 0.02, 0.00", "1.09, 0.96, 0.86, 0.68, 0.43"),
    ("spot", "expectation"): ("0.02, 0.02, 0.02, 0.03, 0.08", "3.50, 3.51, 3.52, 3.54, 3.57"),
    ("inventory", "persistent"): ("0, 1, 3, 10, 27", "0, 0, 0, 0, 0"),
    ("inventory", "temporary"): ("82, 81, 76, 56, 15", "81, 81, 81, 81, 81"),
    ("inventory", "expectation"): ("0, 2, 6, 22, 55", "0, 0, 0, 0, 0"),
}  # fmt: skip


def tables(store, last):
    paper, default = (
        store.fit("storage", **own).tables for own in ({"paper": True}, {"vintage": last})
    )
    runs = {"`--paper`": paper, "Default": default}
    return {
        "claims": claims_table(claims(paper), claims(default)),
        "parameters": by_elasticity(PARAMETERS, parameter, runs, "`{}`"),
        "dummies": by_elasticity(DUMMIES, dummy, runs),
        "shares": pd.DataFrame(
            {"Variable": variable, "Shock": shock, "Elasticity": f"{gamma}", "Paper": theirs}
            | {
                name: listed(100 * shares(own, gamma, variable, shock), spec)
                for name, own in runs.items()
                for spec in [".2f" if variable == "spot" else ".0f"]
            }
            for (variable, shock), both in SHARES.items()
            for gamma, theirs in zip(ELASTICITIES, both, strict=True)
        ),
        "why": why(paper["data"]),
    }


def by_elasticity(published, cell, runs, label="{}"):
    columns = {"": [label.format(row) for row in published]}
    for at, gamma in enumerate(ELASTICITIES):
        columns[f"Paper, {gamma}"] = [f"{both[at]:g}" for both in published.values()]
        for name, own in runs.items():
            columns[f"{name}, {gamma}"] = [cell(own, gamma, row) for row in published]
    return pd.DataFrame(columns)


def with_error(row):
    if row["status"] == "not identified":
        return row["status"]
    if row["status"] == "on its bound":
        return f"{row['value']:.4g}, bound"
    error = "" if pd.isna(row["standard_error"]) else f" ({row['standard_error']:.2g})"
    return f"{row['value']:.{4 if abs(row['value']) > 0.9 else 3}g}{error}"


def parameter(own, gamma, name):
    return with_error(one(own["parameters"], elasticity=gamma, parameter=name))


def dummy(own, gamma, month):
    row = one(own["dummies"], elasticity=gamma, opening_stocks_of=month)
    return f"{row['value']:z.4f}"


def shares(own, gamma, variable, shock):
    table = own["variance_single_lag"].set_index("horizon")
    return table[shock][(table["elasticity"] == gamma) & (table["variable"] == variable)]


def why(data):
    """Two fits that `fit` doesn't offer: with the paper's news, and with its timing of stocks."""
    frame = data.set_axis(pd.PeriodIndex(data["month"], freq="M"))
    sample = as_sample(frame)
    ours = {gamma: fit(sample, gamma) for gamma in ELASTICITIES}
    low, news = ours[LOW].parameters, PARAMETERS["expectation_sd"][1]
    rest = (low.persistent_sd**2 - news**2) ** 0.5
    with_news = replace(low, expectation_rho=0, expectation_sd=news, persistent_sd=rest)
    early = fit(as_sample(frame.assign(inventory=frame["inventory"].shift(-1))), HIGH)
    trials = {
        "At 0.02, with the paper's expectation shock split off from our persistent one": (
            with_news,
            likelihood_and_gradient(ours[LOW].calibration, with_news, sample)[0]
            - ours[LOW].log_likelihood,
        ),
        "At 0.25, fitted with the stocks a month early, as in the paper's equation": (
            early.parameters,
            early.log_likelihood - ours[HIGH].log_likelihood,
        ),
    }
    names = "adjustment_cost", "temporary_rho", "temporary_sd", "expectation_sd"
    return pd.DataFrame(
        {"On the paper's sample": trial, "Change in log-likelihood": f"{change:+.1f}"}
        | {f"`{name}`": f"{getattr(found, name):.2g}" for name in names}
        for trial, (found, change) in trials.items()
    )


def change(own, source, first, last):
    """In a shock's effect on stocks between two years' means, in percent."""
    table = own["history_by_process"].query("elasticity == @HIGH and variable == 'inventory'")
    rows = table[table["source"] == source]
    years = 100 * rows.groupby(rows["month"].str[:4])[["effect", "lower_90", "upper_90"]].mean()
    width = years.at[last, "upper_90"] - years.at[last, "lower_90"]
    moved = years.at[last, "effect"] - years.at[first, "effect"]
    return moved, f"{moved:+.1f} points from {first} to {last}, in a 90% band {width:.1f} wide"


def claims(own):
    def both(variable, shock, horizon):
        return [shares(own, gamma, variable, shock)[horizon] for gamma in ELASTICITIES]

    news, in_stocks = both("spot", "expectation", 12), both("inventory", "expectation", 24)
    lasting, passing = both("spot", "persistent", 12), both("inventory", "temporary", 1)
    drawn, built = (
        change(own, "persistent", "2000", "2008"),
        change(own, "expectation", "2004", "2014"),
    )
    gap = max(
        abs(row["value"] - theirs) / row["standard_error"]
        for month, values in DUMMIES.items()
        for gamma, theirs in zip(ELASTICITIES, values, strict=True)
        for row in [one(own["dummies"], elasticity=gamma, opening_stocks_of=month)]
    )
    estimates = own["parameters"]
    estimates = estimates[estimates["parameter"].isin(list(PARAMETERS)[:9])]
    precise = (estimates["value"] / estimates["standard_error"] > 2.58).sum()
    return {
        "**Expectations matter more for the price when demand is less elastic**": (
            news[1] > news[0],
            f"{listed(news, '.2%')} at 12 months; see [below](#why-the-headline-fails)",
        ),
        "They then matter less for stocks": (
            in_stocks[1] < in_stocks[0],
            f"{listed(in_stocks, '.0%')} at 24 months",
        ),
        "The persistent shock drives the price": (
            min(lasting) > 0.9,
            f"{listed(lasting, '.1%')} at 12 months",
        ),
        "The temporary shock drives stocks in the short run": (
            min(passing) > 0.5,
            f"{listed(passing, '.0%')} at one month",
        ),
        "The persistent shock drew stocks down in the 2000s": (drawn[0] < 0, drawn[1]),
        "Expectations built stocks after 2004": (built[0] > 0, built[1]),
        "Stocks have the season of Table 3": (gap < 2, f"to within {gap:.1f} standard errors"),
        "Every parameter is significant at 1%": (precise == 18, f"{precise} of 18 are"),
    }
