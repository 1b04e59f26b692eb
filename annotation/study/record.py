"""`study.json`: whether the results beside it are complete, and what they were made from.

It loads nothing heavy, so that a run with nothing to do ends at once.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from annotation.study.files import (
    KEPT_FILE,
    SCHEME_FILE,
    digest_of,
    is_settled,
    review_files,
    stamp_of,
    visible_files,
)
from annotation.study.summary import Counting

USUAL_FOLDER = "results"
RECORD, REPORT, DATASET = "study.json", "report.html", "dataset"
TABLES = (
    "metrics.csv",
    "correlations.csv",
    "reliability.csv",
    "reviews.csv",
    "unavailable.csv",
    "tasks.csv",
)
LONG_TABLES = ("long_visits.csv", "long_days.csv", "flow.csv")
FORMAT = "reachmark-study"


def read_record(out: Path) -> dict[str, Any]:
    """Read `study.json`, or return an empty dict if no run has written one there."""
    with suppress(OSError, ValueError, TypeError, RecursionError):
        record = dict(json.loads((out / RECORD).read_bytes()))
        if record.get("format") == FORMAT:
            return record
    return {}


def inputs_key(folder: Path, scores: Path | None, counting: Counting, dataset: str) -> str | None:
    """Hash a run's inputs. None while a file is so new that another write might not show."""
    shut: list[OSError] = []
    paths = [*review_files(folder, shut.append), *([scores] if scores else [])]
    paths += filter(Path.exists, [folder / SCHEME_FILE, folder / KEPT_FILE])
    stamps = {str(path.resolve()): stamp_of(path) for path in paths}
    settled = all(map(is_settled, stamps.values()))
    return digest_of(stamps, len(shut), counting, dataset) if settled else None


def outputs_key(out: Path, dataset: str) -> str:
    """Hash the results' sizes and times, to notice a file that was removed or edited."""
    paths = [out / name for name in (*TABLES, *LONG_TABLES, REPORT)]
    paths += visible_files(out / DATASET) if dataset != "none" else []
    return digest_of([(path.relative_to(out).as_posix(), stamp_of(path)[:2]) for path in paths])


def still_current(
    folder: Path, out: Path, scores: Path | None, counting: Counting, dataset: str
) -> dict[str, Any] | None:
    """The last run's record if a new run would change nothing; None also if a Review failed."""
    record = read_record(out)
    if not record.get("inputs") or record.get("failed") != []:
        return None
    same = record["inputs"] == inputs_key(folder, scores, counting, dataset)
    return record if same and record.get("outputs") == outputs_key(out, dataset) else None
