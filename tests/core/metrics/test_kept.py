import numpy as np
import pytest

from core.base.progress import SILENT
from core.metrics import block_results as module
from core.metrics.block_results import BLOCKS_PER_FILE, Recipe, cached_per_block
from core.signals.cache import BlockStore

BLOCKS = range(2 * BLOCKS_PER_FILE + 3)


@pytest.fixture
def ask(tmp_path):
    """Gives the blocks that had to be made. Block n holds n % 3 numbers, so some are empty."""
    stores = []

    def asked(edited=None, rule="usual", reopen=False):
        if reopen or not stores:
            stores.append(BlockStore(tmp_path / "blocks"))
        rows, made = [np.full(n % 3, n + (n == edited) / 2) for n in BLOCKS], []
        recipes = [
            Recipe(n, f"{n} {n == edited}".encode(), lambda n=n: (made.append(n), rows[n])[1])
            for n in BLOCKS
        ]
        found = cached_per_block(stores[-1], ("test", rule), recipes, SILENT)
        assert [row.tolist() for row in found] == [row.tolist() for row in rows]
        return sorted(made)

    yield asked
    for store in stores:
        store.close()


def test_reopening_makes_nothing_and_an_edit_makes_one_block(ask):
    assert ask() == list(BLOCKS)
    assert ask(reopen=True) == []
    assert ask(edited=14) == [14]
    assert ask(edited=14, reopen=True) == []


def test_other_rules_or_other_code_meet_no_old_result(ask, monkeypatch):
    ask()
    assert ask(rule="other") == list(BLOCKS)
    monkeypatch.setattr(module, "code_digest", lambda place: f"corrected {place}")
    assert ask(reopen=True) == list(BLOCKS)
