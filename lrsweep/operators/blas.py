"""SciPy's BLAS for compiled code, on parts of flat arrays read as Fortran matrices."""

from typing import Any

import llvmlite.binding
import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import get_cython_function_address

from lrsweep.arrays import Complexes
from lrsweep.compiled import compiled, intrinsic

for _name in ("zgemm", "zgemv", "ztrsm", "ztrsv", "ztrmm", "ztrmv"):
    # Calling by name keeps addresses out of the machine code, so that it can be cached.
    llvmlite.binding.add_symbol(f"lrsweep_{_name}", get_cython_function_address("scipy.linalg.cython_blas", _name))

_N, _T, _L, _U = (ord(letter) for letter in "NTLU")


@intrinsic(prefer_literal=True)
def _fortran(typing_context: Any, name: Any, values: Any) -> Any:
    """Call a routine with everything by reference. Letters travel as integers, low byte first."""
    if not isinstance(name, numba.types.StringLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointers = []
        for kind, value in zip(values, cgutils.unpack_tuple(builder, arguments[1]), strict=True):
            if isinstance(kind, numba.types.Array):
                pointer = context.make_array(kind)(context, builder, value).data
            elif isinstance(kind, numba.types.Integer):
                pointer = cgutils.alloca_once_value(builder, context.cast(builder, value, kind, numba.int32))
            else:
                pointer = cgutils.alloca_once_value(builder, value)
            pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
        routine = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
        builder.call(cgutils.get_or_insert_function(builder.module, routine, f"lrsweep_{name.literal_value}"), pointers)

    return numba.void(name, values), generate


@compiled(allocates=False)
def add_product(
    flip: bool,
    rows: int,
    columns: int,
    matrix: Complexes,
    count: int,
    x: Complexes,
    x_step: int,
    y: Complexes,
    y_step: int,
) -> None:
    """y += M x, or Mᵀ x, for `count` vectors that lie `x_step` and `y_step` apart."""
    if rows == 0 or columns == 0:
        return
    way, one = _T if flip else _N, complex(1)
    if count == 1:
        _fortran("zgemv", (way, rows, columns, one, matrix, rows, x, 1, one, y, 1))
    else:
        outer, inner = (columns, rows) if flip else (rows, columns)
        _fortran("zgemm", (way, _N, outer, count, inner, one, matrix, rows, x, x_step, one, y, y_step))


@compiled(allocates=False)
def apply_triangle(
    solve: bool, lower: bool, flip: bool, size: int, matrix: Complexes, step: int, count: int, x: Complexes, x_step: int
) -> None:
    """In place: solve with a triangle of `matrix`, or multiply by it with ones for its diagonal."""
    part, way, one = _L if lower else _U, _T if flip else _N, complex(1)
    if solve and count == 1:
        _fortran("ztrsv", (part, way, _N, size, matrix, step, x, 1))
    elif solve:
        _fortran("ztrsm", (_L, part, way, _N, size, count, one, matrix, step, x, x_step))
    elif count == 1:
        _fortran("ztrmv", (part, way, _U, size, matrix, step, x, 1))
    else:
        _fortran("ztrmm", (_L, part, way, _U, size, count, one, matrix, step, x, x_step))
