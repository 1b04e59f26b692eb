"""A worker's task for one visit: its files, and its rows for the tables of the whole dataset."""

import json
import re
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from annotation.export import bids, dictionary
from annotation.export.dataset import write_held, write_table
from annotation.export.epochs import EPOCHS_FILE, epoch_rows, epochs_of, write_epochs
from annotation.export.meanings import label_meanings
from annotation.export.options import ExportOptions
from annotation.export.plan import ExportPlan, plan_of
from annotation.export.preview import SCHEME_FILE, table_name, written_tables
from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents
from annotation.model.tracks import LEFT_OUT
from annotation.results import tables
from annotation.results.days import day_table
from annotation.storage.settings_file import write_scheme
from annotation.study.publishing.clock import shifted
from annotation.study.publishing.redaction import Redactor, redacted
from core.base.placements import is_wrist, side_of
from core.base.progress import Progress
from core.base.units import to_us

_UNPUBLISHED = ["rater", "note"]
_EVENT_COLUMNS = [name for name in bids.EVENT_COLUMNS if name not in _UNPUBLISHED]
_LEFT_OUT, _TOO_SHORT = "A person left it out.", "Too little of it is valid and awake."
Row = dict[str, Any]


class SessionTask(NamedTuple):
    review: str  # its path
    dataset: str  # the folder to write in
    subject: str
    session: str
    shift_days: int
    format: str
    signals: bool
    epoch_s: int
    accepted_only: bool
    accepted_movements: bool
    names: list[str]  # these two make the `Redactor`
    numbers: dict[str, int]


class Written(NamedTuple):
    fingerprint: str  # of the Review that the files are from
    sensors: list[Row]
    days: list[Row]
    meanings: list[list[str]]  # track, value and meaning
    columns: dict[str, dict[str, str]]  # by file, the meaning of each column


def session_folder(format: str, subject: str, session: str) -> str:
    """Where a visit's labels and epochs are, from the top of the dataset."""
    return f"{bids.EXTRAS}/" * (format == "bids") + f"{subject}/{session}"


def write_session(*values: Any, progress: Progress) -> str:
    """Write the files of the `SessionTask` with these values, and return `Written` as JSON."""
    task = SessionTask(*values)
    redact = Redactor(task.names, task.numbers)
    options = ExportOptions(
        task.format,
        accepted_only=task.accepted_only,
        accepted_movements=task.accepted_movements,
        epoch_s=task.epoch_s,
    )
    folder = Path(task.dataset, session_folder(task.format, task.subject, task.session))
    folder.mkdir(parents=True)
    with closing(LiveReview(Path(task.review), read_only=True)) as review:
        fingerprint = review.fingerprinted()[1]
        true = plan_of(review, options, progress.part(0, 0.1))
        plan = _disguised(true, task, redact)
        columns = _write_labels(folder, plan)
        write_held(folder / "settings.json", dict(true.contents.settings.values()))
        if epoch_rows(true):
            epochs = epochs_of(true, progress.part(0.1, 0.3))
            if true.recording.start:
                epochs = epochs.assign(local_time=shifted(epochs["local_time"], task.shift_days))
            write_epochs(folder / EPOCHS_FILE, epochs)
            columns[EPOCHS_FILE] = dictionary.epoch_columns(plan.sensors)
        files = _write_signals(folder, plan, task, progress.part(0.3, 0.9)) if task.signals else {}
        if files and task.format != "bids":
            columns[f"<placement>.{task.format}"] = dictionary.signal_columns(plan)
        if files and (angles := dictionary.joint_columns(plan)):
            columns["joint_angles"] = {"time_s": dictionary.SIGNALS["time_s"], **angles}
        days = day_table(review, "day", true.scope, progress.part(0.9, 1))
        is_unchanged = review.fingerprinted()[1] == fingerprint
    written = Written(
        fingerprint if is_unchanged else "",
        [_sensor_row(true, name, files.get(name)) for name in true.sensors],
        _day_rows(days, true.contents, task.shift_days, redact),
        [*map(list, label_meanings(plan.contents, plan.labels)), *_choices(plan)],
        columns,
    )
    return json.dumps(written)


def _disguised(true: ExportPlan, task: SessionTask, redact: Redactor) -> ExportPlan:
    """The plan of a Review that never held a name or a true date, for the writers to work from."""
    start = true.recording.clock.local(0)
    moved = start and start.replace(tzinfo=None) + timedelta(days=task.shift_days)
    recording = replace(
        true.recording,
        participant=task.subject,
        visit=task.session,
        start=moved.isoformat() if moved else None,
        timezone=None,
        rater="",
        cameras=(),
    )
    contents = replace(redacted(true.contents, redact), recording=recording)
    return replace(true, contents=contents, tracks=tuple(contents.track_names))


def _write_labels(folder: Path, plan: ExportPlan) -> dict[str, dict[str, str]]:
    """Write the labels and what is measured of them, and return the meanings of the columns."""
    frames = {"labels.tsv": (tables.label_table(plan.contents, plan.labels), dictionary.LABELS)}
    movements = tables.movements(plan.contents, plan.sensors)
    if len(movements := tables.with_coding(movements, plan.contents, plan.labels)):
        frames["movements.tsv"] = movements, dictionary.MOVEMENTS
    if len(plan.items):
        frames["items.tsv"] = plan.items, dictionary.ITEMS
    if plan.scheme.tracks:
        write_scheme(folder / SCHEME_FILE, plan.scheme)
    columns = {}
    for file, (frame, meanings) in frames.items():
        kept = frame.drop(columns=_UNPUBLISHED, errors="ignore")
        write_held(folder / file, tables.as_tsv(kept))
        known = meanings | dictionary.attribute_columns(plan)
        columns[file] = {name: known.get(name, "") for name in kept.columns}
    return columns


def _choices(plan: ExportPlan) -> list[list[str]]:
    """The meaning of each choice of an attribute."""
    rows = dictionary.scheme_rows(plan)
    return [[f"attribute.{name}", value, text] for _, name, value, text in rows if name and value]


def _write_signals(
    folder: Path, plan: ExportPlan, task: SessionTask, progress: Progress
) -> dict[str, str]:
    """Write the samples, and return each table's file from the top of the dataset."""
    top, files, large = Path(task.dataset), {}, written_tables(plan)
    if task.format == "bids":
        for name, held in bids.session_sidecars(plan, _EVENT_COLUMNS).items():
            write_held(top / name, held)
    for number, table in enumerate(large):
        name = table_name(plan, table)
        path = top / name if name.endswith("_motion.tsv") else folder / Path(name).name
        write_table(path, plan, table, progress.nth(number, len(large)))
        files[table.name] = path.relative_to(top).as_posix()
    return files


def _sensor_row(plan: ExportPlan, placement: str, file: str | None) -> Row:
    sensor, affected = plan.recording.sensor(placement), plan.recording.affected
    side, axis = side_of(placement), sensor.forearm_axis if is_wrist(placement) else ""
    return {
        "placement": placement,
        "is_affected": side == affected if side and affected else None,
        "file": file,
        "rate_hz": plan.rate_hz,
        "source_rate_hz": round(sensor.source_rate_hz, 1),
        "has_gyroscope": sensor.has_gyro,
        "has_gravity": sensor.has_gravity,
        # In two columns, since a spreadsheet takes `-x` for a formula.
        "forearm_axis": axis[1:],
        "forearm_sign": int(f"{axis[0]}1") if axis else None,
        "forearm_axis_state": sensor.axis_state if axis else None,
    }


def _day_rows(
    days: pd.DataFrame, contents: Contents, shift_days: int, redact: Redactor
) -> list[Row]:
    """The days' numbers and Reachmark's reasons, but not a person's for leaving a day out."""
    rows, recording, left_out = [], contents.recording, contents.labels[LEFT_OUT].live.time
    numbers: list[Any] = days.select_dtypes(["number", "bool"]).to_dict("records")
    dates = shifted(days["day"], shift_days, "D") if recording.start else [None] * len(days)
    for number, (date, own, lacking) in enumerate(
        zip(dates, numbers, days["unavailable"], strict=True), 1
    ):
        reasons = {key: redact(why) for key, why in _reasons(lacking, list(days.columns)).items()}
        if not own["is_valid_day"]:
            is_left_out = left_out.clipped(to_us(own["start_s"]), to_us(own["end_s"]))
            own["why_not_valid"] = _LEFT_OUT if is_left_out else _TOO_SHORT
        rows.append({"day_number": number, "date": date, **own, "unavailable": reasons})
    return rows


def _reasons(text: str, keys: list[str]) -> dict[str, str]:
    """Split a cell such as `a, b: Why. c: Why not.` into the reason for each key."""
    key = "|".join(map(re.escape, keys))
    _, *parts = re.split(rf"(?:^| )((?:(?:{key}), )*(?:{key})): ", text)
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return {name: reason for names, reason in pairs for name in names.split(", ")}
