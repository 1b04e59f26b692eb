"""Which analyses a Study has the data for. The window and the report leave out the others."""

from annotation.study.analyses.catalogue import ANALYSES
from annotation.study.cohort import Cohort
from annotation.study.groups import groupings
from core.statistics.columns import FEWEST


def suitable(cohort: Cohort) -> list[str]:
    """Their names. This looks only at the kinds of data, so there may still be too few values."""
    members, keys = cohort.counted, cohort.measured_keys
    is_enough = len(cohort.by_participant) >= FEWEST
    has_scores = sum(bool(member.scores) for member in members) >= FEWEST
    has_groups = any(
        sum([*each.of.values()].count(level) >= FEWEST for level in each.levels) > 1
        for each in groupings(cohort).values()
    )
    has_segments = any(member.summary.segments for member in members)
    has_both_sides = any(f"right.{key[5:]}" in keys for key in keys if key.startswith("left."))
    repeats = cohort.has_repeated_visits
    has_data = {
        **dict.fromkeys(("correlation", "screen"), has_scores),
        "steiger": has_scores and any("_no_walking" in key for key in keys),
        **dict.fromkeys(("course", "two_visits"), repeats),
        **dict.fromkeys(("change", "visits", "retest"), repeats and is_enough),
        "groups": has_groups,
        "group_change": has_groups and repeats,
        "reliability": is_enough and any(member.summary.halves for member in members),
        "percentile": has_scores and has_segments,
        "arms": is_enough and has_both_sides,
        "arms_within": any({"left", "right"} <= m.summary.segments.keys() for m in members),
        "fugl_meyer": is_enough and any(".fma_" in key and key.endswith("_deg") for key in keys),
        "effort": any(member.summary.effort for member in members),
        "tasks": any(member.summary.tasks for member in members),
        "agreement": bool(cohort.rater_pairs),
    }
    return [each.name for each in ANALYSES if has_data.get(each.name, True)]
