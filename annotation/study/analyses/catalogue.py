"""Every analysis, and running one by its name."""

from collections.abc import Mapping
from difflib import get_close_matches
from types import MappingProxyType

from annotation.study.analyses.agreement import AGREEMENT
from annotation.study.analyses.arms import ARMS, ARMS_WITHIN
from annotation.study.analyses.between_groups import GROUP_CHANGE, GROUPS
from annotation.study.analyses.correlation import CORRELATION, SCREEN
from annotation.study.analyses.course import CHANGE, COURSE
from annotation.study.analyses.effort import EFFORT
from annotation.study.analyses.fugl_meyer import FUGL_MEYER
from annotation.study.analyses.interface import Analysis, Choice, Result
from annotation.study.analyses.outcomes import SCORE
from annotation.study.analyses.participants import PARTICIPANTS
from annotation.study.analyses.percentile import PERCENTILE
from annotation.study.analyses.reliability import RELIABILITY
from annotation.study.analyses.retest import RETEST
from annotation.study.analyses.steiger import STEIGER
from annotation.study.analyses.tasks import TASKS
from annotation.study.analyses.visits import TWO_VISITS, VISITS
from annotation.study.cohort import Cohort
from annotation.study.names import name_key
from core.base.errors import ReachmarkError

ANALYSES: tuple[Analysis, ...] = (
    CORRELATION,
    SCREEN,
    PARTICIPANTS,
    COURSE,
    CHANGE,
    GROUPS,
    GROUP_CHANGE,
    RETEST,
    STEIGER,
    RELIABILITY,
    PERCENTILE,
    ARMS,
    ARMS_WITHIN,
    FUGL_MEYER,
    EFFORT,
    TWO_VISITS,
    VISITS,
    TASKS,
    AGREEMENT,
)
_MOST_LISTED = 12


def analyse(cohort: Cohort, name: str, picks: Mapping[str, str] = MappingProxyType({})) -> Result:
    """A choice that `picks` lacks, or leaves empty, takes its default."""
    return analysis_named(name).run(cohort, every_pick(cohort, name, picks))


def analysis_named(name: str) -> Analysis:
    analysis = next((each for each in ANALYSES if each.name == name), None)
    if analysis is None:
        known = ", ".join(each.name for each in ANALYSES)
        raise ReachmarkError(f"There is no analysis `{name}`. There are: {known}.")
    return analysis


def every_pick(cohort: Cohort, name: str, picks: Mapping[str, str]) -> dict[str, str]:
    """A value for each of an analysis's choices. Raises for a pick that the Study lacks."""
    choices = {choice.name: choice for choice in analysis_named(name).choices(cohort)}
    for picked, value in picks.items():
        if value and picked not in choices:
            raise ReachmarkError(
                f"The analysis `{name}` has no choice `{picked}` in this Study. "
                f"It has: {', '.join(choices)}."
            )
    return {n: _value(c, picks.get(n, "")) for n, c in choices.items()}


def _value(choice: Choice, picked: str) -> str:
    if not picked or picked in choice.options:
        return picked or choice.default
    if SCORE + picked in choice.options:
        return SCORE + picked
    alike = [option for option in choice.options if name_key(option) == name_key(str(picked))]
    if len(alike) == 1 and choice.name.endswith(("participant", "visit", "group")):
        return alike[0]
    if len(choice.options) > _MOST_LISTED:
        nearest = get_close_matches(str(picked), choice.options, 3, 0)
        remedy = f"The nearest are: {', '.join(nearest)}."
    else:
        remedy = f"It has: {', '.join(choice.options) or 'none'}."
    raise ReachmarkError(f"This Study has no `{picked}` to pick for `{choice.name}`. {remedy}")
