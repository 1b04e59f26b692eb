"""Numbers, reports and pictures."""

import json
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from cli.options import (
    AcceptedMovements,
    AcceptedOnly,
    From,
    Json,
    PictureFile,
    ReviewPath,
    To,
    Tracks,
    opened_review,
)
from cli.terminal import (
    doubt_lines,
    progress_bar,
    say,
    say_doubts,
    show_facts,
    show_metrics,
    show_table,
)

if TYPE_CHECKING:
    import pandas as pd


def metrics(
    review: ReviewPath,
    from_s: From = None,
    to_s: To = None,
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
    checked_only: Annotated[bool, Option("--checked-only", help="Only checked time.")] = False,
    activity: Annotated[
        str | None,
        Option(metavar="NAME", help="Only a posture, such as sitting, or arm_left or arm_right."),
    ] = None,
    by: Annotated[
        str | None,
        Option(metavar="NAME", help="A row per value of a track, such as task, or an attribute."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Print the headline metrics, or all of them with --json."""
    with opened_review(review) as opened:
        with progress_bar() as listener:
            found = (opened.metrics if by is None else partial(opened.metrics_by, by))(
                from_s,
                to_s,
                accepted_movements=accepted_movements,
                accepted_only=accepted_only,
                checked_only=checked_only,
                activity=activity,
                progress=listener,
            )
            doubts = opened.status(progress=listener)
        if not isinstance(found, dict):
            _show_by_value(found, as_json)
        elif as_json:
            show_facts(found, as_json)
        else:
            show_metrics(found, opened.details()["affected"], opened.headlines())
    sys.stdout.flush()
    say_doubts(doubts)


def _show_by_value(table: "pd.DataFrame", as_json: bool) -> None:
    from annotation.results.breakdown import brief_table

    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    if as_json:
        print(json.dumps(rows, indent=1, allow_nan=False))
    else:
        show_table(brief_table(rows))


def epochs(
    review: ReviewPath,
    seconds: Annotated[int, Option(metavar="N", help="The length of an epoch.")] = 1,
) -> None:
    """Print each wrist's ActiGraph counts, ENMO and GMAC for each epoch."""
    with opened_review(review) as opened, progress_bar() as listener:
        table = opened.epochs(seconds, progress=listener)
    show_table(table)


def status(
    review: ReviewPath,
    note: Annotated[
        list[str] | None,
        Option(metavar="CODE", help="Take note of an entry that is to stay as it is."),
    ] = None,
    reopen: Annotated[
        list[str] | None, Option(metavar="CODE", help="Put a noted entry back.")
    ] = None,
    take_defaults: Annotated[
        bool, Option("--take-defaults", help="In a Review of 0.1.0: take the new ones, and detect.")
    ] = False,
    correct_readings: Annotated[
        bool, Option("--correct-readings", help="Correct misread files, and move their labels.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List what is to check: whatever could make the numbers wrong, with its remedy."""
    edits = bool(note or reopen or take_defaults or correct_readings)
    with opened_review(review, read_only=not edits) as opened, progress_bar() as listener:
        if correct_readings:
            opened.correct_readings(progress=listener)
        if take_defaults:
            opened.take_defaults(progress=listener)
        for codes, noted in ((note, True), (reopen, False)):
            if codes:
                opened.take_note(codes, noted)
        doubts = opened.status(progress=listener)
    if as_json:
        show_facts(doubts, as_json)
    else:
        print("\n".join(["Nothing to check."] * (not doubts["to_check"]) + doubt_lines(doubts)))


def movements(
    review: ReviewPath,
    track: Tracks = None,
    placement: Annotated[
        str | None,
        Option("--placement", metavar="PLACEMENT", help="Measure here, not at the wrist."),
    ] = None,
    doubtful: Annotated[
        bool, Option("--doubtful", help="Only doubtful distances, the most doubtful first.")
    ] = False,
) -> None:
    """Print a row of kinematics for each P2P label, or for each label of a track."""
    with opened_review(review) as opened:
        show_table(opened.movements(track or None, placement, doubtful=doubtful))


def items(review: ReviewPath) -> None:
    """Print a row of joint angles for each repetition of a Fugl-Meyer item."""
    with opened_review(review) as opened:
        show_table(opened.items())


def report(
    review: ReviewPath,
    out: Annotated[Path, Argument(metavar="OUT.html", help="The file to write.")],
) -> None:
    """Write one self-contained HTML page: days, metrics, corrections, exclusions and settings."""
    with opened_review(review) as opened, progress_bar() as listener:
        opened.report(out, progress=listener)
    print(out)


def screenshot(
    review: ReviewPath,
    out: PictureFile,
    from_s: From = None,
    to_s: To = None,
) -> None:
    """Save a picture of the window."""
    from gui.app import launch

    launch.screenshot(review, out, from_s, to_s)


def days(
    review: ReviewPath,
    hours: Annotated[bool, Option("--hours", help="A row per hour.")] = False,
    no_walking: Annotated[bool, Option("--no-walking", help="Leave walking out.")] = False,
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
) -> None:
    """Print each sensor's wear time and the headline metrics, a row per day."""
    with opened_review(review) as opened, progress_bar() as listener:
        table = opened.days(
            "hour" if hours else "day",
            walking=not no_walking,
            accepted_movements=accepted_movements,
            accepted_only=accepted_only,
            progress=listener,
        )
    show_table(table)


def leave_out(
    review: ReviewPath,
    day: Annotated[str, Argument(metavar="DAY", help="Its date, or its number from 1.")],
    reason: Annotated[str, Option(metavar="TEXT", help="Why; it goes into the report.")] = "",
    take_back: Annotated[bool, Option("--take-back", help="Let it count again.")] = False,
) -> None:
    """Take a day out of every metric, and say why."""
    with opened_review(review, read_only=False) as opened:
        opened.take_day_back(day) if take_back else opened.leave_out_day(day, reason)
        say(opened.history()["description"].iloc[-1])


COMMANDS = (metrics, epochs, status, days, leave_out, movements, items, report, screenshot)
