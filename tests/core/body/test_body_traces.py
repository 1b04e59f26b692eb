import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from core.base.memo import Memo
from core.base.progress import SILENT
from core.body.traces import body_trace


class Receding:
    """A hand that is `n` metres away at sample `n`, for two and a half blocks."""

    rate_hz, samples = 2, 3000

    def key(self, series, block):
        return str(block)

    def series(self, series, first, last):
        return np.outer(np.arange(first, last), [0.6, 0, -0.8])


TRACE = body_trace(Receding(), "left_hand_position", Memo(2**20), SILENT)


@given(st.integers(0, 3500), st.integers(0, 2000))
def test_a_position_is_its_distance_across_blocks_and_nothing_past_the_end(first, count):
    index = np.arange(first, first + count)
    expected = np.where(index < 3000, index, np.nan)
    np.testing.assert_allclose(TRACE.samples(first, first + count)[:, 0], expected, rtol=1e-6)


def test_zoomed_out_the_extremes_are_kept():
    envelope = TRACE.envelope(0, 3000, 100)
    assert envelope.step > 1
    assert (envelope.low.min(), envelope.high.max()) == (0, 2999)
