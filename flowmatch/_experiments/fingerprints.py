"""Telling whether a function is still the one that filled a sweep's column."""

from __future__ import annotations

import hashlib
import numbers
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import PurePath
from types import CellType, CodeType, FunctionType, ModuleType

_PLAIN: tuple[type, ...] = (str, bytes, numbers.Number, type(None), type(...), range, PurePath)


def fingerprint(function: object) -> str:
    """A digest of the code, and of the values and the user's own functions that it refers to.

    It may change when the function's results do not, as with a new Python. Installed libraries are
    known by name only, and files that the function reads are not seen.
    """
    return hashlib.sha256("\0".join(_parts(function)).encode(errors="replace")).hexdigest()[:16]


def _parts(start: object) -> Iterator[str]:
    waiting, seen = [start], dict[int, object]()  # holding each value keeps its id from reuse
    while waiting:
        value = waiting.pop()
        if isinstance(value, _PLAIN):
            yield hex(value) if isinstance(value, int) else repr(value)
        elif id(value) not in seen:
            seen[id(value)] = value
            yield type(value).__qualname__
            waiting += _within(value)


def _within(value: object) -> list[object]:
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, FunctionType | type | ModuleType) and _is_installed(value):
        return [value.__name__, getattr(value, "__wrapped__", None)]
    if isinstance(value, FunctionType):
        names = _names(value.__code__)
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        used += [cell.cell_contents for cell in value.__closure__ or () if cell != CellType()]
        modules = [m for m in used if isinstance(m, ModuleType) and not _is_installed(m)]
        used += [vars(module)[name] for module in modules for name in names if name in vars(module)]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, *used]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, type):
        return [
            *value.__bases__,
            *(v for k, v in vars(value).items() if k[:2] != "__" or callable(v)),
        ]
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, set | frozenset):
        return [sorted(map(fingerprint, value))]
    if isinstance(value, list | tuple):
        return [len(value), *value]
    parts = [getattr(value, name, None) for name in ("__wrapped__", "__func__", "fget")]
    with suppress(Exception):  # whatever else can be pickled is made of these parts
        parts += [type(value), *value.__reduce_ex__(2)[1:3]]
    return parts


def _names(code: CodeType) -> list[str]:
    inner = (_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return [*code.co_names, *chain.from_iterable(inner)]


def _is_installed(value: FunctionType | type | ModuleType) -> bool:
    name = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    if name.partition(".")[0] in {*sys.stdlib_module_names, "flowmatch"} - {"__main__"}:
        return True
    path = getattr(sys.modules.get(name), "__file__", None) or ""
    return not {"site-packages", "dist-packages"}.isdisjoint(PurePath(path).parts)
