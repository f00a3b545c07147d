"""One series, a round or a frame at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby, pairwise
from typing import Any, TypeVar

from ._combined import combined_columns
from ._connection import segment
from ._errors import AggregationError
from ._frames import AnyFrame, Frame, from_records, with_numbers
from ._resource import Resource
from ._table import Groups, Part, Table, log_notes, send_in_parts
from ._values import Json, as_key, as_members

Given = TypeVar("Given", bound=AnyFrame)
Key = str | int | date

BATCH_BYTES = 128 << 20
KEY_COLUMNS = ("round", "key", "date", "datetime", "timestamp", "time", "ds")
ORIGIN_COLUMNS = ("origin", "cutoff", "reference_date", "origin_date", "forecast_date")


@dataclass(frozen=True)
class Forecast:
    """The combined forecast of one round."""

    round: str | None
    value: Any
    """A number, or a list of them for quantiles, distributions and vectors."""

    weights: dict[str, float]
    reply: Json = field(repr=False)
    """The whole reply, with any `intervals`, `intercept` and `skipped`."""


class Session(Resource[Frame]):
    """One series. `Client.session` gives it."""

    _noun = "session"

    def forecast(
        self, predictions: Mapping[str, Any], round: Key | None = None, *, preview: bool = False, **members: Any
    ) -> Forecast:
        """Open a round. Give it a key in `round`, or a request whose reply is lost cannot be sent again."""
        key = None if round is None else as_key(round)
        request = as_members({"round": key, "predictions": predictions, **members})
        path = f"{self._path}/{'preview' if preview else 'rounds'}"
        reply = self._connection.send("POST", path, request, repeatable=preview or key is not None)
        return Forecast(reply.get("round"), reply["forecast"], reply["weights"], reply)

    def report(self, round: Key, outcome: Any, *, as_of: date | str | None = None, final: bool | None = None) -> Json:
        """Report or correct a round's outcome. With `as_of`, a slow retry cannot undo a later correction."""
        request = as_members({"outcome": outcome, "as_of": as_of, "final": final})
        return self._connection.send("PUT", self._outcome_path(round), request)

    def void(self, round: Key, *, as_of: date | str | None = None) -> None:
        """Withdraw a round's outcome."""
        self._connection.send("DELETE", self._outcome_path(round), query={"as_of": as_of})

    def play(self, frame: Given, **parameters: Any) -> Given:
        """Play a frame of rounds, with any outcomes, and give it back with the column `combined`.

        `parameters` say how to read the table, such as `key="day"` or `outcome="load"`.
        """
        table = Table(frame, as_key)
        if not table.positions:
            return with_numbers(frame, {"combined": []})
        key = _key_columns(table, parameters)

        def post(body: bytes) -> Json:
            return self._connection.send("POST", f"{self._path}/batch", body, parameters, repeatable=bool(key))

        parts = send_in_parts(table, post, lambda: _whole_rounds(table, key), BATCH_BYTES)
        log_notes([part.reply["csv"] for part in parts])
        reading = parts[0].reply["csv"]
        entries = _entries_by_row(table, parts, is_in_order=not {"where", "order"} & parameters.keys())
        return with_numbers(frame, combined_columns(table, entries, self._shape, reading))

    def scores(self, **parameters: Any) -> Frame:
        """A row for each expert: its loss, and the combination's regret against it. `last=28` takes recent rounds."""
        return self._expert_scores(parameters)

    def history(self, **parameters: Any) -> Frame:
        """A row for each round, with its predictions, weights, forecast and outcome."""
        return from_records(self._frame_type, self._connection.pages(f"{self._path}/rounds", "rounds", parameters))

    def _outcome_path(self, round: Key) -> str:
        return f"{self._path}/rounds/{segment(as_key(round))}/outcome"


def _key_columns(table: Table, parameters: Json) -> list[str]:
    """The columns that are sure to be the rounds' key. With none, a second request might add the rounds again."""
    key = parameters.get("key")
    if key is None:
        return [name for name in table.columns if name.lower() in KEY_COLUMNS][:1]
    names = key.split(",") if isinstance(key, str) else key
    return [name for name in names if name in table.columns]


def _whole_rounds(table: Table, key: list[str]) -> Groups:
    """The rows of each round, or no groups if parts might teach the session something other than the whole would."""
    if not key or any(name.lower() in ORIGIN_COLUMNS for name in table.columns):
        return []
    values = list(zip(*(table.columns[name] for name in key), strict=True))
    if any(None in value for value in values) or any(later < earlier for earlier, later in pairwise(values)):
        return []
    return [list(rows) for _, rows in groupby(table.positions, values.__getitem__)]


def _entries_by_row(table: Table, parts: list[Part], is_in_order: bool) -> list[Json | None]:
    reading = parts[0].reply["csv"]
    entries = [entry for part in parts for entry in part.reply["rounds"]]
    keys = [" ".join(key) for key in table.keys(reading["key"])]
    by_key = {entry["round"]: entry for entry in entries}
    if reading["key"] and by_key.keys() <= set(keys):
        return [by_key.get(key) for key in keys]

    # The rounds are numbered, or their keys are stored in another spelling, so only their order can place them.
    if is_in_order and reading["layout"] == "wide" and len(entries) == len(keys):
        return list(entries)
    raise AggregationError(
        "The rounds were stored, but their forecasts cannot be matched to the frame's rows. "
        "Read them with history(), and give each row a key, such as a column named 'round'."
    )
