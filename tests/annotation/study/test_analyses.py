import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from scipy import stats

from annotation.report.drawing import figure_of, save_chart
from annotation.study.analyses.catalogue import ANALYSES, analyse
from annotation.study.analyses.correlation import correlation_table
from annotation.study.analyses.reliability import reliability_table
from annotation.study.analyses.wording import cell_text
from annotation.study.cohort import Cohort, Member
from core.base.errors import ReachmarkError
from core.statistics.correlation import steiger
from tests.cohorts import P90, cohort_of, effort_sums, made_up_cohort, made_up_summary

pytestmark = pytest.mark.filterwarnings("error")
each_analysis = pytest.mark.parametrize("name", [analysis.name for analysis in ANALYSES])
DRAWN = [analysis.name for analysis in ANALYSES if analysis.name != "participants"]
each_figure = pytest.mark.parametrize("name", DRAWN)
VISITS = ("clinic", "home")
ONE, TWO = made_up_cohort(), made_up_cohort(visits=VISITS)
SAMPLE = ONE.sample()
FMA = SAMPLE.score("FMA-UE")


def changed(cohort, change):
    return replace(cohort, members=tuple(map(change, cohort.members)))


def drawn(result, size_in=(5, 3.5)):
    figure = figure_of(result.chart, *size_in, with_words=True)
    FigureCanvasAgg(figure).draw()
    return figure


def flattened(member):
    metrics = dict.fromkeys(member.summary.metrics, 0.3 if member.file < "P03" else 0.1 + 0.2)
    summary = replace(made_up_summary(member.participant), visit=member.visit, metrics=metrics)
    return replace(member, summary=summary)


SPARSE = {
    "none": Cohort(),
    "one": made_up_cohort(1),
    "two": made_up_cohort(2, VISITS),
    "no scores": made_up_cohort(6, scores=False),
    "no metrics": cohort_of({P90: [None] * 5}, {"BBT": range(5)}),
    "constant": changed(made_up_cohort(6, VISITS), flattened),
}


def test_the_correlation_table_has_every_metric_score_and_visit():
    table = correlation_table(TWO)
    assert list(table)[:5] == ["metric", "score", "n", "r", "p"]
    assert len(table) == len(TWO.metric_keys) * 2 * 2
    family = table[(table.visit == "home") & (table.score == "WMFT-PT")].set_index("metric")
    home = TWO.sample("home")
    truth = stats.pearsonr(home.metric(P90), home.score("WMFT-PT"))
    assert list(family.loc[P90, ["n", "r", "p"]]) == pytest.approx([17, *truth])
    tested = family[family.p.notna()]
    assert set(family.screened) == {len(tested)}
    assert list(tested.p_bh) == pytest.approx(stats.false_discovery_control(tested.p))
    assert "constant" in family.unavailable["affected.p2p_count"]
    assert list(table.r.isna()) == list(table.unavailable != "")


def test_empty_tables_keep_their_columns():
    for cohort in (Cohort(), SPARSE["no scores"]):
        assert correlation_table(cohort).empty
        assert list(correlation_table(cohort)) == list(correlation_table(ONE))
    assert list(reliability_table(Cohort())) == list(reliability_table(ONE))


def test_the_reliability_table_compares_odd_with_even():
    row = reliability_table(ONE).set_index("metric").loc[P90]
    odd, even = np.array([member.summary.halves[P90] for member in ONE.members]).T
    # With two measurements, ICC(3,1) is their covariance over their mean variance.
    assert row.icc == pytest.approx(2 * np.cov(odd, even)[0, 1] / np.trace(np.cov(odd, even)))
    assert row.limit_high == pytest.approx(np.mean(odd - even) + 1.96 * np.std(odd - even, ddof=1))
    assert (row.n, row.visit, row.unavailable) == (17, "", "")


def test_the_reliable_variables_can_be_shown_and_screened_alone():
    every = analyse(ONE, "reliability").table
    reliable = analyse(ONE, "reliability", {"show": "reliable"}).table
    assert list(reliable.metric) == list(every.metric[every.icc > 0.9])
    assert 0 < len(reliable) < len(every)
    screen = analyse(ONE, "screen", {"among": "reliable"})
    assert set(screen.table.metric) == set(reliable.metric)
    assert screen.headline.startswith(f"{len(reliable)} metrics screened")
    assert screen.table.p_holm[0] == pytest.approx(len(reliable) * screen.table.p[0], abs=0)


def test_a_screen_leads_with_the_affected_arm_and_draws_no_twin():
    result = analyse(made_up_cohort(sides=("left",)), "screen")
    first, second = result.table.metric[:2]
    assert second == first.replace("affected.", "left.") != first
    assert list(result.table.p.dropna()) == pytest.approx(sorted(result.table.p.dropna()))
    assert not any("left" in name.get_text() for name in drawn(result).axes[0].get_yticklabels())


def test_steiger_takes_each_comparison_over_those_who_have_all_three():
    keys = [f"affected.activity_counts{tail}_per_min" for tail in ("", "_no_walking")]
    keys += [f"affected.gross_movement{tail}_s" for tail in ("", "_no_walking")]
    columns = {key: list(SAMPLE.metric(key)) for key in keys}
    columns[keys[2]][0] = None
    result = analyse(cohort_of(columns, {"BBT": FMA}), "steiger")
    for row, (a, b) in zip(
        result.table.itertuples(), [(0, 2), (1, 3), (0, 1), (2, 3)], strict=True
    ):
        first = int(2 in (a, b))
        r = np.corrcoef([FMA[first:], columns[keys[a]][first:], columns[keys[b]][first:]])
        assert row.z == pytest.approx(steiger(r[0, 1], r[0, 2], r[1, 2], 17 - first).z)
    assert result.notes[0].startswith("Left out: P01.")
    for axes in drawn(result).axes:
        points, (low, high) = axes.lines[-1].get_ydata(), axes.get_ylim()
        assert low < np.nanmin(points) < np.nanmax(points) < high


def test_the_ninetieth_percentile_is_the_headline():
    table = analyse(ONE, "percentile").table
    assert list(table.percentile) == list(range(101))
    assert table.r[90] == pytest.approx(stats.pearsonr(SAMPLE.metric(P90), FMA)[0])


def test_d_between_the_arms_is_affected_less_unaffected():
    ours, theirs = SAMPLE.metric(P90), SAMPLE.metric("un" + P90)
    d = (ours - theirs).mean() / np.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / 2)
    assert analyse(ONE, "arms").table.d[0] == pytest.approx(d)


def test_d_within_a_participant_is_of_the_segments():
    metrics = {"affected.p2p_distance_mean_m": 0.10, "unaffected.p2p_distance_mean_m": 0.15}
    metrics |= {f"{side}.p2p_distance_sd_m": 0.1 for side in ("affected", "unaffected")}
    cohort = made_up_cohort(1, metrics=metrics, segments={"affected": 100, "unaffected": 400})
    row = analyse(cohort, "arms_within").table.iloc[0]
    assert (row.n_affected, row.n_unaffected, row.d) == pytest.approx((100, 400, -0.5))


def test_fugl_meyer_angles_are_tested_within_and_between_the_groups():
    angle = "fma_a3_elbow_flexion_deg"
    table = analyse(ONE, "fugl_meyer", {"angle": angle, "cut": "34"}).table
    arms, low = [SAMPLE.metric(f"{side}.{angle}") for side in ("affected", "unaffected")], FMA <= 34
    truth = [stats.wilcoxon(arms[0][group], arms[1][group]).pvalue for group in (low, ~low)]
    truth += [stats.mannwhitneyu(arm[low], arm[~low]).pvalue for arm in arms]
    assert list(table.p[:4]) == pytest.approx(truth)
    assert list(table.p_bh) == pytest.approx(stats.false_discovery_control(table.p))
    assert set(analyse(SPARSE["no scores"], "fugl_meyer").table.test) == {"Wilcoxon"}


def test_the_default_visit_is_the_one_that_has_the_angles():
    def only_at_home(member):
        kept = member.summary.metrics.items()
        metrics = {key: value for key, value in kept if "fma" not in key or member.visit == "home"}
        return replace(member, summary=replace(member.summary, metrics=metrics))

    assert "visit home" in analyse(changed(TWO, only_at_home), "fugl_meyer").notes[0]


def test_wangs_metrics_are_pooled_over_the_affected_arms():
    random, members, labels = np.random.default_rng(0), [], []
    for number, (side, other) in enumerate([("left", "right"), ("right", "left")]):
        own, theirs = random.normal(number, 1, (2, 20, 8))
        effort = [
            effort_sums(own, "p2p", f"{side}_hand"),
            effort_sums(theirs, "p2p", f"{other}_hand"),
        ]
        members.append(Member(side, made_up_summary(side, affected=side, effort=effort)))
        labels.append(own)
    table = analyse(Cohort(members=tuple(members)), "effort").table
    assert list(table.variable) == ["WAC", "AC", "DAV", "RMS", "IAA"]
    assert list(table.r) == pytest.approx(np.corrcoef(np.vstack(labels).T)[:5, 5])
    assert table.r_most[0] == pytest.approx(max(np.corrcoef(own.T)[0, 5] for own in labels))


def test_visits_are_paired_by_participant_however_they_are_spelt():
    def respelt(member):
        if member.file != "P02_home.reachmark":
            return member
        return replace(member, summary=replace(member.summary, participant="p2", visit="Home"))

    cohort = changed(replace(TWO, members=TWO.members[1:]), respelt)
    clinic, home = (TWO.sample(visit).metric(P90)[1:] for visit in VISITS)
    across = analyse(cohort, "visits")
    assert across.table.p[0] == pytest.approx(stats.wilcoxon(clinic, home).pvalue)
    assert across.notes[0] == "Left out: P01. There is no visit clinic."
    row = analyse(cohort, "two_visits", {"participant": "p-2"}).table.set_index("metric").loc[P90]
    assert list(row[:3]) == pytest.approx([clinic[0], home[0], clinic[0] - home[0]])


@pytest.mark.parametrize(
    ("name", "picks", "message"),
    [
        ("anova", {}, "no analysis `anova`. There are: correlation"),
        ("correlation", {"colour": "red"}, "no choice `colour`.*metric, score"),
        ("correlation", {"score": "ARAT"}, "no `ARAT`.*FMA-UE, WMFT-PT"),
        ("correlation", {"metric": P90[:-2]}, f"nearest are: {P90}"),
    ],
)
def test_an_unknown_pick_is_refused(name, picks, message):
    with pytest.raises(ReachmarkError, match=message):
        analyse(ONE, name, picks)


@each_analysis
def test_every_gap_has_a_reason(name):
    for cohort in SPARSE.values():
        result = analyse(cohort, name)
        assert result.headline.endswith(".")
        assert "nan" not in result.headline.split()
        for row in result.table.to_dict("records"):
            assert row["unavailable"] or not pd.isna(list(row.values())).any()
            assert not {cell_text(*cell) for cell in row.items()} & {"nan", "inf", "<NA>"}


@pytest.mark.parametrize(
    "name", ["correlation", "screen", "steiger", "reliability", "percentile", "arms", "visits"]
)
def test_too_few_or_a_constant_is_said_in_the_headline(name):
    assert "Too few participants: 2" in analyse(SPARSE["two"], name).headline
    assert "constant" in analyse(SPARSE["constant"], name).headline


@pytest.mark.parametrize("name", [name for name in DRAWN if not name.startswith("group")])
def test_defaults_work_with_no_affected_side_and_name_those_without_one(name):
    assert analyse(made_up_cohort(8, VISITS, sides=(None,)), name).chart
    if name not in ("two_visits", "agreement", "course"):
        notes = analyse(
            made_up_cohort(8, VISITS, sides=("left", "right", "left", None)), name
        ).notes
        assert "Left out: P04, P08. The affected side is not set." in " ".join(notes)


@each_figure
def test_a_small_figure_is_whole_and_takes_no_text_for_tex(name):
    tex = r"$\frac$"

    def renamed(member):
        summary = replace(
            member.summary, participant=member.participant + tex, visit=member.visit + tex
        )
        return Member(member.file, summary, {tex: member.scores["FMA-UE"]})

    cohort = replace(changed(made_up_cohort(8, VISITS), renamed), score_names=(tex,))
    figure = drawn(analyse(cohort, name))
    box = figure.get_tightbbox()
    assert 0 <= box.x0 < box.x1 <= 5
    assert 0 <= box.y0 < box.y1 <= 3.5


def test_angles_of_the_other_arm_alone_are_offered_and_the_gap_is_named():
    key = "fma_a3_shoulder_flexion_deg"
    cohort = cohort_of({f"{side}.{key}": [80, 85, 90] for side in ("right", "unaffected")})
    assert f"There is no value of `affected.{key}`" in " ".join(analyse(cohort, "fugl_meyer").notes)


@each_figure
def test_a_point_names_the_participant_that_it_links_to(name):
    members = {member.file: member for member in TWO.members}
    chart = analyse(TWO, name).chart
    linked = [mark for plot in chart.plots for mark in plot.marks if mark.link]
    assert chart.table()[1]
    assert linked or name in ("screen", "percentile", "effort", "agreement")  # of everybody
    for mark in linked:
        for index in range(len(mark.points[0])):
            member, numbers = members[mark.link(index).file], mark.numbers_of(index)
            assert (member.participant, member.visit) == (numbers["Participant"], numbers["Visit"])
            if name == "correlation":
                truth = member.scores["FMA-UE"], member.summary.metrics[P90]
                assert (mark.x[index], mark.y[index]) == truth


def test_the_numbers_beside_a_figure_keep_a_name_from_becoming_a_formula(tmp_path):
    def renamed(member):
        summary = replace(member.summary, participant=f"={member.participant}")
        return replace(member, summary=summary)

    chart = analyse(changed(ONE, renamed), "correlation").chart
    rows = list(csv.reader(save_chart(chart, tmp_path / "f.svg").read_text("utf-8").splitlines()))
    assert rows[1][0] == "'=P01"
    doubted = save_chart(chart, tmp_path / "d.svg", doubts=["A guessed axis"])
    assert doubted.read_text("utf-8").endswith(",A guessed axis\n")
    assert "To check in this Review: 1" in (tmp_path / "d.svg").read_text("utf-8")
    assert [float(row[-1]) for row in rows[1:]] == pytest.approx(list(SAMPLE.metric(P90)))
