import numba
import numpy as np
import pytest

from oilcast.models.compiler import scratch
from oilcast.models.lanes import load, padded, spread, store


@numba.njit
def mix(rows, out):
    a, b = load(rows, (0, 1)), load(rows, (1, 3))
    total = spread(0.1)
    total += (a - b) * (0.3 / b) + a * a / 7.0
    store(out, (2,), total)


def test_lanes_round_as_floats_do_and_touch_only_their_own_cells():
    rows, out = np.random.default_rng(0).normal(size=(2, 7)), np.zeros(7)
    a, b = rows[0, 1:5], rows[1, 3:7]
    mix(rows, out)
    assert out.tolist() == [0, 0, *(0.1 + ((a - b) * (0.3 / b) + a * a / 7.0)), 0]


@pytest.mark.parametrize(("columns", "width"), [(1, 4), (4, 4), (5, 8)])
def test_padding_is_zeros_up_to_whole_lanes(columns, width):
    matrix = np.arange(1.0, 1 + 2 * columns).reshape(2, columns)
    np.testing.assert_array_equal(padded(matrix), np.pad(matrix, [(0, 0), (0, width - columns)]))


@numba.njit
def copy_through_scratch(axis, source, target):
    first, second = scratch(axis), scratch(axis)
    for i in range(first.shape[0]):
        for j in range(first.shape[1]):
            first[i, j], second[j, i] = source[i, j], source[i, j]
    for i in range(len(axis)):
        for j in range(len(axis)):
            target[i, j] = first[i, j] - 2 * second[i, j]


@pytest.mark.parametrize("axis", [(0, 0, 0), np.empty(5)], ids=["stack", "heap"])
def test_each_scratch_square_has_cells_of_its_own(axis):
    source = np.random.default_rng(0).normal(size=(len(axis), len(axis)))
    target = np.empty_like(source)
    copy_through_scratch(axis, source, target)
    np.testing.assert_array_equal(target, source - 2 * source.T)
