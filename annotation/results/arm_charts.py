"""The charts of the wrists' data: forearm elevation, P2P distance and one movement's speed."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from annotation.live.scope import Scope, metric_inputs
from annotation.model.contents import Contents
from annotation.model.labels import Label
from annotation.results.chart import (
    Axis,
    Bars,
    Chart,
    Colour,
    Dots,
    Line,
    Mark,
    Plot,
    Rule,
    Text,
    Times,
)
from core.base.arrays import BoolArray, FloatArray, IntArray
from core.base.placements import shown_sides
from core.base.units import SECOND_US
from core.metrics.arm_use import BIN_CENTRES_DEG, centre_of_mass_deg
from core.metrics.evaluation import awake_time
from core.metrics.interface import Missing
from core.metrics.movement_table import ROW, is_clean, is_long_enough, movement_table
from core.metrics.standard import ONE_ARM, BothArms
from core.signals.sensor import Sensor

T = TypeVar("T")
ELEVATION_TITLE, DISTANCE_TITLE = "Forearm elevation", "P2P distance"
DENSITY_TITLE = "Use of both arms"
BINS, PERCENTILE = 20, 90
MOST_POINTS = 1000
_ROUND_LIMITS_M = (0.2, 0.4, 0.6, 0.8, 1.2, 2, 4)


class Arm(NamedTuple):
    """How charts name and colour one side."""

    side: str
    title: str
    colour: Colour


class DistanceBin(NamedTuple):
    """A link to the P2P movements of one arm that have a segment in one bar of the histogram."""

    side: str
    number: int
    limit_m: float  # the histogram's upper end


def arms(affected: str | None) -> list[Arm]:
    """Both sides, the affected one first."""
    colours: tuple[Colour, Colour] = ("affected", "other")
    return [
        Arm(side, side.title() + " (affected)" * (side == affected), colour)
        for side, colour in zip(shown_sides(affected), colours, strict=True)
    ]


def legend_of(shown: Mapping[Arm, T]) -> dict[str, Colour]:
    return {arm.title: arm.colour for arm in shown}


def elevation_chart(
    histograms: Mapping[str, FloatArray | Missing], affected: str | None
) -> Chart | Missing:
    """The polar histogram of Leuenberger et al., with a dot at each arm's centre of mass."""
    shares = _by_arm(histograms, affected)
    if isinstance(shares, Missing):
        return shares
    rim = np.linspace(-90, 90, 91)
    marks: list[Mark] = [
        Line(*_polar([[0.5], [1.0]], rim), "grid", width_px=1),
        Line(*_polar([0, 1], [[-90], [-30], [0], [30], [90]]), "grid", width_px=1),
        Text(-0.08, 0.96, "muted", text="up", align="right"),
        Text(-0.08, -0.96, "muted", text="down", align="right"),
    ]
    for angle_deg, text in ((30, "+30°"), (0, "0°"), (-30, "−30°")):
        marks.append(Text(*_polar(1.1, angle_deg), "muted", text=text))
    # Bins of 1° are drawn smoothed over 5°, or noise would hide the shape.
    smooth = {a: np.convolve(x, np.array([1, 2, 3, 2, 1]) / 9, "same") for a, x in shares.items()}
    most = max(each.max() for each in smooth.values())
    for arm in reversed(shares):
        radii = np.sqrt(smooth[arm] / most)  # so that a share is an area
        outline = _polar(np.pad(radii, 1), np.pad(BIN_CENTRES_DEG, 1))
        numbers = {
            "Arm": arm.title,
            "Elevation, °": BIN_CENTRES_DEG,
            "Share of active time, %": 100 * shares[arm],
        }
        centre_deg = centre_of_mass_deg(shares[arm])
        centre = {"Arm": arm.title, "Centre of mass, °": centre_deg}
        marks += [
            Line(*outline, arm.colour, width_px=0, fill=0.18),
            Line(*_polar(radii, BIN_CENTRES_DEG), arm.colour, numbers=numbers),
            Dots(*_polar(1, centre_deg), arm.colour, size_px=6, numbers=centre),
        ]
    x, y = Axis(limits=(-0.6, 1.6), ticks={}), Axis(limits=(-1.07, 1.07), ticks={})
    caption = (
        "While the arm is active. A share of time is an area, smoothed over 5°; the dots are the "
        "centres of mass."
    )
    plot = Plot(marks, x, y, height_px=160, is_to_scale=True)
    return Chart([[plot]], ELEVATION_TITLE, caption, legend_of(shares))


def distance_chart(
    segments_m: Mapping[str, FloatArray | Missing], affected: str | None
) -> Chart | Missing:
    """The share of each arm's segments by distance, with a dashed line at the 90th percentile."""
    distances_m = _by_arm(segments_m, affected)
    if isinstance(distances_m, Missing):
        return distances_m
    p90_m = {arm: float(np.percentile(x, PERCENTILE)) for arm, x in distances_m.items()}
    needed_m = 1.25 * max(p90_m.values())
    limit_m = next((each for each in _ROUND_LIMITS_M if each >= needed_m), needed_m)
    edges_m = np.linspace(0, limit_m, BINS + 1)
    width_m = 0.84 * edges_m[1] / len(distances_m)
    marks: list[Mark] = []
    highest = 0.0
    for place, (arm, own_m) in enumerate(distances_m.items()):
        counts = np.bincount(_bins(own_m, limit_m), minlength=BINS)
        shares, lefts_m = 100 * counts / len(own_m), edges_m[:-1] + 0.08 * edges_m[1]
        highest = max(highest, shares.max())
        numbers = {
            "Arm": arm.title,
            "From, m": edges_m[:-1],
            "To, m": [*edges_m[1:-1], max(limit_m, own_m.max())],
            "Segments": counts,
            "Share of segments, %": shares,
        }
        marks += [
            Bars(
                lefts_m + place * width_m,
                0,
                arm.colour,
                to_x=lefts_m + (place + 1) * width_m,
                to_y=shares,
                alpha=0.75,
                numbers=numbers,
                link=partial(DistanceBin, arm.side, limit_m=limit_m),
            ),
            Rule(
                p90_m[arm],
                np.nan,
                arm.colour,
                dashed=True,
                numbers={"Arm": arm.title, "P90, m": p90_m[arm]},
            ),
        ]
    ticks = {0: "0", limit_m / 2: f"{limit_m / 2:.3g}", limit_m: f"≥ {limit_m:.3g} m"}
    x = Axis("Distance of a segment", (0, limit_m), ticks)
    y = Axis("Share of segments, %", (0, 1.05 * highest), is_optional=True)
    caption = "The dashed lines are the 90th percentiles. The last bars hold all longer segments."
    return Chart([[Plot(marks, x, y)]], DISTANCE_TITLE, caption, legend_of(distances_m))


def movements_in(
    wanted: DistanceBin, contents: Contents, sensors: Mapping[str, Sensor], scope: Scope
) -> list[Label]:
    """The movements whose segments make up one bar of `distance_chart` for that scope."""
    inputs, track = metric_inputs(contents, sensors, scope), f"p2p_{wanted.side}"
    if isinstance(time := inputs.checked_part(awake_time(inputs, scope.walking), track), Missing):
        return []
    sensor = sensors[f"{wanted.side}_wrist"]
    labels = contents.labels[track].counted(scope.leaves_out_proposals(track))
    labels = labels.where(is_clean(sensor, labels.spans) & is_long_enough(sensor, labels.spans))
    labels = labels.where(time.contains((labels.starts + labels.ends) // 2))
    table = movement_table(sensor, labels.spans, inputs.rules.kinematics)
    owners = np.repeat(np.arange(len(labels)), table.values[ROW["segments"]].astype(np.intp))
    is_in_bar = _bins(table.segment_distances_m, wanted.limit_m) == wanted.number
    return list(labels.where(np.unique(owners[is_in_bar])))


def density_chart(seconds: BothArms | Missing) -> Chart | Missing:
    """Bailey et al.'s density plot: how hard both arms work against how they share the work."""
    if isinstance(seconds, Missing):
        return seconds
    top = max(50 * np.ceil(np.percentile(seconds.bilateral_counts, 99.9) / 50), 100)
    # The outermost columns hold the seconds in which one arm moves alone.
    across, up = np.linspace(-ONE_ARM - 0.2, ONE_ARM + 0.2, 37), np.linspace(0, top, 26)
    counts = np.histogram2d(seconds.log_ratio, seconds.bilateral_counts.clip(0, top), (across, up))[
        0
    ]
    columns, rows = np.nonzero(counts)
    middles, found = (across[columns] + across[columns + 1]) / 2, counts[columns, rows]
    marks: list[Mark] = [Rule(0, np.nan, "muted", dashed=True)]
    colours: dict[Colour, BoolArray] = {
        "other": middles < -6.6,
        "text": np.abs(middles) <= 6.6,
        "affected": middles > 6.6,
    }
    for colour, own in colours.items():
        numbers = {
            "Log ratio": middles[own].round(1),
            "Bilateral counts from": up[rows[own]],
            "Seconds": found[own],
        }
        marks += [
            Bars(
                across[columns[own]],
                up[rows[own]],
                colour,
                to_x=across[columns[own] + 1],
                to_y=up[rows[own] + 1],
                strengths=0.12 + 0.88 * np.log(found[own]) / max(np.log(found.max()), 1),
                numbers=numbers,
            )
        ] * bool(own.any())
    ticks = {-ONE_ARM: "other", -3: "−3", 0: "0", 3: "3", ONE_ARM: "affected"}
    x = Axis("ln(affected / other)", (-ONE_ARM - 1.4, ONE_ARM + 1.4), ticks)
    caption = (
        "Each second in which either arm moves, by its ActiGraph counts. A stronger shade is more "
        "seconds, on a log scale. The bars at the sides are one arm alone."
    )
    plot = Plot(marks, x, Axis("Both arms' counts a second", (0, top)), height_px=170)
    return Chart([[plot]], DENSITY_TITLE, caption)


def speed_chart(
    times_us: IntArray, speed_mps: FloatArray, arm: Arm, note: str, is_doubtful: bool
) -> Chart:
    """The speed profile of one movement, against seconds from the Recording's start."""
    every = len(times_us) // MOST_POINTS + 1  # only a label of many seconds is thinned out
    times_us, speed_mps = times_us[::every], speed_mps[::every]
    times_s = times_us / SECOND_US
    numbers = {"Time, s": times_s, "Speed, m/s": speed_mps}
    marks = [
        Line(np.pad(times_s, 1, "edge"), np.pad(speed_mps, 1), arm.colour, width_px=0, fill=0.18),
        Line(
            times_s,
            speed_mps,
            arm.colour,
            numbers=numbers,
            link=lambda index: Times(times_us[index], times_us[index]),
        ),
    ]
    top_mps = max(float(speed_mps.max()), 0.01)
    x = Axis("Time, s", (times_s[0], times_s[-1]), is_optional=True)
    y = Axis("Speed, m/s", (-0.02 * top_mps, 1.03 * top_mps), is_optional=True)
    plot = Plot(marks, x, y, "Doubtful" * is_doubtful, note, "warning")
    return Chart([[plot]], "Speed of a movement", legend={arm.title: arm.colour})


def _by_arm(
    data: Mapping[str, FloatArray | Missing], affected: str | None
) -> dict[Arm, FloatArray] | Missing:
    """The arms that have values, or else why neither has."""
    found = {
        arm: values
        for arm in arms(affected)
        if not isinstance(values := data[arm.side], Missing) and len(values)
    }
    reasons = (value.reason for value in data.values() if isinstance(value, Missing))
    return found or Missing(" ".join(dict.fromkeys(reasons)) or "No movement could be measured.")


def _bins(distances_m: FloatArray, limit_m: float) -> IntArray:
    return np.asarray(np.minimum(distances_m * (BINS / limit_m), BINS - 1), np.int64)


def _polar(radius: ArrayLike, angle_deg: ArrayLike) -> tuple[FloatArray, FloatArray]:
    angle = np.radians(angle_deg)
    return np.multiply(radius, np.cos(angle)), np.multiply(radius, np.sin(angle))
