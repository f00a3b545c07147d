"""The service's forecasts as columns for the user's frame."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ._table import Table
from ._values import Json, as_text

NIXTLA_BOUND = re.compile(r".+-(lo|hi)-[\d.]+")


def combined_columns(
    table: Table, entries: Sequence[Json | None], shape: Json, reading: Json
) -> dict[str, list[float | None]]:
    """`entries` has the reply's entry for each row, `shape` is the configuration's `forecast`, and `reading` says how
    the table was read. A row of a long table gets the one number that is for its own level, label or bin.
    """
    components = _components(shape)
    component_column = reading.get("component") if components else None
    if component_column:
        places = table.texts(component_column)
        indices = {place: _index_of(place, components) for place in set(places)}
        return {"combined": [_part(entry, indices[place]) for entry, place in zip(entries, places, strict=True)]}

    if components:
        named = _component_names(table, shape, components)
        return {name: [_part(entry, index) for entry in entries] for name, index in named}

    columns = {"combined": [entry["forecast"] if entry else None for entry in entries]}
    for position, entry in enumerate(entries):
        for interval in (entry or {}).get("intervals") or []:
            for side, member in (("lo", "lower"), ("hi", "upper")):
                name = f"combined-{side}-{100 * interval['level']:g}"
                if name not in columns:
                    columns[name] = [None] * len(entries)
                columns[name][position] = interval[member]
    return columns


def _components(shape: Json) -> list[str]:
    if shape.get("edges"):
        return [f"{as_text(low)}..{as_text(high)}" for low, high in pairwise(shape["edges"])]
    names = shape.get("levels") or shape.get("labels") or range(1, (shape.get("size") or 0) + 1)
    return [as_text(name) for name in names]


def _component_names(table: Table, shape: Json, components: list[str]) -> Iterator[tuple[str, int]]:
    levels = shape.get("levels") or []
    if 0.5 in levels:
        yield "combined", levels.index(0.5)
    if levels and any(NIXTLA_BOUND.fullmatch(name) for name in table.columns):
        for index, level in enumerate(levels):
            if level != 0.5:
                yield f"combined-{'lo' if level < 0.5 else 'hi'}-{abs(100 - 200 * level):g}", index
    else:
        yield from ((f"combined[{name}]", index) for index, name in enumerate(components))


def _index_of(place: str, components: list[str]) -> int | None:
    for index, name in enumerate(components):
        if place.casefold() == name.casefold() or _is_same_number(place, name.partition("..")[0]):
            return index
    return None


def _is_same_number(first: str, second: str) -> bool:
    try:
        # A level may have been held in single precision.
        return math.isclose(float(first), float(second), rel_tol=1e-6)
    except ValueError:
        return False


def _part(entry: Json | None, index: int | None) -> float | None:
    return None if entry is None or index is None else float(entry["forecast"][index])
