"""The public `Review`'s results: metrics, tables, exports and the report."""

from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from annotation.api.review_base import Names, OpenReview, bound_us, name_list
from annotation.export.dataset import export
from annotation.export.options import ExportChoices, ExportOptions
from annotation.export.plan import plan_of
from annotation.export.preview import Preview, preview
from annotation.live.scope import Scope, accepted_only_warning, checked_activity, metric_inputs
from annotation.results import body_tables, tables
from annotation.results.days import day_table
from annotation.results.tables import flat_metrics
from annotation.storage.files import PathLike
from annotation.to_check.catalogue import take_note, to_check, with_codes
from annotation.to_check.interface import entries
from annotation.to_check.upgrade import take_defaults
from core.base.errors import ReachmarkError, warn
from core.base.progress import Listener, Progress
from core.base.units import SECOND_US
from core.metrics.fugl_meyer import NO_BODY
from core.metrics.inputs import MetricInputs


class ReviewResults(OpenReview):
    def metrics(
        self,
        from_s: float | None = None,
        to_s: float | None = None,
        *,
        accepted_movements: bool = False,
        accepted_only: bool = False,
        checked_only: bool = False,
        activity: str | None = None,
        progress: Listener | None = None,
    ) -> dict[str, Any]:
        """`{key: number or None}`, with the reason for each None under `"unavailable"`.

        `activity` limits them to a posture, such as `sitting`, or to `arm_left` or `arm_right`.
        `accepted_movements` leaves out the proposed P2P movements and reaches. `accepted_only`
        leaves out every proposal, so that unreviewed sleep and faults count as awake time.
        """
        contents, bounds = self._live.refresh(), (bound_us(from_s), bound_us(to_s))
        activity = checked_activity(contents, activity)
        scope = Scope(
            *bounds, True, accepted_only, checked_only, None, activity, accepted_movements
        )
        self._warn_of(scope)
        return flat_metrics(self._live, scope, contents, Progress(progress))

    def status(self, *, progress: Listener | None = None) -> dict[str, list[dict[str, str]]]:
        """What could make the numbers wrong: `{"to_check": [{"code", "text"}]}`.

        Each text ends with its remedy. Entries that have been noted are under `"noted"`, if any.
        """
        doubts = to_check(self._live, self._live.refresh(), Progress(progress))
        noted = entries(doubts, noted=True)
        return {"to_check": entries(doubts), **({"noted": noted} if noted else {})}

    def take_note(self, codes: Names, noted: bool = True) -> None:
        """Take entries that need not or cannot be mended off To check, or put them back.

        One undo step. They stay in exports and reports, as noted.
        """
        self._live.require_editable()
        doubts = to_check(self._live, self._live.refresh())
        self._live.change(take_note, with_codes(doubts, name_list(codes) or []), noted)

    def take_defaults(self, *, progress: Listener | None = None) -> None:
        """In a Review of an earlier version, take the defaults that have changed and detect again.

        One undo step. It changes nothing in a Review that has kept no earlier default.
        """
        _, skipped = take_defaults(self._live, Progress(progress))
        for sentence in skipped:
            warn(sentence)

    def days(
        self,
        by: str = "day",
        *,
        walking: bool = True,
        accepted_movements: bool = False,
        accepted_only: bool = False,
        progress: Listener | None = None,
    ) -> pd.DataFrame:
        """Each sensor's wear time and the headline metrics, a row per `"day"` or `"hour"`."""
        scope = Scope(
            walking=walking, accepted_only=accepted_only, accepted_movements=accepted_movements
        )
        self._warn_of(scope)
        return day_table(self._live, by, scope, Progress(progress))

    def movements(
        self, track: Names | None = None, placement: str | None = None, *, doubtful: bool = False
    ) -> pd.DataFrame:
        """A row per P2P label, or per label of `track`, measured at the wrist or at `placement`.

        `doubtful` gives only the P2P movements whose distance is doubtful, the most doubtful first.
        """
        contents = self._live.refresh()
        table = tables.movements(
            contents, self._live.signals.sensors(contents), name_list(track), placement
        )
        return tables.most_doubtful(table) if doubtful else table

    def joint_angles(self, from_s: float | None = None, to_s: float | None = None) -> pd.DataFrame:
        """The body model's angles and hand positions on the grid, as far as the sensors allow."""
        inputs = self._inputs(Scope(bound_us(from_s), bound_us(to_s)))
        if inputs.body is None or not body_tables.body_columns(inputs.body):
            why = inputs.body.obstacle("left_elbow_flexion") if inputs.body else NO_BODY.reason
            raise ReachmarkError(f"`{self.path.name}` has no joint angles. {why}")
        first, last = (
            -(-t * inputs.body.rate_hz // SECOND_US) for t in next(iter(inputs.selection))
        )
        return body_tables.body_table(inputs.body, first, last)

    def items(self) -> pd.DataFrame:
        """A row for each repetition of a Fugl-Meyer item, with the angles over its hold."""
        return body_tables.item_table(self._inputs(Scope()))

    def _warn_of(self, choices: Scope | ExportOptions) -> None:
        if choices.accepted_only:
            warn(accepted_only_warning(self._live.refresh()))

    def _inputs(self, scope: Scope) -> MetricInputs:
        contents = self._live.refresh()
        return metric_inputs(contents, self._live.signals.sensors(contents), scope)

    def signals(
        self, placement: str, from_s: float | None = None, to_s: float | None = None
    ) -> pd.DataFrame:
        """One sensor's samples on the grid, with a `valid` column."""
        contents = self._live.refresh()
        sensor = self._live.signals.sensors(contents)[
            contents.recording.sensor(placement).placement
        ]
        ((start_us, end_us),) = Scope(bound_us(from_s), bound_us(to_s)).selection(contents)
        return tables.signal_table(sensor, sensor.grid.index(start_us), sensor.grid.index(end_us))

    def export(
        self,
        folder: PathLike,
        format: str = "parquet",
        *,
        progress: Listener | None = None,
        **options: Unpack[ExportChoices],
    ) -> Path:
        """Write a curated dataset to a new folder. `ExportChoices` lists the options."""
        chosen = ExportOptions.of(format, options)
        self._warn_of(chosen)
        export(self._live, Path(folder), chosen, Progress(progress))
        return Path(folder)

    def export_preview(self, format: str = "parquet", **options: Unpack[ExportChoices]) -> Preview:
        """The `files` that `export` would write, and `notes` on what it would leave out."""
        chosen = ExportOptions.of(format, options)
        self._warn_of(chosen)
        return preview(plan_of(self._live, chosen))

    def report(self, path: PathLike, *, progress: Listener | None = None) -> Path:
        """Write one self-contained HTML page."""
        from annotation.report.page import write_report  # Matplotlib is slow to load

        write_report(self._live, Path(path), Progress(progress))
        return Path(path)
