"""Runs tasks on local processes or on a Dask cluster, and hands back each as it finishes."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from qviz.experiments.packages import pack
from qviz.kernel.faults import RunStopped
from qviz.model.errors import ModelError
from qviz.model.model import Model

Function = Callable[..., Any]
Tasks = Mapping[Hashable, tuple[Any, ...]]
"""For each task's key, the arguments that follow the model's package in its call."""

_CONNECT_SECONDS, _WORKER_SECONDS = 8, 30


class Workers:
    """Tasks that run in other processes. `collect` never waits, so a timer can call it."""

    def __init__(self) -> None:
        self.waiting: deque[Hashable] = deque()
        self.running: dict[Hashable, Any] = {}

    @property
    def done(self) -> bool:
        return not self.waiting and not self.running

    def close(self) -> None:
        self.waiting.clear()
        self.running.clear()

    def collect(self) -> dict[Any, Any]:
        """The results that have come since the last call. A failure's result is its exception."""
        outcomes = {}
        for key, future in list(self.running.items()):
            if future.done():
                del self.running[key]
                try:
                    outcomes[key] = future.result()
                except KeyboardInterrupt:
                    raise
                except BaseException as error:
                    outcomes[key] = error
        return outcomes


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Holds back Ctrl-C. A process started meanwhile inherits that, and so starts undisturbed."""
    if os.name != "posix":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # loky would start it, and starting it lifts the hold
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _set_up_worker(parent: int) -> None:
    """Makes a worker end with its parent, and leave Ctrl-C, which reaches both, to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # on Windows an orphan keeps its parent's number
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """Exits once the parent is gone, since one that is killed cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def cancelled() -> bool:
    """Whether the calling task was cancelled. Dask cannot interrupt it, so it must stop itself."""
    if "distributed" not in sys.modules:
        return False
    from distributed import get_worker

    try:
        worker: Any = get_worker()
    except ValueError:  # this is no Dask worker
        return False
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


def processor_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalWorkers(Workers):
    """Processes on this machine. If one dies, its tasks are tried once more, one at a time."""

    def __init__(self, function: Function, tasks: Tasks, model: Model, count: int | None) -> None:
        super().__init__()
        self.function, self.tasks, self.package = function, tasks, pack(model)
        self.waiting.extend(tasks)
        self.count = min(count or processor_count(), len(tasks))
        self.retried: set[Hashable] = set()
        self.pool: Any = None

    def collect(self) -> dict[Any, Any]:
        import loky

        outcomes = super().collect()
        broken = [key for key, each in outcomes.items() if isinstance(each, loky.BrokenProcessPool)]
        if broken:
            self._recover([*broken, *self.running], outcomes)
        while self.waiting and len(self.running) < self._room():
            if self.pool is None:
                quiet = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
                self.pool = loky.ProcessPoolExecutor(
                    self.count, initializer=_set_up_worker, initargs=(os.getpid(),), env=quiet
                )
            try:
                with _interrupts_held():
                    task = self.tasks[self.waiting[0]]
                    future = self.pool.submit(self.function, self.package, *task)
            except loky.BrokenProcessPool:
                self._recover(list(self.running), outcomes)
            else:
                self.running[self.waiting.popleft()] = future
        return outcomes

    def _room(self) -> int:
        suspect = any(key in self.retried for key in (self.waiting[0], *self.running))
        return 1 if suspect else 3 * self.count

    def _recover(self, keys: list[Hashable], outcomes: dict[Hashable, Any]) -> None:
        self._stop_pool()
        self.running.clear()
        for key in reversed(keys):
            outcomes[key] = RunStopped("its process died; the machine may have run out of memory")
            if key not in self.retried:
                self.retried.add(key)
                del outcomes[key]
                self.waiting.appendleft(key)

    def _stop_pool(self) -> None:
        if self.pool is not None:
            self.pool.shutdown(wait=True, kill_workers=True)
            self.pool = None

    def close(self) -> None:
        self._stop_pool()
        super().close()


def _identity(value: object) -> object:
    return value


class ClusterWorkers(Workers):
    """The workers of a Dask cluster, whose scheduler moves a lost worker's tasks to another."""

    def __init__(self, function: Function, tasks: Tasks, model: Model, address: str) -> None:
        super().__init__()
        try:
            from distributed import Client
        except ImportError:
            raise ModelError(
                'a cluster needs Dask: in the checkout, pip install ".[cluster]"'
            ) from None
        try:
            self.client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ModelError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
        try:
            self.client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            self.close()
            raise ModelError(f"the scheduler at {address!r} has no workers") from None
        # As a task of its own, the package is sent once, and can be made again if it is lost.
        package = self.client.submit(_identity, pack(model, with_files=True), pure=False)
        for key, arguments in tasks.items():
            self.running[key] = self.client.submit(function, package, *arguments, pure=False)

    def close(self) -> None:
        super().close()
        self.client.close()
