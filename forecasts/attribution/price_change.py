"""Why the nominal price changed over a span, by the shocks that came within it."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from scipy.special import exprel

from oilcast.forecasts.attribution.parts import PARTS, part_rows
from oilcast.forecasts.attribution.span import Span
from oilcast.forecasts.structural.kilian_murphy.estimates import Options, estimate
from oilcast.forecasts.structural.kilian_murphy.inputs import PRICED, SERIES
from oilcast.forecasts.structural.storage import inputs
from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.kilian_murphy.restrictions import ACTIVITY, PRICE, PRODUCTION, SHOCKS
from oilcast.models.storage.history import recent_effects
from oilcast.models.storage.inference import uncertainty
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import Unavailable

# Growth of production, the storage model's first shock, is counted in the rest.
_STORAGE_PARTS = ("rest", "lasting_supply_demand", "passing_supply_demand", "expectations")
_STORAGE_DRAWS = 200
# A cause is named only if so many of the draws agree on its sign, and it is worth so many dollars.
_LEAST_AGREEMENT, _LEAST_DOLLARS = 0.9, 0.5
_UNMEASURED = "not_yet_measured"


def by_kilian_murphy(span: Span, target: Target, options: Options) -> pd.DataFrame:
    found = estimate(span.known, options)
    window = _window(span, found.months)
    shocks = found.models.shocks(found.residuals[:, -len(window) :])
    effects = found.models.responses(len(window))[:, ::-1, PRICE] * shocks
    statuses = pd.concat([span.known.statuses(name)[window] for name in SERIES], axis=1)
    carried = statuses.eq("carried").any(axis=1).cummax()
    rows = _in_dollars(span, target, PRICED, _parts(effects, SHOCKS, carried), "trend")
    notes = found.caveats
    if len(guessed := window[~carried & statuses.ne("measured").any(axis=1)]):
        notes.append(f"the shocks from {guessed[0]} on rest on estimates, and are weak evidence")
    # Activity that rose is no reason why the price fell, whatever the VAR had expected of it.
    seen = found.data.values[-len(window) - 1 :][: 1 + np.sum(~carried)]
    signs = {
        "supply": -seen[1:, PRODUCTION].sum(),
        "demand": seen[-1, ACTIVITY] - seen[0, ACTIVITY],
    }
    dollars = rows.set_index("part")["dollars"]
    causes = [name for name in SHOCKS[:-1] if signs.get(name, 0) * dollars[name] >= 0]
    sentence = _sentence("Kilian and Murphy's VAR", rows, causes, carried)
    return rows.assign(note="; ".join(notes), sentence=sentence)


def by_storage(span: Span, target: Target) -> pd.DataFrame:
    span.known.latest(inputs.PRICED)  # Raises if it is stale.
    frame = inputs.observations(span.known)
    window = _window(span, pd.PeriodIndex(frame.index[1:]))
    fitted = inputs.fitted_to(frame)
    notes = ["this model can't tell supply from demand", *fitted.caveats]
    try:
        errors = uncertainty(fitted)
    except FitError as error:
        errors = None
        notes.append(f"its ranges leave out the error in its parameters, as {error}")
    rng = span.known.random("storage")
    effects = 100 * recent_effects(fitted, errors, len(window), _STORAGE_DRAWS, rng)
    carried = pd.Series(window > frame[["inventory", "growth"]].dropna().index[-1], window)
    parts = _parts(effects, _STORAGE_PARTS, carried)
    del parts["rest"]
    rows = _in_dollars(span, target, inputs.PRICED, parts, "rest")
    notes += inputs.futures_caveats(frame)
    model = "The storage model, which can't tell supply from demand,"
    return rows.assign(
        note="; ".join(notes), sentence=_sentence(model, rows, _STORAGE_PARTS[1:], carried)
    )


def _window(span: Span, months: pd.PeriodIndex) -> pd.PeriodIndex:
    if not span.months:
        raise Unavailable("the model is monthly, and both days lie in one month")
    if span.months > len(months):
        raise Unavailable(f"the model has no shocks before {months[0]}")
    return months[-span.months :]


def _parts(
    effects: Floats, names: Collection[str], carried: "pd.Series[bool]"
) -> dict[str, Floats]:
    """From effects by (draw, month, shock). Carried values can tell no shock's kind."""
    late = carried.to_numpy()
    parts = dict(zip(names, effects[:, ~late].sum(axis=1).T, strict=True))
    return parts | {_UNMEASURED: effects[:, late].sum(axis=(1, 2))}


def _in_dollars(
    span: Span, target: Target, own: str, changes: Mapping[str, Floats | float], remainder: str
) -> pd.DataFrame:
    """From changes in 100 x the log of the real price `own`.

    Each is valued at the logarithmic mean of the two prices, so that no order of parts matters.
    """
    growth = {name: np.diff(np.log(span.means(name))).item() for name in (target.name, own, "cpi")}
    logs = {name: change / 100 for name, change in changes.items()}
    logs |= {"spread": growth[target.name] - growth[own], "inflation": growth["cpi"]}
    means, ends = span.means(target.name), span.prices(target)
    dollars = {name: means[0] * exprel(growth[target.name]) * log for name, log in logs.items()}
    if ends != means:
        dollars["timing"] = np.diff(np.subtract(ends, means)).item()
    return part_rows(dollars, remainder, *ends)


def _sentence(
    model: str, rows: pd.DataFrame, causes: Collection[str], carried: "pd.Series[bool]"
) -> str:
    """What it can't split comes first, and the causes are dated: they may predate the news."""
    parts, months = rows.set_index("part"), pd.PeriodIndex(carried.index).strftime("%B %Y")
    split, late = months[~carried], parts["dollars"][_UNMEASURED]
    lack = f"as it lacks the quantities from {months[carried][0]} on" if carried.any() else ""
    if split.empty:
        return f"{model} can name no cause yet, {lack}."
    parts = parts.loc[list(causes)].sort_values("dollars", key=np.abs, ascending=False)
    sure = (parts["agreement"] >= _LEAST_AGREEMENT) & (parts["dollars"].abs() >= _LEAST_DOLLARS)
    named = [
        f"{_push(row.dollars)} ({row.low:z.0f} to {row.high:z.0f}) from {PARTS[str(name)].lower()}"
        for name, row in parts[sure].iterrows()
    ]
    found = ", and ".join(named) or "no cause of which it is sure"
    when = split[0] if len(split) == 1 else f"{split[0]} to {split[-1]}"
    if abs(late) < _LEAST_DOLLARS:
        return f"{model} finds in {when} {found}."
    return f"{model} can't yet explain {_push(late)}, {lack}. In {when} it finds {found}."


def _push(dollars: float) -> str:
    return f"a {'rise' if dollars > 0 else 'fall'} of ${abs(dollars):.0f}"
