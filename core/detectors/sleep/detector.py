"""From stillness to nights and naps, by the rules of Leuenberger et al. 2017."""

from dataclasses import dataclass, field

import numpy as np

from core.base.arrays import FloatArray
from core.base.intervals import NEVER, Intervals
from core.base.placements import is_wrist, spoken
from core.base.progress import Progress
from core.base.rules import setting
from core.base.units import to_us
from core.detectors.faults.not_worn import WearRule, not_worn
from core.detectors.faults.time_of_day import MINUTE_S, hours_of_night
from core.detectors.interface import Detector, Evidence, Findings, Proposal
from core.detectors.sleep.stillness import (
    EPOCH_US,
    angle_changes_deg,
    jitter_deg,
    quiet_time,
    sustained_stillness,
)
from core.signals.sensor import Sensor

HEES_2015, HEES_2018 = "van Hees et al. 2015", "van Hees et al. 2018"


@dataclass(frozen=True)
class SleepRule:
    """The thresholds of sleep, and the faults' rule of wear, as an unworn sensor is not asleep."""

    still_deg: float = setting(5.0, "Still: the arm turns less than", "°", source=HEES_2015)
    still_min: float = setting(
        5.0, "Still: for at least", "min", source=HEES_2015, low=0.5, high=60
    )
    quiet_deg: float = setting(
        0.3,
        "Quiet: the median turn in 5 s is under this, or under the sensor's jitter",
        "°",
        source="Reachmark",
    )
    quiet_min: float = setting(30.0, "Quiet: for at least", "min", source=HEES_2018, high=720)
    waking_min: float = setting(
        60.0, "Longest waking within a night", "min", source=HEES_2018, high=720
    )
    onset_min: float = setting(
        10.0, "A night starts with a stillness of at least", "min", source="Reachmark"
    )
    up_min: float = setting(
        10.0, "Shortest waking with a walk that can end the night", "min", source="Reachmark"
    )
    night_h: float = setting(
        3.0, "With no time of day, a night is quiet for at least", "h", source="Reachmark"
    )
    nap_min: float = setting(60.0, "Shortest nap", "min", source="Leuenberger et al. 2017")
    stir_min: float = setting(2.0, "Longest stir within a nap", "min", source="Reachmark", high=60)
    wear: WearRule = field(default_factory=WearRule)


def propose_sleep(evidence: Evidence, rule: SleepRule, progress: Progress) -> Findings:
    wrists = [s for s in evidence.sensors.values() if is_wrist(s.placement) and s.has_gravity]
    if not wrists:
        need = "a wrist sensor that was saved with gravity"
        return Findings({}, (f"Sleep was not searched for: it needs {need}.",))
    changes = _largest_changes_deg(wrists, evidence, rule, progress)
    walking, span_us = evidence.on("walking"), _us(rule.still_min)
    still = sustained_stillness(changes, rule.still_deg, span_us) - walking
    limit_deg = max(rule.quiet_deg, jitter_deg(changes, still))
    quiet = quiet_time(changes, limit_deg, span_us).at_least(_us(rule.quiet_min))
    seen = Intervals.from_mask(~np.isnan(changes), EPOCH_US).bridged(span_us)

    nights = Intervals.of(
        _settled(still.clipped(start, end), walking, rule)
        for start, end in _nights(quiet, evidence, rule)
        if still.clipped(start, end)
    )
    rests = ((still & quiet).bridged(_us(rule.stir_min)) - walking).at_least(_us(rule.nap_min))
    sleep = ((nights | rests) & seen).at_least(span_us)
    names = " and the ".join(spoken(wrist.placement) for wrist in wrists)
    proposals = []
    for start, end in sleep:
        share = still.clipped(start, end).total_s / Intervals.span(start, end).total_s
        is_night = bool(nights.clipped(start, end))
        kind = "Night" if is_night else "Long rest"
        note = f"{kind}: still for {share:.0%} of the time, judged from the {names}."
        proposals.append(Proposal(start, end, share * (1 if is_night else 0.7), note=note))
    progress.report(1)
    return Findings({"sleep": proposals})


def _us(minutes: float) -> int:
    return to_us(minutes * MINUTE_S)


def _largest_changes_deg(
    wrists: list[Sensor], evidence: Evidence, rule: SleepRule, progress: Progress
) -> FloatArray:
    """The largest change of pose over the worn wrists, as a paretic arm also lies still by day."""
    largest = np.full(max(wrist.grid.end_us for wrist in wrists) // EPOCH_US + 1, np.nan)
    for done, wrist in enumerate(wrists):
        part = progress.nth(done, len(wrists))
        unworn = Intervals.of(fault[:2] for fault in not_worn(wrist, evidence, rule.wear, part))
        unworn -= evidence.marked_worn.get(wrist.placement, NEVER)
        changes = angle_changes_deg(wrist.grid, wrist.usable - unworn)
        largest[: len(changes)] = np.fmax(largest[: len(changes)], changes)
    return largest


def _nights(quiet: Intervals, evidence: Evidence, rule: SleepRule) -> Intervals:
    """Quiet blocks joined over wakings: each night's longest, or with no clock the long ones."""
    windows = quiet.bridged(_us(rule.waking_min))
    quiet_us = quiet.shared_us(windows.starts, windows.ends)
    if not evidence.noons_us:
        long = quiet_us >= _us(60 * rule.night_h)
        return Intervals(windows.starts[long], windows.ends[long])
    nights = NEVER
    for dusk, dawn in hours_of_night(evidence.noons_us, 22, 6):
        dark = Intervals.span(dusk, dawn)
        touching = dark.overlaps(windows.starts, windows.ends)
        if not touching.any():
            continue
        # Whoever lies awake for hours in the small hours is still in the same night.
        small_hours = hours_of_night(evidence.noons_us, 0, 5) & dark
        chosen = small_hours.overlaps(windows.starts, windows.ends)
        chosen[np.argmax(quiet_us * touching)] = True
        nights |= Intervals.span(windows.starts[chosen][0], windows.ends[chosen][-1])
    return nights


def _settled(still: Intervals, walking: Intervals, rule: SleepRule) -> tuple[int, int]:
    """A night's first and last stillness, less the rests before bed and after getting up."""
    wakings = Intervals(still.ends[:-1], still.starts[1:]).at_least(_us(rule.up_min))
    walked = walking.overlaps(wakings.starts, wakings.ends)
    whole = Intervals.span(still.starts[0], still.ends[-1])
    spells = whole - Intervals(wakings.starts[walked], wakings.ends[walked])
    kept = spells.at_least(_us(rule.nap_min)) or spells
    still &= kept
    settled = still.at_least(_us(rule.onset_min)) or still
    return int(settled.starts[0]), int(still.ends[-1])


SLEEP = Detector("sleep", "sleep", SleepRule, propose_sleep)
