"""Motion-BIDS: a table with no header, whose channels, rate and start are in files beside it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from core.base.errors import ReachmarkError
from core.base.placements import PLACEMENTS
from core.readers.devices.text.common import sidecar_rows
from core.readers.names import placement_in
from core.readers.table import Axes, Hints, SampleTable
from core.readers.tabular.dialect import open_text, table_reader
from core.tables.encoding import all_bytes, decoded, encoding_of, first_bytes
from core.tables.limits import require_few_columns
from core.tables.numbers import NumberStyle

LARGEST_JSON_BYTES = 10**7
_LEVELS = 4  # motion, session, subject and the dataset's own folder
Channel = dict[str, str]


def _recognises(path: Path, head: bytes) -> bool:
    """Whether this is a Motion-BIDS table, by its name, since it holds nothing but numbers."""
    is_named = path.name.endswith("_motion.tsv") and encoding_of(head) is not None
    return is_named and (path.name.startswith("sub-") or bool(_sidecars(path, "channels.tsv")))


def _sidecars(path: Path, suffix: str) -> list[Path]:
    """Those that apply by BIDS's inheritance principle, the nearest first."""
    entities = set(path.name.split("_")[:-1])
    found = []
    for folder in path.absolute().parents[:_LEVELS]:
        files = sorted(folder.glob(f"*{suffix}"), key=lambda file: -len(file.name))
        for file in files:
            *own, last = file.name.split("_")
            found += [file] if last == suffix and entities.issuperset(own) else []
        if (folder / "dataset_description.json").exists():
            break
    return found


def _channels(path: Path) -> list[Channel]:
    for file in _sidecars(path, "channels.tsv"):
        if rows := sidecar_rows(file, "name", "component", "type", "tracked_point", "units"):
            return rows
    raise ReachmarkError(
        f"`{path.name}` does not name its columns, and its `_channels.tsv` is missing. "
        "Keep the dataset's folder whole."
    )


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.tabular.delimited import DelimitedTable

    if stored is not None:
        return open_text(path, stored)
    channels, head = _channels(path), first_bytes(path)
    names, units = (tuple(row.get(key, "") for row in channels) for key in ("name", "units"))
    require_few_columns(path, len(names))
    encoding = encoding_of(head) or "utf-8"
    first = decoded(head, encoding).partition("\n")[0].strip().split("\t")
    if len(first) != len(names):
        raise ReachmarkError(
            f"`{path.name}` has {len(first)} columns, but its `_channels.tsv` describes "
            f"{len(names)}. Ask for the dataset again."
        )
    has_header = tuple(first) == names  # as drafts of the standard had it
    return DelimitedTable(
        path, encoding, "\t", NumberStyle(), has_header + 0, len(names), names, units
    )


def _hints(table: SampleTable) -> Hints:
    channels, shared = _channels(table.path), _timing(table.path)
    points: dict[str, dict[int, Channel]] = {}
    for at, channel in enumerate(channels):
        points.setdefault(channel.get("tracked_point", ""), {})[at] = channel
    latencies = [at for at, channel in enumerate(channels) if _kind(channel) == "LATENCY"]
    sensors = {}
    for point, own in points.items():
        acc, gyr = _axes(own, "ACCEL"), _axes(own, "GYRO") or _axes(own, "ANGVEL")
        if acc is None and _axes(own, "GYRO") is None:
            continue
        time = next((at for at in latencies if at in own), latencies[0] if latencies else None)
        worn = channels[(acc or gyr or [0])[0]].get("placement", "")
        placement = worn if worn in PLACEMENTS else placement_in(worn) or placement_in(point)
        sensors[point] = replace(
            shared, acc=acc, gyr=gyr, time=time, counts_rows=time is None, placement=placement
        )
    if not sensors:
        kinds = ", ".join(dict.fromkeys(map(_kind, channels)))
        raise ReachmarkError(
            f"`{table.path.name}` has no acceleration channels for x, y and z (its types are "
            f"{kinds}). Choose the tracking system of the inertial sensors."
        )
    return Hints(sensors=sensors)


def _kind(channel: Channel) -> str:
    return channel.get("type", "").upper()


def _axes(channels: Mapping[int, Channel], kind: str) -> Axes | None:
    found: dict[str, int] = {}
    for at, channel in channels.items():
        if _kind(channel) == kind:
            found.setdefault(channel.get("component", "").lower(), at)
    return (found["x"], found["y"], found["z"]) if found.keys() >= set("xyz") else None


def _timing(path: Path) -> Hints:
    about: dict[str, object] = {}
    for file in reversed(_sidecars(path, "motion.json")):
        try:
            about |= json.loads(all_bytes(file, LARGEST_JSON_BYTES))
        except (ValueError, TypeError, RecursionError):
            raise ReachmarkError(
                f"`{file.name}`, which describes `{path.name}`, is not valid JSON. "
                "Ask for the dataset again."
            ) from None
    rates = (about.get(key) for key in ("SamplingFrequencyEffective", "SamplingFrequency"))
    rate_hz = next((r for r in rates if isinstance(r, int | float) and 0 < r < 1e6), None)
    hints = Hints(rate_hz=rate_hz, tick_s=1.0)
    start = _acquired(path)
    if start is None:
        return hints
    if (offset := start.utcoffset()) is None:
        return replace(hints, origin_s=start.replace(tzinfo=UTC).timestamp())
    offset_s = round(offset.total_seconds())
    return replace(hints, origin_s=start.timestamp(), start_clock="utc", utc_offset_s=offset_s)


def _acquired(path: Path) -> datetime | None:
    for file in _sidecars(path, "scans.tsv"):
        for row in sidecar_rows(file, "filename", "acq_time"):
            if row.get("filename", "").rpartition("/")[2] == path.name:
                try:
                    return datetime.fromisoformat(row.get("acq_time", ""))
                except ValueError:
                    return None  # `n/a`
    return None


MOTION_BIDS = table_reader("motion_bids", _recognises, _hints, _open)
