"""From a folder of Reviews to a Cohort. Summaries are cached, so only changes are computed."""

import os
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from annotation.raters.agreement import Counted
from annotation.storage.store import Store
from annotation.study.cohort import Cohort, Failure, members_of
from annotation.study.files import (
    KEPT_FILE,
    SCHEME_FILE,
    FileStamp,
    digest_of,
    is_settled,
    review_files,
    stamp_of,
)
from annotation.study.kept import read_kept
from annotation.study.names import name_key
from annotation.study.rater_pairs import count_pair, pooled, rater_pairs
from annotation.study.running import LOCAL_WORKERS, TaskFailed, WorkerSetup, run_tasks
from annotation.study.schemes import own_scheme
from annotation.study.scores.matching import match
from annotation.study.scores.table import ScoreTable, read_scores
from annotation.study.summarising import summarise_file
from annotation.study.summary import ALL_BUT_REJECTED, Counting, ReviewSummary
from core.base.errors import ReachmarkError
from core.base.folders import cache_folder
from core.base.progress import SILENT, Progress
from core.base.wording import counted
from core.cache.notes import keep_note, kept_note

if TYPE_CHECKING:
    from annotation.study.dataset import Dataset

_PARTIAL_EVERY_S = 0.5


class _Known(NamedTuple):
    key: str
    summary: ReviewSummary


class Gatherer:
    """Builds a Study's Cohort, and remembers it between calls. One thread at a time may use it."""

    def __init__(
        self,
        folder: Path,
        counting: Counting = ALL_BUT_REJECTED,
        where: WorkerSetup = LOCAL_WORKERS,
    ) -> None:
        self.folder, self.counting, self.where = folder.absolute(), counting, where
        self.computed: list[str] = []  # the files that the last `gather` had to work on
        self._known: dict[str, _Known] = {}
        self._failures: dict[str, str] = {}
        self._pairs: dict[tuple[str, str], dict[str, Counted]] = {}  # by both Reviews' keys
        self._seen: dict[Path, FileStamp] | None = None
        self._unsettled: list[FileStamp] = []

    @property
    def keys(self) -> dict[str, str]:
        """For each file with a result, a hash that changes whenever that result could."""
        return {file: known.key for file, known in sorted(self._known.items())}

    def has_changed(self, scores: Path | None = None) -> bool:
        """Whether files differ from the last `gather`'s, or were then too new to be sure of."""
        if self._unsettled and all(map(is_settled, self._unsettled)):
            return True
        return self._stamps(review_files(self.folder), scores) != self._seen

    def gather(
        self,
        scores: Path | None = None,
        progress: Progress = SILENT,
        partial: Callable[[Cohort], None] | None = None,
        shares: "Dataset | None" = None,
        retry: bool = True,
    ) -> Cohort:
        """Summarise what has changed. `partial` is called now and then with the cohort so far.

        Without `retry`, a Review that failed is left alone until its file changes.
        """
        shut: list[OSError] = []
        paths = review_files(self.folder, shut.append)
        seen = self._stamps(paths, scores)
        unsettled = [stamp for stamp in seen.values() if not is_settled(stamp)]
        table = read_scores(scores) if scores else None
        files = [path.relative_to(self.folder).as_posix() for path in paths]
        self._known = {file: self._known[file] for file in files if file in self._known}
        failures = {
            file: reason
            for file, reason in self._failures.items()
            if not retry and seen.get(path := self.folder / file) == (self._seen or {}).get(path)
        }
        looking = progress.part(0, 0.05, "Looking for changes")
        self.computed = pending = self._pending(
            [file for file in files if file not in failures], failures, shares, looking
        )
        tasks = []
        for file in pending:
            folder = str(shares.folder_of(file)) if shares else ""
            signals = bool(shares and shares.signals)
            tasks.append((str(self.folder / file), *self.counting, folder, signals))
            if shares:
                shares.begin(file)
        share = progress.part(0.05, 1, f"Computing {counted(len(tasks), 'Review')}")
        told_at = time.monotonic()
        if tasks:
            share.report(0)
            if partial:
                partial(self._cohort(failures, table, scores, whole=False))
        for number, outcome in run_tasks(summarise_file, tasks, self.where, share):
            self._take(pending[number], outcome, failures, shares)
            if partial and time.monotonic() - told_at > _PARTIAL_EVERY_S:
                partial(self._cohort(failures, table, scores, whole=False))
                told_at = time.monotonic()
        self._seen, self._unsettled, self._failures = seen, unsettled, failures
        unlisted = {
            Path(error.filename).relative_to(self.folder).as_posix(): "This folder cannot be read "
            f"({error.strerror}), so any Reviews in it are missing. Check your access to it."
            for error in shut
        }
        return self._with_agreement(self._cohort(failures | unlisted, table, scores), progress)

    def _with_agreement(self, cohort: Cohort, progress: Progress) -> Cohort:
        known, self._pairs, compared, counts = self._pairs, {}, [], []
        for a, b in rater_pairs(cohort.members):
            progress.check()
            key = self._known[a].key, self._known[b].key
            if key not in known:
                try:
                    known[key] = count_pair(self.folder / a, self.folder / b, self.counting)
                except ReachmarkError:
                    self._seen = None  # one has changed since it was read: the next call says how
                    continue
            self._pairs[key] = known[key]
            compared.append((a, b))
            counts.append(known[key])
        return replace(cohort, rater_pairs=tuple(compared), agreement=pooled(counts))

    def _stamps(self, paths: list[Path], scores: Path | None) -> dict[Path, FileStamp]:
        paths = [*paths, *filter(Path.exists, [self.folder / SCHEME_FILE, self.folder / KEPT_FILE])]
        return {path: stamp_of(path) for path in (*paths, scores) if path}

    def _key(self, fingerprint: str) -> str:
        return digest_of(fingerprint, self.counting)

    def _pending(
        self,
        files: list[str],
        failures: dict[str, str],
        shares: "Dataset | None",
        progress: Progress,
    ) -> list[str]:
        pending = []
        for number, file in enumerate(files):
            progress.report(number / len(files))
            try:
                key = self._key(fingerprint_of(self.folder / file))
            except ReachmarkError as error:
                self._take(file, TaskFailed(str(error)), failures, None)
                continue
            if not self._recall(file, key) or (shares and not shares.has(file, key)):
                pending.append(file)
        return pending

    def _recall(self, file: str, key: str) -> bool:
        if file in self._known and self._known[file].key == key:
            return True
        if summary := cached_summary(key):
            self._known[file] = _Known(key, summary)
        return summary is not None

    def _take(
        self,
        file: str,
        outcome: str | TaskFailed,
        failures: dict[str, str],
        shares: "Dataset | None",
    ) -> None:
        if isinstance(outcome, TaskFailed):
            # A report travels, and should not name the folders of this machine.
            failures[file] = outcome.reason.replace(f"{self.folder}{os.sep}", "")
            self._known.pop(file, None)
            return
        fingerprint, _, text = outcome.partition("\n")
        key = self._key(fingerprint)
        _cache(key, text)
        self._known[file] = _Known(key, ReviewSummary.from_json(text))
        if shares:
            shares.finish(file, key)

    def _cohort(
        self,
        failures: dict[str, str],
        table: ScoreTable | None,
        scores: Path | None,
        whole: bool = True,
    ) -> Cohort:
        members = members_of({file: known.summary for file, known in self._known.items()})
        members.sort(key=lambda m: (name_key(m.participant), name_key(m.visit), m.file))
        scheme, scheme_problem = own_scheme(self.folder)
        cohort = Cohort(
            name=self.folder.resolve().name,
            members=tuple(members),
            failures=tuple(Failure(*failure) for failure in sorted(failures.items())),
            scheme=scheme,
            scheme_problem=scheme_problem,
            counting=self.counting,
        )
        try:
            cohort = replace(cohort, kept=read_kept(self.folder))
        except ReachmarkError as error:
            cohort = replace(cohort, kept_problem=str(error))
        if table is None or scores is None:
            return cohort
        matched = match(table, [(member.participant, member.visit) for member in members])
        scored = (
            replace(member, scores=values, texts=texts)
            for member, values, texts in zip(members, matched.values, matched.texts, strict=True)
        )
        return replace(
            cohort,
            members=tuple(scored),
            score_names=matched.names,
            text_names=table.text_names,
            scores_file=scores.name,
            score_notes=matched.notes if whole else (),  # the rest may yet match
        )


def fingerprint_of(path: Path) -> str:
    """A Review's fingerprint, from the cache unless its file has been written since."""
    stamp = stamp_of(path)
    note, trusted = digest_of(str(path.absolute()), stamp), is_settled(stamp) and any(stamp)
    if trusted and (known := kept_note(_cache_path(note))):
        return known
    with closing(Store(path)) as store:
        fingerprint = store.fingerprint()
    if trusted and stamp_of(path) == stamp:
        _cache(note, fingerprint)
    return fingerprint


def cached_summary(key: str) -> ReviewSummary | None:
    text = kept_note(_cache_path(key))
    return ReviewSummary.from_json(text) if text else None


def _cache(key: str, text: str) -> None:
    keep_note(_cache_path(key), text)


def _cache_path(key: str) -> Path:
    return cache_folder() / "summaries" / key
