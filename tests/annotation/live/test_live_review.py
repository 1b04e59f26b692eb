"""Whatever a person does, the live numbers are those of a fresh run, and all can be undone."""

import os
import shutil
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from inspect import isfunction
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from annotation.assist import repair
from annotation.edits import checking, coding, editing, recording_edits, scheme_edits, sync_edits
from annotation.exchange.importing import import_labels
from annotation.exchange.interface import LabelFile
from annotation.live.live_review import LiveReview
from annotation.live.scope import Scope
from annotation.model.labels import STATES, Label
from annotation.model.scheme import Attribute, Scheme, SchemeValue, TrackScheme
from annotation.model.starters import STARTERS
from annotation.storage import sources, store
from benchmarks.support.reviews import quietly, reaching, review_of, sweeping, times
from benchmarks.truth.activity import visit_review
from core.base.errors import ReachmarkError
from core.metrics.catalogue import BODY_FAMILIES
from core.signals.sensor import BLOCK_US
from core.simulation import clinic, exercises
from core.simulation.performer import Performer

TRACKS = ("p2p_left", "p2p_right", "reach_left", "walking", "sleep", "checked", "fault_left_wrist")
SCOPES = (Scope(), Scope(550 * 10**6, 1205 * 10**6, False, True), Scope(checked_only=True))
SETTINGS = (
    {"counts": {"active_g": 0.1}},
    {"filters": {"high_pass_hz": 0.5}},
    {"gross_movement": {"min_range_deg": 45}},
    {"kinematics": {"shortest_segment_m": 0.05}},
    {"velocity": {"smoothing_hz": 4}},
    {"bias": {"shortest_s": 30}},
    {"grid": {"longest_step_s": 5}},
    {"p2p": {"sensitivity": 0.9}},
)
BODY_TRACKS = ("posture", "walking", "calibration", "arm_left", "reach_right", "task", "hold_left")
BODY_SCOPES = (Scope(), Scope(activity="standing"), Scope(8 * 10**6, None, False, True))
FMA_KEY = "left.fma_a3_shoulder_flexion_deg"
BODY_SETTINGS = ({"reaching_space": {"jerk_low_pass_hz": 3}}, {"gait": {"flat_dps": 30}})
DETAILS = (({"affected": "right"}, {}), ({"rater": "Ana"}, {"left_wrist": "-z"}))


def _renamed(parts):
    return tuple(replace(part, name=f"{part.name}+", was=(*part.was, part.name)) for part in parts)


class Session:
    """Each public method is a gesture, which takes its particulars from `rng`."""

    def __init__(self, path):
        self.live = LiveReview(path)

    def draw(self, rng):
        self.live.change(editing.draw, self._track(rng), *self._span(rng))

    def mark_fault(self, rng):
        placements = ["left_wrist", "right_wrist"][rng.integers(2) :]
        self.live.change(editing.mark_fault, placements, *self._span(rng))

    def mark_repaired(self, rng):
        kind = repair.REPAIRABLE[rng.integers(2)]
        repair.mark_fault(self.live, ["left_wrist"], *self._span(rng), kind, repair=True)

    def switch_repair(self, rng):
        for label in list(self.live.contents.labels["fault_left_wrist"].live)[:1]:
            repair.repair(self.live, [label.id], "repaired" not in label.value)

    def resize(self, rng):
        label, (start_by, end_by) = self._some(rng)[0], rng.integers(-200_000, 4_000_000, 2)
        self.live.change(editing.resize, label.id, label.start_us - start_by, label.end_us + end_by)

    def move(self, rng):
        self.live.change(editing.move, self._ids(rng), rng.integers(-(10**7), 10**7))

    def split(self, rng):
        label = self._some(rng)[0]
        self.live.change(editing.split, [label.id], (label.start_us + label.end_us) // 2)

    def merge(self, rng):
        self.live.change(editing.merge, [label.id for label in self._some(rng)])

    def relabel(self, rng):
        self.live.change(editing.relabel, self._ids(rng), note="seen", track=self._track(rng))

    def accept(self, rng):
        self.live.change(editing.accept, self._ids(rng))

    def reject(self, rng):
        self.live.change(editing.reject, self._ids(rng))

    def delete(self, rng):
        self.live.change(editing.delete, self._ids(rng))

    def define_track(self, rng):
        self.live.change(scheme_edits.define_track, "grasps", ["pinch", str(rng.integers(9))])

    def remove_track(self, rng):
        self.live.change(scheme_edits.remove_track, self._track(rng))

    def add_point(self, rng):
        track = ("contact", "p2p_left")[rng.integers(2)]
        self.live.change(coding.add_point, track, self._span(rng)[0], "touch")

    def set_attributes(self, rng):
        values = {"grasp": ("pinch", "power", None)[rng.integers(3)]}, {"come_back": True}
        self.live.change(coding.set_attributes, self._ids(rng), values[rng.integers(2)])

    def change_labels(self, rng):
        label = self._some(rng)[0]
        span = label.start_us - 10**5, label.end_us - 10**5
        change = coding.LabelChange("held", "late", None, {"tries": "2"}, span)
        self.live.change(coding.change_labels, [label.id], change)

    def mark_checked(self, rng):
        self.live.change(checking.mark_checked, [self._track(rng)], *self._span(rng))

    def uncheck(self, rng):
        self.live.change(checking.uncheck, [self._track(rng)], *self._span(rng))

    def add_starter(self, rng):
        self.live.change(scheme_edits.add_starter, str(rng.choice(list(STARTERS))))

    def set_scheme(self, rng):
        """Gives both arms a value and a grasp, or else renames every value and attribute."""
        entries = [
            replace(entry, values=_renamed(entry.values), attributes=_renamed(entry.attributes))
            for entry in scheme_edits.whole_scheme(self.live.contents).tracks
        ]
        grasp = Attribute("grasp", "choice", (SchemeValue("pinch"), SchemeValue("power")))
        new = [TrackScheme("p2p", (SchemeValue("p2p"),), (grasp,), both_arms=True)]
        self.live.change(
            scheme_edits.set_scheme, Scheme(tuple(new if rng.integers(2) else entries))
        )

    def import_labels(self, rng):
        labels = [Label(self._track(rng), *self._span(rng), state=state) for state in STATES * 3]
        file = LabelFile("labels.tsv", "tsv", tuple(labels))
        self.live.change(import_labels, file, None, None, lambda _: None)

    def detect(self, rng):
        self.live.detect(None if rng.integers(2) else ["p2p"])

    def describe(self, rng):
        self.live.change(recording_edits.describe, *DETAILS[rng.integers(len(DETAILS))])

    def change_settings(self, _):
        changes = SETTINGS[len(self.live.history()) % len(SETTINGS)]
        self.live.change(recording_edits.change_settings, changes)

    def set_sensor_offset(self, rng):
        self.live.change(
            sync_edits.set_sync, sync_edits.SyncTarget("right_wrist"), rng.uniform(-3, 3)
        )

    def undo(self, _):
        self.live.undo()

    def redo(self, _):
        self.live.redo()

    def revert(self, rng):
        self.live.revert(int(rng.integers(len(self.live.history()) + 1)))

    def bring_back(self, rng):
        self.live.bring_back(int(rng.integers(len(self.live.set_aside()) + 1)))

    def reopen(self, _):
        self.live.close()
        self.live = LiveReview(self.live.path)

    def _track(self, rng):
        return TRACKS[rng.integers(len(TRACKS))]

    def _span(self, rng):
        """Near a seam between blocks, where most can go wrong."""
        start_us = int(rng.choice([1, 2]) * BLOCK_US + rng.integers(-70, 20) * 10**6 + 12_345)
        return start_us, start_us + int(rng.choice([0.7, 4, 25]) * 10**6)

    def _some(self, rng):
        """A few neighbours on one track."""
        lanes = list(self.live.contents.labels.lanes.values())
        lane = lanes[rng.integers(len(lanes))]
        labels = sorted(lane, key=lambda label: label.start_us)
        return labels[rng.integers(max(len(labels) - 1, 1)) :][:3]

    def _ids(self, rng):
        return [label.id for label in self._some(rng)[: rng.integers(1, 4)]]


class BodySession(Session):
    """The same gestures, on the tracks that the body's metrics read."""

    def draw(self, rng):
        track = self._track(rng)
        values = self.live.contents.track(track).values
        self.live.change(editing.draw, track, *self._span(rng), values[rng.integers(len(values))])

    def mark_fault(self, rng):
        placement = clinic.BODY_SENSORS[rng.integers(len(clinic.BODY_SENSORS))]
        self.live.change(editing.mark_fault, [placement], *self._span(rng))

    def detect(self, _):
        self.live.detect(["posture", "reach", "hold"])

    def change_settings(self, rng):
        self.live.change(recording_edits.change_settings, BODY_SETTINGS[rng.integers(2)])

    def _track(self, rng):
        return BODY_TRACKS[rng.integers(len(BODY_TRACKS))]

    def _span(self, rng):
        start_us = int(rng.integers(self.live.contents.recording.duration_us - 6 * 10**6))
        return start_us, start_us + int(rng.choice([0.7, 2, 6]) * 10**6)


GESTURES = [name for name in vars(Session) if not name.startswith("_")]
BODY_GESTURES = ["draw", "mark_fault", "resize", "move", "split", "accept", "reject", "delete"]
BODY_GESTURES += ["detect", "change_settings", "undo", "redo"]
CODING = ("set_scheme", "add_point", "set_attributes", "mark_checked", "move", "uncheck", "revert")
EVERY_GESTURE = [(name, seed) for seed, name in enumerate(GESTURES)]


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """Three blocks, detected, with a drifting bias, a hole, and movements across both seams."""
    time_s, arms = times(1250), {}
    starts_s = [*np.arange(539.7, 640, 5), *np.arange(1139.7, 1240, 5)]
    for name, distance_m in (("left_wrist", 0.2), ("right_wrist", 0.35)):
        _, acc, gyr = reaching(time_s, starts_s, distance_m)
        gyr += sweeping(time_s, 21)[2] * ((time_s > 650) & (time_s < 1130))[:, None]
        gyr += np.outer(time_s, [0.0005, 0, 0.0002])
        kept = (time_s < 900) | (time_s > 903)
        arms[name] = time_s[kept], acc[kept], gyr[kept]
    with review_of(tmp_path_factory.mktemp("long"), arms, affected="left") as review:
        assert quietly(review.detect)["p2p_left"] >= 40
    return without_history(review)


@pytest.fixture(scope="module")
def body_start(tmp_path_factory):
    """Twelve sensors: a neutral pose, a walk, a reach, a Fugl-Meyer item, and sitting down."""
    person = Performer("right", 0.3)
    exercises.neutral(person, 4.0)
    person.walk(5)
    person.wait(2.0)
    exercises.reach(person, ["left", "right"])
    exercises.item(person, "A3", "left")
    person.sit()
    person.wait(4.0)
    visit = clinic.record(person, clinic.BODY_SENSORS, rate_hz=50)
    with visit_review(tmp_path_factory.mktemp("body"), visit) as review:
        for track in ("calibration", "walking", "task"):
            for label in visit.truth.tracks[track]:
                review.add_label(track, label.start_s, label.end_s, label.value or None)
        quietly(review.detect, ["posture", "reach", "hold"])
    return without_history(review)


def without_history(review):
    """The same contents, so that the start has labels to come back to."""
    live, path = LiveReview(review.path), review.path.with_name("start.reachmark")
    places = {
        s.sha256: sources.location_of(live.find(s), path) for s in live.contents.recording.sources
    }
    store.create(path, live.contents, places)
    live.close()
    return path


def everything_in(contents):
    return contents.documents(), Counter(contents.labels)


def metrics_of(session, live=None):
    scopes = BODY_SCOPES if isinstance(session, BodySession) else SCOPES
    return [(live or session.live).evaluate(scope).by_key() for scope in scopes]


def differ(key, anew, live):
    # An excursion's last digit depends on the labels that were measured in one batch with it.
    if "excursion" in key and isinstance(anew, float):
        return live != pytest.approx(anew, rel=1e-12)
    return anew != live


def test_the_session_knows_every_gesture():
    public = {
        name
        for module in (editing, coding, checking, scheme_edits)
        for name, function in vars(module).items()
        if isfunction(function) and function.__module__ == module.__name__ and name[0] != "_"
    }
    helpers = {"found", "missing_attributes", "with_seen", "whole_scheme", "checked_scheme"}
    assert public - set(GESTURES) == helpers


@settings(max_examples=6, phases=[Phase.explicit, Phase.generate])
@given(st.lists(st.tuples(st.sampled_from(GESTURES), st.integers(0, 999)), min_size=6, max_size=14))
@example(EVERY_GESTURE[:-1])
@example(EVERY_GESTURE[::-1])
@example([("mark_fault", 1), ("mark_fault", 2), ("undo", 0), ("undo", 0), ("redo", 0)])
@example([*(("mark_repaired", n) for n in range(4)), ("mark_fault", 3), ("switch_repair", 0)])
@example([(name, seed) for seed in range(3) for name in CODING])
@example([("change_settings", 0)] * len(SETTINGS))
def test_live_metrics_equal_a_fresh_run_and_undoing_everything_restores_the_start(start, steps):
    check_against_a_fresh_run(Session, start, steps)


@settings(max_examples=6, phases=[Phase.explicit, Phase.generate])
@given(st.lists(st.tuples(st.sampled_from(BODY_GESTURES), st.integers(0, 999)), max_size=8))
@example([("draw", seed) for seed in range(14)])
@example([(name, seed) for seed, name in enumerate(BODY_GESTURES)])
@example([("mark_fault", seed) for seed in range(5)])
def test_the_live_metrics_of_a_body_equal_a_fresh_run_too(body_start, steps):
    check_against_a_fresh_run(BodySession, body_start, steps)


@pytest.mark.parametrize(
    ("track", "value", "keys"),
    [
        ("posture", "sitting", ["sitting_s", "left.arm_moving_sitting_s"]),
        ("walking", None, ["left.stride_length_m"]),
        ("calibration", None, ["left.hand_pelvis_max_m", "right.work_area_m2", FMA_KEY]),
        ("fault_left_upper_arm", "noise", ["left.work_area_m2", "left.arm_moving_s", FMA_KEY]),
        ("fault_right_thigh", "noise", ["standing_s"]),
    ],
)
def test_an_edit_reaches_the_metrics_of_the_body(body_start, tmp_path, track, value, keys):
    """A value is drawn over the middle of the visit; without one, the track is emptied."""
    live = LiveReview(Path(shutil.copy(body_start, tmp_path)))
    before = live.evaluate(Scope()).by_key()
    if value:
        live.change(editing.draw, track, 12 * 10**6, 28 * 10**6, value)
    else:
        live.change(editing.delete, [label.id for label in live.contents.labels[track].live])
    after = live.evaluate(Scope()).by_key()
    live.close()
    for key in keys:
        assert before[key] >= 0
        assert after[key] != before[key], key


def test_the_simulated_body_has_numbers_in_every_family(body_start):
    live = LiveReview(body_start, read_only=True)
    left = live.evaluate(Scope()).arms["left"]
    live.close()
    for family in (each for each in BODY_FAMILIES if each.name != "valid_days"):
        assert any(isinstance(left[m.stem], float) and left[m.stem] for m in family.of_side)


def check_against_a_fresh_run(kind, start, steps):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        session = kind(Path(shutil.copy(start, folder)))
        at_first, first_metrics = everything_in(session.live.contents), metrics_of(session)
        for name, seed in steps:
            with suppress(ReachmarkError):  # a refusal is a fair outcome of a random gesture
                getattr(session, name)(np.random.default_rng(seed))
            for lane in session.live.contents.labels.lanes.values():
                assert (lane.live.starts[1:] >= lane.live.ends[:-1]).all()
            metrics_of(session)

        with patch.dict(os.environ, REACHMARK_CACHE=f"{folder}/empty"):
            fresh = LiveReview(session.live.path, read_only=True)
            assert everything_in(fresh.contents) == everything_in(session.live.contents)
            for anew, live in zip(metrics_of(session, fresh), metrics_of(session), strict=True):
                assert {k: (x, live[k]) for k, x in anew.items() if differ(k, x, live[k])} == {}
            fresh.close()

        while session.live.undo():
            pass
        assert everything_in(session.live.contents) == at_first
        assert metrics_of(session) == first_metrics
        session.live.close()
