"""Writing a curated dataset."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import pyarrow as pa

from annotation import tables
from annotation.exchange.catalogue import label_lines
from annotation.export.formats import SIGNAL_WRITERS
from annotation.export.manifest import manifest
from annotation.files import whole_folder, write_lines
from annotation.live_review import LiveReview
from annotation.metric_report import flat_metrics
from annotation.scope import Scope
from core.errors import ReachmarkError
from core.progress import SILENT, Progress
from core.signals.sensor import Sensor

FAULTY_CHOICES = ("flag", "cut")
PIECE_SAMPLES = 2**18


@dataclass(frozen=True)
class ExportOptions:
    format: str = "parquet"
    faulty: str = "flag"  # "flag": keep it, with `valid` false; "cut": leave its rows out

    def __post_init__(self) -> None:
        if self.format not in SIGNAL_WRITERS:
            raise ReachmarkError(
                f"This version cannot export as `{self.format}`. Use: {', '.join(SIGNAL_WRITERS)}."
            )
        if self.faulty not in FAULTY_CHOICES:
            raise ReachmarkError(f"Faulty time is `flag` or `cut`, not `{self.faulty}`.")


def export(
    review: LiveReview, folder: Path, options: ExportOptions, progress: Progress = SILENT
) -> None:
    """Of the Review as it is now; edits made meanwhile are not in it."""
    contents = review.refresh()
    with whole_folder(folder) as scratch:
        sensors = review.signals.sensors(contents, progress=progress.part(0, 0.05))
        metrics = flat_metrics(review, Scope(), contents, progress.part(0.05, 0.2))
        _write_json(scratch / "metrics.json", metrics)
        write_lines(scratch / "labels.tsv", label_lines(tables.chosen_labels(contents), "tsv"))
        write_lines(scratch / "movements.tsv", tables.as_tsv(tables.movements(contents, sensors)))
        progress.part(0.25, 0.95, "Writing the signals").each(
            lambda sensor, share: _write_signals(scratch, sensor, options, share),
            list(sensors.values()),
        )
        _write_json(scratch / "manifest.json", manifest(contents, asdict(options), scratch))
        progress.report(1)


def _write_signals(
    folder: Path, sensor: Sensor, options: ExportOptions, progress: Progress
) -> None:
    count = len(sensor.grid.samples)

    def piece(first: int, last: int) -> pa.Table:
        table = tables.signal_table(sensor, first, last)
        table = table[table["valid"]] if options.faulty == "cut" else table
        return pa.Table.from_pandas(table, preserve_index=False).replace_schema_metadata()

    def pieces() -> Iterator[pa.Table]:
        for first in range(0, count, PIECE_SAMPLES):
            progress.report(first / count)
            yield piece(first, min(first + PIECE_SAMPLES, count))

    path = folder / f"{sensor.placement}.{options.format}"
    SIGNAL_WRITERS[options.format](path, piece(0, 0).schema, pieces())


def _write_json(path: Path, data: object) -> None:
    write_lines(path, [json.dumps(data, indent=1, allow_nan=False), "\n"])
