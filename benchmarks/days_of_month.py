"""How the default forecast on public inputs does on the 1st, the 15th and a month's last day."""

import pandas as pd


def day_table(store, first, last):
    outcomes = store.sql("SELECT target, period, nominal AS paid, real AS outcome FROM outcomes")
    months = pd.period_range(first, last, freq="M")
    days = {
        "1st": months.start_time,
        "15th": months.start_time + pd.Timedelta(days=14),
        "last": months.end_time,
    }
    rows = []
    for name, dates in days.items():
        ours, base = (
            pd.concat(store.forecast(model=model, on=day, inputs=inputs) for day in dates.date)
            for model, inputs in (("oilcast", "public"), ("last_close", "all"))
        )
        base = base[["vintage", "target", "horizon", "real"]].rename(columns={"real": "base"})
        scored = ours.merge(base).merge(outcomes)
        scored = scored[scored["period"].between(months[0].start_time, months[-1].start_time)]
        for target, made in scored.groupby("target", sort=False):
            rows.append({"day": name, "target": target, **_scores(made)})
    return pd.DataFrame(rows)


def _scores(made):
    terms = pd.DataFrame(
        {
            "own": (made["real"] - made["outcome"]) ** 2,
            "base": (made["base"] - made["outcome"]) ** 2,
            "held": made["paid"].between(made["q05"] - 1e-6, made["q95"] + 1e-6),
        }
    )
    means = terms.groupby(made["horizon"]).mean()
    return {
        **{f"ratio, h = {h}": means["own"][h] / means["base"][h] for h in (1, 3, 12)},
        **{f"inside the 90% band, h = {h}": means["held"][h] for h in (0, 1, 3, 12)},
    }
