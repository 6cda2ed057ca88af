"""Shu (2016). Table 5's row for delta is moved back by the cell that it slipped in print."""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.papers.layout import claims_table, listed, one, p_is, side_by_side
from oilcast.forecasts.structural.macro_finance.inputs import macro_data


def rows(text):
    return dict(
        row.strip().split(": ") for row in text.replace("\n", ";").split(";") if row.strip()
    )


SUMMARY = rows("""
    contract_1: -0.877, 0.516, 0.37, -1.02, 0.29, 128
    contract_2: -0.878, 0.518, 0.39, -1.06, 0.31, 128
    contract_3: -0.881, 0.520, 0.41, -1.09, 0.33, 128
    contract_6: -0.889, 0.524, 0.45, -1.15, 0.37, 128
    contract_9: -0.896, 0.527, 0.48, -1.20, 0.40, 128
    contract_12: -0.906, 0.533, 0.49, -1.24, 0.42, 128
    contract_18: -0.865, 0.555, 0.36, -1.50, 0.30, 106
    contract_24: -0.752, 0.575, -0.08, -1.66, 0.15, 82
    delta: 0.012, 0.023, -0.03, 2.02, 0.00, 128; s: -1.067, 0.678, -0.20, -0.88, 0.10, 208
    g: 0.000, 0.015, -0.36, 0.52, 0.00, 208; pi: 0.009, 0.006, 1.24, 0.83, 0.40, 208
    r: 0.014, 0.009, 0.71, 0.83, 0.25, 208""")
ERRORS = {1: 0.017, 2: 0.016, 3: 0.015, 6: 0.014, 9: 0.013, 12: 0.012, 18: 0.011, 24: 0.013}
# F and its p. Table 8's two rows end five years earlier.
GRANGER = {
    "pi → g": (1.217, 0.298), "g → pi": (5.410, 0.005), "r → g": (5.600, 0.001),
    "g → r": (9.107, 0.000), "r → pi": (3.854, 0.022), "pi → r": (3.335, 0.037),
    "s → g": (0.823, 0.440), "g → s": (0.987, 0.374), "s → pi": (3.472, 0.032),
    "pi → s": (0.311, 0.732), "s → r": (0.367, 0.544), "r → s": (0.133, 0.715),
    "s → g (earlier)": (1.533, 0.058), "g → s (earlier)": (1.075, 0.834),
}  # fmt: skip
UNDER_P = rows("""
    xi: 0.038 (0.6); kappa[delta*]: 0.034 (8.4); kappa[s*]: 0.007 (1.5); kappa[pi*]: 0.000 (0.0)
    phi[delta]: -0.024 (-39.4); phi[s]: 0.052 (0.9); phi[g]: -0.008 (-4.4); phi[pi]: 0.000 (0.1)
    phi[r]: -0.013 (-226.6); Phi[delta,delta]: 0.585 (28.1); Phi[delta,s]: -0.009 (-11.1)
    Phi[delta,r]: 0.254 (10.7); Phi[s,delta]: -1.473 (-124.9); Phi[s,s]: 0.808 (18.7)
    Phi[s,g]: 1.276 (11.8); Phi[s,pi]: 4.607 (38.2); Phi[s,r]: 0.152 (0.3); Phi[g,s]: -0.002 (-1.2)
    Phi[g,g]: 0.888 (168.4); Phi[g,pi]: 0.094 (0.6); Phi[g,r]: -0.140 (-1.9); Phi[pi,s]: 0.001 (4.5)
    Phi[pi,g]: 0.018 (3.9); Phi[pi,pi]: 0.903 (164.0); Phi[pi,r]: 0.002 (0.2); Phi[r,s]: 0.000 (0.8)
    Phi[r,g]: 0.042 (4.4); Phi[r,pi]: 0.014 (1.0); Phi[r,r]: 0.922 (95.4)""")
UNDER_Q = {
    "delta on delta, s, r": "0.373, 0.021, -0.009",
    "g on s, g, pi, r": "-0.404, 0.586, 2.050, -0.703",
    "pi on s, g, pi, r": "0.135, 0.128, -0.137, 0.130",
    "r on s, g, pi, r": "0.049, 0.056, -0.447, 0.510",
}
RISK = {
    "Λ1 of delta*, s*, pi*, delta": "0.016, 0.327, 0.013, 0.363",
    "Λ1 of s, g, pi, r": "-0.049, -0.428, -0.194, 0.332",
    "delta* on delta*": "0.762",
    "s* on s*": "-0.002",
    "pi* on pi*": "-0.130",
    "delta on delta, s, r": "-0.212, 0.030, -0.263",
    "g on s*, pi*, s, g, pi, r": "0.560, -18.922, -0.401, -0.301, 1.956, -0.563",
    "pi on s*, pi*, s, g, pi, r": "-0.186, 6.114, 0.134, 0.110, -1.040, 0.128",
    "r on s*, pi*, s, g, pi, r": "-0.028, 1.429, 0.049, 0.014, -0.460, -0.412",
}
VOLATILITIES = rows("""
    c[s,delta]: 5.414 (8.1); c[g,s]: 0.005 (1.2); c[pi,s]: 0.001 (3.7); c[pi,g]: 0.000 (0.0)
    c[r,s]: 0.001 (0.8); c[r,g]: 0.120 (6.0); c[r,pi]: 0.376 (1.7); d[delta*]: 0.007 (31.7)
    d[s*]: 0.063 (15.2); d[pi*]: 0.003 (13.1); d[delta]: 0.017 (16.6); d[s]: 0.144 (18.7)
    d[g]: 0.007 (19.4); d[pi]: 0.001 (12.1); d[r]: 0.002 (17.6)""")


def tables(store, last):
    paper, default = (
        store.fit("macro_finance", **options).tables
        for options in ({"paper": True}, {"vintage": last})
    )
    runs = {"`--paper`": paper, "Default, monthly": default}
    tests = {name: f"{f:.2f} ({p:.3f})" for name, (f, p) in GRANGER.items()}
    rows_of = {
        "summary": (SUMMARY, partial(summary, store.snapshot(last))),
        "errors": (ERRORS, fit_error),
        "granger": (tests, lambda *at: "{f:.2f} ({p_value:.3f})".format(**granger(*at))),
        "under_p": (UNDER_P, estimate),
        "under_q": (UNDER_Q, lambda own, row: listed(slopes(own["dynamics_q"], row), ".3f")),
        "risk": (RISK, risk),
        "volatilities": (VOLATILITIES, estimate),
    }
    return {"claims": claims_table(claims(paper), claims(default))} | {
        name: side_by_side("", published, cell, runs, "`{}`")
        for name, (published, cell) in rows_of.items()
    }


def summary(known, own, series):
    """The paper's real prices are over a price index that is 100 in 2009."""
    table = own["summary_statistics"].set_index("series")
    if series not in table.index:
        return "off the grid"
    mean, sd, *shape, n = table.loc[series]
    if series == "s" or series.startswith("contract"):
        data = macro_data(known, pd.Period(own["states"]["month"].iloc[-1]))
        mean += data.price_level[data.months.year == 2009].mean() - np.log(100)
    return f"{listed([mean, sd], '.3f')}, {listed(shape, '.2f')}, {n:.0f}"


def fit_error(own, contract):
    error = own["fit_errors"].set_index("contract")["rmse"].get(contract)
    return "off the grid" if error is None else f"{error:.4f}" if error else "0, as it defines δ"


def granger(own, name):
    cause, _, effect, *earlier = name.split()
    through = own["granger_tests"]["through"]
    ending = through.min() if earlier else through.max()
    return one(own["granger_tests"], through=ending, cause=cause, effect=effect)


def estimate(own, name):
    table = own["parameters"].set_index("parameter")
    if name not in table.index:
        return "0, set"
    return f"{table.at[name, 'estimate']:z.4f} ({table.at[name, 't']:z.1f})"


def slopes(table, row):
    equation, terms = row.split(" on ")
    own = table[table["equation"] == equation].set_index("term")["estimate"]
    return own.reindex(terms.split(", "), fill_value=0).to_numpy()


def risk(own, row):
    """The paper's Lambda 2 is the difference of its two transition matrices."""
    if row.startswith("Λ1"):
        constants = own["prices_of_risk"].query("term == 'constant'").set_index("shock")["estimate"]
        return listed(
            constants.reindex(row.removeprefix("Λ1 of ").split(", "), fill_value=0), ".3f"
        )
    return listed(slopes(own["dynamics_q"], row) - slopes(own["dynamics_p"], row), ".3f")


def effects(own, **expected):
    """Whether each slope has this sign at the 5% level; for 0, whether it is not significant."""
    names = {f"Phi[{pair.replace('_on_', ',')}]": sign for pair, sign in expected.items()}
    t = own["parameters"].set_index("parameter")["t"][list(names)]
    return (np.sign(t) * (t.abs() > 1.96) == pd.Series(names)).all(), f"t = {listed(t, '.1f')}"


def response(own, variable, shock, month=12):
    """Over its standard error."""
    value, error = (
        one(own[table], variable=variable, month=month)[shock]
        for table in ("impulse_responses", "impulse_response_errors")
    )
    return value / error


def responses(own, shock, **expected):
    t = np.array([response(own, variable, shock) for variable in expected])
    return (np.sign(t) == list(expected.values())).all(), f"t = {listed(t, '.1f')} after a year"


def claims(own):
    def share(variable, shock, month=120):
        return one(own["variance_decomposition"], variable=variable, month=month)[shock]

    p = {name: granger(own, name)["p_value"] for name in GRANGER}
    others = [name for name in GRANGER if (p[name] < 0.05) != (GRANGER[name][1] < 0.05)]
    others = [name for name in others if "earlier" not in name]
    cut = one(own["monetary_transmission"], month=48)
    kept, t = cut["cut_and_s_to_pi"] / cut["cut_none"], response(own, "pi", "r", 48)
    worst, inflation = own["fit_errors"]["rmse"].max(), [share(x, "pi*") for x in ("g", "pi", "r")]
    penalised = (own["parameters"]["penalty_share"] > 0.5).sum()
    return {
        "The model fits futures prices to 0.017 in logs": (worst < 0.017, f"to {worst:.4f}"),
        "Oil Granger-causes inflation, but not output": (
            p["s → pi"] < 0.05 < p["s → g"],
            f"{p_is(p['s → pi'])} and {p_is(p['s → g'])}",
        ),
        "Table 3's twelve Granger tests, at 5%": (
            not others,
            f"{12 - len(others)} agree" + (f", but not {' or '.join(others)}" if others else ""),
        ),
        "Without the last five years, oil Granger-causes output at 10%": (
            p["s → g (earlier)"] < 0.1,
            p_is(p["s → g (earlier)"]),
        ),
        "**The interest rate raises the convenience yield**": effects(own, delta_on_r=1),
        "**The convenience yield lowers the next oil price**": effects(own, s_on_delta=-1),
        "The oil price lowers the convenience yield": effects(own, delta_on_s=-1),
        "The output gap and inflation raise the oil price": effects(own, s_on_g=1, s_on_pi=1),
        "**The oil price raises inflation**": effects(own, pi_on_s=1),
        "The interest rate has no direct effect on the oil price": effects(own, s_on_r=0),
        "The oil price has no direct effect on output or the interest rate": effects(
            own, g_on_s=0, r_on_s=0
        ),
        "An oil shock lowers output, and raises inflation and the interest rate": responses(
            own, "s", g=-1, pi=1, r=1
        ),
        "An interest rate shock lowers output and inflation": responses(own, "r", g=-1, pi=-1),
        "Oil carries about half of that fall in inflation": (
            t < -1.96 and 0.25 < kept < 0.75,
            f"after four years inflation's response has t = {t:.1f}, and without oil it is "
            f"{kept:.2f} times as large",
        ),
        "π\\* explains much of output, inflation and the interest rate": (
            min(inflation) > 0.2,
            f"{listed(inflation, '.0%')} of their variance at ten years",
        ),
        "s\\* explains most of the oil price": (
            share("s", "s*") > 0.5,
            f"{share('s', 's*'):.0%} at ten years, though {share('s', 's*', 12):.0%} at one",
        ),
        "The prices of macroeconomic risk are large and precise": (
            None,
            f"futures can't identify them, and a penalty sets {penalised} parameters",
        ),
        "δ\\* and s\\* show which oil shocks hurt the economy": (
            None,
            "the paper reads this from charts, and names no test",
        ),
    }
