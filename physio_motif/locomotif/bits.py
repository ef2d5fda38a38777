"""Bit operations that Numba lacks, as portable LLVM instructions."""

from typing import Any

from llvmlite import ir
from numba import extending, types

WORD = 64
intrinsic: Any = extending.intrinsic  # its stubs count the typing context as an argument


@intrinsic
def pack_bit(_typing: Any, flags: Any, start: Any, bit: Any) -> Any:
    """Gather one bit from each of 64 bytes of `flags` into a word, the first byte lowest."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        byte, vector = ir.IntType(8), ir.VectorType(ir.IntType(8), WORD)
        data = context.make_array(flags)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        wanted = ir.Constant(vector, [ir.Constant(byte, 1 << bit.literal_value)] * WORD)
        chosen = builder.and_(builder.load(address, align=1), wanted)
        return builder.bitcast(builder.icmp_unsigned("==", chosen, wanted), ir.IntType(WORD))

    if not isinstance(bit, types.IntegerLiteral):
        return None  # Numba then tries again with the constant's value
    return types.int64(flags, types.intp, bit), generate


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
