"""A sensor that lies flat for longer than a worn one would, given what the others show."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.base.arrays import norms
from core.base.intervals import Intervals
from core.base.placements import LEG_PARTS, spoken
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import HOUR_US, SECOND_US, to_us
from core.detectors.faults.time_of_day import MINUTE_S, hours_of_night, spoken_length
from core.detectors.interface import Evidence, Proposal
from core.detectors.walking.bouts import WalkingRule, motion_per_second, sight
from core.detectors.walking.model import judges, load_models, part_of
from core.signals.grid import ACC, GYR, Grid
from core.signals.sensor import Sensor

MINUTE_US = MINUTE_S * SECOND_US
CLOCK_SLACK_US = 15 * SECOND_US  # two sensors' clocks may disagree by this much
AWAKE_SHARE = 0.1  # of the seconds, in which someone who is up moves a limb
OURS = "Reachmark"


@dataclass(frozen=True)
class WearRule:
    flat_mps2: float = setting(0.13, "Flat: acceleration varies less than", "m/s²", source=OURS)
    knock_s: float = setting(3.0, "Flat: longest knock that leaves the pose", "s", source=OURS)
    beside_walking_min: float = setting(
        2.0, "Not worn: flat while a leg walks, from", "min", source=OURS, low=1
    )
    walked_s: float = setting(15.0, "Not worn: the leg walks for", "s", source=OURS, low=1)
    beside_activity_min: float = setting(
        60.0, "Not worn: flat while another sensor is busy, from", "min", source=OURS, low=1
    )
    busy_share: float = setting(0.5, "Busy: share of minutes with movement", source=OURS, high=1)
    laid_down_min: float = setting(
        3.0, "Not worn: level and dead still, from", "min", source=OURS, low=1
    )
    level_deg: float = setting(3.0, "Level: a face is this near to it", "°", source=OURS, high=45)
    dead_still_dps: float = setting(
        0.03, "Dead still: the turn per second varies less than", "°/s", source=OURS
    )
    standby_min: float = setting(
        30.0, "Not worn: in standby outside sleep, from", "min", source=OURS, low=1
    )
    awake_flat_min: float = setting(
        90.0, "Not worn: flat outside sleep, from", "min", source=OURS, low=1
    )
    asleep_flat_min: float = setting(
        240.0, "Not worn: flat even in sleep, from", "min", source=OURS, low=1
    )


@dataclass(frozen=True)
class _Case:
    """One flat stretch, and all that can be said about it."""

    start: int
    end: int
    grid: Grid
    flat: Intervals
    others: list[Sensor]
    noons_us: tuple[int, ...]
    rule: WearRule
    progress: Progress

    def lasts(self, minutes: float) -> bool:
        return self.end - self.start >= minutes * MINUTE_US

    @property
    def at_night(self) -> bool:
        return bool(hours_of_night(self.noons_us, 20, 10).covers(self.start, self.end))

    @property
    def amid_sleep(self) -> bool:
        return self.at_night or self.amid_flat_spells

    @property
    def amid_flat_spells(self) -> bool:
        """Whether flat time lies among other flat spells, as in sleep; a table gives one long
        spell.
        """
        spells = self.flat.at_least(2 * MINUTE_US)
        spells -= self.flat.at_least(to_us(self.rule.awake_flat_min * MINUTE_S))
        sides = Intervals([self.start - HOUR_US, self.end], [self.start, self.end + HOUR_US])
        return bool((spells.shared_us(sides.starts, sides.ends) > HOUR_US / 2).any())


def not_worn(
    sensor: Sensor, evidence: Evidence, rule: WearRule, progress: Progress
) -> list[Proposal]:
    others = [other for other in evidence.sensors.values() if other is not sensor]
    flat, proposals = flat_time(sensor.grid, rule), []
    for start, end in flat.at_least(MINUTE_US):
        progress.check()
        case = _Case(start, end, sensor.grid, flat, others, evidence.noons_us, rule, progress)
        for reason, confidence in REASONS:
            if why := reason(case):
                note = f"Flat for {spoken_length(end - start)}, {why}."
                proposals.append(Proposal(start, end, confidence, "not_worn", note))
                break
    return proposals


def taken_off(
    sensor: Sensor, inverted: Intervals, evidence: Evidence, rule: WearRule, progress: Progress
) -> list[Proposal]:
    """The flat time within stretches that look inverted, unless it is like sleep.

    To be turned round a sensor has to come off, so less evidence will do here. A repair would
    otherwise count its time on the table as a resting arm's.
    """
    flat, proposals = flat_time(sensor.grid, rule), []
    deep_night = hours_of_night(evidence.noons_us, 22, 7)
    shared_us = inverted.shared_us(flat.starts, flat.ends)
    is_within = shared_us >= rule.laid_down_min * MINUTE_US
    for start, end in Intervals(flat.starts[is_within], flat.ends[is_within]):
        case = _Case(start, end, sensor.grid, flat, [], evidence.noons_us, rule, progress)
        if not (case.amid_flat_spells or deep_night.covers(start, end)):
            note = f"Flat for {spoken_length(end - start)}, in a stretch that looks inverted."
            proposals.append(Proposal(start, end, 0.6, "not_worn", note))
    return proposals


def flat_time(grid: Grid, rule: WearRule) -> Intervals:
    """Recorded time with no movement but knocks, after which the sensor lies as before."""
    poses = grid.mean_per_second[:, ACC]
    calm = grid.sd_per_second[:, ACC].max(axis=1) < rule.flat_mps2
    calm[1:] &= ~(norms(np.diff(poses, axis=0)) >= rule.flat_mps2)
    flat = Intervals.from_mask(calm, SECOND_US)
    starts, ends = flat.ends[:-1], flat.starts[1:]
    shift = norms(poses[ends // SECOND_US] - poses[starts // SECOND_US - 1])
    knocks = (ends - starts <= to_us(rule.knock_s)) & (shift < rule.flat_mps2)
    # Knocks are rare. A run of them is a tremor, or the steps of a gentle walk.
    knocks[1:] &= starts[1:] - ends[:-1] >= MINUTE_US // 4
    return (flat | Intervals(starts[knocks], ends[knocks])) & grid.recorded


def _while_a_leg_walks(case: _Case) -> str | None:
    if not case.lasts(case.rule.beside_walking_min):
        return None
    for leg in case.others:
        if part_of(leg.placement) not in LEG_PARTS or not leg.has_gravity:
            continue
        within = leg.grid.recorded.clipped(case.start + CLOCK_SLACK_US, case.end - CLOCK_SLACK_US)
        models = judges(load_models(), leg.placement, leg.grid.has_gyro)
        silent = Progress(cancelled=case.progress.cancelled)
        walked_s = sight(leg.grid, within, models, WalkingRule(), silent).bouts.total_s
        if walked_s >= case.rule.walked_s:
            return f"while the {spoken(leg.placement)} walked for {spoken_length(to_us(walked_s))}"
    return None


def _while_another_is_busy(case: _Case) -> str | None:
    if not case.lasts(case.rule.beside_activity_min):
        return None
    first, minutes = case.start // SECOND_US, (case.end - case.start) // MINUTE_US
    for other in case.others:
        motion = motion_per_second(other.grid, first, first + minutes * MINUTE_S)
        seconds = np.bincount(np.flatnonzero(motion > 3 * case.rule.flat_mps2) // MINUTE_S)
        share = np.count_nonzero(seconds >= 3) / minutes
        if share >= case.rule.busy_share:
            return f"while the {spoken(other.placement)} moved in {share:.0%} of the minutes"
    return None


def _laid_down(case: _Case) -> str | None:
    """Whether it lies level with no sway, as no resting limb does. This needs a fine gyroscope."""
    if not (case.grid.has_gyro and case.lasts(case.rule.laid_down_min)):
        return None
    first, last = case.start // SECOND_US + 2, case.end // SECOND_US - 2
    means = case.grid.mean_per_second[first:last]
    pose = np.abs(means[:, ACC].mean(axis=0))
    level = pose.max() > np.cos(np.radians(case.rule.level_deg)) * np.linalg.norm(pose)
    flickers = (case.grid.sd_per_second[first:last, GYR] > 0).all()
    dead = flickers and means[:, GYR].std(axis=0).max() < case.rule.dead_still_dps
    if not (level and dead):
        return None
    # A sleeper stirs too, so in the hours of sleep it takes more than a few movements.
    least_s = max(case.rule.walked_s, AWAKE_SHARE * (last - first) * case.amid_sleep)
    for other in case.others:
        moved = motion_per_second(other.grid, first, last) > 3 * case.rule.flat_mps2
        if moved.sum() >= least_s:
            return f"level and without a limb's sway, while the {spoken(other.placement)} moved"
    return None


def _never_moved(case: _Case) -> str | None:
    unmoved = case.grid.recorded.total_s - case.flat.clipped(case.start, case.end).total_s < 10
    return "which is all that it recorded" if unmoved and case.lasts(60) else None


def _in_long_standby(case: _Case) -> str | None:
    standby_us = to_us(case.grid.standby.clipped(case.start, case.end).total_s)
    if standby_us > case.rule.standby_min * MINUTE_US and not case.amid_sleep:
        return f"and in standby for {spoken_length(standby_us)} of it, with no sleep around it"
    return None


def _too_long_awake(case: _Case) -> str | None:
    if case.lasts(case.rule.awake_flat_min) and not case.amid_sleep:
        return "with no sleep around it"
    return None


def _too_long_asleep(case: _Case) -> str | None:
    if not case.lasts(case.rule.asleep_flat_min):
        return None
    if case.at_night and case.others and all(_lies_as_flat(o.grid, case) for o in case.others):
        return None  # all flat at night is sleep
    return "which is longer than a sleeper lies without stirring"


def _lies_as_flat(grid: Grid, case: _Case) -> bool:
    spells = flat_time(grid, case.rule).clipped(case.start, case.end)
    return bool(spells.at_least((case.end - case.start) // 2))


# The strongest evidence first, with the confidence that it earns.
REASONS: tuple[tuple[Callable[[_Case], str | None], float], ...] = (
    (_while_a_leg_walks, 0.95),
    (_never_moved, 0.9),
    (_while_another_is_busy, 0.75),
    (_in_long_standby, 0.7),
    (_too_long_asleep, 0.8),
    (_too_long_awake, 0.6),
    (_laid_down, 0.65),
)
