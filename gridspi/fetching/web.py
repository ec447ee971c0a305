"""Requests that are tried again, within a limit."""

import time
from collections.abc import Callable
from typing import TypeVar

import requests

from .. import __version__

Answer = TypeVar("Answer")

TRIES, TIMEOUT_SECONDS = 5, 60
# The wait doubles with each try.
FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 4.0, 120.0
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


def _is_lasting(error: OSError) -> bool:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return error.response.status_code not in _PASSING_STATUSES
    return isinstance(error, requests.exceptions.SSLError)


def _wait_after(error: OSError, tries: int) -> float:
    asked = getattr(getattr(error, "response", None), "headers", {}).get("Retry-After", "")
    wait = float(asked) if asked.isdigit() else FIRST_WAIT_SECONDS * 2 ** (tries - 1)
    return min(wait, _LONGEST_WAIT_SECONDS)


def _reason(error: OSError) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code}"
    if isinstance(error, requests.ConnectionError) and not _is_lasting(error):
        return "no connection"
    return str(error).partition("\n")[0]


def retried(attempt: Callable[[], Answer], what: str, say: Callable[[str], None]) -> Answer:
    """The first answer. A refusal is raised as it is, and a fault that lasts as an OSError."""
    tries = 1
    while True:
        try:
            return attempt()
        except OSError as error:  # those of requests and rasterio too
            if _is_lasting(error):
                raise
            if tries == TRIES:
                raise OSError(f"{what} failed {TRIES} times ({_reason(error)})") from error
            wait = _wait_after(error, tries)
            say(f"{what} failed ({_reason(error)}); try {tries + 1} of {TRIES} in {wait:g} s")
            time.sleep(wait)
        tries += 1


def answer_to(method: str, url: str, say: Callable[[str], None]) -> requests.Response | None:
    """A server's answer, or None if it has no such file."""

    def attempt() -> requests.Response | None:
        headers = {"User-Agent": f"gridspi/{__version__}"}
        answer = requests.request(method, url, headers=headers, timeout=TIMEOUT_SECONDS)
        if answer.status_code == 404:
            return None
        answer.raise_for_status()
        return answer

    return retried(attempt, f"asking for {url}", say)
