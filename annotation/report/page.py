"""One Review's report."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.report import facts, figures
from annotation.report.agreement import consensus_section
from annotation.report.drawing import WIDTH_IN, figure_of
from annotation.report.html import Notes, embedded, figure_style, rendered
from annotation.results import breakdown, days
from annotation.results.arm_charts import (
    DENSITY_TITLE,
    DISTANCE_TITLE,
    ELEVATION_TITLE,
    density_chart,
    distance_chart,
    elevation_chart,
)
from annotation.results.chart import Chart
from annotation.results.grouping import groupings
from annotation.storage.files import whole_file, write_lines
from annotation.to_check.catalogue import to_check
from core.base.clock import duration_text
from core.base.progress import SILENT, Progress
from core.base.units import to_s
from core.metrics import catalogue
from core.metrics.headlines import BY_STEM, headlines_for, wrists_allow
from core.metrics.interface import Missing
from core.signals.sensor import Sensor

_MOST_VALUES = 40


def write_report(review: LiveReview, path: Path, progress: Progress = SILENT) -> None:
    page = report_page(review, progress.part(0, 1, "Writing the report"))
    with whole_file(path, review.source_paths()) as scratch:
        write_lines(scratch, [page])


def report_page(review: LiveReview, progress: Progress) -> str:
    contents, notes = review.refresh(), Notes()
    recording, clock = contents.recording, contents.recording.clock
    sensors = review.signals.sensors(contents, progress=progress.part(0, 0.3))
    both = [
        review.evaluate(Scope(walking=w), contents, progress.part(0.3, 0.7)) for w in (True, False)
    ]
    periods = days.periods(clock, recording.duration_us)
    summaries = days.summarise(review, contents, periods, Scope(), progress.part(0.7, 0.9))
    with figure_style():
        days_image = embedded(figures.days_figure(contents, sensors))
        whole, affected = both[0], recording.affected
        drawn = {
            "elevation_com": (
                ELEVATION_TITLE,
                elevation_chart(whole.elevation_histograms, affected),
            ),
            "p2p_distance_p90": (
                DISTANCE_TITLE,
                distance_chart(whole.segment_distances_m, affected),
            ),
            "actigraph_both": (DENSITY_TITLE, density_chart(whole.both_arms)),
        }
        charts = [
            _chart(*drawn[stem]) for stem in drawn if wrists_allow(recording.sensors, BY_STEM[stem])
        ]
    progress.check()
    start, share = clock.local(0), both[0].recording["unreviewed_share"]
    zone = recording.timezone or ("" if clock.knows_time_of_day else "UTC")
    details = {
        "Participant": recording.participant,
        "Visit": recording.visit,
        "Affected side": recording.affected or "not set",
        "Rater": recording.rater,
        "Start": f"{start:%Y-%m-%d %H:%M} {zone}" if start else "no time of day",
        "Length": duration_text(to_s(recording.duration_us)),
    }
    tracks = contents.labels.lanes
    headlines = [(each.metric, each.title) for each in headlines_for(recording.sensors, tracks)]
    further = [
        (
            metric,
            "Reaches: " * (metric.stem.startswith("reach") and bool(metric.aggregate))
            + metric.title,
        )
        for metric in (*catalogue.OF_ARM, *catalogue.OF_PAIR)
        if metric.aggregate in (None, "median")
        and metric not in dict(headlines)
        and both[0].shows(metric)
        and wrists_allow(recording.sensors, metric, tracks)
    ]
    model = contents.settings.walking_model
    return rendered(
        "review.html",
        title=" · ".join(filter(None, (recording.participant, recording.visit)))
        or review.path.stem,
        simulated=recording.simulated,
        details={name: text for name, text in details.items() if text},
        unreviewed=0 if isinstance(share, Missing) else share,
        checked=contents.checked_anywhere.total_s / to_s(recording.duration_us),
        doubts=to_check(review, contents, progress.part(0.9, 0.95)),
        days_image=days_image,
        charts=charts,
        days=facts.day_table(
            summaries, notes, wrists_allow(recording.sensors, BY_STEM["p2p_count"])
        ),
        headlines=facts.metric_table(headlines, both, notes),
        further=facts.metric_table(further, both, notes),
        breakdowns=list(_breakdowns(contents, sensors, notes, progress.part(0.95, 1))),
        corrections=facts.correction_table(contents),
        agreement=consensus_section(contents, review.path, notes),
        faults=facts.fault_table(contents),
        sensors=facts.sensor_table(contents, sensors),
        settings=facts.setting_lines(contents),
        has_own_model=model is not None,
        notes=notes,
    )


def _breakdowns(
    contents: Contents, sensors: Mapping[str, Sensor], notes: Notes, progress: Progress
) -> Iterator[tuple[str, str, facts.ReportTable | None]]:
    """The title, a caption and the table of each way in which the labels were coded."""
    scope = Scope(wanted=breakdown.BRIEF | {"reach_duration_median"})
    ways = [way for way in groupings(contents).values() if way.is_coding]
    for number, way in enumerate(ways):
        share = progress.nth(number, len(ways))
        try:
            groups = breakdown.groups(contents, sensors, scope, way, share, _MOST_VALUES)
        except breakdown.TooManyValues:
            yield way.title, f"It has more than {_MOST_VALUES} values, too many to list here.", None
            continue
        if any(group.value and len(group.labels) + len(group.points) for group in groups):
            caption = f"{way.meaning} Walking is included." * any(len(x.labels) for x in groups)
            yield way.title, caption, facts.breakdown_table(way, groups, notes)


def _chart(title: str, chart: Chart | Missing) -> tuple[str | Missing, str, str]:
    """The image, title and caption of a chart that is half a page wide."""
    if isinstance(chart, Missing):
        return chart, title, ""
    return (
        embedded(figure_of(chart, WIDTH_IN / 2, 2.7)),
        title,
        f"{chart.caption} Walking is included.",
    )
