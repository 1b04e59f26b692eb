"""The official BIDS validator."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest


def validated(dataset):
    """The validator's report. The test is skipped where it cannot run."""
    validator = shutil.which("bids-validator-deno", path=Path(sys.executable).parent)
    if not validator:
        pytest.skip("bids-validator-deno is not installed")
    # It reads nothing under /dev, where the tests' files may be, so it is given a copy on disk.
    with tempfile.TemporaryDirectory(
        dir="/tmp" if dataset.is_relative_to("/dev") else None
    ) as disk:
        run = subprocess.run(
            [validator, shutil.copytree(dataset, Path(disk, "dataset")), "--format", "json"],
            capture_output=True,
            env=os.environ | {"DENO_NO_UPDATE_CHECK": "1"},
            check=False,
        )
    if not run.stdout and re.search(rb"(?i)download|network|connect|dns", run.stderr):
        pytest.skip(f"The validator cannot run offline: {run.stderr[-200:]!r}")
    return json.loads(run.stdout)
