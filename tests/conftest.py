import os
import sys
import tempfile

import pytest
from hypothesis import HealthCheck, settings

if not os.environ.get("REACHMARK_TEST_DISPLAY"):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if os.name == "nt":  # there, Qt's offscreen platform finds no fonts by itself
        os.environ.setdefault("QT_QPA_FONTDIR", rf"{os.environ['WINDIR']}\Fonts")
os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", f"{tempfile.gettempdir()}/hypothesis")
sys.modules["miniaudio"] = None  # no test makes a noise: to Reachmark, there is no sound device

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _private_folders(tmp_path_factory):
    """No test reads or writes the user's own cache or preferences."""
    os.environ["REACHMARK_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["REACHMARK_CONFIG"] = str(tmp_path_factory.mktemp("config"))
