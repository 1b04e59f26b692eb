"""One task per Review, on a standard executor: local processes, or a Dask cluster.

A task takes plain values and gives back text, so a worker needs only Reachmark and the files.
"""

import os
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from core.base import threads
from core.base.code import code_digest
from core.base.errors import Cancelled, ReachmarkError, ReachmarkWarning
from core.base.progress import SILENT, Progress
from core.base.streams import supply_missing_streams

Task = tuple[Any, ...]
Function = Callable[..., str]  # of a task's values and `progress=`, at the top of its module

CONNECT_S = 10
_POLL_S = 0.1
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class TaskFailed(NamedTuple):
    reason: str


Outcome = str | TaskFailed
_CRASHED = TaskFailed(
    "The process that worked on it ended abruptly, perhaps for lack of memory. Run it again with "
    "fewer workers."
)


@dataclass(frozen=True)
class WorkerSetup:
    """Where tasks run: in local processes, or on a Dask cluster."""

    workers: int | None = None  # local processes of one thread each; None: as the machine allows
    scheduler: str | None = None  # the address of a Dask scheduler

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise ReachmarkError(f"There cannot be {self.workers} workers. Give 1 or more.")
        if self.workers is not None and self.scheduler:
            raise ReachmarkError("A cluster brings its own workers. Leave out `--workers`.")


LOCAL_WORKERS = WorkerSetup()


def run_tasks(
    function: Function,
    tasks: Sequence[Task],
    where: WorkerSetup = LOCAL_WORKERS,
    progress: Progress = SILENT,
) -> Iterator[tuple[int, Outcome]]:
    """Yield each task's number and outcome as it finishes. One that fails stops no other."""
    if not tasks:
        return
    if where.scheduler:
        outcomes = _on_cluster(function, tasks, where.scheduler, progress)
    elif where.workers is None and len(tasks) == 1:  # done sooner than a process has started
        outcomes = iter([(0, _attempt(function, tasks[0], progress))])
    else:
        outcomes = _in_processes(function, tasks, where.workers or threads.count(), progress)
    for done, outcome in enumerate(outcomes, 1):
        yield outcome
        progress.report(done / len(tasks))


def _attempt(function: Function, task: Task, progress: Progress) -> Outcome:
    try:
        return function(*task, progress=progress)
    except Cancelled:
        raise
    except ReachmarkError as error:
        return TaskFailed(str(error))
    except Exception as error:  # whatever one Review does, the others go on
        return TaskFailed(f"It could not be worked on ({type(error).__name__}: {error}).")


def _work(function: Function, task: Task, code: str = "") -> Outcome:
    """Run a task in a worker. A cluster's worker first checks that its source matches `code`."""
    if code and code != code_digest("core", "annotation"):
        return TaskFailed(
            "The worker has another version of Reachmark, whose numbers could differ. Install the "
            "same one there, and restart it."
        )
    threads.use_one()
    warnings.simplefilter("ignore", ReachmarkWarning)
    return _attempt(function, task, SILENT)


def _in_processes(
    function: Function, tasks: Sequence[Task], workers: int, progress: Progress
) -> Iterator[tuple[int, Outcome]]:
    """Run tasks in a pool. A crash ends the whole pool, so its tasks are retried one by one."""
    waiting = deque(range(len(tasks)))

    def drain(numbers: deque[int], size: int, lost: list[int]) -> Iterator[tuple[int, Outcome]]:
        running: dict[Future[Outcome], int] = {}
        with _pool(min(size, len(numbers))) as pool:
            while running or (numbers and not lost):
                try:
                    while numbers and not lost and len(running) < size:
                        with _interrupts_held():
                            future = pool.submit(_work, function, tasks[numbers[0]])
                        running[future] = numbers.popleft()
                except BrokenExecutor:
                    lost.append(numbers.popleft())
                progress.check()
                for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                    if future.exception():
                        lost.append(running.pop(future))
                    else:
                        yield running.pop(future), future.result()

    while waiting:
        suspects: list[int] = []
        yield from drain(waiting, workers, suspects)
        for number in suspects:
            again: list[int] = []
            yield from drain(deque([number]), 1, again)
            if again:
                yield number, _CRASHED


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    # Unlike the standard library's, it does not run the user's script again in every worker.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers, timeout=60, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Block Ctrl+C while a worker starts. It inherits that, so it is never stopped half-way."""
    if sys.platform == "win32":
        yield
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int) -> None:
    supply_missing_streams()  # loky turns on faulthandler next, which fails without stderr
    _end_with(parent)


def _end_with(parent: int) -> None:
    """Make this worker exit when its parent does. On Windows the pool's timeout does that."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to answer

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name != "nt":
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(
    function: Function, tasks: Sequence[Task], address: str, progress: Progress
) -> Iterator[tuple[int, Outcome]]:
    """Run tasks on a Dask cluster, which gives the task of a worker that dies to another."""
    code = code_digest("core", "annotation")
    with _client(address) as client:
        from distributed import KilledWorker

        pool, heard_at = client.get_executor(pure=False), 0.0
        running = {pool.submit(_work, function, task, code): n for n, task in enumerate(tasks)}
        while running:
            progress.check()
            if client.status != "running":
                raise _lost(address)
            if time.monotonic() - heard_at > CONNECT_S:
                heard_at = time.monotonic()
                _say_if_idle(client, 1 - len(running) / len(tasks), progress)
            wait(running, _POLL_S, FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:
                if future.cancelled():
                    raise _lost(address)
                if isinstance(error := future.exception(), KilledWorker):
                    yield running.pop(future), _CRASHED
                elif error:
                    raise ReachmarkError(
                        f"The cluster at `{address}` could not run a task ({error}). Install this "
                        "version of Reachmark for the scheduler and every worker."
                    )
                else:
                    yield running.pop(future), future.result()


def _say_if_idle(client: Any, done: float, progress: Progress) -> None:
    try:
        idle = not client.nthreads()
    except OSError:  # the scheduler has gone, which the client's status soon shows
        return
    if idle:
        progress.part(0, 1, "Waiting for a worker to join the cluster").report(done)


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ReachmarkError(
            '`--scheduler` needs Dask. In Reachmark\'s folder, run `pip install ".[cluster]"`.'
        ) from None
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise ReachmarkError(
            f"No Dask scheduler answers at `{address}`. Start one with `dask scheduler`, and give "
            "the address that it prints, such as `tcp://127.0.0.1:8786`."
        ) from error


def _lost(address: str) -> ReachmarkError:
    return ReachmarkError(
        f"The Dask scheduler at `{address}` has gone. What was finished is kept; start it again "
        "and repeat the command."
    )
