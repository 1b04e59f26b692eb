"""Wear time and metrics by day and by hour."""

import sys
from typing import Annotated

from typer import Option

from cli.options import AcceptedMovements, AcceptedOnly, ReviewPath, opened_review
from cli.terminal import progress_bar


def days(
    review: ReviewPath,
    hours: Annotated[bool, Option("--hours", help="A row per hour.")] = False,
    no_walking: Annotated[bool, Option("--no-walking", help="Leave walking out.")] = False,
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
) -> None:
    """Print each sensor's wear time and the headline metrics, a row per day."""
    from annotation.results.tables import as_tsv

    with opened_review(review) as opened, progress_bar() as listener:
        table = opened.days(
            "hour" if hours else "day",
            walking=not no_walking,
            accepted_movements=accepted_movements,
            accepted_only=accepted_only,
            progress=listener,
        )
    sys.stdout.writelines(as_tsv(table))


COMMANDS = (days,)
