"""A folder for one run of a benchmark."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """It holds the cache too, so that a run starts cold and leaves the user's own alone."""
    # Windows does not delete a file that is still mapped.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        os.environ["REACHMARK_CACHE"] = str(Path(name, "cache"))
        yield Path(name)
