"""One dataset of the Climate Data Store, through ECMWF's client: its costs, queue and errors."""

import json
import logging
import shutil
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import requests
from ecmwf import datastores
from ecmwf.datastores.processing import DownloadError, LinkError

from ..errors import InputError
from ..periods.step import Step
from . import web
from .cds_settings import HOW_TO_SET_KEY, cds_settings

Answer = TypeVar("Answer")
Request = dict[str, Any]

FIRST_POLL_SECONDS, _SLOWEST_POLL_SECONDS = 1.0, 60.0
PATIENCE_HOURS = 12.0
_NAME = "the Climate Data Store"


class RefusalError(Exception):
    """The service's own account of why it will not do something."""

    def __init__(self, status: int, title: str, detail: str) -> None:
        super().__init__(f"{title}: {detail}" if detail else title)
        self.status, self.title, self.detail = status, title.lower(), detail

    @property
    def is_too_costly(self) -> bool:
        """Whether a smaller request may do."""
        return self.title == "cost limits exceeded"

    @property
    def is_too_early(self) -> bool:
        """Whether it was asked for months that are not out yet."""
        return self.status == 400 and "available yet" in self.detail


class CdsDataset:
    """`folder` keeps the job in hand, so that a restart does not lose its place in the queue."""

    def __init__(self, name: str, folder: Path, say: Callable[[str], None]) -> None:
        self.name, self._say = name, say
        self._job_file, self._scratch = folder / ".gridspi-job.json", folder / ".gridspi-download"
        self._settings = cds_settings()
        with warnings.catch_warnings():
            # The client warns if the service's notices can't be had. Any real fault shows next.
            warnings.simplefilter("ignore", UserWarning)
            # Its own retries would go on for 17 hours, and heed no Retry-After.
            self._client = datastores.Client(
                url=self._settings.url,
                key=self._settings.key,
                timeout=web.TIMEOUT_SECONDS,
                maximum_tries=1,
                progress=False,
                log_callback=self._log,
            )

    def _without_key(self, text: object) -> str:
        return str(text).replace(self._settings.key, "<key>")

    def _log(self, level: int, message: object, *_: object, **__: object) -> None:
        """The client logs the service's replies, which may quote the key."""
        logging.getLogger(__name__).log(level, self._without_key(message))

    def _ask(self, call: Callable[[], Answer]) -> Answer:
        try:
            return web.retried(call, f"asking {_NAME}", self._say)
        except requests.HTTPError as error:
            answer = error.response
            assert answer is not None
            try:
                body = dict(answer.json())
            except (ValueError, TypeError):
                body = {}
            title = self._without_key(body.get("title", f"HTTP {answer.status_code}"))
            detail = self._without_key(body.get("detail") or body.get("traceback") or "")
            raise RefusalError(answer.status_code, title, " ".join(detail.split())) from None
        except (AssertionError, LinkError, LookupError):
            raise OSError(f"{self._settings.url} does not answer as {_NAME} does") from None

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn a refusal that nobody has dealt with into what the user can do about it."""
        try:
            yield
        except RefusalError as refusal:
            if refusal.status == 401:
                origin = self._settings.origin
                raise InputError(f"{_NAME} refuses the key in {origin}; {HOW_TO_SET_KEY}") from None
            if "licence" in refusal.title:
                raise InputError(
                    f"{self.name} has a licence that you must accept once, logged in with a "
                    f"browser: {refusal.detail}"
                ) from None
            if refusal.is_too_costly:
                raise InputError(
                    f"{_NAME} finds one month too large; pass a smaller --bbox"
                ) from None
            raise OSError(f"{_NAME} will not give {self.name} ({refusal})") from None

    def last_period(self, step: Step) -> int | None:
        """The latest that its catalogue lists, if that says."""
        end = self._ask(lambda: self._client.get_collection(self.name).end_datetime)
        return None if end is None else step.parse(end)

    def choices(self, request: Request) -> dict[str, list[str]]:
        """The values of each key that go with a part of a request; none if that is not offered."""
        try:
            return dict(self._ask(lambda: self._client.apply_constraints(self.name, request)))
        except RefusalError as refusal:
            if refusal.status in (400, 422):
                return {}
            raise

    def is_affordable(self, request: Request) -> bool:
        """Whether a request is within the service's limit, which changes with dataset and date."""
        try:
            costs = self._ask(lambda: self._client.estimate_costs(self.name, request))
        except RefusalError as refusal:
            # Submitting it will say what else is wrong.
            return not refusal.is_too_costly
        return bool(costs.get("cost", 0) <= (costs.get("limit") or float("inf")))

    def _job_in_hand(self) -> dict[str, Any]:
        try:
            job = dict(json.loads(self._job_file.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return {}
        return job if job.get("dataset") == self.name else {}

    @property
    def queued_request(self) -> Request | None:
        """What an interrupted fetch was waiting for."""
        return self._job_in_hand().get("request")

    def _submit(self, request: Request) -> Any:
        remote = self._ask(lambda: self._client.submit(self.name, request))
        job = {"dataset": self.name, "request": request, "id": remote.request_id}
        self._job_file.write_text(json.dumps(job), encoding="utf-8")
        return remote

    def _results_of(self, remote: Any) -> Any:
        deadline, wait, said = time.monotonic() + 3600 * PATIENCE_HOURS, FIRST_POLL_SECONDS, ""
        while (status := self._ask(lambda: remote.status)) in ("accepted", "running"):
            if status != said:
                state = "queued" if status == "accepted" else status
                self._say(f"job {remote.request_id} is {state}")
            if time.monotonic() > deadline:
                raise OSError(f"job {remote.request_id} is not done after {PATIENCE_HOURS:g} hours")
            time.sleep(wait)
            wait, said = min(1.5 * wait, _SLOWEST_POLL_SECONDS), status
        if status in ("dismissed", "deleted"):
            raise RefusalError(404, f"the job was {status}", "")
        return self._ask(remote.get_results)

    def _earlier_results(self, request: Request) -> Any:
        """Those of the job in hand, or None if there is none, or if it has gone or failed."""
        job = self._job_in_hand()
        if job.get("request") != request:
            return None
        self._say(f"going back to job {job['id']}")
        try:
            return self._results_of(self._ask(lambda: self._client.get_remote(job["id"])))
        except RefusalError as refusal:
            self._say(f"that job is of no use ({refusal}); asking again")
            return None

    def _retrieve(self, request: Request, target: Path) -> None:
        """Queue a request, wait for it, and download it."""
        try:
            results = self._earlier_results(request) or self._results_of(self._submit(request))
        except RefusalError:
            self.forget_job()
            raise

        def download() -> None:
            try:
                results.download(str(target))
            except (DownloadError, AssertionError) as error:  # the latter is its downloader's
                raise OSError("it was cut short") from error

        self._ask(download)

    @contextmanager
    def downloaded(self, request: Request) -> Iterator[Path]:
        """A request's answer, in a scratch folder that lasts while it is in use."""
        download = self._scratch / "download"
        self._scratch.mkdir(exist_ok=True)
        try:
            self._retrieve(request, download)
            yield download
        finally:
            shutil.rmtree(self._scratch, ignore_errors=True)

    def forget_job(self) -> None:
        """Once its data is downloaded."""
        self._job_file.unlink(missing_ok=True)
