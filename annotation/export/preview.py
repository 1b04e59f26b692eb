"""What an export will hold, before anything is written."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from annotation.export import bids, clips, exclusions, formats
from annotation.export.classes import CLASS_TYPE
from annotation.export.dictionary import MOVEMENTS
from annotation.export.epochs import EPOCHS_FILE, epoch_rows
from annotation.export.plan import ExportPlan
from annotation.export.signal_tables import LargeTable, large_tables
from annotation.results.tables import P2P_TRACKS

SCHEME_FILE = "scheme.json"
# Rough sizes, in bytes.
_TEXT_CELL, _LABEL_ROW, _MOVEMENT_CELL, _SIDECAR = 10, 75, 14, 500
_DOCUMENTS = {"README.md": 50_000, "manifest.json": 20_000, "SHA256SUMS": 1000}
_METRICS, EPOCH_ROW_BYTES = 160_000, 90


class PlannedFile(NamedTuple):
    name: str
    rows: int | None
    about_bytes: int


@dataclass(frozen=True)
class Preview:
    files: list[PlannedFile]
    notes: list[str]  # what is left out, repaired or split

    @property
    def about_bytes(self) -> int:
        return sum(file.about_bytes for file in self.files)

    @property
    def headline(self) -> str:
        return f"{len(self.files):,} files, about {size_text(self.about_bytes)}"


def size_text(size_bytes: float) -> str:
    """Format a size in kB, MB or GB, to two significant figures."""
    size = float(f"{max(size_bytes, 1000):.2g}")
    unit, scale = next(x for x in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)) if size >= x[1])
    return f"{size / scale:g} {unit}"


def extras_folder(plan: ExportPlan) -> str:
    """Where the labels, movements, metrics, windows and clips go, as the start of a name."""
    return f"{bids.EXTRAS}/" if plan.options.format == "bids" else ""


def table_name(plan: ExportPlan, table: LargeTable) -> str:
    if plan.options.format != "bids":
        return f"{table.name}.{plan.options.format}"
    if table.name not in plan.sensors:
        return f"{bids.EXTRAS}/{table.name}.csv"
    return bids.motion_name(plan, table.name)


def written_tables(plan: ExportPlan) -> list[LargeTable]:
    """The large tables to write. Empty ones are dropped for BIDS, which allows no empty file."""
    return [table for table in large_tables(plan) if table.rows or plan.options.format != "bids"]


def movement_ids(plan: ExportPlan) -> list[int]:
    """The ids of the P2P labels to measure: all but those of a wrist that was left out."""
    left_out = set(plan.recording.placements) - set(plan.sensors)
    tracks = [name for name in P2P_TRACKS if plan.contents.track(name).placement not in left_out]
    return [label.id for label in plan.labels if label.track in tracks and label.duration_us]


def preview(plan: ExportPlan) -> Preview:
    extras, notes, files = extras_folder(plan), exclusions.summary(plan), list[PlannedFile]()
    for table in written_tables(plan):
        size = _row_bytes(table.schema, plan.options.format)
        names, rows = [table_name(plan, table)], [table.rows]
        if plan.options.format == "mat":
            rows = formats.part_rows(table.rows)
            names = formats.part_names(table.name, len(rows))
        if len(rows) > 1:
            notes.append(
                f"“{table.name}” is split into {len(rows)} parts of up to {rows[0]:,} rows, to "
                "stay within MATLAB's limits. Join them in order."
            )
        files += [
            PlannedFile(name, n, round(n * size)) for name, n in zip(names, rows, strict=True)
        ]
    labels, movements = len(plan.labels), len(movement_ids(plan))
    files += [
        PlannedFile(f"{extras}labels.tsv", labels, labels * _LABEL_ROW),
        PlannedFile(
            f"{extras}movements.tsv", movements, movements * len(MOVEMENTS) * _MOVEMENT_CELL
        ),
        PlannedFile(f"{extras}metrics.json", None, _METRICS),
    ]
    if epochs := len(epoch_rows(plan)):
        files.append(PlannedFile(extras + EPOCHS_FILE, epochs, epochs * EPOCH_ROW_BYTES))
    if plan.scheme.tracks:
        files.append(PlannedFile(extras + SCHEME_FILE, None, 2 * len(str(plan.scheme.to_json()))))
    if items := len(plan.items):
        files.append(
            PlannedFile(f"{extras}items.tsv", items, items * plan.items.shape[1] * _MOVEMENT_CELL)
        )
    if plan.options.format == "bids":
        for name in bids.sidecars(plan):
            is_events = name.endswith("events.tsv")
            size = labels * _LABEL_ROW if is_events else _SIDECAR
            files.append(PlannedFile(name, labels if is_events else None, size))
    files += [PlannedFile(name, None, size) for name, size in _DOCUMENTS.items()]
    if plan.options.clips:
        cuts = clips.cuts(plan)
        files.append(PlannedFile(f"{extras}clips.tsv", len(cuts), len(cuts) * _LABEL_ROW))
        files += [PlannedFile(extras + cut.name, None, cut.about_bytes) for cut in cuts]
        if unfilmed := sum(map(clips.has_clip, plan.labels)) - len({cut.label.id for cut in cuts}):
            notes.append(f"Labels with no clip, since no camera filmed them: {unfilmed:,}.")
        if points := sum(label.is_point for label in plan.labels):
            notes.append(f"Points, which get no clip: {points:,}.")
        notes += clips.notes(plan, cuts)
    return Preview(files, notes)


def _row_bytes(schema: Iterable[pa.Field], format: str) -> float:
    if format in ("csv", "bids"):
        return sum(_TEXT_CELL + 3 * (field.type == CLASS_TYPE) for field in schema)
    coded = 1 if format == "mat" else 0
    return float(sum(coded if f.type == CLASS_TYPE else f.type.bit_width / 8 for f in schema))
