"""Keeping signals and metrics in step with the labels, in the background."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from annotation.live.body import body_of
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.results.days import activity_sums
from core.base.errors import ReachmarkError
from core.base.placements import SIDES, is_wrist
from core.base.progress import Progress
from core.body.interface import Body
from core.body.traces import body_trace
from core.metrics import seconds
from core.metrics.evaluation import Evaluation
from core.signals.grid import ACC, GYR, Grid
from core.signals.sensor import Sensor
from core.signals.traces import Trace, derived_trace, raw_trace, trace_of_seconds
from gui.state.body_availability import BodyAvailability, availability_of
from gui.widgets.jobs import Runner

TraceKey = tuple[str, str]  # placement, and "acc", "gyr" or a derived trace's name
Traced = dict[TraceKey, Grid | Sensor | Body]  # what each trace was made from
# The body's series have a side in their TraceKey, where a sensor's have a placement.
JOINTS = {f"{side}_side": side for side in SIDES}
_PER_SECOND = {"counts": seconds.vector_magnitudes, "gmac": seconds.gmac_use}


def series_of(key: TraceKey) -> str:
    return f"{JOINTS[key[0]]}_{key[1]}"


def activity_grids(sensors: Mapping[str, Sensor]) -> list[Grid]:
    """The grids that best show when the person was active: the wrists', or else all."""
    wrists = [sensor.grid for placement, sensor in sensors.items() if is_wrist(placement)]
    return wrists or [sensor.grid for sensor in sensors.values()]


class LatestMetrics(NamedTuple):
    contents: Contents
    scope: Scope
    evaluation: Evaluation


class _NewSensors(NamedTuple):
    contents: Contents
    sensors: dict[str, Sensor]
    body: Body | None
    traces: dict[TraceKey, Trace]  # the raw ones that are new


class LiveResults(QObject):
    """Does whatever is out of date, the most urgent first: sensors, metrics, body, traces."""

    signals_changed = Signal()
    evaluated = Signal()
    failed = Signal(object)
    _sensed = Signal(object)

    def __init__(self, review: LiveReview, parent: QObject) -> None:
        super().__init__(parent)
        self._review = review
        self.runner = Runner(self)
        self.runner.cancelled.connect(self._advance)
        self.runner.failed.connect(self._fail)
        self._sensed.connect(self._take_sensors, Qt.ConnectionType.QueuedConnection)
        self.scope = Scope()
        self.sensors: dict[str, Sensor] = {}
        self.body: Body | None = None
        self.availability: BodyAvailability | None = None  # may be of an earlier `body`
        self.traces: dict[TraceKey, Trace] = {}
        self.result: LatestMetrics | None = None
        self.error: ReachmarkError | None = None
        self._sensors_of: Contents | None = None
        self._traced: Traced = {}
        self._wanted: list[TraceKey] = []
        self._interruptible = False
        # A job would slow down the building of the widgets, which share Python's lock with it.
        self._has_begun = False
        QTimer.singleShot(0, self, self._begin)

    @property
    def is_current(self) -> bool:
        """Whether `result` answers the present labels and scope."""
        return self.result is not None and self.result[:2] == (self._review.contents, self.scope)

    @property
    def is_settled(self) -> bool:
        return not self.runner.is_busy and (self.is_current or self.error is not None)

    def set_scope(self, scope: Scope) -> None:
        if scope != self.scope:
            self.scope = scope
            self.update()

    def want_traces(self, keys: list[TraceKey]) -> None:
        self._wanted = keys
        self._advance()

    def update(self) -> None:
        self.error = None
        # Finished blocks are kept, so giving up a trace for the metrics loses nothing.
        if self._interruptible:
            self.runner.cancel()
        self._advance()

    def _begin(self) -> None:
        self._has_begun = True
        self._advance()

    def _advance(self) -> None:
        if self.runner.is_busy or self.error or not self._has_begun:
            return
        self._interruptible, contents = False, self._review.contents
        if self._sensors_of is not contents or not self.is_current:
            stage = "Computing the metrics" if self.sensors else "Reading the sensors"
            work = partial(self._evaluate, contents, self.scope, dict(self._traced))
            self.runner.start(stage, work, self._take_result)
        elif (body := self.body) and not (self.availability and self.availability.body is body):
            self._interruptible = True
            checking = partial(availability_of, contents, self.sensors, body)
            self.runner.start("Working out the body model", checking, self._take_availability)
        elif stale := [k for k in self._wanted if self._traced.get(k) is not self._source(k)]:
            self._interruptible = True
            self.runner.start(f"Computing {stale[0][1]}", *self._tracing(stale[0]))

    def _evaluate(
        self, contents: Contents, scope: Scope, traced: Traced, progress: Progress
    ) -> LatestMetrics:
        """Compute the metrics on the job's thread. The sensors are sent ahead, to be drawn."""
        sensors = self._review.signals.sensors(contents, progress=progress)
        traces = _raw_traces(sensors, traced)
        self._sensed.emit(_NewSensors(contents, sensors, body_of(contents, sensors), traces))
        return LatestMetrics(contents, scope, self._review.evaluate(scope, contents, progress))

    def _source(self, key: TraceKey) -> Sensor | Body | None:
        if key[0] not in JOINTS:
            return self.sensors[key[0]]
        availability = self.availability
        return (
            availability.body
            if availability and not availability.obstacles[series_of(key)]
            else None
        )

    def _tracing(
        self, key: TraceKey
    ) -> tuple[Callable[[Progress], Trace], Callable[[Trace], None]]:
        source = self._source(key)
        assert source is not None

        def take(trace: Trace) -> None:
            self.traces[key], self._traced[key] = trace, source
            self.signals_changed.emit()
            self._advance()

        if isinstance(source, Sensor) and (measure := _PER_SECOND.get(key[1])):
            return lambda progress: trace_of_seconds(measure(source, progress)), take
        if isinstance(source, Sensor):
            return partial(derived_trace, source, key[1]), take
        results = next(iter(self.sensors.values())).store.results
        return partial(body_trace, source, series_of(key), results), take

    def _take_sensors(self, found: _NewSensors) -> None:
        if self.runner.is_closed:
            return
        contents, sensors, body, traces = found
        changed = sensors != self.sensors or body is not self.body
        self.sensors, self.body, self._sensors_of = sensors, body, contents
        if body is None:
            self._keep_availability(None)
        self.traces |= traces
        self._traced |= {key: sensors[key[0]].grid for key in traces}
        if changed:
            self.signals_changed.emit()

    def _take_availability(self, availability: BodyAvailability) -> None:
        self._keep_availability(availability)
        self.signals_changed.emit()
        self._advance()

    def _keep_availability(self, availability: BodyAvailability | None) -> None:
        """Store what the body model gives, and drop the angles that are hidden or not given."""
        self.availability = availability
        for key in [key for key in self.traces if key[0] in JOINTS]:
            if key not in self._wanted or not self._source(key):
                del self.traces[key], self._traced[key]

    def _take_result(self, result: LatestMetrics) -> None:
        self.result = result
        self._advance()
        self.evaluated.emit()

    def _fail(self, error: ReachmarkError) -> None:
        self.error, self.result = error, None
        self.evaluated.emit()
        self.failed.emit(error)


def _raw_traces(sensors: Mapping[str, Sensor], traced: Traced) -> dict[TraceKey, Trace]:
    """Make the raw traces that are new, with the whole-Recording sums that drawing needs."""
    traces = {
        (placement, name): raw_trace(sensor.grid, channels)
        for placement, sensor in sensors.items()
        for name, channels in (("acc", ACC), ("gyr", GYR))[: 1 + sensor.grid.has_gyro]
        if traced.get((placement, name)) is not sensor.grid
    }
    for trace in traces.values():
        _ = trace.usual_peak
    for grid in activity_grids(sensors):
        activity_sums(grid)
    return traces
