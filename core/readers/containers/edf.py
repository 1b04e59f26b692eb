"""The signals of an EDF or EDF+ file, which edfio maps and calibrates."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import edfio

from core.base.errors import ReachmarkError
from core.readers.containers.variables import Contents, Variable, library_errors
from core.readers.devices.text.common import wall_clock_s
from core.tables.encoding import first_bytes

_START_FIELDS = (168, 171, 174, 176, 179, 182)  # day, month, year, hour, minute, second


@contextmanager
def opened(path: Path) -> Iterator[Contents]:
    contents = Contents(path)
    with library_errors(path), warnings.catch_warnings(record=True, action="always") as said:
        edf = edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")
        if edf.reserved.startswith("EDF+D") and not edf.is_continuous:
            raise ReachmarkError(
                f"`{path.name}` is an EDF+D file with pauses, which is not read. Convert it to "
                "continuous EDF+C files, as EDFbrowser can."
            )
        for number, signal in enumerate(edf.signals, 1):
            name = signal.label.replace("/", " ")
            name += f" {number}" * (name in contents.variables)
            rows = signal.samples_per_data_record * edf.num_data_records
            is_calibrated = signal.digital_min < signal.digital_max
            if rows > 0 and is_calibrated and signal.physical_min != signal.physical_max:
                contents.variables[name] = _variable(signal, rows)
        if (start_s := _start_s(first_bytes(path, 256))) is not None:
            contents.start_s = start_s + edf.starttime.microsecond / 1e6
    if any("record" in str(warning.message) for warning in said or ()):
        contents.warnings.append(
            f"`{path.name}` is not as long as its header says, and may be cut off. Its whole "
            "records were read."
        )
    yield contents


def _variable(signal: edfio.EdfSignal, rows: int) -> Variable:
    rate_hz = signal.sampling_frequency
    return Variable(
        rows,
        1,
        lambda start, stop: signal.get_data_slice(start / rate_hz, stop / rate_hz),
        signal.physical_dimension,
        rate_hz,
    )


def _start_s(header: bytes) -> float | None:
    """The header's own date and time. 1 January 1985 stands for a date that was removed."""
    day, month, year, *time = (header[at : at + 2].decode("latin-1") for at in _START_FIELDS)
    if (day, month, year) == ("01", "01", "85"):
        return None
    return wall_clock_s([("19" if year >= "85" else "20") + year, month, day, *time])
