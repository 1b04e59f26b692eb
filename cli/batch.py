"""Setting up many Reviews at once."""

import json
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer import Argument, Option

from cli.options import Axes, Json, Scheduler, Workers, Zone, pairs, with_reading_options
from cli.terminal import progress_bar, say
from core.base.errors import ReachmarkError

_FOR_THE_REST = "For those that have none."
_NAMED = 8  # of those that share a note


@with_reading_options
def batch(
    source: Annotated[
        Path, Argument(metavar="SOURCE", help="A folder of participants' folders, or a table.")
    ],
    folder: Annotated[Path, Argument(metavar="STUDY_FOLDER", help="Where the Reviews go.")],
    details: Annotated[
        Path | None, Option(metavar="TABLE", help="Each participant's affected side.")
    ] = None,
    settings: Annotated[Path | None, Option(metavar="FILE", help="To detect with.")] = None,
    scheme: Annotated[
        Path | None,
        Option(metavar="FILE", help="To label with. [default: STUDY_FOLDER/scheme.json]"),
    ] = None,
    affected: Annotated[str | None, Option(metavar="left|right", help=_FOR_THE_REST)] = None,
    visit: Annotated[str, Option(metavar="NAME", help=_FOR_THE_REST)] = "",
    rater: Annotated[str, Option(metavar="NAME", help=_FOR_THE_REST)] = "",
    timezone: Zone = None,
    forearm_axis: Axes = None,
    preview: Annotated[bool, Option("--preview", help="Show the plan; write nothing.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Make and detect many Reviews. It never overwrites, and run again it resumes."""
    import reachmark

    with progress_bar() as listener:
        rows = reachmark.batch(
            source,
            folder,
            details=details,
            settings=settings,
            scheme=scheme,
            affected=affected,
            visit=visit,
            rater=rater,
            timezone=timezone,
            forearm_axes=pairs(forearm_axis, "--forearm-axis", "left_wrist=+x"),
            preview=preview,
            workers=workers,
            scheduler=scheduler,
            progress=listener,
            **reading,
        )
    if as_json:
        print(json.dumps(rows, indent=1))
    else:
        _show(rows)
    if failed := [f"{_title(row)}: {row['reason']}" for row in rows if row["reason"]]:
        verb = "cannot" if preview else "could not"
        raise ReachmarkError("\n".join([f"{len(failed)} of {len(rows)} {verb} be made:", *failed]))


def _title(row: Mapping[str, Any]) -> str:
    return f"{row['participant'] or row['source']} {row['visit']}".strip()


def _show(rows: Sequence[Mapping[str, Any]]) -> None:
    headings = ("Participant", "Visit", "Affected", "Status", "Review", "Found")
    table = Table(*headings, box=None, pad_edge=False)
    about = defaultdict(list)
    for row in rows:
        found = [*row["placements"], *["video"] * row["videos"]]
        cells = [row[key] or "" for key in ("participant", "visit", "affected", "status")]
        table.add_row(*map(Text, [*cells, Path(row["review"] or "").name, " ".join(found)]))
        for note in row["notes"]:
            about[note].append(_title(row))
    console = Console(highlight=False)
    for column in table.columns:
        column.overflow = "fold"
    if not console.is_terminal:
        console.width = 1000
    console.print(table)
    counts = Counter(row["status"] for row in rows)
    print(", ".join(f"{count} {status}" for status, count in counts.items()))
    for note, titles in about.items():
        more = f" and {len(titles) - _NAMED} more (`--json` lists them)" * (len(titles) > _NAMED)
        who = "All" if len(titles) == len(rows) > 1 else ", ".join(titles[:_NAMED]) + more
        say(f"{who}: {note}")


COMMANDS = (batch,)
