"""The tables of a Review's report, as text."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from annotation.assist.fault_impact import all_faults
from annotation.assist.reviewing import how_decided
from annotation.edits.draft import proposed_span
from annotation.model.contents import Contents
from annotation.model.faults import is_repair
from annotation.model.labels import ACCEPTED, DETECTED, MANUAL, PROPOSED, REJECTED, Label
from annotation.model.tracks import CHECKED, checked_track, fault_kind, faulted_placement
from annotation.report.html import Cell, Notes
from annotation.results.breakdown import Group
from annotation.results.days import PeriodSummary
from annotation.results.grouping import Grouping
from core import settings
from core.base.clock import duration_text
from core.base.intervals import Intervals
from core.base.placements import is_wrist, shown_sides, spoken
from core.base.rules import written
from core.base.units import to_s
from core.metrics import catalogue
from core.metrics.display import number_text, ratio_text, scale_of
from core.metrics.evaluation import Evaluation
from core.metrics.headlines import BY_STEM
from core.metrics.interface import Metric, Missing, Value
from core.signals.sensor import Sensor

ReportRow = list[Cell]
_FATES = ("Accepted as proposed", "Corrected", "Drawn", "Imported", "Rejected", "Not reviewed")
# Nobody looked at these one by one. They have a column only where there are any.
_UNSEEN = {"in_bulk": "Accepted in bulk", "by_model": "Dropped by the model"}


class ReportTable(NamedTuple):
    heads: Sequence[str]
    rows: Sequence[ReportRow]
    text_columns: int = 1  # the others hold numbers


def metric_table(
    metrics: Sequence[tuple[Metric, str]], both: Sequence[Evaluation], notes: Notes
) -> ReportTable:
    """A row for each metric. `both` holds the evaluations with walking and without."""
    rows = []
    for metric, title in metrics:
        values = [value for evaluation in both for value in evaluation.columns(metric)]
        is_ratio = [n % 3 == 2 and catalogue.ends_in_ratio(metric) for n in range(len(values))]
        sizes = [
            abs(v)
            for v, r in zip(values, is_ratio, strict=True)
            if isinstance(v, int | float) and not r
        ]
        scale, unit = scale_of(metric, max(sizes, default=0))
        cells = [
            _cell(v, metric, None if r else scale, notes)
            for v, r in zip(values, is_ratio, strict=True)
        ]
        rows.append([Cell(title + f", {unit}" * bool(unit)), *cells])
    affected = both[0].affected
    arms = ["Affected", "Other"] if affected else [side.title() for side in shown_sides(affected)]
    return ReportTable(["", *[*arms, "Ratio"] * 2], rows)


def day_table(
    summaries: Sequence[PeriodSummary], notes: Notes, has_gyroscopes: bool
) -> ReportTable:
    by_stem = {metric.stem: metric for metric in catalogue.OF_RECORDING}
    counts = BY_STEM["activity_counts" if has_gyroscopes else "actigraph_use"]
    scale, title = (1, "Counts/min") if has_gyroscopes else (60, "ActiGraph use, min")
    rows = []
    for period, _, evaluation, _, why_not_valid in summaries:
        times = [evaluation.recording[stem] for stem in ("valid", "awake", "sleep", "walking")]
        cells = [
            notes.cell(t.reason) if isinstance(t, Missing) else Cell(_length(t)) for t in times
        ]
        *arms, ratio = evaluation.columns(counts)
        cells += [
            *(_cell(value, counts, scale, notes) for value in arms),
            _cell(ratio, counts, None, notes),
        ]
        verdict = notes.cell(why_not_valid) if why_not_valid else Cell("yes")
        rows.append([Cell(period.day), verdict, *cells])
    sides = shown_sides(summaries[0].evaluation.affected)
    heads = [by_stem[stem].title for stem in ("valid", "awake", "sleep", "walking")]
    return ReportTable(
        ["", "Valid day", *heads, *(f"{title}, {side}" for side in sides), "Ratio"], rows
    )


def correction_table(contents: Contents) -> ReportTable:
    fates = {
        name: Counter(map(_fate, contents.labels[name]))
        for name in contents.track_names
        if name != CHECKED
    }
    whole = Intervals.span(0, contents.recording.duration_us)
    checked = {name: (contents.checked(name) & whole).total_s / whole.total_s for name in fates}
    heads = [*_FATES, *(head for head in _UNSEEN.values() if any(f[head] for f in fates.values()))]
    rows = [
        [
            Cell(contents.track(name).title),
            *(Cell(f"{counts[head]:,}") for head in heads),
            Cell(f"{100 * checked[name]:.1f}"),
        ]
        for name, counts in fates.items()
        if counts or contents.labels[checked_track(name)].live.time
    ]
    return ReportTable(["", *heads, "Time checked, %"], rows)


def breakdown_table(grouping: Grouping, groups: Sequence[Group], notes: Notes) -> ReportTable:
    """A row for each value: its labels, and the main metrics of each arm."""
    stems = ["p2p_count", "p2p_distance_p90", "p2p_duration_median"]
    if not grouping.kinds:
        stems = ["activity_counts", "gross_movement", *stems[:2]]
    elif "p2p" not in grouping.kinds:
        stems = ["reach_count", "reach_duration_median"]
    titles = {"p2p_count": "Movements", "p2p_distance_p90": "P90 of distance"}
    has_labels = any(len(group.labels) for group in groups)
    shown = [m for stem in stems * has_labels for m in catalogue.OF_WRIST if m.stem == stem]
    counts = {"label_count": "Labels", "label_s": "Their time, s"} if has_labels else {}
    counts |= {"point_count": "Points"} if any(len(group.points) for group in groups) else {}
    rows = [
        [
            Cell(group.title),
            *(_count_cell(key, group.counts[key], notes) for key in counts),
            *(_cell(v, m, 1, notes) for m in shown for v in group.evaluation.columns(m)[:2]),
        ]
        for group in groups
    ]
    arms = ("affected", "other") if groups[0].evaluation.affected else shown_sides(None)
    heads = [
        f"{titles.get(metric.stem, metric.title)}{metric.unit and f' ({metric.unit})'}, {arm}"
        for metric in shown
        for arm in arms
    ]
    return ReportTable(["", *counts.values(), *heads], rows)


def fault_table(contents: Contents) -> ReportTable:
    clock, rows = contents.recording.clock, []
    for fault in all_faults(contents):
        if fault.state == REJECTED:
            continue
        moment = clock.local(fault.start_us)
        when = (f"{moment.day} {moment:%b} " if moment else "") + clock.text(fault.start_us, 0)
        fate = (
            "repaired"
            if is_repair(fault)
            else "excluded" + ", not reviewed" * (fault.state == PROPOSED)
        )
        where, what = spoken(faulted_placement(fault.track) or ""), spoken(fault_kind(fault.value))
        texts = (
            where.capitalize(),
            when,
            _length(to_s(fault.duration_us)),
            f"{what}: {fate}",
            fault.note,
        )
        rows.append(list(map(Cell, texts)))
    return ReportTable(["Sensor", "From", "Length", "Fault", "Note"], rows, text_columns=5)


def sensor_table(contents: Contents, sensors: Mapping[str, Sensor]) -> ReportTable:
    rows = []
    for worn in contents.recording.sensors:
        sensor = sensors[worn.placement]
        axis = worn.forearm_axis + " (a weak guess)" * worn.axis_is_weak
        texts = (
            spoken(worn.placement).capitalize(),
            worn.source.name,
            axis if is_wrist(worn.placement) else "",
            f"{worn.source_rate_hz:.4g} Hz",
            _length(sensor.grid.recorded.total_s),
            _length(sensor.valid.total_s),
        )
        rows.append(list(map(Cell, texts)))
    return ReportTable(["Sensor", "File", "Axis to the hand", "Rate", "Recorded", "Valid"], rows, 3)


def setting_lines(contents: Contents) -> dict[str, list[tuple[str, str, str]]]:
    """For each group: a title, the value, and the default where that differs."""
    groups = {}
    for group, thresholds in settings.THRESHOLDS.items():
        values = [(each, contents.settings.value(each)) for each in thresholds.values()]
        groups[settings.TITLES[group]] = [
            (
                each.title,
                f"{written(value)} {each.unit}",
                written(each.default) * (value != each.default),
            )
            for each, value in values
        ]
    return groups


def _cell(value: Value | None, metric: Metric, scale: float | None, notes: Notes) -> Cell:
    """Format a value in units of `scale`, or as a ratio if that is None."""
    if value is None or isinstance(value, Missing):
        return Cell("") if value is None else notes.cell(value.reason)
    return Cell(ratio_text(value) if scale is None else number_text(value / scale, metric))


def _count_cell(key: str, value: Value, notes: Notes) -> Cell:
    if isinstance(value, Missing):
        return notes.cell(value.reason)
    return Cell(f"{value:,}" if key.endswith("_count") else number_text(value))


def _length(seconds: float) -> str:
    return duration_text(seconds) if seconds else "none"


def _fate(label: Label) -> str:
    as_proposed, corrected, drawn, imported, rejected, waiting = _FATES
    if unseen := _UNSEEN.get(how_decided(label)):
        return unseen
    if label.state != ACCEPTED:
        return rejected if label.state == REJECTED else waiting
    if label.origin == DETECTED:
        return as_proposed if proposed_span(label) == (label.start_us, label.end_us) else corrected
    return drawn if label.origin == MANUAL else imported
