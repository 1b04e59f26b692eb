"""Which of a container's variables are sensors: by their names, or else by physics."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo
from itertools import islice
from typing import NamedTuple

from core.base.clock import zone_named
from core.base.errors import ReachmarkError
from core.readers.columns import Channels, Triple, find_sensors, names_a_quantity, time_columns
from core.readers.containers.variables import Column, Contents, VariableTable
from core.readers.names import placement_in, words_in
from core.readers.table import Hints
from core.readers.tabular.unnamed import with_columns_by_physics
from core.tables.limits import require_few_columns

_FEWEST_ROWS = 8
_MOST_UNNAMED = 64  # matrices that are searched for gravity
_TIME = re.compile(r"t|ts|time(?:stamps?)?(?:s|ms|us|ns|sec|seconds|vec|vector)?")
_QUANTITY_PAIR = re.compile(r"(?:ang(?:ular)?|rot(?:ation)?) (?:vel\w*|rate|speed)")


class Source(NamedTuple):
    """One sensor: its columns, and what else the file says of it."""

    table: VariableTable
    hints: Hints
    zone: tzinfo | None = None
    gyroscope: "Source | None" = None  # one with another number of samples


def sensors_in(contents: Contents) -> dict[str, Source]:
    """Every sensor, by a name for it. Refuses a file with none."""
    found: dict[str, Source] = {}
    for name, source in list(_named(contents)) or _unnamed(contents) or _by_hand(contents):
        found[f"{name} {len(found) + 1}" if name in found else name] = source
    if not found:
        held = ", ".join(name[:40] for name in islice(contents.variables, 8)) or "no arrays"
        remedy = "Name the variables `acc` and `gyr`, with three columns each, or export it as CSV."
        if contents.objects:
            remedy = "Its tables or other objects cannot be read: save them with `writetable`."
        elif any(variable.rate_hz for variable in contents.variables.values()):
            remedy = "Export it again with the accelerometer's signals."
        raise ReachmarkError(
            f"`{contents.path.name}` has no acceleration for x, y and z (it holds {held}). {remedy}"
        )
    return found


def _named(contents: Contents) -> Iterator[tuple[str, Source]]:
    """The sensors whose names say what they measure; if there is none, any x, y and z."""
    tables = dict(_tables(contents))
    found: list[tuple[str, VariableTable, str, Channels]] = []
    for (group, _), table in tables.items():
        with suppress(ReachmarkError):
            found += [(group, table, name, own) for name, own in find_sensors(table).items()]
    has_names = any(own.acc and not own.acc.is_bare for *_, own in found)
    for group, table, name, own in found:
        if not own.acc or (has_names and own.acc.is_bare and not placement_in(group)):
            continue
        table = _with_time(contents, group, table)
        hints = _hints(contents, group, table.columns[own.acc.columns[0]][0])
        label = " ".join(filter(None, [hints.tag, name or own.acc.qualifier]))
        hints = replace(
            hints,
            acc=own.acc.columns,
            gyr=own.gyr.columns if own.gyr else None,
            lacks_gravity=own.acc.named_without_gravity,
            tag=label,
            warnings=(*hints.warnings, *own.warnings),
        )
        apart = [
            (other, theirs.gyr)
            for at, other, _, theirs in found
            if at == group and theirs.gyr and not theirs.acc and not own.gyr
        ]
        mine = [(other, gyr) for other, gyr in apart if gyr.qualifier == own.acc.qualifier]
        gyroscope = _gyroscope(contents, group, *mine[0]) if len(mine) == 1 else None
        if apart and not gyroscope:
            note = (
                f"The gyroscope of `{contents.path.name}` has another number of samples than its "
                "accelerometer, and no times or rate of its own, so it is not read. Export each "
                "as a CSV file to join them."
            )
            hints = replace(hints, warnings=(*hints.warnings, note))
        yield label or "unnamed", Source(table, hints, _zone(contents, group), gyroscope)


def _tables(contents: Contents) -> Iterator[tuple[tuple[str, int], VariableTable]]:
    """The vectors and triples of each group and length, as named columns."""
    groups: dict[tuple[str, int], dict[Column, str]] = {}
    for name, variable in contents.variables.items():
        is_raw = name.replace("/Raw/", "/Calibrated/") in contents.variables and "/Raw/" in name
        if variable.rows >= _FEWEST_ROWS and variable.width in (1, 3) and not is_raw:
            group, leaf = _group_and_leaf(name)
            # The axis goes first, since a unit may end the name.
            names = [leaf] if variable.width == 1 else [f"{axis} {leaf}" for axis in "xyz"]
            columns = groups.setdefault((group, variable.rows), {})
            columns |= {(name, at): each for at, each in enumerate(names)}
    for key, columns in groups.items():
        require_few_columns(contents.path, len(columns))
        if len(columns) >= 3:
            yield key, VariableTable(contents, list(columns), list(columns.values()))


def _with_time(contents: Contents, group: str, table: VariableTable) -> VariableTable:
    time = _time_of(contents, group, table.rows)
    if not time or (time, 0) in table.columns:
        return table
    names = [*table.names, time.rpartition("/")[2]]
    return VariableTable(contents, [*table.columns, (time, 0)], names)


def _gyroscope(contents: Contents, group: str, table: VariableTable, gyr: Triple) -> Source | None:
    """A gyroscope with another number of samples, if it has its own times or rate."""
    table = _with_time(contents, group, table)
    name = table.columns[gyr.columns[0]][0]
    rate_hz = contents.variables[name].rate_hz or _rate_hz(contents, group, name, "gyr")
    if not (rate_hz or time_columns(table, named_only=True)):
        return None
    return Source(table, replace(_hints(contents, group, name), gyr=gyr.columns, rate_hz=rate_hz))


def _by_hand(contents: Contents) -> list[tuple[str, Source]]:
    """The widest set of vectors, for a person to choose from."""
    widest = max(_tables(contents), key=lambda each: len(each[1].names), default=None)
    if not widest:
        return []
    (group, _), table = widest
    hints = _hints(contents, group, table.columns[0][0])
    return [(group, Source(_with_time(contents, group, table), hints, _zone(contents, group)))]


def _unnamed(contents: Contents) -> list[tuple[str, Source]]:
    """The matrices that show gravity; if none does, all of them, for a person to map."""
    matrices = (n for n, v in contents.variables.items() if v.width > 2 and v.rows >= _FEWEST_ROWS)
    sources = []
    for name in islice(matrices, _MOST_UNNAMED):
        variable = contents.variables[name]
        columns = [(name, at) for at in range(variable.width)]
        group = name.rpartition("/")[0]
        if time := _time_of(contents, group, variable.rows):
            columns.insert(0, (time, 0))
        table = VariableTable(contents, columns, [f"#{at + 1}" for at in range(len(columns))])
        hints = replace(_hints(contents, group, name), tag=name)
        hints = with_columns_by_physics(table, hints)
        sources.append((name, Source(table, hints, _zone(contents, group))))
    return [each for each in sources if each[1].hints.acc] or sources


def _group_and_leaf(name: str) -> tuple[str, str]:
    """`left/acc/x` is `acc x` of `left`, so that it meets `left/gyr/x`."""
    *parents, leaf = name.split("/")
    words = words_in(parents[-1]) if parents else []
    if _QUANTITY_PAIR.fullmatch(" ".join(words)) or (
        len(words) == 1 and names_a_quantity(parents[-1])
    ):
        leaf = f"{parents.pop()} {re.sub('(?i)^(?:data|values?)$', '', leaf)}".strip()
    return "/".join(parents), leaf


def _outwards(group: str) -> list[str]:
    """A group and those around it, each as the start of a name."""
    parts = group.split("/") if group else []
    return ["".join(f"{part}/" for part in parts[:count]) for count in range(len(parts), -1, -1)]


def _time_of(contents: Contents, group: str, rows: int) -> str | None:
    for start in _outwards(group):
        for name, variable in contents.variables.items():
            fits = (variable.rows, variable.width) == (rows, 1) and name.startswith(start)
            if fits and _TIME.fullmatch("".join(words_in(name.removeprefix(start)))):
                return name
    return None


def _hints(contents: Contents, group: str, name: str) -> Hints:
    starts = (f"{name}/", *_outwards(group))
    labels = (contents.facts.get(f"{start}Configuration/Label 0") for start in starts)
    tag = str(next(filter(None, labels), group))
    site = contents.text_in(group, "placement", "location", "position", "label", "name")
    if placement_in(site) and not placement_in(tag):
        tag = f"{tag} {site}".strip()
    own_hz = contents.variables[name].rate_hz
    return Hints(
        rate_hz=own_hz or _rate_hz(contents, group, name, "acc", ""),
        counts_rows=own_hz is not None,
        start_s=contents.start_s,
        tag=tag,
        warnings=tuple(contents.warnings),
    )


def _rate_hz(contents: Contents, group: str, name: str, *quantities: str) -> float | None:
    """The nearest rate: a variable's attribute, or one that is named for one of the quantities."""
    around = (contents.rate_in(start, each) for start in _outwards(group) for each in quantities)
    return contents.rate_in(f"{name}/") or next(filter(None, around), None)


def _zone(contents: Contents, group: str) -> tzinfo | None:
    """The nearest time zone that the file states by name."""
    stated = {n: v for n, v in contents.facts.items() if n.lower().endswith("zone") and v}
    for start in _outwards(group):
        zones = {str(zone) for name, zone in stated.items() if name.startswith(start)}
        if len(zones) == 1:
            with suppress(ReachmarkError):
                return zone_named(zones.pop())
    return None
