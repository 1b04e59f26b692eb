"""Cohorts of made-up summaries, for tests that need no Review."""

from dataclasses import replace

import numpy as np

from annotation.model.labels import Label
from annotation.raters.agreement import Counted
from annotation.raters.tally import Tally, TrackTally, tally_labels
from annotation.results.breakdown import BRIEF_KEYS
from annotation.study.cohort import Cohort, Member
from annotation.study.rater_pairs import pooled
from annotation.study.summary import EFFORT_STEMS, EffortSums, ReviewSummary
from core.base.intervals import Intervals
from core.settings import Settings
from core.simulation.cohort import person

P90 = "affected.p2p_distance_p90_m"
SCORES = ("FMA-UE", "WMFT-PT")


def effort_sums(rows, kind="p2p", placement="left_wrist"):
    """From a row per label and a column for each of `EFFORT_STEMS`."""
    deviations = rows - rows.mean(axis=0)
    products = (deviations.T @ deviations).tolist()
    return EffortSums(kind, placement, len(rows), rows.mean(axis=0).tolist(), products)


def made_up_summary(participant="P01", ability=0.5, affected="left", seed=0, **fields):
    """The weaker arm (the left, where no side is set) does more as `ability` goes from 0 to 1."""
    random = np.random.default_rng(seed)
    weak = affected or "left"
    strong = "right" if weak == "left" else "left"
    metrics = {"valid_s": 3000.0 + 600 * random.random(), "walking_s": 600 * random.random()}
    halves, percentiles, effort = {}, {}, []
    for side, level in ((weak, 0.35 + 0.6 * ability), (strong, 1.0)):
        distances = random.gamma(3, 0.05 * level * random.normal(1, 0.07), 400)
        counts, gross = level * random.normal((8, 400), (0.8, 30))
        own = {
            "p2p_count": 200.0,
            "activity_counts_per_min": counts + metrics["walking_s"] / 100,
            "activity_counts_no_walking_per_min": counts,
            "gross_movement_s": gross + random.normal(20, 5),
            "gross_movement_no_walking_s": gross,
            "elevation_com_deg": random.normal(-40 + 30 * level, 4),
            "reach_count": float(round(level * random.normal(90, 8))),
            "fma_a3_shoulder_flexion_deg": random.normal(90 * level, 5),
            "fma_a3_shoulder_abduction_deg": random.normal(30 * (1 - level), 5),
            "fma_a3_elbow_flexion_deg": random.normal(5 + 60 * (1 - level), 5),
        }
        own_halves = {}
        for name, aggregate in (
            ("p90", lambda values: np.percentile(values, 90)),
            ("mean", np.mean),
            ("sd", lambda values: np.std(values, ddof=1)),
            ("min", np.min),
        ):
            key = f"p2p_distance_{name}_m"
            own[key] = aggregate(distances)
            own_halves[key] = [float(aggregate(distances[first::2])) for first in (0, 1)]
        role = "affected" if side == weak else "unaffected"
        for name in (side, role) if affected else (side,):
            metrics |= {f"{name}.{key}": float(value) for key, value in own.items()}
            halves |= {f"{name}.{key}": value for key, value in own_halves.items()}
            percentiles[name] = np.percentile(distances, range(101)).tolist()
        for part, noise in (("wrist", 1.0), ("upper_arm", 1.8)):
            spread = noise * np.array([0.4, 0.9, 1.2, 1.0, 0.5, 0.2, 0.2, 0.4])
            rows = random.gamma(3, 0.6, (60, 1)) + random.normal(0, spread, (60, len(EFFORT_STEMS)))
            effort.append(effort_sums(rows, placement=f"{side}_{part}"))
    metrics["ratio.use"] = 0.5 + 0.4 * ability + random.normal(0, 0.05) if affected else None
    summary = ReviewSummary(
        participant=participant,
        rater="AB",
        affected=affected,
        placements=("left_wrist", "right_wrist", "left_upper_arm", "right_upper_arm"),
        settings=Settings().values(),
        proposals=400,
        reviewed=int(random.integers(401)),
        metrics=metrics,
        unavailable={} if affected else {"ratio.use": "The affected side is not set."},
        halves=halves,
        distance_percentiles_m=percentiles,
        segments=dict.fromkeys(percentiles, 400),
        effort=effort,
        tasks=[
            {key: share * value for key, value in metrics.items() if value and key in BRIEF_KEYS}
            | {"value": task, "label_count": 3, "awake_s": 60.0, "unavailable": {}}
            for task, share in (("drink", 1.0), ("comb", 0.8))
        ],
    )
    return replace(summary, **fields)


def made_up_cohort(size=17, visits=("",), scores=True, sides=("left", "right"), **fields):
    """Graded from the most impaired to the least. `fields` are those of every summary."""
    members = []
    for number, ability in enumerate(np.linspace(0, 1, size).tolist()):
        name, side = f"P{number + 1:02}", sides[number % len(sides)]
        values = dict(zip(SCORES, (round(20 + 45 * ability), 6 - 4.5 * ability**0.5), strict=True))
        for later, visit in enumerate(visits):
            seed = (number, later)
            summary = made_up_summary(
                name, ability - 0.1 * later, side, seed, visit=visit, **fields
            )
            file = "_".join(filter(None, (name, visit))) + ".reachmark"
            members.append(Member(file, summary, values if scores else {}))
    return Cohort(
        "Made-up study",
        tuple(members),
        score_names=SCORES if scores else (),
        scores_file="scores.csv" if scores else "",
        rater_pairs=(("A.reachmark", "B.reachmark"),) * bool(size),
        agreement=made_up_agreement() if size else {},
    )


def made_up_agreement():
    a, b = (
        [Label("task", 10**6 * n, 10**6 * n + 500_000, value) for n, value in enumerate(values)]
        for values in ("xxyy", "xyyy")
    )
    tally = TrackTally(tally_labels(a, b, Intervals.span(0, 10**7), ()), Tally(), (), {})
    return pooled([{"task": Counted(tally, False, 10, 0, "All was compared.", [], [])}])


def cohort_of(metrics, scores=None):
    """From a column of values for each key and for each score, with None for a gap."""
    scores, members = scores or {}, []
    for row in range(len(next(iter(metrics.values())))):
        own = {key: None if c[row] is None else float(c[row]) for key, c in metrics.items()}
        given = {name: float(c[row]) for name, c in scores.items() if c[row] is not None}
        summary = ReviewSummary(f"P{row + 1:02}", affected="left", metrics=own)
        members.append(Member(f"{summary.participant}.reachmark", summary, given))
    return Cohort("Made-up study", tuple(members), score_names=tuple(scores))


def true_impairments():
    """Of the simulated Study's participants, from 0 (none) to 1 (severe)."""
    return {who.name: who.impairment for who in map(person, range(1, 18))}


TRIAL_VISITS = ("before", "after", "6 months")  # in their true order, which is not the alphabet's
USE_RATIO = "ratio.actigraph_use"


def made_up_trial(size=12, groups=("therapy", "Control")):
    """Two accelerometers at three visits. Only the first group improves."""
    random, members = np.random.default_rng(0), []
    for number in range(size):
        name, group = f"P{number + 1:02}", groups[number % len(groups)]
        ability, side = random.uniform(0.3, 0.7), "left" if number % 3 else "right"
        for at, visit in sorted(enumerate(TRIAL_VISITS), key=lambda pair: pair[1]):
            ratio = ability + 0.12 * min(at, 1) * (group == groups[0]) + random.normal(0, 0.03)
            other_s = random.normal(60_000, 4000)
            metrics = {"valid_s": 172_800.0, USE_RATIO: ratio, P90: None}
            for names, value in (
                (("affected", side), ratio * other_s),
                (("unaffected", "right" if side == "left" else "left"), other_s),
            ):
                metrics |= {f"{each}.actigraph_use_s": value for each in names}
            summary = ReviewSummary(
                name,
                visit,
                affected=side,
                settings=Settings().values(),
                metrics=metrics,
                start=f"2025-{1 + 2 * at:02}-{number % 28 + 1:02}T09:00:00",
                headlines=("actigraph_use", "gmac"),
            )
            scores = {"age": 50.0 + 2 * number, "FMA-UE": round(70 * ratio + random.normal(0, 4))}
            texts = {"group": group, "sex": "FM"[number % 5 % 2]}
            members.append(Member(f"{name}_{visit}.reachmark", summary, scores, texts=texts))
    return Cohort(
        "Made-up trial",
        tuple(members),
        score_names=("age", "FMA-UE"),
        text_names=("group", "sex"),
        scores_file="scores.csv",
    )
