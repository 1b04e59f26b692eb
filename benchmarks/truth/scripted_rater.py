"""A scripted rater on OpenPack's wrists, whose tastes the learner is not told."""

from pathlib import Path

import numpy as np
import pandas as pd

import reachmark
from annotation.assist.learning import learn
from annotation.edits import editing
from annotation.live.live_review import LiveReview
from benchmarks.support.real_data import real
from benchmarks.support.reviews import quietly

DECISIONS = 50
# From the exported table of movements and the direction below: which ones the rater wants.
TUNING = {
    "far": lambda m: m.distance_m > 0.15,
    "far and brief": lambda m: (m.distance_m > 0.12) & (m.duration_s < 0.6),
    "far, 10 % careless": lambda m: m.distance_m > 0.15,
}
HELD_OUT = {
    "very far": lambda m: m.distance_m > 0.25,
    "far and straight": lambda m: (m.distance_m > 0.1) & (m.straightness > 0.9),
    "upward": lambda m: m.rise_m > 0,
    "fast on average": lambda m: m.speed_mean_mps > 0.4,
    "long, 10 % careless": lambda m: m.duration_s > 0.4,
}


def packing(folder: Path, side: str) -> tuple[LiveReview, pd.DataFrame]:
    """A Review with one wrist's P2P proposals, and a table of them in order of time."""
    wrist = real(f"openpack-wrists/U0209_boxes_01-10/{side}_wrist.parquet")
    with quietly(reachmark.new, folder / f"{side}.reachmark", [wrist], rater="AB") as review:
        review.set_settings({"p2p": {"end_speed_share": 1}})  # many pieces to have a taste about
        quietly(review.detect, "p2p")
        table = review.movements()
    live = LiveReview(review.path)
    sensor = live.signals.sensors(live.contents)[f"{side}_wrist"]
    velocity = sensor.motion_between(0, len(sensor.grid.samples))[:, :3]
    row, step = live.contents.labels[f"p2p_{side}"].live, sensor.grid.step_us
    paths = [velocity[x.start_us // step : x.end_us // step] / sensor.rate_hz for x in row]
    return live, table.assign(
        label=row.ids,
        rise_m=[path[:, 2].sum() for path in paths],
        straightness=[np.linalg.norm(p.sum(0)) / np.linalg.norm(p, axis=1).sum() for p in paths],
    )


def decided(contents, ids, answers):
    contents = contents.after(editing.accept(contents, ids[answers].tolist()))
    return contents.after(editing.reject(contents, ids[~answers].tolist()))


def trial(live: LiveReview, table: pd.DataFrame, name: str, first: int = 0) -> tuple[float, float]:
    """After 50 decisions in a row: the shares of the other wrong and wanted ones dropped."""
    ids, wanted = table.label.to_numpy(), (TUNING | HELD_OUT)[name](table).to_numpy()
    seen = np.zeros(len(ids), bool)
    seen[first : first + DECISIONS] = True
    answers = wanted[seen]
    if "careless" in name:
        answers[np.random.default_rng(first).choice(DECISIONS, DECISIONS // 10, False)] ^= True
    lesson = learn(decided(live.contents, ids[seen], answers), live.signals, "p2p")
    dropped = np.isin(ids, lesson.unlikely.ids)
    return dropped[~seen & ~wanted].mean(), dropped[~seen & wanted].mean()


def is_fooled(live: LiveReview, table: pd.DataFrame, seed: int) -> bool:
    """Whether 50 answers at random put a model to use."""
    answers = np.random.default_rng(seed).random(DECISIONS) < 0.5
    contents = decided(live.contents, table.label.to_numpy()[:DECISIONS], answers)
    return learn(contents, live.signals, "p2p").verdict.model is not None
