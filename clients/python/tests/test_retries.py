import pickle
import time
from collections.abc import Iterator
from email.utils import formatdate

import httpx
import pandas as pd
import pytest

from aggregation_service import Client, ServiceError, UnreachableError


class FaultyLink(httpx.HTTPTransport):
    """Reaches the real service, after the faults that are waiting. A ReadError loses the reply to a real request."""

    def __init__(self) -> None:
        super().__init__()
        self.faults: list[httpx.Response | httpx.TransportError] = []

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        if not self.faults:
            return super().handle_request(request)
        fault = self.faults.pop(0)
        if isinstance(fault, httpx.Response):
            return fault
        if isinstance(fault, httpx.ReadError):
            super().handle_request(request).read()
        raise fault


@pytest.fixture
def link() -> FaultyLink:
    return FaultyLink()


@pytest.fixture
def client(url: str, link: FaultyLink) -> Iterator[Client[pd.DataFrame]]:
    with Client(url, retries=3, transport=link, trust_env=False) as opened:
        yield opened


@pytest.fixture(autouse=True)
def pauses(url: str, monkeypatch: pytest.MonkeyPatch) -> list[float]:
    taken: list[float] = []
    monkeypatch.setattr(time, "sleep", taken.append)
    return taken


def test_a_keyed_round_counts_once_when_its_reply_is_lost(
    client: Client[pd.DataFrame], link: FaultyLink, name: str
) -> None:
    session = client.session(name)

    link.faults = [httpx.ReadError("lost")]
    assert session.forecast({"a": 1, "b": 3}, "monday").value == 2
    link.faults = [httpx.ReadError("lost")]
    session.play(pd.DataFrame({"round": ["tuesday"], "a": 1, "b": 3, "y": 2}))

    assert session.history()["round"].tolist() == ["monday", "tuesday"]


def test_a_round_with_no_key_is_sent_again_only_if_it_cannot_have_been_kept(
    client: Client[pd.DataFrame], link: FaultyLink, name: str
) -> None:
    session = client.session(name)

    link.faults = [httpx.ConnectError("refused"), httpx.Response(429)]
    session.forecast({"a": 1})
    link.faults = [httpx.ReadError("lost")]
    with pytest.raises(UnreachableError):
        session.forecast({"a": 1})
    link.faults = [httpx.Response(503)]
    with pytest.raises(ServiceError, match="503"):
        session.play(pd.DataFrame({"a": [1], "y": [2]}))

    assert len(session.history()) == 2


def test_retry_after_is_obeyed_as_seconds_or_as_a_date(
    client: Client[pd.DataFrame], link: FaultyLink, pauses: list[float], name: str
) -> None:
    link.faults = [
        httpx.Response(429, headers={"Retry-After": "7"}),
        httpx.Response(503, headers={"Retry-After": formatdate(time.time() + 200, usegmt=True)}),
        httpx.Response(503, headers={"Retry-After": "soon"}),
    ]

    client.session(name)

    assert pauses[0] == 7
    assert 100 < pauses[1] <= 200
    assert 0 < pauses[2] <= 1


def test_the_last_failure_is_raised_in_a_proxys_own_words(
    client: Client[pd.DataFrame], link: FaultyLink, pauses: list[float], name: str
) -> None:
    link.faults = [httpx.Response(502, text="upstream is away") for _ in range(4)]

    with pytest.raises(ServiceError, match="upstream is away") as failure:
        client.session(name)

    assert len(pauses) == 3
    assert pickle.loads(pickle.dumps(failure.value)).status == 502
