"""Running one kernel source either interpreted or compiled."""

from __future__ import annotations

import hashlib
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from .arrays import Array
from .errors import notify
from .prefetch import teach_numba

Vector: TypeAlias = Any
"""What a kernel indexes: a NumPy array when compiled, and a view of one when interpreted."""

ENGINES = ("auto", "python", "compiled")
LARGE = 200_000
"""From this many pairs, loading the compiled kernel is likely to pay for itself."""

_UNCOUNTED = {"_nrt": False}
"""Kernels allocate nothing, so reference counts are pure overhead. The option is not a public one."""

_F = TypeVar("_F", bound=Callable[..., Any])
_helpers: list[Callable[..., Any]] = []
_sources: set[str] = set()
_lock = threading.Lock()
_log = logging.getLogger("flowmatch")


def helper(function: _F) -> _F:
    """Mark a function that kernels call. It stays a plain Python function."""
    _helpers.append(function)
    _sources.add(function.__code__.co_filename)
    return function


class Kernel:
    """A plain function over arrays, which allocates nothing, with two ways to run it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.loaded: Callable[..., Any] | None = None

    def run(self, engine: str, size: int, *arguments: Any) -> Any:
        if engine == "python" or (engine == "auto" and not self.loaded and size < LARGE):
            return self.function(*map(_interpretable, arguments))
        if self.loaded is None:
            with _lock:
                self.loaded = self.loaded or _load(self.function, arguments)
        return self.loaded(*arguments)


def engine_for(exact: np.dtype[Any], engine: str = "auto") -> str:
    """Only the interpreter can work on Python integers."""
    if exact.hasobject and engine == "compiled":
        notify("these hours are too large for the compiled engine, so it ran interpreted")
    return "python" if exact.hasobject else engine


def columns(count: int, *kinds: np.dtype[Any] | str) -> list[Array]:
    """Uninitialised arrays whose entries at one index lie together, and so cost one cache miss."""
    record = _record(kinds)
    table = np.empty(count + 2, record)  # Numba would type a shorter column as contiguous
    return [table[name] for name in record.names or ()]


@cache
def _record(kinds: tuple[np.dtype[Any] | str, ...]) -> np.dtype[Any]:
    return np.dtype([("", kind) for kind in kinds], align=True)


def _interpretable(argument: Any) -> Any:
    """A memoryview gives Python integers, which are quicker than NumPy scalars and never wrap."""
    if isinstance(argument, tuple):
        return tuple.__new__(type(argument), map(_interpretable, argument))
    is_plain = isinstance(argument, np.ndarray) and not argument.dtype.hasobject
    return memoryview(argument) if is_plain else argument


def _load(function: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                _log.warning(
                    "flowmatch: compiling %s, once; this takes a moment", function.__name__
                )

        def on_end(self, _: Any) -> None:
            """Nothing to add."""

    if numba.config.DISABLE_JIT:
        return lambda *arguments: function(*map(_interpretable, arguments))
    while _helpers:
        register_jitable(forceinline=True)(_helpers.pop())
    # Numba's cache watches only the kernel's own file, so the name carries its helpers' files too.
    digest = hashlib.sha256(b"".join(Path(path).read_bytes() for path in sorted(_sources)))
    named = FunctionType(function.__code__, function.__globals__)
    named.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    signature = tuple(map(numba.typeof, arguments))
    teach_numba()
    with event.install_listener("numba:compile", Announcer()):
        for cached, options in ((True, _UNCOUNTED), (True, {}), (False, _UNCOUNTED)):
            with suppress(Exception):  # an option that is gone, or no cache folder can be written
                return _compiled(named, signature, cache=cached, **options)
        return _compiled(named, signature)


def _compiled(function: object, signature: object, **options: bool) -> Callable[..., Any]:
    import numba

    dispatcher = numba.njit(function, nogil=True, **options)
    try:
        dispatcher.compile(signature)
    except Exception:  # unpickling a damaged cache file can raise anything
        dispatcher.recompile()  # which empties the cache
        dispatcher.compile(signature)
    return cast("Callable[..., Any]", dispatcher)
