"""Starts the built service on loopback, with a SQLite file of its own."""

import os
import re
import subprocess
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
import pandas as pd
import pytest

from aggregation_service import Client

REPOSITORY = Path(__file__).parents[3]
BUILD = REPOSITORY / "src/AggregationService.Api/bin" / os.environ.get("Configuration", "Debug")  # noqa: SIM112
SERVICE = Path(os.environ.get("AGGREGATION_SERVICE", BUILD / "net10.0/AggregationService.Api.dll"))


@contextmanager
def running_service(folder: Path, *settings: str) -> Iterator[str]:
    assert SERVICE.exists(), f"{SERVICE} is missing. Run `dotnet build`, or name the file in AGGREGATION_SERVICE."
    log = folder / "service.log"
    command = ["dotnet", str(SERVICE), "--urls", "http://127.0.0.1:0", f"--Storage:DataDirectory={folder}", *settings]
    environment = {name: value for name, value in os.environ.items() if "__" not in name}
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output, env=environment) as process:
        try:
            yield wait_until_ready(process, log)
        finally:
            process.terminate()


def wait_until_ready(process: "subprocess.Popen[bytes]", log: Path) -> str:
    deadline = time.monotonic() + 120
    while process.poll() is None and time.monotonic() < deadline:
        address = re.search(r"http://127\.0\.0\.1:[1-9]\d*", log.read_text())
        if address and httpx.get(f"{address[0]}/health/ready", trust_env=False, timeout=60).is_success:
            return address[0]
        time.sleep(0.1)
    raise AssertionError(f"The service did not start:\n{log.read_text()}")


@pytest.fixture(scope="session")
def url(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    with running_service(tmp_path_factory.mktemp("service")) as address:
        yield address


@pytest.fixture(scope="session")
def cramped_url(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    """A service with small limits, and with the keys `writer` and `reader`."""
    limits = ["--Limits:BatchSteps=25", "--Limits:TableForecasts=25", "--Limits:TableBytes=4000000"]
    settings = [*limits, "--Auth:WriteKeys:0=writer", "--Auth:ReadKeys:0=reader"]
    with running_service(tmp_path_factory.mktemp("cramped"), *settings) as address:
        yield address


@pytest.fixture
def client(url: str) -> Iterator[Client[pd.DataFrame]]:
    with Client(url, trust_env=False) as opened:
        yield opened


@pytest.fixture
def cramped(cramped_url: str) -> Iterator[Client[pd.DataFrame]]:
    with Client(cramped_url, "writer", trust_env=False) as opened:
        yield opened


@pytest.fixture
def name() -> str:
    """A new id, with characters that a URL must escape."""
    return f"Łódź/{uuid.uuid4().hex} 50%?"


@pytest.fixture
def polars() -> Any:
    return pytest.importorskip("polars", reason="Debian does not package polars")
