import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from core.statistics.correlation import spearman
from core.statistics.differences import kruskal_wallis
from core.statistics.means import adjusted_difference, hedges_g, mean_of, welch, welch_anova
from core.statistics.reliability import retest

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RANDOM = np.random.default_rng(1)
BEFORE = [RANDOM.normal(mean, sd, n) for mean, sd, n in ((5, 1, 9), (6, 3, 14), (4, 2, 6))]
AFTER = [0.7 * own + RANDOM.normal(at, 1, len(own)) for at, own in enumerate(BEFORE)]


def long(count=3):
    groups = np.repeat(range(count), [len(own) for own in BEFORE[:count]])
    before, after = np.concatenate(BEFORE[:count]), np.concatenate(AFTER[:count])
    return pd.DataFrame({"group": groups, "before": before, "after": after})


def test_t_tests_are_scipys_and_skip_gaps():
    for ours, theirs in (
        (mean_of(np.r_[AFTER[0] - BEFORE[0], np.nan]), stats.ttest_rel(AFTER[0], BEFORE[0])),
        (welch(np.r_[np.nan, AFTER[1]], AFTER[0]), stats.ttest_ind(*AFTER[1::-1], equal_var=False)),
    ):
        assert ours[1:4] == pytest.approx((*theirs.confidence_interval(), theirs.pvalue))


def test_hedges_g_is_pingouins():
    g = pingouin.compute_effsize(*AFTER[:2], eftype="hedges")
    ends = pingouin.compute_esci(g, 9, 14, eftype="cohen", decimals=9)
    assert hedges_g(*AFTER[:2])[:3] == pytest.approx((g, *ends))


def test_three_groups_are_compared_as_pingouin_and_scipy_do():
    theirs = pingouin.welch_anova(long(), "after", "group").iloc[0]
    assert welch_anova(AFTER)[:4] == pytest.approx(list(theirs[["F", "ddof1", "ddof2", "p_unc"]]))
    assert kruskal_wallis(AFTER)[:2] == pytest.approx(tuple(stats.kruskal(*AFTER)))


@pytest.mark.parametrize("count", [2, 3])
def test_the_adjusted_difference_is_the_groups_coefficient_in_a_regression(count):
    data = long(count)
    terms = pd.get_dummies(data.group, drop_first=True, dtype=float).assign(before=data.before)
    theirs = pingouin.linear_regression(terms.to_numpy(), data.after).iloc[count - 1]
    ours = adjusted_difference(BEFORE[:count], AFTER[:count], count - 1, 0)
    assert ours[:4] == pytest.approx(list(theirs[["coef", "CI2.5", "CI97.5", "pval"]]))


def test_retest_is_pingouins_icc_and_the_error_within_participants(monkeypatch):
    monkeypatch.setitem(pingouin.options, "round.column.CI95", None)
    first, second = BEFORE[1], BEFORE[1] + np.random.default_rng(2).normal(0.5, 1, 14)
    data = pd.DataFrame({"who": [*range(14)] * 2, "visit": np.repeat([0, 1], 14)})
    data["value"] = np.r_[first, second]
    theirs = pingouin.intraclass_corr(data, "who", "visit", "value").iloc[1]
    ours = retest(first, second)
    assert ours[:3] == pytest.approx((theirs.ICC, *theirs.CI95))
    sem = np.sqrt(data.groupby("who").value.var().mean())
    assert (ours.sem, ours.mdc95) == pytest.approx((sem, 2.7719 * sem), rel=1e-4)


def test_spearman_ranks_only_the_complete_rows_and_keeps_ties():
    score = BEFORE[1].round()
    metrics = np.column_stack((AFTER[1].round(), np.r_[np.nan, np.nan, AFTER[1][2:]]))
    ours = spearman(metrics, score)
    for at, start in enumerate((0, 2)):
        rho, p = stats.spearmanr(metrics[start:, at], score[start:])
        ends = pingouin.compute_esci(rho, 14 - start, 14 - start, eftype="r", decimals=9)
        assert [column[at] for column in ours[1:5]] == pytest.approx([rho, p, *ends])
    rounding_only = np.array([[0.3], [0.1 + 0.2], [0.3], [0.3]])
    assert "constant" in spearman(rounding_only, np.arange(4.0)).unavailable[0]


@settings(max_examples=60)
@given(st.lists(st.tuples(*[st.sampled_from([0.0, 0.3, 0.1 + 0.2, 2.0, np.nan])] * 2), max_size=8))
def test_every_statistic_is_a_number_or_says_why_not(rows):
    a, b = np.array(rows).reshape(-1, 2).T
    adjusted = adjusted_difference([a, b], [b, a], 1, 0)
    for found in (mean_of(a), welch(a, b), welch_anova([a, b, a]), retest(a, b), adjusted):
        assert found.unavailable or np.isfinite(found[:-1]).all()
