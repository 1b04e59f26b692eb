"""Which of a container's variables are sensors: by their names, or else by physics."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from core.base.errors import ReachmarkError
from core.readers.columns import find_sensors, names_a_quantity
from core.readers.containers.variables import Column, Contents, VariableTable
from core.readers.names import words_in
from core.readers.table import Hints
from core.readers.tabular.unnamed import with_columns_by_physics
from core.tables.limits import is_rate, require_few_columns

_FEWEST_ROWS = 8
_MOST_UNNAMED = 64  # matrices that are searched for gravity
_TIME = re.compile(r"t|ts|time(?:stamps?)?(?:s|ms|us|ns|sec|seconds|vec|vector)?")
_RATE = re.compile(r"(?:fs|sr|srate|(?:sampl(?:e|ing))?(?:rate|freq|frequency))(?:hz)?(?:acc)?")


class Source(NamedTuple):
    """One sensor: its columns, and what else the file says of it."""

    table: VariableTable
    hints: Hints


def sensors_in(contents: Contents) -> dict[str, Source]:
    """Every sensor, by a name for it. Refuses a file with none."""
    found: dict[str, Source] = {}
    for name, source in list(_named(contents)) or _unnamed(contents):
        found[f"{name} {len(found) + 1}" if name in found else name] = source
    if not found:
        held = ", ".join(name[:40] for name in islice(contents.variables, 8)) or "no arrays"
        remedy = "Name the variables `acc` and `gyr`, with three columns each, or export it as CSV."
        if contents.path.suffix.lower() == ".mat":
            remedy += " A MATLAB table or timetable is not read: use `writetable`."
        raise ReachmarkError(
            f"`{contents.path.name}` has no acceleration for x, y and z (it holds {held}). {remedy}"
        )
    return found


def _named(contents: Contents) -> Iterator[tuple[str, Source]]:
    groups: dict[tuple[str, int], dict[Column, str]] = {}
    for name, variable in contents.variables.items():
        group, leaf = _group_and_leaf(name)
        is_raw = name.replace("/Raw/", "/Calibrated/") in contents.variables and "/Raw/" in name
        if variable.rows >= _FEWEST_ROWS and variable.width in (1, 3) and not is_raw:
            # The axis goes first, since a unit may end the name.
            names = [leaf] if variable.width == 1 else [f"{axis} {leaf}" for axis in "xyz"]
            columns = groups.setdefault((group, variable.rows), {})
            columns |= {(name, at): each for at, each in enumerate(names)}
    for (group, rows), columns in groups.items():
        require_few_columns(contents.path, len(columns))
        if time := _time_of(contents, group, rows):
            columns.setdefault((time, 0), time.rpartition("/")[2])
        table = VariableTable(contents, list(columns), list(columns.values()))
        try:
            sensors = {name: own for name, own in find_sensors(table).items() if own.acc}
        except ReachmarkError:
            continue
        has_other_gyroscope = any(
            other == group and length != rows and re.search("(?i)gyr", " ".join(names.values()))
            for (other, length), names in groups.items()
        )
        for name, own in sensors.items():
            assert own.acc
            hints = _hints(contents, group, table.columns[own.acc.columns[0]][0])
            notes = (*hints.warnings, *own.warnings)
            if has_other_gyroscope and not own.gyr:
                notes += (
                    f"The gyroscope of `{contents.path.name}` has another number of samples than "
                    "its accelerometer, so it is not read. Export each as a CSV file to join them.",
                )
            label = " ".join(filter(None, [hints.tag, name or own.acc.qualifier]))
            gyr = own.gyr.columns if own.gyr else None
            hints = replace(hints, acc=own.acc.columns, gyr=gyr, tag=label, warnings=notes)
            if own.acc.named_without_gravity:
                hints = replace(hints, lacks_gravity=True)
            yield label or "unnamed", Source(table, hints)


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
        sources.append((name, Source(table, with_columns_by_physics(table, hints))))
    return [each for each in sources if each[1].hints.acc] or sources


def _group_and_leaf(name: str) -> tuple[str, str]:
    """`left/acc/x` is `acc x` of `left`, so that it meets `left/gyr/x`."""
    *parents, leaf = name.split("/")
    if parents and names_a_quantity(parents[-1]) and len(words_in(parents[-1])) == 1:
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


def _hints(contents: Contents, group: str, acc: str) -> Hints:
    rate_hz, label = contents.variables[acc].rate_hz, ""
    for start in (f"{acc}/", *_outwards(group)):
        label = label or str(contents.facts.get(f"{start}Configuration/Label 0", ""))
        rates = {
            value
            for name, value in contents.facts.items()
            if name.startswith(start)
            and isinstance(value, float)
            and is_rate(value)
            and _RATE.fullmatch("".join(words_in(name.removeprefix(start))))
        }
        rate_hz = rate_hz or (rates.pop() if len(rates) == 1 else None)
    return Hints(
        rate_hz=rate_hz,
        counts_rows=contents.variables[acc].rate_hz is not None,
        start_s=contents.start_s,
        tag=label or group,
        warnings=tuple(contents.warnings),
    )
