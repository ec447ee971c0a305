"""Running a job's tasks on dask: in threads here, or on a cluster."""

import pickle
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, Protocol

import dask.threaded

from ...errors import InputError, check_choice, import_extra
from ..config.options import Config
from ..progress import Progress
from .resources import Resources, local_resources, memory_size, worker_resources

_QUEUES = {
    "slurm": "SLURMCluster",
    "pbs": "PBSCluster",
    "sge": "SGECluster",
    "lsf": "LSFCluster",
    "htcondor": "HTCondorCluster",
}
_CONNECT_SECONDS = 15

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

    def __init__(self, client: Any, memory: str | None) -> None:
        self.client = client
        client.wait_for_workers(1)
        workers = list(client.scheduler_info()["workers"].values())
        threads = max(worker["nthreads"] for worker in workers)
        limit = min(worker["memory_limit"] or 4 * 10**9 for worker in workers)
        limit = min(limit, memory_size(memory)) if memory else limit
        self.resources = worker_resources(threads, limit, sum(client.nthreads().values()))

    def run(self, task: Task, job: Any, items: Sequence[Any], progress: Progress) -> None:
        from distributed import KilledWorker, as_completed

        # As a task, and not scattered, the job outlives the worker that holds it.
        shared = self.client.submit(pickle.loads, pickle.dumps(job), pure=False)
        futures = self.client.map(task, [shared] * len(items), items, pure=False)
        try:
            for future in as_completed(futures, loop=self.client.loop):
                future.result()
                progress.advance()
        except KilledWorker as error:
            raise OSError(f"workers keep dying, most often for want of memory ({error})") from error
        finally:
            self.client.cancel(futures)


def _start_queue(settings: dict[str, Any]) -> Any:
    jobqueue = import_extra("dask_jobqueue", "cluster", "starting a cluster")
    options = dict(settings)
    kind, jobs = options.pop("kind", "slurm"), options.pop("jobs", 1)
    check_choice("the cluster's kind", kind, _QUEUES)
    # By default dask would serve its dashboard to the whole network, unasked.
    options["scheduler_options"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False} | dict(
        options.get("scheduler_options", {})
    )
    try:
        cluster = getattr(jobqueue, _QUEUES[kind])(**options)
    except (TypeError, ValueError) as error:
        reason = re.split(r"\n", str(error))[0]
        raise InputError(f"the config's [cluster] is not usable: {reason}") from error
    return cluster, jobs


@contextmanager
def executor_for(config: Config, progress: Progress) -> Iterator[Executor]:
    """The executor that a config asks for. A cluster that it starts, it also stops."""
    if config.scheduler is None and config.cluster is None:
        yield Threads(local_resources(config.workers, config.memory))
        return
    distributed = import_extra("distributed", "cluster", "running on a cluster")
    with ExitStack() as stack:
        address = config.scheduler
        try:
            if config.cluster is not None:
                address, jobs = _start_queue(config.cluster)
                stack.enter_context(address)
                address.scale(jobs=jobs)
                address.sync(address._correct_state)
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
        yield Cluster(client, config.memory)
