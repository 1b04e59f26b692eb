"""How each logger's file is recognised. Its code is imported only when such a file is read."""

from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from core.base.errors import ReachmarkError
from core.base.progress import Progress
from core.readers.interface import Chunk, Guess, Reader, Reading
from core.tables.zips import MARK, member_names

if TYPE_CHECKING:
    from core.readers.devices.binary.logger import Logger


def _logger_reader(format: str, module: str, recognises: Callable[[Path, bytes], bool]) -> Reader:
    def logger(path: Path) -> "Logger":
        try:
            found: Logger = import_module(f"{__package__}.{module}").LOGGER
        except ModuleNotFoundError as error:
            if error.name != "cwa_reader_rs":
                raise
            raise ReachmarkError(
                f"`{path.name}` needs the package cwa-reader-rs, which has no build for Intel "
                "Macs. Export it as CSV with OmGui, or open it on another computer."
            ) from None
        return found

    def guess(path: Path, answers: Mapping[str, str]) -> Guess:
        return logger(path).guess(format, path, answers)

    def stream(
        path: Path, reading: Reading, progress: Progress, warn: Callable[[str], None]
    ) -> Iterator[Chunk]:
        return logger(path).stream(path, reading, progress, warn)

    return Reader(format, recognises, guess, stream)


def _is_gt3x(path: Path, head: bytes) -> bool:
    if not head.startswith(MARK):
        return False
    # A file that is cut off has lost its list of members, but still names the first.
    is_first = head[30:].startswith((b"log.bin", b"activity.bin"))
    return is_first or bool(member_names(path) & {"log.bin", "activity.bin"})


AXIVITY = _logger_reader("axivity_cwa", "axivity", lambda _, head: head.startswith(b"MD\xfc\x03"))
GENEACTIV = _logger_reader(
    "geneactiv_bin",
    "geneactiv",
    lambda _, head: head.removeprefix(b"\xef\xbb\xbf").startswith(b"Device Identity"),
)
ACTIGRAPH = _logger_reader("actigraph_gt3x", "actigraph", _is_gt3x)
