"""Reading a problem in any layout."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, cast, overload

from .._model.arrays import collector_paused
from .._model.errors import InputError, notify, some
from .._model.faces.packed import Form, PackedNetwork, created
from .._model.market import Market
from .._model.names import SIDES, Graph
from .columns.list_columns import has_choice_headings
from .columns.side_tables import read_quotas
from .documents.glasgow import is_glasgow, read_glasgow
from .documents.graphml import read_graphml
from .documents.json_format import read_json
from .grids.delimited import read_delimited
from .grids.sources import Opened, is_frame, open_file, open_table
from .grids.table import Table, heading
from .layouts.matrix_tables import read_matrices
from .layouts.pair_table import read_pair_table
from .layouts.ranked_lists import read_lists
from .options import Options, flag

KINDS = ("scores", "ranks", "lists")
AMOUNTS = ("demand", "supply", "capacity", "cost")
PARTS = (*(f"{side}_{kind}" for kind in KINDS for side in SIDES), *AMOUNTS)
_SHEETS = {heading(part): part for part in PARTS} | {
    "firms": "firm_lists",
    "workers": "worker_lists",
}
_FIRM_WORDS = re.compile("firm|hospital|course|project|school|employer|topic")
_WORKER_WORDS = re.compile("worker|resident|student|assistant|applicant|employee|^tas?$")


@overload
def read(
    source: object = None, *, create_using: type[PackedNetwork], **arguments: object
) -> PackedNetwork: ...
@overload
def read(
    source: object = None, *, create_using: type[Graph] | None = None, **arguments: object
) -> Graph: ...
def read(
    source: object = None, *, create_using: Form = None, **arguments: object
) -> Graph | PackedNetwork:
    """Read a problem from JSON, CSV, TSV, xlsx, GraphML or Glasgow text, or from a data frame.

    Wherever a table is expected, give a path, ``"book.xlsx#Sheet"`` or a data frame. Names are
    read as text, unless `write` saved them as something else.

    Parameters
    ----------
    source : path or data frame, optional
        A whole problem. The format is recognised from the content.
    firm_scores, worker_scores, firm_ranks, worker_ranks, firm_lists, worker_lists : table
        In place of `source`: a matrix, or ranked lists, for each side.
    demand, supply : table, mapping or number
        Quotas, for a table that has none.
    capacity, cost : table, mapping or number
        For matrices and lists. The table has the columns ``firm, worker, capacity`` (or ``cost``).
    indifferent : {"firms", "workers"}
        A side that takes anyone, and needs no preferences.
    rows : {"firms", "workers", "own", "other"}
        Who the rows of the matrices are; "own" is the side whose preferences each holds.
    quota_column : {"firms", "workers", "both", "neither"}
        Which lists have a quota after the name, where they have no header.
    zero_rank : {"best", "unacceptable"}
    layout : {"json", "pairs", "graphml", "glasgow", "marriage"}
    encoding, delimiter, decimal : str
        These last six settle a file that is ambiguous. The error says when one is needed.
    create_using : type, optional
        `PackedNetwork` skips the graph.

    Returns
    -------
    networkx.DiGraph, or what `create_using` asks for

    Raises
    ------
    InputError
        Names the file, the place in it, and the fix.
    LimitError
        If the file, its nesting or one of its numbers is far larger than any real one.

    Examples
    --------
    >>> fm.write(fm.paper_example(), "problem.csv")
    >>> fm.read("problem.csv").nodes["f4"]
    {'bipartite': 0, 'quota': 4}
    """
    settings = tuple(Options.__dataclass_fields__)
    for name in arguments.keys() - {*PARTS, *settings}:
        raise TypeError(f"read() got an unexpected keyword argument {name!r}")
    options = Options(**cast("Any", {name: arguments.get(name) for name in settings}))
    parts = {name: arguments[name] for name in PARTS if arguments.get(name) is not None}
    with collector_paused():
        return created(_read(source, parts, options), create_using)


def _read(source: Any, parts: dict[str, Any], options: Options) -> Market:
    if source is None:
        return _from_parts(parts, options)
    _refuse(parts.keys() - AMOUNTS, "a whole problem")
    if is_frame(source):
        return _from_pairs(open_table(source, "problem", options), parts, options)
    opened = open_file(source)
    if opened.is_workbook:
        return _from_workbook(opened, parts, options)
    text = opened.text(options)
    layout = options.layout or _layout(text, opened.source)
    if layout == "pairs":
        return _from_pairs(read_delimited(text, opened.source, options), parts, options)
    _refuse(parts, opened.source)
    if layout == "json":
        return read_json(text, opened.source, options)
    _refuse(["indifferent"] if options.indifferent else [], opened.source)
    if layout == "graphml":
        return read_graphml(text, opened.source)
    return read_glasgow(text, opened.source, options.layout)


def _refuse(names: Any, what: str) -> None:
    for name in sorted(names):
        raise InputError(f"{name} (--{name.replace('_', '-')}) cannot be given with {what}")


def _layout(text: str, source: str) -> str:
    start, suffix = text[:10_000].lstrip()[:1], source.lower().rpartition(".")[2]
    if not start:
        raise InputError(f"{source}: it is empty")
    if suffix in ("json", "graphml"):
        return suffix
    if start in "{<" and suffix not in ("csv", "tsv"):
        return "json" if start == "{" else "graphml"
    return "glasgow" if is_glasgow(text) else "pairs"


def _quotas(parts: Mapping[str, Any], options: Options) -> Any:
    return tuple(read_quotas(parts.get(role), role, options) for role in ("demand", "supply"))


def _from_pairs(table: Table, parts: Mapping[str, Any], options: Options) -> Market:
    _refuse(parts.keys() - {"demand", "supply"}, "a table of pairs; make it a column")
    return read_pair_table(table, _quotas(parts, options), options)


def _from_parts(parts: Mapping[str, Any], options: Options) -> Market:
    given = {}
    for side in SIDES:
        kinds = [kind for kind in KINDS if f"{side}_{kind}" in parts]
        if len(kinds) > 1:
            raise InputError(f"the {side}s have both {kinds[0]} and {kinds[1]}; give one")
        if kinds:
            role = f"{side} {kinds[0]}"
            given[side] = kinds[0], open_table(parts[f"{side}_{kinds[0]}"], role, options)
    ranking = {side: given[side] for side in given if not options.is_indifferent(side)}
    if not given:
        raise InputError("give a problem file, or each side's scores, ranks or lists")
    for side in SIDES:
        if side not in given and not options.is_indifferent(side):
            raise InputError(
                f"the {side}s' preferences are missing; give them or, if they take anyone, "
                f"give {flag('indifferent', side + 's')}"
            )
    by_pair = {role: parts.get(role) for role in ("capacity", "cost")}
    as_lists = [kind == "lists" for kind, _ in given.values()]
    if all(as_lists):
        tables = {side: table for side, (_, table) in given.items()}
        return read_lists(tables, _quotas(parts, options), by_pair, options)
    if any(as_lists):
        raise InputError("give lists for both sides, or matrices for both")
    return read_matrices(ranking, _quotas(parts, options), by_pair, options)


def _from_workbook(opened: Opened, parts: dict[str, Any], options: Options) -> Market:
    tables, source = opened.tables(options), opened.source
    pairs = [
        t for t in tables if any(t.find_header([*SIDES, f"{s}_rank"]) is not None for s in SIDES)
    ]
    others = [table for table in tables if not any(table is other for other in pairs)]
    named = {_SHEETS[heading(t.title)]: t for t in others if heading(t.title) in _SHEETS}
    rest = [table for table in others if heading(table.title) not in _SHEETS]
    if len(pairs) > 1:
        titles = [table.title for table in pairs]
        raise InputError(
            f"{source}: the sheets {titles} all hold pairs; name one as {source}#SHEET"
        )
    if len(tables) == 1 and not named:
        pairs = tables  # so that the error names the column that it lacks
    if pairs:
        named = {role: named[role] for role in named if role in AMOUNTS}
    elif not named.keys() - AMOUNTS:
        named |= _sides_of(source, rest)
    used = {
        table.title for table in (*pairs, *(named[role] for role in named if role not in parts))
    }
    if unused := [repr(table.title) for table in tables if table.title not in used]:
        notify(f"{source}: these sheets were not used: {some(unused)}")
    return (
        _from_pairs(pairs[0], named | parts, options)
        if pairs
        else _from_parts(named | parts, options)
    )


def _sides_of(source: str, tables: list[Table]) -> dict[str, Table]:
    """Two sheets of lists under the user's own titles."""
    lists = tables if len(tables) == 2 else list(filter(has_choice_headings, tables))
    if len(lists) != 2:
        raise InputError(
            f"{source}: no sheet has the columns firm, worker, firm_rank and worker_rank; for lists, "
            "title two sheets 'firms' and 'workers', and for matrices, 'firm scores' and 'worker scores'"
        )
    first, second = (
        bool(_FIRM_WORDS.search(title)) - bool(_WORKER_WORDS.search(title))
        for title in (heading(table.title) for table in lists)
    )
    firms, workers = lists[::-1] if second > first else lists
    notify(
        f"{source}: sheet {firms.title!r} was read as the firms and {workers.title!r} as the workers; "
        "to choose, give --firm-lists FILE#SHEET and --worker-lists FILE#SHEET"
    )
    return {"firm_lists": firms, "worker_lists": workers}
