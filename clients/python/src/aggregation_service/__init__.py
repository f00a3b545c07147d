"""A client of AggregationService for pandas and polars data frames.

panel = Client("http://127.0.0.1:5080").panel("stores")
panel.report(actuals)
combined = panel.forecast(frame, issued="2026-03-01")
"""

from ._backtest import Backtest
from ._client import Client
from ._errors import (
    AggregationError,
    ConflictError,
    NotFoundError,
    RowProblem,
    RowWarning,
    ServiceError,
    TooLargeError,
    UnreachableError,
)
from ._panel import Panel
from ._session import Forecast, Session

__all__ = [
    "AggregationError",
    "Backtest",
    "Client",
    "ConflictError",
    "Forecast",
    "NotFoundError",
    "Panel",
    "RowProblem",
    "RowWarning",
    "ServiceError",
    "Session",
    "TooLargeError",
    "UnreachableError",
]
