"""The charts of the body's families of metrics: activity, reaching, gait and Fugl-Meyer items."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from annotation.results.arm_charts import Arm, arms, legend_of
from annotation.results.chart import (
    Axis,
    Bars,
    Chart,
    Dots,
    Line,
    Mark,
    Plot,
    Rule,
    Text,
    Times,
    categories,
    fitted,
)
from core.base.arrays import FloatArray, IntArray
from core.base.placements import spoken
from core.base.units import SECOND_US
from core.body.protocol_items import ITEM_TABLE
from core.gait.strides import Strides
from core.metrics.activity import POSTURES, ActivityDetail
from core.metrics.fugl_meyer import Repetition
from core.metrics.gait import NO_STRIDE, Feet
from core.metrics.hand_space import MAP_CELL_M, MAP_REACH_M
from core.metrics.interface import Missing
from core.metrics.reaching_space import HandDetail

ROW_PX = 22
RING_M = 0.25
MOST_PROFILES = 60  # of a foot; more would only be a blot
_BOXED = {"Stride, m": "length_m", "Stance, s": "stance_s", "Swing, s": "swing_s"}
_BOX_PARTS = ("Lower whisker", "Lower quartile", "Median", "Upper quartile", "Upper whisker")


class Posture(NamedTuple):
    """A link to the labels of one posture."""

    name: str


def activity_chart(detail: ActivityDetail, affected: str | None) -> Chart | None:
    """The share of time in each posture, and how much of it each arm moves."""
    if isinstance(detail.postures_s, Missing):
        return None
    times_s = dict.fromkeys(POSTURES, 0.0) | dict(detail.postures_s)
    names = list(times_s)
    titles, rows = [spoken(name).capitalize() for name in names], np.arange(len(names))

    def gauges(shares: FloatArray, middles: FloatArray, half: float, **own: Any) -> list[Mark]:
        tops = np.where(np.isnan(shares), np.nan, middles - half)
        bars = Bars(
            0, tops, to_x=shares, to_y=middles + half, link=lambda n: Posture(names[n]), **own
        )
        return [Bars(0, tops, "grid", to_x=100, to_y=middles + half, alpha=0.6), bars]

    shares = 100 * np.array(list(times_s.values())) / sum(times_s.values())
    numbers = {"Posture": titles, "Time, s": list(times_s.values()), "Share of time, %": shares}
    in_posture = gauges(shares, rows + 0.0, 0.22, colour="muted", numbers=numbers)
    for row, share in enumerate(shares):
        in_posture.append(Text(106, row, "text", text=f"{share:.0f} %"))
    moving: list[Mark] = []
    for arm, shift in zip(arms(affected), (-0.16, 0.16), strict=True):
        own = (detail.moving_shares[arm.side].get(name) for name in names)
        shares = 100 * np.array([x if isinstance(x, float) else np.nan for x in own])
        numbers = {"Posture": titles, "Arm": arm.title, "The arm moves, %": shares}
        moving += gauges(shares, rows + shift, 0.12, colour=arm.colour, numbers=numbers)
    y, height_px = categories(titles, downwards=True), ROW_PX * (len(names) + 1) + 4
    plots = [
        Plot(in_posture, Axis(limits=(0, 168), ticks={}), y, "Share of time", height_px=height_px),
        Plot(
            moving,
            Axis("%", (0, 100), is_optional=True),
            replace(y, ticks={}),
            "Each arm moves",
            height_px=height_px,
        ),
    ]
    return Chart([plots], "Activity", legend=legend_of(dict.fromkeys(arms(affected))))


def reaching_chart(
    detail: Mapping[str, HandDetail | Missing], affected: str | None
) -> Chart | Missing:
    """Where each hand was, seen from above, and its distance from the pelvis in each reach."""
    hands = {a: hand for a in arms(affected) if isinstance(hand := detail[a.side], HandDetail)}
    reasons = " ".join(dict.fromkeys(x.reason for x in detail.values() if isinstance(x, Missing)))
    if not hands:
        return Missing(reasons)
    # Both maps have one scale and one origin, and hold the pelvis and both outlines.
    forwards_m, left_m = np.concatenate([[[0, 0]], *(x.space.outline_m for x in hands.values())]).T
    x, y = Axis(limits=fitted(-left_m), ticks={}), Axis(limits=fitted(forwards_m), ticks={})
    rows = [[_hand_map(arm, hands[arm], x, y) for arm in sorted(hands)]]
    if reaching := {arm: hand for arm, hand in hands.items() if len(hand.durations_s)}:
        rows.append([_reach_traces(reaching)])
    caption = f"The triangle is the pelvis, facing up; rings are {RING_M * 100:g} cm apart."
    return Chart(rows, "Reaching space", f"{caption} {reasons}".strip(), legend_of(hands))


def _hand_map(arm: Arm, hand: HandDetail, x: Axis, y: Axis) -> Plot:
    space, turn = hand.space, np.linspace(0, math.tau, 97)
    radii_m = np.arange(RING_M, MAP_REACH_M, RING_M)[:, None]
    cells = np.argwhere(space.counts)
    counts, (forwards_m, left_m) = space.counts[*cells.T], (cells * MAP_CELL_M - MAP_REACH_M).T
    # On a log scale, or the resting place would outshine every reach.
    strengths = 0.1 + 0.9 * (np.log1p(counts) / math.log1p(counts.max())) ** 2
    numbers = {
        "Arm": arm.title,
        "Forwards, m": forwards_m + MAP_CELL_M / 2,
        "To the left, m": left_m + MAP_CELL_M / 2,
        "Share of time, %": 100 * counts / space.samples,
    }
    outline_m = np.concatenate([space.outline_m, space.outline_m[:1]])
    marks = [
        Line(radii_m * np.cos(turn), radii_m * np.sin(turn), "grid", width_px=1, alpha=0.7),
        Bars(
            -left_m,
            forwards_m,
            arm.colour,
            to_x=-left_m - MAP_CELL_M,
            to_y=forwards_m + MAP_CELL_M,
            strengths=strengths,
            numbers=numbers,
        ),
        Line(-outline_m[:, 1], outline_m[:, 0], arm.colour, width_px=1, dashed=True),
        Dots(0, 0, "muted", symbol="^", size_px=9),
    ]
    title, area = f"{arm.side.title()}, from above", f"{space.area_m2:.2f} m²"
    return Plot(marks, x, y, title, area, arm.colour, height_px=190, is_to_scale=True)


def _reach_traces(hands: Mapping[Arm, HandDetail]) -> Plot:
    def traces(arm: Arm, hand: HandDetail) -> Line:
        count, points = hand.traces_m.shape
        times_s = np.linspace(0, hand.durations_s, points, axis=1)
        numbers = {
            "Arm": arm.title,
            "Reach at, s": hand.starts_us[:, None] / SECOND_US,
            "Time into it, s": times_s,
            "Hand–pelvis, m": hand.traces_m,
        }
        ends_us = hand.starts_us + np.round(hand.durations_s * SECOND_US).astype(np.int64)
        link = _link_by_row(hand.starts_us, ends_us, points, f"reach_{arm.side}")
        alpha = max(0.3, 1 - count / 20)
        return Line(
            times_s, hand.traces_m, arm.colour, width_px=1, alpha=alpha, numbers=numbers, link=link
        )

    # One hand that lingers must not squeeze all other traces into a corner.
    durations_s = np.concatenate([hand.durations_s for hand in hands.values()])
    longest_s = math.ceil(np.percentile(durations_s, 90))
    highest_m = math.ceil(max(hand.traces_m.max() for hand in hands.values()) * 5 + 0.01) / 5
    return Plot(
        [traces(arm, hands[arm]) for arm in reversed(list(hands))],
        _from_zero("Time into the reach", longest_s, "s"),
        _from_zero("Distance", highest_m, "m"),
        "Hand–pelvis distance in reaches",
        height_px=144,
    )


def gait_chart(detail: Feet, affected: str | None) -> Chart | Missing:
    """Box plots of each foot's strides, and the height of the foot along each stride."""
    feet = {a: x for a in arms(affected) if isinstance(x := detail[a.side], Strides) and len(x)}
    if not feet:
        reasons = [x for a in arms(affected) if isinstance(x := detail[a.side], Missing)]
        return reasons[0] if len(reasons) > 1 else NO_STRIDE
    boxes = []
    for title, column in _BOXED.items():
        marks = [
            mark
            for place, (arm, strides) in enumerate(feet.items())
            for mark in _box(place, arm, title, getattr(strides, column), strides)
        ]
        # In steps of 0.05, so that a tiny difference between the feet does not fill the plot.
        low, high = fitted(*(mark.y for mark in marks))
        ends = math.floor(20 * low) / 20, math.ceil(20 * high) / 20
        y = Axis(limits=ends, ticks={end: f"{end:.2f}" for end in ends if marks})
        names = categories([arm.side for arm in feet])
        boxes.append(Plot(marks, names, y, title, "" if marks else "none", height_px=130))
    caption = "A box is the median and the quartiles; whiskers reach up to 1.5 times its length."
    return Chart([boxes, [_stride_profiles(feet)]], "Gait", caption, legend_of(feet))


def box_of(values: FloatArray) -> FloatArray:
    """Tukey's box plot: the quartiles, between the furthest values within 1.5 IQR of them."""
    lower, median, upper = np.percentile(values, [25, 50, 75])
    reach = 1.5 * (upper - lower)
    within = values[(values >= lower - reach) & (values <= upper + reach)]
    return np.array([min(within.min(), lower), lower, median, upper, max(within.max(), upper)])


def _box(place: int, arm: Arm, title: str, values: FloatArray, strides: Strides) -> list[Mark]:
    if not len(known := values[~np.isnan(values)]):
        return []
    least, lower, median, upper, most = box = box_of(known)
    numbers = {"Foot": arm.title, "Variable": title, "Strides": len(known)}
    left, right = place - 0.32, place + 0.32
    is_inside = (values >= lower) & (values <= upper)
    return [
        Line(place, [[least, lower], [upper, most]], arm.colour, width_px=1),
        Line([left, right, right, left, left], box[[1, 1, 3, 3, 1]], arm.colour, width_px=1),
        Line([left, right], median, arm.colour, width_px=2),
        Bars(
            left,
            lower,
            arm.colour,
            to_x=right,
            to_y=upper,
            alpha=0.18,
            numbers=numbers | dict(zip(_BOX_PARTS, box, strict=True)),
            link=lambda _: Times(
                *_swings(strides.where(is_inside) if is_inside.any() else strides)
            ),
        ),
    ]


def _stride_profiles(feet: Mapping[Arm, Strides]) -> Plot:
    marks, count = [], 0
    for arm in reversed(list(feet)):
        every = math.ceil(len(feet[arm]) / MOST_PROFILES)
        strides = feet[arm].where(np.arange(len(feet[arm])) % every == 0)
        along_m, height_cm = strides.profile_m[:, :, 0], 100 * strides.profile_m[:, :, 1]
        numbers = {
            "Foot": arm.title,
            "Toe-off at, s": strides.toe_off_us[:, None] / SECOND_US,
            "Distance, m": along_m,
            "Height, cm": height_cm,
        }
        link, alpha = _link_by_row(*_swings(strides), along_m.shape[1]), len(strides) ** -0.5
        marks.append(
            Line(
                along_m,
                height_cm,
                arm.colour,
                width_px=1,
                alpha=max(alpha, 0.25),
                numbers=numbers,
                link=link,
            )
        )
        count += len(strides)
    total = sum(map(len, feet.values()))
    furthest_m = max(math.ceil(max(np.max(mark.x) for mark in marks) * 5), 1) / 5
    return Plot(
        marks,
        _from_zero("Distance along the stride", furthest_m, "m"),
        Axis("Height, cm"),
        "Heel height at the sensor, cm",
        f"{count} of {total:,} strides" if count < total else f"strides: {total}",
        height_px=150,
    )


def _swings(strides: Strides) -> tuple[IntArray, IntArray]:
    return strides.toe_off_us, strides.toe_off_us + (strides.swing_s * SECOND_US).astype(np.int64)


def items_chart(repetitions: Sequence[Repetition], affected: str | None) -> Chart | None:
    """Each repetition's angles in the Fugl-Meyer items, against the item's targets."""
    rows: list[list[Plot]] = []
    for item in dict.fromkeys(each.item for each in repetitions):
        targets_deg = ITEM_TABLE[item].targets_deg
        marks: list[Mark] = []
        for row, (angle, target_deg) in enumerate(targets_deg.items()):
            marks.append(Rule(np.nan, row, "grid"))
            if target_deg is not None:
                marks.append(Line(target_deg, [row - 0.38, row + 0.38], "text", width_px=1.4))
            for arm, shift in zip(arms(affected), (-0.17, 0.17), strict=True):
                own = [x for x in repetitions if (x.item, x.side) == (item, arm.side)]
                marks.append(_repetition_dots(own, angle, arm, row + shift))
        y = categories([spoken(angle).capitalize() for angle in targets_deg], downwards=True)
        title, height_px = f"{item} · {ITEM_TABLE[item].title}", ROW_PX * (len(targets_deg) + 1) + 8
        rows.append([Plot(marks, y=y, title=title, height_px=height_px)])
    if not rows:
        return None
    limits = fitted([-45, 135], *(mark.x for (plot,) in rows for mark in plot.marks))
    ticks = {float(x): f"{x}°".replace("-", "−") for x in range(-180, 181, 45)}
    rows = [[replace(plot, x=Axis(limits=limits, ticks={}))] for (plot,) in rows]
    (last,) = rows[-1]
    rows[-1] = [replace(last, x=Axis("Angle", limits, ticks), height_px=last.height_px + ROW_PX)]
    caption = "A dot is a repetition; a bar is the target."
    return Chart(rows, "Fugl-Meyer items", caption, legend_of(dict.fromkeys(arms(affected))))


def _repetition_dots(repetitions: Sequence[Repetition], angle: str, arm: Arm, row: float) -> Dots:
    known = [x for x in repetitions if not isinstance(x.angles_deg[angle], Missing)]
    angles_deg = np.array([x.angles_deg[angle] for x in known], float)
    numbers = {
        "Item": [x.item for x in known],
        "Arm": arm.title,
        "Repetition": [x.number for x in known],
        "Measure": spoken(angle).capitalize(),
        "Angle, °": angles_deg,
    }

    def link(index: int) -> Times:
        return Times(known[index].start_us, known[index].end_us, f"hold_{arm.side}")

    return Dots(angles_deg, row, arm.colour, size_px=6, alpha=0.85, numbers=numbers, link=link)


def _link_by_row(
    starts_us: IntArray, ends_us: IntArray, points: int, track: str = ""
) -> Callable[[int], Times]:
    """The link of a `Line` that has a row of so many points for each stretch of time."""
    return lambda index: Times(starts_us[index // points], ends_us[index // points], track)


def _from_zero(title: str, end: float, unit: str) -> Axis:
    return Axis(title, (0, end), {0: "0", end / 2: f"{end / 2:g}", end: f"{end:g} {unit}"})


# By the family's name. Each takes the family's `detail`, and gives None for nothing to show.
BODY_CHARTS: dict[str, Callable[[Any, str | None], Chart | Missing | None]] = {
    "activity": activity_chart,
    "reaching_space": reaching_chart,
    "gait": gait_chart,
    "fugl_meyer": items_chart,
}
