"""A Study's report: one page that needs no other file."""

from pathlib import Path

from annotation.files import whole_file, write_lines
from annotation.report.html import rendered
from annotation.study.cohort import Cohort
from core.progress import SILENT, Progress


def write_report(cohort: Cohort, path: Path, progress: Progress = SILENT) -> None:
    progress.check()
    with whole_file(path) as scratch:
        write_lines(scratch, [rendered("page.html", title=cohort.name)])
