"""The arguments and options that several commands share."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from core.errors import ReachmarkError, ReachmarkWarning

if TYPE_CHECKING:
    from annotation.review import Review

ReviewPath = Annotated[Path, Argument(metavar="REVIEW", help="A .reachmark file.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
From = Annotated[float | None, Option("--from", metavar="S", help="Start of the selection.")]
To = Annotated[float | None, Option("--to", metavar="S", help="End of the selection.")]
Tracks = Annotated[list[str] | None, Option("--track", metavar="TRACK", help="May be repeated.")]
CameraNumber = Annotated[int, Option("--camera", metavar="N", help="Numbered from 1.")]
Affected = Annotated[str | None, Option(metavar="left|right", help="The affected side.")]
Zone = Annotated[str | None, Option(metavar="ZONE", help="The site's, such as Europe/Zurich.")]
Axes = Annotated[
    list[str] | None, Option(metavar="PLACEMENT=+x", help="The axis that points to the hand.")
]
Rate = Annotated[float | None, Option(metavar="HZ", help="For a file with no time column.")]
AccUnit = Annotated[str | None, Option(metavar="g|mg|m/s2", help="Overrules the guess.")]
GyrUnit = Annotated[str | None, Option(metavar="deg/s|rad/s", help="Overrules the guess.")]
TimeUnit = Annotated[str | None, Option(metavar="s|ms|us|ns", help="Overrules the guess.")]
DateOrder = Annotated[str | None, Option(metavar="dmy|mdy", help="For ambiguous dates.")]
AccScale = Annotated[str | None, Option(metavar="G", help="Per raw count, such as 1/16384.")]
GyrScale = Annotated[str | None, Option(metavar="DEG/S", help="Per raw count, such as 1/131.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="Of an Excel workbook.")]
Preset = Annotated[
    str | None, Option(metavar="NAME|FILE", help="Columns and units kept from the import dialog.")
]


def opened_review(path: Path, read_only: bool = True) -> "Review":
    from annotation.review import Review

    with warnings.catch_warnings():  # that it is read-only is said by the edit that fails
        warnings.simplefilter("ignore", ReachmarkWarning)
        return Review(path, read_only=read_only)


def repeated_pairs(items: Sequence[str] | None, flag: str, example: str) -> dict[str, list[str]]:
    named: dict[str, list[str]] = {}
    for item in items or ():
        name, equals, value = item.partition("=")
        if not (name and equals and value):
            raise ReachmarkError(f"`{flag} {item}` is incomplete. Write `{flag} {example}`.")
        named.setdefault(name, []).append(value)
    return named


def pairs(items: Sequence[str] | None, flag: str, example: str) -> dict[str, str]:
    named = repeated_pairs(items, flag, example)
    for name, values in named.items():
        if len(values) > 1:
            raise ReachmarkError(f"`{flag}` names `{name}` twice. Keep one of them.")
    return {name: values[0] for name, values in named.items()}
