import json
import pickle

import numpy as np
import pytest

from annotation.assist.learning import drop, learn, learn_review, read_models, write_models
from annotation.assist.learning_kinds import apply_sensitivity, preview
from annotation.assist.reviewing import MODEL_RATER
from annotation.edits import editing
from annotation.live.live_review import LiveReview
from benchmarks.support.reviews import reaching, review_of, times
from benchmarks.truth.scripted_rater import TUNING, decided, is_fooled, packing, trial
from core.base.errors import ReachmarkError
from core.learning.features import FEATURES, features
from core.learning.model import Model, quantiles_of
from core.metrics.interface import Spans


@pytest.fixture(scope="module")
def wrists(tmp_path_factory):
    made = {side: packing(tmp_path_factory.mktemp(side), side) for side in ("left", "right")}
    yield made
    for live, _ in made.values():
        live.close()


@pytest.fixture
def lifting(tmp_path):
    signals = {"left_wrist": reaching(times(20), [4, 8], 0.07, direction=(0, 0, 1))}
    review_of(tmp_path, signals).close()
    live = LiveReview(tmp_path / "visit.reachmark")
    yield live
    live.close()


def taught(live, table):
    return decided(live.contents, table.label.to_numpy()[:50], TUNING["far"](table).to_numpy()[:50])


@pytest.mark.parametrize("taste", [*TUNING, "upward"])
def test_fifty_decisions_halve_the_wrong_proposals_and_keep_the_wanted(wrists, taste):
    wrong_dropped, wanted_lost = np.array([trial(*wrists[side], taste) for side in wrists]).T
    assert wrong_dropped.mean() >= 0.5
    assert wanted_lost.max() < 0.1


def test_a_rater_who_answers_at_random_leaves_the_model_unused(wrists):
    assert not any(is_fooled(*wrists["right"], seed) for seed in range(10))


def test_too_few_decisions_say_how_many_more_are_needed(wrists):
    live, table = wrists["left"]
    contents = decided(live.contents, table.label.to_numpy()[:12], np.arange(12) < 9)
    lesson = learn(contents, live.signals, "p2p")
    assert (lesson.status, lesson.likelihoods) == ("Not in use yet: reject 5 more.", {})


def test_what_the_model_drops_is_never_taken_for_a_decision(wrists):
    live, table = wrists["right"]
    contents = taught(live, table)
    before = learn(contents, live.signals, "p2p")
    edit = drop(contents, before.unlikely)
    assert {(x.state, x.rater) for x in edit.added} == {("rejected", MODEL_RATER)}
    after = learn(contents.after(edit), live.signals, "p2p")
    assert (after.verdict.unwanted, len(after.unlikely)) == (before.verdict.unwanted, 0)
    meanwhile = contents.after(editing.accept(contents, [before.unlikely[0].id]))
    assert len(drop(meanwhile, before.unlikely).added) == len(edit.added) - 1


def test_a_saved_model_sifts_another_review_in_one_undo_step(wrists, tmp_path):
    (live, table), (other, theirs) = wrists.values()
    path = tmp_path / "model.json"
    write_models(path, {"p2p": learn(taught(live, table), live.signals, "p2p").verdict.model})
    summary = learn_review(other, use=path, drop_unlikely=True)["p2p"]
    gone = theirs.label.isin(other.contents.labels["p2p_right"].rejected.ids)
    other.undo()
    assert not other.contents.labels["p2p_right"].rejected
    wanted = TUNING["far"](theirs)
    assert summary["dropped"] == gone.sum()
    assert gone[wanted].mean() < 0.1 < 0.5 < gone[~wanted].mean()


def test_a_foreign_or_damaged_file_is_refused_by_name(tmp_path):
    path, count = tmp_path / "model.json", len(FEATURES)
    model = Model(quantiles_of(np.eye(count)), np.ones((count, 9)), 0.5)
    write_models(path, {"reach": model})
    good = path.read_bytes()
    assert read_models(path)["reach"].to_json() == model.to_json()
    damaged = [good[:-40], good.replace(b": 0.5}", b": NaN}"), good.replace(b"[[1.0, ", b"[[")]
    newer = json.dumps(json.loads(good) | {"version": 2}).encode()
    for text in [b"", b"[]", b"{}", b"[" * 9999, pickle.dumps({}), newer, *damaged]:
        path.write_bytes(text)
        with pytest.raises(ReachmarkError, match=r"model\.json"):
            read_models(path)


def test_features_tell_up_from_down_for_overlapping_spans_in_any_order(lifting):
    sensor = lifting.signals.sensors(lifting.contents)["left_wrist"]
    starts, ends = np.array([[80, 39, 40, 190], [86, 100, 46, 250]]) * 100_000
    rule = lifting.contents.settings.metrics.kinematics
    table = features(sensor, Spans(starts, ends), np.ones(4), rule)
    assert table[:3, FEATURES.index("rise")] == pytest.approx([-0.07, 0, 0.07], abs=0.007)
    assert np.isnan(table[3]).all()


def test_a_reach_of_seven_centimetres_takes_full_sensitivity_as_previewed(lifting):
    def previewed(sensitivity):
        rows = preview(lifting.contents, lifting.signals, "reach", sensitivity, (0, 20_000_000))
        return rows["reach_left"].starts.tolist()

    assert not previewed(0.5)
    expected = previewed(1.0)
    assert expected[0] == pytest.approx(4e6, abs=2e5)
    apply_sensitivity(lifting, "reach", 1.0)
    assert lifting.contents.labels["reach_left"].live.starts.tolist() == expected
    lifting.undo()
    assert lifting.contents.settings.rules["reach"].sensitivity == 0.5
    assert not lifting.contents.labels["reach_left"].live
