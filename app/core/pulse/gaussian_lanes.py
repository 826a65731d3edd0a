"""Eight doubles or sixteen singles that compiled code treats as one, for the Gaussian fit.

numba does not turn the fit's loops into vector instructions by itself. A `Lanes` value is an LLVM
vector, which becomes AVX, SSE or NEON instructions on whichever processor runs it. Arithmetic works
lane by lane, also with a plain number; a comparison gives 1.0 or 0.0 in each lane. Lanes have the
precision of the array that they come from, and the two precisions do not mix.

These functions can only be called from a kernel. After changing one, delete the cached kernels
(`__pycache__/*.nbi`): numba does not notice.
"""

import math
import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import extending, types
from numba.core import cgutils

LANES = 8
"""In double precision. Single precision has two sets of as many, in the even and the odd lanes."""

# numba's extension interface carries no type annotations.
_numba: Any = extending
_emitting: Any = cgutils
_FUSE = ("contract",)  # allows fused multiply-add, but no reordering
_BITS = 64 * LANES


class Lanes(types.Type):
    """The numba type of sixteen float32 or eight float64 values."""

    def __init__(self, number: Any) -> None:
        super().__init__(f"Lanes({number})")
        self.number = number


def _vector_type(kind: Lanes) -> Any:
    number = ir.DoubleType() if kind.number == types.float64 else ir.FloatType()
    return ir.VectorType(number, _BITS // kind.number.bitwidth)


_numba.register_model(Lanes)(
    lambda manager, kind: _numba.models.PrimitiveModel(manager, kind, _vector_type(kind))
)


def _shared(*kinds: Any) -> Lanes | None:
    """The one type of lanes among a call's arguments."""
    found = {kind for kind in kinds if isinstance(kind, Lanes)}
    return found.pop() if len(found) == 1 else None


def _constant(like: Any, value: float) -> Any:
    return ir.Constant(like.type, [value] * like.type.count)


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    order = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(vector, vector, order)


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any, wanted: Lanes) -> Any:
    """A plain number is repeated in all lanes."""
    if kind == wanted:
        return value
    number = context.cast(builder, value, kind, wanted.number)
    empty = ir.Constant(_vector_type(wanted), None)
    vector = builder.insert_element(empty, number, ir.IntType(32)(0))
    return _shuffled(builder, vector, [0] * vector.type.count)


def _lanewise(emit: Callable[..., Any]) -> Any:
    """The code generator of a function whose arguments are lanes or plain numbers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wanted, given = signature.return_type, zip(values, signature.args, strict=True)
        return emit(builder, *(_as_lanes(context, builder, *one, wanted) for one in given))

    return lower


def _operator(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Define a function of two arguments, of which one or both are lanes."""
    _numba.type_callable(function)(lambda _: lambda a, b: _shared(a, b))
    for kinds in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        _numba.lower_builtin(function, *kinds)(_lanewise(emit))


def _less(builder: Any, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered("<", a, b)


_operator(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSE))
_operator(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSE))
_operator(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSE))
_operator(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_operator(operator.lt, lambda builder, a, b: builder.uitofp(_less(builder, a, b), a.type))


def _intrinsic(definition: Callable[..., Any]) -> Any:
    return _numba.intrinsic(definition)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Where row `values[1]` of the array `values[0]` starts."""
    kind = signature.args[0]
    if kind.dtype not in types.real_domain or (kind.ndim, kind.layout) != (2, "C"):
        raise TypeError(f"lanes are rows of a contiguous matrix of floats, not of {kind}")
    data = context.make_array(kind)(context, builder, values[0]).data
    rows = builder.bitcast(data, _vector_type(Lanes(kind.dtype)).as_pointer())
    return builder.gep(rows, [values[1]])


def _row(builder: Any, first: Any, index: int) -> Any:
    return builder.gep(first, [ir.IntType(32)(index)])


@_intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """A row of an array of shape (rows, lanes)."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return Lanes(array.dtype)(array, types.intp), emit


@_intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Write lanes to a row of an array of shape (rows, lanes), or a tuple of them from there on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        first = _address(context, builder, signature, values)
        if isinstance(value, Lanes):
            builder.store(values[2], first, align=4)
            return
        for index in range(len(value)):
            address = _row(builder, first, index)
            builder.store(builder.extract_value(values[2], index), address, align=4)

    return types.void(array, types.intp, value), emit


@_intrinsic
def spread(_: Any, number: Any, array: Any) -> Any:
    """The same number in every lane, in the precision of `array`."""
    wanted = Lanes(array.dtype)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _as_lanes(context, builder, values[0], signature.args[0], wanted)

    return wanted(number, array), emit


@_intrinsic
def where(_: Any, condition: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes where `condition` is above 0, and `other` elsewhere."""

    def emit(builder: Any, test: Any, a: Any, b: Any) -> Any:
        return builder.select(_less(builder, _constant(test, 0.0), test), a, b)

    kind: Any = _shared(condition, chosen, other)
    return kind(condition, chosen, other), _lanewise(emit)


@_intrinsic
def clip(_: Any, value: Any, low: Any, high: Any) -> Any:
    """Each lane brought within `low` and `high`. NaN becomes `low`."""

    def emit(builder: Any, vector: Any, lowest: Any, highest: Any) -> Any:
        vector = builder.select(_less(builder, lowest, vector), vector, lowest)
        return builder.select(_less(builder, vector, highest), vector, highest)

    kind: Any = _shared(value, low, high)
    return kind(value, low, high), _lanewise(emit)


@_intrinsic
def total(_: Any, value: Any) -> Any:
    """In each lane the sum of its set of eight, always taken in the same order."""

    def emit(builder: Any, vector: Any) -> Any:
        count = vector.type.count
        for distance in (count // 2, count // 4, count // 8):
            partners = [lane ^ distance for lane in range(count)]
            vector = builder.fadd(vector, _shuffled(builder, vector, partners))
        return vector

    return value(value), _lanewise(emit)


@_intrinsic
def first_lane(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(values[0], ir.IntType(32)(0))

    return value.number(value), emit


@_intrinsic
def anywhere(_: Any, condition: Any) -> Any:
    """Whether any lane is above 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = _less(builder, _constant(values[0], 0.0), values[0])
        bits = builder.bitcast(above, ir.IntType(above.type.count))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(condition), emit


@_intrinsic
def bell(_: Any, square: Any) -> Any:
    """exp(-2 square) for a square from 0 to 40, to a relative error of 3e-10 (float32: 1e-5)."""
    width = square.number.bitwidth
    digits, orders = (52, 9) if width == 64 else (23, 6)
    integers = ir.VectorType(ir.IntType(width), _BITS // width)

    def emit(builder: Any, vector: Any) -> Any:
        power = builder.fmul(vector, _constant(vector, -2 / math.log(2)))
        # Adding this rounds to a whole number and leaves it in the lowest bits.
        rounder = _constant(vector, 1.5 * 2**digits)
        rounded = builder.fadd(power, rounder)
        fraction = builder.fsub(power, builder.fsub(rounded, rounder))
        terms = [_constant(vector, math.log(2) ** k / math.factorial(k)) for k in range(orders)]
        series = terms.pop()
        for term in reversed(terms):
            series = builder.fadd(builder.fmul(series, fraction, flags=_FUSE), term, flags=_FUSE)
        exponent = builder.shl(
            builder.bitcast(rounded, integers), ir.Constant(integers, [digits] * integers.count)
        )
        scaled = builder.add(builder.bitcast(series, integers), exponent)
        return builder.bitcast(scaled, vector.type)

    return square(square), _lanewise(emit)


def _pairs(these: range, those: range) -> list[tuple[int, int]]:
    return [(i, j) for j in those for i in these if j <= i]


_A, _B, _C = range(4), range(4, 7), range(7, 10)
# No more sums at a time than sixteen registers can hold beside their terms: the three of one side
# stay there while those of the other pass through.
_TILES = (
    *(_pairs(*sides) for sides in ((_A, _A), (_B, _A), (_C, _A), (_C, _B))),
    _pairs(_B, _B) + _pairs(_C, _C),
)


@_intrinsic
def add_products(_: Any, array: Any, sums_row: Any, terms_row: Any, count: Any, anew: Any) -> Any:
    """Add up the products of `count` groups of ten terms, which follow each other from `terms_row`.

    term[i] * term[j] is added to the row `sums_row` + i (i + 1) / 2 + j, for each j <= i. With
    `anew`, the sums start from 0.
    """
    lanes = _vector_type(Lanes(array.dtype))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        # Without AVX-512 a row takes two registers, so its halves take turns. No digit changes.
        pieces = 1 if "+avx512f" in context.codegen().magic_tuple()[2] else 2
        register = ir.VectorType(lanes.element, lanes.count // pieces)
        sums, terms = (
            builder.bitcast(
                _address(context, builder, signature, (values[0], row)), register.as_pointer()
            )
            for row in values[1:3]
        )
        for tile, piece in product(_TILES, range(pieces)):
            places = [_row(builder, sums, (i * (i + 1) // 2 + j) * pieces + piece) for i, j in tile]
            starts = (builder.load(place, align=4) for place in places)
            running = [
                _emitting.alloca_once_value(builder, builder.select(values[4], register(None), old))
                for old in starts
            ]
            with _emitting.for_range(builder, values[3]) as loop:
                group = builder.gep(terms, [builder.mul(loop.index, loop.index.type(10 * pieces))])
                term = {}
                for slot, pair in zip(running, tile, strict=True):
                    for i in pair:
                        if i not in term:
                            term[i] = builder.load(
                                _row(builder, group, i * pieces + piece), align=4
                            )
                    added = builder.fmul(*(term[i] for i in pair), flags=_FUSE)
                    builder.store(builder.fadd(builder.load(slot), added, flags=_FUSE), slot)
            for slot, place in zip(running, places, strict=True):
                builder.store(builder.load(slot), place, align=4)

    return types.void(array, types.intp, types.intp, types.intp, types.boolean), emit
