"""An export's large tables, samples and windows, a piece at a time so that memory stays flat."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from operator import and_

import numpy as np
import pyarrow as pa

from annotation.export.plan import ExportPlan
from annotation.results import tables
from annotation.results.body_tables import body_columns, body_table
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.body.interface import Body

PIECE_ROWS = 2**18
WINDOWS, JOINT_ANGLES = "windows", "joint_angles"


@dataclass(frozen=True)
class LargeTable:
    name: str
    rows: int
    extent: range  # of samples or windows, before any are left out
    piece: Callable[[int, int], pa.Table]

    @property
    def schema(self) -> pa.Schema:
        return self.piece(self.extent.start, self.extent.start).schema

    def pieces(self, progress: Progress = SILENT) -> Iterator[pa.Table]:
        for first in self.extent[::PIECE_ROWS]:
            progress.report((first - self.extent.start) / len(self.extent))
            yield self.piece(first, min(first + PIECE_ROWS, self.extent.stop))


def large_tables(plan: ExportPlan) -> list[LargeTable]:
    found = [
        LargeTable(
            name, plan.rows(name), range(plan.first, plan.last(name)), partial(_samples, plan, name)
        )
        for name in plan.sensors
    ]
    if (body := plan.inputs.body) and body_columns(body):
        extent = range(plan.first, max(map(plan.last, plan.sensors)))
        found.append(LargeTable(JOINT_ANGLES, len(extent), extent, partial(_angles, body)))
    if length_s := plan.options.window_s:
        found.append(_windows(plan, length_s, plan.options.step_s or length_s))
    return found


def _samples(plan: ExportPlan, placement: str, first: int, last: int) -> pa.Table:
    frame = tables.signal_table(plan.sensors[placement], first, last)
    valid = frame["valid"].to_numpy()
    if plan.options.faulty == "blank":
        frame.loc[~valid, frame.columns.intersection(list(tables.SIGNAL_COLUMNS))] = np.nan
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()
    if plan.options.label_columns:
        times_us = np.arange(first, last) * plan.step_us
        for name, classes in plan.classes.items():
            table = table.append_column(f"label_{name}", classes.at(times_us))
    return table.filter(pa.array(valid)) if plan.options.faulty == "cut" else table


def _angles(body: Body, first: int, last: int) -> pa.Table:
    frame = body_table(body, first, last)
    return pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata()


def _windows(plan: ExportPlan, length_s: float, step_s: float) -> LargeTable:
    """The table of windows, a step apart from the first sample, in which all sensors are valid."""
    length_us, hop_us = (_whole_samples_us(plan, seconds) for seconds in (length_s, step_s))
    origin_us, valid = plan.first * plan.step_us, reduce(and_, map(plan.valid, plan.sensors))
    firsts = -((origin_us - valid.starts) // hop_us)
    lasts = (valid.ends - length_us - origin_us) // hop_us + 1
    if not (count := int(np.maximum(lasts - firsts, 0).sum())):
        raise ReachmarkError(
            f"No window of {length_s:g} s fits in the time when all the chosen sensors are valid. "
            "Choose shorter windows, fewer sensors or more time."
        )

    def piece(first: int, last: int) -> pa.Table:
        starts = origin_us + np.arange(first, last) * hop_us
        starts = starts[valid.covers(starts, starts + length_us)]
        columns: dict[str, object] = {
            "start_s": starts / SECOND_US,
            "end_s": (starts + length_us) / SECOND_US,
        }
        for name in plan.sensors:
            before_us = plan.written(name).shared_us(np.zeros_like(starts), starts)
            columns[f"row_{name}"] = before_us // plan.step_us
        for name, classes in plan.classes.items():
            columns[f"label_{name}"], columns[f"share_{name}"] = classes.commonest(
                starts, length_us
            )
        return pa.table(columns)

    return LargeTable(WINDOWS, count, range(int(lasts.max())), piece)


def _whole_samples_us(plan: ExportPlan, seconds: float) -> int:
    samples = max(round(seconds * plan.rate_hz), 1)
    if abs(samples - seconds * plan.rate_hz) > 1e-6:
        raise ReachmarkError(
            f"{seconds:g} s is not a whole number of samples at {plan.rate_hz} Hz. For the "
            f"windows, use {samples / plan.rate_hz:g} s."
        )
    return samples * plan.step_us
