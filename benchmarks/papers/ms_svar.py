"""Sun, Bos and Li (2017). Its figures are turned into percent."""

from itertools import combinations

import numpy as np
import pandas as pd

from benchmarks.ms_svar_monte_carlo import EXPERIMENTS, run
from benchmarks.papers.layout import claims_table, listed, one, side_by_side

VARIABLES = RETURN, STOCKS, POSITIONS = "excess_return", "inventory", "positions"
PAIRS = list(combinations(VARIABLES, 2))
CONTROLS = [
    (controls, regressor)
    for controls in ("term_spread", "vix", "vix and term_spread")
    for regressor in reversed(controls.split(" and "))
]
PUBLISHED = {
    "Weeks": "362",
    "1: standard deviation of returns by regime, %": "3.91, 3.81, 10.36",
    "1: of the growth of stocks": "0.30, 0.36, 0.35",
    "1: of the growth of positions": "1.01, 1.87, 3.09",
    "1: correlation of returns and stocks": "-0.09, -0.07, -0.18",
    "1: of returns and positions": "0.86, 0.69, 0.80",
    "1: of stocks and positions": "-0.07, -0.03, -0.12",
    "2: AIC with 2, 3 and 4 regimes, less the lowest": "31.5, 0.0, 0.4",
    "2: SC": "4.3, 0.0, 35.5",
    "3: L in regime 2 of the return, stocks and positions shocks": "0.85, 1.51, 7.82",
    "3: their standard errors": "0.28, 0.32, 1.62",
    "3: L in regime 3": "6.93, 1.31, 13.28",
    "3: standard errors": "3.76, 0.52, 6.68",
    "3: L in regime 2, without the zeros": "0.84, 1.53, 7.83",
    "3: L in regime 3, without the zeros": "6.97, 1.30, 13.35",
    "4: p of equal L in regime 2, for shocks 1 and 2, 1 and 3, 2 and 3": "0.116, 0.000, 0.000",
    "4: in regime 3": "0.138, 0.407, 0.074",
    "5: the term spread in the three equations (z)": "2.015 (1.38), 0.051 (0.49), 0.439 (1.01)",
    "5: the VIX": "0.016 (0.85), -0.001 (-0.65), -0.001 (-0.24)",
    "5: the term spread, with both controls": "1.923 (1.38), 0.060 (0.62), 0.398 (0.95)",
    "5: the VIX, with both": "0.017 (0.88), -0.001 (-0.69), -0.001 (-0.19)",
    "Likelihood ratio of the zeros, and its p": "1.42, 0.49",
}


def tables(store, last):
    def fit(**options):
        return store.fit("ms_svar", **options).tables

    paper, default = fit(paper=True), fit(vintage=last)
    swap_dealers = fit(paper=True, proxy="swap-dealers", robustness=False)
    runs = {"`--paper`": paper, "Default": default}
    runs = {name: figures(own) for name, own in runs.items()}
    proxies = {"Index traders": paper, "Swap dealers": swap_dealers}
    simulated, recovery = monte_carlo()
    return {
        "monte_carlo": simulated,
        "claims": claims_table(claims(paper) | recovery, claims(default) | recovery),
        "estimates": side_by_side("Table", PUBLISHED, dict.get, runs),
        "proxies": pd.DataFrame(
            {
                "Proxy": name,
                "Standard deviation by regime, %": listed(deviations(own, POSITIONS), ".2f"),
                "Correlation with returns": listed(correlations(own, RETURN, POSITIONS), ".2f"),
                "Response to a return shock, a week later": band(own, RETURN, POSITIONS, 1),
            }
            for name, own in proxies.items()
        ),
    }


def monte_carlo():
    """Tables 6 to 8, and the claim that rests on them."""
    columns, gaps = {}, []
    for title, design in EXPERIMENTS.items():
        if "500" not in title:
            found, name = run(design, samples=500, seed=0)[0], title.split(",")[0]
            gaps.extend(found["z"].abs())
            columns[f"{name}: true"] = found["true"].map("{:.3g}".format)
            for who, prefix in (("paper", "paper_"), ("here", "")):
                means, variances = found[f"{prefix}mean"], found[f"{prefix}variance"]
                columns[f"{name}: {who}"] = means.combine(variances, "{:z.3f} ({:.2g})".format)
    evidence = f"our {len(gaps)} means are within {max(gaps):.1f} standard errors of the paper's"
    table = pd.concat(columns, axis=1).drop(["q01", "q10"]).reset_index(names="")
    return table, {"On simulated data the estimator gives Tables 6 to 8": (max(gaps) < 3, evidence)}


def covariances(own, first, second):
    return own["covariances"].query("residual == @first")[second].to_numpy()


def deviations(own, name):
    return np.sqrt(covariances(own, name, name))


def correlations(own, first, second):
    return covariances(own, first, second) / deviations(own, first) / deviations(own, second)


def figures(own):
    criteria, tests, zeros = own["criteria"], own["variance_tests"], own["zeros_test"].iloc[0]
    variances = own["relative_variances"]

    def relative(model, regime, column="estimate"):
        rows = variances[(variances["model"] == model) & (variances["regime"] == regime)]
        return listed(rows[column], ".2f")

    controls = own["controls"].apply(lambda row: "{estimate:z.3f} ({z:z.2f})".format(**row), axis=1)
    controls = controls.groupby([own["controls"]["controls"], own["controls"]["regressor"]])
    cells = [
        len(own["regime_probabilities"]),
        *(listed(deviations(own, name), ".2f") for name in VARIABLES),
        *(listed(correlations(own, *pair), ".2f") for pair in PAIRS),
        *(listed(criteria[name] - criteria[name].min(), ".1f") for name in ("aic", "sc")),
        *(relative("restricted", r, c) for r in (2, 3) for c in ("estimate", "standard_error")),
        *(relative("unrestricted", regime) for regime in (2, 3)),
        *(listed(tests["p_value"][tests["regime"] == regime], ".3f") for regime in "23"),
        *(", ".join(controls.get_group(key)) for key in CONTROLS),
        listed(zeros[["statistic", "p_value"]], ".2f"),
    ]
    return dict(zip(PUBLISHED, cells, strict=True))


def band(own, shock, variable, week, table="responses"):
    row = one(own[table], shock=shock, variable=variable, week=week)
    return f"{row['response']:+z.2f} ({row['lower']:z.2f} to {row['upper']:z.2f})"


def signs(own, shock, variable, weeks, table="responses"):
    """Zero where the band holds zero."""
    rows = [one(own[table], shock=shock, variable=variable, week=week) for week in weeks]
    return [int(row["lower"] > 0) - int(row["upper"] < 0) for row in rows]


def soon(own, shock, variable, sign):
    """Whether the response has this sign at once or a week later, and never the other."""
    found = signs(own, shock, variable, (0, 1))
    now, then = (band(own, shock, variable, week) for week in (0, 1))
    return sign in found and -sign not in found, f"{now} at once, {then} a week later"


def claims(own):
    criteria, zeros = own["criteria"].set_index("regimes"), own["zeros_test"].iloc[0]
    aic, sc = criteria["aic"].idxmin(), criteria["sc"].idxmin()
    chances = own["regime_probabilities"].set_index("week").rename(index=str).filter(like="smooth")
    bust = chances.iloc[:, deviations(own, RETURN).argmax()].loc["2008-10":"2009-01-31"].mean()
    joint = own["variance_tests"].query("regime == 'all'")["p_value"]
    ties = own["ties"]["maximum"].max() if "ties" in own else 1
    impacts = (
        own["ties"].query("maximum > 1 and variable == @RETURN")[POSITIONS] if ties > 1 else []
    )
    others = listed(impacts, "+.2f")
    lasting = [signs(own, name, name, range(1, 10)).count(1) for name in VARIABLES]
    later, year = (
        signs(own, POSITIONS, RETURN, range(1, weeks + 1), table)
        for weeks, table in ((9, "responses"), (13, "responses_13_lags"))
    )
    cells = [(shock, variable, (0, 1)) for shock in VARIABLES for variable in VARIABLES]
    plain, controlled = (
        np.ravel([signs(own, *cell, table) for cell in cells])
        for table in ("responses", "responses_controls")
    )
    apart = signs(own, POSITIONS, STOCKS, range(1, 10)) + signs(
        own, STOCKS, POSITIONS, range(1, 10)
    )
    return {
        "**Inflows of index funds raise the same week's return**": (
            signs(own, POSITIONS, RETURN, [0]) == [1],
            band(own, POSITIONS, RETURN, 0)
            + (f"; the other namings give {others}" if others else ""),
        ),
        "**They go on raising it for weeks**": (
            later.count(1) > 1,
            f"{band(own, POSITIONS, RETURN, 1)} a week later; above zero in {later.count(1)} of 9",
        ),
        "They raise it with 13 lags too": (
            year.count(1) > 6,
            f"above zero in {year.count(1)} of 13 weeks, and below in {year.count(-1)}",
        ),
        "Returns raise positions": soon(own, RETURN, POSITIONS, 1),
        "Returns raise them within the same week": (
            signs(own, RETURN, POSITIONS, [0]) == [1],
            band(own, RETURN, POSITIONS, 0),
        ),
        "A rise in stocks lowers returns": soon(own, STOCKS, RETURN, -1),
        "Returns lower stocks": soon(own, RETURN, STOCKS, -1),
        "Shocks to stocks and positions last for weeks, and those to returns don't": (
            lasting[0] == 0 and min(lasting[1:]) > 1,
            "{1} and {2} later weeks of 9, against {0}".format(*lasting),
        ),
        "Stocks and positions ignore each other within the week": (
            zeros["p_value"] > 0.05,
            f"the zeros have p = {zeros['p_value']:.2f}",
        ),
        "Stocks and positions ignore each other later too": (
            not any(apart),
            f"{np.count_nonzero(apart)} of 18 bands leave out zero",
        ),
        "AIC and SC both choose three regimes": (aic == sc == 3, f"AIC {aic}, SC {sc}"),
        "The bust of 2008 is in the most volatile regime": (
            bust > 0.5,
            f"a mean chance of {bust:.0%} from 2008-10 to 2009-01",
        ),
        "Volatility tells the shocks apart": (
            joint.max() < 0.05,
            f"joint p-values are {listed(joint, '.3f')}"
            + (f", but {ties} ways to name the shocks fit alike" if ties > 1 else ""),
        ),
        "The VIX and the term spread change little": (
            (plain * controlled).min() >= 0,
            f"of 18 bands in weeks 0 and 1, {(plain == controlled).sum()} keep their verdict and "
            f"{(plain * controlled < 0).sum()} change sign",
        ),
        "Imputed positions follow the trend of the CFTC's own counts": (
            None,
            "we hold neither the indices' weights nor those counts",
        ),
    }
