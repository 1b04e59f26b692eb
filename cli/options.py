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


def opened_review(path: Path, read_only: bool = True) -> "Review":
    from annotation.review import Review

    with warnings.catch_warnings():  # that it is read-only is said by the edit that fails
        warnings.simplefilter("ignore", ReachmarkWarning)
        return Review(path, read_only=read_only)


def pairs(items: Sequence[str] | None, flag: str, example: str) -> dict[str, str]:
    named: dict[str, str] = {}
    for item in items or ():
        name, equals, value = item.partition("=")
        if not (name and equals and value):
            raise ReachmarkError(f"`{flag} {item}` is incomplete. Write `{flag} {example}`.")
        if name in named:
            raise ReachmarkError(f"`{flag}` names `{name}` twice. Keep one of them.")
        named[name] = value
    return named
