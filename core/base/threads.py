"""How many threads one job may use, and starting them."""

import os
from concurrent.futures import ThreadPoolExecutor

from core.base import imports

# Each thread holds a few blocks, so the cap also bounds memory.
_MOST = 6
_count = min(
    len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, _MOST
)
_is_worker = False


def count() -> int:
    return _count


def pool(size: int, name: str) -> ThreadPoolExecutor:
    imports.take_turns()  # its threads may be the first to need a part of scipy
    return ThreadPoolExecutor(size, thread_name_prefix=f"reachmark-{name}")


def is_worker() -> bool:
    return _is_worker


def use_one() -> None:
    """Limit this process to one thread, as a Study's worker shares the machine with others."""
    global _count, _is_worker
    _count, _is_worker = 1, True
