"""All that differs between pandas and polars. Neither is imported until it is needed."""

import importlib
import importlib.util
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from ._values import Json

if TYPE_CHECKING:
    import pandas
    import polars

AnyFrame: TypeAlias = "pandas.DataFrame | polars.DataFrame"
Frame = TypeVar("Frame", bound=AnyFrame)
Columns = dict[str, list[Any]]


def default_frame_type() -> Any:
    for library in ("pandas", "polars"):
        if importlib.util.find_spec(library):
            return importlib.import_module(library).DataFrame
    raise ImportError("This call gives a data frame, so it needs pandas or polars to be installed.")


def columns_of(frame: Any) -> Columns:
    """The frame's values by column, with None for a missing one. A pandas index counts if it has a name or is times."""
    if _is_from("polars", frame):
        return {column.name: column.to_list() for column in frame.get_columns()}
    if not _is_from("pandas", frame):
        raise TypeError(f"Expected a pandas or polars DataFrame, but got {type(frame).__name__}.")

    columns: Columns = {}
    for name, values in [*_index_levels(frame), *frame.items()]:
        if str(name) in columns:
            raise ValueError(f"The frame has two columns named {str(name)!r}.")
        cells = zip(values.tolist(), values.isna().tolist(), strict=True)
        columns[str(name)] = [None if is_missing else cell for cell, is_missing in cells]
    return columns


def with_numbers(frame: Frame, added: Mapping[str, Sequence[float | None]]) -> Frame:
    """A copy of the frame with more columns, and with its own index, order and types."""
    source: Any = frame
    result: Frame
    if _is_from("polars", frame):
        library = sys.modules["polars"]
        series = [library.Series(name, values, dtype=library.Float64, strict=False) for name, values in added.items()]
        result = source.with_columns(series)
    else:
        # An array is placed by position, which also works where the index repeats.
        numpy = sys.modules["numpy"]
        result = source.assign(**{name: numpy.array(values, dtype=float) for name, values in added.items()})
    return result


def from_records(frame_type: type[Frame] | None, records: Sequence[Json]) -> Frame:
    """A row for each record. A nested member becomes a column such as `errors.mae`."""
    rows = [dict(_flatten(record)) for record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    build: Any = frame_type or default_frame_type()
    result: Frame = build({name: _one_type([row.get(name) for row in rows]) for name in names})
    return result


def _is_from(library: str, frame: object) -> bool:
    return library in sys.modules and isinstance(frame, sys.modules[library].DataFrame)


def _index_levels(frame: Any) -> Iterator[tuple[str, Any]]:
    library = sys.modules["pandas"]
    has_time_column = any(dtype.kind == "M" for dtype in frame.dtypes)
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None and name not in frame.columns:
            yield name, values
        elif name is None and not has_time_column and isinstance(values, library.DatetimeIndex | library.PeriodIndex):
            yield "timestamp", values


def _flatten(record: Json, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _one_type(values: list[Any]) -> list[Any]:
    """JSON writes 2.0 as 2, and polars refuses a column of both whole and other numbers."""
    if any(isinstance(value, float) for value in values):
        return [_with_floats(value) for value in values]
    return [_with_floats(value) if isinstance(value, list) else value for value in values]


def _with_floats(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_floats(item) for item in value]
    if isinstance(value, dict):
        return {name: _with_floats(item) for name, item in value.items()}
    return float(value) if type(value) is int else value
