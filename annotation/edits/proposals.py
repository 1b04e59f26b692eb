"""Bringing a detector's findings into a Review without touching what people decided."""

from collections.abc import Mapping, Sequence
from itertools import compress

from annotation.edits.draft import proposed_span, remains
from annotation.model.contents import Contents, Edit
from annotation.model.labels import DETECTED, NEW, PROPOSED, Label
from core.base.intervals import Intervals
from core.detectors.interface import Proposal

# Where a person's decisions cut a proposed stretch into pieces, shorter ones are dropped.
SHORTEST_REMNANT_US = 1_000_000


def propose(
    contents: Contents, found: Mapping[str, Sequence[Proposal]], within: Intervals | None = None
) -> Edit:
    """Replace the untouched proposals outside checked time on each searched track.

    With `within`, only the proposals that share time with it are replaced or added.
    """
    removed: list[Label] = []
    added: list[Label] = []
    for track, proposals in found.items():
        stale, decided = _sort_out(contents, track, within)
        if within is not None:
            is_near = within.overlaps(
                [p.start_us for p in proposals], [p.end_us for p in proposals]
            )
            proposals = list(compress(proposals, is_near))
        fresh = _clear_of(decided, contents, track, proposals)
        # A proposal that is found again keeps its id, and stays out of the history.
        known = {label._replace(id=NEW) for label in stale} & set(fresh)
        removed += [label for label in stale if label._replace(id=NEW) not in known]
        added += [label for label in fresh if label not in known]
    return Edit(
        described(removed, added),
        tuple(removed),
        tuple(added),
        contents.changes_to(searched=contents.searched | set(found)),
    )


def described(removed: Sequence[Label], added: Sequence[Label]) -> str:
    return f"Detected: {len(added):,} new proposals" + f", {len(removed):,} withdrawn" * bool(
        removed
    )


def _sort_out(
    contents: Contents, track: str, within: Intervals | None
) -> tuple[list[Label], Intervals]:
    """Find the proposals that may be replaced, and the time where no new one may go."""
    lane, checked = contents.labels[track], contents.checked(track)
    stale, spans = [], list(checked)
    is_protected = checked.overlaps(*lane.live.spans)
    if within is not None:
        is_protected |= ~within.overlaps(*lane.live.spans)
    protected = is_protected.tolist() + [False] * len(lane.rejected)
    for label, stays in zip([*lane.live, *lane.rejected], protected, strict=True):
        if label.is_untouched and not stays:
            stale.append(label)
        else:
            spans += [(label.start_us, label.end_us), proposed_span(label) or (0, 0)]
    return stale, Intervals.of(spans)


def _clear_of(
    decided: Intervals, contents: Contents, track: str, proposals: Sequence[Proposal]
) -> list[Label]:
    spec, fresh = contents.track(track), []
    starts, ends = [p.start_us for p in proposals], [p.end_us for p in proposals]
    for proposal, touches in zip(proposals, decided.overlaps(starts, ends).tolist(), strict=True):
        label = Label(
            track,
            int(proposal.start_us),
            int(proposal.end_us),
            proposal.value or spec.usual_value,
            PROPOSED,
            DETECTED,
            confidence=round(float(proposal.confidence), 3),
            note=proposal.note,
        )
        if not touches:
            fresh.append(label)
        elif spec.is_stretch:
            rest = remains(label, decided, is_stretch=True)
            fresh += [piece for piece in rest if piece.duration_us >= SHORTEST_REMNANT_US]
        else:
            fresh += remains(label, decided, is_stretch=False)
    return fresh
