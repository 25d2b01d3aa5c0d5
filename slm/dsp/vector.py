"""A vector of floats for numba, as wide as the CPU's registers.

A recursive filter cannot be vectorised over time, but several filters can run side by side, one
in each lane. Vectors live in the rows of C-contiguous float64 arrays of shape (n, LANES).
LLVM maps the type to whatever the CPU has, so the same source runs everywhere.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 8 if "+avx512f" in _FEATURES else 4

Vector = Any
_LLVM_TYPE = ir.VectorType(ir.DoubleType(), LANES)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"Vector{LANES}")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_TYPE)


def _row_pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _LLVM_TYPE.as_pointer()), [args[1]])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Return `array[row]` as a vector."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, args), align=8)

    return _VECTOR(array, types.intp), generate


@intrinsic
def load_from(_: Any, array: Any, first: Any) -> Any:
    """Return `array[first : first + LANES]` of a flat array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        pointer = builder.bitcast(builder.gep(data, [args[1]]), _LLVM_TYPE.as_pointer())
        return builder.load(pointer, align=8)

    return _VECTOR(array, types.intp), generate


@intrinsic
def load_alternate(_: Any, array: Any, first: Any) -> Any:
    """Return `array[first : first + 2 * LANES : 2]`. The element after the last is read too."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        double_width = ir.VectorType(ir.DoubleType(), 2 * LANES).as_pointer()
        both = builder.load(builder.bitcast(builder.gep(data, [args[1]]), double_width), align=8)
        evens = ir.VectorType(ir.IntType(32), LANES)(list(range(0, 2 * LANES, 2)))
        return builder.shuffle_vector(both, both, evens)

    return _VECTOR(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Write a vector to `array[row]`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _row_pointer(context, builder, signature, args), align=8)

    return types.void(array, types.intp, _VECTOR), generate


def _instruction(signature: Any, emit: Callable[..., Any]) -> Any:
    """Wrap `emit(builder, *operands)` as a function of one or two operands for kernels."""
    typed = signature, lambda _context, builder, _signature, args: emit(builder, *args)
    if len(signature.args) == 1:
        return intrinsic(lambda _, value: typed)
    return intrinsic(lambda _, left, right: typed)


def _splat(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(_LLVM_TYPE(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _above(builder: Any, left: Any, right: Any) -> Any:
    """Return an integer with bit n set if `left` is greater than `right` in lane n."""
    mask = builder.bitcast(builder.fcmp_ordered(">", left, right), ir.IntType(LANES))
    return builder.zext(mask, ir.IntType(64))


def _choose(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


_BINARY = _VECTOR(_VECTOR, _VECTOR)
splat = _instruction(_VECTOR(types.float64), _splat)
maximum = _instruction(_BINARY, _choose(">"))
minimum = _instruction(_BINARY, _choose("<"))
above = _instruction(types.int64(_VECTOR, _VECTOR), _above)
lowest_bit = _instruction(types.int64(types.int64), lambda b, x: b.cttz(x, ir.IntType(1)(0)))


def _define_operator(python_operator: Callable[..., Any], opcode: str) -> None:
    # "contract" allows a fused multiply-add but no reordering, so results are reproducible.
    apply = _instruction(_BINARY, lambda b, x, y: getattr(b, opcode)(x, y, flags=("contract",)))

    @overload(python_operator)
    def _(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if left == right == _VECTOR else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
