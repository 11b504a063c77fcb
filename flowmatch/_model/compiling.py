"""Compiling a kernel with Numba. Its private parts are used for speed only, and may go."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any, TypeAlias, cast

import numba
from numba import types
from numba.core import event
from numba.extending import intrinsic

from .prefetch import emit_hint, prefetch

_Function: TypeAlias = Callable[..., Any]

_LEAN = {"_nrt": False, "no_cfunc_wrapper": True}
"""Kernels allocate nothing, so they need no reference counts, and C never calls them."""

_compiled_helpers: dict[tuple[_Function, bool], _Function] = {}


def compiled(
    kernel: _Function, helpers: Container[_Function], arguments: tuple[Any, ...]
) -> _Function | None:
    """The kernel for arguments like these, from the cache if it is there. None if Numba is turned off."""
    if numba.config.DISABLE_JIT:
        return None
    # Numba's cache watches only the kernel's own file, so the name carries the other files too.
    files = {__file__, prefetch.__code__.co_filename, *_files(kernel, helpers)}
    digest = hashlib.sha256(b"".join(Path(path).read_bytes() for path in sorted(files)))
    signature = tuple(map(numba.typeof, arguments))

    def attempt(*, cache: bool, lean: bool) -> _Function:
        twin = _twin(kernel, helpers, lean)
        twin.__qualname__ = f"{kernel.__name__}_{digest.hexdigest()[:12]}"
        dispatcher = numba.njit(twin, nogil=True, cache=cache, **(_LEAN if lean else {}))
        try:
            dispatcher.compile(signature)
        except Exception:  # unpickling a damaged cache file can raise anything
            dispatcher.recompile()  # which empties the cache
            dispatcher.compile(signature)
        return cast("_Function", dispatcher)

    with event.install_listener("numba:compile", _Announcer(kernel.__name__)):
        for cache, lean in ((True, True), (True, False), (False, True)):
            with suppress(Exception):  # an option that is gone, or no cache folder can be written
                return attempt(cache=cache, lean=lean)
        return attempt(cache=False, lean=False)


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, name: str) -> None:
        self.name, self.said = name, False

    def on_start(self, _: object) -> None:
        if not self.said:
            self.said = True
            logging.getLogger("flowmatch").warning(
                "flowmatch: compiling %s, once; this takes a moment", self.name
            )

    def on_end(self, _: object) -> None:
        """Nothing to add."""


def _called(function: _Function, helpers: Container[_Function]) -> dict[str, _Function]:
    named = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    return {name: value for name, value in named.items() if callable(value) and value in helpers}


def _files(function: _Function, helpers: Container[_Function]) -> Iterator[str]:
    yield function.__code__.co_filename
    for helper in _called(function, helpers).values():
        yield from _files(helper, helpers)


def _twin(function: _Function, helpers: Container[_Function], lean: bool) -> FunctionType:
    """A copy of a function that calls the compiled forms of its helpers."""
    names = function.__globals__ | {"prefetch": _prefetch}
    for name, helper in _called(function, helpers).items():
        if (helper, lean) not in _compiled_helpers:
            twin = _twin(helper, helpers, lean)
            _compiled_helpers[helper, lean] = _lean_helper(twin) if lean else numba.njit(twin)
        names[name] = _compiled_helpers[helper, lean]
    return FunctionType(function.__code__, names, argdefs=function.__defaults__)


def _lean_helper(function: _Function) -> _Function:
    """It takes every index as 64 bits, or it would be compiled again for each mix of widths."""
    dispatcher = numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_LEAN)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, keywords: template(
        tuple(types.int64 if kind == types.int32 else types.unliteral(kind) for kind in kinds),
        keywords,
    )
    return cast("_Function", dispatcher)


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(_: object, vector: Any, index: object) -> tuple[object, _Function]:
    def emit(context: Any, builder: Any, _: object, values: Any) -> Any:
        with suppress(ImportError, AttributeError, TypeError):  # it is only a hint
            emit_hint(context, builder, vector, *values)
        return context.get_dummy_value()

    return types.void(vector, types.intp), emit
