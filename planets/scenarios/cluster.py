"""Running tasks on Dask: on a cluster that is started on this machine, or on a scheduler at an address."""

import logging
import os
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from threading import Event
from typing import Any

import dask
from distributed import Client, Future, KilledWorker, LocalCluster

from planets.errors import InputError, Problem
from planets.report.comparison.model import Result
from planets.scenarios.fingerprint import program_fingerprint
from planets.scenarios.task import Delivery, Task, Unfinished, run_task
from planets.scheduling.budget import usable_cores

_LOOPBACK = "127.0.0.1"
_CONNECT_SECONDS, _POLL_SECONDS = 10, 0.5
_PATIENCE_SECONDS = 60  # with a scheduler that has no worker
_SAME_VERSION = "Install the same PLANETS, with the extra 'cluster', for the scheduler and for every worker."


class Cluster(ExitStack):
    """It connects when it is first given a task. Without an `address`, it starts its workers then."""

    def __init__(self, address: str | None, workers: int | None, stop: Event, say: Callable[[str], None]) -> None:
        """`workers` is the most tasks to run at once."""
        super().__init__()
        self.address, self.workers, self.stop, self.say = address, workers, stop, say
        self._client: Client | None = None

    def deliveries(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Delivery]]:
        """Dask gives the task of a worker that dies to another.

        No more tasks are out than there are threads: Dask blames a death on all that were waiting at that worker too.
        """
        waiting, news = deque(tasks), Event()
        running: dict[Future[Any], str] = {}
        while waiting or running:
            self._heed_stop()
            client = self._client = self._client or self._connect(len(tasks))
            room = min(self._wait_for_threads(client), self.workers or len(tasks))
            while waiting and len(running) < room:
                task = tasks[label := waiting.popleft()]
                future = client.submit(run_task, program_fingerprint(), task.payload, task.offers, key=task.name)
                future.add_done_callback(lambda _: news.set())
                running[future] = label
            news.wait(_POLL_SECONDS)
            news.clear()
            for future in [future for future in running if future.done()]:
                if delivery := _fetched(future):
                    yield running.pop(future), delivery

    def _connect(self, tasks: int) -> Client:
        self.enter_context(_quiet())
        if self.address is None:
            cluster = self.enter_context(_local_cluster(min(self.workers or usable_cores(), tasks)))
            client = Client(cluster, set_as_default=False)
        else:
            client = _remote_client(self.address)
        self.callback(client.close)
        return client

    def _wait_for_threads(self, client: Client) -> int:
        if threads := _threads(client):
            return threads
        self.say(f"The scheduler has no worker. Waiting up to {_PATIENCE_SECONDS} s for one.")
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not (threads := _threads(client)):
            self._heed_stop()
            if time.monotonic() > deadline:
                raise Unfinished("The scheduler has no worker. Start one with 'dask worker ADDRESS --nthreads 1'.")
            time.sleep(_POLL_SECONDS)
        return threads

    def _heed_stop(self) -> None:
        if self.stop.is_set():
            raise Unfinished("The batch was stopped.")


def _threads(client: Client) -> int:
    try:
        return sum(client.nthreads().values())
    except Exception as error:  # by the moment of the loss, Dask raises one of many kinds
        raise Unfinished("The connection to the scheduler was lost.") from error


def _fetched(future: "Future[Any]") -> Delivery | None:
    """None if its worker died between finishing and handing over, so that it is being planned again."""
    try:
        delivery: Delivery | None = future.result(_CONNECT_SECONDS)
    except TimeoutError:
        return None
    except CancelledError as error:
        raise Unfinished("The connection to the scheduler was lost.") from error
    except KilledWorker:
        return Delivery(Result.failed(["Every worker that tried it died. It may need more memory than they have."]))
    except Exception as error:
        if isinstance(error, ImportError) or "deserializ" in str(error):
            raise Unfinished(f"The cluster cannot load PLANETS. {_SAME_VERSION}") from error
        return Delivery(Result.failed([f"This is a fault in PLANETS: {type(error).__name__}: {error}"]))
    if delivery is None:
        raise Unfinished(f"A worker has another version of PLANETS. {_SAME_VERSION}")
    return delivery


def _local_cluster(workers: int) -> LocalCluster:
    """On the loopback address, and with keys made for this run, so that no other user of the machine can join."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host=_LOOPBACK,
        security=True if find_spec("cryptography") else None,
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
        memory_limit=0,  # Dask would pause a worker for the solver's memory, which it cannot spill
        silence_logs=logging.CRITICAL,
    )


def _remote_client(address: str) -> Client:
    try:
        if not address.strip():
            raise ValueError("the address is empty")  # Dask would start a cluster of its own
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # of sockets, of TLS, or of the address itself
        reason = str(error.__cause__ or error).rstrip(".") or type(error).__name__
        remedy = "Check the address, such as tcp://host:8786, that the scheduler runs, and for tls:// the certificates."
        raise InputError([Problem(f"The scheduler at {address} cannot be reached: {reason}.", remedy)]) from error


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs tracebacks for what it then recovers from. PLANETS_DASK_LOG lets them through."""
    before = logging.root.manager.disable
    with warnings.catch_warnings(), dask.config.set({"distributed.worker.profile.enabled": False}):
        if not os.environ.get("PLANETS_DASK_LOG"):
            warnings.filterwarnings("ignore", module="distributed")
            logging.disable(logging.CRITICAL)
        try:
            yield
        finally:
            logging.disable(before)
