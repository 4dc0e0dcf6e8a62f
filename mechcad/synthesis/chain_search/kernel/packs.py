"""A number type for the kernel that holds several lanes, so that each operation on it is one vector instruction.

The compiler would vectorise few of the kernel's loops by itself, because it cannot tell that their rows do not overlap.
A pack is real or complex, mixes with ordinary numbers, and has the usual operators and a few of the usual functions.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core.cgutils import get_or_insert_function

WIDTH = 4  # eight lanes spill out of the registers, and are slower
Pack = Any
Parts = list[Any]  # in the compiler's terms: the real part, and the imaginary part if there is one

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_PAIR = ir.LiteralStructType([_VECTOR, _VECTOR])
_numba: Any = extending


class _PackType(types.Type):
    pass


_REAL, _COMPLEX = _PackType("real_pack"), _PackType("complex_pack")
_numba.register_model(_PackType)(
    lambda manager, kind: _numba.models.PrimitiveModel(manager, kind, _VECTOR if kind == _REAL else _PAIR)
)


def _is_complex(kind: Any) -> bool:
    return kind == _COMPLEX or isinstance(kind, types.Complex)


def _parts(context: Any, builder: Any, value: Any, kind: Any) -> Parts:
    """An ordinary number goes into every lane."""
    parts = [builder.extract_value(value, part) for part in (0, 1)] if _is_complex(kind) else [value]
    if isinstance(kind, _PackType):
        return parts
    zeros = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
    parts = parts if _is_complex(kind) else [context.cast(builder, value, kind, types.float64)]
    firsts = [builder.insert_element(_VECTOR(None), part, ir.IntType(32)(0)) for part in parts]
    return [builder.shuffle_vector(first, first, zeros) for first in firsts]


def _joined(builder: Any, parts: Parts) -> Any:
    if len(parts) == 1:
        return parts[0]
    return builder.insert_value(builder.insert_value(_PAIR(None), parts[0], 0), parts[1], 1)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, values, fastmath=("fast",))


def _define(function: Any, emit: Callable[..., Parts], count: int = 2) -> None:
    """Lets a function of `count` numbers take packs. `emit` turns the parts of its arguments into the result's."""

    def result(a: Any, b: Any = types.float64) -> Any:
        if isinstance(a, _PackType) or isinstance(b, _PackType):
            return _COMPLEX if function is complex or _is_complex(a) or _is_complex(b) else _REAL
        return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [_parts(context, builder, *each) for each in zip(values, signature.args, strict=True)]
        return _joined(builder, emit(builder, *parts))

    _numba.type_callable(function)(lambda _: (lambda a: result(a)) if count == 1 else (lambda a, b: result(a, b)))
    mixed = [(_PackType, _PackType), (_PackType, types.Number), (types.Number, _PackType)]
    for kinds in [(_PackType,)] if count == 1 else mixed:
        _numba.lower_builtin(function, *kinds)(lower)


def _sum(builder: Any, a: Parts, b: Parts) -> Parts:
    return [builder.fadd(x, y) for x, y in zip(a, b, strict=False)] + a[len(b) :] + b[len(a) :]


def _negative(builder: Any, a: Parts) -> Parts:
    return [builder.fneg(x) for x in a]


def _product(builder: Any, a: Parts, b: Parts) -> Parts:
    terms = [builder.fmul(x, y) for x in a for y in b]
    return terms if len(terms) < 4 else [builder.fsub(terms[0], terms[3]), builder.fadd(terms[1], terms[2])]


def _quotient(builder: Any, a: Parts, b: Parts) -> Parts:
    (real,) = b
    return [builder.fdiv(x, real) for x in a]


def _library(name: str) -> Callable[..., Parts]:
    return lambda builder, *values: [_call(builder, name, _VECTOR, *(real for (real,) in values))]


for _name, _emit in {
    "add": _sum,
    "sub": lambda builder, a, b: _sum(builder, a, _negative(builder, b)),
    "mul": _product,
    "truediv": _quotient,
}.items():
    _define(getattr(operator, _name), _emit)
    _define(getattr(operator, "i" + _name), _emit)
_define(operator.neg, _negative, 1)
_define(complex, lambda _, a, b: a + b)
_define(math.sqrt, _library("sqrt"), 1)
_define(math.copysign, _library("copysign"))
_define(min, _library("minnum"))
_define(max, _library("maxnum"))


@_numba.intrinsic
def _part(_: Any, pack: Any, index: Any) -> Any:
    if isinstance(index, types.IntegerLiteral):
        return _REAL(pack, index), lambda _, builder, __, values: builder.extract_value(values[0], index.literal_value)
    return None


_numba.overload_attribute(_PackType, "real")(lambda pack: lambda pack: _part(pack, 0))
_numba.overload_attribute(_PackType, "imag")(lambda pack: lambda pack: _part(pack, 1))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    row = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(builder.gep(row.data, [values[1]]), _VECTOR.as_pointer())


@_numba.intrinsic
def load(_: Any, row: Any, lane: Any) -> Any:
    """`load(row, lane)` is the pack that starts there. The row must have room for all of it."""
    return _REAL(row, types.intp), lambda *place: place[1].load(_address(*place), align=8)


@_numba.intrinsic
def store(_: Any, row: Any, lane: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        (real,) = _parts(context, builder, values[2], value)
        builder.store(real, _address(context, builder, signature, values), align=8)

    return types.none(row, types.intp, value), lower


@_numba.intrinsic
def filled(_: Any, value: Any) -> Any:
    """A pack with this number in every lane."""
    kind = _COMPLEX if _is_complex(value) else _REAL
    return kind(value), lambda context, builder, _, values: _joined(builder, _parts(context, builder, values[0], value))


@_numba.intrinsic
def total(_: Any, pack: Any) -> Any:
    """The sum of a pack's lanes."""
    name, zero = "vector.reduce.fadd", ir.DoubleType()(0)
    return types.float64(pack), lambda _, builder, __, values: _call(builder, name, zero.type, zero, values[0])
