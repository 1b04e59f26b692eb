"""Clinical scores: find their table, read it, and match its rows to Reviews."""

import re
from pathlib import Path

from annotation.study.score_matching import Matched, match
from annotation.study.score_table import ScoreTable, read_scores

__all__ = ["Matched", "ScoreTable", "find_scores", "match", "read_scores"]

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
