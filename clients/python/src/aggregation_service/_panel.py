"""Many series and horizons: a frame in, and the same frame out."""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, Literal, TypeVar

from ._combined import combined_columns
from ._errors import RowProblem, RowWarning, TooLargeError
from ._frames import AnyFrame, Frame, from_records, with_numbers
from ._resource import Resource
from ._table import Groups, Part, Table, log_notes, send_in_parts
from ._values import Json

Given = TypeVar("Given", bound=AnyFrame)

TABLE_BYTES = 256_000_000
SAMPLE_ROWS = 2000

# Text that sorts in order of time: 2026-03-01, 2026-03, 2026Q1, 2026-W09, and times of day with no offset.
SORTABLE_TIME = re.compile(r"\d{4}(-?Q\d|-W\d\d|-\d\d(-\d\d([T ][\d:.]+Z?)?)?)")


class Panel(Resource[Frame]):
    """Many series that the same experts forecast. `Client.panel` gives it."""

    _noun = "panel"

    def forecast(self, frame: Given, issued: str | int | date | None = None, **parameters: Any) -> Given:
        """Combine a frame of predictions, and give it back with the column `combined`.

        `issued` says when they were made, if no column does. `preview=True` stores nothing, and `strict=True` refuses
        the frame if a row is bad. Other `parameters` say how to read the table, such as `series=["store", "item"]`.
        A row that the service does not take gets no number, and is named in a `RowWarning`.
        """
        table = Table(frame)
        if not table.positions:
            return with_numbers(frame, {"combined": []})
        query = {**parameters, "issued": issued, "source_rows": True}

        def post(body: bytes) -> Json:
            return self._connection.send("POST", f"{self._path}/forecasts", body, query)

        def groups() -> Groups:
            # The parts of a preview would not learn from each other.
            return [] if query.get("preview") else _whole_series(table, self._reading(table, query), issued)

        parts = send_in_parts(table, post, groups, TABLE_BYTES)
        problems = _problems(table, parts)
        reading = parts[0].reply["table"]
        result = with_numbers(frame, combined_columns(table, _entries_by_row(table, parts), self._shape, reading))
        if problems:
            warnings.warn(RowWarning(problems), stacklevel=2)
        return result

    def report(self, frame: AnyFrame, **parameters: Any) -> list[RowProblem]:
        """Report a frame of outcomes, new or corrected. Rows that were not taken are warned of, and returned."""
        table = Table(frame)
        if not table.positions:
            return []

        def post(body: bytes) -> Json:
            return self._connection.send("POST", f"{self._path}/outcomes", body, parameters)

        parts = send_in_parts(table, post, lambda: [[position] for position in table.positions], TABLE_BYTES)
        problems = _problems(table, parts)
        if problems:
            warnings.warn(RowWarning(problems), stacklevel=2)
        return problems

    def scores(self, by: Literal["horizon", "series", "origin"] | None = None, **parameters: Any) -> Frame:
        """A row for each expert, or for each horizon, series or origin. `last=28` takes the recent origins only."""
        if by is None:
            return self._expert_scores(parameters)
        groups = self._connection.pages(f"{self._path}/regret", "groups", {"by": by, **parameters})
        return from_records(self._frame_type, groups)

    def history(self, **parameters: Any) -> Frame:
        """A row for each forecast that was issued. `series`, `origin`, `from_` and `to` narrow it."""
        return from_records(self._frame_type, self._connection.pages(f"{self._path}/forecasts", "rows", parameters))

    def _reading(self, table: Table, query: Json) -> Json:
        """Ask the service which columns are the series and the origin, by a preview of the first rows."""
        query = {**query, "preview": True, "strict": None}
        rows = SAMPLE_ROWS
        while True:
            try:
                sample = table.as_csv(table.positions[:rows])
                reading: Json = self._connection.send("POST", f"{self._path}/forecasts", sample, query)["table"]
                return reading
            except TooLargeError:
                rows //= 4
                if rows == 0:
                    raise


def _whole_series(table: Table, reading: Json, issued: object) -> Groups:
    """The rows of each origin and series, in order of origin. A history with no origin goes in order of target."""
    time_columns = reading.get("origin", []) or (reading.get("target", []) if issued is None else [])
    series = table.keys(reading.get("series", []))
    times = table.keys(time_columns)
    order = {time: [_in_time_order(text) for text in time] for time in set(times)}
    groups = defaultdict(list)
    for position in table.positions:
        groups[times[position], series[position]].append(position)
    return [groups[key] for key in sorted(groups, key=lambda key: order[key[0]])]


def _in_time_order(text: str) -> tuple[float, str]:
    if re.fullmatch(r"-?\d+", text):
        return int(text), ""
    if not text or SORTABLE_TIME.fullmatch(text):
        return 0, text.replace(" ", "T")
    try:
        return datetime.fromisoformat(text).timestamp(), ""
    except ValueError:
        raise ValueError(
            f"The frame is too large for one request, and the time {text!r} cannot be put in order. "
            "Give its column a date type."
        ) from None


def _entries_by_row(table: Table, parts: Sequence[Part]) -> list[Json | None]:
    """An entry names the first row of its forecast, and is also for the other rows with the same key."""
    reading = parts[0].reply["table"]
    keys = table.keys([name for role in ("series", "origin", "target") for name in reading.get(role, [])])
    by_key = {}
    for part in parts:
        positions = table.positions_by_line(part.positions)
        by_key.update({keys[positions[entry["row"]]]: entry for entry in part.reply["rows"]})
    return [by_key.get(key) for key in keys]


def _problems(table: Table, parts: Sequence[Part]) -> list[RowProblem]:
    log_notes([reply for part in parts for reply in (part.reply, part.reply["table"])])
    problems = []
    for part in parts:
        positions = table.positions_by_line(part.positions) if part.reply["problems"] else {}
        for problem in part.reply["problems"]:
            problems.append(RowProblem(positions.get(problem.get("row")), problem.get("series"), problem["detail"]))
    return problems
