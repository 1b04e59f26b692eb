"""The one short page from which a stranger can load and understand a published dataset."""

from collections import Counter
from collections.abc import Iterator, Mapping

from annotation.export import bids
from annotation.export.meanings import AXES, Meaning, merged
from annotation.export.readme import markdown_table, markdown_text
from annotation.study.publishing.options import FORMATS, LICENCES, SPLITS
from annotation.study.publishing.plan import Plan
from annotation.study.publishing.splits import FOLDS
from annotation.study.publishing.tables import Table
from core.base.placements import spoken
from core.base.version import VERSION
from core.base.wording import counted, enumerated

_MOST_MEANINGS = 40
_TABLES = {
    "participants": "A row per participant, with their split",
    "scores": "The clinical scores of each visit",
    "sessions": "A row per visit: its start, its `folder`, and any doubt about its numbers",
    "sensors": "A row per visit and sensor: its rate, its axis and its `file`",
    "metrics": "A row per visit, with every metric that has a value for somebody",
    "days": "The main metrics for each day",
    "tracks": "The meaning of every track and value",
    "dictionary": "The meaning and unit of every column",
}
_OF_A_VISIT = {
    "labels.tsv": "The labels: `track`, `start_s`, `end_s`, `value` and `state`",
    "epochs.tsv": "Each wrist's ActiGraph counts, ENMO and GMAC, for every {epoch_s} s",
    "movements.tsv": "The kinematics of each point-to-point movement, if there are any",
    "items.tsv": "The joint angles of each Fugl-Meyer repetition, if there are any",
}
_LOADING = """\
import pandas as pd


def table(path, **more):
    return pd.read_csv(path, sep="\\t", keep_default_na=False, na_values=["n/a", ""], **more)


participants = table("{participants}")
sessions = table("{sessions}")
metrics = table("{metrics}").merge(participants, on="participant_id")
"""
_SCORES = """\
scores = table("{scores}")
metrics = metrics.merge(scores, on=["participant_id", "session_id"])
"""
_ONE_VISIT = """
# One visit of a participant who is in the training set.
train = participants.participant_id[participants.split == "train"]
visit = sessions[sessions.participant_id.isin(train)].iloc[0]
labels = table(f"{{visit.folder}}/labels.tsv")
"""
_EPOCHS = 'epochs = table(f"{{visit.folder}}/epochs.tsv", parse_dates=["local_time"])\n'
_SENSOR = """\
sensors = table("{sensors}").set_index(["participant_id", "session_id"])
sensors = sensors.loc[[(visit.participant_id, visit.session_id)]]
file = sensors.file.iloc[0]
"""
_SIGNALS = {
    "parquet": "signals = pd.read_parquet(file)\n",
    "csv": "signals = pd.read_csv(file)\n",
    "bids": 'channels = table(file.replace("_motion.tsv", "_channels.tsv"))\n'
    "signals = table(file, names=list(channels.name))\n",
}


def table_file(format: str, name: str) -> str:
    """Where one of the tables of the whole dataset is."""
    return f"{bids.EXTRAS}/" * (format == "bids" and name != "participants") + f"{name}.tsv"


def title_of(plan: Plan) -> str:
    return plan.publication.title or "Wearable sensor recordings"


def readme(plan: Plan, tables: Mapping[str, Table]) -> Iterator[str]:
    files = {name: table_file(plan.publication.format, name) for name in tables}
    described = {row["file"] for row in tables["dictionary"].rows}
    yield from _about(plan, tables)
    yield "## Load it\n\nIn Python with pandas"
    yield " and pyarrow" * (plan.publication.format == "parquet" and plan.publication.signals)
    code = _code(plan, tables, described).format(**files)
    yield f", from this folder:\n\n```python\n{code}```\n\n"
    yield from _files(plan, files, described)
    yield from _time_and_axes(plan)
    yield from _labels(plan, tables["tracks"], files["tracks"])
    yield from _splits(plan, tables["participants"])


def _about(plan: Plan, tables: Mapping[str, Table]) -> Iterator[str]:
    chosen, survey = plan.publication, plan.survey
    placements = dict.fromkeys(spoken(row["placement"]) for row in tables["sensors"].rows)
    yield f"# {markdown_text(title_of(plan))}\n\n"
    yield (
        f"{counted(len(survey.sessions), 'visit')} of "
        f"{counted(len(survey.courses), 'participant')}, with sensors on the "
        f"{enumerated(list(placements))}. Written by Reachmark {VERSION}"
        f"{f' as {FORMATS[chosen.format]}' * chosen.signals}.\n\n"
    )
    if any(session.recording.simulated for session in survey.sessions):
        yield "**It holds simulated recordings, which describe no real person.**\n\n"
    if doubted := sum(bool(row["to_check"]) for row in tables["sessions"].rows):
        yield (
            f"**There are doubts about the numbers of {counted(doubted, 'visit')}:** see "
            "`to_check` in `sessions.tsv`.\n\n"
        )
    link = f" (<{LICENCES[chosen.licence]}>)" if chosen.licence in LICENCES else ""
    credit = {"Authors": "; ".join(chosen.authors), "Please cite": chosen.citation}
    yield from (f"- {name}: {markdown_text(text)}\n" for name, text in credit.items() if text)
    yield f"- Licence: {markdown_text(chosen.licence) or 'none is stated'}{link}\n\n"


def _code(plan: Plan, tables: Mapping[str, Table], described: set[str]) -> str:
    sessions = plan.survey.sessions
    # The example must run on whichever visit comes first.
    has_epochs = "epochs.tsv" in described and all(
        x.has_wrist and x.recording.duration_us >= plan.publication.epoch_s * 1e6 for x in sessions
    )
    signals = (_SENSOR + _SIGNALS[plan.publication.format]) * plan.publication.signals
    return _LOADING + _SCORES * ("scores" in tables) + _ONE_VISIT + _EPOCHS * has_epochs + signals


def _files(plan: Plan, files: Mapping[str, str], described: set[str]) -> Iterator[str]:
    chosen = plan.publication
    rows = {files[name]: text for name, text in _TABLES.items() if name in files}
    rows[files["metrics"].replace("metrics.tsv", "long_*.csv")] = (
        "Those metrics beside the groups and scores, per visit and per day, for R's `read.csv`"
    )
    if chosen.format == "bids":
        rows["sub-*/ses-*/motion/"] = "Each sensor's samples, and the labels as events"
        if "scores" in files:
            rows["phenotype/"] = "The scores again, in a file for each visit"
    elif chosen.signals:
        rows[f"<folder>/<placement>.{chosen.format}"] = (
            "A sensor's samples: `time_s`, `acc_x_mps2` to `acc_z_mps2`, any `gyr_x_dps` to "
            "`gyr_z_dps`, and `valid`"
        )
    for name, text in _OF_A_VISIT.items():
        if name in described:
            rows[f"<folder>/{name}"] = text.format(epoch_s=chosen.epoch_s)
    if "joint_angles" in described:
        rows["<folder>/joint_angles.*"] = "The body model's joint angles and hand positions"
    rows["<folder>/settings.json"] = "The thresholds behind the labels and metrics"
    rows["SHA256SUMS"] = "Checksums, for `sha256sum -c SHA256SUMS`"
    yield "## Files\n\n| File | Holds |\n|---|---|\n"
    yield from (f"| `{name}` | {text} |\n" for name, text in rows.items())
    yield (
        "\nA missing value is empty or `n/a`. Text that a spreadsheet would run as a formula has "
        "an apostrophe before it.\n\n"
    )


def _time_and_axes(plan: Plan) -> Iterator[str]:
    is_bids = plan.publication.format == "bids"
    sensors = [sensor for session in plan.survey.sessions for sensor in session.recording.sensors]
    yield "## Time and axes\n\n"
    yield (
        f"- `start_s`, `end_s`{', `onset` and `latency`' if is_bids else ' and `time_s`'} are "
        "seconds from the start of the visit's Recording.\n"
        "- **No date is true.** All dates of a participant are moved by the same amount. Times of "
        "day and the days between visits are true. `local_time` is what the clock showed, so it "
        "jumps where the clocks changed: take durations from the seconds.\n"
        f"- {AXES}"
    )
    yield " Angular rate is in °/s, with its bias left in." * any(x.has_gyro for x in sensors)
    if not all(sensor.has_gravity for sensor in sensors):
        yield " Where `has_gravity` is false, the device had taken gravity out."
    if any(session.has_wrist for session in plan.survey.sessions):
        yield (
            "\n- In `sensors.tsv`, `forearm_axis` times `forearm_sign` points along the forearm to "
            "the hand."
        )
    yield (
        "\n- Leave out samples and epochs whose `valid` is false or 0: the sensor was off, faulty "
        "or not recording. Swapped and upside-down sensors that were repaired are already put "
        "right.\n\n"
    )


def _labels(plan: Plan, tracks: Table, file: str) -> Iterator[str]:
    yield (
        f"## Labels\n\nThe dataset holds {plan.survey.cohort.counting.labels}. One whose `state` "
        "is `proposed` is a detector's, and nobody has decided on it. A label includes its start "
        "but not its end, and a point ends where it starts.\n\n"
    )
    if rows := merged(Meaning(*row.values()) for row in tracks.rows):
        yield from markdown_table(("Track", "Value", "Meaning"), rows[:_MOST_MEANINGS])
    if len(rows) > _MOST_MEANINGS:
        yield f"`{file}` has the rest.\n\n"


def _splits(plan: Plan, participants: Table) -> Iterator[str]:
    sizes = Counter(row["split"] for row in participants.rows)
    group = f", balanced by {markdown_text(plan.group.published_name)}" if plan.group else ""
    yield (
        f"## Splits\n\nWhole participants are drawn with seed {plan.publication.seed}{group}: "
        f"{enumerated([f'{sizes[name]:,} for `{name}`' for name in SPLITS])}. `fold` divides them "
        f"in {FOLDS} for cross-validation. Do not split by visit or window, which puts one person "
        "on both sides of a test.\n"
    )
