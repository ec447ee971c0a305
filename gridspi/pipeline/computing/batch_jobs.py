"""A cluster of worker jobs in a batch system."""

import getpass
import re
import subprocess
from typing import Any, NamedTuple

from ...errors import InputError, check_choice, import_extra

_LISTING_SECONDS = 60


class _System(NamedTuple):
    """dask-jobqueue's class, and the command that lists a user's jobs until they end."""

    cluster_class: str
    listing: tuple[str, ...]


_SYSTEMS = {
    "slurm": _System("SLURMCluster", ("squeue", "--noheader", "--format=%i", "--user={user}")),
    "pbs": _System("PBSCluster", ("qstat", "-u", "{user}")),
    "sge": _System("SGECluster", ("qstat", "-u", "{user}")),
    "lsf": _System("LSFCluster", ("bjobs", "-u", "{user}")),
    "htcondor": _System("HTCondorCluster", ("condor_q", "-nobatch", "{user}")),
}


class BatchJobs:
    """The jobs that a config's [cluster] asks for."""

    def __init__(self, settings: dict[str, Any]) -> None:
        jobqueue = import_extra("dask_jobqueue", "cluster", "starting a cluster")
        options = dict(settings)
        kind, self._count = options.pop("kind", "slurm"), options.pop("jobs", 1)
        check_choice("the cluster's kind", kind, _SYSTEMS)
        self._system = _SYSTEMS[kind]
        # By default dask would serve its dashboard to the whole network, unasked.
        private = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
        options["scheduler_options"] = private | dict(options.get("scheduler_options", {}))
        try:
            self.cluster = getattr(jobqueue, self._system.cluster_class)(**options)
        except (TypeError, ValueError) as error:
            reason = str(error).partition("\n")[0]
            raise InputError(f"the config's [cluster] is not usable: {reason}") from error

    def submit(self) -> None:
        """Submit them, and raise what the batch system says against it."""
        self.cluster.scale(jobs=self._count)
        self.cluster.sync(self.cluster._correct_state)

    @property
    def ids(self) -> list[str]:
        """The batch system's numbers for them."""
        return [str(job.job_id) for job in self.cluster.workers.values() if job.job_id]

    def any_is_left(self) -> bool | None:
        """Whether any is waiting or running, or None if the batch system does not answer."""
        command = [word.format(user=getpass.getuser()) for word in self._system.listing]
        try:
            answer = subprocess.run(
                command, capture_output=True, text=True, errors="replace", timeout=_LISTING_SECONDS
            )
        except (OSError, subprocess.TimeoutExpired):
            return None
        if answer.returncode:
            return False if "No unfinished job" in answer.stdout + answer.stderr else None
        numbers = set(re.findall(r"\d+", answer.stdout))
        return any(job_id.partition(".")[0] in numbers for job_id in self.ids)
