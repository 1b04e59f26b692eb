"""A worker's task for one Review of a Study: its summary, and its part of the pooled dataset."""

import json
import shutil
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from annotation.assist.reviewing import Decided, how_decided
from annotation.edits.draft import proposed_span
from annotation.edits.scheme_edits import whole_scheme
from annotation.exchange.catalogue import label_lines
from annotation.export.dataset import export
from annotation.export.options import ExportOptions
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.contents import Contents, chosen_labels
from annotation.results import breakdown, days, tables
from annotation.results.grouping import grouping_named
from annotation.results.tables import flat_metrics
from annotation.storage.files import explained, whole_folder, write_lines
from annotation.storage.settings_file import write_scheme
from annotation.study.files import SCHEME_FILE
from annotation.study.summary import (
    EFFORT_PARTS,
    EFFORT_STEMS,
    EffortSums,
    ReviewSummary,
    ToCheckEntry,
)
from annotation.to_check.catalogue import to_check
from core.base.intervals import Intervals
from core.base.placements import SIDES, other_side
from core.base.progress import SILENT, Progress
from core.base.scratch import rename_patiently, scratch_name
from core.metrics import catalogue
from core.metrics.evaluation import over_shared_time
from core.metrics.headlines import headlines_for
from core.metrics.inputs import MetricInputs
from core.metrics.interface import Arm, Missing, Value
from core.metrics.movement_table import ROW, MovementTable
from core.metrics.movements import P2P, halves, measured


def summarise(
    review: LiveReview, contents: Contents, scope: Scope, progress: Progress = SILENT
) -> ReviewSummary:
    recording = contents.recording
    metrics = flat_metrics(review, scope, contents, progress.part(0, 0.9))
    inputs = review.metric_inputs(scope, contents)
    names = {side: side for side in SIDES}
    if recording.affected:
        names |= {"affected": recording.affected, "unaffected": other_side(recording.affected)}
    tables = {side: _table(inputs, f"p2p_{side}", f"{side}_wrist") for side in SIDES}
    moved = {side: table for side, table in tables.items() if table}
    split, keys = {s: halves(t) for s, t in moved.items()}, {m.stem: m.key() for m in P2P.metrics}
    distances = {name: moved[s].segment_distances_m for name, s in names.items() if s in moved}
    model, decisions = contents.settings.walking_model, _decisions(contents)
    shared = _over_shared_time(inputs, names, metrics, progress.part(0.9, 0.9))
    labelled = {label.track for label in contents.labels if scope.counts(label)}
    return ReviewSummary(
        participant=recording.participant,
        visit=recording.visit,
        rater=recording.rater,
        recording=" ".join(sorted(sensor.source.sha256[:16] for sensor in recording.sensors)),
        affected=recording.affected,
        simulated=recording.simulated,
        consensus_share=_consensus_share(contents),
        placements=recording.placements,
        settings=contents.settings.values(),
        walking_model=model.identity if model else None,
        scheme=json.dumps(contents.scheme.to_json()),
        proposals=decisions.total(),
        reviewed=decisions["looked_at"],
        accepted_in_bulk=decisions["in_bulk"],
        dropped_by_model=decisions["by_model"],
        unavailable=metrics.pop("unavailable"),
        metrics=metrics,
        halves={
            f"{name}.{keys[stem]}": pair
            for name, side in names.items()
            for stem, pair in split.get(side, {}).items()
        },
        distance_percentiles_m={
            name: np.percentile(own, range(101)).tolist() for name, own in distances.items()
        },
        segments={name: len(own) for name, own in distances.items()},
        effort=list(_effort(inputs, progress)),
        shared={
            key: None if isinstance(value, Missing) else value for key, value in shared.items()
        },
        shared_unavailable={k: v.reason for k, v in shared.items() if isinstance(v, Missing)},
        tasks=_tasks(contents, inputs, scope, progress.part(0.9, 0.9)),
        start=recording.start,
        headlines=[x.metric.stem for x in headlines_for(recording.sensors, labelled)],
        days=_days(review, contents, scope, progress.part(0.9, 0.9)),
        to_check=[
            ToCheckEntry(doubt.code, doubt.title, doubt.text, doubt.is_noted)
            for doubt in to_check(review, contents, progress.part(0.9, 1))
        ],
    )


def summarise_file(
    path: str,
    accepted_only: bool,
    accepted_movements: bool,
    folder: str,
    signals: bool,
    progress: Progress,
) -> str:
    """Return the Review's fingerprint and, on the next line, its summary as JSON.

    With a `folder`, it also writes the Review's part of the dataset there.
    """
    scope = Scope(accepted_only=accepted_only, accepted_movements=accepted_movements)
    with closing(LiveReview(Path(path), read_only=True)) as review:
        while True:
            contents, fingerprint = review.fingerprinted()
            share = progress.part(0, 0.6 if folder else 1)
            summary = summarise(review, contents, scope, share)
            if folder:
                _export(review, contents, Path(folder), scope, signals, progress)
            # Someone may be labelling meanwhile, and the dataset must hold what the numbers do.
            if not folder or review.fingerprinted()[1] == fingerprint:
                return f"{fingerprint}\n{summary.to_json()}"


def _over_shared_time(
    inputs: MetricInputs,
    names: Mapping[str, str],
    metrics: Mapping[str, object],
    progress: Progress,
) -> dict[str, Value]:
    """Each side's metrics over the time valid on both, where that gives another value."""
    found: dict[str, Value] = {}
    for walking in (True, False):
        sides = over_shared_time(inputs, walking, progress)
        for metric in catalogue.OF_ARM:
            for name, side in names.items():
                key, value = f"{name}.{metric.key(walking)}", sides[side].get(metric.stem)
                if value is not None and metrics[key] not in (None, value):
                    found[key] = value
    return found


def _tasks(
    contents: Contents, inputs: MetricInputs, scope: Scope, progress: Progress
) -> list[dict[str, Any]]:
    if not len(contents.labels["task"].shown):
        return []
    scope, way = replace(scope, wanted=breakdown.BRIEF), grouping_named(contents, "task")
    found = breakdown.groups(contents, inputs.sensors, scope, way, progress, most=None)
    return [breakdown.brief(breakdown.row_of(x)) for x in found if len(x.labels) + len(x.points)]


def _days(
    review: LiveReview, contents: Contents, scope: Scope, progress: Progress
) -> list[dict[str, Any]]:
    clock = contents.recording.clock
    periods = days.periods(clock, contents.recording.duration_us)
    table = days.summary_table(days.summarise(review, contents, periods, scope, progress), clock)
    table = table.drop(columns="unavailable").dropna(axis="columns", how="all")
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    return [{str(key): value for key, value in row.items()} for row in rows]


def _table(inputs: MetricInputs, track: str, placement: str) -> MovementTable | None:
    """Measure the labels that the metrics count on a track, or return None if there are none."""
    if placement not in inputs.sensors:
        return None
    arm = Arm(
        inputs.sensors[placement], inputs.selection - inputs.time_on("sleep"), rules=inputs.rules
    )
    table = measured(P2P, replace(arm, labels={P2P.name: inputs.tracks[track]}))
    return None if isinstance(table, Missing) or not table.values.size else table


def _effort(inputs: MetricInputs, progress: Progress) -> Iterator[EffortSums]:
    for side in SIDES:
        for placement in (f"{side}_{part}" for part in EFFORT_PARTS):
            for kind in ("p2p", "reach", "task"):
                progress.check()
                table = _table(inputs, kind if kind == "task" else f"{kind}_{side}", placement)
                if table is None:
                    continue
                values = table.values[[ROW[stem] for stem in EFFORT_STEMS]]
                values = values[:, np.isfinite(values).all(axis=0)]
                if count := values.shape[1]:
                    means = values.mean(axis=1)
                    deviations = values - means[:, None]
                    # Not BLAS, whose last digits follow its number of threads.
                    products = np.einsum("in,jn->ij", deviations, deviations)
                    yield EffortSums(kind, placement, count, means.tolist(), products.tolist())


def _decisions(contents: Contents) -> Counter[Decided]:
    """Count how proposals were decided. One that has been split since counts once."""
    ways = {(x.track, span): how_decided(x) for x in contents.labels if (span := proposed_span(x))}
    return Counter(ways.values())


def _consensus_share(contents: Contents) -> float | None:
    if not contents.consensus:
        return None
    if contents.consensus.get("keeps_uncompared"):
        return 1.0
    whole = Intervals.span(0, contents.recording.duration_us)
    return ((contents.checked_anywhere & whole) or whole).total_s / whole.total_s


def _export(
    review: LiveReview,
    contents: Contents,
    folder: Path,
    scope: Scope,
    signals: bool,
    progress: Progress,
) -> None:
    """Write the Review's part of the dataset. The old part stays until the new one is whole."""
    new, old = scratch_name(folder), scratch_name(folder)
    try:
        if signals:
            options = ExportOptions(
                accepted_only=scope.accepted_only, accepted_movements=scope.accepted_movements
            )
            export(review, new, options, progress.part(0.6, 1))
        else:
            _write_tables(review, contents, new, scope)
        with explained(folder):  # Windows refuses while a program has one of its files open
            with suppress(FileNotFoundError):
                rename_patiently(folder, old)
            rename_patiently(new, folder)
    finally:
        for scratch in (new, old):
            shutil.rmtree(scratch, ignore_errors=True)


def _write_tables(review: LiveReview, contents: Contents, folder: Path, scope: Scope) -> None:
    labels = list(filter(scope.counts, chosen_labels(contents)))
    movements = tables.movements(contents, review.signals.sensors(contents, scope.accepted_only))
    movements = tables.with_coding(movements, contents, labels)
    with whole_folder(folder) as scratch:
        write_lines(scratch / "labels.tsv", label_lines(labels, "tsv"))
        write_lines(scratch / "movements.tsv", tables.as_tsv(movements))
        if (scheme := whole_scheme(contents)).tracks:
            write_scheme(scratch / SCHEME_FILE, scheme)
