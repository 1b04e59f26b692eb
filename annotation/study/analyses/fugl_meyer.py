"""The Fugl-Meyer angles between the arms, and between the more and the less impaired."""

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from annotation.results.chart import Axis, Bars, Chart, Line, Mark, Plot, categories
from annotation.study.analyses import drawing, picking
from annotation.study.analyses.interface import Analysis, Choice, Result
from annotation.study.analyses.wording import of_either_arm
from annotation.study.cohort import Cohort, Member, Sample
from core.base.arrays import BoolArray, FloatArray
from core.base.placements import spoken
from core.base.wording import counted
from core.body.protocol_items import ITEM_TABLE
from core.metrics.fugl_meyer import SOURCE, measures_of
from core.statistics.columns import complete
from core.statistics.differences import RankTest, mann_whitney, wilcoxon
from core.statistics.multiplicity import benjamini_hochberg, holm

_ANGLES = {
    f"fma_{item.lower()}_{angle}_deg": (item, angle)
    for item in ITEM_TABLE
    for angle in measures_of(item)
}
_KEYS = [f"{side}.{key}" for side in ("left", "right", "affected") for key in _ANGLES]
_PUBLISHED_CUT, _MOST_CUTS = 22, 100
_NO_ANGLES = "There are no Fugl-Meyer angles. They need labelled items and a body model."


def _is_aimed_at(key: str) -> bool:
    item, angle = _ANGLES[key]
    return angle in ITEM_TABLE[item].targets_deg


def _has_angles(member: Member) -> bool:
    return any(member.summary.metrics.get(key) is not None for key in _KEYS)


def _choices(cohort: Cohort) -> list[Choice]:
    given = {value for m in cohort.counted for value in m.scores.values()}
    whole = sorted(
        {int(v) for v in given if v % 1 == 0 and 0 <= v <= _MOST_CUTS} | {_PUBLISHED_CUT}
    )
    cuts = {"median": "At the median", "none": "One group"}
    cuts |= {str(cut): f"{cut} or less, and above" for cut in whole}
    values = [member.summary.metrics for member in cohort.counted]
    measured = [
        key
        for side in picking.arms(cohort)
        for key in _ANGLES
        if any(own.get(f"{side}.{key}") is not None for own in values)
    ]
    angles = {key: of_either_arm(key).title for key in measured}
    return [
        picking.choice("angle", "Angle", angles, *filter(_is_aimed_at, measured)),
        picking.score_choice(cohort),
        picking.choice("cut", "Groups", cuts),
        *picking.visit_choices(cohort, _has_angles),
    ]


def _groups(sample: Sample, score: str, cut: str) -> dict[str, BoolArray]:
    scores = sample.score(score)
    if cut == "none" or np.isnan(scores).all():
        return {"all": np.ones(len(scores), bool)}
    level = float(np.nanmedian(scores)) if cut == "median" else float(cut)
    return {f"≤ {level:g}": scores <= level, f"> {level:g}": scores > level}


def _tests(
    arms: Mapping[str, FloatArray], groups: Mapping[str, BoolArray]
) -> Iterator[dict[str, Any]]:
    for name, within in groups.items():
        first, second = complete(*(values[within] for values in arms.values()))
        what = f"{' against '.join(arms)}, {name}"
        yield _row("Wilcoxon", what, first, second, wilcoxon(first, second))
    for side, values in arms.items() if len(groups) == 2 else ():
        first, second = (complete(values[within])[0] for within in groups.values())
        what = f"{' against '.join(groups)}, {side}"
        yield _row("Mann–Whitney", what, first, second, mann_whitney(first, second))


def _row(
    test: str, what: str, first: FloatArray, second: FloatArray, found: RankTest
) -> dict[str, Any]:
    row = {"test": test, "comparison": what, "n_first": len(first), "n_second": len(second)}
    for place, values in (("first", first), ("second", second)):
        row[f"median_{place}_deg"] = np.median(values) if len(values) else np.nan
    return row | found._asdict()


def _run(cohort: Cohort, picks: Mapping[str, str]) -> Result:
    shown, score, sides = picks["angle"], picks["score"], picking.arms(cohort)
    everyone = picking.sample_of(cohort, picks)
    sample = Sample(everyone.visit, tuple(filter(_has_angles, everyone.members)))
    angles = {key: {side: sample.metric(f"{side}.{key}") for side in sides} for key in _ANGLES}
    angles = {key: arms for key, arms in angles.items() if np.isfinite([*arms.values()]).any()}
    if not angles:
        return Result(_NO_ANGLES) if cohort.members else picking.NO_REVIEWS
    groups = _groups(sample, score, picks["cut"])
    is_split = len(groups) == 2
    table = pd.DataFrame(
        {"angle": of_either_arm(key).title, **row}
        for key in sorted(angles, key=lambda key: (key != shown, not _is_aimed_at(key)))
        for row in _tests(angles[key], groups)
    )
    p = table.p.to_numpy(float)
    table.insert(len(table.columns) - 1, "p_holm", holm(p))
    table.insert(len(table.columns) - 1, "p_bh", benjamini_hochberg(p))
    keys = [f"{side}.{shown}" for side in sides]
    notes = picking.sample_notes(everyone, keys, score * is_split)
    notes.append(
        f"The groups are {score} {' and '.join(groups)}."
        if is_split
        else "All are one group: Mann–Whitney needs two, split by a score."
    )

    named_groups = {f"{score} {name}" if is_split else "All": x for name, x in groups.items()}
    drawn = _chart(sample, shown, angles[shown], named_groups) if shown in angles else None
    tested = int(table.p.count())
    if not tested:
        return Result(f"No angle can be tested. {table.unavailable[0]}", table, notes, drawn)
    notes.append(
        f"P is two-sided, and adjusted over all {tested:,} tests with a result. With fewer than "
        "6 pairs, Wilcoxon's p cannot be under 0.05. A box is the median and the quartiles."
    )
    return Result(
        f"{counted(tested, 'test')} on {counted(len(angles), 'angle')}. P is under 0.05 for "
        f"{(table.p < 0.05).sum()} unadjusted, for {(table.p_bh < 0.05).sum()} after "
        f"Benjamini–Hochberg, and for {(table.p_holm < 0.05).sum()} after Holm.",
        table,
        notes,
        drawn,
    )


def _chart(
    sample: Sample, key: str, arms: Mapping[str, FloatArray], groups: Mapping[str, BoolArray]
) -> Chart:
    """For each group and arm, the participants' dots on a box of the median and the quartiles."""
    item, angle = _ANGLES[key]
    title, target = f"{item} {spoken(angle)} (°)", ITEM_TABLE[item].targets_deg.get(angle)
    marks: list[Mark] = [] if target is None else [drawing.level(target, True, "Target (°)")]
    for place, (group, within) in enumerate(groups.items()):
        for at, (side, every) in zip((place - 0.17, place + 0.17), arms.items(), strict=True):
            if not len(values := every[is_shown := within & np.isfinite(every)]):
                continue
            colour, where = drawing.colour_of(side), {"Group": group, "Arm": side.title()}
            low, median, high = np.percentile(values, [25, 50, 75])
            box = {**where, "Lower quartile": low, "Median": median, "Upper quartile": high}
            spread = (np.arange(len(values)) * 0.618 + 0.5) % 1 - 0.5  # even, and alike every time
            who = list(compress(sample.members, is_shown))
            marks += [
                Bars(at - 0.12, low, colour, to_x=at + 0.12, to_y=high, alpha=0.18, numbers=box),
                Line([at - 0.12, at + 0.12], median, "text"),
                drawing.member_dots(
                    who, at + 0.16 * spread, values, colour, {**where, title: values}
                ),
            ]
    plot = Plot(
        marks, categories(list(groups)), Axis(title), note="Dashed: target" * (target is not None)
    )
    return Chart([[plot]], legend={side.title(): drawing.colour_of(side) for side in arms})


FUGL_MEYER = Analysis("fugl_meyer", "Fugl-Meyer angles", SOURCE, _choices, _run)
