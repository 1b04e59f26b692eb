"""Writing a curated dataset."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from annotation.exchange.catalogue import label_lines
from annotation.exchange.interface import WriterContext
from annotation.export import bids, clips
from annotation.export.epochs import EPOCHS_FILE, epoch_rows, epochs_of, write_epochs
from annotation.export.formats import SIGNAL_WRITERS
from annotation.export.manifest import manifest
from annotation.export.options import ExportOptions
from annotation.export.plan import ExportPlan, plan_of
from annotation.export.preview import (
    SCHEME_FILE,
    extras_folder,
    movement_ids,
    preview,
    table_name,
    written_tables,
)
from annotation.export.readme import readme
from annotation.export.signal_tables import LargeTable
from annotation.live.live_review import LiveReview
from annotation.results import tables
from annotation.results.tables import flat_metrics
from annotation.storage.files import whole_folder, write_lines
from annotation.storage.settings_file import write_scheme
from annotation.to_check.catalogue import to_check
from core.base.progress import SILENT, Progress

_HASHED_BYTES = 2**24


def export(
    review: LiveReview, folder: Path, options: ExportOptions, progress: Progress = SILENT
) -> None:
    """Export the Review as it is now. Edits that are made meanwhile are not in it."""
    with whole_folder(folder) as scratch:
        plan = plan_of(review, options, progress.part(0, 0.05))
        write_plan(review, plan, scratch, progress.part(0.05, 1))


def write_plan(
    review: LiveReview, plan: ExportPlan, folder: Path, progress: Progress = SILENT
) -> None:
    """Write a plan's files into an empty folder, which the caller removes if this fails."""
    foreseen, extras = preview(plan), folder / extras_folder(plan)
    metrics = flat_metrics(review, plan.scope, plan.contents, progress.part(0, 0.15))
    doubts = to_check(review, plan.contents, progress.part(0.15, 0.2))
    write_held(extras / "metrics.json", metrics)
    outlet = WriterContext(attribute_order=plan.attribute_names)
    write_held(extras / "labels.tsv", label_lines(plan.labels, "tsv", outlet))
    if plan.scheme.tracks:
        write_scheme(extras / SCHEME_FILE, plan.scheme)
    movements = tables.movements(plan.contents, plan.sensors)
    chosen = movements[movements.index.isin(movement_ids(plan))]
    chosen = tables.with_coding(chosen, plan.contents, plan.labels)
    write_held(extras / "movements.tsv", tables.as_tsv(chosen))
    if len(plan.items):
        write_held(extras / "items.tsv", tables.as_tsv(plan.items))
    if epoch_rows(plan):
        write_epochs(extras / EPOCHS_FILE, epochs_of(plan, progress.part(0.2, 0.2)))
    if plan.options.format == "bids":
        for name, held in bids.sidecars(plan).items():
            write_held(folder / name, held)
    until = 0.4 if plan.options.clips else 0.9
    progress.part(0.2, until, "Writing the signals").each(
        lambda table, share: write_table(folder / table_name(plan, table), plan, table, share),
        written_tables(plan),
    )
    if plan.options.clips:
        share = progress.part(until, 0.9, "Cutting the clips")
        write_held(extras / "clips.tsv", clips.write_clips(review, plan, extras, share))

    share = progress.part(0.9, 1, "Taking checksums")
    names = sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
    sums = dict(zip(names, share.map(lambda n: sha256_of(folder / n, share), names), strict=True))
    write_held(folder / "README.md", readme(plan, foreseen, doubts, sums))
    sums["README.md"] = sha256_of(folder / "README.md", share)
    write_held(folder / "manifest.json", manifest(plan, doubts, sums))
    sums["manifest.json"] = sha256_of(folder / "manifest.json", share)
    write_held(folder / "SHA256SUMS", (f"{sha}  {name}\n" for name, sha in sums.items()))
    progress.report(1)


def write_table(path: Path, plan: ExportPlan, table: LargeTable, progress: Progress) -> None:
    if path.name.endswith("_motion.tsv"):
        bids.write_motion(path, plan, table, table.pieces(progress))
    else:
        SIGNAL_WRITERS[path.suffix[1:]](path, table.schema, table.pieces(progress))


def write_held(path: Path, held: Iterable[str] | dict[str, object]) -> None:
    """Write lines as they are, or a dictionary as JSON."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(held, dict):
        held = [json.dumps(held, indent=1, allow_nan=False), "\n"]
    write_lines(path, held)


def sha256_of(path: Path, progress: Progress) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_HASHED_BYTES):
            progress.check()
            digest.update(block)
    return digest.hexdigest()
