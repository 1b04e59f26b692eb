"""Making it safe for any thread to import a library late.

Python locks each module on its own. So while one thread is in the middle of `import scipy.signal`,
another that imports `scipy.ndimage` can find `scipy` half made, or for an instant missing from
`sys.modules`, and fail. One lock around all loading rules that out, for every library.
"""

import importlib
import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from types import ModuleType

# A thread waits no longer than this for its turn. It then goes ahead as it would have without the
# lock, in case the module that is loading waits for this very thread.
PATIENCE_S = 20.0
_turn = threading.RLock()


def take_turns() -> None:
    """From now on, one thread at a time loads modules. Importing a loaded one never waits."""
    # Python has no public hook for this: finders and loaders are called too late. Both the
    # `import` statement and `import_module` look this function up at each call.
    machinery = vars(importlib)["_bootstrap"]
    if not isinstance(machinery._find_and_load, partial):
        machinery._find_and_load = partial(_load_in_turn, machinery._find_and_load)
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=_abandon_lock)


def _load_in_turn(load: Callable[..., ModuleType], name: str, *rest: object) -> ModuleType:
    if name in sys.modules:
        return load(name, *rest)
    while not (turn := _turn).acquire(timeout=PATIENCE_S):
        if turn is _turn:
            _abandon_lock()
    try:
        return load(name, *rest)
    finally:
        turn.release()


def _abandon_lock() -> None:
    global _turn
    _turn = threading.RLock()
