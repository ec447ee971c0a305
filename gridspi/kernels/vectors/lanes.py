"""`Lanes`: one float64 for each of 16 cells, as a numba type made of LLVM vectors.

Arithmetic and comparisons work as on floats, so a kernel reads like scalar code and always
compiles to packed instructions; it does not depend on the auto-vectoriser's heuristics. Lanes
never mix, so a cell's result does not depend on its neighbours. Loads and stores are not
bounds-checked.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from ..jit import HAS_MASK_REGISTERS, intrinsic

WIDTH = 16
# Without mask registers, LLVM packs and unpacks the flags of a vector wider than the processor's.
PIECE = WIDTH if HAS_MASK_REGISTERS else 4
PIECES = range(WIDTH // PIECE)

# These exist only inside compiled code; the aliases document signatures.
Lanes: TypeAlias = Any
Mask: TypeAlias = Any

FLOATS = ir.VectorType(ir.DoubleType(), PIECE)
INTEGERS = ir.VectorType(ir.IntType(64), PIECE)
_FLAGS = ir.VectorType(ir.IntType(1), PIECE)


class _VectorType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


LANES, _MASK = _VectorType("Lanes"), _VectorType("Mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        piece = FLOATS if numba_type == LANES else _FLAGS
        super().__init__(manager, numba_type, ir.ArrayType(piece, len(PIECES)))


def broadcast(builder: Any, scalar: Any) -> Any:
    """Emit a vector with `scalar` in every lane."""
    empty = ir.Constant(ir.VectorType(scalar.type, PIECE), ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), PIECE)(None))


def call_llvm(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Emit a call to one of LLVM's own intrinsics."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def pieces_of(builder: Any, lanes: Any) -> list[Any]:
    """Emit the vectors that make up lanes or a mask."""
    return [builder.extract_value(lanes, piece) for piece in PIECES]


def elementwise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that calls `emit(builder, *vectors)`, broadcasting plain numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [
            pieces_of(builder, value)
            if isinstance(kind, _VectorType)
            else [broadcast(builder, context.cast(builder, value, kind, types.float64))]
            * len(PIECES)
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        results = [emit(builder, *vectors) for vectors in zip(*operands, strict=True)]
        return cgutils.pack_array(builder, results)

    return generate


def _define_binary(function: Any, operand: Any, result: Any, emit: Callable[..., Any]) -> None:
    @type_callable(function)
    def _type(_context: Any) -> Any:
        return lambda left, right: result if operand in (left, right) else None

    generate = elementwise(emit)
    lower_builtin(function, _VectorType, _VectorType)(generate)
    lower_builtin(function, _VectorType, types.Number)(generate)
    lower_builtin(function, types.Number, _VectorType)(generate)


def _define_unary(function: Any, operand: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _context: lambda x: operand if x == operand else None)
    lower_builtin(function, _VectorType)(elementwise(emit))


def _arithmetic(instruction: str) -> Callable[..., Any]:
    # Fused multiply-add is the only fast-math liberty: NaN and the order of sums are kept.
    return lambda builder, x, y: getattr(builder, instruction)(x, y, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, x, y: builder.fcmp_ordered(symbol, x, y)


def _llvm_math(name: str) -> Callable[..., Any]:
    return lambda builder, x: call_llvm(builder, f"llvm.{name}.v{PIECE}f64", FLOATS, x)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _define_binary(getattr(operator, _prefix + _name), LANES, LANES, _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define_binary(getattr(operator, _name), LANES, _MASK, _comparison(_symbol))
_define_binary(operator.and_, _MASK, _MASK, lambda builder, x, y: builder.and_(x, y))
_define_binary(operator.or_, _MASK, _MASK, lambda builder, x, y: builder.or_(x, y))
_define_unary(operator.invert, _MASK, lambda builder, x: builder.xor(x, _FLAGS([1] * PIECE)))
_define_unary(operator.neg, LANES, lambda builder, x: builder.fneg(x))
_define_unary(abs, LANES, _llvm_math("fabs"))


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    index = [
        context.cast(builder, value, kind, types.intp)
        for value, kind in zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
    ]
    index += [context.get_constant(types.intp, 0)] * (array_type.ndim - len(index))
    first = cgutils.get_item_pointer(context, builder, array_type, array, index)
    pointer = _stored_as(context, array_type).as_pointer()
    offsets = (ir.IntType(64)(piece * PIECE) for piece in PIECES)
    return [builder.bitcast(builder.gep(first, [offset]), pointer) for offset in offsets]


def _stored_as(context: Any, array_type: Any) -> Any:
    return ir.VectorType(context.get_data_type(array_type.dtype), PIECE)


@intrinsic
def load(_context: Any, array: Any, index: Any) -> Any:
    """The 16 floats of a C-contiguous array from `index` on; omitted indices are 0."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments)
        pieces = (builder.load(address, align=4) for address in addresses)
        widened = [x if x.type == FLOATS else builder.fpext(x, FLOATS) for x in pieces]
        return cgutils.pack_array(builder, widened)

    return (LANES(array, index), generate) if array.layout == "C" else None


@intrinsic
def store(_context: Any, array: Any, index: Any, values: Any) -> Any:
    """Write 16 floats where `load` would read them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        stored = _stored_as(context, array)
        addresses = _addresses(context, builder, signature, arguments)
        for x, address in zip(pieces_of(builder, arguments[2]), addresses, strict=True):
            builder.store(x if stored == FLOATS else builder.fptrunc(x, stored), address, align=4)
        return context.get_dummy_value()

    return (types.void(array, index, values), generate) if array.layout == "C" else None


@intrinsic
def prefetch(_context: Any, array: Any, index: Any) -> Any:
    """Start bringing an element into the cache. An index past the array's end does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _addresses(context, builder, signature, arguments)[0]
        for_reading, to_stay, data = map(ir.IntType(32), (0, 3, 1))
        byte = builder.bitcast(address, ir.IntType(8).as_pointer())
        call_llvm(builder, "llvm.prefetch.p0", ir.VoidType(), byte, for_reading, to_stay, data)
        return context.get_dummy_value()

    return types.void(array, index), generate


@intrinsic
def splat(_context: Any, number: Any) -> Any:
    """The same number in every lane."""
    return LANES(number), elementwise(lambda _builder, x: x)


@intrinsic
def where(_context: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes where `mask` holds, and `other` elsewhere."""
    return LANES(mask, chosen, other), elementwise(ir.IRBuilder.select)


@intrinsic
def any_lane(_context: Any, mask: Any) -> Any:
    """Whether `mask` holds in at least one lane."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        flags, bits = reduce(builder.or_, pieces_of(builder, arguments[0])), ir.IntType(PIECE)
        return builder.icmp_unsigned("!=", builder.bitcast(flags, bits), bits(0))

    return types.boolean(mask), generate


@intrinsic
def lane_sum(_context: Any, x: Any) -> Any:
    """The sum of all lanes, added in their order."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        total, name = ir.DoubleType()(0), f"llvm.vector.reduce.fadd.v{PIECE}f64"
        for piece in pieces_of(builder, arguments[0]):
            total = call_llvm(builder, name, total.type, total, piece)
        return total

    return types.float64(x), generate


def _keep_unless(symbol: str) -> Callable[..., Any]:
    return lambda builder, x, bound: builder.select(
        builder.fcmp_ordered(symbol, bound, x), bound, x
    )


@intrinsic
def at_most(_context: Any, x: Any, bound: Any) -> Any:
    """The smaller of the two. A NaN in `x` stays, and a NaN in `bound` is ignored."""
    return LANES(x, bound), elementwise(_keep_unless("<"))


@intrinsic
def at_least(_context: Any, x: Any, bound: Any) -> Any:
    """The larger of the two. A NaN in `x` stays, and a NaN in `bound` is ignored."""
    return LANES(x, bound), elementwise(_keep_unless(">"))


def _without_nan(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        call = call_llvm(builder, f"llvm.{name}.v{PIECE}f64", FLOATS, x, y)
        call.fastmath.add("nnan")
        return call

    return emit


# Storing `at_most` where it was loaded becomes a masked store, which is 5 times slower on AMD.
@intrinsic
def smaller(_context: Any, x: Any, y: Any) -> Any:
    """The smaller of two numbers, neither of which is NaN."""
    return LANES(x, y), elementwise(_without_nan("minnum"))


@intrinsic
def larger(_context: Any, x: Any, y: Any) -> Any:
    """The larger of two numbers, neither of which is NaN."""
    return LANES(x, y), elementwise(_without_nan("maxnum"))


@intrinsic
def sqrt(_context: Any, x: Any) -> Any:
    """The square root."""
    return LANES(x), elementwise(_llvm_math("sqrt"))


@intrinsic
def polynomial(_context: Any, x: Any, coefficients: Any) -> Any:
    """Horner's rule over a tuple of floats, constant term first."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        terms = [broadcast(builder, term) for term in cgutils.unpack_tuple(builder, arguments[1])]
        pieces, name = pieces_of(builder, arguments[0]), f"llvm.fmuladd.v{PIECE}f64"
        totals = [terms.pop()] * len(pieces)
        for term in reversed(terms):
            pairs = zip(totals, pieces, strict=True)
            totals = [call_llvm(builder, name, FLOATS, total, x, term) for total, x in pairs]
        return cgutils.pack_array(builder, totals)

    return LANES(x, coefficients), generate
