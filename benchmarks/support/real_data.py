"""Public recordings, which are not part of the project: see docs/architecture.md."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("REACHMARK_DATA", Path(__file__).parents[3] / "shared" / "data"))


def real(relative):
    """The path of a real recording; skips the test where it is absent."""
    path = FOLDER / relative
    if not path.exists():
        pytest.skip(f"needs the public data `{relative}`; set REACHMARK_DATA to its folder")
    return path
