"""The Readers of containers. Their libraries are imported only when a file is read."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from core.base.progress import Progress
from core.readers.containers.trial import require_safe
from core.readers.interface import Chunk, Guess, Reader, Reading
from core.readers.names import placement_in

if TYPE_CHECKING:
    from core.readers.containers.variables import Contents


def _reader(format: str, start: bytes, *, needs_trial: bool = False) -> Reader:
    @contextmanager
    def opened(path: Path) -> Iterator["Contents"]:
        from core.readers.containers.labelled import named_channels
        from core.readers.containers.variables import library_errors

        module = f"core.readers.containers.{format}"
        if needs_trial:
            require_safe(path, module)
        with import_module(module).opened(path) as contents:
            with library_errors(path):
                channels = named_channels(contents)
            yield replace(contents, variables=contents.variables | channels)

    def guess(path: Path, answers: Mapping[str, str]) -> Guess:
        from core.readers.containers.sensors import sensors_in
        from core.readers.tabular import two_clocks
        from core.readers.tabular.channels import chosen_sensor
        from core.readers.tabular.table_guess import guess_table
        from core.readers.timing.dates import offset_at

        with opened(path) as contents:
            sensors = sensors_in(contents)
            names = tuple(sensors)
            chosen = chosen_sensor(sensors[names[0]].table, names, answers)
            table, hints, zone, gyroscope = sensors[chosen]
            found = guess_table(format, table, hints, answers)
            if gyroscope and not any(key.startswith("column.") for key in answers):
                turning = guess_table(format, gyroscope.table, gyroscope.hints, answers)
                found = two_clocks.joined(format, path.name, found, turning)
        if zone and found.clock == "utc":
            found = replace(found, utc_offset_s=offset_at(zone, found.first_time_s))
        if len(names) == 1:
            return found
        return replace(found, sensors=names, placement=placement_in(hints.tag))

    def stream(
        path: Path, reading: Reading, progress: Progress, warn: Callable[[str], None]
    ) -> Iterator[Chunk]:
        from core.readers.containers.variables import VariableTable
        from core.readers.tabular import two_clocks
        from core.readers.tabular.table_stream import stream_table

        if two_clocks.KEY in reading:
            yield from two_clocks.stream(path, reading, stream, progress, warn)
            return
        with opened(path) as contents:
            table = VariableTable(contents, reading["table"]["columns"], reading["table"]["names"])
            yield from stream_table(table, reading, progress, warn)

    def column_names(path: Path) -> tuple[str, ...]:
        from core.readers.containers.sensors import sensors_in
        from core.readers.tabular import channels

        with opened(path) as contents:
            return channels.column_names(next(iter(sensors_in(contents).values())).table)

    return Reader(format, lambda _, head: bool(re.match(start, head)), guess, stream, column_names)


MATLAB = _reader("matlab", rb"MATLAB \d\.\d MAT-file", needs_trial=True)
HDF5 = _reader("hdf5", rb"\x89HDF\r\n\x1a\n", needs_trial=True)
EDF = _reader("edf", rb"(?s)0 {7}.{160}[\d ]\d\D[\d ]\d\D..[\d ]\d\D[\d ]\d\D[\d ]\d *\d")
