"""HTTP, with retries of what is safe to send again."""

import json
import logging
import random
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote

import httpx

from ._errors import ConflictError, NotFoundError, ServiceError, TooLargeError, UnreachableError
from ._values import Json, as_query

log = logging.getLogger("aggregation_service")

PAGE_SIZE = 1000
LONGEST_BACKOFF = 15.0
LONGEST_RETRY_AFTER = 300.0
ERRORS = {404: NotFoundError, 409: ConflictError, 413: TooLargeError}

# After these the request may have been carried out. After 429, or a failure to connect, it was not.
UNCERTAIN_STATUSES = (502, 503, 504)
NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
MAYBE_SENT = (httpx.TimeoutException, httpx.NetworkError, httpx.RemoteProtocolError)


def segment(text: str) -> str:
    """Escape an id or a key for use in a path."""
    if text in ("", ".", ".."):
        raise ValueError(f"{text!r} cannot be an id or a key.")
    return quote(text, safe="")


class Connection:
    def __init__(self, http: httpx.Client, retries: int) -> None:
        self.http = http
        self._retries = retries

    def send(
        self,
        method: str,
        path: str,
        body: Json | bytes | None = None,
        query: Mapping[str, Any] | None = None,
        *,
        repeatable: bool = True,
    ) -> Json:
        """Send JSON, or the bytes of a CSV table. `repeatable` says that the request counts once if it comes twice."""
        request = self._build(method, path, body, query or {})
        attempt = 0
        while True:
            is_last = attempt >= self._retries
            pause = random.uniform(0.5, 1) * min(0.25 * 2**attempt, LONGEST_BACKOFF)
            try:
                response = self.http.send(request)
            except httpx.TransportError as failure:
                may_retry = isinstance(failure, NEVER_SENT) or (repeatable and isinstance(failure, MAYBE_SENT))
                cause = f"No answer from {request.url.netloc.decode()}: {failure!r}"
                if is_last or not may_retry:
                    raise UnreachableError(cause) from failure
            else:
                if response.is_success:
                    return _read(response)
                status = response.status_code
                if is_last or not (status == 429 or (repeatable and status in UNCERTAIN_STATUSES)):
                    raise _refusal(response)
                cause = f"HTTP {status}"
                pause = max(pause, min(_retry_after(response), LONGEST_RETRY_AFTER))
            log.info("%s; sending %s %s again in %.1f s", cause, method, path, pause)
            time.sleep(pause)
            attempt += 1

    def pages(self, path: str, member: str, query: Mapping[str, Any]) -> list[Json]:
        """Read a list to its end, or as far as the query's `limit`."""
        wanted = query.get("limit")
        entries: list[Json] = []
        cursor = None
        while True:
            size = PAGE_SIZE if wanted is None else min(PAGE_SIZE, wanted - len(entries))
            page = self.send("GET", path, query={**query, "limit": size, "cursor": cursor})
            entries += page[member]
            cursor = page.get("next")
            if cursor is None or (wanted is not None and len(entries) >= wanted):
                return entries

    def _build(self, method: str, path: str, body: Json | bytes | None, query: Mapping[str, Any]) -> httpx.Request:
        headers = {"Accept": "application/json"}
        if isinstance(body, bytes):
            headers["Content-Type"] = "text/csv; charset=utf-8"
            query = {"separator": "comma", "decimal": "point", **query}
        elif body is not None:
            headers["Content-Type"] = "application/json"
            body = json.dumps(body).encode()
        return self.http.build_request(method, path, content=body, params=as_query(query), headers=headers)


def _read(response: httpx.Response) -> Json:
    try:
        reply: Json = response.json() if response.content else {}
    except ValueError:
        raise ServiceError(response.status_code, "The reply is not JSON. Is this the service's address?") from None
    return reply


def _refusal(response: httpx.Response) -> ServiceError:
    error = ERRORS.get(response.status_code, ServiceError)
    try:
        problem = response.json()
        return error(response.status_code, problem["detail"], problem["type"], problem.get("title", ""))
    except (ValueError, KeyError, TypeError):
        # A proxy in front of the service answers in its own words.
        return error(response.status_code, response.text[:200].strip() or response.reason_phrase)


def _retry_after(response: httpx.Response) -> float:
    value = response.headers.get("Retry-After", "")
    if value.isdecimal():
        return float(value)
    try:
        return float(parsedate_to_datetime(value).timestamp() - time.time())
    except ValueError:
        return 0
