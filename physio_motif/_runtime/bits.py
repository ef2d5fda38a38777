"""Bit operations that Numba lacks, as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import extending, types

from physio_motif._runtime.kernels import inline

WORD = 64
intrinsic: Any = extending.intrinsic  # Its stubs count the typing context as an argument.


@inline
def bits_between(start: int, stop: int) -> int:
    """A word with the bits of [start, stop) set. The bounds may lie outside it."""
    start, stop = max(start, 0), min(stop, WORD)
    return ~(-2 << (stop - 1)) & (-1 << start) if start < stop else 0


@intrinsic
def lowest_bit(_typing: Any, _word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.int64(types.int64), generate


@intrinsic
def count_bits(_typing: Any, _word: Any) -> Any:
    """How many bits of a word are set."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


def _reinterpretation(source: Any, target: Any) -> Any:
    def definition(_typing: Any, _value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(definition)


# Floats that are not negative sort as their bits do.
bits_of = _reinterpretation(types.float32, types.int32)
float_of = _reinterpretation(types.int32, types.float32)
