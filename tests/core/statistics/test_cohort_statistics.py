import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from core.statistics.correlation import Sums, pearson, pooled, r_of_sums, steiger
from core.statistics.differences import Moments, cohens_d, mann_whitney, paired_d, wilcoxon
from core.statistics.multiplicity import benjamini_hochberg, holm
from core.statistics.reliability import bland_altman, icc_3_1

# Lee et al. 2024, Table 2.
FMA_UE = np.array([43, 55, 57, 36, 44, 55, 64, 53, 65, 37, 61, 44, 59, 64, 61, 65, 60], float)
WMFT_FA = [3.7, 4.4, 4.1, 3.0, 3.7, 4.6, 4.3, 4.3, 5.0, 2.9, 4.7, 3.7, 4.5, 4.7, 4.7, 5.0, 4.7]
WMFT_PT = [2.88, 1.59, 4.19, 4.68, 2.88, 1.88, 1.47, 3.69, 1.56, 3.81, 1.87, 6.5, 1.4, 2.03, 1.85]
WMFT_PT += [1.84, 1.75]
SHROUT_FLEISS = [
    [9, 2, 5, 8],
    [6, 1, 3, 2],
    [8, 4, 6, 8],
    [7, 1, 2, 6],
    [10, 5, 6, 9],
    [6, 2, 4, 7],
]
CONSTANTS = {
    "exact": np.full(8, 0.1),
    "rounded": np.array([0.3, 0.1 + 0.2] * 4),
    "nearly zero": np.array([0, 1e-17, 3e-16, -2e-17] * 2),
}
RISING = np.arange(8.0)


def related(seed, n=25, gaps=0.0):
    random = np.random.default_rng(seed)
    values = random.normal(size=(n, 1)) + random.normal(size=(n, 6)) * random.uniform(0.2, 2, 6)
    values[random.random(values.shape) < gaps] = np.nan
    return values + random.normal(size=6)


def both(first, second):
    present = np.isfinite(first) & np.isfinite(second)
    return first[present], second[present]


def test_lees_scores_correlate_as_published():
    found = pearson(np.column_stack((WMFT_FA, WMFT_PT)), FMA_UE)
    assert found.r == pytest.approx([0.944, -0.710], abs=5e-4)


@pytest.mark.parametrize("seed", range(4))
def test_pearson_is_scipys_over_the_complete_pairs(seed):
    values = related(seed, gaps=0.2) * [1, -1, 1e-6, 1e9, -3, 1]
    found = pearson(values[:, 1:], values[:, 0])
    for column, metric in enumerate(values[:, 1:].T):
        x, y = both(values[:, 0], metric)
        truth = stats.pearsonr(x, y)
        ours = [each[column] for each in found[:5]]
        assert ours == pytest.approx([len(x), *truth, *truth.confidence_interval()], rel=1e-8)


def test_three_participants_give_an_r_with_the_widest_interval():
    found, truth = (
        pearson(np.array([[1.0], [3], [2.5]]), RISING[:3]),
        stats.pearsonr([1, 3, 2.5], range(3)),
    )
    assert [each[0] for each in found[1:5]] == pytest.approx([*truth, -1, 1])


@pytest.mark.parametrize("scale", [1e-4, -0.5, 1, 300])
def test_the_lines_are_the_first_principal_axes(scale):
    x, y = (related(1)[:, :2] * [1, scale]).T
    found = pearson(y[:, None], x)
    for slope, intercept, units in (
        (found.tls_slope, found.tls_intercept, np.array([x.std(), y.std()])),
        (found.tls_raw_slope, found.tls_raw_intercept, np.ones(2)),
    ):
        points = np.column_stack((x - x.mean(), y - y.mean())) / units
        run, rise = np.linalg.svd(points)[2][0] * units
        assert slope[0] == pytest.approx(rise / run)
        assert intercept[0] == pytest.approx(y.mean() - rise / run * x.mean())


def test_a_perfect_correlation_and_none_at_all():
    found = pearson(np.column_stack((2 * RISING + 1, (RISING - 3.5) ** 2)), RISING)
    assert found.r == pytest.approx([1, 0])
    assert found.p == pytest.approx([0, 1])
    assert (found.tls_slope[0], found.tls_intercept[0]) == pytest.approx((2, 1))
    assert np.isnan(found.tls_slope[1])
    assert found.unavailable == ["", "There is no line, as r is zero."]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.integers(-6, 200), st.floats(-1e4, 1e4))
def test_r_and_icc_depend_on_no_unit_or_origin(seed, power, origin):
    values = related(seed)
    moved = (values + origin) * 10.0**power
    assert pearson(moved, moved[:, 0]).r == pytest.approx(pearson(values, values[:, 0]).r)
    assert icc_3_1(moved.T[:, :, None]).icc == pytest.approx(icc_3_1(values.T[:, :, None]).icc)


def test_steigers_own_example():
    found = steiger(0.5, 0.4, 0.1, 103)
    assert found.z == pytest.approx(0.889, abs=5e-4)
    assert found.p == pytest.approx(2 * stats.norm.sf(found.z))
    assert steiger(0.4, 0.5, 0.1, 103).z == -found.z


def test_steigers_z_is_standard_normal_where_the_correlations_are_equal():
    truth = [[1, 0.6, 0.6], [0.6, 1, 0.7], [0.6, 0.7, 1]]
    draws = np.random.default_rng(0).multivariate_normal([0, 0, 0], truth, (2000, 60))
    z = [steiger(r[0, 1], r[0, 2], r[1, 2], 60).z for r in (np.corrcoef(d.T) for d in draws)]
    assert np.std(z) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("arguments", "why"),
    [((0.5, 0.4, 0.1, 3), "Too few"), ((0.5, 0.5, 1, 20), "same"), ((1, 0.4, 0.4, 20), "perfect")],
)
def test_steiger_says_why_it_has_no_z(arguments, why):
    assert np.isnan(steiger(*arguments).z)
    assert why in steiger(*arguments).unavailable


def test_shrout_and_fleiss_table():
    found = icc_3_1(np.array(SHROUT_FLEISS, float).T[:, :, None])
    assert found.icc[0] == pytest.approx(0.715, abs=5e-4)


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # within pingouin
@pytest.mark.parametrize("seed", range(2))
def test_icc_and_its_interval_are_pingouins(seed, monkeypatch):
    for name in [name for name in pingouin.options if name.startswith("round")]:
        monkeypatch.setitem(pingouin.options, name, None)
    halves = related(seed, gaps=0.1).T.reshape(2, 3, -1).transpose(0, 2, 1)
    found = icc_3_1(halves)
    for column in range(3):
        long = (
            pd.DataFrame(np.column_stack(both(*halves[:, :, column]))).reset_index().melt("index")
        )
        truth = pingouin.intraclass_corr(long, "index", "variable", "value").iloc[2]
        ours = [each[column] for each in found[:4]]
        assert ours == pytest.approx([len(long) / 2, truth["ICC"], *truth.iloc[-1]])


def test_equal_halves_are_wholly_reliable():
    found = icc_3_1(np.stack((RISING, RISING))[:, :, None])
    assert [each[0] for each in found[1:4]] == pytest.approx([1, 1, 1])


def test_bland_altman_limits():
    found = bland_altman(np.array([[2.0], [5], [8], [1]]), np.array([[1.0], [2], [3], [np.nan]]))
    assert np.ravel(found) == pytest.approx([3, 3 - 1.96 * 2, 3 + 1.96 * 2])


def test_adjusted_p_is_pingouins_and_scipys():
    p = np.random.default_rng(0).random(40) ** 3
    p[5], p[[3, 20]] = p[6], np.nan
    assert holm(p) == pytest.approx(pingouin.multicomp(p, method="holm")[1], nan_ok=True)
    tested = ~np.isnan(p)
    assert benjamini_hochberg(p)[tested] == pytest.approx(stats.false_discovery_control(p[tested]))
    assert np.isnan(benjamini_hochberg(p)[~tested]).all()


@pytest.mark.parametrize("seed", range(3))
def test_cohens_d_is_pingouins(seed):
    x, y = related(seed).T[:2]
    truth = pingouin.compute_effsize(x, y[:15], eftype="cohen")
    found = cohens_d(*(Moments(len(v), v.mean(), v.std(ddof=1)) for v in (x, y[:15])))
    interval = pingouin.compute_esci(truth, 25, 15, eftype="cohen", decimals=10)
    assert found[:3] == pytest.approx([truth, *interval])
    assert paired_d(x, y).d == pytest.approx(pingouin.compute_effsize(x, y, paired=True))


def test_the_interval_of_a_paired_d_covers_the_truth_95_times_in_100():
    draws = np.random.default_rng(0).multivariate_normal([1.5, 0], [[1, 1], [1, 2]], (1500, 40))
    found = [paired_d(*draw.T) for draw in draws]
    covered = np.mean([each.d_low < 1.5 / np.sqrt(1.5) < each.d_high for each in found])
    assert covered == pytest.approx(0.95, abs=0.015)


@pytest.mark.parametrize("n", [7, 25, 80])
def test_the_rank_tests_are_scipys(n):
    x, y = related(n, n, gaps=0.1).T[:2]
    assert wilcoxon(x, y)[:2] == pytest.approx(tuple(stats.wilcoxon(*both(x, y))))
    truth = stats.mannwhitneyu(x, y, nan_policy="omit")
    assert mann_whitney(x, y)[:2] == pytest.approx(tuple(truth))


def test_the_exact_p_of_complete_separation():
    assert wilcoxon(2 * RISING[1:7], RISING[1:7]).p == pytest.approx(2 / 2**6)
    assert mann_whitney(RISING[:4], RISING[4:]).p == pytest.approx(2 / 70)


def test_rounding_error_is_no_difference():
    assert "same in every" in wilcoxon(RISING * 0.1 * 3, RISING * 0.3).unavailable


def test_pooled_sums_give_the_r_of_all_rows():
    groups = [related(seed, n) for seed, n in enumerate((2, 10, 30))]
    sums = Sums(
        np.array([len(g) for g in groups]),
        np.array([g.mean(axis=0) for g in groups]),
        np.array([np.cov(g.T) * (len(g) - 1) for g in groups]),
    )
    own = [np.nan, *(stats.pearsonr(g[:, 0], g[:, 4])[0] for g in groups[1:])]
    assert r_of_sums(sums, 0, 4) == pytest.approx(own, nan_ok=True)
    assert r_of_sums(pooled(sums), 0, 4)[0] == pytest.approx(np.corrcoef(np.vstack(groups).T)[0, 4])


def every_statistic(first, second):
    correlation, icc = (
        pearson(first[:, None], second),
        icc_3_1(np.stack((first, second))[..., None]),
    )
    yield from ((f[1][0], f.unavailable[0]) for f in (correlation, icc))
    tests = (test(first, second) for test in (paired_d, wilcoxon, mann_whitney))
    yield from ((f[0], f.unavailable) for f in tests)


@pytest.mark.parametrize("n", range(3))
def test_too_few_give_a_reason(n):
    for value, why in every_statistic(RISING[:n], RISING[:n] ** 2 + 1):
        assert np.isnan(value)
        assert "Too few participants" in why


@pytest.mark.parametrize("constant", CONSTANTS.values(), ids=CONSTANTS)
def test_a_constant_gives_a_reason(constant):
    for value, why in every_statistic(constant, constant[::-1]):
        assert np.isnan(value)
        assert "constant" in why
    assert "metric is constant" in pearson(constant[:, None], RISING).unavailable[0]
    assert "score is constant" in pearson(RISING[:, None], constant).unavailable[0]
    flat = Moments(8, constant.mean(), constant.std(ddof=1))
    assert "constant" in cohens_d(flat, flat).unavailable


def test_a_score_that_varies_only_where_the_metric_is_missing_is_constant():
    found = pearson(np.array([[1.0], [2], [3], [np.nan]]), np.array([5.0, 5, 5, 9]))
    assert "score is constant" in found.unavailable[0]
