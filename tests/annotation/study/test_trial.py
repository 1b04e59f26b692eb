"""A trial's groups and visits, from its scores to its tables and its report."""

import html
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reachmark
from annotation.study import long_tables
from annotation.study.analyses.catalogue import analyse, every_pick
from annotation.study.analyses.correlation import correlation_table
from annotation.study.analyses.suiting import suitable
from annotation.study.analyses.wording import named
from annotation.study.cohort import Cohort
from annotation.study.columns import headline_columns
from annotation.study.groups import groupings, usual_grouping
from annotation.study.kept import Kept, change_kept, discard, keep, read_kept
from annotation.study.report import report_page
from annotation.study.visit_order import visit_order
from benchmarks.support.reviews import at_rest, command, quietly, review_of, times
from core.base.errors import ReachmarkError
from core.metrics.valid_days import FLOW
from tests.cohorts import TRIAL_VISITS, USE_RATIO, cohort_of, made_up_trial

pytestmark = pytest.mark.filterwarnings("error")
TRIAL = made_up_trial()
DATA = pd.DataFrame(
    {"who": m.participant, "visit": m.visit, **m.texts, **m.scores, **m.summary.metrics}
    for m in TRIAL.members
)
RATIOS = DATA.pivot(index=["group", "who"], columns="visit", values=USE_RATIO)


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.mark.parametrize(
    "names",
    [
        ["pre", "mid", "post", "follow-up"],
        ["Screening", "Baseline", "week 2", "week 12", "Month 6", "1 year"],
        ["T0", "T1", "T2", "T10"],
        ["admission", "discharge", "FU 3m", "FU 12m"],
        ["pretest", "posttest", "retention"],
    ],
)
def test_visits_without_dates_are_ordered_by_what_their_names_say(names):
    assert visit_order(sorted(names), {})[:2] == (tuple(names), False)


def test_dates_outrank_names_and_one_wrong_clock_is_outvoted_and_named():
    starts = {"P1": {"post": 1, "pre": 2}, "P2": {"post": 8, "pre": 9}, "P3": {"post": 5, "pre": 0}}
    assert visit_order(["pre", "post"], starts) == (("post", "pre"), True, ("P3",))
    assert TRIAL.visits == (TRIAL_VISITS, True, ())


def test_groups_are_words_or_codes_and_a_control_group_comes_first():
    assert groupings(TRIAL)[usual_grouping(TRIAL)].levels == ("Control", "therapy")
    coded = cohort_of({USE_RATIO: range(6)}, {"Group": [1, 2] * 3, "mRS": [1, 2] * 3})
    assert list(groupings(coded)) == ["Group", "Affected side"]
    assert analyse(coded, "groups").table.comparison[0] == "Group 2 less Group 1"


def test_someone_in_two_groups_or_without_a_visit_is_left_out_by_name():
    first, _, third, *rest = TRIAL.members
    other = replace(first, texts={"group": "Control"})
    result = analyse(replace(TRIAL, members=(other, third, *rest[1:])), "group_change")
    assert result.notes[:2] == [
        "Left out: P01. The value of group differs between their visits.",
        "Left out: P02. There is no visit 6 months.",
    ]
    assert list(result.table.loc[0, ["n_first", "n_second"]]) == [5, 5]


def test_the_table_of_participants_counts_each_once_at_the_first_visit():
    table = analyse(TRIAL, "participants").table.set_index("Characteristic")
    assert list(table)[:3] == ["Control (n = 6)", "therapy (n = 6)", "All (n = 12)"]
    assert list(table.loc["Age"])[:3] == ["62.0 (7.5)", "60.0 (7.5)", "61.0 (7.2)"]
    assert list(table.loc["Sex: F"])[:3] == ["3 (50 %)", "4 (67 %)", "7 (58 %)"]
    fma = DATA.query("visit == 'before'")["FMA-UE"]
    assert table.loc["FMA-UE", "All (n = 12)"] == f"{fma.mean():.1f} ({fma.std():.1f})"


def test_a_course_has_the_visits_in_order_and_long_times_in_hours():
    table = analyse(TRIAL, "course", {"metric": "affected.actigraph_use_s"}).table
    row, own = table.set_index("participant").loc["P03"], DATA.query("who == 'P03'")
    hours = own.set_index("visit")["affected.actigraph_use_s"][list(TRIAL_VISITS)] / 3600
    assert list(row[1:5]) == pytest.approx([*hours, hours.iloc[-1] - hours.iloc[0]])
    assert row.unit == "h"


def test_change_is_later_less_earlier_and_the_released_analysis_keeps_its_sign():
    row, own = analyse(TRIAL, "change").table.iloc[1], RATIOS.loc["therapy"]
    test = stats.ttest_rel(own["6 months"], own["before"])
    assert row.change == pytest.approx((own["6 months"] - own["before"]).mean())
    assert list(row[["change_low", "change_high", "p"]]) == pytest.approx(
        [*test.confidence_interval(), test.pvalue]
    )
    visits = {"first_visit": "before", "second_visit": "6 months"}
    released = analyse(TRIAL, "visits", visits).table.d[0]
    assert analyse(TRIAL, "change", {"group": "none"}).table.d[0] == pytest.approx(-released)
    one = analyse(TRIAL, "two_visits", visits).table
    assert list(one.change) == list(-one.difference)
    backwards = analyse(TRIAL, "change", {"earlier_visit": "after", "later_visit": "before"})
    assert "before was recorded before after" in backwards.headline


def test_groups_are_compared_with_the_control_at_a_visit_and_in_change():
    change = RATIOS["6 months"] - RATIOS["before"]
    for name, picks, values in (
        ("groups", {"visit": "after"}, RATIOS["after"]),
        ("group_change", {}, change),
    ):
        row, pair = analyse(TRIAL, name, picks).table.iloc[0], (values.therapy, values.Control)
        test = stats.ttest_ind(*pair, equal_var=False)
        assert list(row[["difference_low", "difference_high", "p", "p_mann_whitney"]]) == (
            pytest.approx([*test.confidence_interval(), test.pvalue, stats.mannwhitneyu(*pair)[1]])
        )
    assert row.adjusted_low < 0.12 < row.adjusted_high


def test_three_groups_get_an_overall_test_and_adjusted_pairs():
    result = analyse(made_up_trial(12, ("high", "low", "sham")), "groups", {"metric": "FMA-UE"})
    assert list(result.table.comparison) == ["high less sham", "low less sham", "low less high"]
    assert result.table.p_holm.min() == pytest.approx(min(3 * result.table.p.min(), 1))
    assert "Welch's F(2," in result.headline


def test_a_retest_warns_when_the_participants_changed():
    stable = analyse(TRIAL, "retest", {"among": "group: Control"})
    changes = (RATIOS["after"] - RATIOS["before"]).Control
    assert stable.table.mdc95[0] == pytest.approx(1.96 * np.sqrt((changes**2).mean()))
    assert "values changed" not in " ".join(stable.notes)
    assert "values changed" in " ".join(analyse(TRIAL, "retest").notes)


def test_spearman_is_a_choice_and_the_defaults_follow_the_sensors():
    result = analyse(TRIAL, "correlation", {"method": "spearman", "visit": "before"})
    first = DATA.visit == "before"
    rho = stats.spearmanr(DATA[USE_RATIO][first], DATA["FMA-UE"][first]).statistic
    assert result.table.rho[0] == pytest.approx(rho)
    every = correlation_table(TRIAL).set_index(["visit", "score", "metric"])
    assert every.rho["before", "FMA-UE", USE_RATIO] == pytest.approx(rho)
    assert [x.key for x in headline_columns(TRIAL)] == ["affected.actigraph_use_s", USE_RATIO]
    assert [name for name in suitable(TRIAL) if not analyse(TRIAL, name).is_answered] == []
    stride, nothing = (
        "affected.stride_length_m",
        {USE_RATIO: [None] * 3, "valid_day_count": [0] * 3},
    )
    gait = cohort_of({"walking_speed_mps": [0.4, 0.6, 0.9], stride: [0.8, 1, 1.2], **nothing})
    assert [x.key for x in headline_columns(gait)] == ["walking_speed_mps", stride]
    assert named(stride).title == "Stride length, median, affected"
    assert every_pick(gait, "correlation", {})["metric"] == "walking_speed_mps"


def test_the_long_table_needs_no_cleaning_in_r(tmp_path):
    last = replace(TRIAL.members[-1], texts={}, scores={})
    table = long_tables.visit_table(replace(TRIAL, members=(*TRIAL.members[:-1], last)))
    assert all(re.fullmatch(r"[A-Za-z][\w.]*", name) for name in table)
    assert list(table.visit[:3]) == list(TRIAL_VISITS)
    assert list(table.days_from_first_visit[:3]) == [0, 59, 120]
    assert table.notna().any().all()
    long_tables.write_for_r(tmp_path / "long.csv", table)
    written = pd.read_csv(tmp_path / "long.csv", keep_default_na=False, dtype=str).iloc[-3]
    assert list(written[["group", "FMA_UE", "simulated"]]) == ["NA", "NA", "FALSE"]
    assert long_tables.day_table(Cohort()).empty


def test_the_flow_gives_each_visits_excluded_days_and_their_reasons():
    flow = dict(zip([m.key() for m in FLOW], (2, 1, 0, 1, 7200, 0, 1800, 0, 36000), strict=True))
    flow["duration_s"] = 45000
    days = [{"why_not_valid": ""}, {"why_not_valid": "Left out: in hospital"}]
    members = tuple(
        replace(m, summary=replace(m.summary, metrics=flow, days=days)) for m in TRIAL.members[:2]
    )
    cohort = replace(TRIAL, members=members, kept=(Kept("participants", {}),))
    row = long_tables.flow_table(cohort).iloc[0]
    assert (row.visit, row.left_out_s) == ("after", 7200)
    assert row.why_not_valid == "Day 2: Left out: in hospital"
    assert "All 4 2 0 2 4.0 0.0 1.0 0.0 20.0" in text_of(report_page(cohort))


def test_the_report_holds_what_was_kept_in_order_with_numbers_and_captions():
    kept = (
        Kept("participants", {}, "Who took <b>part</b>"),
        Kept("correlation", {"score": "ARAT"}),
        Kept("group_change", {}, "The primary outcome"),
    )
    text = text_of(report_page(replace(TRIAL, kept=kept)))
    parts = (
        "Kept analysis 2: This Study has no `ARAT`",
        "(Lang et al. 2017)",
        "analysis of covariance",
        "Table 1. Who took <b>part</b>.",
        "Figure 1. The primary outcome. A dot is a participant",
        "Table 2. ActiGraph use ratio, change from before to 6 months",
    )
    assert sorted(parts, key=text.index) == list(parts)
    assert not re.search("Figure 2|Table 3|Pearson|P90", text)


def test_kept_analyses_are_ordered_captioned_and_never_overwritten_when_damaged(tmp_path):
    numbers = [keep(tmp_path, Kept(name, {})) for name in ("course", "change", "groups", "change")]
    assert numbers == [1, 2, 3, 2]
    change_kept(tmp_path, 3, "Größe", 1)
    discard(tmp_path, 2)
    assert read_kept(tmp_path) == (Kept("groups", {}, "Größe"), Kept("change", {}))
    with pytest.raises(ReachmarkError, match="from 1 to 2"):
        discard(tmp_path, 0)
    for damaged in ("", "[]", '{"format": "reachmark-analyses", "version": 2, "analyses": []}'):
        (tmp_path / "analyses.json").write_text(damaged)
        with pytest.raises(ReachmarkError, match=r"`analyses\.json`"):
            keep(tmp_path, Kept("course", {}))
        assert (tmp_path / "analyses.json").read_text() == damaged


def test_a_folder_gives_its_scores_its_days_and_its_kept_analyses(tmp_path):
    details = {"participant": "P1", "affected": "right", "start": "2025-05-12T23:59:55"}
    review_of(tmp_path, {"right_wrist": at_rest(times(12))}, **details).close()
    (tmp_path / "scores.csv").write_text("id,group,FMA-UE\nP1,control,31\n")
    study = reachmark.Study(tmp_path)
    row = quietly(study.reviews).iloc[0]
    assert (row["text.group"], row["score.FMA-UE"]) == ("control", 31)
    days = quietly(study.long_table, "day")
    assert days[["weekday", "group", "FMA_UE"]].to_numpy().tolist() == [
        ["Monday", "control", 31],
        ["Tuesday", "control", 31],
    ]
    assert list(days.is_valid_day) == [0, 0]
    assert list(days["affected.awake_s"]) == pytest.approx([5, 7], abs=0.1)

    assert command("analyse", tmp_path, "participants", "--keep", "--caption=First").code == 0
    report = quietly(study.write, dataset="none") / "report.html"
    assert "Table 1. First." in text_of(report.read_text("utf-8"))
    assert "Second" in command("kept", tmp_path, 1, "--caption=Second").out
    assert command("study", tmp_path, "--dataset=none").code == 0
    assert "Table 1. Second." in text_of(report.read_text("utf-8"))
    assert command("kept", tmp_path, "--discard").code == 2

    record = report.with_name("study.json")  # as it was before there were long tables
    record.write_text(record.read_text().replace("long_tables", "other"))
    with pytest.raises(ReachmarkError, match=r"`long_visits\.csv` that is not from a run"):
        study.write(dataset="none")

    (tmp_path / "scores.csv").write_text("")
    with pytest.warns(reachmark.ReachmarkWarning, match="goes without scores"):
        assert len(study.metrics()) == 1
