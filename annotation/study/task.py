"""What a worker does for one Review of a Study."""

import shutil
from contextlib import closing, suppress
from pathlib import Path

from annotation.exchange.catalogue import label_lines
from annotation.export.dataset import export
from annotation.export.options import ExportOptions
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.contents import Contents, chosen_labels
from annotation.results import tables
from annotation.storage.files import explained, whole_folder, write_lines
from annotation.study.summarising import summarise
from core.base.progress import Progress
from core.base.scratch import scratch_name


def work(
    path: str,
    accepted_only: bool,
    accepted_movements: bool,
    folder: str,
    signals: bool,
    progress: Progress,
) -> str:
    """Gives the Review's fingerprint and, on the next line, its Summary.

    With a `folder`, it also puts the Review's share of the dataset there.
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


def _export(
    review: LiveReview,
    contents: Contents,
    folder: Path,
    scope: Scope,
    signals: bool,
    progress: Progress,
) -> None:
    """What was there stays until the new one is whole."""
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
                folder.rename(old)
            new.rename(folder)
    finally:
        for scratch in (new, old):
            shutil.rmtree(scratch, ignore_errors=True)


def _write_tables(review: LiveReview, contents: Contents, folder: Path, scope: Scope) -> None:
    labels = list(filter(scope.counts, chosen_labels(contents)))
    movements = tables.movements(contents, review.signals.sensors(contents, scope.accepted_only))
    movements = movements[movements.index.isin([label.id for label in labels])]
    with whole_folder(folder) as scratch:
        write_lines(scratch / "labels.tsv", label_lines(labels, "tsv"))
        write_lines(scratch / "movements.tsv", tables.as_tsv(movements))
