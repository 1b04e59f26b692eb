"""Which rows the timeline has, in what order and how high. The user's choices are remembered."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from annotation.model.body_tracks import offered_series
from annotation.model.contents import Contents
from annotation.model.labels import Lane
from annotation.model.recording import Recording, WornSensor
from annotation.model.tracks import CHECKED, Track, fault_track
from core.base.placements import is_on_arm, is_wrist, shown_sides, side_of, spoken
from core.metrics.headlines import gives_movements
from gui.state.analysis import JOINTS
from gui.state.preferences import Preferences
from gui.timeline.styles import BODY_TRACES, SENSOR_TRACES

LANE_PX, HEADER_PX, LOWEST_PX, HIGHEST_PX = 21, 27, 16, 600
MOST_STRETCH = 4.0
MOST_SENSORS = 6  # with more, all but the wrists are folded away at first
MOST_ANGLES = 3  # of one side, at first
FOLD = "fold"  # the key and the group of the row that opens and closes the other sensors
SOUND, SOUND_PX = "sound", 30  # the key and the height of the sound's row
_ARM_HOMES = {f"{kind}_{side}": group for group, side in JOINTS.items() for kind in ("arm", "hold")}


class ExtraLane(NamedTuple):
    """Labels from outside the Review, shown for comparison beneath one of its tracks."""

    beneath: str
    title: str
    lane: Lane
    colour: str = ""  # empty: the track's


@dataclass(frozen=True)
class TimelineRow:
    """A label lane if it has a `track`, else a signal or the sound. A heading is a fault lane."""

    key: str
    group: str  # a placement, one of `JOINTS`, or `FOLD`; empty for the lanes on top
    title: str
    height: int
    track: str | None = None
    trace: str | None = None
    is_heading: bool = False
    shown: bool = True
    scale: float | None = None  # None: from the signal
    extra: ExtraLane | None = None  # such a row has no track or trace, and is read-only
    top: int = 0

    @property
    def bottom(self) -> int:
        return self.top + self.height


class TimelineRows(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences, contents: Contents, parent: QObject) -> None:
        super().__init__(parent)
        self._preferences = preferences
        saved: dict[str, Any] = preferences.get("rows", {})
        self._choices = {
            key: dict(value) for key, value in saved.items() if isinstance(value, dict)
        }
        self._sound: list[TimelineRow] = []
        self._contents = contents
        self._extras: dict[str, Sequence[ExtraLane]] = {}
        self._narrowed: str | None = None  # the one group on show, in the layout for labelling
        self.all = self._arranged()

    def follow(self, contents: Contents) -> None:
        before, self._contents = self._contents, contents
        if _row_inputs(before) != _row_inputs(contents):
            self._arrange()

    def _arrange(self) -> None:
        if (rows := self._arranged()) != self.all:
            self.all = rows
            self.changed.emit()

    def offer_sound(self, title: str | None) -> None:
        """Add a row for the sound, or take it away with None."""
        rows = [TimelineRow(SOUND, "", title, SOUND_PX)] if title else []
        if rows != self._sound:
            self._sound = rows
            self._arrange()

    def show_extra_lanes(self, owner: str, extras: Sequence[ExtraLane]) -> None:
        """Show extra lanes, in place of those that the same `owner` showed before."""
        self._extras[owner] = extras
        self.changed.emit()

    @property
    def tracks(self) -> list[str]:
        """The tracks that are not hidden, from the top, whether or not the rows are narrowed."""
        return [row.track for row in self._unhidden() if row.track]

    def narrow_to(self, track: str | None) -> None:
        """Show only this track, the lanes beside it, and its speed. None shows every row again."""
        group = next((row.group for row in self.all if row.track == track), "") if track else None
        if group is not None and self._narrowed is not None:
            # A lane that is on show stays where it is, or it would move under a click.
            is_shown = any(row.track == track for row in self._narrow(self._unhidden()))
            group = self._narrowed if is_shown else group
        if group != self._narrowed:
            self._narrowed = group
            self.changed.emit()

    def laid_out(self, height_px: int) -> list[TimelineRow]:
        """The visible rows with their positions. Signal rows grow to fill the height."""
        own = self._unhidden() if self._narrowed is None else self._narrow(self._unhidden())
        shown = [each for row in own for each in (row, *self._extras_beneath(row))]
        is_asked_for = self._narrowed is None or self._choices.get(SOUND, {}).get("shown")
        if not is_asked_for and sum(row.height for row in shown) > height_px:
            shown = [row for row in shown if row.key != SOUND]
        free = [
            row for row in shown if row.trace and "height" not in self._choices.get(row.key, {})
        ]
        spare = height_px - sum(row.height for row in shown)
        stretch = 1 + spare / sum(row.height for row in free) if free and spare > 0 else 1
        rows, top = [], 0
        for row in shown:
            height = int(row.height * min(stretch, MOST_STRETCH)) if row in free else row.height
            rows.append(replace(row, top=top, height=height))
            top += height
        return rows

    def choose(self, key: str, **choices: object) -> None:
        """Set a row's `shown`, `height` or `scale`."""
        self._choices.setdefault(key, {}).update(choices)
        self._arrange()

    def move(self, row: TimelineRow, target: TimelineRow) -> None:
        """Put `row` where `target` is. A heading moves its sensor; other rows stay with theirs."""
        if row.is_heading:
            peers = [each for each in self.all if each.is_heading]
            keys, goal = [each.key for each in peers], f"sensor {target.group}"
        else:
            peers = [each for each in self.all if each.group == row.group and not each.is_heading]
            keys, goal = [each.key for each in peers], target.key
        if goal in keys and goal != row.key:
            place = keys.index(goal)
            keys.remove(row.key)
            keys.insert(place, row.key)
            for rank, key in enumerate(keys):
                self._choices.setdefault(key, {})["rank"] = rank
            self._arrange()

    def switch_fold(self) -> None:
        self.choose(FOLD, open=not self._is_unfolded)

    def reset(self) -> None:
        self._choices.clear()
        self._arrange()
        self.changed.emit()

    def save(self) -> None:
        self._preferences.set("rows", self._choices)

    @property
    def _is_unfolded(self) -> bool:
        return bool(self._choices.get(FOLD, {}).get("open"))

    def _unhidden(self) -> list[TimelineRow]:
        folded = {row.group for row in self.all if row.is_heading and not row.shown}
        return [row for row in self.all if row.shown and row.group not in folded]

    def _narrow(self, rows: list[TimelineRow]) -> list[TimelineRow]:
        """One group's lanes and first signal. The lanes on top get the first sensor's signal."""
        group = self._narrowed or next((row.group for row in rows if row.trace), "")
        signal = next((row for row in rows if row.group == group and row.trace), None)
        return [
            row
            for row in rows
            if row is signal
            or row.key == SOUND
            or (row.group == self._narrowed and not row.trace)
            or (row.group == group and row.is_heading)
            or (row.track and self._contents.track(row.track).scheme.points and not row.group)
        ]

    def _extras_beneath(self, row: TimelineRow) -> list[TimelineRow]:
        extras = [g for each in self._extras.values() for g in each if g.beneath == row.track]
        return [
            TimelineRow(f"extra {number} {row.key}", row.group, extra.title, LANE_PX, extra=extra)
            for number, extra in enumerate(extras)
        ]

    def _arranged(self) -> list[TimelineRow]:
        contents, recording = self._contents, self._contents.recording
        first_side = shown_sides(recording.affected)[0]
        sensors = sorted(
            recording.sensors,
            key=lambda s: (not is_wrist(s.placement), side_of(s.placement) != first_side),
        )
        headings = [_heading(sensor.placement, recording.affected) for sensor in sensors]
        # A sensor with a fault stays in sight: the fault is reviewed against its signals.
        spare = [
            row
            for row in headings
            if len(sensors) > MOST_SENSORS
            and not (is_wrist(row.group) or row.track in contents.labels.lanes)
        ]
        traces = _body_traces(recording)
        main = [_heading(group, recording.affected) for group in traces]
        main += [row for row in headings if row not in spare]
        traces |= {sensor.placement: _traces(sensor) for sensor in sensors}

        def groups(headings: list[TimelineRow]) -> list[TimelineRow]:
            return [
                row
                for heading in self._chosen(headings)
                for own in [_lanes(contents, heading.group, traces) + traces[heading.group]]
                for row in (heading, *self._chosen(own))
            ]

        rows = self._chosen(self._sound + _lanes(contents, "", traces)) + groups(main)
        if spare:
            title = f"{'▾' if self._is_unfolded else '▸'} {len(spare)} more sensor"
            rows.append(
                TimelineRow(FOLD, FOLD, title + "s" * (len(spare) > 1), HEADER_PX, is_heading=True)
            )
            rows += groups([replace(row, shown=self._is_unfolded) for row in spare])
        return rows

    def _chosen(self, rows: list[TimelineRow]) -> list[TimelineRow]:
        def choice(row: TimelineRow, name: str, usual: Any) -> Any:
            value = self._choices.get(row.key, {}).get(name)
            return value if isinstance(value, int | float) else usual

        return [
            replace(
                row,
                shown=bool(choice(row, "shown", row.shown)),
                height=min(max(int(choice(row, "height", row.height)), LOWEST_PX), HIGHEST_PX),
                scale=choice(row, "scale", None) or None,
            )
            for row in sorted(rows, key=lambda row: choice(row, "rank", len(rows)))
        ]


def _row_inputs(contents: Contents) -> object:
    """All of the contents that the rows depend on."""
    return (
        contents.recording,
        list(contents.own_values.items()),
        contents.scheme,
        contents.labels.lanes.keys(),
    )


def _heading(placement: str, affected: str | None) -> TimelineRow:
    title = spoken(placement).capitalize()
    if affected and (is_wrist(placement) or placement in JOINTS) and side_of(placement) == affected:
        title += " · affected"
    track = None if placement in JOINTS else fault_track(placement)
    return TimelineRow(f"sensor {placement}", placement, title, HEADER_PX, track, is_heading=True)


def _lanes(contents: Contents, group: str, groups: Collection[str]) -> list[TimelineRow]:
    rows = []
    for track in map(contents.track, contents.track_names):
        if track.name == CHECKED and CHECKED not in contents.labels.lanes:
            continue  # each lane shows its own checked time
        home = _ARM_HOMES.get(track.name, track.placement)
        if (home if home in groups else "") == group and track.name != fault_track(group):
            side = f" {side_of(group)}"
            title = track.title.removesuffix(side) if group else track.title
            row = TimelineRow(f"lane {track.name}", group, title, LANE_PX, track.name)
            rows.append(replace(row, shown=_can_be_filled(contents, track)))
    return rows


def _can_be_filled(contents: Contents, track: Track) -> bool:
    """False for an empty lane of movements that neither a detector nor a video can give."""
    recording = contents.recording
    if track.name.partition("_")[0] not in ("p2p", "reach") or not track.is_built_in:
        return True
    return (
        track.name in contents.labels.lanes
        or track.name in contents.scheme.by_track
        or bool(recording.cameras)
        or any(x.placement == track.placement and gives_movements(x) for x in recording.sensors)
    )


def _traces(sensor: WornSensor) -> list[TimelineRow]:
    placement = sensor.placement
    offered = {
        "speed": is_on_arm(placement) and gives_movements(sensor),
        "elevation": is_wrist(placement) and sensor.has_gravity,
        "activity": True,
        "counts": is_wrist(placement),
        "gmac": is_wrist(placement) and sensor.has_gravity,
        "acc": True,
        "gyr": sensor.has_gyro,
    }
    usual = {name for name, style in SENSOR_TRACES.items() if style.shown}
    if not is_wrist(placement):
        usual.remove("speed")
    elif not gives_movements(sensor):
        usual |= {"counts", "gmac"}
    return [
        TimelineRow(
            f"{placement} {name}",
            placement,
            style.title,
            style.height,
            trace=name,
            shown=name in usual,
        )
        for name, style in SENSOR_TRACES.items()
        if offered[name]
    ]


def _body_traces(recording: Recording) -> dict[str, list[TimelineRow]]:
    """The rows of the body's series for each side that has any, the affected side first."""
    offered, groups = offered_series(recording), {}
    for group in sorted(JOINTS, key=lambda g: shown_sides(recording.affected).index(JOINTS[g])):
        styles = {n: s for n, s in BODY_TRACES.items() if f"{JOINTS[group]}_{n}" in offered}
        usual = [name for name, style in styles.items() if style.shown] or list(styles)
        if len(usual) > MOST_ANGLES:  # daily life is read from the hand, and a test from the angles
            spare = "shoulder" if "knee_flexion" in usual else "hand"
            usual = [name for name in usual if not name.startswith(spare)]
        usual = usual[:MOST_ANGLES]
        if styles:
            groups[group] = [
                TimelineRow(
                    f"{group} {name}", group, s.title, s.height, trace=name, shown=name in usual
                )
                for name, s in styles.items()
            ]
    return groups
