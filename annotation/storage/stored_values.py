"""Packing Edits, and checking what a Review's file holds: it may be damaged or come from anyone.

The same checks run before writing, so that nothing is stored that would not open again. Each
raises `ValueError`, which says what is wrong.
"""

import json
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from itertools import starmap
from operator import le
from types import NoneType, UnionType
from typing import Any, get_args, get_origin

from annotation.model.contents import Contents, Edit
from annotation.model.labels import ORIGINS, STATES, Label, by_track
from annotation.model.recording import Recording
from annotation.model.scheme import check_scheme
from core.base.clock import zone_named
from core.base.placements import PLACEMENTS, SIDES
from core.signals.derived import AXES
from core.signals.gridding import LONGEST_DAYS

_LARGEST = 2**61  # so that sums and differences fit 64 bits
_LONGEST_SENSOR_S = 3 * LONGEST_DAYS * 86400  # it may start that early, and end that late
_LONGEST_VIDEO_S = 1e11
_SLICE = 2000
_SURROGATE = "[\ud800-\udfff]"
_MOST_PPM = 200_000
_DOCUMENT_TYPES: dict[str, Any] = {
    "recording": Recording,
    "own_values": Mapping[str, tuple[str, ...]],
    "searched": frozenset[str],
}
_CONSENSUS_TYPES: dict[str, Any] = {
    "reviews": tuple[tuple[str | None, str | None], ...],
    "fingerprint": str,
    "taken": Mapping[str, str],
}


def check_labels(labels: Sequence[Label]) -> None:
    """Check every field's type and range. It works a column at a time, which is quick."""
    for at in range(0, len(labels), _SLICE):
        columns = dict(zip(Label._fields, zip(*labels[at : at + _SLICE], strict=True), strict=True))
        for name, hint in Label.__annotations__.items():
            _require(
                _fits(columns[name], hint | int if name == "confidence" else hint),
                f"a label's {name}",
            )
        _require(set(columns["state"]) <= set(STATES), "a label's state")
        _require(set(columns["origin"]) <= set(ORIGINS), "a label's origin")
        _require(all(map(le, columns["start_us"], columns["end_us"])), "a label's end")
        _require(min(columns["id"]) > 0, "a label's id")
        _require(all(map(_are_attributes, set(columns["attributes"]))), "a label's attributes")


def check_documents(contents: Contents) -> None:
    for name, hint in _DOCUMENT_TYPES.items():
        _check_type(getattr(contents, name), hint, name)
    for name, hint in _CONSENSUS_TYPES.items() if contents.consensus else ():
        _check_type(contents.consensus.get(name), hint, f"the consensus's {name}")
    disputes = contents.consensus.get("disputes", ())
    _check_type(disputes, tuple[tuple[int, int, str, bool], ...], "the consensus's disputes")
    _check_recording(contents.recording)
    check_scheme(contents.scheme)


def packed(edit: Edit) -> bytes:
    """Compress an Edit for the history, but never so far that `inflated` would refuse it."""
    blob, size = _deflated(edit, 1)
    return blob if size < _most_unpacked(blob) else _deflated(edit, 0)[0]


def touched(edit: Edit) -> str:
    """The time span that an Edit changes on each track, as JSON."""
    spans = {
        track: [int(min(x.start_us for x in labels)), int(max(x.end_us for x in labels))]
        for track, labels in sorted(by_track(edit.removed + edit.added).items())
    }
    return json.dumps(spans)


def inflated(blob: bytes) -> bytes:
    """Decompress a step of the history. zlib's checksum shows whether it is damaged."""
    unpacker = zlib.decompressobj()
    text = unpacker.decompress(blob, _most_unpacked(blob))
    if not unpacker.eof:
        raise ValueError("a step of its history is cut short, or far too large")
    return text


def unpacked(description: str, blob: bytes) -> Edit:
    data = json.loads(inflated(blob))
    removed, added = (
        tuple(starmap(Label, map(_whole_row, data[key]))) for key in ("removed", "added")
    )
    check_labels(removed + added)
    documents = {name: (before, after) for name, (before, after) in data["documents"].items()}
    return Edit(description, removed, added, documents)


def bookmark_in(text: object) -> Any:
    """Parse a bookmark. A damaged one gives None, as it is no reason to refuse a Review."""
    try:
        return (
            json.loads(text) if isinstance(text, str) and not re.search(r"\d{18}", text) else None
        )
    except (ValueError, RecursionError):
        return None


def _whole_row(row: list[Any]) -> list[Any]:
    _require(len(row) >= len(Label._fields) - 1, "a label of its history")
    return row


def _are_attributes(text: str | None) -> bool:
    values = {} if text is None else json.loads(text)
    is_object = isinstance(values, dict) and all(isinstance(x, str) for x in values.values())
    return is_object and not re.search(_SURROGATE, "".join([*values, *values.values()]))


def _fits(column: Sequence[Any], hint: Any) -> bool:
    is_text = str in (hint, *get_args(hint))
    if is_text or column[0] is None:  # these have few values
        column = list(set(column))
    kinds = set(map(type, column))
    if not all(issubclass(kind, hint) for kind in kinds):
        return False
    numbers = [] if is_text else list(filter(None, column)) if NoneType in kinds else column
    return not numbers or not (min(numbers) < -_LARGEST or max(numbers) > _LARGEST)


def _deflated(edit: Edit, level: int) -> tuple[bytes, int]:
    """Compress an Edit's JSON. Returns the blob and the JSON's length."""
    packer, parts, size = zlib.compressobj(level), [], 0
    for text in _as_json(edit):
        parts.append(packer.compress(text.encode()))
        size += len(text)
    return b"".join([*parts, packer.flush()]), size


def _as_json(edit: Edit) -> Iterator[str]:
    """Yield an Edit's JSON in slices, to keep memory low and let the window's thread run."""
    for opening, labels in (('{"removed": [', edit.removed), ('], "added": [', edit.added)):
        yield opening
        for at in range(0, len(labels), _SLICE):
            rows = [x if x.attributes else x[:-1] for x in labels[at : at + _SLICE]]
            yield ", " * bool(at) + json.dumps(rows)[1:-1]
    yield f'], "documents": {json.dumps(edit.documents)}}}'


def _most_unpacked(blob: bytes) -> int:
    """The largest size that a blob may inflate to. Real steps shrink about tenfold."""
    return 2**25 + 40 * len(blob)


def _check_recording(recording: Recording) -> None:
    placements = recording.placements
    _require(0 < len(placements) == len(set(placements) & set(PLACEMENTS)), "a placement")
    _require(recording.affected in (None, *SIDES), "the affected side")
    for sensor in recording.sensors:
        _require(sensor.forearm_axis in AXES, "a forearm axis")
        _require(1 <= sensor.source_rate_hz <= 1e9, "a sensor's rate")
        _require(abs(sensor.offset_s) <= _LONGEST_SENSOR_S, "a sensor's offset")
        _require(0 <= sensor.length_s <= _LONGEST_SENSOR_S, "a sensor's length")
        _require(abs(sensor.drift_ppm) <= _MOST_PPM, "a sensor's drift")
        json.dumps(sensor.reading, allow_nan=False)
    for camera in recording.cameras:
        _require(bool(camera.clips), "a camera")
        for clip in camera.clips:
            _require(abs(clip.offset_s) <= _LONGEST_VIDEO_S, "a video's offset")
            _require(0 <= clip.length_s <= _LONGEST_VIDEO_S, "a video's length")
            _require(abs(clip.drift_ppm) <= _MOST_PPM, "a video's drift")
    if recording.timezone:
        zone_named(recording.timezone)
    for time_us in (0, recording.duration_us):
        recording.clock.local(time_us)


def _check_type(value: Any, hint: Any, name: str) -> None:
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind is UnionType:
        if value is not None:
            _check_type(value, inner[0], name)
    elif is_dataclass(kind):
        for field in fields(kind):
            _check_type(getattr(value, field.name), field.type, field.name)
    elif kind is Mapping:
        _require(isinstance(value, Mapping), name)
        for each in value.items() if inner[1] is not Any else ():
            _check_type(each, tuple.__class_getitem__(inner), name)
    elif kind in (tuple, frozenset):
        _require(isinstance(value, kind | list), name)
        hints = inner[:1] * len(value) if inner[-1] is ... or kind is frozenset else inner
        _require(len(hints) == len(value), name)
        for each, its_hint in zip(value, hints, strict=True):
            _check_type(each, its_hint, name)
    elif kind in (int, float):
        _require(isinstance(value, kind | int) and abs(value) <= _LARGEST, name)
    else:
        _require(isinstance(value, kind), name)
        _require(kind is not str or not re.search(_SURROGATE, value), name)


def _require(is_so: bool, what: str) -> None:
    if not is_so:
        raise ValueError(f"{what} is not valid")
