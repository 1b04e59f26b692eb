"""The counts behind two raters' agreement on a track. Those of several Recordings add up."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from annotation.model.labels import Label
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.statistics.agreement import kappa, matches, nearest_matches, shared_time

Facts = dict[str, Any]
Errors = tuple[int | None, int | None]  # of a pair's start and end; None where an edge was cut
NOTHING = "Neither rater has a label that counts in the compared time."
_NO_MATCH = "No label of one rater matches a label of the other."
_ONE_VALUE = "Both raters gave all of the compared time one value, so chance agrees fully."
_CUT = "These edges of the matched labels lie outside the compared time."


@dataclass(frozen=True)
class Tally:
    """Either of a track's labels or of its points. A pair has A's side first."""

    count_a: int = 0
    count_b: int = 0
    untouched: int = 0
    used: Counter[str] = field(default_factory=Counter)  # the values of all labels
    time_us: Counter[tuple[str | None, str | None]] = field(default_factory=Counter)
    same_value: list[Errors] = field(default_factory=list)  # the matches among equal values
    same_time: list[Errors] = field(default_factory=list)  # the matches whatever the values
    values: Counter[tuple[str, str]] = field(default_factory=Counter)  # of `same_time`'s pairs
    # The same for attributes: each one's name, and then the two answers.
    answers: Counter[tuple[str, str, str]] = field(default_factory=Counter)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(getattr(self, x.name) + getattr(other, x.name) for x in fields(self)))


class TrackTally(NamedTuple):
    labels: Tally
    points: Tally
    values: tuple[str, ...]  # in the scheme's order
    choices: Mapping[str, tuple[str, ...]]  # of each attribute that is a choice, or yes or no

    @classmethod
    def pooled(cls, parts: Sequence["TrackTally"]) -> "TrackTally":
        choices = defaultdict[str, tuple[str, ...]](tuple)
        for part in parts:
            for name, own in part.choices.items():
                choices[name] += own
        return cls(
            sum((part.labels for part in parts), Tally()),
            sum((part.points for part in parts), Tally()),
            tuple(value for part in parts for value in part.values),
            choices,
        )

    def facts(self, why_empty: str = "") -> Facts:
        """The measures, ready for JSON. `why_empty` says why no time was compared, if none was."""
        labels, points = self.labels, self.points
        count = labels.count_a + labels.count_b
        why_empty = why_empty or NOTHING
        if not count and points.used:
            why_empty = "The raters marked only points here."
        presence = Counter[tuple[bool, bool]]()
        for (a, b), length in labels.time_us.items():
            presence[a is None, b is None] += length
        whatever = "" if count else why_empty
        by_value = {"kappa": kappa(labels.time_us)} | _timing(labels, labels.same_value, "event_f1")
        by_value["unreviewed_share"] = labels.untouched / count if count else None
        timing = {"kappa": kappa(presence)} | _timing(labels, labels.same_time, "f1")
        return _explained(by_value, whatever) | {
            "labels_a": labels.count_a,
            "labels_b": labels.count_b,
            "values": sorted(labels.used),
            "timing": _explained(timing, whatever),
            **self._categories(labels, whatever),
            "points": self._point_facts() if points.used else None,
        }

    def _point_facts(self) -> Facts:
        points, found = self.points, _timing(self.points, self.points.same_time, "f1")
        timing = {"f1": found["f1"], "error_s": found["start_error_s"], "matched": found["matched"]}
        return {
            "points_a": points.count_a,
            "points_b": points.count_b,
            "timing": _explained(timing, ""),
            **self._categories(points, ""),
        }

    def _categories(self, tally: Tally, why_empty: str) -> Facts:
        def answers(name: str) -> Counter[tuple[str, str]]:
            return Counter({(a, b): n for (own, a, b), n in tally.answers.items() if own == name})

        return {
            "category": _category(tally.values, self.values, why_empty),
            "attributes": {
                name: _category(answers(name), order, why_empty)
                for name, order in self.choices.items()
            },
        }


def tally_labels(
    a: Sequence[Label], b: Sequence[Label], time: Intervals, names: Iterable[str]
) -> Tally:
    """Count labels that reach into `time`, and the answers to the attributes `names`."""
    cut_a, cut_b = _trimmed(a, time), _trimmed(b, time)

    def errors(pairs: list[tuple[int, int]]) -> list[Errors]:
        return [(error(i, j, "start_us"), error(i, j, "end_us")) for i, j in pairs]

    def error(i: int, j: int, edge: str) -> int | None:
        # Where the compared time cut a label, the edge is not the rater's.
        of_a, of_b, *cut = (getattr(x, edge) for x in (a[i], b[j], cut_a[i], cut_b[j]))
        return abs(of_a - of_b) if cut == [of_a, of_b] else None

    pairs = matched(cut_a, cut_b)
    return _paired(a, b, pairs, names) + Tally(
        time_us=shared_time(_times(cut_a), _times(cut_b), time),
        same_value=errors(_matched_by_value(cut_a, cut_b)),
        same_time=errors(pairs),
    )


def tally_points(
    a: Sequence[Label], b: Sequence[Label], within_us: int, names: Iterable[str]
) -> Tally:
    pairs = matched_points(a, b, within_us)
    errors: list[Errors] = [(abs(a[i].start_us - b[j].start_us), None) for i, j in pairs]
    return _paired(a, b, pairs, names) + Tally(same_time=errors)


def matched(a: Sequence[Label], b: Sequence[Label]) -> list[tuple[int, int]]:
    """Index pairs of the labels that mark the same event, whatever their values."""
    spans = (np.array([x[1:3] for x in labels], np.int64).reshape(-1, 2) for labels in (a, b))
    in_a, in_b = matches(*spans)
    return list(zip(in_a.tolist(), in_b.tolist(), strict=True))


def matched_points(a: Sequence[Label], b: Sequence[Label], within_us: int) -> list[tuple[int, int]]:
    of_a, of_b = ([(x.start_us, x.value) for x in points] for points in (a, b))
    return nearest_matches(of_a, of_b, within_us)


def _matched_by_value(a: Sequence[Label], b: Sequence[Label]) -> list[tuple[int, int]]:
    values_a, values_b, pairs = _places(a), _places(b), list[tuple[int, int]]()
    for value in values_a.keys() & values_b.keys():
        in_a, in_b = values_a[value], values_b[value]
        own = matched([a[i] for i in in_a], [b[j] for j in in_b])
        pairs += [(in_a[i], in_b[j]) for i, j in own]
    return sorted(pairs)


def _paired(
    a: Sequence[Label], b: Sequence[Label], pairs: list[tuple[int, int]], names: Iterable[str]
) -> Tally:
    return Tally(
        len(a),
        len(b),
        untouched=sum(label.is_untouched for label in (*a, *b)),
        used=Counter(label.value for label in (*a, *b)),
        values=Counter((a[i].value, b[j].value) for i, j in pairs),
        answers=Counter(
            (name, a[i].attribute_values.get(name, ""), b[j].attribute_values.get(name, ""))
            for name in names
            for i, j in pairs
        ),
    )


def _timing(tally: Tally, pairs: list[Errors], f1_key: str) -> Facts:
    count = tally.count_a + tally.count_b
    numbers: Facts = {f1_key: 2 * len(pairs) / count if count else None}
    for edge, key in enumerate(("start_error_s", "end_error_s")):
        errors = [error for pair in pairs if (error := pair[edge]) is not None]
        numbers[key] = median(errors) / SECOND_US if errors else None
    return numbers | {"matched": len(pairs)}


def _explained(numbers: Facts, why_empty: str) -> Facts:
    """The numbers, with the reason for each None under `unavailable`."""
    why_no_error = _CUT if numbers["matched"] else _NO_MATCH
    reasons = {
        key: why_empty or (_ONE_VALUE if key == "kappa" else why_no_error)
        for key, number in numbers.items()
        if number is None
    }
    return numbers | {"unavailable": reasons}


def _category(pairs: Counter[tuple[str, str]], order: Sequence[str], why_empty: str) -> Facts:
    used, total = {value for pair in pairs for value in pair}, pairs.total()
    values = [value for value in dict.fromkeys([*order, *sorted(used)]) if value in used]
    numbers = {
        "kappa": kappa(pairs),
        "agreement": sum(pairs[x, x] for x in values) / total if total else None,
    }
    why = "Both raters gave every matched label the same answer, so chance agrees fully."
    why = why if total else why_empty or _NO_MATCH
    return numbers | {
        "pairs": total,
        "values": values,
        "confusion": [[pairs[a, b] for b in values] for a in values],
        "unavailable": {key: why for key, number in numbers.items() if number is None},
    }


def _trimmed(labels: Sequence[Label], time: Intervals) -> list[Label]:
    """Cut each label to its first and last instant within the compared time."""
    starts = time.starts[time.ends.searchsorted([x.start_us for x in labels], "right")]
    ends = time.ends[time.starts.searchsorted([x.end_us for x in labels]) - 1]
    return [
        x._replace(start_us=max(x.start_us, start), end_us=min(x.end_us, end))
        for x, start, end in zip(labels, starts.tolist(), ends.tolist(), strict=True)
    ]


def _places(labels: Sequence[Label]) -> dict[str, list[int]]:
    places = defaultdict(list)
    for number, label in enumerate(labels):
        places[label.value].append(number)
    return places


def _times(labels: Sequence[Label]) -> dict[str, Intervals]:
    return {
        value: Intervals.of((labels[n].start_us, labels[n].end_us) for n in places)
        for value, places in _places(labels).items()
    }
