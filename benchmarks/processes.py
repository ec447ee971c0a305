"""Timing a whole command."""

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

# A child's peak starts from its parent's size, so a small process of its own starts the command.
_WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Cost(NamedTuple):
    """Wall time, and the peak resident memory as the kernel counted it."""

    seconds: float
    peak_bytes: int
    log: str


def run_python(*arguments: object) -> Cost:
    """Run Python with these arguments in a new process."""
    return run_command([sys.executable, *arguments])


def run_command(words: Sequence[object], folder: Path | None = None) -> Cost:
    """Run any command."""
    command = [sys.executable, "-c", _WATCHER, *map(str, words)]
    start = time.perf_counter()
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.perf_counter() - start, int(done.stdout) * unit, done.stderr)
