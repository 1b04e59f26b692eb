from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import ReachmarkError
from core.base.progress import SILENT
from core.readers import joining
from core.readers.interface import Chunk, Guess


def line(time_s, slope):
    return np.outer(time_s, [slope, 2 * slope, 3 * slope])


def joined(files, size=50, clock="utc"):
    """`files` gives each name its times. Values are straight lines, so interpolation is exact."""
    guesses = [
        Guess(
            *({"format": "test"}, None, clock, t[0], None, 1 / np.median(np.diff(t))),
            *("gyr" in name, True, "g", None, {}, None),
            has_acc="gyr" not in name,
        )
        for name, t in files.items()
    ]

    def read(path, *_):
        for t in np.array_split(files[path.name], -(-len(files[path.name]) // size)):
            is_gyr = "gyr" in path.name
            yield Chunk(t, line(t, 0 if is_gyr else 1), line(t, -5) if is_gyr else None)

    guess, notes = joining.join(list(files), guesses), []
    chunks = list(joining.stream([*map(Path, files)], guess.reading, read, SILENT, notes.append))
    return np.concatenate([chunk.time_s for chunk in chunks]), chunks, [*guess.warnings, *notes]


@given(st.integers(1, 300), st.sampled_from([(25, 100), (100, 12.5)]), st.floats(-2, 2))
def test_the_faster_sets_the_times_however_the_files_are_cut(size, rates_hz, late_s):
    acc, gyr = np.arange(0, 5, 1 / rates_hz[0]), late_s + np.arange(0, 5, 1 / rates_hz[1])
    time_s, chunks, _ = joined({"acc": acc, "gyr": gyr}, size)
    fast, slow = (acc, gyr) if rates_hz[0] > rates_hz[1] else (gyr, acc)
    assert time_s.tolist() == fast[(fast >= slow[0]) & (fast <= slow[-1])].tolist()
    assert np.allclose(np.concatenate([c.acc_mps2 for c in chunks]), line(time_s, 1))
    assert np.allclose(np.concatenate([c.gyr_dps for c in chunks]), line(time_s, -5))


@pytest.mark.parametrize("size", [1, 40, 1000])
def test_a_hole_in_the_slower_file_is_not_interpolated(size):
    acc = np.r_[0:40, 70:101] / 10
    time_s, _, notes = joined({"acc": acc, "gyr": np.arange(1001) / 100}, size)
    assert time_s.tolist() == (np.r_[0:391, 700:1001] / 100).tolist()
    assert "3.1 s that only one of them holds" in notes[-1]


def test_parts_follow_their_clocks_keep_their_hole_and_share_a_row_once():
    parts = {"a": np.r_[900:1000] / 10, "b": np.r_[0:101] / 10, "c": np.r_[100:200] / 10}
    time_s, _, notes = joined(parts)
    assert time_s.tolist() == (np.r_[0:200, 900:1000] / 10).tolist()
    assert notes[0].startswith("`b`, `c` and `a` were joined")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"p1": np.r_[0:100] / 10, "p2": np.r_[0:100] / 10}, "overlap or start again"),
        ({"p1": np.r_[0:100] / 10, "p2": np.r_[90:200] / 10}, "overlap or start again"),
        ({"p2": np.r_[500:600] / 10, "p10": np.r_[0:100] / 10}, "overlap or start again"),
        ({"p1": np.r_[0:100] / 10, "p2": np.r_[500:600] / 20}, "10 and 20 Hz"),
        ({"acc": np.r_[0:100] / 10, "gyr": np.r_[500:600] / 10}, "share no time"),
    ],
)
def test_files_that_do_not_fit_together_are_refused(files, cause):
    with pytest.raises(ReachmarkError, match=cause):
        joined(files, clock="elapsed")
