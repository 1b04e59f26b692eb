"""VQF in processes of its own.

The library keeps Python's lock while it works, so in this process it would stall the window and use
one core. A worker is this file run as a script. It reads and writes bare float64 arrays, and ends
when its input does, so it cannot outlive the app.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Fewer take less time than the way there and back is worth.
FEWEST_SAMPLES = 8000
NAMING_SAMPLES = 100
_idle: list["subprocess.Popen[bytes]"] = []


class BiasSearch(NamedTuple):
    """Where VQF looks for the gyroscope's bias. The defaults are the library's."""

    at_rest: bool = True
    in_movement: bool = True


_EVERYWHERE = BiasSearch()


def orientations(
    gyr_radps: Array, acc_mps2: Array, step_s: float, search: BiasSearch = _EVERYWHERE
) -> Array:
    """The same numbers as `in_process`, which also stands in where no worker can be had."""
    from core.base import threads

    if len(acc_mps2) >= FEWEST_SAMPLES and not threads.is_worker():
        with suppress(OSError, EOFError):
            return _by_worker(gyr_radps, acc_mps2, step_s, search)
    return in_process(gyr_radps, acc_mps2, step_s, search)


def in_process(
    gyr_radps: Array, acc_mps2: Array, step_s: float, search: BiasSearch = _EVERYWHERE
) -> Array:
    """Run VQF in this process. Its result depends a little on the axes' names, so it gets ours."""
    from vqf import offlineVQF

    options = {"restBiasEstEnabled": search.at_rest, "motionBiasEstEnabled": search.in_movement}
    naming = _own_naming(acc_mps2)
    ours = offlineVQF(gyr_radps @ naming.T, acc_mps2 @ naming.T, None, step_s, options)["quat6D"]
    w, x, y, z = _quaternion_of(naming)
    # Each quaternion times that one: from the device's axes to ours, and on to the earth's.
    return np.asarray(ours @ [[w, x, y, z], [-x, w, -z, y], [-y, z, w, -x], [-z, -y, x, w]])


def _own_naming(acc_mps2: Array) -> Array:
    """The turn from a device's axes to the same three, named by the first samples alone.

    The one that is nearest to straight up becomes z, and the next nearest x.
    """
    up = acc_mps2[:NAMING_SAMPLES].sum(axis=0)
    nearest = np.argsort(-np.abs(up), kind="stable")[:2]
    z, x = (np.eye(3)[n] * (-1 if up[n] < 0 else 1) for n in nearest)
    return np.array([x, np.cross(z, x), z])


def _quaternion_of(turn: Array) -> Array:
    """A rotation matrix as a quaternion, scalar first. SciPy's would slow a worker's start."""
    spin = [turn[2, 1] - turn[1, 2], turn[0, 2] - turn[2, 0], turn[1, 0] - turn[0, 1]]
    products = np.empty((4, 4))  # four times the quaternion's outer product with itself
    products[0] = products[:, 0] = [1 + turn.trace(), *spin]
    products[1:, 1:] = turn + turn.T + (1 - turn.trace()) * np.eye(3)
    row = products[products.diagonal().argmax()]
    return np.asarray(row / np.linalg.norm(row))


def _by_worker(gyr_radps: Array, acc_mps2: Array, step_s: float, search: BiasSearch) -> Array:
    try:
        worker = _idle.pop()
    except IndexError:
        worker = subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    assert worker.stdin
    assert worker.stdout
    try:
        _send(worker.stdin, np.array([len(acc_mps2), step_s, *search]), gyr_radps, acc_mps2)
        result = _receive(worker.stdout, len(acc_mps2), 4)
    except BaseException:
        _end(worker)
        raise
    _idle.append(worker)
    return result


def _send(pipe: IO[bytes], *arrays: Array) -> None:
    for array in arrays:
        pipe.write(np.ascontiguousarray(array, np.float64).data)
    pipe.flush()


def _receive(pipe: IO[bytes], rows: int, columns: int) -> Array:
    data = bytearray(pipe.read(8 * rows * columns))
    if len(data) < 8 * rows * columns:
        raise EOFError
    return np.frombuffer(data).reshape(rows, columns)


def _end(worker: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), worker:
        worker.kill()


@atexit.register
def _end_all() -> None:
    while _idle:
        _end(_idle.pop())


def _serve() -> None:
    source = sys.stdin.buffer
    # Not `sys.stdout.buffer`: under PYTHONUNBUFFERED, a pause would cut its writes short.
    with (
        suppress(EOFError, BrokenPipeError, KeyboardInterrupt),
        open(sys.stdout.fileno(), "wb", closefd=False) as sink,
    ):
        while True:
            count, step_s, *search = _receive(source, 1, 4)[0]
            gyr_radps, acc_mps2 = _receive(source, int(count), 3), _receive(source, int(count), 3)
            _send(sink, in_process(gyr_radps, acc_mps2, step_s, BiasSearch(*map(bool, search))))


if sys.platform != "win32":  # a forked child must not talk to its parent's workers
    os.register_at_fork(after_in_child=_idle.clear)

if __name__ == "__main__":
    _serve()
