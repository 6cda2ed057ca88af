"""The admissible models of a vintage: the paper's for `fit`, and posterior draws for the rest."""

from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Integral, Real
from typing import Annotated, Any

import numpy as np
import pandas as pd

from oilcast.forecasts.structural.fit_options import FitOptions, Option, Published
from oilcast.forecasts.structural.kilian_murphy.inputs import Observations, observations
from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.kilian_murphy.identification import AdmissibleSet, identify
from oilcast.models.kilian_murphy.posterior import draw_models, fit_posterior
from oilcast.models.kilian_murphy.reduced_form import fit_reduced_form
from oilcast.models.kilian_murphy.restrictions import STOCKS, Restrictions, use_weights
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.view import Snapshot

# Of all rotations. Since 2000 the vintages have had over ten times as many.
_TINY_SHARE = 1e-8


@dataclass(frozen=True)
class Options(FitOptions):
    IN_THE_PAPER = Published("1973-02", "2009-08")

    max_supply_elasticity: Annotated[
        float, Option("The bound on the impact elasticity of supply.", 0.001, 100)
    ] = Restrictions.max_supply_elasticity
    max_demand_elasticity: Annotated[
        float, Option("The bound on that of demand in use, without its sign.", 0.001, 100)
    ] = Restrictions.max_demand_elasticity
    sign_months: Annotated[
        int, Option("For how many months the signs of a supply shock must hold.", 1, 24)
    ] = Restrictions.sign_months
    lags: Annotated[int, Option("In months.", 1, 36)] = 24
    draws: Annotated[int, Option("How many admissible models to draw.", 20, 10_000)] = 1000

    @classmethod
    def given(cls, **values: Any) -> "Options":
        """None stands for the default."""
        return cls(**{name: value for name, value in values.items() if value is not None})

    def __post_init__(self) -> None:
        for name, (kind, _) in self.declared().items():
            if not isinstance(value := getattr(self, name), Integral if kind is int else Real):
                number = "a whole number" if kind is int else "a number"
                raise InputError(f"--{name.replace('_', '-')} must be {number}, not {value!r}")
        super().__post_init__()


@dataclass(frozen=True)
class Shrunk(Options):
    """For `scenario` and `explain`: a Minnesota prior, and signs for as long as they look ahead."""

    sign_months: Annotated[int, Option("As in `fit`.", 1, 24)] = 24


@dataclass(frozen=True)
class Estimates:
    data: Observations
    models: AdmissibleSet
    options: Options

    @property
    def residuals(self) -> Floats:
        """Of `months`, so the last few rest on nowcasts."""
        return self.models.form.residuals(self.data.values)

    @property
    def months(self) -> pd.PeriodIndex:
        return self.data.months[self.options.lags :]

    @property
    def measured_months(self) -> pd.PeriodIndex:
        return self.data.months[self.options.lags : self.data.measured]

    @property
    def measured_shocks(self) -> Floats:
        return self.models.shocks(self.residuals[..., : len(self.measured_months), :])

    @property
    def odds(self) -> str:
        """One rotation in so many is admissible, to two digits."""
        return f"{float(f'{1 / self.models.share:.2g}'):,.0f}"

    @property
    def caveats(self) -> list[str]:
        if self.models.share >= _TINY_SHARE and len(self.models) == self.options.draws:
            return []
        return [
            f"only one rotation in {self.odds} is admissible: the data barely "
            "allow the restrictions, so the range over the models is too narrow to trust"
        ]


def estimate(known: Snapshot, options: Options) -> Estimates:
    """Nowcasts stay out of the sample, since their residuals would be made up."""
    data = observations(known, options.first, options.last)
    sample = np.column_stack([data.values, data.million_barrels_a_month])[: data.measured].tobytes()
    seed = int(known.random("kilian_murphy").integers(2**63))
    try:
        models = _admissible(sample, options, seed)
    except FitError as error:
        raise Unavailable(f"Kilian and Murphy's VAR can't be fitted: {error}") from None
    if not len(models):
        raise Unavailable(
            f"Kilian and Murphy's VAR has no admissible model on the vintage {known.month}; "
            f"{_remedy(sample, options, seed)}"
        )
    return Estimates(data, models, options)


def _remedy(sample: bytes, options: Options, seed: int) -> str:
    for months in (months for months in (6, 1) if months < options.sign_months):
        if len(_admissible(sample, replace(options, sign_months=months), seed)):
            return f"there are some with --sign-months {months}"
    return "try a higher --max-supply-elasticity or --max-demand-elasticity"


@lru_cache(maxsize=8)
def _admissible(sample: bytes, options: Options, seed: int) -> AdmissibleSet:
    """Keyed by the data's content, so the cache saves time and can change no result."""
    table = np.frombuffer(sample).reshape(-1, 5)
    limits = Restrictions(
        options.max_supply_elasticity, options.max_demand_elasticity, options.sign_months
    )
    use, rng = use_weights(table[:, -1], table[:, STOCKS]), np.random.default_rng(seed)
    if isinstance(options, Shrunk):
        return draw_models(
            fit_posterior(table[:, :-1], options.lags), use, limits, options.draws, rng
        )
    return identify(fit_reduced_form(table[:, :-1], options.lags), use, limits, options.draws, rng)
