import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from annotation.study import running
from annotation.study.running import TaskFailed, WorkerSetup, run_tasks
from core.base.errors import Cancelled, ReachmarkError
from core.base.progress import Progress
from tests.annotation.study import tasks

ROOT = Path(__file__).parents[3]


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(marker):
    try:
        return psutil.Process(int(marker.read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_task_that_fails_or_kills_its_process_stops_no_other():
    whats = ["a", "refuse", "crash", "b", "bug", "describe", "c"]
    outcomes = dict(run_tasks(tasks.act, [(what,) for what in whats], WorkerSetup(2)))
    assert [outcomes[number] for number in (0, 3, 6)] == ["A", "B", "C"]
    assert outcomes[1] == TaskFailed("It cannot be done.")
    assert "ended abruptly" in outcomes[2].reason
    assert "ZeroDivisionError" in outcomes[4].reason
    assert outcomes[5] == "1 False"  # one thread, and no Qt


def test_cancelling_ends_the_workers(tmp_path):
    marker, progress = tmp_path / "pid", Progress()

    def cancel():
        until(lambda: marker.exists() and marker.read_text())
        progress.cancelled.set()

    threading.Thread(target=cancel).start()
    with pytest.raises(Cancelled):
        list(run_tasks(tasks.linger, [(str(marker),)], WorkerSetup(1), progress))
    until(lambda: has_ended(marker), 20)


@pytest.mark.skipif(sys.platform == "win32", reason="there, workers end when they are idle")
def test_a_plain_script_runs_once_and_its_workers_die_with_it(tmp_path):
    marker, script = tmp_path / "pid", tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "from annotation.study.running import WorkerSetup, run_tasks\n"
        "from tests.annotation.study.tasks import linger\n"
        f"open({str(tmp_path / 'runs')!r}, 'a').write('x')\n"
        f"list(run_tasks(linger, [({str(marker)!r},)], WorkerSetup(1)))\n"
    )
    with subprocess.Popen([sys.executable, script], stderr=subprocess.DEVNULL) as parent:
        until(lambda: marker.exists() and marker.read_text())
        parent.kill()
    until(lambda: has_ended(marker), 20)
    assert (tmp_path / "runs").read_text() == "x"


def test_a_worker_with_other_code_refuses():
    assert "another version" in running._work(tasks.act, ("a",), "other code").reason


@pytest.mark.parametrize("arguments", [(0, None), (2, "tcp://127.0.0.1:8786")])
def test_impossible_workers_are_refused(arguments):
    with pytest.raises(ReachmarkError, match="workers"):
        WorkerSetup(*arguments)


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ReachmarkError, match=r"\[cluster\]"):
        list(run_tasks(tasks.act, [("a",)], WorkerSetup(scheduler="tcp://127.0.0.1:8786")))


def test_workers_run_with_no_console(tmp_path, monkeypatch):
    # As under pythonw.exe, each new process starts with no streams.
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.stdout = sys.stderr = None\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.delenv("PYTHONFAULTHANDLER", raising=False)
    assert list(run_tasks(tasks.act, [("a",)], WorkerSetup(1))) == [(0, "A")]
