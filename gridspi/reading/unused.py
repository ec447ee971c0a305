"""What reading passed over, and why, for `inspect`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import listed

_ledger: ContextVar[dict[str, list[str]] | None] = ContextVar("unused", default=None)


def leave_out(what: str, why: str) -> None:
    """Note a file, variable or column that is not used."""
    ledger = _ledger.get()
    if ledger is not None:
        ledger.setdefault(why, []).append(what)


@contextmanager
def collect_unused() -> Iterator[list[str]]:
    """A list that, at the end, has a line for each reason."""
    ledger: dict[str, list[str]] = {}
    lines: list[str] = []
    token = _ledger.set(ledger)
    try:
        yield lines
    finally:
        _ledger.reset(token)
    for why, names in ledger.items():
        lines.append(f"{listed(dict.fromkeys(names), 60)}: {why}")
