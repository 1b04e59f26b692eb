"""A process that opens files as a user would, so that a crash or a hang ends only that process."""

import faulthandler
import json
import multiprocessing
import os
import signal
import sys
import traceback
import warnings
from pathlib import Path
from typing import NamedTuple

from core.base.errors import ReachmarkError
from core.readers.interface import UnusableReading

CPU_S, WALL_S, MEMORY_BYTES = 20, 600, 3 * 2**30
READ, REFUSED, FAULT = "read", "refused", "fault"
_PROJECT = Path(__file__).resolve().parents[2]


class Outcome(NamedTuple):
    kind: str
    text: str = ""  # the message of a refusal; of a fault, a line that says where, then the details
    cpu_s: float = 0.0
    peak_bytes: int = (
        0  # so far, of the process or of one that it started; 0 where the system does not tell
    )


class Worker:
    """Starts its process when first needed, and again after a case has ended it."""

    def __init__(self, folder, cpu_s=CPU_S):
        self._folder, self._cpu_s, self._process = Path(folder), cpu_s, None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    def run(self, target, path):
        """`target` is a function of a path, in a module that the process can import."""
        log = self._folder / "worker.log"
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(target=_serve, args=(theirs, log, self._cpu_s))
            self._process.start()
            theirs.close()
        self._pipe.send((target, path))
        try:
            if self._pipe.poll(WALL_S):
                return self._pipe.recv()
            cause = "hang"
        except (EOFError, OSError):
            self._process.join()
            code = self._process.exitcode
            cause = "hang" if -code == getattr(signal, "SIGPROF", None) else f"crash ({code})"
        self.stop()
        return Outcome(FAULT, f"{cause}\n{log.read_text('utf-8', 'replace')[:3000]}")


def attempt(target, path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)  # NumPy's would reach the user's terminal
        try:
            json.dumps(target(path), allow_nan=False, ensure_ascii=False).encode()
        except UnusableReading as error:  # no reading is damaged here, so it hides a fault
            return _fault(error.__cause__)
        except ReachmarkError as error:
            return Outcome(REFUSED, str(error))
        except BaseException as error:  # a panic in Rust is no Exception
            if isinstance(error, KeyboardInterrupt):
                raise
            return _fault(error)
    return Outcome(READ)


def _fault(error):
    files = ((Path(f.filename), f.name) for f in traceback.extract_tb(error.__traceback__))
    own = ["a library"] + [
        f"{file.relative_to(_PROJECT).as_posix()}:{name}"
        for file, name in files
        if file.is_relative_to(_PROJECT) and "site-packages" not in file.parts
    ]
    details = "".join(traceback.format_exception(error, limit=-12))
    return Outcome(FAULT, f"{type(error).__name__} in {own[-1]}\n{details[-3000:]}")


def _serve(pipe, log, cpu_s):
    os.environ["REACHMARK_CACHE"] = str(log.with_name("cache"))
    os.environ["REACHMARK_CONFIG"] = str(log.with_name("config"))
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_APPEND), 2)
    faulthandler.enable(all_threads=False)
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # The limit is on CPU time where there is such a timer, so that a busy machine is no hang.
    if has_timer := hasattr(signal, "setitimer"):
        faulthandler.register(signal.SIGPROF, all_threads=False, chain=True)
    while True:
        target, path = pipe.recv()
        os.ftruncate(2, 0)
        if has_timer:
            signal.setitimer(signal.ITIMER_PROF, cpu_s)
        began_s = _cpu_s()
        outcome = attempt(target, path)
        pipe.send(outcome._replace(cpu_s=_cpu_s() - began_s, peak_bytes=_peak_bytes()))


def _cpu_s():
    return sum(os.times()[:4])  # with the processes that it started


def _peak_bytes():
    if sys.platform != "linux":
        return 0
    import resource

    # `getrusage` would give this process the peak of the one that started it.
    own_kb = int(Path("/proc/self/status").read_text("utf-8").partition("VmHWM:")[2].split()[0])
    return 1024 * max(own_kb, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
