"""Teaches numba the operations of ``lanes.py``, as LLVM's vector instructions.

Importing it registers them; ``jit.py`` does so before the first compilation. LLVM fits the vectors
to whatever registers the processor has. See "Low-level extension API" in numba's manual, and
"Vector Type" in LLVM's language reference.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from xtrend.kernels import lanes
from xtrend.kernels.lanes import LANES

_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_ALIGNMENT = 1  # byte, since a load may start at any column
_COLUMNS_AHEAD = 4 * LANES  # about as many as a kernel works through while memory answers


class _Vector(types.Type):
    def __init__(self, name: str, llvm_type: ir.Type) -> None:
        self.llvm_type = llvm_type
        super().__init__(name)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm_type)


_VALUES = _Vector("Lanes", _DOUBLES)
_CONDITION = _Vector("LaneCondition", ir.VectorType(ir.IntType(1), LANES))
_MATRIX = types.Array(types.float64, 2, "C")
_INDEX = types.int64


def _fits(given: Any, wanted: types.Type) -> bool:
    if wanted == _VALUES:  # a number stands for itself in all lanes
        return given == _VALUES or isinstance(given, types.Number)
    if wanted == _MATRIX:
        is_array = isinstance(given, types.Array) and given.dtype in (types.float64, types.int8)
        return is_array and (given.ndim, given.layout) == (2, "C")
    return isinstance(given, types.Integer) if wanted == _INDEX else given == wanted


def _converted(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    if wanted == _MATRIX:
        return context.make_array(given)(context, builder, value)
    if wanted != _VALUES or given == _VALUES:
        return context.cast(builder, value, given, wanted)
    blank, number = ir.Constant(_DOUBLES, None), context.cast(builder, value, given, types.float64)
    first = builder.insert_element(blank, number, _INT32(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INT32, LANES), None))


def _operation(function: Any, returns: types.Type, *takes: types.Type) -> Callable[[Any], Any]:
    """Registers ``build(builder, *arguments)`` as the compiled form of ``function``."""
    is_own = function.__module__ == lanes.__name__

    def result_type(*given: types.Type) -> types.Type | None:
        # Python's operators keep their meaning for anything but lanes.
        is_ours = is_own or _VALUES in given
        return returns if is_ours and all(map(_fits, given, takes)) else None

    def register(build: Callable[..., Any]) -> Callable[..., Any]:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            each = zip(values, signature.args, takes, strict=True)
            result = build(builder, *(_converted(context, builder, *one) for one in each))
            return context.get_dummy_value() if result is None else result

        result_type.pysig = inspect.signature(function)  # type: ignore[attr-defined]
        type_callable(function)(lambda context: result_type)
        if is_own:
            lower_builtin(function, *[types.Any] * len(takes))(lower)
        elif len(takes) == 1:
            lower_builtin(function, _Vector)(lower)
        else:
            for pair in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
                lower_builtin(function, *pair)(lower)
        return build

    return register


def _address(builder: Any, matrix: Any, row: Any, column: Any) -> Any:
    width = builder.extract_value(matrix.shape, 1)
    return builder.gep(matrix.data, [builder.add(builder.mul(row, width), column)])


def _whole_or_ragged(builder: Any, count: Any) -> Any:
    """Two branches. Only the end of a row is ragged, and goes lane by lane."""
    return builder.if_else(builder.icmp_signed(">=", count, _INT64(LANES)), likely=True)


@_operation(lanes.load, _VALUES, _MATRIX, _INDEX, _INDEX, _INDEX)
def _load(builder: Any, matrix: Any, row: Any, column: Any, count: Any) -> Any:
    address = _address(builder, matrix, row, column)
    stored = ir.VectorType(address.type.pointee, LANES)
    values = cgutils.alloca_once_value(builder, ir.Constant(stored, None))
    with _whole_or_ragged(builder, count) as (whole, ragged):
        with whole:
            pointer = builder.bitcast(address, stored.as_pointer())
            builder.store(builder.load(pointer, align=_ALIGNMENT, typ=stored), values)
        with ragged, cgutils.for_range(builder, count) as lane:
            one = builder.load(builder.gep(address, [lane.index]))
            builder.store(builder.insert_element(builder.load(values), one, lane.index), values)
    loaded = builder.load(values)
    return loaded if stored == _DOUBLES else builder.sitofp(loaded, _DOUBLES)


@_operation(lanes.store, types.none, _MATRIX, _INDEX, _INDEX, _INDEX, _VALUES)
def _store(builder: Any, matrix: Any, row: Any, column: Any, count: Any, values: Any) -> None:
    address = _address(builder, matrix, row, column)
    with _whole_or_ragged(builder, count) as (whole, ragged):
        with whole:
            builder.store(values, builder.bitcast(address, _DOUBLES.as_pointer()), align=_ALIGNMENT)
        with ragged, cgutils.for_range(builder, count) as lane:
            one = builder.extract_element(values, lane.index)
            builder.store(one, builder.gep(address, [lane.index]))


@_operation(lanes.prefetch, types.none, _MATRIX, _INDEX, _INDEX)
def _prefetch(builder: Any, matrix: Any, row: Any, column: Any) -> None:
    ahead = _address(builder, matrix, row, builder.add(column, _INT64(_COLUMNS_AHEAD)))
    address = builder.bitcast(ahead, cgutils.voidptr_t)
    signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT32, _INT32, _INT32])
    function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    for_reading, locality, of_data = _INT32(0), _INT32(3), _INT32(1)
    builder.call(function, [address, for_reading, locality, of_data])


@_operation(lanes.in_all_lanes, _VALUES, _VALUES)
def _in_all_lanes(builder: Any, values: Any) -> Any:
    return values


@_operation(lanes.where, _VALUES, _CONDITION, _VALUES, _VALUES)
def _where(builder: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    return builder.select(condition, if_true, if_false)


@_operation(lanes.any_lane, types.boolean, _CONDITION)
def _any_lane(builder: Any, condition: Any) -> Any:
    bits = builder.bitcast(condition, ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


@_operation(lanes.lane, types.float64, _VALUES, _INDEX)
def _lane(builder: Any, values: Any, place: Any) -> Any:
    return builder.extract_element(values, place)


@_operation(abs, _VALUES, _VALUES)
def _absolute(builder: Any, values: Any) -> Any:
    signature, name = ir.FunctionType(_DOUBLES, [_DOUBLES]), f"llvm.fabs.v{LANES}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [values])


def _arithmetic(instruction: str) -> Callable[..., Any]:
    # "contract" lets a product and a sum become one instruction, as in the scalar kernels.
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


for _function, _instruction in {
    operator.add: "fadd",
    operator.iadd: "fadd",
    operator.sub: "fsub",
    operator.isub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
}.items():
    _operation(_function, _VALUES, _VALUES, _VALUES)(_arithmetic(_instruction))

for _function, _symbol in {
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
}.items():
    _operation(_function, _CONDITION, _VALUES, _VALUES)(_comparison(_symbol))
