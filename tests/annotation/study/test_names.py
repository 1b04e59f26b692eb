import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotation.study.names import name_key


@given(st.integers(0, 10**6), st.integers(0, 4), st.sampled_from(["", "-", "_", " "]))
def test_case_zeros_and_separators_do_not_count(number, zeros, separator):
    assert name_key(f" P{separator}{'0' * zeros}{number}") == name_key(f"p{number}")


@given(st.lists(st.integers(0, 10**6), unique=True))
def test_numbers_sort_as_numbers(numbers):
    assert sorted((f"P{n}" for n in numbers), key=name_key) == [f"P{n}" for n in sorted(numbers)]


@pytest.mark.parametrize(
    "names", [("1-11", "11-1"), ("P10", "P1"), ("P1", "C1"), ("?", "!"), ("राम", "रीमा")]
)
def test_other_people_stay_apart(names):
    assert name_key(names[0]) != name_key(names[1])
