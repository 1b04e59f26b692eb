"""Finding the scores in a Study's folder. It loads nothing heavy."""

import re
from pathlib import Path

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NAME = re.compile(r"(?:(?<![a-z])|clinical)scores?(?![a-z])|\Aclinical(?:[-_ ]?data)?\Z", re.I)


def find_scores(folder: Path) -> Path | None:
    """The one table directly in a Study's folder that is named like `clinical_scores.xlsx`."""
    try:
        found = [
            path
            for path in folder.iterdir()
            if path.suffix.lower() in _SUFFIXES
            and not path.name.startswith((".", "~"))  # what Excel and macOS leave beside a file
            and _NAME.search(path.stem)
            and path.is_file()
        ]
    except OSError:
        return None
    return found[0] if len(found) == 1 else None
