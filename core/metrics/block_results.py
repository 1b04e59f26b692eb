"""Results of single blocks, kept on the disk too, so that reopening a Review computes nothing."""

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from core.base.arrays import FloatArray
from core.base.code import code_digest
from core.base.progress import Progress
from core.signals.cache import BlockStore, cache_key

# A file for each block would be slow to open, and one for all of them slow to write at each edit.
BLOCKS_PER_FILE = 12


class Recipe(NamedTuple):
    block: int
    key: bytes  # all that this block's result depends on, beyond what the blocks share
    make: Callable[[], FloatArray]  # one row of float64


def cached_per_block(
    store: BlockStore, shared: Sequence[object], recipes: Sequence[Recipe], progress: Progress
) -> list[FloatArray]:
    """Each result, from memory or the disk, or else made on all cores.

    `shared` holds the name of the result and its rules, as values with a full `repr`.
    """
    name = cache_key(code_digest("core/metrics"), *shared)
    groups = (list(g) for _, g in groupby(recipes, lambda each: each.block // BLOCKS_PER_FILE))
    files = {cache_key(name, *(recipe.key for recipe in group)): group for group in groups}

    def result(recipe: Recipe, make: Callable[[], FloatArray]) -> FloatArray:
        return store.results.get((name, recipe.key), make)

    def load(file: str) -> None:
        def into_memory() -> bool:
            group = files[file]
            packed = store.get(file, lambda: _packed([result(r, r.make) for r in group]))
            for recipe, row in zip(group, _unpacked(packed, len(group)), strict=True):
                result(recipe, row.copy)
            return True

        store.results.get(file, into_memory)

    progress.map(load, [file for file in files if file not in store])
    for file in files:
        load(file)
    return [result(recipe, recipe.make) for recipe in recipes]


def _packed(rows: list[FloatArray]) -> FloatArray:
    return np.concatenate([np.cumsum([len(row) for row in rows], dtype=np.float64), *rows])


def _unpacked(packed: FloatArray, count: int) -> list[FloatArray]:
    return np.split(packed[count:], packed[: count - 1].astype(np.intp))
