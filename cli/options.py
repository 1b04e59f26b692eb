"""The arguments and options that several commands share."""

import warnings
from collections.abc import Callable, Sequence
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from core.base.errors import ReachmarkError, ReachmarkWarning

if TYPE_CHECKING:
    from annotation.api.review import Review

ReviewPath = Annotated[Path, Argument(metavar="REVIEW", help="A .reachmark file.")]
PictureFile = Annotated[Path, Argument(metavar="OUT.png", help="The file to write.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
From = Annotated[float | None, Option("--from", metavar="S", help="Start of the selection.")]
To = Annotated[float | None, Option("--to", metavar="S", help="End of the selection.")]
Tracks = Annotated[
    list[str] | None, Option("--track", metavar="TRACK", help="Only this one. May be repeated.")
]
CameraNumber = Annotated[int, Option("--camera", metavar="N", help="Numbered from 1.")]
Affected = Annotated[str | None, Option(metavar="left|right", help="The affected side.")]
Zone = Annotated[str | None, Option(metavar="ZONE", help="The site's, such as Europe/Zurich.")]
Axes = Annotated[
    list[str] | None, Option(metavar="PLACEMENT=+x", help="The axis that points to the hand.")
]
AcceptedMovements = Annotated[
    bool, Option("--accepted-movements", help="Leave out proposed P2P movements and reaches.")
]
AcceptedOnly = Annotated[
    bool, Option("--accepted-only", help="Leave out every proposal, also of sleep and faults.")
]
Workers = Annotated[int | None, Option(metavar="N", help="Local processes, of one thread each.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Of a Dask cluster.")]

_OVERRULES = "Overrules the guess."
# By the API's keyword.
_READING = {
    "source_rate_hz": Annotated[
        float | None, Option("--source-rate", metavar="HZ", help="For a file with no time column.")
    ],
    "acc_unit": Annotated[str | None, Option(metavar="g|mg|m/s2", help=_OVERRULES)],
    "gyr_unit": Annotated[str | None, Option(metavar="deg/s|rad/s", help=_OVERRULES)],
    "time_unit": Annotated[str | None, Option(metavar="s|ms|us|ns", help=_OVERRULES)],
    "date_order": Annotated[str | None, Option(metavar="dmy|mdy", help="For ambiguous dates.")],
    "acc_scale": Annotated[str | None, Option(metavar="G", help="Per raw count, such as 1/16384.")],
    "gyr_scale": Annotated[
        str | None, Option(metavar="DEG/S", help="Per raw count, such as 1/131.")
    ],
    "sheet": Annotated[str | None, Option(metavar="NAME", help="Of an Excel workbook.")],
    "preset": Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="Columns and units kept from the import dialog."),
    ],
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's last parameter, `**reading`, into the options on how to read sensor files.

    Typer makes a command's options from its signature, and has no groups of them.
    """
    *own, _ = signature(command).parameters.values()
    shared = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in _READING.items()
    ]
    vars(command)["__signature__"] = Signature([*own, *shared])
    return command


def opened_review(path: Path, read_only: bool = True) -> "Review":
    from annotation.api.review import Review

    with warnings.catch_warnings():  # that it is read-only is said by the edit that fails
        warnings.filterwarnings("ignore", "(?s).* was opened read-only: ", ReachmarkWarning)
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
