"""A sensor that swings about its x axis, in closed form, and a way to save and read it."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from core.readers import catalogue
from core.readers.interface import Guess
from core.readers.tabular import delimited
from core.readers.timing import ordering


@dataclass
class Result:
    guess: Guess
    time_s: np.ndarray
    values: np.ndarray
    warnings: list[str]

    def said(self, words):
        return any(words in warning for warning in self.warnings)

    def assert_holds(self, table, *, start_s=0.0, within_s=1e-6):
        np.testing.assert_allclose(self.time_s - start_s, table["time_s"], rtol=0, atol=within_s)
        np.testing.assert_allclose(self.values, table.iloc[:, 1:], rtol=0, atol=2e-3)


@pytest.fixture
def swing():
    def make(rows=600, rate_hz=50):
        time_s = np.arange(rows) / rate_hz
        angle = np.sin(3 * time_s)
        columns = {
            "time_s": time_s,
            "acc_x_mps2": 0.1 * np.cos(7 * time_s),
            "acc_y_mps2": 9.80665 * np.sin(angle),
            "acc_z_mps2": 9.80665 * np.cos(angle),
            "gyr_x_dps": np.degrees(3 * np.cos(3 * time_s)),
            "gyr_y_dps": 0.5,
            "gyr_z_dps": -0.25,
        }
        return pd.DataFrame(columns).round(6)

    return make


@pytest.fixture
def read(tmp_path):
    """Save a table, text or bytes, and read all of it, holding the reader to its contract."""

    def save_and_read(content, name="left_wrist.csv", **answers):
        path = tmp_path / name
        if isinstance(content, pd.DataFrame) and name.endswith(".parquet"):
            content.to_parquet(path)
        else:
            text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
            path.write_bytes(text.encode() if isinstance(text, str) else text)
        guess = catalogue.guess(path, answers)
        catalogue.require_answers(guess)
        warnings = list(guess.warnings)
        stored = json.loads(json.dumps(guess.reading, allow_nan=False))
        chunks = list(catalogue.stream(path, stored, warn=warnings.append))
        time_s = np.concatenate([chunk.time_s for chunk in chunks])
        values = np.concatenate(
            [np.hstack([c.acc_mps2, c.gyr_dps]) if guess.has_gyro else c.acc_mps2 for c in chunks]
        )
        assert (np.diff(time_s) > 0).all()
        assert np.isfinite(values).all()
        assert time_s[0] == guess.first_time_s or any("no sensor measures" in w for w in warnings)
        return Result(guess, time_s, values, warnings)

    return save_and_read


@pytest.fixture
def small_windows(monkeypatch):
    """Makes a few thousand rows go through as many blocks and windows as a day would."""
    monkeypatch.setattr(ordering, "WINDOW_ROWS", 256)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 8192)
    monkeypatch.setattr(delimited, "SAMPLE_BYTES", 8192)
