"""Python's values and names, spelled as the service reads them."""

import math
from collections.abc import Mapping
from datetime import date, datetime, time
from typing import Any

Json = dict[str, Any]


def as_text(value: object) -> str:
    """Spell one cell or parameter, without losing a digit. A missing value is the empty text."""
    if isinstance(value, float):
        # pandas turns whole numbers into floats beside a missing one, and the id 7.0 must stay "7".
        return "" if math.isnan(value) else float.__repr__(value).removesuffix(".0")
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, date):
        return value.isoformat()
    return str(value)


def as_key(value: object) -> str:
    """Spell a round's key. A midnight with no zone is its date, since that is how pandas holds a day."""
    if isinstance(value, datetime) and value.tzinfo is None and value.time() == time():
        return value.date().isoformat()
    return as_text(value)


def as_json(value: Any) -> Any:
    """Turn arrays, pandas series and times into what `json` can write. NaN becomes null, which means absent."""
    if hasattr(value, "items"):
        return {as_text(name): as_json(item) for name, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    if type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and math.isnan(value)):
        return None
    return value.isoformat() if isinstance(value, date) else value


def as_members(keywords: Mapping[str, Any]) -> Json:
    """Turn keyword arguments into a JSON object. An algorithm or a loss may be given by its name alone."""
    members = {_camel_case(name): as_json(value) for name, value in keywords.items() if value is not None}
    for name in ("algorithm", "loss"):
        if isinstance(members.get(name), str):
            members[name] = {"name": members[name]}
    return members


def as_query(keywords: Mapping[str, Any]) -> dict[str, list[str]]:
    """Turn keyword arguments into query parameters. A list is joined by commas, and a mapping gives NAME=VALUE."""
    query = {}
    for name, value in keywords.items():
        if isinstance(value, Mapping):
            texts = [f"{column}={as_text(one)}" for column, wanted in value.items() for one in _listed(wanted)]
        elif name in ("where", "label"):
            texts = [as_text(one) for one in _listed(value)]
        else:
            texts = [",".join(as_text(one) for one in _listed(value))]
        if value is not None:
            query[_camel_case(name)] = texts
    return query


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.capitalize() for word in others)
