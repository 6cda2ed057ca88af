"""The one way in which recursions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with numba, cached on disk. Division by zero gives inf, as in NumPy."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inlined(function: _Function) -> _Function:
    """For a step of a compiled loop, where a call would cost more than its work."""
    bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(forceinline=True, error_model="numpy", **bare)(function))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """For compiled code to call. `function` gives the signature, and what writes the LLVM code."""
    return cast(Callable[..., Any], extending.intrinsic(function))


@intrinsic
def scratch(_typing: Any, axis: Any) -> Any:
    """In compiled code, an empty square with this axis, which must not outlive its function.

    If the axis is a tuple, the square lies on the stack, and so ends up in registers.
    """
    kind = types.float64[:, ::1]

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not isinstance(axis, types.BaseTuple):
            return context.compile_internal(
                builder, lambda a: np.empty((len(a), len(a))), signature, args
            )
        square, size = context.make_array(kind)(context, builder), len(axis)
        cells = cgutils.alloca_once(builder, context.get_data_type(kind.dtype), size=size * size)
        shape, strides = (
            [context.get_constant(types.intp, n) for n in each]
            for each in ((size, size), (8 * size, 8))
        )
        context.populate_array(
            square, data=cells, shape=shape, strides=strides, itemsize=8, meminfo=None
        )
        return square._getvalue()

    return kind(axis), code
