"""Whether a container can be opened safely. SciPy and HDF5 can end their process, or never
return, on a damaged file, so another process tries first.
"""

import subprocess
import sys
from functools import lru_cache
from pathlib import Path

from core.base.errors import ReachmarkError

_TRIAL_S, _BYTES_PER_S = 15, 10**6
_MEMORY_BYTES = 4 * 10**9
# An error that is raised is left to the caller, who meets it again, unless memory ran out.
_TRIAL = """
import contextlib, importlib, pathlib, sys
root, module, path, most = sys.argv[1:]
sys.path.insert(0, root)
opened = importlib.import_module(module).opened
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError):
        resource.setrlimit(resource.RLIMIT_DATA, (int(most),) * 2)
try:
    with opened(pathlib.Path(path)):
        pass
except Exception as error:
    sys.exit(isinstance(error.__cause__, MemoryError))
"""


def require_safe(path: Path, module: str) -> None:
    """Raise unless the module's `opened` comes back from this file."""
    stat = path.stat()
    if not _is_safe(path.absolute(), module, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns):
        raise ReachmarkError(
            f"`{path.name}` is damaged, or too large to open. Copy it again, or export it as CSV."
        )


@lru_cache(64)
def _is_safe(path: Path, module: str, size: int, *stamp: int) -> bool:
    given = Path(__file__).parents[3], module, path, _MEMORY_BYTES
    try:
        trial = subprocess.run(
            [sys.executable, "-P", "-c", _TRIAL, *map(str, given)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_TRIAL_S + size / _BYTES_PER_S,
        )
    except subprocess.TimeoutExpired:
        return False
    return not trial.returncode
