"""Working with a second rater."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cli.options import AcceptedMovements, AcceptedOnly, Json, ReviewPath, Tracks
from cli.terminal import progress_bar, show_facts

ReviewA = Annotated[Path, Argument(metavar="REVIEW_A", help="The first rater's.")]
ReviewB = Annotated[Path, Argument(metavar="REVIEW_B", help="The second's, of the same Recording.")]
NewReview = Annotated[Path, Argument(metavar="NEW", help="The Review to make.")]


def agree(
    a: ReviewA,
    b: ReviewB,
    track: Tracks = None,
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
    as_json: Json = False,
) -> None:
    """Measure how well two raters agree, on each track."""
    import reachmark
    from annotation.raters.wording import report_text

    report = reachmark.agree(
        a, b, track or None, accepted_movements=accepted_movements, accepted_only=accepted_only
    )
    if as_json:
        show_facts(report, as_json)
    else:
        compared = {name: facts for name, facts in report.items() if facts["compared_s"] or track}
        print(report_text(compared or report))


def copy(
    review: ReviewPath,
    new: NewReview,
    rater: Annotated[str, Option(metavar="NAME", help="The second rater.")],
    with_proposals: Annotated[bool, Option("--with-proposals", help="Detect in it.")] = False,
) -> None:
    """Copy a Review for a second rater, without the first one's labels."""
    import reachmark

    with progress_bar() as listener:
        reachmark.copy(review, new, rater, with_proposals=with_proposals, progress=listener).close()
    print(new)


def consensus(a: ReviewA, b: ReviewB, new: NewReview) -> None:
    """Start a third Review from what two raters agree on; the window settles the rest."""
    import reachmark

    show_facts(reachmark.consensus(a, b, new), as_json=False)


COMMANDS = (agree, copy, consensus)
