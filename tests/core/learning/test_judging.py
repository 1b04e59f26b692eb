import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from core.learning.features import FEATURES
from core.learning.judging import Decisions, Score, auc, judge
from core.learning.model import quantiles_of

TABLE = np.random.default_rng(0).normal(size=(120, len(FEATURES)))


def judged(wanted, saved=None, drawn=0):
    decisions = Decisions(TABLE[: len(wanted)], wanted, np.arange(len(wanted)) >= drawn)
    return judge(decisions, quantiles_of(TABLE), saved)


@given(st.lists(st.tuples(st.integers(0, 5), st.booleans()), max_size=20))
def test_auc_matches_scikit_learn_with_ties(pairs):
    scores, wanted = map(np.array, zip(*pairs, (2, True), (3, False), strict=True))
    assert auc(scores, wanted) == pytest.approx(roc_auc_score(wanted, scores))


def test_drawn_labels_count_as_missed_by_the_rule_and_the_model():
    verdict = judged(np.arange(100) < 60, drawn=15)
    assert verdict.rule_score == Score(45 / 85, 45 / 60, 55)
    assert verdict.score.recall <= 45 / 60


def test_a_saved_model_serves_at_once_and_gives_way_to_another_taste():
    saved = judged(TABLE[:, 0] > 0).model
    assert judged(np.zeros(0, bool), saved).model is saved
    assert judged(TABLE[:10, 0] < 0, saved).model is None
    own = judged(TABLE[:, 0] < 0, saved)
    assert not own.is_saved
    assert auc(own.model.likelihoods(TABLE), TABLE[:, 0] < 0) > 0.95
