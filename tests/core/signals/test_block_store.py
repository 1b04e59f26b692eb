import ast
import gc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from core.signals.cache import BlockStore


def not_again():
    raise AssertionError("The block was made again")


@given(
    arrays.arrays(
        st.sampled_from(["f2", "f4", "f8", "u1", "i8", "?"]),
        arrays.array_shapes(min_dims=0, min_side=0, max_side=11),
    ),
    st.sampled_from("CF"),
)
def test_a_block_is_read_as_numpy_reads_it(tmp_path_factory, array, order):
    folder = tmp_path_factory.mktemp("cache") / "blocks"
    BlockStore(folder).get("key", lambda: np.asarray(array, order=order))
    ours = BlockStore(folder).get("key", not_again)
    np.testing.assert_array_equal(ours, np.load(folder / "key.npy"), strict=True)
    np.testing.assert_array_equal(ours, array, strict=True)


def test_a_block_is_read_while_something_else_parses_python(tmp_path):
    """A garbage collection is where another thread cuts in, so this parses in every one."""

    def cut_in(_phase, _facts):
        ast.parse("[1]")

    BlockStore(tmp_path).get("key", lambda: np.ones((3, 2)))
    store, thresholds = BlockStore(tmp_path), gc.get_threshold()
    gc.callbacks.append(cut_in)
    gc.set_threshold(1)
    try:
        block = store.get("key", not_again)
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(cut_in)
    assert block.tolist() == [[1, 1]] * 3


@pytest.mark.parametrize("damage", [b"", b"\x93NUMPY\x01", b"not an array"])
def test_a_damaged_block_in_the_cache_is_made_again(tmp_path, damage):
    BlockStore(tmp_path).get("key", lambda: np.ones(3))
    assert BlockStore(tmp_path).get("key", lambda: np.zeros(3)).all()
    (tmp_path / "key.npy").write_bytes(damage)
    assert not BlockStore(tmp_path).get("key", lambda: np.zeros(3)).any()


def test_a_cache_that_cannot_be_written_still_gives_results(tmp_path):
    (tmp_path / "file").touch()
    assert BlockStore(tmp_path / "file" / "blocks").get("key", lambda: np.ones(3)).all()
