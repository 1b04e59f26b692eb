"""Motion-BIDS. Each sensor is a tracking system of its own, since they can end at other times."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC
from pathlib import Path

import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

from annotation.exchange.spreadsheet import tsv_lines
from annotation.export.dictionary import LABELS, SIGNALS, attribute_columns
from annotation.export.plan import ExportPlan, plain_name
from annotation.export.signal_tables import LargeTable
from annotation.results.tables import SIGNAL_COLUMNS
from core.base.units import SECOND_US, to_s
from core.base.version import VERSION

BIDS_VERSION = "1.10.0"
TASK = "recording"
EXTRAS = "derivatives/reachmark"  # for the files that BIDS has no place for
MISSING = "n/a"
EVENT_COLUMNS = ("value", "state", "origin", "rater", "confidence", "note")
_CHANNEL_COLUMNS = ("name", "component", "type", "tracked_point", "units", "placement")
_CHANNEL_TYPES = (
    "ACCEL",
    "GYRO",
    "LATENCY",
    "MISC",
    "ANGACCEL",
    "JNTANG",
    "MAGN",
    "ORNT",
    "POS",
    "VEL",
)
_KINDS = {"acc": ("ACCEL", "m/s^2"), "gyr": ("GYRO", "deg/s")}


def motion_name(plan: ExportPlan, placement: str) -> str:
    return f"{_system(plan, placement)}_motion.tsv"


def sidecars(plan: ExportPlan) -> dict[str, Iterable[str] | dict[str, object]]:
    """Every BIDS file but the samples, by name: its lines of text, or a dict for JSON."""
    recording = plan.recording
    return {
        ".bidsignore": ["SHA256SUMS\n", "manifest.json\n"],
        "dataset_description.json": {
            "Name": f"{'Simulated w' if recording.simulated else 'W'}earable sensor recording",
            **described_as("raw"),
        },
        "participants.tsv": table_lines(
            ("participant_id", "affected_side"), [(_entities(plan)[0], recording.affected)]
        ),
        "participants.json": {"affected_side": {"Description": "The more affected side."}},
        **session_sidecars(plan),
    }


def described_as(kind: str) -> dict[str, object]:
    """What every `dataset_description.json` holds beside its name."""
    return {
        "BIDSVersion": BIDS_VERSION,
        "DatasetType": kind,
        "GeneratedBy": [{"Name": "Reachmark", "Version": VERSION}],
    }


def session_sidecars(
    plan: ExportPlan, event_columns: Sequence[str] = EVENT_COLUMNS
) -> dict[str, Iterable[str] | dict[str, object]]:
    """Those of `sidecars` that describe one Recording, and not the whole dataset."""
    recording, entities = plan.recording, _entities(plan)
    placements = [name for name in plan.sensors if plan.rows(name)]
    start = recording.clock.local(plan.first * plan.step_us) if recording.start else None
    if start and start.tzinfo and recording.clock.start and recording.clock.start.tzinfo:
        acquired = start.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    else:
        acquired = start.strftime("%Y-%m-%dT%H:%M:%S.%f") if start else MISSING
    scans = [(f"motion/{Path(motion_name(plan, name)).name}", acquired) for name in placements]
    files: dict[str, Iterable[str] | dict[str, object]] = {
        f"{'/'.join(entities)}/{'_'.join(entities)}_scans.tsv": table_lines(
            ("filename", "acq_time"), scans
        ),
    }
    if plan.labels:
        files[f"{_stem(plan)}_events.tsv"] = _events(plan, event_columns)
        files[f"{_stem(plan)}_events.json"] = {
            "trial_type": {"Description": LABELS["track"]},
            **{name: {"Description": LABELS[name]} for name in event_columns},
            **{name: {"Description": text} for name, text in attribute_columns(plan).items()},
        }
    for name in placements:
        channels = _channels(name, plan.sensors[name].grid.has_gyro)
        files[f"{_system(plan, name)}_channels.tsv"] = table_lines(
            (*_CHANNEL_COLUMNS, "description"), channels
        )
        files[f"{_system(plan, name)}_motion.json"] = _motion(plan, name, channels)
    return files


def write_motion(
    path: Path, plan: ExportPlan, table: LargeTable, pieces: Iterator[pa.Table]
) -> None:
    """Write one sensor's samples. There is no header: the channels file names the columns."""
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    signals = [name for name in table.schema.names if name in SIGNAL_COLUMNS]
    with path.open("wb") as file:
        for piece in pieces:
            samples = (piece["time_s"].to_numpy() * plan.rate_hz).round() - plan.first
            columns = [
                *(pyarrow.compute.fill_null(piece[n].cast(pa.string()), MISSING) for n in signals),
                samples / plan.rate_hz,
                piece["valid"].cast(pa.int8()),
            ]
            pyarrow.csv.write_csv(pa.table(columns, [*signals, "latency", "valid"]), file, options)


def _entities(plan: ExportPlan) -> list[str]:
    participant, visit = plan.recording.participant, plan.recording.visit
    subject = plain_name(participant.removeprefix("sub-"), "") if participant else "01"
    session = [f"ses-{plain_name(visit.removeprefix('ses-'), '')}"] if visit else []
    return [f"sub-{subject}", *session]


def _stem(plan: ExportPlan) -> str:
    entities = _entities(plan)
    return f"{'/'.join(entities)}/motion/{'_'.join(entities)}_task-{TASK}"


def _system(plan: ExportPlan, placement: str) -> str:
    return f"{_stem(plan)}_tracksys-{plain_name(placement, '')}"


def _channels(placement: str, has_gyro: bool) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for column in SIGNAL_COLUMNS[: 6 if has_gyro else 3]:
        quantity, axis, _ = column.split("_")
        kind, unit = _KINDS[quantity]
        name = f"{placement}_{quantity}_{axis}"
        rows.append((name, axis, kind, placement, unit, placement, SIGNALS[column]))
    return [
        *rows,
        ("latency", "", "LATENCY", "", "s", "", "Seconds from the first row."),
        ("valid", "", "MISC", "", "", "", "1 for a sound sample, 0 for a faulty or missing one."),
    ]


def _motion(plan: ExportPlan, placement: str, channels: list[tuple[str, ...]]) -> dict[str, object]:
    kinds = [channel[_CHANNEL_COLUMNS.index("type")] for channel in channels]
    return {
        "TaskName": TASK,
        "TaskDescription": "A continuous recording. Any tasks within it are among the events.",
        "TrackingSystemName": placement,
        "SamplingFrequency": plan.rate_hz,
        "SamplingFrequencyEffective": plan.rate_hz,
        "RecordingDuration": plan.time(placement).total_s,
        "RecordingType": "continuous",
        "MissingValues": MISSING,
        "MotionChannelCount": len(kinds),
        "TrackedPointsCount": 1,
        **{f"{k}ChannelCount": kinds.count(k) for k in _CHANNEL_TYPES},
        "SoftwareVersions": f"Reachmark {VERSION}",
    }


def _events(plan: ExportPlan, columns: Sequence[str]) -> Iterator[str]:
    origin_us = plan.first * plan.step_us
    rows = (
        (
            (label.start_us - origin_us) / SECOND_US,
            to_s(label.duration_us),
            label.track,
            *(getattr(label, name) for name in columns),
            *map(label.attribute_values.get, plan.attribute_names),
        )
        for label in plan.labels
    )
    return table_lines(
        ("onset", "duration", "trial_type", *columns, *attribute_columns(plan)), rows
    )


def cell_text(text: str) -> str:
    """A text as `table_lines` writes it."""
    return next(table_lines([" ".join(text.split())], []))[:-1]


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    def cell(value: object) -> object:
        # BIDS tools split at every tab and line break, quoted or not.
        value = " ".join(value.split()) if isinstance(value, str) else value
        is_missing = value in ("", None) or (isinstance(value, float) and math.isnan(value))
        return MISSING if is_missing else value

    return tsv_lines(header, ([cell(value) for value in row] for row in rows))
