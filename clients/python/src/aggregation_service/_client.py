"""The way in: an address, and the sessions, panels and backtests behind it."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Generic, overload

import httpx

from ._backtest import Backtest, read_backtest
from ._connection import Connection, segment
from ._errors import NotFoundError
from ._frames import AnyFrame, Frame
from ._panel import Panel
from ._session import Session
from ._table import Table, log_notes
from ._values import Json, as_json, as_members

if TYPE_CHECKING:
    import pandas

DEFAULT_URL = "http://127.0.0.1:5080"
CONNECT_SECONDS = 10


class Client(Generic[Frame]):
    """A connection to the service. Threads may share it.

    `key` is an API key. `frames` is the type in which scores come back: `pandas.DataFrame` if pandas is installed,
    and otherwise `polars.DataFrame`. `timeout` is in seconds, and by default outlasts the service's own limit on work.
    Other keywords, such as `verify` or `transport`, go to `httpx.Client`.
    """

    @overload
    def __init__(
        self: "Client[pandas.DataFrame]",
        url: str = ...,
        key: str | None = ...,
        *,
        frames: None = ...,
        retries: int = ...,
        timeout: float = ...,
        **http_options: Any,
    ) -> None: ...

    @overload
    def __init__(
        self,
        url: str = ...,
        key: str | None = ...,
        *,
        frames: type[Frame],
        retries: int = ...,
        timeout: float = ...,
        **http_options: Any,
    ) -> None: ...

    def __init__(
        self,
        url: str = DEFAULT_URL,
        key: str | None = None,
        *,
        frames: type[Frame] | None = None,
        retries: int = 6,
        timeout: float = 330,
        **http_options: Any,
    ) -> None:
        limits = httpx.Timeout(timeout, connect=min(timeout, CONNECT_SECONDS))
        http = httpx.Client(base_url=url, timeout=limits, **http_options)
        if key:
            http.headers["Authorization"] = f"Bearer {key}"
        self._connection = Connection(http, retries)
        self._frame_type = frames

    def panel(self, id: str, configuration: Mapping[str, Any] | None = None, /, **members: Any) -> Panel[Frame]:
        """The panel with this id, created if it is new. A configuration that is not the stored one is a conflict."""
        stored = self._open("panels", id, {**(configuration or {}), **members})
        return Panel(self._connection, self._frame_type, stored)

    def session(self, id: str, configuration: Mapping[str, Any] | None = None, /, **members: Any) -> Session[Frame]:
        """The session with this id, created if it is new. A configuration that is not the stored one is a conflict."""
        stored = self._open("sessions", id, {**(configuration or {}), **members})
        return Session(self._connection, self._frame_type, stored)

    def backtest(self, frame: AnyFrame, **parameters: Any) -> Backtest[Frame]:
        """Rank the algorithms on a history of one series or many. Nothing is stored.

        `parameters` are those of the route, such as `algorithms=["auto", "mean"]`, `loss="absolute"` or `delay=1`.
        """
        if isinstance(parameters.get("options"), Mapping):
            parameters["options"] = json.dumps(as_json(parameters["options"]))
        table = Table(frame)
        reply = self._connection.send("POST", "v1/backtests", table.as_csv(table.positions), parameters)
        log_notes([reply.get("table") or reply.get("csv") or {}])
        return read_backtest(reply, self._frame_type)

    def close(self) -> None:
        self._connection.http.close()

    def __enter__(self) -> "Client[Frame]":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, collection: str, id: str, configuration: Json) -> Json:
        if not configuration:
            # Looking first lets a key that may only read open what exists.
            try:
                return self._connection.send("GET", f"v1/{collection}/{segment(id)}")
            except NotFoundError:
                pass
        return self._connection.send("POST", f"v1/{collection}", {**as_members(configuration), "id": id})
