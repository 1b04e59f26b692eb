"""Two raters' agreement as rows, matrices and sentences, for the terminal, window and reports."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

from annotation.model.labels import PROPOSED, Label
from annotation.raters.agreement import PROPOSALS, Report
from annotation.raters.tally import Facts
from core.base.units import to_s

MEASURES = ("kappa", "event_f1", "start_error_s", "end_error_s")
TIMING, VALUE = "timing", "value"
NOT_SET = "(not set)"
_MOST_LABELS = 20


class Aspect(NamedTuple):
    """One thing that raters can agree on: a track's timing, its values or an attribute."""

    track: str
    of: str  # `labels` or `points`
    name: str  # `timing`, `value`, or `attribute.` and the attribute's name
    facts: Facts
    counts: tuple[int, int]  # A's and B's labels or points

    @property
    def title(self) -> str:
        name = self.name.removeprefix("attribute.")
        return f"points' {name}" if self.of == "points" else name

    def row(self) -> dict[str, Any]:
        """As a table holds it. A measure that does not apply to this aspect is left out."""
        facts = self.facts
        keys = ("kappa", "agreement", "f1", "start_error_s", "end_error_s", "error_s")
        return {
            "n_a": self.counts[0],
            "n_b": self.counts[1],
            "matched": facts["matched" if self.name == TIMING else "pairs"],
            **{key: facts[key] for key in keys if key in facts},
        }

    def matrix(self) -> list[list[str]]:
        """The confusion matrix with its headings: A's answers down, and B's across."""
        names = [value or NOT_SET for value in self.facts.get("values", ())]
        if len(names) < 2:
            return []
        rows = zip(names, self.facts["confusion"], strict=True)
        return [["A ↓  B →", *names], *([name, *(f"{n:,}" for n in row)] for name, row in rows)]


def aspects(report: Report) -> Iterator[Aspect]:
    """Every aspect worth showing. Values are left out where the raters used only one."""
    for track, facts in report.items():
        has_labels = facts["values"] or not facts["points"]
        for of, own in (("labels", facts if has_labels else None), ("points", facts["points"])):
            if not own:
                continue
            counts = own[f"{of}_a"], own[f"{of}_b"]
            yield Aspect(track, of, TIMING, own["timing"], counts)
            if len(own["category"]["values"]) > 1:
                yield Aspect(track, of, VALUE, own["category"], counts)
            for name, answers in own["attributes"].items():
                if any(answers["values"]):
                    yield Aspect(track, of, f"attribute.{name}", answers, counts)


def figure(facts: Facts, key: str) -> str:
    """A measure for display: blank where it does not apply, and a dash where it has no value."""
    return "" if key not in facts else "–" if facts[key] is None else f"{facts[key]:z.3f}"


def remarks(facts: Facts) -> list[str]:
    """The sentences that go with one track's measures."""
    lines = []
    for noun, own in (("labels", facts if facts["values"] else None), ("points", facts["points"])):
        if own:
            lines.append(
                f"{own['timing']['matched']:,} matched in time, of A's {own[f'{noun}_a']:,} and "
                f"B's {own[f'{noun}_b']:,} {noun}."
            )
    lines.append(PROPOSALS[facts["proposals"]])
    if facts["unreviewed_share"]:
        lines.append(f"{facts['unreviewed_share']:.0%} of the labels are untouched proposals.")
    parts = [facts, *(aspect.facts for aspect in aspects({"": facts}))]
    return lines + list(dict.fromkeys(x for part in parts for x in part["unavailable"].values()))


def left_out(tracks: Sequence[str]) -> list[str]:
    return [f"Not compared, as not both raters coded them: {'; '.join(tracks)}."] * bool(tracks)


def cautions(report: Report) -> list[str]:
    """What was compared and what was not, and whatever could make the measures mislead."""
    texts = [text for facts in report.values() for text in (facts["basis"], *facts["warnings"])]
    if shared := [track for track, facts in report.items() if facts["proposals"] == "shared"]:
        texts.append(f"Shared proposals inflate agreement on {', '.join(shared)}.")
    others = {track for facts in report.values() for track in facts["not_compared"]}
    return [*dict.fromkeys(texts), *left_out(sorted(others - report.keys()))]


def side_by_side(labels: Sequence[Sequence[Label]], from_us: int) -> list[tuple[str, str, str]]:
    """What A and B said in one disagreement, in rows. Times are seconds after `from_us`."""

    def each(text_of: Callable[[Label], str]) -> tuple[str, str]:
        a, b = (", ".join(text_of(x) or "–" for x in own[:_MOST_LABELS]) for own in labels)
        return a, b

    def time(label: Label) -> str:
        edges = dict.fromkeys((label.start_us, label.end_us))
        return "–".join(f"{to_s(edge - from_us):.2f}" for edge in edges)

    def answer(name: str, label: Label) -> str:
        return label.attribute_values.get(name, "")

    everyone = [label for own in labels for label in own]
    a, b = each(attrgetter("value"))
    rows = [("Value", a or "nothing", b or "nothing"), ("Time, s", *each(time))]
    names = dict.fromkeys(name for label in everyone for name in label.attribute_values)
    rows += [(name, *each(partial(answer, name))) for name in names]
    if any(label.note and not label.is_untouched for label in everyone):
        rows.append(("Note", *each(lambda label: " ".join(label.note.split()))))
    if any(label.state == PROPOSED for label in everyone):
        rows.append(("State", *each(attrgetter("state"))))
    return rows


def report_text(report: Report) -> str:
    """Format a report for the terminal."""
    if not report:
        return "Neither Review has any labels to compare."
    keys: Sequence[str] = ("kappa", "agreement", "f1", *MEASURES[2:], "error_s")
    rows = [[track, *(figure(facts, key) for key in MEASURES)] for track, facts in report.items()]
    lines = _aligned([["track", *MEASURES], *rows])
    shown = list(aspects(report))
    keys = tuple(key for key in keys if any(key in each.facts for each in shown))
    rows = [[f"{x.track}: {x.title}", *(figure(x.facts, key) for key in keys)] for x in shown]
    lines += ["", *_aligned([["timing and category apart", *keys], *rows])]
    for each in shown:
        if matrix := each.matrix():
            lines += ["", f"{each.track}: {each.title}", *_aligned(matrix)]
    lines += ["", *cautions(report)]
    lines += [
        f"{track}: Compared: {facts['compared_s']:,.1f} s. {' '.join(remarks(facts))}"
        for track, facts in report.items()
    ]
    return "\n".join(lines)


def _aligned(rows: list[list[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in rows
    ]
