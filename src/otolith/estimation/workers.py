"""Runs many refits: in this process, in local processes, or on a Dask cluster. The results are the same."""

import functools
import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from importlib import metadata
from itertools import islice
from typing import Self, TypeVar

from otolith.errors import OtolithError
from otolith.storage import source_digest

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[str, int, int], None]  # what is being done, how many are finished, and how many there are
_QUEUED_PER_WORKER = 4  # more would hold every task's data in memory at once


def _end_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@functools.cache
def _installed() -> str:
    """Two checkouts can have one version number, so the code counts too."""
    return f"Otolith {metadata.version('otolith')} (code {source_digest()[:12]})"


def _other_otolith(worker: str, found: object, wanted: str) -> OtolithError:
    theirs = found if isinstance(found, str) else "an earlier Otolith, or none"
    return OtolithError(
        f"{worker} has {theirs}, but this run has {wanted}. Install the same on every worker, and restart them."
    )


def _if_installed(wanted: str, function: Callable[[Task], Result], task: Task) -> Result:
    """Run a task on a Dask worker, which may have joined after the others were checked."""
    if _installed() != wanted:
        raise _other_otolith("A Dask worker", _installed(), wanted)
    return function(task)


def _dask_result(future: Future[Result]) -> Result:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        raise OtolithError(
            "A task ended every Dask worker that took it, perhaps for lack of memory. "
            "See the workers' logs, give them more memory or fewer threads, and run again."
        ) from None
    except CancelledError:
        raise OtolithError("The Dask scheduler stopped, or cancelled this run's tasks. Run again.") from None


class Workers:
    """A pool that starts when it is first needed. Use it in a `with` block."""

    def __init__(self, jobs: int = 1, scheduler: str | None = None, progress: Progress | None = None) -> None:
        self.jobs, self.scheduler = jobs, scheduler
        self.progress = progress or (lambda label, done, total: None)
        self._executor: Executor | None = None
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()
        self._executor = None

    def _connect(self) -> Executor:
        try:
            from distributed import Client
        except ImportError:
            raise OtolithError('--scheduler needs Dask. Install Otolith with its "dask" extra.') from None
        try:
            connection = Client(self.scheduler, timeout=20, set_as_default=False)  # type: ignore[no-untyped-call]
            client = self._resources.enter_context(connection)
            client.wait_for_workers(1, timeout=120)
        except (OSError, ValueError) as error:
            raise OtolithError(f"No Dask scheduler with a worker answers at {self.scheduler}: {error}") from None
        for address, found in client.run(_installed, on_error="return").items():
            if found != _installed():
                raise _other_otolith(f"The Dask worker at {address}", found, _installed())
        self.jobs = max(self.jobs, sum(client.nthreads().values()))
        executor: Executor = client.get_executor(pure=False)
        return executor

    def _start(self) -> Executor:
        if self.scheduler:
            return self._connect()
        pool = ProcessPoolExecutor(self.jobs, multiprocessing.get_context("spawn"), _end_with_parent)
        self._resources.callback(pool.shutdown, cancel_futures=True)
        return pool

    def as_finished(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[tuple[int, Result]]:
        """Each task's position and result, in whatever order they finish."""
        if not self.scheduler and (self.jobs == 1 or len(tasks) < 2):
            yield from enumerate(map(function, tasks))
            return
        executor = self._executor = self._executor or self._start()
        if self.scheduler:
            function = functools.partial(_if_installed, _installed(), function)
        waiting = enumerate(tasks)
        running: dict[Future[Result], int] = {}
        try:
            while True:
                for position, task in islice(waiting, self.jobs * _QUEUED_PER_WORKER - len(running)):
                    running[executor.submit(function, task)] = position
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), _dask_result(future) if self.scheduler else future.result()
        except BrokenProcessPool:
            raise OtolithError(
                "A worker process ended abruptly, perhaps for lack of memory. Try fewer --jobs. "
                'A script that asks for several jobs must do so under `if __name__ == "__main__":`.'
            ) from None

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> list[Result]:
        """The results in the order of the tasks."""
        results: dict[int, Result] = {}
        self.progress(label, 0, len(tasks))
        for position, result in self.as_finished(function, tasks):
            results[position] = result
            self.progress(label, len(results), len(tasks))
        return [results[position] for position in range(len(tasks))]
