"""A Review's body model, from its sensors and its calibration labels."""

from collections.abc import Mapping

from annotation.model.contents import Contents
from annotation.model.tracks import fault_track
from core.base.intervals import Intervals
from core.base.memo import SMALL_BYTES, Memo
from core.body.interface import Body
from core.body.model import SensorBody, allows_a_series
from core.body.mvnx import MvnxBody
from core.body.quality import CalibrationQuality, qualities
from core.body.steps import CalibrationStep
from core.readers.devices.text.mvnx import frames_named_in
from core.signals.sensor import Sensor

REMEMBERED_BODIES = 4


def body_of(
    contents: Contents, sensors: Mapping[str, Sensor], accepted_only: bool = False
) -> Body | None:
    """Build the body model, or reuse one with the same inputs. None if the sensors allow none."""
    if posed := _from_file(contents, sensors):
        return posed
    if not allows_a_series(sensors):
        return None
    steps, rule = tuple(_steps(contents, accepted_only).values()), contents.settings.body
    taken_off = {placement: _taken_off(contents, placement) for placement in sensors}
    return _bodies(sensors).get(
        (tuple(sensors.items()), steps, rule, tuple(taken_off.values())),
        lambda: SensorBody(sensors, steps, rule, taken_off),
    )


def step_quality(
    contents: Contents, sensors: Mapping[str, Sensor]
) -> dict[int, CalibrationQuality]:
    """Judge each label on `calibration`: by its id, whether it is good, and why."""
    steps = _steps(contents, accepted_only=False)
    found = qualities(sensors, list(steps.values()), contents.settings.body)
    return dict(zip(steps, found, strict=True))


def _bodies(sensors: Mapping[str, Sensor]) -> Memo:
    """The cache of body models. It lies among the Review's results, and is freed with them."""
    results = next(iter(sensors.values())).store.results
    return results.get("bodies", lambda: Memo(REMEMBERED_BODIES * SMALL_BYTES))


def _from_file(contents: Contents, sensors: Mapping[str, Sensor]) -> Body | None:
    """The body model of an MVNX file's poses, which are preferred to any made from sensors."""
    worn = [each for each in contents.recording.sensors if frames_named_in(each.reading)]
    if not worn:
        return None
    first, rule = worn[0], contents.settings.body
    digests = tuple(frames_named_in(first.reading))
    own = {each.placement: sensors[each.placement] for each in worn if each.source == first.source}
    body = _bodies(own).get(
        (digests, first.clock, tuple(own.items()), rule),
        lambda: MvnxBody(digests, first.clock, own, rule),
    )
    return body if body.has_poses else None


def _steps(contents: Contents, accepted_only: bool) -> dict[int, CalibrationStep]:
    labels = contents.labels["calibration"].counted(accepted_only)
    return {
        label.id: CalibrationStep(label.value, label.start_us, label.end_us) for label in labels
    }


def _taken_off(contents: Contents, placement: str) -> Intervals:
    """The time accepted as not worn. Proposals do not count: a very still limb can look unworn."""
    spans = contents.labels[fault_track(placement)].accepted.by_value.get("not_worn")
    return Intervals(spans.starts, spans.ends) if spans is not None else Intervals()
