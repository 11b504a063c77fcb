"""JSON problems, which mirror `from_preferences`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from typing import Any

from ..._model.amounts import Amount, amounts, too_many_digits
from ..._model.building.assemble import checked_ranks
from ..._model.building.preferences import ANYONE, Ranked, pack_preferences
from ..._model.errors import InputError, LimitError
from ..._model.market import Market
from ..._model.names import SIDES, nearest, other_side, unknown
from ..contents import has_gaps, pair_amounts, ranked_lists
from ..disk import located
from ..grids.table import heading
from ..options import FORMAT_VERSION, Options, check_version
from ..text.labels import clean, decode_key, keys, labels_of, renamed
from ..text.numerals import parse_all, portable

_KEYS = ("version", "firms", "workers", "demand", "supply", "capacity", "cost", "ranks", "names")
_REMARKS = ("comment", "description", "note", "notes", "schema", "source", "title")


def parse_json(text: str, source: str) -> Any:
    with located(source):
        try:
            return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno}: this is not valid JSON: {error.msg}"
            ) from None
        except RecursionError:
            raise LimitError("its brackets are nested hundreds deep") from None
        except InputError:
            raise
        except (ValueError, ArithmeticError):
            raise too_many_digits() from None


def _without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(entries)
    if len(found) < len(entries):
        seen: set[str] = set()
        for key, _ in entries:
            if key in seen:
                raise InputError(f"the key {key!r} is there twice in one object; keep one")
            seen.add(key)
    return found


def sections(document: Any, known: tuple[str, ...], source: str) -> dict[str, Any]:
    """The top-level entries under their proper keys, once the version is known to be readable."""
    if not isinstance(document, dict):
        raise InputError(f"{source}: expected an object with the keys {', '.join(known)}")
    with located(source):
        found = _without_repeats([(heading(key), value) for key, value in document.items()])
    check_version(found.get("version", FORMAT_VERSION), source)
    for key in document:
        if heading(key) not in (*map(heading, known), *_REMARKS):
            hint = nearest(key, known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"{source}: the key {key!r} is unknown{hint}")
    return {key: value for key, value in found.items() if value is not None}


def label_of(value: Any, place: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise InputError(f"{place}: {value!r:.60} is not a name")
    return clean(str(value))


def by_label(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place} must be an object with names as keys, not {value!r:.60}")
    with located(place):
        return _without_repeats([(clean(key), item) for key, item in value.items()])


def number_of(value: Any, place: str, options: Options) -> Any:
    """Read an amount that is written as text. Anything else is left for the builder to check."""
    if isinstance(value, str):
        return parse_all([value], lambda _: place, (), ".", options.decimal)[0]
    if isinstance(value, list | dict):
        raise InputError(f"{place}: {value!r:.60} is not a number")
    return value


def read_json(text: str, source: str, options: Options) -> Market:
    document = sections(parse_json(text, source), _KEYS, source)
    with located(source):
        lists = [_lists(document, side, options) for side in SIDES]
        for i, side in enumerate(SIDES):
            for name, ranks in _by_side(document, "ranks", side).items():
                lists[i][name] = _with_ranks(name, ranks, side, lists[i], lists[1 - i])
        hours = [_quotas(document.get(role, 1), role, options) for role in ("demand", "supply")]
        hours += [_by_pair(document.get(role), role, options) for role in ("capacity", "cost")]
        names = [
            {label: decode_key(key) for label, key in _by_side(document, "names", side).items()}
            for side in SIDES
        ]
        return renamed(pack_preferences(lists[0], lists[1], *hours), names)


def _lists(document: Mapping[str, Any], side: str, options: Options) -> dict[str, Any]:
    if f"{side}s" not in document:
        raise InputError(f"the key '{side}s' is missing")
    value = document[f"{side}s"]
    if isinstance(value, list) and all(isinstance(entries, list) for entries in value):
        value = {str(at): entries for at, entries in enumerate(value)}
    elif isinstance(value, list) and options.is_indifferent(side):
        value = _without_repeats([(label_of(name, f"{side}s"), ANYONE) for name in value])
    cleaned = cache(clean)

    def label(entry: Any, name: str) -> str:
        return (
            cleaned(entry)
            if type(entry) is str
            else label_of(entry, f"the list of {side} {name!r}")
        )

    lists = by_label(value, f"'{side}s'")
    for name, entries in lists.items():
        if options.is_indifferent(side):
            lists[name] = ANYONE
        elif isinstance(entries, list):
            lists[name] = [
                [label(tied, name) for tied in entry] if type(entry) is list else label(entry, name)
                for entry in entries
            ]
    return lists


def _by_side(document: Mapping[str, Any], key: str, side: str) -> dict[str, Any]:
    sides = by_label(document.get(key, {}), repr(key))
    for stray in sides.keys() - {"firms", "workers"}:
        raise InputError(f"{key!r} has the key {stray!r}; its keys are firms and workers")
    return by_label(sides.get(f"{side}s", {}), f"'{key}.{side}s'")


def _with_ranks(
    name: str, ranks: Any, side: str, own: dict[str, Any], partners: dict[str, Any]
) -> Ranked:
    place = f"the ranks of {side} {name!r}"
    if name not in own:
        raise unknown("ranks", name, side, own)
    if not (
        isinstance(ranks, list) and isinstance(own[name], list) and len(ranks) == len(own[name])
    ):
        raise InputError(f"{place} must have one number for each entry of its list")
    numbers = checked_ranks(ranks, lambda _: place).tolist()
    if numbers != sorted(set(numbers)):
        raise InputError(f"{place} must rise")
    ranked = Ranked()
    for entry, rank in zip(own[name], numbers):
        for choice in entry if isinstance(entry, list) else [entry]:
            if choice not in partners:
                raise unknown(
                    f"the list of {side} {name!r}", choice, other_side(side), partners, own
                )
            ranked.setdefault(choice, rank)
    return ranked


def _quotas(value: Any, role: str, options: Options) -> Any:
    if isinstance(value, list):
        return [number_of(item, role, options) for item in value]
    if not isinstance(value, dict):
        return number_of(value, role, options)
    return {n: number_of(q, f"{role} of {n!r}", options) for n, q in by_label(value, role).items()}


def _by_pair(value: Any, role: str, options: Options) -> Any:
    return (
        nested_amounts(value, role, options)
        if isinstance(value, dict)
        else number_of(value, role, options)
    )


def nested_amounts(value: Any, role: str, options: Options) -> dict[tuple[str, str], Any]:
    return {
        (firm, worker): number_of(number, f"{role} of {(firm, worker)!r}", options)
        for firm, row in by_label(value, role).items()
        for worker, number in by_label(row, f"{role} of {firm!r}").items()
    }


def json_amount(value: Amount) -> int | float | str:
    return value if isinstance(value, int) else portable(value)


def json_text(document: Mapping[str, Any]) -> str:
    """JSON with one line for each agent or pair."""

    def line(value: Any) -> str:
        # A lone surrogate can only be in a key of a name, and is written as its JSON escape.
        return json.dumps(value, ensure_ascii=False).encode("utf-8", "backslashreplace").decode()

    parts = []
    for key, value in document.items():
        if value and isinstance(value, dict):
            body = (
                "{\n" + ",\n".join(f"    {line(k)}: {line(v)}" for k, v in value.items()) + "\n  }"
            )
        elif value and isinstance(value, list):
            body = "[\n" + ",\n".join(f"    {line(item)}" for item in value) + "\n  ]"
        else:
            body = line(value)
        parts.append(f"  {line(key)}: {body}")
    return "{\n" + ",\n".join(parts) + "\n}\n"


def write_json(network: Market) -> str:
    names = network.firms, network.workers
    texts = labels_of(network)
    document: dict[str, Any] = {"version": FORMAT_VERSION}
    extras: dict[str, dict[str, Any]] = {"ranks": {}, "names": {}}
    for i, side in enumerate(("firms", "workers")):
        lists = dict(zip(texts[i], ranked_lists(network, i, texts[1 - i])))
        document[side] = {
            label: [tie if len(tie) > 1 else tie[0] for tie in ties.values()]
            for label, ties in lists.items()
        }
        extras["ranks"][side] = {
            label: list(ties) for label, ties in lists.items() if has_gaps(ties)
        }
        extras["names"][side] = keys(names[i], texts[i])
    for i, (role, units) in enumerate((("demand", network.demand), ("supply", network.supply))):
        document[role] = dict(zip(texts[i], map(json_amount, amounts(units, network.scale))))
    for role, entries in pair_amounts(network, *texts).items():
        document[role] = {}
        for firm, worker, value in entries:
            document[role].setdefault(firm, {})[worker] = json_amount(value)
    return json_text(
        document | {key: sides for key, sides in extras.items() if any(sides.values())}
    )
