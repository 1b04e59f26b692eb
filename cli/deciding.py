"""Decisions without the window: those of To check, taking a step back, and merging copies."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from cli.options import Affected, Axes, Json, ReviewPath, Zone, opened_review, pairs
from cli.terminal import show_facts, show_table
from core.base.errors import ReachmarkError

if TYPE_CHECKING:
    import pandas as pd

_IDS = "ID|all"
Accept = Annotated[list[str] | None, Option(metavar=_IDS, help="`all`: every undecided one.")]
Reject = Annotated[list[str] | None, Option(metavar=_IDS, help="Each option may be repeated.")]


def faults(
    review: ReviewPath,
    accept: Accept = None,
    reject: Reject = None,
    repair: Annotated[
        list[str] | None,
        Option(metavar="ID", help="Mend an inverted or swapped stretch, and detect in it."),
    ] = None,
) -> None:
    """List the faults with their ids, after accepting, rejecting or repairing any.

    An accepted fault's time stays left out, and a rejected one's counts.
    """
    from annotation.model.tracks import faulted_placement

    with opened_review(review, read_only=not (accept or reject or repair)) as opened:

        def listed() -> "pd.DataFrame":
            labels = opened.labels()
            return labels[labels.track.map(faulted_placement).notna()]

        for words, decide in (
            (repair, opened.repair),
            (reject, opened.reject),
            (accept, opened.accept),
        ):
            if ids := _chosen(words, listed(), "a fault", "faults"):
                decide(ids)
        show_table(listed().rename_axis("id").reset_index())


def details(
    review: ReviewPath,
    participant: Annotated[str | None, Option(metavar="NAME", help="Who was recorded.")] = None,
    visit: Annotated[str | None, Option(metavar="NAME", help="Such as baseline.")] = None,
    rater: Annotated[str | None, Option(metavar="NAME", help="Who labels from now on.")] = None,
    affected: Affected = None,
    timezone: Zone = None,
    forearm_axis: Axes = None,
    as_json: Json = False,
) -> None:
    """Show or change a Review's details. Giving a forearm axis as it is confirms it."""
    changes = {
        "participant": participant,
        "visit": visit,
        "rater": rater,
        "affected": affected,
        "timezone": timezone,
    }
    axes = pairs(forearm_axis, "--forearm-axis", "left_wrist=+x")
    edits = bool(axes) or any(value is not None for value in changes.values())
    with opened_review(review, read_only=not edits) as opened:
        if edits:
            opened.set_details(**changes, forearm_axes=axes)
        facts = opened.details()
    if not as_json:
        facts |= {f"{name}.forearm_axis": axis for name, axis in facts.pop("forearm_axes").items()}
    show_facts(facts, as_json)


def history(
    review: ReviewPath,
    revert: Annotated[
        int | None, Option(metavar="STEP", help="Take back this step, and keep all later work.")
    ] = None,
    bring_back: Annotated[
        int | None, Option(metavar="NUMBER", help="Add the work of steps that were set aside.")
    ] = None,
    set_aside: Annotated[
        bool, Option("--set-aside", help="List the steps that an edit after undoing set aside.")
    ] = False,
    label: Annotated[int | None, Option(metavar="ID", help="List only this label's steps.")] = None,
) -> None:
    """List a Review's steps, after taking one back or bringing some back."""
    with opened_review(review, read_only=revert is None and bring_back is None) as opened:
        if bring_back is not None:
            opened.bring_back(bring_back)
        if revert is not None:
            opened.revert(revert)
        show_table((opened.set_aside() if set_aside else opened.history(label)).reset_index())


def merge(
    review: ReviewPath,
    copy: Annotated[Path, Argument(metavar="COPY", help="A copy that was edited apart from it.")],
    take: Annotated[
        list[str] | None,
        Option(metavar="NUMBER|all|none", help="A conflict in which the copy's version wins."),
    ] = None,
) -> None:
    """Add the work of another copy of a Review, as one undo step.

    Where both changed the same thing, the conflicts are listed and nothing changes until --take
    settles them.
    """
    with opened_review(review, read_only=False) as opened:
        conflicts = opened.conflicts_with(copy)
        if len(conflicts) and not take:
            show_table(conflicts.reset_index())
            raise ReachmarkError(
                "Both copies changed these, so nothing was merged. Give `--take NUMBER` for each "
                "in which the copy's version is to win, or `--take all`, or `--take none`."
            )
        words = set(take or ()) - {"none"}
        if odd := [word for word in words if not word.isdecimal() and word != "all"]:
            raise ReachmarkError(f"`--take {odd[0]}` is not a conflict's number, `all` or `none`.")
        taken = conflicts.index if "all" in words else map(int, words)
        print(opened.merge_copy(copy, taken) or f"`{copy.name}` has nothing to add.")


def _chosen(words: list[str] | None, listed: "pd.DataFrame", noun: str, command: str) -> list[int]:
    ids = []
    for word in words or ():
        if word == "all":
            ids += listed.index[listed.state == "proposed"].tolist()
        elif word.isdecimal() and int(word) in listed.index:
            ids.append(int(word))
        else:
            raise ReachmarkError(
                f"`{word}` is not the id of {noun}. `reachmark {command} REVIEW` lists them."
            )
    return ids


COMMANDS = (details, faults, history, merge)
