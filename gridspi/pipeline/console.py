"""Progress and messages: a bar on a terminal, and plain timestamped lines in a log."""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .progress import Progress

_LOG_SECONDS = 10


def show(text: str, *, stream: str = "stdout") -> None:
    """Print text that may hold users' names, without the codes that would steer a terminal."""
    file = getattr(sys, stream)
    encoding = file.encoding or "utf-8"
    safe = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)
    print(safe.encode(encoding, "replace").decode(encoding), file=file, flush=True)


class _Log(Progress):
    def start(self, stage: str, total: int, done: int = 0) -> None:
        self.stage, self.total, self.done, self.shown = stage, total, done, time.monotonic()
        self.say(f"{stage} {done}/{total}" + (", resumed" if done else ""))

    def advance(self) -> None:
        self.done += 1
        if self.done == self.total or time.monotonic() - self.shown > _LOG_SECONDS:
            self.shown = time.monotonic()
            self.say(f"{self.stage} {self.done}/{self.total}")

    def say(self, message: str) -> None:
        show(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {message}", stream="stderr")


@contextmanager
def progress_for(wanted: bool | Progress) -> Iterator[Progress]:
    """The caller's own watcher, none, or the kind that suits standard error."""
    if wanted is not True:
        yield wanted if isinstance(wanted, Progress) else Progress()
        return
    if not sys.stderr.isatty():
        yield _Log()
        return
    import rich.console
    import rich.progress

    with rich.progress.Progress(console=rich.console.Console(stderr=True), transient=True) as bars:

        class Bars(Progress):
            def start(self, stage: str, total: int, done: int = 0) -> None:
                self.task = bars.add_task(stage, total=total, completed=done)

            def advance(self) -> None:
                bars.advance(self.task)

            def say(self, message: str) -> None:
                bars.console.print(message, markup=False, highlight=False)

        yield Bars()
