"""Agreement over a Study: which of its Reviews are two raters' of one Recording, and their sum."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from pathlib import Path

from annotation.live.scope import Scope
from annotation.raters.agreement import Comparison, Counted, Report, measured
from annotation.study.cohort import Member
from annotation.study.names import name_key
from annotation.study.summary import Counting


def rater_pairs(members: Iterable[Member]) -> list[tuple[str, str]]:
    """The files to compare. A is the rater whose name comes first, so that matrices add up.

    A consensus is nobody's own Review, and of one rater's copies the most reviewed counts.
    """
    raters = defaultdict[object, dict[object, str]](dict)
    for member in sorted(members, key=lambda m: (-m.summary.reviewed, len(m.file), m.file)):
        own = member.summary
        if own.recording and own.consensus_share is None:
            visit = own.recording, name_key(member.participant), name_key(member.visit)
            raters[visit].setdefault(name_key(own.rater), member.file)
    return sorted(
        (files[a], files[b])
        for files in raters.values()
        for a, b in combinations(sorted(files, key=str), 2)
    )


def count_pair(a: Path, b: Path, counting: Counting) -> dict[str, Counted]:
    comparison = Comparison.of(a, b)
    scope = Scope(
        accepted_only=counting.accepted_only, accepted_movements=counting.accepted_movements
    )
    return {track: comparison.counted(track, scope) for track in comparison.tracks(empty=True)}


def pooled(pairs: Sequence[dict[str, Counted]]) -> Report:
    """Each track's measures from the counts of all pairs together, with the number of pairs."""
    by_track = defaultdict(list)
    for pair in pairs:
        for track, counted in pair.items():
            by_track[track].append(counted)
    return {
        track: measured(parts) | {"review_pairs": len(parts)}
        for track, parts in sorted(by_track.items())
        if any(part.tally.labels.used or part.tally.points.used for part in parts)
    }
