"""What a person chooses about a published dataset. The Study's folder remembers it."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

from annotation.export.options import FORMATS as EXPORT_FORMATS
from annotation.results.epochs import checked_epoch_s
from annotation.storage.files import read_start, write_file
from core.base.errors import ReachmarkError
from core.base.wording import listed

CHOICES_FILE, KEY_FILE = "publication.json", "pseudonym-key.csv"
FORMATS = {name: EXPORT_FORMATS[name] for name in ("parquet", "csv", "bids")}
SPLITS = ("train", "validation", "test")
LICENCES = {
    "CC0-1.0": "https://creativecommons.org/publicdomain/zero/1.0/",
    "CC-BY-4.0": "https://creativecommons.org/licenses/by/4.0/",
    "CC-BY-SA-4.0": "https://creativecommons.org/licenses/by-sa/4.0/",
    "CC-BY-NC-4.0": "https://creativecommons.org/licenses/by-nc/4.0/",
    "CC-BY-NC-SA-4.0": "https://creativecommons.org/licenses/by-nc-sa/4.0/",
    "ODC-By-1.0": "https://opendatacommons.org/licenses/by/1-0/",
}
_MOST_BYTES = 1_000_000


@dataclass(frozen=True)
class Publication:
    format: str = "parquet"
    title: str = ""
    authors: tuple[str, ...] = ()
    licence: str = ""
    citation: str = ""
    signals: bool = True
    epoch_s: int = 1  # 0: no epochs
    split: tuple[float, ...] = (70, 15, 15)  # the sizes of `SPLITS`, in any unit
    seed: int = 0
    balance_by: str | None = None  # a column of the scores; None: the group, if there is one
    # Columns of the scores that a person has decided on. A rule decides on the others.
    keep_columns: tuple[str, ...] = ()
    drop_columns: tuple[str, ...] = ()
    key: str = KEY_FILE  # from the Study's folder

    def changed(self, changes: Mapping[str, Any]) -> "Publication":
        """With these values, as a script or a file gives them. None changes nothing."""
        given = {name: _read(name, value) for name, value in changes.items() if value is not None}
        for name, other in (("keep_columns", "drop_columns"), ("drop_columns", "keep_columns")):
            if name in given and other not in given:
                given[other] = tuple(x for x in getattr(self, other) if x not in given[name])
        return replace(self, **given)

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise ReachmarkError(
                f"A Study cannot be published as `{self.format}`. Use one of {listed(FORMATS)}."
            )
        if self.format == "bids" and not self.signals:
            raise ReachmarkError(
                "Motion-BIDS is a format for signals. Include them (`--signals`), or choose "
                "another format."
            )
        sizes = self.split
        if len(sizes) != len(SPLITS) or not all(0 <= x < math.inf for x in sizes) or not sizes[0]:
            raise ReachmarkError(
                "A split is three sizes, for training, validation and test, such as 70/15/15. "
                "The last two may be 0."
            )
        if both := sorted(set(self.keep_columns) & set(self.drop_columns)):
            raise ReachmarkError(f"{listed(both)} cannot be both kept and dropped. Choose one.")


class Remembered(NamedTuple):
    publication: Publication
    was_published: bool  # and so its key must exist


def remembered(study: Path) -> Remembered:
    """The choices of the last publication, or the defaults if there was none."""
    path = study / CHOICES_FILE
    if not path.exists():
        return Remembered(Publication(), False)
    try:
        stored = json.loads(read_start(path, _MOST_BYTES))
        known = {each.name: stored.get(each.name) for each in fields(Publication)}
        return Remembered(Publication().changed(known), "key" in stored)
    except (OSError, ValueError, AttributeError, RecursionError, ReachmarkError) as error:
        raise ReachmarkError(
            f"`{path}` holds the title, authors and other choices of the last publication, and "
            f"cannot be read ({str(error).rstrip('.')}). Mend it, or delete it and choose again."
        ) from error


def remember(study: Path, publication: Publication) -> None:
    key, home = (study / publication.key).resolve(), study.resolve()
    if key.is_relative_to(home):  # so that it is still found after the folder has moved
        publication = replace(publication, key=key.relative_to(home).as_posix())
    text = json.dumps(asdict(publication), indent=1, ensure_ascii=False)
    write_file(study / CHOICES_FILE, [text, "\n"])


def split_in(text: str) -> tuple[float, ...]:
    """Read sizes that are written like `70/15/15`."""
    try:
        return tuple(float(part) for part in text.replace(",", "/").split("/"))
    except ValueError:
        raise ReachmarkError(
            f"`{text}` is not a split. Give the sizes for training, validation and test, such as "
            "70/15/15."
        ) from None


def _read(name: str, value: Any) -> Any:
    if name == "epoch_s":
        return checked_epoch_s(value) if value else 0
    if name == "licence" and isinstance(value, str):
        spelt = {known.casefold(): known for known in LICENCES}
        return spelt.get("-".join(value.casefold().split()), value.strip())
    if name in ("authors", "keep_columns", "drop_columns"):
        texts = [value] if isinstance(value, str) else value
        if isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts):
            return tuple(text.strip() for text in texts if text.strip())
    elif name == "split":
        sizes = split_in(value) if isinstance(value, str) else value
        if isinstance(sizes, list | tuple) and all(isinstance(size, Real) for size in sizes):
            return tuple(map(float, sizes))
    elif name == "seed":
        if isinstance(value, Integral):
            return int(value)
    elif isinstance(value, bool if name == "signals" else str):
        return value.strip() if isinstance(value, str) else value
    raise ReachmarkError(f"`{name}` cannot be {ascii(value)[:60]}.")
