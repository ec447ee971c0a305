"""What gridspi raises and warns about."""

import importlib
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from types import FrameType, ModuleType
from typing import Self


class InputError(ValueError):
    """A fault in what the user passed. The message names the cause and the remedy."""


class DataWarning(UserWarning):
    """A doubt about the data that does not stop the work."""


class Doubt(str):
    """A warning's text, which knows the periods that it is about."""

    periods: list[int]

    def __new__(cls, text: str, periods: Iterable[int] = ()) -> Self:
        doubt = super().__new__(cls, text)
        doubt.periods = sorted(map(int, periods))
        return doubt


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str, about: Iterable[int] | None = None) -> None:
    """Issue a DataWarning at the user's own line, or add it to the open collection.

    A result keeps it until the periods that it is `about` are revised; by default those are all of
    its input's. One that each run finds afresh is about none.
    """
    if about is not None:
        message = Doubt(message, about)
    collected = _collected.get()
    if collected is not None:
        if message not in collected:
            collected.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("gridspi.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(str(message), DataWarning, stacklevel=level)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings, once each. `warnings.catch_warnings` is not thread-safe."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def warnings_at_end() -> Iterator[list[str]]:
    """Gather a job's warnings, which it may write into its result, and issue them at its end."""
    with collect_warnings() as collected:
        yield collected
    for message in collected:
        warn(message)


def _shortened(text: str) -> str:
    """Without its middle if it is long, since a path ends in what matters."""
    return text if len(text) <= 80 else f"{text[:27]}...{text[-50:]}"


def listed(names: Iterable[object], most: int = 12) -> str:
    """Names for a message, cut short if there are many."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(map(_shortened, texts[:most])) + rest


def counted(number: int, noun: str) -> str:
    """'1 month' or '2 months'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_bytes(size: float) -> str:
    """'4.1 MB' or '12.3 GB'."""
    units = (("TB", 1e12), ("GB", 1e9), ("MB", 1e6))
    unit, length = next(((x, n) for x, n in units if size >= n), ("kB", 1e3))
    return f"{size / length:.1f} {unit}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """'did you mean ...? ' for the known names that are close to `word`, or nothing."""
    spellings = {name.casefold(): name for name in known}
    close = get_close_matches(word.casefold(), spellings, n=3, cutoff=0.7)
    return f"did you mean {' or '.join(spellings[name] for name in close)}? " if close else ""


def check_choice(option: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{option} {value!r} is not known; choose from {listed(choices)}")


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return importlib.import_module(module)
    except (ImportError, RuntimeError) as error:  # ecCodes raises the latter without its binary
        raise InputError(
            f"{purpose} needs the '{extra}' extra ({error}); install gridspi[{extra}]"
        ) from error
