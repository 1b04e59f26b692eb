"""One arm against the other, over the time that is valid for both.

Differs from the paper: Lee et al. define the use and intensity ratios in a supplement that was not
at hand, so these follow the usual convention, on the activity counts of Leuenberger et al.
"""

from functools import partial

import numpy as np

from core.base.arrays import FloatArray
from core.base.units import SECOND_US
from core.metrics import time_use
from core.metrics.arm_use import GROUP, centre_of_mass_deg, counted_g, elevation_histogram
from core.metrics.block_results import Recipe, cached_per_block
from core.metrics.interface import LEE, LEUENBERGER, Arm, Metric, Missing, PairFamily, Value
from core.metrics.rules import CountsRule
from core.signals.cache import cache_key
from core.signals.derived import ACTIVITY_G
from core.signals.sensor import BLOCK_S


def use_ratios(affected: FloatArray, unaffected: FloatArray, rule: CountsRule) -> dict[str, Value]:
    """The use and intensity ratios, from each arm's counts in the same seconds."""
    if not len(affected):
        no_time = Missing("No whole second in this scope is valid for both arms.")
        return {"ratio.use": no_time, "ratio.intensity": no_time}
    either = (affected > 0) | (unaffected > 0)
    with np.errstate(divide="ignore"):
        logs = np.log(affected[either]) - np.log(unaffected[either])
    return {
        "ratio.use": np.count_nonzero(affected) / np.count_nonzero(unaffected)
        if unaffected.any()
        else Missing("The unaffected arm is never active in this scope."),
        "ratio.intensity": float(np.median(logs.clip(-rule.intensity_limit, rule.intensity_limit)))
        if either.any()
        else Missing("Neither arm is active in this scope."),
    }


def counts_per_second(arm: Arm, seconds: int) -> FloatArray:
    """Activity counts for each second of the Recording; NaN unless wholly in the arm's scope."""
    sensor, rule = arm.sensor, arm.rules.counts
    counts = np.full(max(seconds, len(sensor.blocks) * BLOCK_S), np.nan)
    inside = np.zeros(len(counts), bool)
    for start, end in arm.scope:
        inside[-(-start // SECOND_US) : end // SECOND_US] = True

    def of_block(block: int) -> FloatArray:
        activity_g = sensor.forearm(block).rows(*sensor.block_samples(block))[:, ACTIVITY_G]
        whole = activity_g[: len(activity_g) // sensor.rate_hz * sensor.rate_hz]
        return np.asarray(counted_g(whole, rule).reshape(-1, sensor.rate_hz).mean(axis=1), float)

    blocks = sensor.blocks_in(arm.scope)
    recipes = [Recipe(b, sensor.keys[b].encode(), partial(of_block, b)) for b in blocks]
    parts = cached_per_block(sensor.store, ("counts", rule), recipes, arm.progress)
    for block, part in zip(blocks, parts, strict=True):
        counts[block * BLOCK_S :][: len(part)] = part
    counts[~inside] = np.nan
    return counts[:seconds]


def _compute(affected: Arm, unaffected: Arm) -> dict[str, Value]:
    def ratios() -> dict[str, Value]:
        seconds = affected.sensor.grid.end_us // SECOND_US
        ours, theirs = counts_per_second(affected, seconds), counts_per_second(unaffected, seconds)
        both = ~np.isnan(ours + theirs)
        return use_ratios(ours[both], theirs[both], affected.rules.counts)

    sensors = affected.sensor.key, unaffected.sensor.key
    key = cache_key("use ratios", sensors, affected.rules.counts, bytes(affected.scope))
    shared = {"shared": (affected.scope & unaffected.scope).total_s}
    return (
        affected.sensor.store.results.get(key, ratios) | _elevation(affected, unaffected) | shared
    )


def _elevation(affected: Arm, unaffected: Arm) -> dict[str, Value]:
    stems = "elevation_com_difference", "elevation_histogram_difference"
    ours, theirs = elevation_histogram(affected), elevation_histogram(unaffected)
    if isinstance(ours, Missing):
        return dict.fromkeys(stems, ours)
    if isinstance(theirs, Missing):
        return dict.fromkeys(stems, theirs)
    centres = centre_of_mass_deg(ours) - centre_of_mass_deg(theirs)
    return dict(zip(stems, (centres, float(np.abs(ours - theirs).sum())), strict=True))


SYMMETRY = PairFamily(
    (
        Metric(
            "ratio.use",
            "",
            "Use ratio, not ActiGraph",
            "",
            GROUP,
            "Seconds in which the affected arm is active, over those in which the other is, by "
            "Leuenberger's counts. Published norms do not apply to it: they are for the ratio of "
            "ActiGraph use.",
            LEE,
        ),
        Metric(
            "ratio.intensity",
            "",
            "Intensity ratio",
            "",
            GROUP,
            "Median of ln(affected / unaffected counts) over the seconds in which either arm is "
            "active. 0 is equal use; below 0 the affected arm does less.",
            LEE,
        ),
        Metric(
            "elevation_com_difference",
            "deg",
            "Elevation difference",
            "°",
            GROUP,
            "Mean elevation of the affected forearm, less that of the other.",
            LEUENBERGER,
        ),
        Metric(
            "elevation_histogram_difference",
            "",
            "Histogram difference",
            "",
            GROUP,
            "Sum of the absolute differences between the arms' elevation histograms, from 0 to 2.",
            LEUENBERGER,
        ),
        Metric(
            "shared",
            "s",
            "Shared by both wrists",
            "s",
            time_use.GROUP,
            "Awake time that is valid for both wrists: what their ratios rest on.",
            has_ratio=False,
        ),
    ),
    _compute,
)
