"""The page that lets a stranger use an export."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from annotation.export import dictionary, exclusions
from annotation.export.epochs import EPOCHS_FILE, epoch_rows
from annotation.export.meanings import AXES, label_meanings, merged
from annotation.export.options import FORMATS
from annotation.export.plan import ExportPlan
from annotation.export.preview import SCHEME_FILE, Preview
from annotation.to_check.interface import Doubt
from core.base.placements import is_wrist, spoken
from core.base.units import to_s
from core.base.version import VERSION

# An underscore within a word is no markup. The last three would make a link of an address.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")


def readme(
    plan: ExportPlan, preview: Preview, doubts: Sequence[Doubt], checksums: Mapping[str, str]
) -> Iterator[str]:
    yield from _about(plan)
    yield from _to_check(doubts)
    yield "## Excluded and repaired\n\n"
    for note in preview.notes or ["Nothing was excluded or repaired."]:
        yield f"- {markdown_text(note.replace('`valid`', 'valid'))}\n"
    yield "\n"
    if stretches := exclusions.stretches(plan):
        yield from markdown_table(
            ("Sensor", "From (s)", "To (s)", "Why"),
            ((spoken(x.placement), to_s(x.start_us), to_s(x.end_us), x.why) for x in stretches),
        )
    yield from _dictionary(plan)
    yield "## Files\n\n"
    yield (
        "`manifest.json` holds the options, the sync and every setting. `SHA256SUMS` covers it and "
        "this page too: check all files with `sha256sum -c SHA256SUMS`.\n\n"
    )
    rows = {file.name: file.rows for file in preview.files}
    yield from markdown_table(
        ("File", "Rows", "SHA-256"), ((name, rows[name], sha) for name, sha in checksums.items())
    )


def _about(plan: ExportPlan) -> Iterator[str]:
    recording = plan.recording
    yield f"# {'Simulated w' if recording.simulated else 'W'}earable sensor recording\n\n"
    yield f"Exported by Reachmark {VERSION} as {FORMATS[plan.options.format]}.\n\n"
    flat = [spoken(name) for name, sensor in plan.sensors.items() if not sensor.has_gravity]
    facts = {
        "Participant": recording.participant,
        "Visit": recording.visit,
        "Affected side": recording.affected,
        "The Recording's start": recording.start,
        "Time zone": recording.timezone,
        "Time": " to ".join(f"{to_s(at_us):.3f}" for at_us in plan.span_us) + " s",
        "Sensors": f"{', '.join(map(spoken, plan.sensors))}, resampled to {plan.rate_hz} Hz",
        "Saved without gravity": ", ".join(flat),
        "Labels": f"{len(plan.labels):,}; one that reaches beyond the time above is kept whole",
    }
    yield from markdown_table(("Detail", "Value"), (fact for fact in facts.items() if fact[1]))


def _to_check(doubts: Sequence[Doubt]) -> Iterator[str]:
    yield "## To check\n\n"
    if all(doubt.is_noted for doubt in doubts):
        yield "Nothing was left to check.\n\n"
    for is_noted, introduction in (
        (False, "These could make the numbers wrong, and had not been dealt with:"),
        (True, "A person has taken note of these, and they still bear on the numbers:"),
    ):
        if chosen := [doubt for doubt in doubts if doubt.is_noted == is_noted]:
            yield f"{introduction}\n\n"
            yield from (f"- {_with_code(doubt.text)}\n" for doubt in chosen)
            yield "\n"


def _with_code(words: str) -> str:
    """As `markdown_text`, but a command or a setting between backticks stays code."""
    parts = " ".join(words.split()).split("`")
    return "`".join(part if number % 2 else _escaped(part) for number, part in enumerate(parts))


def _dictionary(plan: ExportPlan) -> Iterator[str]:
    options = plan.options
    yield "## Data dictionary\n\n"
    yield (
        "In TSV and CSV files, text that a spreadsheet would run as a formula has an apostrophe "
        "put before it. A missing number is an empty cell, NaN or, in BIDS, `n/a`.\n\n"
    )
    if options.label_columns or options.window_s:
        yield dictionary.CLASSES + "\n\n"
    yield from _columns("Signals", dictionary.signal_columns(plan), _axes(plan))
    if epoch_rows(plan):
        remark = f"A row for every {options.epoch_s} s."
        yield from _columns(EPOCHS_FILE, dictionary.epoch_columns(plan.sensors), remark)
    if options.format == "bids":
        origin_s = plan.first / plan.rate_hz
        remark = f"Add {origin_s} s to `latency` and `onset` for the times of the other files."
        yield from _columns("BIDS", dictionary.BIDS, remark)
    if options.window_s:
        remark = (
            f"A row per window of {round(options.window_s * plan.rate_hz)} samples, every "
            f"{options.step_s or options.window_s:g} s. Only windows in which every sensor is "
            "valid throughout are listed. Their samples are in the signal files."
        )
        yield from _columns("Windows", dictionary.window_columns(plan), remark)
    if columns := dictionary.joint_columns(plan):
        remark = "From all of the Review's sensors. Empty where the body model cannot be used."
        yield from _columns(
            "joint_angles", {"time_s": dictionary.SIGNALS["time_s"], **columns}, remark
        )
    if len(plan.items):
        yield from _columns("items.tsv", dictionary.ITEMS, "A row per repetition and arm.")
    yield from _columns("labels.tsv", dictionary.LABELS)
    if meanings := merged(label_meanings(plan.contents, plan.labels)):
        yield "### Tracks and values\n\n"
        yield from markdown_table(("Track", "Value", "Meaning"), meanings)
    yield from _columns("movements.tsv", dictionary.MOVEMENTS, "A row per point-to-point label.")
    if columns := dictionary.attribute_columns(plan):
        remark = "The last columns of labels.tsv and movements.tsv. Empty where not set."
        yield from _columns("Attributes", columns, remark)
    if plan.scheme.tracks:
        yield f"### {SCHEME_FILE}\n\nThe coding scheme, as a file that Reachmark can load.\n\n"
        header = "Track", "Attribute", "Value", "Definition"
        yield from markdown_table(header, dictionary.scheme_rows(plan))
    if options.clips:
        yield from _columns("clips.tsv", dictionary.CLIPS)
    remark = (
        "Over the exported time less faults and sleep, from all of the Review's sensors and "
        "tracks. A key may begin with a side or `ratio`, and `_no_walking` leaves walking out. "
        "A ratio is affected over unaffected, and rests on shared time: only the time that is "
        "valid on both sides counts in it (`shared_s` for the wrists). So it is not the quotient "
        "of the two sides' own values where one sensor has less valid time. "
        "`unavailable` says why a value is null."
    )
    yield from _columns("metrics.json", dictionary.METRICS, remark)


def _axes(plan: ExportPlan) -> str:
    wrists = [plan.recording.sensor(name) for name in plan.sensors if is_wrist(name)]
    towards = (
        f"On the {spoken(x.placement)}, {x.forearm_axis} points to the hand." for x in wrists
    )
    return " ".join([AXES, *towards])


def _columns(title: str, meanings: Mapping[str, str], introduction: str = "") -> Iterator[str]:
    yield f"### {title}\n\n"
    if introduction:
        yield f"{introduction}\n\n"
    yield from markdown_table(("Name", "Meaning"), meanings.items())


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    yield f"| {' | '.join(header)} |\n|{'---|' * len(header)}\n"
    for row in rows:
        cells = ("" if cell is None else markdown_text(str(cell)) for cell in row)
        yield f"| {' | '.join(cells)} |\n"
    yield "\n"


def markdown_text(words: str) -> str:
    """On one line, and never markup."""
    return _escaped(" ".join(words.split()))


def _escaped(words: str) -> str:
    entities = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
    return _MARKUP.sub(lambda m: entities.get(m[0], f"\\{m[0]}"), words)
