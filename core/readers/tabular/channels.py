"""Which columns are read: a person's choice first, then the dialect's, then what names say."""

from collections.abc import Mapping
from dataclasses import replace

from core.base.errors import ReachmarkError
from core.readers.columns import Channels, Triple, find_sensors, stated_unit
from core.readers.names import names_meant
from core.readers.table import Axes, Hints, SampleTable

ROLES = {quantity: [f"{quantity}_{axis}" for axis in "xyz"] for quantity in ("acc", "gyr")}


def column_names(table: SampleTable) -> tuple[str, ...]:
    """The names to offer a user, with `#3` for a column whose name is empty or repeated."""
    return tuple(
        name if name and table.names.count(name) == 1 else f"#{at}"
        for at, name in enumerate(table.names, 1)
    )


def chosen_channels(
    table: SampleTable, hints: Hints, answers: Mapping[str, str]
) -> tuple[Channels, Hints, tuple[str, ...]]:
    """One sensor's columns and hints, and the names of all if the table holds several."""
    if hints.sensors:
        names = tuple(hints.sensors)
        found = {name: _hinted(table, own) for name, own in hints.sensors.items()}
        hints = hints.sensors[chosen_sensor(table, names, answers)]
    elif hints.acc or hints.gyr:
        names, found = ("",), {"": _hinted(table, hints)}
    else:
        found = _by_name(table, answers)
        names = tuple(found)
    sensor = chosen_sensor(table, names, answers)
    channels = found[sensor]
    if (meant := _mapped_sensor(table, found, answers)) not in (None, sensor):
        answers = {
            k: v for k, v in answers.items() if not k.startswith(("column.acc", "column.gyr"))
        }
        note = (
            f"The columns chosen for `{table.path.name}` are those of `{meant}`, so `{sensor}` is "
            "read from its own."
        )
        channels = replace(channels, warnings=(*channels.warnings, note))
    acc = channels.acc and replace(channels.acc, unit=hints.acc_unit or channels.acc.unit)
    gyr = channels.gyr and replace(channels.gyr, unit=hints.gyr_unit or channels.gyr.unit)
    mapped = Channels(_by_hand(table, "acc", acc, answers), _by_hand(table, "gyr", gyr, answers))
    if mapped.acc != acc:
        hints = replace(hints, acc_is_increment=False, gravity=None)
    if mapped.gyr != gyr:
        hints = replace(hints, gyr_is_increment=False)
    if mapped == Channels(acc, gyr):
        mapped = replace(mapped, warnings=channels.warnings)
    hints = _with_time_by_hand(table, hints, answers)
    used = [*mapped.columns, *([] if hints.time is None else [hints.time])]
    if not mapped.columns or len(set(used)) < len(used):
        fault = "One column is chosen twice" if mapped.columns else "No channel is chosen"
        raise ReachmarkError(f"{fault} for `{table.path.name}`. Give each axis its own column.")
    return mapped, hints, names if len(names) > 1 else ()


def chosen_sensor(table: SampleTable, names: tuple[str, ...], answers: Mapping[str, str]) -> str:
    wanted = answers.get("sensor")
    if wanted is None or len(names) == 1:
        return names[0]
    if len(meant := names_meant(wanted, names)) == 1:
        return meant[0]
    raise ReachmarkError(
        f"`{table.path.name}` holds no sensor `{wanted}`. Use one of: {', '.join(names)}."
    )


def _mapped_sensor(
    table: SampleTable, found: Mapping[str, Channels], answers: Mapping[str, str]
) -> str | None:
    """Which of several sensors a choice of columns is for. A preset is given to them all."""
    given = [answers.get(f"column.{role}") for roles in ROLES.values() for role in roles]
    if len(found) < 2 or not any(given):
        return None
    chosen = {_position(table, answer) for answer in given if answer} - {None}
    if not chosen:
        return None
    return max(found, key=lambda name: len(chosen.intersection(found[name].columns)))


def _hinted(table: SampleTable, hints: Hints) -> Channels:
    def triple(axes: Axes | None, is_free: bool = False) -> Triple | None:
        return Triple(axes, stated_unit(table, axes[0]), is_free=is_free) if axes else None

    return Channels(triple(hints.acc, hints.lacks_gravity), triple(hints.gyr))


def _by_name(table: SampleTable, answers: Mapping[str, str]) -> dict[str, Channels]:
    try:
        return find_sensors(table)
    except ReachmarkError:
        if any(f"column.{role}" in answers for roles in ROLES.values() for role in roles):
            return {"": Channels(None, None)}
        raise


def _by_hand(
    table: SampleTable, quantity: str, found: Triple | None, answers: Mapping[str, str]
) -> Triple | None:
    given = [answers.get(f"column.{role}") for role in ROLES[quantity]]
    if not any(given):
        return found
    if all(answer in (None, "none") for answer in given):
        return None
    x, y, z = (
        _position(table, answer) if answer else (found.columns[axis] if found else None)
        for axis, answer in enumerate(given)
    )
    if x is None or y is None or z is None:
        sensor = "accelerometer" if quantity == "acc" else "gyroscope"
        raise ReachmarkError(
            f"The {sensor} of `{table.path.name}` needs a column for each of x, y and z. "
            "Choose all three, or none."
        )
    if found and {x, y, z} == set(found.columns):
        return replace(found, columns=(x, y, z))
    return Triple((x, y, z), stated_unit(table, x))


def _with_time_by_hand(table: SampleTable, hints: Hints, answers: Mapping[str, str]) -> Hints:
    answer = answers.get("column.time")
    if answer is None:
        return hints
    column = _position(table, answer)
    if column is not None and column == hints.time:
        return hints
    # What the dialect knows of its own time column says nothing of another.
    return replace(hints, time=column, counts_rows=column is None, tick_s=None, pauses=())


def _position(table: SampleTable, answer: str) -> int | None:
    if answer == "none":
        return None
    names = column_names(table)
    numbered = [f"#{at}" for at in range(1, len(names) + 1)]
    for known in (names, numbered):
        if answer in known:
            return known.index(answer)
    folded = [name.strip().casefold() for name in names]
    if folded.count(answer.casefold()) == 1:
        return folded.index(answer.casefold())
    raise ReachmarkError(
        f"`{table.path.name}` has no column `{answer}`. Use one of: {', '.join(names[:30])}."
    )
