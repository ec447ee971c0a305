"""Operations on the bits of `Lanes`: a float's exponent, and sets of 1,024 members."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from ..jit import intrinsic
from .lanes import (
    FLOATS,
    INTEGERS,
    LANES,
    PIECE,
    PIECES,
    WIDTH,
    broadcast,
    call_llvm,
    elementwise,
    pieces_of,
)

SET_SIZE = 64 * WIDTH

_MANTISSA_BITS = 52
_ONE, _ROOT_HALF, _TWO_TO_52 = 0x3FF0000000000000, 0x3FE6A09E667F3BCD, 0x4330000000000000


def _each(number: int) -> Any:
    return INTEGERS([number] * PIECE)


def _on_bits(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that hands `emit` the lanes as integers, and reads its result as floats."""

    def on_piece(builder: Any, *vectors: Any) -> Any:
        return builder.bitcast(
            emit(builder, *(builder.bitcast(x, INTEGERS) for x in vectors)), FLOATS
        )

    return elementwise(on_piece)


@intrinsic
def mantissa(_context: Any, x: Any) -> Any:
    """m in [√½, √2), where x = m·2^e and x is positive."""

    def emit(builder: Any, bits: Any) -> Any:
        moved = builder.add(bits, _each(_ONE - _ROOT_HALF))
        fraction = builder.and_(moved, _each(2**_MANTISSA_BITS - 1))
        return builder.add(fraction, _each(_ROOT_HALF))

    return LANES(x), _on_bits(emit)


@intrinsic
def exponent(_context: Any, x: Any) -> Any:
    """The e that goes with `mantissa`."""

    def emit(builder: Any, bits: Any) -> Any:
        moved = builder.add(bits, _each(_ONE - _ROOT_HALF))
        # AVX2 cannot convert int64 to float64, so the integer is planted in 2^52's mantissa.
        planted = builder.or_(builder.lshr(moved, _each(_MANTISSA_BITS)), _each(_TWO_TO_52))
        return builder.fsub(builder.bitcast(planted, FLOATS), FLOATS([2.0**52 + 1023] * PIECE))

    return LANES(x), _on_bits(emit)


@intrinsic
def shift_into_exponent(_context: Any, x: Any) -> Any:
    """The float whose exponent field is the low bits of x's mantissa."""
    return LANES(x), _on_bits(lambda builder, bits: builder.shl(bits, _each(_MANTISSA_BITS)))


@intrinsic
def singleton(_context: Any, member: Any) -> Any:
    """The set that holds `member`; empty unless 0 <= member < SET_SIZE."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        (position,), pieces = arguments, []
        word = broadcast(builder, builder.ashr(position, position.type(6)))
        bit = builder.shl(position.type(1), builder.and_(position, position.type(63)))
        for piece in PIECES:
            here = builder.icmp_signed(
                "==", word, INTEGERS([piece * PIECE + n for n in range(PIECE)])
            )
            chosen = builder.select(here, broadcast(builder, bit), _each(0))
            pieces.append(builder.bitcast(chosen, FLOATS))
        return cgutils.pack_array(builder, pieces)

    return LANES(types.int64), generate


@intrinsic
def union(_context: Any, first: Any, second: Any) -> Any:
    """The members of either set."""
    return LANES(first, second), _on_bits(ir.IRBuilder.or_)


@intrinsic
def count_outside(_context: Any, members: Any, excluded: Any) -> Any:
    """How many of `members` are not in `excluded`."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        counts = _each(0)
        for pair in zip(*(pieces_of(builder, lanes) for lanes in arguments), strict=True):
            kept, dropped = (builder.bitcast(x, INTEGERS) for x in pair)
            left = builder.and_(kept, builder.xor(dropped, _each(-1)))
            counts = builder.add(
                counts, call_llvm(builder, f"llvm.ctpop.v{PIECE}i64", INTEGERS, left)
            )
        return call_llvm(builder, f"llvm.vector.reduce.add.v{PIECE}i64", ir.IntType(64), counts)

    return types.int64(members, excluded), generate
