"""A hint to the processor, for kernels that jump about in arrays far larger than its cache."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any


def prefetch(vector: Any, index: int) -> None:
    """Compiled, start to fetch an entry that is needed soon; any index is safe. Interpreted, do nothing."""


@cache
def teach_numba() -> None:
    from numba import types
    from numba.extending import intrinsic, overload

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        with suppress(ImportError, AttributeError, TypeError):  # it is only a hint
            _emit_hint(context, builder, signature.args[0], *values)
        return context.get_dummy_value()

    fetch = intrinsic(lambda _, vector, index: (types.void(vector, types.intp), emit))
    overload(prefetch, strict=False)(
        lambda vector, index: lambda vector, index: fetch(vector, index)
    )


def _emit_hint(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> None:
    """This uses parts of Numba that may change."""
    from llvmlite import ir
    from numba.core import cgutils

    vector = context.make_array(kind)(context, builder, array)
    entry = cgutils.get_item_pointer(context, builder, kind, vector, [index])
    flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to read, into every cache, as data
    form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    call = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], form)
    builder.call(call, [builder.bitcast(entry, cgutils.voidptr_t), *flags])
