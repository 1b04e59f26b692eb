"""Every sensor format, and the way in to reading any of them."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

from core.base.clock import zone_named
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.readers.archives import archive_reader
from core.readers.containers.readers import EDF, HDF5, MATLAB
from core.readers.devices.binary.readers import ACTIGRAPH, AXIVITY, GENEACTIV
from core.readers.devices.text.catalogue import DIALECTS
from core.readers.devices.text.delsys import emgworks_hints
from core.readers.devices.text.phyphox import workbook_hints
from core.readers.interface import REVISION, Chunk, Guess, Reader, Reading, trusting_reading
from core.readers.other_formats import refuse_known_format
from core.readers.possible import possible_samples
from core.readers.tabular.dialect import open_headed_text, open_parquet, table_reader
from core.readers.tabular.sheet_reader import workbook_reader
from core.tables.encoding import encoding_of, first_bytes, unreadable
from core.tables.limits import WIDEST_OFFSET_S, is_rate

# The first that recognises a file reads it, so dialects go above the plain text table.
READERS: tuple[Reader, ...] = (
    AXIVITY,
    GENEACTIV,
    ACTIGRAPH,
    workbook_reader(workbook_hints),
    MATLAB,
    HDF5,
    EDF,
    archive_reader(lambda *given: guess(*given), lambda *given: stream(*given)),
    table_reader("parquet", lambda path, head: head.startswith(b"PAR1"), opener=open_parquet),
    *DIALECTS,
    table_reader(
        "csv", lambda path, head: encoding_of(head) is not None, emgworks_hints, open_headed_text
    ),
)

NO_ANSWERS: Mapping[str, str] = MappingProxyType({})
CHOICES = {
    "acc_unit": ("g", "mg", "m/s2"),
    "gyr_unit": ("deg/s", "rad/s"),
    "time_unit": ("s", "ms", "us", "ns"),
    "date_order": ("dmy", "mdy"),
}
_CALENDAR_S = (-6.2e10, 2.5e11)  # about the years 5 to 9900, in Unix time
_VIDEO = re.compile(
    rb"....(?:ftyp|moov|mdat|wide)|RIFF....AVI|\x1aE\xdf\xa3|(?:....)?G(?:.{187,191}G){3}", re.S
)


def guess(path: Path, answers: Mapping[str, str] = NO_ANSWERS) -> Guess:
    """The best reading of a sensor file, with Questions where it is unsure."""
    answers = _checked(answers)
    head = first_bytes(path)
    reader = next((reader for reader in READERS if reader.recognises(path, head)), None)
    if reader is None or reader.format == "csv":
        refuse_known_format(path, head)
    if reader is None:
        raise _not_a_sensor_file(path, head)
    try:
        found = reader.guess(path, answers)
    except OSError as error:
        raise unreadable(path, error) from error
    _require_real_time(path, found)
    return replace(found, reading={**found.reading, "revision": REVISION, "drops_impossible": True})


def stream(
    path: Path,
    reading: Reading,
    progress: Progress = SILENT,
    warn: Callable[[str], None] = lambda text: None,
) -> Iterator[Chunk]:
    """Every sample. After the last, `warn` hears what was mended or left out."""
    with trusting_reading(path):
        reader = next((reader for reader in READERS if reader.format == reading["format"]), None)
        if reader is None:
            raise ReachmarkError(
                f"`{path.name}` was imported as `{reading['format']}`, which this version cannot "
                "read. Update Reachmark."
            )
        try:
            chunks = reader.stream(path, reading, progress, warn)
            is_checked = reading.get("drops_impossible")
            yield from possible_samples(path.name, chunks, warn) if is_checked else chunks
        except OSError as error:
            raise unreadable(path, error) from error


def column_names(path: Path, answers: Mapping[str, str] = NO_ANSWERS) -> tuple[str, ...]:
    """What the answers `column.time`, `column.acc_x` ... `column.gyr_z` can be, besides `none`.

    Also for a table that cannot be read yet. A column with no name of its own is `#3`, from 1.
    """
    head = first_bytes(path)
    reader = next((reader for reader in READERS if reader.recognises(path, head)), None)
    return reader.column_names(path) if reader else ()


def require_answers(guess: Guess) -> None:
    """Raise for the first Question without whose answer the file cannot be read."""
    for question in guess.questions:
        if question.guess is None:
            raise ReachmarkError(f"{question.text} {question.remedy}")


def _require_real_time(path: Path, guess: Guess) -> None:
    if abs(guess.utc_offset_s or 0) > WIDEST_OFFSET_S:
        cause = f"a time zone {(guess.utc_offset_s or 0) / 3600:+g} hours from UTC"
    elif guess.clock != "elapsed" and not _CALENDAR_S[0] < guess.first_time_s < _CALENDAR_S[1]:
        cause = "a start that is on no calendar"
    else:
        return
    raise ReachmarkError(f"`{path.name}` gives {cause}. Correct that, or export it again.")


def _checked(answers: Mapping[str, str]) -> dict[str, str]:
    given = {
        key: str(answer).strip() for key, answer in answers.items() if answer not in ("", None)
    }
    for key, choices in CHOICES.items():
        if given.get(key, choices[0]) not in choices:
            raise ReachmarkError(
                f"`--{key.replace('_', '-')}` cannot be `{given[key]}`. "
                f"Use one of: {', '.join(choices)}."
            )
    if "rate_hz" in given:
        try:
            rate_hz = float(given["rate_hz"].replace(",", "."))
        except ValueError:
            rate_hz = math.nan
        if not is_rate(rate_hz):
            raise ReachmarkError(
                f"`{given['rate_hz']}` is not a sampling rate. Give the samples per second, "
                "such as `--source-rate 100`."
            )
        given["rate_hz"] = repr(rate_hz)
    for key in given.keys() & {"acc_scale", "gyr_scale"}:
        given[key] = repr(_scale(given[key]))
    if "timezone" in given:
        zone_named(given["timezone"])
    return given


def _scale(answer: str) -> float:
    """Read a scale factor, written as a number or, as data sheets give it, a fraction."""
    above, _, below = answer.replace(",", ".").partition("/")
    try:
        scale = float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        scale = math.nan
    if not 1e-12 <= abs(scale) <= 1e6:
        raise ReachmarkError(
            f"`{answer}` is not a scale. Give the units per count, such as `0.001` or `1/16384`."
        )
    return scale


def _not_a_sensor_file(path: Path, head: bytes) -> ReachmarkError:
    if _VIDEO.match(head):
        return ReachmarkError(
            f"`{path.name}` is a video, not a sensor file. Add it with `--video`."
        )
    if head.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        return ReachmarkError(
            f"`{path.name}` is an archive or a workbook, not a plain table. Unpack it, or save "
            "its samples as CSV."
        )
    return ReachmarkError(
        f"`{path.name}` is not a CSV, TSV or Parquet table. Export it as CSV with the sensor's "
        "own software."
    )
