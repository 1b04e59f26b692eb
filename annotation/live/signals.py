"""Loading a Recording's sensors for `core`: on the grid, with faults and repairs applied."""

import json
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path

from annotation.model.contents import Contents
from annotation.model.recording import Recording, Source, WornSensor
from annotation.storage.sources import while_unchanged
from core.base.arrays import FloatArray
from core.base.folders import cache_folder
from core.base.memo import SMALL_BYTES, Memo
from core.base.placements import is_wrist
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.readers import catalogue as readers
from core.readers import joining
from core.readers.devices.text.mvnx import frames_named_in
from core.readers.devices.text.mvnx_frames import cached
from core.readers.interface import Chunk
from core.signals.cache import BlockStore, cache_key
from core.signals.grid import Grid
from core.signals.gridding import GridJob, GridRule, write_grid
from core.signals.repair import Excerpts, Repair, edges_us, repaired_grid, repaired_sensor
from core.signals.seams import excerpts
from core.signals.sensor import Sensor

FAST_SENSORS_HZ = 90
REMEMBERED_SENSORS = 64
REMEMBERED_REPAIRS = 2  # for each placement; few, since their repaired time is held in memory

Finder = Callable[[Source, Progress], Path]


def grid_rate_hz(recording: Recording, rule: GridRule) -> int:
    fast = all(sensor.source_rate_hz >= FAST_SENSORS_HZ for sensor in recording.sensors)
    return rule.rate_hz or (100 if fast else 50)


class Signals:
    """Loads and caches one Review's sensors. All threads that work on the Review share it."""

    def __init__(self, find: Finder) -> None:
        self._find = find
        self._grids: dict[str, Grid] = {}
        self._loading = threading.Lock()
        self._sensors = Memo(REMEMBERED_SENSORS * SMALL_BYTES)
        self._repaired: dict[str, Memo] = {}
        self._store = BlockStore(cache_folder() / "blocks")

    def close(self) -> None:
        """Release this Review's claim on the cache, so that its files can be evicted."""
        self._store.close()

    def grids(self, contents: Contents, progress: Progress = SILENT) -> dict[str, Grid]:
        """Load each sensor's grid, from its source if it is not cached. Raises `SourceError`."""
        recording, rule = contents.recording, contents.settings.grid
        rate_hz = grid_rate_hz(recording, rule)
        wanted = {_key(sensor, rate_hz, rule): sensor for sensor in recording.sensors}

        def load(key: str, progress: Progress) -> Grid:
            return self._load(key, wanted[key], rate_hz, rule, progress)

        with self._loading:
            if lacking := [key for key in wanted if key not in self._grids]:
                loaded = progress.part(0, 1, "Reading the sensors").each(load, lacking)
                known = self._grids | dict(zip(lacking, loaded, strict=True))
                self._grids = {key: known[key] for key in wanted}
            return {s.placement: self._grids[_key(s, rate_hz, rule)] for s in recording.sensors}

    def sensors(
        self, contents: Contents, accepted_only: bool = False, progress: Progress = SILENT
    ) -> dict[str, Sensor]:
        grids, rules = self.grids(contents, progress), contents.settings.signals
        state = contents.fault_state

        def device(worn: WornSensor) -> Sensor:
            grid, faults = grids[worn.placement], state.of_device(worn.placement, accepted_only)
            parts = (faults, worn.forearm_axis, worn.has_gravity, rules)
            return self._sensors.get(
                (worn.placement, grid, *parts),
                lambda: Sensor(worn.placement, grid, self._store, *parts),
            )

        devices = {worn.placement: device(worn) for worn in contents.recording.sensors}

        def repaired(placement: str) -> Sensor:
            repairs, faults = state.repairs[placement], state.of_limb(placement, accepted_only)
            used = {name: devices[name] for name in (placement, *(r.source for r in repairs))}
            memo = self._repaired.setdefault(placement, Memo(REMEMBERED_REPAIRS * SMALL_BYTES))

            def make() -> tuple[Grid, Memo]:
                rows = self._excerpts(contents.recording, grids, list(used), repairs, progress)
                return repaired_grid(placement, repairs, grids, rows), Memo(8 * SMALL_BYTES)

            grid, sensors = memo.get((repairs, *(grids[name] for name in used)), make)
            return sensors.get(
                (faults, *used.values()),
                lambda: repaired_sensor(placement, grid, faults, repairs, used),
            )

        return devices | {placement: repaired(placement) for placement in state.repairs}

    def _excerpts(
        self,
        recording: Recording,
        grids: Mapping[str, Grid],
        placements: Sequence[str],
        repairs: Sequence[Repair],
        progress: Progress,
    ) -> Excerpts:
        """The raw rows around each repair's edges. A source is read only for uncached edges."""
        edges, share = edges_us(repairs), progress.part(0, 1, "Repairing")

        @cache
        def read(placement: str) -> list[FloatArray]:
            sensor, edges_s = recording.sensor(placement), [at_us / SECOND_US for at_us in edges]
            paths = self._paths(sensor, share.part(0, 0.1))
            chunks = _chunks(sensor, paths, share.part(0.1, 1), lambda _: None)
            channels = grids[placement].samples.shape[1]
            return excerpts(paths[0].name, chunks, sensor.clock, edges_s, channels)

        def rows(placement: str, number: int) -> FloatArray:
            return read(placement)[number]

        return {
            (name, at_us): self._store.get(f"{grids[name].key}-edge{at_us}", partial(rows, name, n))
            for name in placements
            for n, at_us in enumerate(edges)
        }

    def _paths(self, sensor: WornSensor, progress: Progress) -> list[Path]:
        count = len(sensor.sources)
        return [
            self._find(source, progress.nth(n, count)) for n, source in enumerate(sensor.sources)
        ]

    def _load(
        self, key: str, sensor: WornSensor, rate_hz: int, rule: GridRule, progress: Progress
    ) -> Grid:
        # The source is checked even when the cache could serve, so a change never goes unreported.
        paths = self._paths(sensor, progress.part(0, 0.1))

        def write(folder: Path) -> Grid:
            warnings: list[str] = []
            job = GridJob(
                paths[0].name,
                _chunks(sensor, paths, progress.part(0.1, 0.95), warnings.append),
                sensor.clock,
                sensor.source_rate_hz,
                rate_hz,
                rule,
                warnings,
                keeps_holes=joining.keeps_holes(sensor.reading),
                is_for_counts=is_wrist(sensor.placement),
                was_in_g=sensor.reading.get("acc_unit") != "m/s2",
            )
            return write_grid(folder, job, progress)

        # The cache's limit can drop an MVNX file's poses apart from its sensors' grids.
        has_poses = all(map(cached, frames_named_in(sensor.reading)))
        return self._store.grid(key, write, again=not has_poses)


def _chunks(
    sensor: WornSensor, paths: list[Path], progress: Progress, warn: Callable[[str], None]
) -> Iterator[Chunk]:
    chunks = joining.stream(paths, sensor.reading, readers.stream, progress, warn)
    return while_unchanged(chunks, sensor.sources, paths)


def _key(sensor: WornSensor, rate_hz: int, rule: GridRule) -> str:
    reading = json.dumps(sensor.reading, sort_keys=True)
    hashes = [source.sha256 for source in sensor.sources]
    rates_hz = sensor.source_rate_hz, rate_hz
    return cache_key(hashes, reading, sensor.clock, rates_hz, rule, is_wrist(sensor.placement))
