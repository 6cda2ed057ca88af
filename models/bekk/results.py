"""A fitted BEKK, and all that can be read from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from oilcast.models.arrays import Floats
from oilcast.models.bekk import inference
from oilcast.models.bekk.checks import check_count, checked_series
from oilcast.models.bekk.forms import Form, layout_of
from oilcast.models.bekk.inference import LikelihoodRatio
from oilcast.models.bekk.parameters import BekkParameters
from oilcast.models.bekk.search import LARGEST_PERSISTENCE


@dataclass(frozen=True, eq=False)
class BekkFit:
    """What `fit_bekk` returns. Arrays by period have a row for each row of the residuals.

    Attributes:
        form: The form that was fitted.
        parameters: The estimated matrices.
        log_likelihood: The Gaussian log-likelihood at its maximum.
        residuals: v(t), the data that were fitted.
        covariances: H(t), the residuals' covariance as known a period before, by period, variable
            and variable.
        next_covariance: H for the period after the sample.

    Example:
        >>> garch, arch = np.diag([0.8, 0.97]), np.diag([0.45, 0.2])
        >>> structure = [[1, -0.5], [-0.3, 1]]
        >>> truth = oilcast.BekkParameters(np.diag([0.4, 0.15]), garch, arch, structure)
        >>> fit = oilcast.fit_bekk(truth.simulate(1500, seed=1))
        >>> list(fit.estimates())
        ['estimate', 'standard_error', 'z', 'p_value', 'status']
        >>> fit.forecast(5).shape, fit.simulate(5, paths=100, seed=0).shape
        ((5, 2, 2), (100, 5, 2))
        >>> fit.volatility_response(-1, 5).shape, fit.volatility_response_percentiles(5).shape
        ((5, 2, 2), (7, 5, 2, 2))
        >>> tests = fit.test_against_full(), fit.test_against_scalar(draws=3)
    """

    form: Form
    parameters: BekkParameters
    log_likelihood: float
    residuals: Floats = field(repr=False)
    covariances: Floats = field(repr=False)
    next_covariance: Floats = field(repr=False)

    @property
    def at_persistence_bound(self) -> bool:
        """If so, the data ask for an integrated variance, and standard errors are only a guide."""
        return self.parameters.persistence > LARGEST_PERSISTENCE - 1e-6

    @cached_property
    def parameter_covariance(self) -> Floats:
        """Robust to non-normal shocks, in the order of `estimates`."""
        layout = layout_of(self.form, self._variables)
        return inference.sandwich_covariance(self.residuals, layout, self.parameters.matrices)

    def estimates(self) -> pd.DataFrame:
        """The free parameters by name, such as a12, with robust standard errors.

        A diagonal entry of C that has gone to its bound of zero has no standard error, and
        `status` says so.
        """
        layout = layout_of(self.form, self._variables)
        values = layout.values(self.parameters.matrices)
        errors = np.sqrt(np.diag(self.parameter_covariance))
        at_zero = np.zeros_like(self.parameters.matrices)
        sizes = self.structural_shocks.std(axis=0)
        at_zero[1] = np.diag(np.diag(self.parameters.constant) < 1e-4 * sizes)
        errors[layout.values(at_zero) > 0] = np.nan
        table = pd.DataFrame({"estimate": values, "standard_error": errors}, list(layout.names))
        table["z"] = table["estimate"] / table["standard_error"]
        table["p_value"] = 2 * ndtr(-table["z"].abs().to_numpy())
        table["status"] = np.where(layout.values(at_zero) > 0, "on its bound", "estimated")
        return table.rename_axis("parameter")

    @property
    def correlations(self) -> Floats:
        """The residuals' correlations, by period, variable and variable."""
        return correlations_of(self.covariances)

    @property
    def structural_shocks(self) -> Floats:
        """e(t) = A v(t), by period and shock."""
        return self.residuals @ self.parameters.structure.T

    @property
    def structural_covariances(self) -> Floats:
        """h(t) = A H(t) A'."""
        return self.parameters.structure @ self.covariances @ self.parameters.structure.T

    @property
    def structural_correlations(self) -> Floats:
        """The structural shocks' correlations, by period, shock and shock."""
        return correlations_of(self.structural_covariances)

    @property
    def standardised_residuals(self) -> Floats:
        """v(t) divided by the lower Cholesky factor of H(t)."""
        return inference.standardised(self.residuals, self.covariances)

    @property
    def hedge_ratios(self) -> Floats:
        """At [t, i, j], the amount of j to sell that best hedges a unit of i, H(i, j) / H(j, j)."""
        return self.covariances / np.diagonal(self.covariances, axis1=1, axis2=2)[:, None, :]

    def volatility_response(
        self, period: int, steps: int, shock: ArrayLike | None = None
    ) -> Floats:
        """Hafner and Herwartz's response of H to a residual, 1 to `steps` periods later.

        V(1) = T* (v v' - H) T*', and V(s) = G* V(s-1) G*' + T* V(s-1) T*'. It does not depend on A.
        `period` is the residual's row number, and `shock` replaces that row's own v.
        """
        periods = len(self.residuals)
        if not isinstance(period, int | np.integer) or not -periods <= period < periods:
            raise ValueError(f"period must be a row number below {periods}, not {period!r}")
        given = self.residuals[period] if shock is None else np.ravel(np.asarray(shock))
        shocks = checked_series(given[None], "the shock's values", self._variables)
        return np.concatenate(list(self._responses(shocks, self.covariances[[period]], steps)))

    def volatility_response_percentiles(
        self, steps: int, percentiles: Sequence[float] = (1, 10, 25, 50, 75, 90, 99)
    ) -> Floats:
        """The `percentiles` of the responses to all residuals, 1 to `steps` periods later.

        The array is by percentile, step, variable and variable.
        """
        responses = self._responses(self.residuals, self.covariances, steps)
        return np.stack([np.percentile(each, list(percentiles), axis=0) for each in responses], 1)

    def forecast(self, steps: int) -> Floats:
        """The expected H, 1 to `steps` periods after the sample."""
        check_count(steps, "steps")
        model, path = self.parameters.reduced_form, [self.next_covariance.ravel()]
        intercept, transition = model.intercept.ravel(), model.transition
        for _ in range(steps - 1):
            path.append(intercept + transition @ path[-1])
        return np.reshape(path, (steps, self._variables, self._variables))

    def simulate(
        self, steps: int, paths: int, seed: int | np.random.Generator, ceiling: float = np.inf
    ) -> Floats:
        """Draw `paths` of residuals for `steps` periods after the sample, with a random `seed`.

        Standardised residuals are resampled, and the array is by path, step and variable. Wherever
        the sum of the variances would pass `ceiling`, H is scaled down to it.
        """
        check_count(steps, "steps")
        check_count(paths, "paths")
        if not ceiling > 0:
            raise ValueError(f"ceiling must be positive, not {ceiling!r}")
        pool = inference.whitened(self.standardised_residuals)
        picks = np.random.default_rng(seed).integers(len(pool), size=(paths, steps))
        model = self.parameters.reduced_form
        return model.simulate(self.next_covariance, pool, picks, float(ceiling))

    def test_against_full(self, seed: int | np.random.Generator = 0) -> LikelihoodRatio:
        """Test the diagonal form's restrictions against the full BEKK, by chi-squared.

        `seed` is that of the search for the full model's maximum.
        """
        self._require_diagonal()
        point, rng = self.parameters.matrices, np.random.default_rng(seed)
        return inference.diagonal_against_full(self.residuals, point, self.log_likelihood, rng)

    def test_against_scalar(
        self, draws: int = 199, seed: int | np.random.Generator = 0
    ) -> LikelihoodRatio:
        """Test that all shocks have the same g and t, which leaves A unidentified.

        The p-value comes from a bootstrap of so many `draws`, with a random `seed`.
        """
        self._require_diagonal()
        check_count(draws, "draws")
        return inference.scalar_against_diagonal(self.residuals, draws, np.random.default_rng(seed))

    @property
    def _variables(self) -> int:
        return int(self.residuals.shape[1])

    def _require_diagonal(self) -> None:
        if self.form != "diagonal" or self._variables < 2:
            raise ValueError('this test is of the form "diagonal", with two variables or more')

    def _responses(self, shocks: Floats, covariances: Floats, steps: int) -> Iterator[Floats]:
        check_count(steps, "steps")
        model = self.parameters.reduced_form
        news = shocks[:, :, None] * shocks[:, None, :] - covariances
        response, transition = model.arch @ news @ model.arch.T, model.transition
        for _ in range(steps):
            yield response
            response = (response.reshape(len(news), -1) @ transition.T).reshape(news.shape)


def correlations_of(covariances: Floats) -> Floats:
    deviations = np.sqrt(np.diagonal(covariances, axis1=-2, axis2=-1))
    return np.asarray(covariances / (deviations[..., :, None] * deviations[..., None, :]))
