"""Standard errors from the observed information, and tests on the relative variances."""

from dataclasses import dataclass, fields
from itertools import combinations

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.special import chdtrc

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.ms_svar.likelihood import Chart, Mode
from oilcast.models.ms_svar.parameters import MsSvar
from oilcast.models.ms_svar.sample import Mask, Sample

_STEP = 1e-3


@dataclass(frozen=True)
class ChiSquareTest:
    statistic: float
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.degrees_of_freedom, self.statistic))


@dataclass(frozen=True)
class VarianceTest(ChiSquareTest):
    """That two shocks have the same relative variance in a regime, or if that is None, in all."""

    shocks: tuple[int, int]
    regime: int | None


@dataclass(frozen=True, eq=False)
class StandardErrors:
    """In the shapes of `MsSvar`'s fields. What is fixed, or rests on a bound, has zero."""

    intercept: Floats
    lag_matrices: Floats
    impact: Floats
    relative_variances: Floats
    transition: Floats
    exog_effects: Floats


def error_loadings(sample: Sample, mode: Mode, free: Mask) -> dict[str, Floats]:
    """Each field's estimation error, as loadings (the last axis) on independent unit normals."""
    chart = Chart(sample, mode, free)
    inside = chart.origin - chart.lower_bounds > _STEP
    steps = _STEP * np.eye(len(inside))[inside]
    ends = [(chart.origin + step, chart.origin - step) for step in steps]
    curvature = np.array([chart.score(down)[1] - chart.score(up)[1] for up, down in ends])
    information = curvature[:, inside] / (2 * _STEP)
    try:
        root = cholesky((information + information.T) / 2)
    except (np.linalg.LinAlgError, ValueError):
        raise FitError("the likelihood is flat in some direction: no standard errors") from None
    factor = solve_triangular(root, np.eye(len(root))) / (2 * _STEP)
    models = [[sample.model(chart.point(vector)) for vector in pair] for pair in ends]
    return {
        name: np.stack([getattr(up, name) - getattr(down, name) for up, down in models], -1)
        @ factor
        for name in (field.name for field in fields(MsSvar))
    }


def standard_errors(loadings: dict[str, Floats]) -> StandardErrors:
    return StandardErrors(**{name: np.linalg.norm(by, axis=-1) for name, by in loadings.items()})


def variance_tests(variances: Floats, loadings: Floats) -> list[VarianceTest]:
    """Wald tests with the full covariance: for each pair of shocks, by regime and then jointly."""
    tests = []
    later = list(range(1, len(variances)))
    for first, second in combinations(range(variances.shape[1]), 2):
        for regime in [*later, None]:
            rows = later if regime is None else [regime]
            gap = variances[rows, first] - variances[rows, second]
            error = loadings[rows, first] - loadings[rows, second]
            statistic = float(gap @ np.linalg.pinv(error @ error.T, hermitian=True) @ gap)
            tests.append(VarianceTest(statistic, len(rows), (first, second), regime))
    return tests
