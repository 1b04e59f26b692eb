"""Checks for a consensus that is not finished."""

from collections.abc import Iterator

from annotation.edits.disputes import unsettled
from annotation.to_check.interface import Doubt, ReviewState
from core.base.wording import counted


def unfinished_consensus(subject: ReviewState) -> Iterator[Doubt]:
    contents = subject.contents
    if waiting := unsettled(contents):
        many = counted(len(waiting), "disagreement")
        yield Doubt(
            "unsettled_disagreements",
            f"{many} unsettled",
            f"The consensus has {many} between its raters that nobody has settled. Until then, "
            "that time is not checked, and the labels in question are missing from the metrics, "
            "except for the first rater's walking, sleep and faults.",
            "Settle each in the window, or label that time by hand.",
            "Settle",
            "next_disagreement",
        )
    if contents.consensus and not contents.consensus.get("keeps_uncompared"):
        yield Doubt(
            "earlier_consensus",
            "Consensus of an earlier version",
            "An earlier version of Reachmark made this consensus. It lacks whatever lay outside "
            "the compared time, and has no label wherever a disagreement is unsettled, even for "
            "walking, sleep or a fault.",
            "Finish it in the window, or make a new one (`reachmark consensus A B NEW`).",
            "Settle",
            "next_disagreement",
            can_be_noted=True,
        )
