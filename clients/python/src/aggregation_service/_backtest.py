"""The result of a backtest."""

from dataclasses import dataclass, field
from typing import Generic

from ._frames import Frame, from_records
from ._values import Json


@dataclass(frozen=True)
class Backtest(Generic[Frame]):
    ranking: Frame
    """A row for each candidate, least loss first."""

    best: Json
    """The winner's configuration, with which a session or a panel can be created."""

    reply: Json = field(repr=False)
    """The whole reply, with the experts' own losses and the candidates that were skipped."""


def read_backtest(reply: Json, frame_type: type[Frame] | None) -> Backtest[Frame]:
    bulky = ("configuration", "cumulativeLoss")
    rows = [{name: value for name, value in entry.items() if name not in bulky} for entry in reply["ranking"]]
    best = reply["ranking"][0]["configuration"] if rows else {}
    return Backtest(from_records(frame_type, rows), best, reply)
