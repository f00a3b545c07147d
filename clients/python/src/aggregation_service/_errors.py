"""What the client raises, and what it warns of."""

from collections.abc import Sequence
from dataclasses import dataclass

PROBLEMS_SHOWN = 5


class AggregationError(Exception):
    """The base of every error that comes from the service, or from the way to it."""


class UnreachableError(AggregationError):
    """No answer came. A write may or may not have been kept."""


class ServiceError(AggregationError):
    """The service refused the request. The attributes are those of its problem details (RFC 9457)."""

    def __init__(self, status: int, detail: str, type: str = "about:blank", title: str = "") -> None:
        super().__init__(status, detail, type, title)
        self.status = status
        self.detail = detail
        self.type = type
        self.title = title

    def __str__(self) -> str:
        return f"{self.detail} (HTTP {self.status})"


class NotFoundError(ServiceError):
    """There is no such session, panel or round."""


class ConflictError(ServiceError):
    """What was sent differs from what is stored under the same id or key."""


class TooLargeError(ServiceError):
    """The request is over one of the service's limits, and could not be sent in parts."""


@dataclass(frozen=True)
class RowProblem:
    """A row that the service did not take. `position` counts the frame's rows from 0, as `iloc` does."""

    position: int | None
    series: str | None
    detail: str

    def __str__(self) -> str:
        places = []
        if self.position is not None:
            places.append(f"position {self.position}")
        if self.series:
            places.append(f"series {self.series!r}")
        return f"{', '.join(places)}: {self.detail}" if places else self.detail


class RowWarning(UserWarning):
    """Some rows of a frame had problems, and the others were stored. `problems` lists them."""

    def __init__(self, problems: Sequence[RowProblem]) -> None:
        super().__init__(problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        lines = [f"The service found {len(self.problems)} problem(s) in the frame's rows:"]
        lines += [f"  {problem}" for problem in self.problems[:PROBLEMS_SHOWN]]
        if len(self.problems) > PROBLEMS_SHOWN:
            lines.append("  The warning's `problems` has the rest.")
        return "\n".join(lines)
