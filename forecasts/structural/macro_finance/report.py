"""The tables and figures of Shu (2016), from one vintage."""

from datetime import date

import numpy as np
import pandas as pd

from forecasts.fits import macro_finance_figures as figures
from forecasts.fits import macro_finance_tables as tables
from forecasts.fits.report import FitReport
from forecasts.structural.macro_finance import FIRST_MONTH, MacroData, macro_data
from models.macro_finance.analysis import cut_links
from models.macro_finance.dynamics import largest_root
from models.macro_finance.estimation import MacroFinanceFit, fit
from models.macro_finance.parameters import CONTRACTS, NAMES, WITH_ERROR
from vintages.snapshot import Snapshot

# Where the penalty supplies more than this share of the precision, it is said to set the estimate.
_MOSTLY_PENALTY = 0.5


def report(known: Snapshot, first: date | None, last: date | None, months: int) -> FitReport:
    start = pd.Period(first, "M") if first else FIRST_MONTH
    end = min(pd.Period(last, "M"), known.month) if last else known.month
    data = macro_data(known, end, start, end)
    model = fit(data.sample)
    smoothed = model.smoothed(data.sample)
    filtered = model.filtered(data.sample).means
    made = {
        "summary_statistics": tables.summary_statistics(data),
        "granger_tests": tables.granger_tests(data),
        "parameters": tables.parameters(model),
        "dynamics_p": tables.dynamics(model, pricing=False),
        "dynamics_q": tables.dynamics(model, pricing=True),
        "prices_of_risk": tables.risk_prices(model),
        "fit_errors": tables.fit_errors(data, model, smoothed.means),
        "states": tables.states(data, model, smoothed),
        "loadings": tables.loadings(model),
        "impulse_responses": tables.responses(model, months),
        "impulse_response_errors": tables.response_errors(model, months),
        "monetary_transmission": tables.monetary_transmission(model, months),
        "variance_decomposition": tables.variance_decomposition(model, months),
        "return_regression": tables.return_regression(data, model, filtered),
        "risk_premia": tables.premia(data, model, filtered),
    }
    drawn = figures.draw(data, model, made)
    return FitReport(_summary(data, model, made), made, drawn, _warnings(data, model))


def _summary(data: MacroData, model: MacroFinanceFit, made: dict[str, pd.DataFrame]) -> list[str]:
    errors = made["fit_errors"]["rmse"][WITH_ERROR]
    premia = made["risk_premia"]["contract_12"]
    modes = " and ".join(f"{mode:.1f}" for mode in model.modes)
    return [
        f"{len(data.months)} months, {data.months[0]} to {data.months[-1]};"
        f" real prices in dollars of {data.months[-1]}, by the price index of GDP",
        f"log-likelihood {model.log_likelihood:.1f} with {len(NAMES)} parameters, less a penalty"
        f" of {model.penalty:.1f}; net of it, the starts reached {modes}",
        f"futures fit errors {errors.min():.4f} to {errors.max():.4f} in logs (root mean square)",
        f"risk premium of contract 12 to its expiry: mean {premia.mean():.1%},"
        f" standard deviation {premia.std():.1%}",
    ]


def _warnings(data: MacroData, model: MacroFinanceFit) -> list[str]:
    shrunk = int(np.sum(model.penalty_shares > _MOSTLY_PENALTY))
    warnings = [
        *model.caveats,
        f"{shrunk} parameters are set more by the penalty than by the data;"
        " see penalty_share in parameters.csv",
    ]
    means, fronts = (int(np.sum(data.spot_sources == source)) for source in ("mean", "front"))
    if means or fronts:
        warnings.append(
            "a proxy stands in for the month-end spot price:"
            f" the monthly mean in {means} months, and contract 1 in {fronts}"
        )
    if any(largest_root(cut) > 1 for cut in cut_links(model.parameters)[1:]):
        warnings.append("cutting the monetary transmission channel makes the dynamics explosive")
    quoted = ~np.isnan(data.sample.futures)
    if (last := data.months[np.flatnonzero(quoted.any(axis=1))][-1]) < data.months[-1]:
        warnings.append(f"futures end in {last}; later states rest on the other series alone")
    warnings += [
        f"contract {contract} is never quoted in the sample; its prices are the model's alone"
        for contract in CONTRACTS[~quoted.any(axis=0)]
    ]
    return warnings
