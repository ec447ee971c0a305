"""gridspi beside its peers, in one run: python -m benchmarks.speed [WORD ...]."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba.core import config

from . import whole_run
from .comparisons import COMPARISONS, Comparison
from .differences import difference

_ROUND_SECONDS, _LEAST_SECONDS = 0.5, 12.0


def cpu_times(*works: Callable[[], Any]) -> tuple[list[float], list[Any]]:
    """Each work's least CPU time, and its result. They take turns, to meet the same noise."""
    least, results = [np.inf] * len(works), [None] * len(works)
    end = time.process_time() + _LEAST_SECONDS
    while time.process_time() < end:
        for place, work in enumerate(works):
            turn = time.process_time() + _ROUND_SECONDS
            while (start := time.process_time()) < turn:
                results[place] = work()
                # The clock may not tick during a very short call.
                least[place] = min(least[place], time.process_time() - start or np.inf)
    return least, results


def measure(comparison: Comparison) -> str:
    """One row of the table."""
    data = comparison.cube(*comparison.shape)
    for warm_up in (comparison.ours, comparison.theirs):
        warm_up(data.isel(lat=slice(2), lon=slice(2)).copy(deep=True))
    copy = np.empty_like(data.pr.values)
    (ours, theirs, one_pass), (result, expected, _) = cpu_times(
        partial(comparison.ours, data),
        partial(comparison.theirs, data),
        partial(np.multiply, data.pr.values, 2, out=copy),
    )
    passes = max(np.size(result) // data.pr.size, 1) if isinstance(result, list) else 1
    values = data.pr.size * passes
    return (
        f"| {comparison.work} | {comparison.peer} | {' × '.join(map(str, comparison.shape))} "
        f"| {ours / values * 1e9:,.1f} | {theirs / values * 1e9:,.0f} | **{theirs / ours:.1f}×** "
        f"| {ours / passes / one_pass:,.0f} | {difference(result, expected)} |"
    )


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only the rows that hold one of these")
    words = [word.lower() for word in parser.parse_args().words] or [""]
    versions = (f"{name} {version(name)}" for name in ("gridspi", "climate-indices", "xclim"))
    print(f"{', '.join(versions)}; kernels for {config.CPU_NAME or get_host_cpu_name()}\n")
    print("| Work | Peer | Cube | gridspi, ns | Peer, ns | Ratio | Passes | Largest difference |")
    print("|---|---|--:|--:|--:|--:|--:|---|")
    for comparison in COMPARISONS:
        if any(word in f"{comparison.work} {comparison.peer}".lower() for word in words):
            print(measure(comparison), flush=True)
    is_whole = any(word in "whole run" for word in words)
    if is_whole or "outlook" in words:
        for line in whole_run.measure(only_outlooks=not is_whole):
            print(line, flush=True)


if __name__ == "__main__":
    main()
