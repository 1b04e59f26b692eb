"""BORIS's two event exports, and the table that it imports."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from annotation.exchange.boris import (
    NO_MODIFIER,
    NO_VALUE,
    POINT,
    START,
    STOP,
    TOGGLE,
    BorisEvent,
    paired,
    together,
)
from annotation.exchange.interface import (
    LabelFile,
    Media,
    Tier,
    WriterContext,
    attribute_places,
    cell_us,
    line_fault,
    require_order,
    span_ms,
    time_us,
    used_attributes,
)
from annotation.exchange.spreadsheet import one_line, spelling, tsv_lines, unguarded
from annotation.model.labels import Label, attributes_text, by_track
from annotation.model.recording import Clip
from annotation.model.scheme import ATTRIBUTE, COME_BACK
from core.base.units import to_us
from core.base.wording import counted, listed
from core.tables.numbers import NumberStyle, number_style
from core.tables.text_table import TextTable, split_rows

_IMPORTED_COLUMNS = ("time", "subject", "code", "modifier", "comment")
HEADERS = (*_IMPORTED_COLUMNS, "behavior", "behaviortype", "status", "observationid")
_RECORDING_TIME = "recording_s"  # BORIS passes over this column
_TIMES = ("time", "starts", "stops", spelling(_RECORDING_TIME))
_FRAME_US = 40_000

Cells = Mapping[str, str]


def write(labels: Sequence[Label], outlet: WriterContext) -> Iterator[str]:
    outlet.warn(
        "A BORIS table keeps times, tracks (as subjects), values (as behaviours), attributes (as "
        "modifiers) and notes. It drops state, origin, rater and confidence, and tabs and line "
        "breaks become blanks. Save it as .xlsx to import it into an open observation, with each "
        "behaviour a state event, or a point event if it marks points."
    )
    # A point is given a millisecond, so that it too has no length only where nothing was filmed.
    shown = [x._replace(end_us=x.end_us + 1000) if x.is_point else x for x in labels]
    clips, columns = outlet.main_clips, list(_IMPORTED_COLUMNS)
    names = listed(clip.source.name for clip in clips)
    if outlet.zero_us is not None:
        shown = _retimed(shown, partial(_played_us, clips))
        outlet.warn(
            f"Times are those of {names}, played end to end in player 1 with no time offset. "
            "Import them again by the same camera's clock."
        )
    elif _strays(clips):
        shown = _retimed(shown, partial(_observation_us, clips))
        columns.append(_RECORDING_TIME)
        outlet.warn(
            f"Times are those that BORIS shows with {names} end to end in player 1 and a time "
            f"offset of {clips[0].offset_s:.3f} s. The Recording's own times are in the column "
            f"`{_RECORDING_TIME}`, from which Reachmark reads this table. Import what you then "
            "code in BORIS by that camera's clock (`--camera 1`)."
        )
    elif clips and clips[0].start_us:
        outlet.warn(
            f"Times are the Recording's. To code on `{clips[0].source.name}`, give the "
            f"observation a time offset of {clips[0].offset_s:.3f} s."
        )
    seen = [pair for pair in zip(labels, shown, strict=True) if pair[1].duration_us > 0]
    if unseen := len(labels) - len(seen):
        outlet.warn(f"Left out {counted(unseen, 'label')} at times that the camera did not film.")
    attributes, used = outlet.attribute_names(labels), used_attributes(labels)
    columns += ["status"] * any(label.is_point for label in labels)
    columns += [ATTRIBUTE + name for name in attributes if name in used]
    sets = {
        track: [name for name in attributes if name in own and name != COME_BACK]
        for track, group in by_track(labels).items()
        for own in [used_attributes(group)]
    }
    events = [row for label, played in seen for row in _rows(label, played, sets[label.track])]
    # BORIS tells a start from a stop by their order, so at one instant the stop comes first.
    events.sort(key=lambda row: (row["time"], row["status"] != "STOP", row["subject"], row["code"]))
    return tsv_lines(columns, ([row.get(name) for name in columns] for row in events))


def _rows(label: Label, played: Label, sets: Sequence[str]) -> Iterator[dict[str, Any]]:
    """A label's start and stop, or its point. `sets` are the attributes that its track uses."""
    values = label.attribute_values
    modifiers = [one_line(values.get(name, "")).replace("|", "/") or NO_MODIFIER for name in sets]
    kinds = [POINT] if label.is_point else [START, STOP]
    for kind, ms, own_ms in zip(kinds, span_ms(played), span_ms(label), strict=False):
        yield {
            "time": ms / 1000,
            "subject": label.track,
            "code": one_line(label.value) or NO_VALUE,
            "modifier": "|".join(modifiers),
            "comment": "" if kind == STOP else one_line(label.note),
            _RECORDING_TIME: own_ms / 1000,
            "status": kind.upper(),
            **{ATTRIBUTE + name: text for name, text in values.items()},
        }


def _retimed(labels: Sequence[Label], clock: Callable[[int], int]) -> list[Label]:
    return [x._replace(start_us=clock(x.start_us), end_us=clock(x.end_us)) for x in labels]


def _played_us(clips: Sequence[Clip], time_us: int) -> int:
    """A Recording time on the clock of a player that shows these clips end to end."""
    return sum(min(max(clip.video_us(time_us), 0), to_us(clip.length_s)) for clip in clips)


def _observation_us(clips: Sequence[Clip], time_us: int) -> int:
    """The same after a time offset of the first clip's start, and running on beyond the clips."""
    before_us, after_us = min(time_us, clips[0].start_us), max(time_us - clips[-1].end_us, 0)
    return before_us + _played_us(clips, time_us) + after_us


def _strays(clips: Sequence[Clip]) -> bool:
    """Whether gaps or drift take BORIS's clock more than a frame from the Recording's."""
    edges_us = (edge for clip in clips for edge in (clip.start_us, clip.end_us))
    return any(abs(_observation_us(clips, edge) - edge) > _FRAME_US for edge in edges_us)


def read(path: Path, table: TextTable) -> LabelFile | None:
    """Read one of BORIS's tables, or return None if the table is not one."""
    header = list(map(spelling, table.header))
    if (format := _format(set(header))) is None:
        return None
    # The project's own variables come before BORIS's columns, and may have the same names.
    rows = [
        (row.line, dict(zip(header, map(unguarded, row.cells), strict=False))) for row in table.rows
    ]
    places = attribute_places(path, table.layout.names)
    attributes = {
        row.line: attributes_text({name: unguarded(row.cells[at]) for name, at in places.items()})
        for row in table.rows
    }
    numbers = [[cells.get(name, "") for name in _TIMES] for _, cells in rows]
    style = number_style(numbers, table.layout.separator)
    above = {
        spelling(row.cells[0]): row.cells[1]
        for row in split_rows("\n".join(table.layout.preamble), table.layout.separator)
        if len(row.cells) > 1
    }
    groups = defaultdict(list)
    for line, cells in rows:
        groups[(above | cells).get("observationid", "")].append((line, above | cells))
    parts = {}
    for name, group in groups.items():
        events = [
            _event(path, line, cells, style, format)._replace(attributes=attributes[line])
            for line, cells in group
        ]
        if format == "boris_tabular":
            events = _stops_first(events)
        part = paired(path, format, name, events, table.warnings)
        parts[name] = _with_media(path, part, group, style)
    if format == "boris_table":
        return _by_subject(parts.get("") or together(path, format, parts))
    return together(path, format, parts)


def _format(header: set[str]) -> str | None:
    if header >= {"behavior", "subject", "starts", "stops", "behaviortype"}:
        return "boris_aggregated"
    if header >= {"behavior", "subject", "time"} and header & {"status", "behaviortype"}:
        return "boris_tabular"
    return "boris_table" if header >= set(_IMPORTED_COLUMNS) else None


def _event(path: Path, line: int, cells: Cells, style: NumberStyle, format: str) -> BorisEvent:
    modifiers = "|".join(v for name, v in cells.items() if re.fullmatch(r"modifiers?\d*", name))
    comments = (cells.get(name, "") for name in ("comment", "commentstart", "commentstop"))
    behaviour = cells["code" if format == "boris_table" else "behavior"]
    words = cells["subject"], behaviour, modifiers, "; ".join(filter(None, dict.fromkeys(comments)))
    if format == "boris_aggregated":
        start_us = cell_us(path, line, "Start (s)", cells["starts"], style)
        if cells["behaviortype"].lower() == POINT:
            return BorisEvent(start_us, POINT, *words)
        if cells["stops"].lower() in ("", "na", "nan"):
            return BorisEvent(start_us, START, *words)
        end_us = cell_us(path, line, "Stop (s)", cells["stops"], style)
        require_order(path, line, start_us, end_us)
        return BorisEvent(start_us, START, *words, end_us)
    kind = cells.get("behaviortype", cells.get("status", TOGGLE)).lower()
    if format == "boris_table" and (own := cells.get(spelling(_RECORDING_TIME))):
        return BorisEvent(cell_us(path, line, _RECORDING_TIME, own, style), kind, *words)
    if format == "boris_tabular" and kind not in (START, STOP, POINT):
        raise line_fault(path, line, f"its type is {kind[:40]!r}", "Give START, STOP or POINT")
    return BorisEvent(cell_us(path, line, "Time", cells["time"], style), kind, *words)


def _stops_first(events: list[BorisEvent]) -> list[BorisEvent]:
    """Order simultaneous events so that one label stops before the next one starts."""
    ordered: list[BorisEvent] = []
    open_keys = set()
    instants = defaultdict(list)
    for event in events:
        instants[event.time_us, event[2:5]].append(event)
    for (_, key), group in sorted(instants.items()):
        group.sort(key=lambda event: (event.kind == STOP) != (key in open_keys))
        for event in group:
            if event.kind == START:
                open_keys.add(key)
            elif event.kind == STOP:
                open_keys.discard(key)
        ordered += group
    return ordered


def _with_media(
    path: Path, part: LabelFile, rows: Sequence[tuple[int, Cells]], style: NumberStyle
) -> LabelFile:
    line, first = rows[0]
    offset = first.get("timeoffsets", "")
    offset_us = 0 if offset in ("", "NA") else cell_us(path, line, "Time offset", offset, style)
    columns = ("mediafilename", "mediafilepath", "mediafile")
    names = dict.fromkeys(cells.get(column, "") for _, cells in rows for column in columns)
    files = [name for name in names if name not in ("", "NA", "LIVE")]
    played_us = None
    with suppress(ValueError):
        # BORIS parts players with `|`, and one player's videos with `;`.
        players = first.get("mediadurations", first.get("totallength", "")).split("|")
        played_us = sum(time_us(length, style) for length in players[0].split(";"))
        played = tuple(_playlists(first.get("source", "").split("|"), players, offset_us, style))
        return replace(part, media=played, video_start_us=offset_us)
    media = tuple(Media(file, offset_us if len(files) == 1 else None) for file in files)
    return replace(part, media=media, video_start_us=offset_us, played_us=played_us)


def _playlists(
    sources: list[str], lengths: list[str], offset_us: int, style: NumberStyle
) -> Iterator[Media]:
    """Each player's videos end to end. Raises ValueError unless the table lists them all."""
    for source, own in zip(sources, lengths, strict=True):
        if not (player := re.fullmatch(r"(?is)\s*player #\d+:(.+)", source)):
            raise ValueError("no list of videos")
        start_us = offset_us
        for file, length in zip(player[1].split(";"), own.split(";"), strict=True):
            yield Media(file.strip(), start_us)
            start_us += time_us(length, style)


def _by_subject(file: LabelFile) -> LabelFile:
    """Make each subject a track, as in the BORIS table that Reachmark itself writes."""

    def restored(label: Label) -> Label:
        value = "" if label.value == NO_VALUE else label.value
        return label._replace(track=file.tier(label.track).subject or label.track, value=value)

    tiers: dict[str, Tier] = {name: t for name, t in file.tiers.items() if not t.subject}
    labels, points = (tuple(map(restored, group)) for group in (file.labels, file.points))
    return replace(file, labels=labels, points=points, tiers=tiers)
