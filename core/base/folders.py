"""The folders that are Reachmark's own."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    chosen = os.environ.get("REACHMARK_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("reachmark", appauthor=False)


def config_folder() -> Path:
    chosen = os.environ.get("REACHMARK_CONFIG")
    return Path(chosen) if chosen else platformdirs.user_config_path("reachmark", appauthor=False)
