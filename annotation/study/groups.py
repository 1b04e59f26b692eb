"""The ways to divide a Study's participants into groups, such as by treatment or by sex."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

from annotation.study.cohort import Cohort, Member
from annotation.study.names import name_key

AFFECTED_SIDE = "Affected side"
MOST_LEVELS = 8
_GROUP = re.compile(
    r"(?<![a-z])(?:group|grp|gruppe|groupe|grupo|groep|treatment|intervention|allocation|"
    r"randomi[sz]ation|condition|cohort)(?![a-z])|\A(?:study.?|trial.?)?arm\Z",
    re.I,
)
_CODED = re.compile(r"(?<![a-z])(?:sex|gender|geschlecht|site|centre|center)(?![a-z])", re.I)
_BACKGROUND = re.compile(
    r"(?<![a-z])(?:age|alter|height|weight|bmi|chronicity|onset|since|education|post.?stroke)"
    r"(?![a-z])",
    re.I,
)
_REFERENCE = re.compile("control|ctrl|kontroll|usual|standard|conventional|sham|placebo|wait", re.I)


class Grouping(NamedTuple):
    name: str
    levels: tuple[str, ...]  # a control group first, since the others are compared with it
    of: Mapping[str, str]  # each participant's level, if they have one
    unclear: frozenset[str]  # the participants whose visits name different levels

    def why_none(self, participant: str) -> str:
        if participant in self.of:
            return ""
        if participant in self.unclear:
            return f"The value of {self.name} differs between their visits."
        return f"There is no value of {self.name}."


_found: WeakKeyDictionary[Cohort, dict[str, Grouping]] = WeakKeyDictionary()


def groupings(cohort: Cohort) -> dict[str, Grouping]:
    """The columns of a few words, those of codes under a heading such as `group`, and the side."""
    if cohort not in _found:
        names = [*cohort.text_names, *filter(_may_be_coded, cohort.score_names)]
        if not any(name_key(name) == name_key(AFFECTED_SIDE) for name in names):
            names.append(AFFECTED_SIDE)
        every = (_grouping(cohort, name) for name in names)
        _found[cohort] = {each.name: each for each in every if _divides(cohort, each)}
    return _found[cohort]


def usual_grouping(cohort: Cohort) -> str:
    """The name of the column that holds the trial's groups, or an empty string."""
    found = groupings(cohort)
    return next((name for name in found if _GROUP.search(name) and found[name].levels[1:]), "")


def outcome_scores(cohort: Cohort) -> list[str]:
    """The scores, less codes of groups and facts such as age."""
    coded = groupings(cohort)
    return [n for n in cohort.score_names if n not in coded and not _BACKGROUND.search(n)]


def _may_be_coded(name: str) -> bool:
    return bool(_GROUP.search(name) or _CODED.search(name))


def _level(cohort: Cohort, member: Member, name: str) -> str | None:
    if name in cohort.text_names:
        return member.texts.get(name)
    if name in cohort.score_names:
        return f"{member.scores[name]:g}" if name in member.scores else None
    return member.summary.affected


def _grouping(cohort: Cohort, name: str) -> Grouping:
    own = {
        participant: {level for member in members if (level := _level(cohort, member, name))}
        for participant, members in cohort.by_participant.items()
    }
    of = {participant: min(levels) for participant, levels in own.items() if len(levels) == 1}
    levels = sorted(set(of.values()), key=lambda x: (not _REFERENCE.match(x), name_key(x), x))
    return Grouping(name, tuple(levels), of, frozenset(p for p in own if len(own[p]) > 1))


def _divides(cohort: Cohort, grouping: Grouping) -> bool:
    """False for remarks, which hardly two people share, and for what changes with each visit."""
    sizes = Counter(grouping.of.values())
    if not 0 < len(sizes) <= MOST_LEVELS or len(grouping.unclear) > len(grouping.of):
        return False
    if _may_be_coded(grouping.name) or grouping.name == AFFECTED_SIDE:
        return True
    return max(sizes.values()) > 1 and 2 * sizes.total() >= len(cohort.by_participant)
