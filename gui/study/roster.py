"""A Study's Reviews as rows, and the notes on what to check."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from annotation.study.analyses.suiting import suitable
from annotation.study.cohort import Cohort, Member
from annotation.study.columns import Column, headline_columns
from annotation.study.groups import groupings
from annotation.study.schemes import other_schemes, scheme_notes
from annotation.study.settings import differences
from core.metrics.display import number_text, scale_of
from gui.study.cells import Cell, Cells, Head, gap, words

NO_SIDE = "The affected side is not named. Open the Review, and name it under File ▸ Details."
_WORDS = ("Participant", "Visit", "Rater", "Status")
_TIME = (
    Head("Valid,\nh", tip="Time that at least one sensor recorded without a fault."),
    Head("Reviewed,\n%", tip="The share of all proposals that a person has decided."),
)


@dataclass(frozen=True, eq=False)
class Roster:
    cohort: Cohort = field(default_factory=Cohort)
    cells: Cells = field(default_factory=Cells)  # by file
    differing: Mapping[str, Sequence[str]] = field(default_factory=dict)
    scores_problem: str = ""  # why the table of scores could not be used at all
    other_schemes: Mapping[str, str] = field(default_factory=dict)
    suitable: Sequence[str] = ()  # the analyses that it has the data for

    @property
    def score_notes(self) -> list[str]:
        return [self.scores_problem] if self.scores_problem else list(self.cohort.score_notes)

    @property
    def review_notes(self) -> list[str]:
        return [
            *(_about(file, reason) for file, reason in self.cohort.failures),
            *(
                f"`{file}` has other settings: {_joined(how)}"
                for file, how in self.differing.items()
            ),
            *scheme_notes(self.cohort),
            *(
                f"`{member.file}`: {' · '.join(x.title for x in entries)}"
                for member in self.cohort.members
                if (entries := member.summary.entries())
            ),
            *filter(None, [self.cohort.kept_problem]),
            *self.cohort.repeat_notes,
            *self.cohort.consensus_notes,
        ]


def roster_of(cohort: Cohort, scores_problem: str = "") -> Roster:
    differing, schemes = differences(cohort), other_schemes(cohort)
    heads = [*(Head(title, False) for title in _WORDS), *_TIME]
    counted = {member.file for member in cohort.counted}
    rows = {
        m.file: _facts(m, differing.get(m.file, ()), schemes.get(m.file, ""), m.file in counted)
        for m in cohort.in_order
    }
    columns = [_text(cohort, name) for name in cohort.text_names if name in groupings(cohort)]
    columns += [_metric(cohort.in_order, x) for x in headline_columns(cohort) if x.key != "valid_s"]
    columns += [_score(cohort, name) for name in cohort.score_names]
    for head, cells in columns:
        heads.append(head)
        for row, cell in zip(rows.values(), cells, strict=True):
            row.append(cell)
    for file, reason in cohort.failures:
        name = words(file.removesuffix(".reachmark"), file)
        start = [name, words(""), words(""), words("No result", reason, "warning")]
        rows[file] = start + [gap(reason)] * (len(heads) - len(start))
    return Roster(cohort, Cells(heads, rows), differing, scores_problem, schemes, suitable(cohort))


def _facts(member: Member, differences: Sequence[str], scheme: str, is_counted: bool) -> list[Cell]:
    summary, share = member.summary, member.summary.reviewed_share
    flags = {
        "Other settings": _joined(differences),
        "Other scheme": scheme and f"Its scheme is not the Study's: {scheme}.",
        "Not counted": "" if is_counted else "Another Review of this visit counts in the analyses.",
        f"{len(summary.entries())} to check": "\n".join(x.text for x in summary.entries()),
        "Noted": "\n".join(x.text for x in summary.entries(noted=True)),
        "Simulated": "These numbers describe no real person." if summary.simulated else "",
    }
    raised = {flag: why for flag, why in flags.items() if why}
    is_wrong = bool(differences or scheme) or not is_counted or bool(summary.entries())
    valid_s = summary.metrics.get("valid_s")
    decided = f"{summary.reviewed:,} of {summary.proposals:,} proposals"
    return [
        words(member.participant, member.file),
        words(member.visit, member.visit),
        words(summary.rater, summary.rater),
        words(
            next(iter(raised), ""), "\n".join(raised.values()), "warning" if is_wrong else "muted"
        ),
        gap(summary.unavailable.get("valid_s", ""))
        if valid_s is None
        else Cell(f"{valid_s / 3600:,.2f}", valid_s / 3600),
        gap("Nothing has been proposed. Open the Review, and detect.")
        if share is None
        # Rounded down, so that 100 means that none is left.
        else Cell(str(100 * summary.reviewed // summary.proposals), 100 * share, decided),
    ]


def _metric(members: Sequence[Member], column: Column) -> tuple[Head, list[Cell]]:
    key, metric, title = column
    values = [member.summary.metrics.get(key) for member in members]
    sizes = sorted(abs(value) for value in values if value) or [0]
    scale, unit = (1, "") if column.is_ratio else scale_of(metric, sizes[-1])
    # The middle value sets the decimals, so that the column lines up.
    decimals = (
        2 if column.is_ratio else _decimals(number_text(sizes[len(sizes) // 2] / scale, metric))
    )

    def cell(member: Member, value: float | None) -> Cell:
        if value is None:
            return gap(member.summary.unavailable.get(key, NO_SIDE))
        return _number(value / scale, decimals)

    side = "Of the affected side. " * key.startswith("affected.")
    tip = f"{side}{metric.definition}\n{key}"
    head = Head(_two_lines(f"{title}, {unit}" if unit else title), tip=tip)
    return head, list(map(cell, members, values))


def _text(cohort: Cohort, name: str) -> tuple[Head, list[Cell]]:
    head = Head(_two_lines(name), False, f"{name}\nFrom `{cohort.scores_file}`.")
    return head, [words(member.texts.get(name, "")) for member in cohort.in_order]


def _score(cohort: Cohort, name: str) -> tuple[Head, list[Cell]]:
    values = [member.scores.get(name) for member in cohort.in_order]
    decimals = max((_decimals(f"{v:.4f}".rstrip("0")) for v in values if v), default=0)
    lacking = gap(f"`{cohort.scores_file}` gives no `{name}` for this Review.")
    cells = [lacking if v is None else _number(v, decimals) for v in values]
    return Head(_two_lines(name), tip=f"{name}\nA score from `{cohort.scores_file}`."), cells


def _number(value: float, decimals: int) -> Cell:
    return Cell(f"{value:z,.{decimals}f}".replace("-", "−"), value)


def _decimals(text: str) -> int:
    return len(text.partition(".")[2])


def _two_lines(title: str) -> str:
    parts = title.split()
    splits = ((" ".join(parts[:n]), " ".join(parts[n:])) for n in range(1, len(parts)))
    return "\n".join(min(splits, key=lambda lines: max(map(len, lines)), default=parts))


def _joined(sentences: Sequence[str]) -> str:
    return "; ".join(text.rstrip(".") for text in sentences) + "." * bool(sentences)


def _about(file: str, reason: str) -> str:
    return reason if file in reason else f"`{file}` gave no result. {reason}"
