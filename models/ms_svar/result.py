"""A fitted model, and all that can be asked of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.ms_svar import bootstrap, chain, inference, recursions
from oilcast.models.ms_svar.bootstrap import ResponseBands
from oilcast.models.ms_svar.inference import ChiSquareTest, StandardErrors, VarianceTest
from oilcast.models.ms_svar.likelihood import Mode
from oilcast.models.ms_svar.parameters import MsSvar, Seed, as_columns, check_count
from oilcast.models.ms_svar.paths import Paths, simulate_paths
from oilcast.models.ms_svar.sample import Mask, Sample


@dataclass(frozen=True, eq=False, repr=False)
class MsSvarFit:
    """What `fit_ms_svar` returns. Arrays by period start at row `lags` of the data.

    Attributes:
        model: The estimated parameters.
        log_likelihood: The log-likelihood at its maximum.
        parameter_count: The number of free parameters.
        residuals: B e(t), by period and variable, in the data's unit.
        filtered: The regimes' probabilities by period and regime, given the data so far.
        smoothed: The same, given all the data.
        at_variance_floor: Whether a variance rests on its floor, a hundredth of that in the most
            frequent regime.
        unrestricted: For a fit with zeros, the fit without them, with its shocks in the same order.
        ties: Other maxima that fit about as well, with the same zeros but other shocks.

    Example:
        >>> impact, chances = [[1, 0], [0.5, 1]], [[0.95, 0.05], [0.1, 0.9]]
        >>> truth = oilcast.MsSvar([0, 0], [0.5 * np.eye(2)], impact, [[1, 1], [2, 9]], chances)
        >>> fit = oilcast.fit_ms_svar(truth.simulate(500, seed=1)[0], zeros=[(0, 1)])
        >>> errors, tests = fit.standard_errors(), [fit.zeros_test(), *fit.variance_tests()]
        >>> fit.response_bands(9, draws=20).upper.shape, fit.forecast_paths(52).values.shape
        ((10, 2, 2), (2000, 52, 2))
    """

    model: MsSvar
    log_likelihood: float
    parameter_count: int
    residuals: Floats
    filtered: Floats
    smoothed: Floats
    at_variance_floor: bool
    unrestricted: "MsSvarFit | None"
    ties: tuple["MsSvarFit", ...] = ()
    _sample: Sample = field(kw_only=True)
    _mode: Mode = field(kw_only=True)
    _free: Mask = field(kw_only=True)

    def __repr__(self) -> str:
        periods, variables = self.residuals.shape
        return (
            f"MsSvarFit(variables={variables}, lags={self.model.lags}, "
            f"regimes={self.model.regimes}, periods={periods}, "
            f"log_likelihood={self.log_likelihood:.3f})"
        )

    @property
    def aic(self) -> float:
        """Akaike's criterion. Lower is better."""
        return 2 * (self.parameter_count - self.log_likelihood)

    @property
    def sc(self) -> float:
        """Schwarz's criterion, also called BIC."""
        return float(self.parameter_count * np.log(len(self.residuals)) - 2 * self.log_likelihood)

    @property
    def shocks(self) -> Floats:
        """e(t), with unit variance in regime 0."""
        return np.asarray(np.linalg.solve(self.model.impact, self.residuals.T).T)

    def standard_errors(self) -> StandardErrors:
        """From the inverse Hessian. FitError if the likelihood is flat in some direction."""
        return inference.standard_errors(self._error_loadings)

    def variance_tests(self) -> list[VarianceTest]:
        """Wald tests of equal relative variances. B needs every pair of shocks to differ."""
        loadings = self._error_loadings["relative_variances"]
        return inference.variance_tests(self.model.relative_variances, loadings)

    def zeros_test(self) -> ChiSquareTest:
        """The likelihood-ratio test of the zeros in B, at the highest of this fit and its ties."""
        if self.unrestricted is None:
            raise ValueError("this fit has no zeros to test; pass `zeros` to fit_ms_svar")
        highest = max(fit.log_likelihood for fit in (self, *self.ties))
        statistic = 2 * (self.unrestricted.log_likelihood - highest)
        if statistic < -1e-4:
            raise FitError("the fit without zeros found a lower maximum; try more starts")
        return ChiSquareTest(max(statistic, 0.0), int((~self._free).sum()))

    def response_bands(
        self, horizon: int, *, level: float = 0.68, draws: int = 500, seed: Seed = 0
    ) -> ResponseBands:
        """The impulse responses up to a `horizon`, with bands that cover the share `level`.

        The bands come from a bootstrap within regimes, of so many `draws` with a random `seed`. The
        result has `responses`, `lower` and `upper`, each by horizon, variable and shock.
        """
        check_count("draws", draws, 2)
        if not 0 < level < 1:
            raise ValueError(f"level must lie between 0 and 1, not {level}")
        rng, sample = np.random.default_rng(seed), self._sample
        histories = chain.draw_histories(self.filtered, self.model.transition, draws, rng)
        datasets = bootstrap.resampled_data(sample, self.model, self.smoothed, histories, rng)
        return bootstrap.response_bands(sample, self.model, self._free, datasets, horizon, level)

    def forecast_paths(
        self,
        steps: int,
        paths: int = 2000,
        *,
        recent: ArrayLike | None = None,
        exog: ArrayLike | None = None,
        resample: bool = False,
        seed: Seed = 0,
    ) -> Paths:
        """Simulate on from the sample's end and its filtered probabilities.

        Args:
            steps: The number of periods ahead.
            paths: The number of paths.
            recent: Periods after the sample, with NaN for what is unpublished. The paths are
                conditional on them, and start after them.
            exog: A row for each recent period and each step, if the model has exogenous variables.
            resample: Draw the steps' residuals from the sample's, regime by regime, and not from
                normals. That keeps their tails, and their mean in each regime.
            seed: The same seed gives the same paths.

        Returns:
            The paths, whose `values` are by path, step and variable.
        """
        check_count("steps", steps, 1)
        check_count("paths", paths, 1)
        k = self._sample.variables
        edge = np.empty((0, k)) if recent is None else as_columns("recent", recent)
        if edge.shape[1] != k or np.isinf(edge).any():
            raise ValueError(f"recent must have {k} columns, of finite numbers or NaN")
        terms, rng = self.model.exog_terms(exog, len(edge) + steps), np.random.default_rng(seed)
        resampled = partial(chain.draw_by_regime, self.residuals, self.smoothed)
        draw = resampled if resample else self.model.draw_residuals
        history, last = self._sample.values, self.filtered[-1]
        return simulate_paths(self.model, history, last, edge, terms, draw, paths, rng)

    @cached_property
    def _error_loadings(self) -> dict[str, Floats]:
        return inference.error_loadings(self._sample, self._mode, self._free)


def describe(
    sample: Sample, mode: Mode, free: Mask, unrestricted: MsSvarFit | None = None
) -> MsSvarFit:
    point, (regimes, k) = mode.point, mode.point.variances.shape
    count = k * sample.regressors + int(free.sum()) + k * (regimes - 1)
    if sample.hidden:
        densities = recursions.log_densities(sample.data, point.rows, point.variances)
        found = chain.filter_regimes(densities.T, point.transition)
        filtered, smoothed = found.filtered, found.smoothed
        count += regimes * (regimes - 1)
    else:
        # Known regimes have no chain in the likelihood. Their observed moves serve for simulation.
        filtered, smoothed = sample.observed.T.copy(), sample.observed.T.copy()
        moves = smoothed[:-1].T @ smoothed[1:]
        point = replace(point, transition=moves / moves.sum(axis=1, keepdims=True))
    return MsSvarFit(
        sample.model(point), mode.log_likelihood, count, sample.residuals(point), filtered,
        smoothed, bool(mode.on_floor.any()), unrestricted, _sample=sample, _mode=mode, _free=free,
    )  # fmt: skip
