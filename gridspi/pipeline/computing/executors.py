"""Running a job's tasks on dask: in threads here, or on a cluster."""

import math
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, Protocol

import dask.threaded

from ...errors import InputError, import_extra, listed
from ..planning.plan import Plan
from ..progress import Progress
from .batch_jobs import BatchJobs
from .resources import Resources, local_resources, memory_size, worker_resources

_CONNECT_SECONDS, _LOOK_SECONDS = 15, 2
# A batch system is asked about its jobs less and less often, up to this.
_SLOWEST_ASKING_SECONDS = 60
# How long a cluster that has lost its last worker may take to bring up another.
_DESERTED_SECONDS = 600

# A function of the job and one more argument.
Task = Callable[[Any, Any], None]


class Executor(Protocol):
    """Tasks return nothing: they leave their results on disk."""

    resources: Resources

    def run(self, task: Task, job: Any, items: Sequence[Any], progress: Progress) -> None:
        """Call `task(job, item)` for every item, and raise the first error."""


class Threads:
    """Dask's threaded scheduler."""

    def __init__(self, resources: Resources) -> None:
        self.resources = resources

    def run(self, task: Task, job: Any, items: Sequence[Any], progress: Progress) -> None:
        graph = {("task", n): (partial(task, job, item),) for n, item in enumerate(items)}
        callbacks = [(None, None, None, lambda *_: progress.advance(), None)]
        # With a pool of our own, no task is still writing once an error has been raised.
        with ThreadPoolExecutor(self.resources.workers) as pool:
            dask.threaded.get(graph, list(graph), pool=pool, callbacks=callbacks)


class Cluster:
    """A dask.distributed cluster whose workers see the same files."""

    def __init__(self, client: Any, jobs: BatchJobs | None, plan: Plan) -> None:
        self.client, self.jobs = client, jobs
        self._wait_for_a_worker(patience=math.inf)
        workers = list(client.scheduler_info()["workers"].values())
        threads = max(worker["nthreads"] for worker in workers)
        limit = min(worker["memory_limit"] or 4 * 10**9 for worker in workers)
        config, count = plan.config, sum(client.nthreads().values())
        limit = min(limit, memory_size(config.memory)) if config.memory else limit
        self.resources = worker_resources(config, plan.rows, threads, limit, count)

    def _wait_for_a_worker(self, patience: float) -> None:
        """For as long as a job is in the queue, or for `patience` seconds if that is not known."""
        start = time.monotonic()
        next_asking = start + _LOOK_SECONDS
        while not self.client.nthreads():
            time.sleep(0.1)
            if (now := time.monotonic()) < next_asking:
                continue
            next_asking = now + min(now - start, _SLOWEST_ASKING_SECONDS)
            any_is_left = None if self.jobs is None else self.jobs.any_is_left()
            if self.jobs is not None and any_is_left is False:
                raise OSError(
                    f"every worker job has ended ({listed(self.jobs.ids)}); their logs say why, "
                    "which is most often the walltime, the memory or the network's interface"
                )
            if any_is_left is None and now - start > patience:
                raise OSError(f"the cluster has had no worker for {patience / 60:g} minutes")

    def run(self, task: Task, job: Any, items: Sequence[Any], progress: Progress) -> None:
        from distributed import KilledWorker, wait

        # As a task, and not scattered, the job outlives the worker that holds it.
        shared = self.client.submit(pickle.loads, pickle.dumps(job), pure=False)
        futures = self.client.map(task, [shared] * len(items), items, pure=False)
        pending = set(futures)
        try:
            while pending:
                try:
                    with self.client.as_current():
                        done, pending = wait(pending, _LOOK_SECONDS, "FIRST_COMPLETED")
                except TimeoutError:
                    self._wait_for_a_worker(patience=_DESERTED_SECONDS)
                    continue
                # Fetching a result would wait for ever if its worker had gone since.
                for future in done:
                    if future.status == "error":
                        future.result()
                    if future.status == "cancelled":
                        raise OSError("the cluster's scheduler has gone, or has dropped the work")
                    progress.advance()
        except KilledWorker as error:
            raise OSError(f"workers keep dying, most often for want of memory ({error})") from error
        finally:
            self.client.cancel(futures)


@contextmanager
def executor_for(plan: Plan, progress: Progress) -> Iterator[Executor]:
    """The executor that a config asks for. A cluster that it starts, it also stops."""
    config = plan.config
    if config.scheduler is None and config.cluster is None:
        held = plan.cube.nbytes if plan.is_stations else 0
        yield Threads(local_resources(config, plan.rows, held))
        return
    distributed = import_extra("distributed", "cluster", "running on a cluster")
    with ExitStack() as stack:
        address, jobs = config.scheduler, None
        try:
            if config.cluster is not None:
                jobs = BatchJobs(config.cluster)
                address = stack.enter_context(jobs.cluster)
                jobs.submit()
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, RuntimeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            what = f"the scheduler {config.scheduler}" if config.scheduler else "the batch system"
            raise InputError(
                f"{what} cannot be reached ({error}); check that it is running"
            ) from error
        stack.enter_context(client)
        progress.say("waiting for the cluster's first worker")
        yield Cluster(client, jobs, plan)
