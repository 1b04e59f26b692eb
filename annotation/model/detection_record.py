"""The inputs of each track's last detection, stored to tell when its proposals are out of date."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from core.base.intervals import NEVER, Intervals
from core.signals.repair import Repair

_LARGEST = 2**61


@dataclass(frozen=True)
class SensorRecord:
    """One sensor as the detector saw it."""

    offset_s: float
    drift_ppm: float
    axis: str  # empty where the detector does not read the forearm axis
    faults: Intervals
    repairs: tuple[Repair, ...]


@dataclass(frozen=True)
class DetectionRecord:
    method: int
    settings: Mapping[str, float | str] = field(default_factory=dict)  # by `group.name`
    sensors: Mapping[str, SensorRecord] = field(default_factory=dict)  # by placement
    barred: Intervals = NEVER  # the walking or sleep time, where it may propose nothing
    labels: str = ""  # a digest of the calibration and task labels that it read


Records = Mapping[str, DetectionRecord]  # by track


def records_to_json(records: Records) -> dict[str, Any]:
    return {
        track: {
            **vars(record),
            "sensors": {
                placement: {**vars(sensor), "faults": list(sensor.faults)}
                for placement, sensor in record.sensors.items()
            },
            "barred": list(record.barred),
        }
        for track, record in sorted(records.items())
    }


def records_from_json(data: Mapping[str, Any]) -> Records:
    """Read what `records_to_json` wrote. Anything else raises one of `database.BAD_VALUE`."""
    return {
        track: DetectionRecord(
            _checked(record["method"], int),
            {
                key: _checked(value, float, int, bool, str)
                for key, value in record["settings"].items()
            },
            {placement: _sensor(sensor) for placement, sensor in record["sensors"].items()},
            _intervals(record["barred"]),
            _checked(record["labels"], str),
        )
        for track, record in data.items()
    }


def _sensor(data: Mapping[str, Any]) -> SensorRecord:
    return SensorRecord(
        _checked(data["offset_s"], float, int),
        _checked(data["drift_ppm"], float, int),
        _checked(data["axis"], str),
        _intervals(data["faults"]),
        tuple(Repair(*map(_checked, each, (int, int, str, str))) for each in data["repairs"]),
    )


def _intervals(pairs: list[Any]) -> Intervals:
    return Intervals.of((_checked(start, int), _checked(end, int)) for start, end in pairs)


def _checked(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds or not (isinstance(value, str) or abs(value) <= _LARGEST):
        raise ValueError("the record of a detection is not valid")
    return value
