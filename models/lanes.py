"""Four neighbouring numbers of an array as one value, for compiled code.

numba leaves short loops to scalar instructions. Lanes have + - * /, with each other and with
floats, and round exactly as four floats would. LLVM splits them where a processor has no such unit.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled, intrinsic

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("lanes")


_TYPE = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    at = cgutils.unpack_tuple(builder, index)
    pointer = cgutils.get_item_pointer(context, builder, kind, view, at)
    return builder.bitcast(pointer, _VECTOR.as_pointer())


def _as_lanes(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def spread(_typing: Any, value: Any) -> Any:
    """One float in every lane."""

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return _as_lanes(builder, *args)

    return _TYPE(types.float64), code


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """From this index on, along the last axis of a C array. Nothing checks that they are there."""

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=8)

    return _TYPE(array, types.UniTuple(types.intp, array.ndim)), code


@intrinsic
def store(_typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The inverse of `load`."""

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=8)

    return types.void(array, types.UniTuple(types.intp, array.ndim), _TYPE), code


@compiled
def padded(matrix: Floats) -> Floats:
    """A copy whose rows are filled with zeros to whole lanes."""
    rows, columns = matrix.shape
    wide = np.zeros((rows, columns + -columns % LANES))
    for i in range(rows):
        for j in range(columns):
            wide[i, j] = matrix[i, j]
    return wide


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    pairs = [(_TYPE, _TYPE), (_TYPE, types.float64), (types.float64, _TYPE)]

    def code(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*(_as_lanes(builder, each) for each in args))

    for each in operators:
        type_callable(each)(lambda _context: lambda a, b: _TYPE if (a, b) in pairs else None)
        for pair in pairs:
            lower_builtin(each, *pair)(code)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv, operator.itruediv)
