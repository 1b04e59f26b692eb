"""What an export holds, in what units, and what it was made from."""

import hashlib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from annotation.contents import Contents
from annotation.signals import grid_rate_hz
from annotation.tables import SIGNAL_COLUMNS
from core.metrics import catalogue
from core.metrics.variables import VARIABLES
from core.placements import is_wrist
from core.units import to_s
from core.version import VERSION


def manifest(contents: Contents, options: dict[str, Any], folder: Path) -> dict[str, Any]:
    recording = contents.recording
    signal_units = dict(zip(SIGNAL_COLUMNS, ["m/s²"] * 3 + ["°/s"] * 3, strict=True))
    metrics = (*catalogue.OF_RECORDING, *catalogue.OF_PAIR, *catalogue.OF_ARM)
    return {
        "reachmark_version": VERSION,
        "participant": recording.participant,
        "visit": recording.visit,
        "affected": recording.affected,
        "simulated": recording.simulated,
        "start": recording.start,
        "timezone": recording.timezone,
        "duration_s": to_s(recording.duration_us),
        "rate_hz": grid_rate_hz(recording, contents.settings.grid),
        "options": options,
        "sensors": [
            {
                "placement": sensor.placement,
                "source": asdict(sensor.source),
                "source_rate_hz": sensor.source_rate_hz,
                "offset_s": sensor.offset_s,
                "drift_ppm": sensor.drift_ppm,
                "forearm_axis": sensor.forearm_axis if is_wrist(sensor.placement) else None,
                "has_gravity": sensor.has_gravity,
            }
            for sensor in recording.sensors
        ],
        "repairs": [
            {
                "placement": placement,
                "start_s": to_s(repair.start_us),
                "end_s": to_s(repair.end_us),
                "kind": "inverted" if repair.source == placement else "swapped",
                "samples_from": repair.source,
                "half_turn_about": repair.about or None,
            }
            for placement, repairs in contents.fault_state.repairs.items()
            for repair in repairs
        ],
        "cameras": [asdict(camera) for camera in recording.cameras],
        "units": {
            "signals": {"time_s": "s from the Recording's start", **signal_units},
            "movements": {variable.column: variable.unit for variable in VARIABLES},
            "metrics": {metric.key(): metric.unit for metric in metrics},
        },
        "settings": contents.settings.to_json(),
        "files": {path.name: {"sha256": _sha256(path)} for path in sorted(folder.iterdir())},
    }


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
