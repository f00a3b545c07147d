"""What sessions and panels have in common."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, ClassVar, Generic

from ._backtest import Backtest, read_backtest
from ._connection import Connection, segment
from ._errors import NotFoundError
from ._frames import Frame, from_records
from ._values import Json, as_members


class Resource(Generic[Frame]):
    _noun: ClassVar[str]

    def __init__(self, connection: Connection, frame_type: type[Frame] | None, stored: Json) -> None:
        self.id: str = stored["id"]
        self._connection = connection
        self._frame_type = frame_type
        self._shape: Json = stored["forecast"]
        self._path = f"v1/{self._noun}s/{segment(self.id)}"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.id!r})"

    def describe(self) -> Json:
        """The configuration and the current weights."""
        return self._connection.send("GET", self._path)

    def regret(self, **parameters: Any) -> Json:
        """The whole report of scores, as the service gives it. `last=28` looks at recent rounds only."""
        return self._connection.send("GET", f"{self._path}/regret", query=parameters)

    def update(self, **changes: Any) -> Json:
        """Change `labels`, `algorithm` or `discount`; `rename`, `retire` or `restore` experts; or set `closed`."""
        return self._connection.send("PATCH", self._path, as_members(changes))

    def backtest(self, algorithms: Sequence[str] = (), **members: Any) -> Backtest[Frame]:
        """Rank these algorithms, or all that suit, on the stored history."""
        request = {self._noun: self.id, **as_members(members)}
        if algorithms:
            names = [algorithms] if isinstance(algorithms, str) else algorithms
            request["configurations"] = [{"algorithm": {"name": name}} for name in names]
        return read_backtest(self._connection.send("POST", "v1/backtests", request), self._frame_type)

    def delete(self) -> None:
        """Delete it with its history. It is no error if it has gone already, as it has after a lost reply."""
        with suppress(NotFoundError):
            self._connection.send("DELETE", self._path)

    def _expert_scores(self, parameters: Json) -> Frame:
        experts = self.regret(**parameters)["experts"]
        return from_records(self._frame_type, [{"expert": name, **score} for name, score in experts.items()])
