"""The command line and the API, as someone meets them for the first time."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import main
from benchmarks.support.reviews import at_rest, command, times
from benchmarks.support.sensors import write_sensor
from core.detectors.catalogue import DETECTORS

ROOT = Path(main.__file__).parent
COMMANDS = get_command(main.app).commands


def test_the_help_cuts_no_summary_short_and_explains_every_option():
    listed = " ".join(command("--help").out.partition("Commands:")[2].split())
    assert "..." not in listed
    for name, each in COMMANDS.items():
        assert f"{name} {each.help.split()[0]}" in listed
        assert [parameter.name for parameter in each.params if not parameter.help] == [], name
    assert all(detector.name in command("detect", "--help").out for detector in DETECTORS)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("metric r", "Did you mean 'metrics'"),
        ("metrics r --jsn", "--json"),
        ("P01.reachmark metrics", "A command comes first"),
        ("P01.reachmark --json", "A command comes first"),
        ("P01.reachmark", "does not exist"),
    ],
)
def test_a_slip_is_answered_with_what_was_meant(line, words):
    code, _, err = command(*line.split())
    assert (code, words in err) == (2, True), err


def test_the_reading_options_reach_each_command_that_has_them(tmp_path):
    folder = tmp_path / "sources" / "P01"
    folder.mkdir(parents=True)
    file = write_sensor(folder / "left_wrist.csv", *at_rest(times(4)))
    file.write_bytes(b"\n".join(line.partition(b",")[2] for line in file.read_bytes().splitlines()))
    rate = ("--source-rate", 25)
    assert json.loads(command("inspect", file, "--json", *rate).out)["rate_hz"] == 25
    assert "8.0 s" in command("new", tmp_path / "r.reachmark", file, *rate).out
    preview = ("batch", folder.parent, tmp_path / "study", "--preview", "--affected", "left")
    assert (command(*preview).code, command(*preview, *rate).code) == (2, 0)


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl+C only to a whole console")
def test_ctrl_c_ends_a_command_without_a_traceback(tmp_path):
    arguments = [sys.executable, ROOT / "main.py", "demo", "--no-window", "--out", tmp_path / "d"]
    with subprocess.Popen(
        arguments,
        stderr=subprocess.PIPE,
        # A shell has its background jobs ignore the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not list(tmp_path.iterdir()):
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.05)
        process.send_signal(signal.SIGINT)
        try:
            err = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, b"Traceback" in err) == (130, False), err


def interrupted(code):
    script = f"""
import _imp, signal, sys, threading, time
from concurrent.futures import ThreadPoolExecutor
from cli.terminal import end_on_ctrl_c

signal.signal(signal.SIGINT, signal.default_int_handler)
end_on_ctrl_c(grace_s=2)
{code}"""
    command = [sys.executable, "-c", script]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=60)


def test_ctrl_c_ends_a_command_that_waits_for_a_stuck_thread():
    code = """
with ThreadPoolExecutor() as pool:
    pool.submit(threading.Event().wait)
    signal.raise_signal(signal.SIGINT)
"""
    assert interrupted(code).returncode == 130


def test_ctrl_c_within_an_import_waits_until_its_lock_is_given_back():
    code = """
acquire = _imp.acquire_lock
def struck():
    _imp.acquire_lock = acquire
    acquire()
    signal.getsignal(signal.SIGINT)(signal.SIGINT, sys._getframe(1))
_imp.acquire_lock = struck
try:
    import wave
    for _ in range(3000):
        time.sleep(0.01)
except KeyboardInterrupt:
    print("held" if _imp.lock_held() else "free")
"""
    assert interrupted(code).stdout == "free\n"


def script_beside(folder, name, code):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_bytes(b"raise SystemExit('the wrong module was run')")
    (folder / "script.py").write_text(code, "utf-8")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(
        [sys.executable, folder / "script.py"], capture_output=True, env=environment
    )


@pytest.mark.parametrize("name", ["core.py", "annotation/__init__.py", "resources.py"])
def test_a_users_module_that_hides_one_of_ours_is_named(tmp_path, name):
    last = script_beside(tmp_path, name, "import reachmark").stderr.splitlines()[-1]
    assert last.startswith(b"ImportError")
    assert name.split("/")[0].encode() + b"` hides Reachmark's own package" in last


def test_the_api_works_beside_a_users_other_modules_and_folders(tmp_path):
    for name in ("cli.py", "gui.py", "core/notes.txt", "annotation/P01.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(b"raise SystemExit(1)")
    done = script_beside(tmp_path, "main.py", "import reachmark")
    assert (done.returncode, done.stderr) == (0, b"")
