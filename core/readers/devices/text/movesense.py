"""Movesense's JSON logs: packets of samples, each with the time of its first, in any wrapping."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from core.readers.devices.text.common import mentions
from core.readers.interface import Guess
from core.readers.table import Hints, SampleTable
from core.readers.tabular import two_clocks
from core.readers.tabular.dialect import table_reader
from core.tables.encoding import decoded, encoding_of

FORMAT = "movesense_json"
_ARRAYS = ("arrayacc", "arraygyro")


def _recognises(path: Path, head: bytes) -> bool:
    encoding = encoding_of(head[:4096])
    text = decoded(head, encoding) if encoding else ""
    if not text.lstrip().startswith(("{", "[")):
        return False
    text = text.lower()
    if any(f'"{key}"' in text for key in _ARRAYS):
        return True
    # A log may hold all of its ECG before any movement.
    return '"meas' in text and '"timestamp"' in text and mentions(path, _ARRAYS[0])


def _open(path: Path, stored: Mapping[str, object] | None) -> SampleTable:
    from core.readers.devices.text.movesense_packets import PacketTable, packet_tables

    return PacketTable.reopened(path, stored) if stored else packet_tables(path)[0]


def _guess(path: Path, answers: Mapping[str, str]) -> Guess:
    from core.readers.devices.text.movesense_packets import packet_tables, utc_origin_s
    from core.readers.tabular.table_guess import guess_table

    hints = Hints(acc_unit="m/s2", gyr_unit="deg/s", time=0, start_clock="utc")
    guesses = []
    for table in packet_tables(path):
        # The slowest rate is 12.5 Hz, so longer steps than this are in microseconds.
        is_ms = table.step < 200
        origin_s = utc_origin_s(path) if is_ms else None
        own = replace(hints, tick_s=1e-3 if is_ms else 1e-6, origin_s=origin_s)
        guesses.append(guess_table(FORMAT, table, own, answers))
    return two_clocks.joined(FORMAT, path.name, *guesses) if len(guesses) > 1 else guesses[0]


MOVESENSE = replace(table_reader(FORMAT, _recognises, opener=_open), guess=_guess)
