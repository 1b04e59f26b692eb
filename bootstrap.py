"""Sets up `.venv` and runs something in it. Needs Python 3.11 or later, and nothing else.

python bootstrap.py demo [OPTIONS]   open the demo; the options are those of `reachmark demo`
python bootstrap.py test [OPTIONS]   run every check; the options go to pytest
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / ("python.exe" if os.name == "nt" else "python"))
OLDEST_PYTHON = (3, 11)
# mypy comes first: it takes longer than the others together, which run beside it.
STATIC_CHECKS = (
    ["-m", "mypy", "--num-workers=2"],
    ["-m", "gui.app.system"],
    ["-m", "ruff", "check", "."],
    ["-m", "ruff", "format", "--check", "."],
    ["-c", "from importlinter.cli import lint_imports_command as run; run()"],
)
PYTEST = ["-m", "pytest", "-q", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]


def fail(message: str) -> None:
    print(message, file=sys.stderr)
    sys.exit(2)


def works(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False


def make_environment() -> None:
    if works(PYTHON, "-m", "pip", "--version"):
        return
    print(f"Making {VENV} ...", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(VENV)]):
        shutil.rmtree(VENV, ignore_errors=True)
        fail(
            "Python could not make a virtual environment. On Debian and Ubuntu, run "
            f"`sudo apt-get install python3.{sys.version_info.minor}-venv`, then try again."
        )


def install(extra: str) -> None:
    """Once for each state of `pyproject.toml`, and again when the folder has moved."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamps = [VENV / f"installed-{name}" for name in (extra or "app", "dev")]
    if any(stamp.exists() and stamp.read_text() == wanted for stamp in stamps):
        return
    make_environment()
    print("Installing; the first time takes a few minutes ...", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check"]
    pip.append("--prefer-binary")  # an older wheel, rather than a newer archive to compile
    if extra:  # the tests use a small part of their many libraries, and nobody watches
        pip += ["--no-compile", "--quiet"]
    if subprocess.call([*pip, "--editable", f".[{extra}]" if extra else "."], cwd=ROOT):
        fail("The installation failed; pip says why above. Check the network, then try again.")
    stamps[0].write_text(wanted)


def test(options: list[str]) -> int:
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # the tests start Python many times

    def run(arguments: list[str], output: int | None = None) -> subprocess.CompletedProcess[bytes]:
        command = [PYTHON, *arguments]
        errors = None if output is None else subprocess.STDOUT
        return subprocess.run(command, stdout=output, stderr=errors, cwd=ROOT, env=environment)

    def passes(check: list[str]) -> bool:
        done = run(check, subprocess.PIPE)  # in one piece, not amid another check's lines
        sys.stdout.buffer.write(done.stdout)
        sys.stdout.flush()
        return done.returncode == 0

    with ThreadPoolExecutor(2) as pool:
        if not all(list(pool.map(passes, STATIC_CHECKS))):
            return 1
    memory = roomy_memory()
    with tempfile.TemporaryDirectory(dir=memory, ignore_cleanup_errors=True) as scratch:
        if memory:
            environment["TMPDIR"] = scratch
        return run([*PYTEST, *options]).returncode


def roomy_memory() -> Path | None:
    """A folder in memory, where there is one: the tests wait for many thousands of saves."""
    folder = Path("/dev/shm")
    is_roomy = os.access(folder, os.W_OK) and shutil.disk_usage(folder).free > 10e9
    return folder if is_roomy else None


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < OLDEST_PYTHON:
        fail(f"Reachmark needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] not in ("demo", "test"):
        fail(str(__doc__))
    if arguments[0] == "test":
        install("dev")
        return test(arguments[1:])
    install("")
    return subprocess.call([PYTHON, str(ROOT / "main.py"), *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
