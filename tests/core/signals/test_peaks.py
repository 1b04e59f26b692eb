import numpy as np

from core.signals.peaks import peaks_in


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
