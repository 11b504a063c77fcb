"""A hint to the processor, for kernels that jump about in arrays far larger than its cache."""

from __future__ import annotations

from typing import Any


def prefetch(vector: Any, index: int) -> None:
    """Compiled, start to fetch an entry that is needed soon; any index is safe. Interpreted, do nothing."""


def emit_hint(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> None:
    """This uses parts of Numba that may change."""
    from llvmlite import ir
    from numba.core import cgutils

    vector = context.make_array(kind)(context, builder, array)
    entry = cgutils.get_item_pointer(context, builder, kind, vector, [index])
    flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to read, into every cache, as data
    form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
    call = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], form)
    builder.call(call, [builder.bitcast(entry, cgutils.voidptr_t), *flags])
