"""A simulated market whose structural VAR is known, and meets the paper's restrictions."""

import numpy as np

# Rows: production growth, activity, price, change in stocks. Columns: the four shocks.
IMPACT = np.array(
    [
        [-1.0, 0.06, 0.04, 0.7],
        [-2.0, 9.0, -3.0, 4.0],
        [2.5, 4.0, 4.0, 1.0],
        [-8.0, -3.0, 12.0, -10.0],
    ]
)
SLOPES = np.array(
    [
        [[-0.1, 0, 0, 0], [0.1, 0.9, 0, 0], [-0.2, 0.03, 1.1, 0], [1.0, 0, 0, 0.2]],
        [[-0.05, 0, 0, 0], [0, 0, -0.02, 0], [0, 0, -0.2, -0.01], [0, 0, 0.02, 0]],
    ]
)
SEASONS = np.outer(np.sin(np.arange(12) * np.pi / 6), [0.3, 1, 0.5, 8]) + np.array([0, 0, 30, 2])
MONTHLY_PRODUCTION = 2000.0


def run(innovations, slopes=SLOPES, seasons=SEASONS):
    """The recursion, a month at a time, from zeros."""
    path = np.zeros((len(slopes) + len(innovations), 4))
    for month, innovation in enumerate(innovations):
        now = month + len(slopes)
        carried = sum(slope @ path[now - lag] for lag, slope in enumerate(slopes, start=1))
        path[now] = seasons[month % 12] + carried + innovation
    return path[len(slopes) :]


def simulate(months, seed=0):
    shocks = np.random.default_rng(seed).standard_normal((months, 4))
    return run(shocks @ IMPACT.T), shocks
