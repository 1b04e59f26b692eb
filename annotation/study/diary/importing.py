"""Bringing a diary into a Review as one Edit: each stretch as written, or as it was detected."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from annotation.edits.draft import Draft, remains, remembered, touched
from annotation.exchange.dates import date_text, recorded_days, wall_clock
from annotation.exchange.spreadsheet import one_line
from annotation.model.contents import Contents, Edit
from annotation.model.faults import time_of
from annotation.model.labels import ACCEPTED, IMPORTED, NEW, Label
from annotation.model.recording import Recording
from annotation.model.tracks import fault_track, faulted_placement
from annotation.study.diary.reading import Diary
from annotation.study.diary.timing import OUTSIDE, DiaryAnswers, Stretch, stretches_of
from annotation.study.diary.words import NOT_WORN, SLEEP
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals
from core.base.units import to_s
from core.base.wording import counted

DIARY, DETECTED = SIDES = ("diary", "detected")
PREVIEW_COLUMNS = (
    *("entry", "row", "event", "sensors", "start", "end", "start_s", "end_s"),
    *("detected_start_s", "detected_end_s", "result", "note"),
)
THERE, OWN_STAYS, LEFT_OUT = "there already", "your own label stays", "left out"
_NOT_WORN_VALUE = "not_worn"


class Outcome(NamedTuple):
    """What an import does with one entry."""

    stretch: Stretch
    result: str
    taken: str = ""  # one of `SIDES`; empty where there is nothing to choose
    beside: tuple[Label, ...] = ()  # what the Review has for it: proposals, or a person's labels


@dataclass(frozen=True)
class DiaryPlan:
    recording: Recording
    edit: Edit
    outcomes: Sequence[Outcome]  # in the diary's order
    notes: Sequence[str]  # about the whole file

    @property
    def warnings(self) -> list[str]:
        """The notes, and a sentence for each row that is left out or rests on an assumption."""
        said, outside = list(self.notes), []
        for stretch, result, _, _ in self.outcomes:
            place = stretch.entry.place
            if stretch.problem.startswith(OUTSIDE):
                outside.append(place + stretch.problem.removeprefix(OUTSIDE))
            elif stretch.problem:
                said.append(f"Left out {place}: {stretch.problem}.")
            elif result == OWN_STAYS:
                said.append(
                    f"In {place}, `{stretch.entry.event}` meets your own label, which stays."
                )
            elif "your own" in result or "earlier diary" in result:
                said.append(f"In {place}, `{stretch.entry.event}` {result}.")
            said += [f"In {place}, {remark}." for remark in stretch.remarks]
        if outside:
            said.append(f"Left out, as outside the Recording: {'; '.join(outside)}.")
        return list(dict.fromkeys(said))

    def rows(self) -> Iterator[tuple[object, ...]]:
        clock = wall_clock(self.recording)
        for number, (stretch, result, _, beside) in enumerate(self.outcomes, 1):
            entry, span = stretch.entry, () if stretch.problem else stretch[1:3]
            found = (
                (min(x.start_us for x in beside), max(x.end_us for x in beside)) if beside else ()
            )
            yield (
                *(number, entry.row, entry.event, " ".join(stretch.placements)),
                *([f"{clock.local(time_us):%Y-%m-%d %H:%M:%S}" for time_us in span] or ("", "")),
                *([to_s(time_us) for time_us in span] or (None, None)),
                *([to_s(time_us) for time_us in found] or (None, None)),
                "; ".join((result, *stretch.remarks)),
                entry.note,
            )


def plan_diary(
    contents: Contents,
    diary: Diary,
    answers: DiaryAnswers | None = None,
    take: Mapping[int, str] | None = None,
    study: Sequence[tuple[str, str]] = (),
) -> DiaryPlan:
    """Work out an import. `take` gives one of `SIDES` for entries, which are numbered from 1.

    Any other entry is taken from the diary, unless a person has labelled that time already.
    `study` holds the participant and visit of every Review, when a whole Study takes the diary.
    """
    stretches, notes = stretches_of(diary, contents.recording, answers or DiaryAnswers(), study)
    take = take or {}
    for number, side in take.items():
        if side not in SIDES or number not in range(1, len(stretches) + 1):
            raise ReachmarkError(
                f"Entry {number} cannot be taken as `{side}`. Give an entry of the preview (1 to "
                f"{len(stretches)}), and `{DIARY}` or `{DETECTED}`."
            )
    changes = _Changes(contents)
    outcomes = [changes.take(each, take.get(number)) for number, each in enumerate(stretches, 1)]
    return DiaryPlan(contents.recording, changes.edit(diary.name), outcomes, notes)


def import_diary(
    contents: Contents,
    diary: Diary,
    answers: DiaryAnswers | None = None,
    take: Mapping[int, str] | None = None,
) -> Edit:
    """The Edit that takes a Review's rows from a diary, for `LiveReview.change`."""
    return plan_diary(contents, diary, answers, take).edit


def require_usable(plan: DiaryPlan, name: str) -> None:
    """Refuse a diary of which nothing can be placed, since it is most likely the wrong one."""
    if all(outcome.stretch.problem for outcome in plan.outcomes):
        days = recorded_days(name, plan.recording)
        raise ReachmarkError(
            f"No row of `{name}` fits this Recording, which runs from {date_text(days[0])} to "
            f"{date_text(days[-1])}. {' '.join(plan.warnings[:6])} Is it the right diary?"
        )


class _Changes:
    """Collects what each stretch changes. Of two that overlap, the first keeps the time."""

    def __init__(self, contents: Contents) -> None:
        self._contents, self._clock = contents, wall_clock(contents.recording)
        self._written: dict[str, Intervals] = defaultdict(Intervals)  # by track
        self._new: list[Label] = []
        self._replaced: dict[int, Label] = {}  # accepted labels that make way
        self._overruled: dict[int, Label] = {}  # proposed nights
        self._accepted: dict[int, Label] = {}  # proposals

    def take(self, stretch: Stretch, side: str | None) -> Outcome:
        if stretch.problem:
            return Outcome(stretch, f"{LEFT_OUT}: {stretch.problem}")
        wanted = list(self._labels(stretch))
        if not wanted:
            return self.take(stretch._replace(problem="an earlier entry covers its time"), side)
        whole_us = (stretch.end_us - stretch.start_us) * max(len(stretch.placements), 1)
        if sum(label.duration_us for label in wanted) < whole_us:
            remark = (
                f"`{stretch.entry.event}` overlaps an earlier entry, and only the rest is taken"
            )
            stretch = stretch._replace(remarks=(*stretch.remarks, remark))
        missing = [label for label in wanted if not self._is_there(label)]
        beside = tuple(dict.fromkeys(x for label in missing for x in self._alike(label)))
        if not missing:
            return Outcome(stretch, THERE)
        proposals = [label for label in beside if label.state != ACCEPTED]
        earlier = [label for label in beside if self._is_as_in_a_diary(label)]
        own = [label for label in beside if label.state == ACCEPTED and label not in earlier]
        if side == DETECTED:
            self._accepted |= {label.id: label for label in proposals}
            result = "detected is accepted" if proposals else "not taken"
            return Outcome(stretch, result, DETECTED, beside)
        if own and side is None:  # only the sensors that a person has not labelled take it
            missing = [x for x in missing if not set(own).intersection(self._alike(x))]
            self._add(stretch, missing)
            return Outcome(stretch, OWN_STAYS, DIARY if missing else DETECTED, beside)
        self._add(stretch, missing)
        if own:
            result = "replaces your own label"
        elif earlier:
            result = "replaces that of an earlier diary"
        else:
            verb = "replaces" if stretch.entry.event == SLEEP else "trims"
            result = f"{verb} {counted(len(proposals), 'proposal')}" if proposals else "added"
        return Outcome(stretch, result, DIARY, beside)

    def edit(self, name: str) -> Edit:
        contents, draft = self._contents, Draft(self._contents)
        placed = [self._on_free_track(label) for label in self._new]
        draft.remove(self._replaced.values())
        for old in (self._overruled | self._accepted).values():
            draft.remove([old])
            rest = remains(old, time_of([x for x in placed if x.track == old.track]), True)
            if old.id in self._accepted:
                draft.put_back(touched(contents, piece) for piece in rest)
            else:
                draft.bury(piece._replace(id=NEW) for piece in rest)
            placed = [_instead_of(label, old) for label in placed]
        draft.place(placed)
        return draft.edit(f"Imported the diary {name}")

    def _add(self, stretch: Stretch, labels: list[Label]) -> None:
        self._new += labels
        for old in (old for label in labels for old in self._alike(label)):
            if old.state == ACCEPTED:
                self._replaced[old.id] = old
            elif stretch.entry.event == SLEEP and old.is_untouched:
                self._overruled[old.id] = old

    def _labels(self, stretch: Stretch) -> Iterator[Label]:
        event, rater = stretch.entry.event, self._contents.recording.rater
        value = _NOT_WORN_VALUE if event == NOT_WORN else SLEEP
        for track in map(fault_track, stretch.placements) if event == NOT_WORN else [SLEEP]:
            time = Intervals.span(stretch.start_us, stretch.end_us) - self._written[track]
            self._written[track] |= time
            for start_us, end_us in time:
                label = Label(track, start_us, end_us, value, ACCEPTED, IMPORTED, rater)
                words = f"{self._signature(label)}, {event}", one_line(stretch.entry.note)
                yield label._replace(note=": ".join(filter(None, words)))

    def _signature(self, label: Label) -> str:
        """How a diary's label starts its note. Once a person moves an edge, it no longer fits."""
        start, end = (self._clock.text(time_us, 0) for time_us in label[1:3])
        return f"Diary {start.removesuffix(':00')} to {end.removesuffix(':00')}"

    def _is_as_in_a_diary(self, label: Label) -> bool:
        is_imported = label.origin == IMPORTED and label.state == ACCEPTED and not label.attributes
        return is_imported and label.note.startswith(f"{self._signature(label)},")

    def _alike(self, label: Label) -> list[Label]:
        """The Review's labels of the same kind that share time with this one."""
        placement = faulted_placement(label.track)
        if placement is None:
            return list(self._contents.labels[label.track].live.overlapping(*label[1:3]))
        return [
            old
            for old in self._contents.fault_state.labels.get(placement, ())
            if old.value == label.value
            and old.start_us < label.end_us
            and old.end_us > label.start_us
        ]

    def _is_there(self, label: Label) -> bool:
        """Whether the Review has it already, or had it from a diary until a person rejected it."""
        rejected = self._contents.labels[label.track].rejected.overlapping(*label[1:3])
        decided = [old for old in self._alike(label) if old.state == ACCEPTED]
        decided += [old for old in rejected if old.origin == IMPORTED]
        return any(old[1:3] == label[1:3] for old in decided)

    def _on_free_track(self, label: Label) -> Label:
        """Where an accepted fault of another kind is in the way, use `_2`, which counts as well."""
        for number in count(1):
            track = label.track if number == 1 else f"{label.track}_{number}"
            blockers = self._contents.labels[track].accepted.overlapping(*label[1:3])
            if all(old.id in self._replaced for old in blockers):
                break
        return label._replace(track=track)


def _instead_of(label: Label, proposal: Label) -> Label:
    """The label, remembering the part of a proposal that it takes the place of."""
    start_us, end_us = max(label.start_us, proposal.start_us), min(label.end_us, proposal.end_us)
    if label.track != proposal.track or end_us <= start_us:
        return label
    return remembered(label, [label, proposal._replace(start_us=start_us, end_us=end_us)])
