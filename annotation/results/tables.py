"""A Review's metrics, labels, movements and signals as tables, with time in seconds."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from annotation.exchange.spreadsheet import tsv_lines
from annotation.exchange.table import COLUMNS as LABEL_COLUMNS
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.model.scheme import ATTRIBUTE, NUMBER, number_in
from annotation.storage.history import HistoryStep
from core.base.errors import ReachmarkError
from core.base.placements import SIDES, side_of, spoken
from core.base.progress import SILENT, Progress
from core.base.units import SECOND_US
from core.metrics.interface import Missing, Value, lacking
from core.metrics.movement_table import NOT_CLEAN, ROW, is_clean, is_long_enough, movement_table
from core.metrics.uncertainty import doubt_share
from core.metrics.variables import SMOOTHNESS, UNCERTAINTY, VARIABLES
from core.signals.sensor import Sensor

if TYPE_CHECKING:
    import pandas as pd


SIGNAL_COLUMNS = (*(f"acc_{x}_mps2" for x in "xyz"), *(f"gyr_{x}_dps" for x in "xyz"))
P2P_TRACKS = tuple(f"p2p_{side}" for side in SIDES)


def label_table(contents: Contents, labels: list[Label]) -> "pd.DataFrame":
    """A row per label, indexed by its id, with a column `attribute.<name>` for each attribute."""
    import pandas as pd

    table = pd.DataFrame(labels, columns=list(Label._fields)).astype({"id": "int64"})
    table["start_s"] = table["start_us"].astype(float) / SECOND_US
    table["end_s"] = table["end_us"].astype(float) / SECOND_US
    table = table.astype({"confidence": float}).set_index("id")[list(LABEL_COLUMNS)]
    return table.assign(**attribute_columns(contents, labels))


def attribute_columns(contents: Contents, labels: Sequence[Label]) -> dict[str, Any]:
    """Each attribute's column. It is of numbers if the scheme says so, and else of text."""
    columns: dict[str, Any] = {}
    for name in contents.attribute_names(labels):
        texts = [label.attribute_values.get(name, "") for label in labels]
        kinds = {x.kind for entry in contents.scheme.tracks if (x := entry.attribute(name))}
        numbers = {text: number_in(text) for text in set(texts) - {""} if kinds == {NUMBER}}
        is_numeric = kinds == {NUMBER} and None not in numbers.values()
        column = np.array([numbers.get(text) for text in texts], float) if is_numeric else texts
        columns[ATTRIBUTE + name] = column
    return columns


def movements(
    contents: Contents,
    sensors: Mapping[str, Sensor],
    tracks: Collection[str] | None = None,
    placement: str | None = None,
) -> "pd.DataFrame":
    """Measure each label that is not rejected; `unavailable` says why any value is empty.

    It holds no names and no free text. `with_coding` adds those.
    """
    import pandas as pd

    if placement:
        contents.recording.sensor(placement)
    names = contents.known_tracks(P2P_TRACKS if tracks is None else tracks) or P2P_TRACKS[:1]
    parts = [
        _measured(contents, track, name, sensors.get(name))
        for track in names
        for name in ([placement] if placement else _wrists_for(track, sensors))
    ]
    filled = [part for part in parts if len(part)] or parts[:1]
    return pd.concat(filled).sort_values(["start_s", "track", "placement"], kind="stable")


def with_coding(
    measured: "pd.DataFrame", contents: Contents, labels: Iterable[Label] | None = None
) -> "pd.DataFrame":
    """Add each movement's rater, note, task and attributes to the rows of `movements`.

    With `labels`, only their rows are kept and the text is theirs, so it can be made anonymous.
    """
    if labels is None:
        labels = contents.labels.with_ids(measured.index.unique().tolist())
    by_id = {label.id: label for label in labels}
    measured = measured[measured.index.isin(by_id)]
    rows = [by_id[number] for number in measured.index]
    tasks = contents.labels["task"].live
    middles = np.array([(label.start_us + label.end_us) // 2 for label in rows], np.int64)
    places = tasks.starts.searchsorted(middles, "right") - 1
    values = np.array([*(task.value for task in tasks), ""], object)
    return measured.assign(
        rater=[label.rater for label in rows],
        note=[label.note for label in rows],
        task=values[np.where(tasks.time.contains(middles), places, -1)],
        **attribute_columns(contents, rows),
    )


def most_doubtful(table: "pd.DataFrame") -> "pd.DataFrame":
    """The doubtful rows of `movements`, the most doubtful first."""
    rows = table[table["doubtful"]]
    shares = doubt_share(rows["distance_m"].to_numpy(), rows[UNCERTAINTY.column].to_numpy())
    return rows.iloc[np.argsort(-shares, kind="stable")]


def signal_table(sensor: Sensor, first: int, last: int) -> "pd.DataFrame":
    """Grid samples as they were recorded, or as they were repaired.

    `valid` is false where there are none, and in faults as far as the resampler has spread them.
    """
    import pandas as pd

    samples, index = sensor.grid.window(first, last), np.arange(first, last)
    table = pd.DataFrame(samples, columns=list(SIGNAL_COLUMNS[: samples.shape[1]]))
    table.insert(0, "time_s", index / sensor.rate_hz)
    table["valid"] = sensor.usable.contains(index * sensor.grid.step_us)
    return table


def signals_in(review: LiveReview, placement: str, scope: Scope) -> "pd.DataFrame":
    contents = review.refresh()
    sensor = review.signals.sensors(contents)[contents.recording.sensor(placement).placement]
    ((start_us, end_us),) = scope.selection(contents)
    return signal_table(sensor, sensor.grid.index(start_us), sensor.grid.index(end_us))


def proposal_counts(contents: Contents) -> dict[str, int]:
    lanes = {t: contents.labels[t] for t in contents.track_names if t in contents.searched}
    return {track: len(lane.live) - len(lane.accepted) for track, lane in lanes.items()}


def as_tsv(table: "pd.DataFrame") -> Iterator[str]:
    return tsv_lines(list(table.columns), table.itertuples(index=False, name=None))


def flat_metrics(
    review: LiveReview, scope: Scope, contents: Contents, progress: Progress = SILENT
) -> dict[str, Any]:
    """Every metric by key, with and without walking. `unavailable` has the reason for each None."""
    values: dict[str, Value] = {}
    for walking, share in ((True, progress.part(0, 0.9)), (False, progress.part(0.9, 1))):
        values |= review.evaluate(replace(scope, walking=walking), contents, share).by_key()
    reasons = {key: value.reason for key, value in values.items() if isinstance(value, Missing)}
    return {**values, **dict.fromkeys(reasons), "unavailable": reasons}


def _wrists_for(track: str, sensors: Mapping[str, Sensor]) -> list[str]:
    """The wrist on a track's side, or both wrists for a track that names no side."""
    if side := side_of(track):
        return [f"{side}_wrist"]
    if wrists := [name for name in (f"{side}_wrist" for side in SIDES) if name in sensors]:
        return wrists
    raise ReachmarkError(
        f"There is no wrist sensor to measure `{track}` at. Choose a sensor with `--placement`: "
        f"{', '.join(sensors)}."
    )


def _measured(
    contents: Contents, track: str, placement: str, sensor: Sensor | None
) -> "pd.DataFrame":
    live, rule = contents.labels[track].live, contents.settings.metrics.kinematics
    values = np.full((len(VARIABLES), len(live)), np.nan)
    why = np.full(len(live), "", object)
    if sensor is None:
        why[:] = f"There is no sensor on the {spoken(placement)}."
    elif sensor.motion_obstacle:
        why[:] = lacking(sensor, sensor.motion_obstacle).reason
    else:
        why[~is_long_enough(sensor, live.spans)] = "It is shorter than three samples."
        why[~is_clean(sensor, live.spans)] = NOT_CLEAN
        good = why == ""
        values[:, good] = movement_table(sensor, live.spans.where(good), rule).values
        why[good & np.isnan(values).any(axis=0)] = (
            "The hand does not move, so ratios are undefined."
        )
        why[good & np.isnan(values[ROW["dav"]])] = "DAV needs clean samples just before the label."
    values[ROW["duration"]] = (live.ends - live.starts) / SECOND_US
    labels = label_table(contents, list(live))
    columns = {variable.column: values[number] for number, variable in enumerate(VARIABLES)}
    # These stand after the columns of 0.1.0.
    uncertainty_m = columns.pop(UNCERTAINTY.column)
    smoothness = {variable.column: columns.pop(variable.column) for variable in SMOOTHNESS}
    # The uncertainty is that of the net distance, which is what a P2P movement is judged by.
    is_doubtful = (track in P2P_TRACKS) & (
        doubt_share(columns["distance_m"], uncertainty_m) > rule.doubtful_share
    )
    return labels[["track", "start_s", "end_s"]].assign(
        **columns,
        placement=placement,
        value=labels["value"],
        state=labels["state"],
        unavailable=why,
        distance_uncertainty_m=uncertainty_m,
        doubtful=is_doubtful,
        **smoothness,
    )


def history_table(newest_first: Sequence[HistoryStep]) -> "pd.DataFrame":
    import pandas as pd

    rows = [
        (*step[:5], ", ".join(step.tracks), *np.divide(step.span_us or [np.nan] * 2, SECOND_US))
        for step in reversed(newest_first)
    ]
    columns = ["step", "time_utc", "rater", "description", "undone", "tracks", "start_s", "end_s"]
    return pd.DataFrame(rows, columns=columns).set_index("step")
