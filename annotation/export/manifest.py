"""What an export holds, in what units, and what it was made from."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from annotation.export.options import ExportOptions
from annotation.export.plan import ExportPlan
from annotation.results.tables import SIGNAL_COLUMNS
from annotation.to_check.interface import Doubt, entries
from core.base.boxes import WHOLE
from core.base.placements import is_wrist
from core.base.plugins import VERSIONS
from core.base.units import to_s
from core.base.version import VERSION
from core.metrics import catalogue
from core.metrics.variables import VARIABLES
from core.settings import MODEL


def manifest(
    plan: ExportPlan, doubts: Sequence[Doubt], checksums: Mapping[str, str]
) -> dict[str, Any]:
    contents, recording, anonymous = plan.contents, plan.recording, plan.options.anonymous
    settings = contents.settings.to_json()
    if anonymous and MODEL in settings:
        settings[MODEL] |= {"name": "", "trained_on": ""}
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
        "rate_hz": plan.rate_hz,
        "to_check": entries(doubts),
        "noted": entries(doubts, noted=True),
        "options": _options(plan.options),
        # A source's hash would tie the export to a named file, so it goes with the name.
        "sources": [] if anonymous else [asdict(source) for source in recording.sources],
        "sensors": [
            {
                "placement": sensor.placement,
                "source": None if anonymous else asdict(sensor.source),
                "source_rate_hz": sensor.source_rate_hz,
                "offset_s": sensor.offset_s,
                "drift_ppm": sensor.drift_ppm,
                "forearm_axis": sensor.forearm_axis if is_wrist(sensor.placement) else None,
                "forearm_axis_state": sensor.axis_state if is_wrist(sensor.placement) else None,
                "has_gravity": sensor.has_gravity,
            }
            for sensor in recording.sensors
            if sensor.placement in plan.sensors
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
            if placement in plan.sensors
            for repair in repairs
        ],
        "cameras": [asdict(camera) for camera in recording.cameras],
        "units": {
            "signals": {"time_s": "s from the Recording's start", **signal_units},
            "movements": {variable.column: variable.unit for variable in VARIABLES},
            "metrics": {metric.key(): metric.unit for metric in metrics},
        },
        "settings": settings,
        **({"plugins": VERSIONS} if VERSIONS else {}),
        "files": {name: {"sha256": sha256} for name, sha256 in checksums.items()},
    }


def _options(options: ExportOptions) -> dict[str, Any]:
    """The options under the names that a script gives them."""
    listed = asdict(options)
    del listed["masks"]
    listed["crop"] = {number: mask.crop for number, mask in options.masks if mask.crop != WHOLE}
    listed["blur"] = {number: mask.blurred for number, mask in options.masks if mask.blurred}
    return listed
