"""The pooled dataset: each Review's export, and their labels and movements in one table each."""

import hashlib
import itertools
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from annotation.exchange.spreadsheet import tsv_line
from annotation.export.plan import plain_names
from annotation.storage.files import write_file
from annotation.study.cohort import Cohort
from annotation.study.tables import metric_table, review_table, write_csv
from core.base.progress import Progress
from core.base.version import VERSION

POOLED = ("labels.tsv", "movements.tsv")
FILES = ("reviews.csv", "metrics.csv", *POOLED, "README.md", "SHA256SUMS")
SET_ASIDE = "set-aside"
_WHO = ("participant", "visit", "review", "affected")
_SIGNALS = """\
| `reviews/<folder>/` | One Review's signals as Parquet, with its epochs, labels, metrics and \
settings. Its own `README.md` explains every column, and its `SHA256SUMS` covers it. |"""
_TABLES = (
    "| `reviews/<folder>/` | One Review's labels and movements, and its scheme if it has one |"
)
_README = """\
# A pooled dataset

{reviews:,} Reviews of {participants:,} participants, written by Reachmark {version}. It holds \
{labels}.{simulated}{doubted}

**It names participants and raters, and holds true dates.** To share a Study, use \
`reachmark publish`.

| File | Holds |
|---|---|
| `reviews.csv` | A row per Review, with its scores and its `folder`. Where two are of the same \
participant and visit, `counted` marks the one that the analyses use. `to_check` holds what \
could make its numbers wrong, and `noted` what a person has taken note of and left as it is. |
| `metrics.csv` | The same rows, with only those metrics that have a value in some Review |
| `labels.tsv` | Every label, after the `participant`, `visit`, `review` and `affected` side that \
it belongs to. A `proposed` one is a detector's, and has not been looked at. |
| `movements.tsv` | Every P2P movement with its kinematics, likewise |
{reviews_row}

Times are seconds from the start of each Recording. Columns end in their unit. A point ends where \
it starts. The columns `attribute.<name>` are defined in each Review's `scheme.json`.
"""


class Dataset:
    """Writes the pooled dataset. A Review's part counts as whole once its key file is written."""

    def __init__(self, folder: Path, files: Sequence[str], signals: bool) -> None:
        self.folder, self.signals = folder.absolute(), signals
        stems = {file: file[: -len(".reachmark")] for file in files}
        names = plain_names(list(stems.values()))
        self._names = {file: names[stem] for file, stem in stems.items()}
        self._shares, self._notes = self.folder / "reviews", self.folder / ".keys"
        for place in (self._shares, self._notes):
            place.mkdir(parents=True, exist_ok=True)
        self._sweep()

    def folder_of(self, file: str) -> Path:
        if file not in self._names:  # it has come since the run began
            self._names[file] = plain_names([*self._names.values(), file])[file]
        return self._shares / self._names[file]

    def has(self, file: str, key: str) -> bool:
        with suppress(OSError):
            return self._note(file).read_bytes() == self._state(file, key)
        return False

    def begin(self, file: str) -> None:
        self._note(file).write_bytes(b"")

    def finish(self, file: str, key: str) -> None:
        self._note(file).write_bytes(self._state(file, key))

    def pool(self, cohort: Cohort, progress: Progress) -> None:
        self._sweep()
        self._drop_others(cohort)
        (self.folder / "SHA256SUMS").unlink(missing_ok=True)
        table = review_table(cohort).head(len(cohort.members)).drop(columns="problem")
        table.insert(3, "folder", [self.folder_of(member.file).name for member in cohort.members])
        write_csv(self.folder / "reviews.csv", table)
        write_csv(self.folder / "metrics.csv", slim_metric_table(cohort))
        for number, name in enumerate(POOLED):
            share = progress.nth(number, len(POOLED))
            write_file(self.folder / name, self._pooled(cohort, name, share))
        write_file(self.folder / "README.md", [self._readme(cohort)])
        write_file(
            self.folder / "SHA256SUMS", [f"{self._sha256(name)}  {name}\n" for name in FILES[:-1]]
        )

    def _sweep(self) -> None:
        """Remove the scratch folders that a killed worker has left."""
        for left_over in self._shares.glob(".*.part"):
            shutil.rmtree(left_over, ignore_errors=True)

    def _note(self, file: str) -> Path:
        return self._notes / self.folder_of(file).name

    def _state(self, file: str, key: str) -> bytes:
        """A key file's contents. File sizes are in it, so that a damaged part is written again."""
        paths = sorted(self.folder_of(file).iterdir())
        sizes = [(path.name, path.stat().st_size) for path in paths if path.name[0] != "."]
        return ascii((key, self.signals, sizes)).encode()

    def _drop_others(self, cohort: Cohort) -> None:
        """Remove the parts of Reviews that are damaged or gone, but set their labels aside."""
        current = {self._note(member.file).name for member in cohort.members}
        for note in [note for note in self._notes.glob("[!.]*") if note.name not in current]:
            # Windows and macOS keep the old spelling when a Review's name changes only in case.
            twins = (self._notes / name for name in current if name.lower() == note.name.lower())
            if any(map(note.samefile, twins)):
                continue
            share = self._shares / note.name
            if (share / "labels.tsv").is_file():
                self._set_aside(share / "labels.tsv", note.name)
            if share.is_dir():
                shutil.rmtree(share)
            note.unlink()

    def _set_aside(self, labels: Path, name: str) -> None:
        aside = self.folder.with_name(SET_ASIDE)
        aside.mkdir(exist_ok=True)
        places = (aside / f"{name}_labels{f'-{n}' * (n > 1)}.tsv" for n in itertools.count(1))
        labels.rename(next(place for place in places if not place.exists()))

    def _pooled(self, cohort: Cohort, name: str, progress: Progress) -> Iterator[str]:
        """Each Review's rows under one header, which has the attributes of all of them."""
        headers = [next(self._rows(member.file, name)) for member in cohort.members]
        columns = list(dict.fromkeys(cell for header in headers for cell in _cells(header)))
        if headers:
            yield "\t".join([*_WHO, *columns]) + "\n"
        for number, member in enumerate(cohort.members):
            progress.report(number / len(cohort.members))
            who = (member.participant, member.visit, member.file, member.summary.affected)
            before, own = tsv_line(who)[:-1], _cells(headers[number])
            for row in itertools.islice(self._rows(member.file, name), 1, None):
                if own != columns:
                    cells = dict(zip(own, _cells(row), strict=False))
                    row = "\t".join(cells.get(column, "") for column in columns)
                yield f"{before}\t{row}\n"

    def _rows(self, review: str, name: str) -> Iterator[str]:
        """The rows of a Review's table as they are written. A note may run over several lines."""
        with (self.folder_of(review) / name).open(encoding="utf-8", newline="") as file:
            row, quoted = "", False
            for line in file:
                row += line
                quoted ^= line.count('"') % 2 == 1
                if not quoted:
                    yield row.rstrip("\r\n")
                    row = ""

    def _readme(self, cohort: Cohort) -> str:
        doubted = sum(bool(member.summary.to_check) for member in cohort.members)
        return _README.format(
            reviews=len(cohort.members),
            participants=len(cohort.by_participant),
            version=VERSION,
            labels=cohort.counting.labels,
            simulated="\n\n**It holds simulated Reviews, which describe no real person.**"
            * cohort.simulated,
            doubted=f"\n\n**Doubts about the numbers of {doubted:,} of them are in `reviews.csv`.**"
            * bool(doubted),
            reviews_row=_SIGNALS if self.signals else _TABLES,
        )

    def _sha256(self, name: str) -> str:
        with (self.folder / name).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


def slim_metric_table(cohort: Cohort) -> pd.DataFrame:
    """`metric_table` without the metrics that no Review has a value for."""
    return metric_table(cohort).dropna(axis="columns", how="all")


def _cells(row: str) -> list[str]:
    """A row's cells as they are written, with their quotes."""
    return re.findall(r'((?:"[^"]*")+|[^\t]*)\t', f"{row}\t")
