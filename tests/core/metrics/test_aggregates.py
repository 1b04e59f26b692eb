import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.metrics.aggregates import aggregate
from core.metrics.interface import Missing


@given(st.lists(st.floats(-1000, 1000), min_size=2, max_size=30))
def test_aggregates_are_numpys_and_pass_over_what_is_undefined(values):
    p10, p25, p75, p90 = np.percentile(values, [10, 25, 75, 90])
    expected = {
        **{name: getattr(np, name)(values) for name in ("mean", "median", "min", "max")},
        "sd": np.std(values, ddof=1),
        "iqr": p75 - p25,
        "p10": p10,
        "p90": p90,
    }
    assert aggregate(np.array([np.nan, *values])) == pytest.approx(expected, abs=1e-9)


def test_no_value_has_no_aggregate_and_one_has_no_spread():
    assert all(isinstance(value, Missing) for value in aggregate(np.array([np.nan])).values())
    one = aggregate(np.array([2.0]))
    assert {name for name, value in one.items() if value != 2} == {"sd", "iqr"}
    assert isinstance(one["sd"], Missing)
