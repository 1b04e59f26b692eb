import pytest

from annotation.importing.alignment import align
from core.readers.interface import Guess


def guess(clock, first_s, counter_s):
    return Guess(
        *({}, None, clock, first_s, None, 60, True, True, "g", None, {}, None),
        synced_s=(counter_s, 1000),
    )


@pytest.mark.parametrize(
    ("guesses", "offsets_s"),
    [
        ([guess("local", 5000, 999.9), guess("local", 5001, 0.3)], [0, 0.4]),
        ([guess("elapsed", 0.3, 0.3), guess("elapsed", 999.9, 999.9)], [0.4, 0]),
        ([guess("local", 5000, 10), guess("local", 5001, 300)], [0, 1]),
    ],
)
def test_a_shared_counter_lines_sensors_up_unless_it_contradicts_their_clocks(guesses, offsets_s):
    assert align(["a", "b"], guesses, None, None).offsets_s == pytest.approx(offsets_s)
