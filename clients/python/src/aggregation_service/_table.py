"""A frame as the CSV table that is sent, whole or in parts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from ._connection import log
from ._errors import TooLargeError
from ._frames import AnyFrame, columns_of
from ._values import Json, as_text

# The client's own output, which must not come back as an expert when a frame is sent again.
COMBINED = re.compile(r"combined(\[.*\]|-(lo|hi)-[\d.]+)?")

Groups = list[list[int]]


class Table:
    def __init__(self, frame: AnyFrame, spell: Callable[[object], str] = as_text) -> None:
        self.columns = {name: cells for name, cells in columns_of(frame).items() if not COMBINED.fullmatch(name)}
        self.positions = range(len(frame))
        self._spell = spell
        self._header = _line([_quoted(name) for name in self.columns])
        texts = [
            [_quoted(cell) if isinstance(cell, str) else spell(cell) for cell in cells]
            for cells in self.columns.values()
        ]
        self._lines = [_line(row) for row in zip(*texts, strict=True)]

    def as_csv(self, positions: Sequence[int]) -> bytes:
        return self._header + b"".join(self._lines[position] for position in positions)

    def size(self, positions: Sequence[int]) -> int:
        return len(self._header) + sum(len(self._lines[position]) for position in positions)

    def positions_by_line(self, positions: Sequence[int]) -> dict[int, int]:
        """The service names a row by its line in the CSV, and a cell may hold line breaks."""
        found = {}
        line = 1 + len(self._header.splitlines())
        for position in positions:
            found[line] = position
            line += len(self._lines[position].splitlines())
        return found

    def texts(self, name: str) -> list[str]:
        """The cells of a column that the service has named. It trims names and cells."""
        cells = next(cells for own, cells in self.columns.items() if own.strip() == name.strip())
        return [self._spell(cell).strip() for cell in cells]

    def keys(self, names: Sequence[str]) -> list[tuple[str, ...]]:
        if not names:
            return [() for _ in self.positions]
        return list(zip(*map(self.texts, names), strict=True))


@dataclass(frozen=True)
class Part:
    """Some rows of a table, and the service's reply to them."""

    positions: Sequence[int]
    reply: Json


def send_in_parts(
    table: Table, post: Callable[[bytes], Json], groups: Callable[[], Groups], most_bytes: int
) -> list[Part]:
    """Send the table whole if the service takes it, and otherwise in halves, halved again as often as needed.

    `groups` gives the rows that must stay together, in the order in which they must go. It is called only if needed.
    """

    def send(positions: Sequence[int], own_groups: Callable[[], Groups]) -> list[Part]:
        if table.size(positions) <= most_bytes or len(own_groups()) < 2:
            try:
                return [Part(positions, post(table.as_csv(positions)))]
            except TooLargeError:
                if len(own_groups()) < 2:
                    raise
        middle = len(own_groups()) // 2
        return send_groups(own_groups()[:middle]) + send_groups(own_groups()[middle:])

    def send_groups(some: Groups) -> list[Part]:
        return send([position for group in some for position in group], lambda: some)

    return send(table.positions, cache(groups))


def log_notes(readings: Sequence[Json]) -> None:
    """Pass on what the service decided for itself while it read a table, such as a column that it left out."""
    for note in dict.fromkeys(note for reading in readings for note in reading.get("notes") or []):
        log.warning("%s", note)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _line(cells: Sequence[str]) -> bytes:
    return ",".join(cells).encode() + b"\n"
