"""Days and nights, as an endless run of scenes that are written only when they are needed."""

import itertools
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from core.simulation import postures
from core.simulation.actor import Actor, Scene
from core.simulation.table_work import work_at_table
from core.simulation.truth import TrueLabel
from core.simulation.walking import walk

TIMEZONE = "Europe/Zurich"
# No clock change falls within the longest Recording from this day.
FIRST_DAY = datetime(2025, 5, 12, tzinfo=ZoneInfo(TIMEZONE))
MINUTE_S, HOUR_S = 60.0, 3600.0
# A Recording too short for a whole night, with time awake after it, starts in the morning instead.
HOURS_FOR_A_NIGHT = 11.0
EVENING_H, MORNING_H, NAP_H, BEDTIME_H, RISING_H = 20.0, 9.0, 13.5, 22.75, 6.0
VIDEO_S = 120.0

# Each yields scenes, starting and ending seated, and returns the actor for what comes next.
Spell = Generator[Scene, None, Actor]


@dataclass(frozen=True)
class FilmedScene:
    """The scene that the cameras see: a walk up to a table, then busy work at it."""

    scene: Scene
    span_s: tuple[float, float]
    seated_s: float  # from here on the chair moves with the pelvis


@dataclass(frozen=True)
class Life:
    start_unix_s: float
    filmed: FilmedScene
    scenes: Iterator[Scene]  # endless, and holds the filmed one


def live(duration_s: float, impairment: float, rng: np.random.Generator) -> Life:
    start_h = EVENING_H if duration_s >= HOURS_FOR_A_NIGHT * HOUR_S else MORNING_H
    actor = Actor(postures.standing_pose(impairment), 0.0, rng, impairment)
    postures.stay(actor, 6, "standing")
    opening = []
    lead_s = min(0.1 * duration_s, 12 * MINUTE_S)
    if lead_s > MINUTE_S:
        postures.sit_down(actor)
        postures.stay(actor, 0.4 * lead_s, "sitting")
        work_at_table(actor, 0.6 * lead_s, pause_s=2.0)
        postures.stand_up(actor)
        postures.stay(actor, 3, "standing")
        opening.append(actor.finish())
        actor = actor.next()
    filmed = _film(actor, min(VIDEO_S, duration_s / 2))
    scenes = itertools.chain(opening, [filmed.scene], _days(actor.next(), start_h))
    return Life(FIRST_DAY.timestamp() + start_h * HOUR_S, filmed, scenes)


def _film(actor: Actor, video_s: float) -> FilmedScene:
    walk(actor, 24, final_turn=-math.pi / 2)
    start_s = actor.now_s - (4.3 + 3 * actor.impairment)  # the last few steps, in view
    postures.sit_down(actor)
    seated_s = actor.now_s
    postures.draw_chair_in(actor, 0.45)
    work_at_table(actor, start_s + video_s + 25 - actor.now_s, pause_s=0.5)
    return FilmedScene(actor.finish(), (start_s, start_s + video_s), seated_s)


def _days(actor: Actor, start_h: float) -> Iterator[Scene]:
    for day in itertools.count():
        midnight_s = (24 * day - start_h) * HOUR_S
        if day % 3 == 1 or (day and actor.rng.random() < 0.2):
            actor = yield from _awake(actor, midnight_s + _around(actor, NAP_H))
            actor = yield from _sleep(actor, actor.between(70, 95) * MINUTE_S, toilet=False)
        actor = yield from _awake(actor, midnight_s + _around(actor, BEDTIME_H))
        night_s = midnight_s + _around(actor, 24 + RISING_H) - actor.now_s
        actor = yield from _sleep(actor, night_s, toilet=True)


def _around(actor: Actor, hour: float) -> float:
    return (hour + actor.between(-0.2, 0.2)) * HOUR_S


def _awake(actor: Actor, until_s: float) -> Spell:
    """Work, rest and walk about by turns, and end with a walk to the bed."""
    while actor.now_s < until_s - MINUTE_S:
        for activity in actor.rng.permutation(["work", "rest", "errand"]):
            left_s = max(until_s - actor.now_s, 10)
            if activity == "work":
                length_s = min(actor.between(3, 11) * MINUTE_S, left_s)
                work_at_table(actor, length_s, pause_s=actor.between(1.5, 3.5))
            elif activity == "rest":
                postures.stay(actor, min(actor.between(3, 12) * MINUTE_S, left_s), "sitting")
            elif left_s > 5 * MINUTE_S:
                outing = actor.rng.random() < 0.1 and left_s > 20 * MINUTE_S
                walk_s = actor.between(150, 360) if outing else actor.between(15, 60)
                _errand(actor, walk_s, actor.between(15, 120))
            else:
                continue
            yield actor.finish()
            actor = actor.next()
    postures.stand_up(actor)
    walk(actor, actor.between(20, 35))
    postures.sit_down(actor)
    yield actor.finish()
    return actor.next()


def _errand(actor: Actor, walk_s: float, stand_s: float) -> None:
    """Get up, walk somewhere, stand there, and walk back to a seat."""
    postures.stand_up(actor)
    postures.stay(actor, actor.between(1, 4), "standing")
    walk(actor, walk_s)
    postures.stay(actor, stand_s, "standing")
    walk(actor, walk_s * actor.between(0.85, 1.15))
    postures.sit_down(actor)


def _sleep(actor: Actor, duration_s: float, toilet: bool) -> Spell:
    start_s, end_s = actor.now_s, actor.now_s + duration_s
    toilet_s = start_s + duration_s * actor.between(0.4, 0.6) if toilet else math.inf
    roll = 0.0
    while actor.now_s < end_s:
        if actor.now_s > toilet_s:
            toilet_s = math.inf
            postures.sit_up(actor)
            _errand(actor, actor.between(15, 25), actor.between(60, 120))
            yield actor.finish()
            actor = actor.next()
        postures.lie(actor, roll)
        length_s = min(actor.between(12, 50) * MINUTE_S, max(end_s - actor.now_s, MINUTE_S))
        postures.lie_still(actor, length_s)
        actor.label("sleep", TrueLabel(start_s, actor.now_s))
        start_s = actor.now_s
        yield actor.finish(asleep=True)
        actor = actor.next()
        roll = 0.0 if roll else actor.between(1.0, 1.4) * (1 if actor.rng.random() < 0.5 else -1)
    postures.sit_up(actor)
    _errand(actor, actor.between(20, 35), actor.between(60, 180))
    yield actor.finish()
    return actor.next()
