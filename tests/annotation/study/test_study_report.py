import base64
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from scipy import stats

from annotation.study.analyses.catalogue import ANALYSES
from annotation.study.cohort import Cohort, Failure, Member
from annotation.study.report import report_page, write_report
from annotation.study.report_methods import methods
from annotation.study.settings import differences, usual
from annotation.study.summary import Counting
from core.base.errors import Cancelled
from core.base.progress import Progress
from core.base.version import VERSION
from core.settings import Settings
from tests.cohorts import P90, SCORES, cohort_of, made_up_cohort

pytestmark = pytest.mark.filterwarnings("error")
MARKUP = "<b id='x'>患者 & $\\frac$</b>"


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def with_settings(member, changes):
    values = Settings().changed(changes).values()
    return replace(member, summary=replace(member.summary, settings=values))


def test_the_report_is_one_page_with_every_analysis_and_every_concern(tmp_path):
    cohort = made_up_cohort(8, ("clinic", "home"), simulated=True)
    odd = with_settings(cohort.members[0], {"counts": {"active_g": 0.1}})
    cohort = replace(
        cohort,
        members=(odd, *cohort.members[1:], replace(cohort.members[2], file="again.reachmark")),
        failures=(Failure("P09.reachmark", "It is damaged."),),
        score_notes=tuple(f"Row {row} matches no Review." for row in range(60)),
    )
    write_report(cohort, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    text, sources = text_of(page), re.findall(r'(?:src|href)="([^#"][^"]*)"', page)
    unasked = ("correlation", "groups", "group_change", "retest", "visits")
    titles = [analysis.title for analysis in ANALYSES if analysis.name not in unasked]
    assert len(sources) == len(titles)  # the correlations have a figure, and the participants none
    for source in sources:
        svg = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"), validate=True)
        assert ElementTree.fromstring(svg).tag.endswith("svg")
    for wanted in (
        *titles,
        *(member.file for member in cohort.members),
        *cohort.score_notes,
        *cohort.repeat_notes,
        "This Study is simulated.",
        "P09.reachmark : It is damaged.",
        "P01_clinic.reachmark : counts.active_g is 0.1, not 0.05.",
    ):
        assert wanted in text
    home = cohort.sample("home")
    assert f"home FMA-UE 8 {stats.pearsonr(home.metric(P90), home.score('FMA-UE'))[0]:.3f}" in text


def test_the_methods_follow_the_settings():
    cohort = made_up_cohort(4)
    members = [
        with_settings(m, {"gross_movement": {"max_elevation_deg": 25}}) for m in cohort.members
    ]
    cohort = replace(
        cohort, members=(cohort.members[0], *members[1:]), counting=Counting(accepted_only=True)
    )
    text = methods(cohort, usual(cohort), differences(cohort), ["correlation"])
    for wanted in (
        f"Reachmark {VERSION}",
        "within ±25°",
        "except gross_movement.max_elevation_deg = 25",
        "3 of the 4 Reviews; the rest differ",
        "gross_movement.max_elevation_deg is 30, not 25 (in 1)",
        "Only accepted labels",
        "Pearson",
    ):
        assert wanted in text
    assert "Steiger" not in text
    assert "simulated" not in text


@pytest.mark.parametrize(
    ("cohort", "wanted"),
    [
        (Cohort(score_names=SCORES), "no Review with results"),
        (made_up_cohort(1, effort=()), "1 participant."),
        (cohort_of({P90: [0.1, 0.2, None]}), "Scores none"),
    ],
    ids=["none", "one", "no scores"],
)
def test_a_sparse_study_shows_only_what_it_can_answer(cohort, wanted):
    text = text_of(report_page(cohort))
    assert wanted in text
    assert not re.search(r"\b(nan|None|simulated|Too few|can be given)\b", text)


def test_users_text_stays_text():
    plain = cohort_of({P90: [0.1, 0.2, 0.4]}, {MARKUP: [1, 3, 2]})
    members = tuple(
        Member(MARKUP, replace(m.summary, participant=MARKUP + m.file, rater=MARKUP), m.scores)
        for m in plain.members
    )
    failures = (Failure(MARKUP, MARKUP),)
    page = report_page(Cohort(MARKUP, members, failures, (MARKUP,), MARKUP, (MARKUP,)))
    assert "<b id" not in page
    assert f"against {MARKUP}: r = 0.33" in text_of(page)


def test_a_cancelled_report_leaves_no_file(tmp_path):
    progress = Progress()
    progress.cancelled.set()
    with pytest.raises(Cancelled):
        write_report(made_up_cohort(3), tmp_path / "report.html", progress)
    assert not list(tmp_path.iterdir())
