"""A daily pipeline: python3 pipeline.py [URL]. It sends API_KEY if that is set.

Every request names its session and round, so it is safe to send again, and so is the whole script.
"""

import http.client
import json
import os
import random
import sys
import time
import urllib.error
import urllib.parse
import urllib.request
from typing import Any

BASE = (sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:5080").rstrip("/")
SESSION = "python-example"
ATTEMPTS = 8
RETRIED_STATUSES = {429, 502, 503, 504}

# The target date, each model's prediction (None: it did not run), and what happened.
DAYS: list[tuple[str, dict[str, float | None], float]] = [
    ("2026-03-01", {"gam": 61000, "ar": 60400, "gbm": 62300}, 60950),
    ("2026-03-02", {"gam": 59800, "ar": 60100, "gbm": None}, 59700),
    ("2026-03-03", {"gam": 58200, "ar": 59900, "gbm": 58900}, 58350),
]


class Refused(Exception):
    """The service names a fault in the request, which sending it again will not cure."""


def call(method: str, *path: str, body: object = None) -> Any:
    """Send one request, and again while the service is away or busy."""
    url = "/".join([BASE, "v1", *(urllib.parse.quote(part, safe="") for part in path)])
    headers = {"Content-Type": "application/json"}
    if key := os.environ.get("API_KEY"):
        headers["Authorization"] = f"Bearer {key}"
    data = None if body is None else json.dumps(body, allow_nan=False).encode()
    request = urllib.request.Request(url, data, headers, method=method)

    failure: Exception
    for attempt in range(1, ATTEMPTS + 1):
        pause = random.uniform(0.5, 1) * min(0.25 * 2**attempt, 15)
        try:
            with urllib.request.urlopen(request, timeout=30) as reply:
                return json.loads(reply.read() or "null")
        except urllib.error.HTTPError as error:
            if error.code not in RETRIED_STATUSES:
                raise Refused(f"{error.code}: {error.read().decode()}") from None
            if (seconds := error.headers.get("Retry-After", "")).isdigit():
                pause = max(pause, int(seconds))
            failure = error
        except (OSError, http.client.HTTPException) as error:
            failure = error
        if attempt < ATTEMPTS:
            print(f"{failure}; trying again", file=sys.stderr)
            time.sleep(pause)
    raise failure


def main() -> None:
    call("POST", "sessions", body={"id": SESSION})
    for day, predictions, outcome in DAYS:
        issued = call("POST", "sessions", SESSION, "rounds", body={"round": day, "predictions": predictions})
        print(f"{day}: forecast {issued['forecast']:.0f}")

        # Later, once it is known. With asOf, a slow retry cannot undo a correction.
        report = {"outcome": outcome, "asOf": f"{day}T23:59:00Z"}
        call("PUT", "sessions", SESSION, "rounds", day, "outcome", body=report)

    scores = call("GET", "sessions", SESSION, "regret")
    print(f"{scores['rounds']} rounds, best expert {scores['bestExpert']}")


if __name__ == "__main__":
    main()
