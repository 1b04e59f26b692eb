"""An export's table of the wrists' counts, ENMO and GMAC for each second or minute."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from annotation.export.plan import ExportPlan
from annotation.results.epochs import epoch_count, epoch_table, wrists_among
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US

EPOCHS_FILE = "epochs.tsv"


def epoch_rows(plan: ExportPlan) -> range:
    """The numbers of the epochs that lie wholly in the exported time. None without a wrist."""
    length_s = plan.options.epoch_s
    if not length_s or not wrists_among(plan.sensors):
        return range(0)
    count, length_us = epoch_count(plan.contents, plan.sensors, length_s), length_s * SECOND_US
    if plan.scope.end_us is not None:
        count = min(count, plan.scope.end_us // length_us)
    return range(-(-plan.span_us[0] // length_us), count)


def epochs_of(plan: ExportPlan, progress: Progress = SILENT) -> pd.DataFrame:
    """The table of a plan that has `epoch_rows`. If anonymous, `local_time` is empty."""
    contents, rows = replace(plan.contents, recording=plan.recording), epoch_rows(plan)
    options = plan.options
    table = epoch_table(contents, plan.sensors, options.epoch_s, progress, options.accepted_only)
    return table[rows.start : rows.stop]


def write_epochs(path: Path, table: pd.DataFrame) -> None:
    """Write it as TSV. Arrow does so many times faster than `as_tsv`, and no cell needs quotes."""
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    with path.open("wb") as file:
        file.write("\t".join(table.columns).encode() + b"\n")
        pyarrow.csv.write_csv(pa.Table.from_pandas(table, preserve_index=False), file, options)
