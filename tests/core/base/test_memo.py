import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from core.base.memo import Memo


def test_the_least_recently_used_result_goes_when_the_budget_is_spent():
    memo, made = Memo(250_000), []
    for key in "abacab":
        memo.get(key, lambda key=key: made.append(key) or np.zeros(100_000, np.uint8))
    assert made == list("abcb")


def test_threads_that_want_the_same_result_make_it_once():
    memo, made = Memo(10**6), []

    def make():
        made.append(1)
        time.sleep(0.02)
        return "result"

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: memo.get("key", make), range(4))) == {"result"}
    assert made == [1]


def test_a_failure_is_not_remembered():
    memo = Memo(10**6)
    with pytest.raises(ZeroDivisionError):
        memo.get("key", lambda: 1 / 0)
    assert memo.get("key", lambda: 2) == 2
