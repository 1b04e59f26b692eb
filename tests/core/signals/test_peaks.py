from itertools import groupby

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from core.signals.peaks import WIDEST, peaks_in


def test_a_flat_top_has_its_width_and_a_repeated_row_or_a_round_top_has_none():
    x = [0, 15, 20, 20, 20, 14, 0, -30, -30, 0, 19.9, 20, 20, 19.9, 0, 11, 0]
    y = np.arange(len(x), dtype=float) / 10
    y[8] = y[7]
    values = np.column_stack([x, y, np.zeros(len(x))])
    assert peaks_in(np.arange(len(x)), values).tolist() == [
        [2, 0, 20, 3],
        [7, 0, -30, 1],
        [11, 0, 20, 1],
    ]


@given(arrays(np.float32, (40, 3), elements=st.sampled_from([0, 12, 13, -13, 20, -20, np.nan])))
def test_the_kernel_finds_the_peaks_that_their_definition_does(values):
    expected = []
    for channel, column in enumerate(values.T.tolist()):
        runs = [(top, len(list(same))) for top, same in groupby(column)]
        row = runs[0][1]
        for (before, _), (top, width), (after, _) in zip(runs, runs[1:], runs[2:], strict=False):
            if abs(before) < abs(top) > 12 and (abs(after) <= abs(top) or width > WIDEST):
                expected.append([row, channel, top])
            row += width
        if len(runs) > 1 and abs(runs[-2][0]) < abs(runs[-1][0]) > 12 and runs[-1][1] > 1:
            expected.append([row, channel, runs[-1][0]])
    assert peaks_in(np.arange(40), values)[:, :3].tolist() == sorted(expected)
