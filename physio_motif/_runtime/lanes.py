"""Lanes: a few numbers that a kernel works on at once, with the processor's vector instructions.

`load` takes them from an array. They then add, multiply and compare like single numbers, also with
single numbers, which take their type. LLVM fits any count to any processor. Only kernels use them.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

Lanes: TypeAlias = Any
_extending: Any = extending  # Numba's stubs count the typing context as an argument.
_intrinsic = _extending.intrinsic(prefer_literal=True)
_INT = ir.IntType(32)


class LanesType(types.Type):
    def __init__(self, number: Any, count: int) -> None:
        self.number, self.count = number, count
        # LLVM takes a vector apart between two turns of a loop, unless its width is a power of two.
        self.width = 1 << (count - 1).bit_length()
        super().__init__(f"{count} lanes of {number}")


@_extending.register_model(LanesType)
class _Model(_extending.models.PrimitiveModel):
    def __init__(self, models: Any, lanes: LanesType) -> None:
        element = models.lookup(lanes.number).get_value_type()
        super().__init__(models, lanes, ir.VectorType(element, lanes.width))


def _resized(builder: Any, vector: Any, count: int) -> Any:
    """The first `count` lanes of a vector, with zeros past its end."""
    places = [min(place, vector.type.count) for place in range(count)]
    return builder.shuffle_vector(vector, vector.type(None), ir.VectorType(_INT, count)(places))


def _spread(context: Any, builder: Any, value: Any, given: Any, lanes: LanesType) -> Any:
    """A single number in every lane. Lanes stay as they are."""
    if isinstance(given, LanesType):
        return value
    empty = ir.Constant(context.get_value_type(lanes), None)
    one = builder.insert_element(empty, context.cast(builder, value, given, lanes.number), _INT(0))
    return builder.shuffle_vector(one, empty, ir.Constant(ir.VectorType(_INT, lanes.width), None))


def _address(context: Any, builder: Any, kinds: Any, values: Any, lanes: LanesType) -> Any:
    """Where lanes begin in an array. Negative indices do not count from the end."""
    array, index = context.make_array(kinds[0])(context, builder, values[0]), [values[1]]
    if isinstance(kinds[1], types.BaseTuple):
        index = cgutils.unpack_tuple(builder, values[1])
    given: Any = kinds[1] if isinstance(kinds[1], types.BaseTuple) else [kinds[1]]
    index = [context.cast(builder, *each, types.intp) for each in zip(index, given, strict=True)]
    if context.enable_boundscheck:
        last = builder.add(index[-1], index[-1].type(lanes.count - 1))
        for at in (index, [*index[:-1], last]):
            cgutils.get_item_pointer(context, builder, kinds[0], array, at, boundscheck=True)
    first = cgutils.get_item_pointer(context, builder, kinds[0], array, index)
    vector = ir.VectorType(context.get_value_type(lanes.number), lanes.count)
    return builder.bitcast(first, vector.as_pointer())


@_intrinsic
def load(_typing: Any, array: Any, index: Any, count: Any) -> Any:
    """`count` numbers from `array[index]` on, along the last axis. The count is a constant."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = LanesType(array.dtype, count.literal_value)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature.args, values, lanes)
        return _resized(builder, builder.load(address, align=1), lanes.width)

    return lanes(array, index, count), generate


@_intrinsic
def store(_typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    """The reverse of `load`. The lanes are converted to the array's type."""
    wanted = LanesType(array.dtype, lanes.count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature.args, values, wanted)
        converted = _converted(context, builder, values[2], lanes, wanted)
        builder.store(_resized(builder, converted, lanes.count), address, align=1)

    return types.none(array, index, lanes), generate


@_intrinsic
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Have the memory at `array[index]` fetched while other work goes on."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature.args, values, LanesType(types.int8, 1))
        values = [builder.bitcast(address, cgutils.voidptr_t), _INT(0), _INT(3), _INT(1)]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch"), values)

    return types.none(array, index), generate


@_intrinsic
def spread(_typing: Any, value: Any, count: Any) -> Any:
    """The same number in each of `count` lanes."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = LanesType(types.unliteral(value), count.literal_value)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], value, lanes)

    return lanes(value, count), generate


def _converted(context: Any, builder: Any, value: Any, given: LanesType, wanted: LanesType) -> Any:
    if given == wanted:
        return value
    floats = [isinstance(lanes.number, types.Float) for lanes in (given, wanted)]
    wider = wanted.number.bitwidth > given.number.bitwidth
    if floats[0] == floats[1]:
        name = ("fpext" if wider else "fptrunc") if floats[0] else ("sext" if wider else "trunc")
    else:
        name = "fptosi" if floats[0] else "sitofp"
    return getattr(builder, name)(value, context.get_value_type(wanted))


@_intrinsic
def convert(_typing: Any, lanes: Any, number: Any) -> Any:
    """The lanes as another type of number, such as `np.float32`."""
    wanted = LanesType(number.instance_type, lanes.count)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return _converted(context, builder, values[0], lanes, wanted)

    return wanted(lanes, number), generate


@_intrinsic
def where(_typing: Any, marked: Any, first: Any, second: Any) -> Any:
    """As `np.where`. One of the two may be a single number."""
    lanes = first if isinstance(first, LanesType) else second

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        both = zip(values[1:], (first, second), strict=True)
        return builder.select(values[0], *(_spread(context, builder, *one, lanes) for one in both))

    return lanes(marked, first, second), generate


@_intrinsic
def to_bits(_typing: Any, marked: Any) -> Any:
    """Up to 64 results of a comparison as the bits of one number, the first lane lowest."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = builder.bitcast(_resized(builder, values[0], marked.count), ir.IntType(marked.count))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(marked), generate


@_intrinsic
def from_bits(_typing: Any, _bits: Any, count: Any) -> Any:
    """The reverse of `to_bits`, for the lowest `count` bits."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = LanesType(types.boolean, count.literal_value)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = builder.trunc(values[0], ir.IntType(lanes.width))
        return builder.bitcast(bits, context.get_value_type(lanes))

    return lanes(types.int64, count), generate


@_intrinsic
def power_of_two(_typing: Any, exponents: Any) -> Any:
    """For float32 lanes that hold whole numbers from -126 to 127."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        whole = ir.VectorType(_INT, exponents.width)
        biased = builder.add(builder.fptosi(values[0], whole), whole([127] * exponents.width))
        return builder.bitcast(builder.shl(biased, whole([23] * exponents.width)), values[0].type)

    return exponents(exponents), generate


def _from_llvm(name: str) -> Any:
    """One of LLVM's own functions, on each of some floats."""

    def definition(_typing: Any, lanes: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(values[0].type, [values[0].type])
            full_name = f"llvm.{name}.v{lanes.width}f{lanes.number.bitwidth}"
            function = cgutils.get_or_insert_function(builder.module, kind, full_name)
            return builder.call(function, values)

        return lanes(lanes), generate

    return _intrinsic(definition)


def _folded(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """All lanes combined into one number, by folding the upper ones onto the lower."""

    def definition(_typing: Any, lanes: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            vector = _resized(builder, _resized(builder, values[0], lanes.count), lanes.width)
            while (half := vector.type.count // 2) > 0:
                places = ir.VectorType(_INT, half)(list(range(half, 2 * half)))
                upper = builder.shuffle_vector(vector, vector, places)
                vector = combine(builder, _resized(builder, vector, half), upper)
            return builder.extract_element(vector, _INT(0))

        return lanes.number(lanes), generate

    return _intrinsic(definition)


def _compared(builder: Any, sign: str, a: Any, b: Any) -> Any:
    whole = isinstance(a.type.element, ir.IntType)
    return builder.icmp_signed(sign, a, b) if whole else builder.fcmp_ordered(sign, a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_compared(builder, ">", a, b), a, b)


floor = _from_llvm("floor")
total = _folded(lambda builder, a, b: builder.fadd(a, b))
"""The sum of some floats."""
largest = _folded(_larger)
"""The largest of some numbers, none of which is negative."""


def define_operators() -> None:
    """Teach Numba arithmetic, comparisons, `min` and `max` on lanes."""

    def define(functions: Any, build: Callable[..., Any], *, marks: bool = False) -> None:
        def lanes_among(kinds: Any) -> Any:
            found = {kind for kind in kinds if not isinstance(kind, types.Number)}
            lanes = found.pop() if len(found) == 1 else None
            return lanes if isinstance(lanes, LanesType) else None

        def result(first: Any, second: Any) -> Any:
            lanes = lanes_among((first, second))
            return LanesType(types.boolean, lanes.count) if lanes and marks else lanes

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            lanes, both = lanes_among(signature.args), zip(values, signature.args, strict=True)
            return build(builder, *(_spread(context, builder, *one, lanes) for one in both))

        for function in functions:
            _extending.type_callable(function)(lambda _context: result)
            for kinds in (
                (LanesType, LanesType),
                (LanesType, types.Number),
                (types.Number, LanesType),
            ):
                _extending.lower_builtin(function, *kinds)(generate)

    def arithmetic(name: str) -> Callable[..., Any]:
        def build(builder: Any, a: Any, b: Any) -> Any:
            whole = isinstance(a.type.element, ir.IntType)
            return getattr(builder, name if whole else f"f{name}")(a, b)

        return build

    define([operator.add, operator.iadd], arithmetic("add"))
    define([operator.sub, operator.isub], arithmetic("sub"))
    define([operator.mul, operator.imul], arithmetic("mul"))
    define([operator.truediv], arithmetic("div"))
    define([operator.and_], arithmetic("and_"))
    signs = {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.ge: ">="}
    for function, sign in signs.items():
        define(
            [function], lambda builder, a, b, sign=sign: _compared(builder, sign, a, b), marks=True
        )
    define([min], lambda builder, a, b: builder.select(_compared(builder, "<", a, b), a, b))
    define([max], _larger)


define_operators()
