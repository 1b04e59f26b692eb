"""A lab whose "walking" is a shaking that the shipped model does not take for it."""

import base64
import json
import shutil

import numpy as np
import pytest

import reachmark
from benchmarks.support.reviews import command, quietly, review_of, shaking, spans, times


def visit(folder, seed, walk_s=80, checked=True):
    """Shaking at 5 Hz is labelled walking, and at 0.5 Hz is not. The end is never checked."""
    time_s = times(2 * walk_s + 40)
    hz = np.where((time_s < walk_s) | (time_s > 2 * walk_s), 5, 0.5)
    _, acc, gyr = shaking(time_s, 0.3, hz)
    rng = np.random.default_rng(seed)
    noisy = acc + rng.normal(0, 0.05, acc.shape), gyr + rng.normal(0, 1, gyr.shape)
    with review_of(folder, {"left_shank": (time_s, *noisy)}, participant=f"Person{seed}") as review:
        review.add_label("walking", 0, walk_s)
        if checked:
            review.add_label("checked", 0, 2 * walk_s)
        return review.path


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    paths = [visit(folder / str(seed), seed) for seed in (1, 2)]
    return folder / "ward.json", paths, reachmark.train_walking(folder / "ward.json", paths)


def test_the_model_learns_from_checked_time_and_is_scored_beside_the_shipped_one(lab):
    model, paths, report = lab
    assert [(row["walking_s"], row["other_s"]) for row in report["reviews"]] == [(80, 80)] * 2
    assert report["f1"] > 0.9 > 0.5 > report["shipped_f1"]
    text = model.read_text()
    assert "2 Reviews: 2.7 min of walking" in text
    assert not any(word in text for word in (model.parent.name, paths[0].name, "Person1"))


def test_a_review_is_scored_by_a_model_that_never_saw_it(lab, tmp_path):
    contrary = visit(tmp_path / "contrary", 3)
    with reachmark.open(contrary) as review:
        review.delete(review.labels("walking").index)
        review.add_label("walking", 80, 160)
    said = command("train-walking", tmp_path / "m.json", lab[1][0], contrary, "--json")
    assert json.loads(said.out)["f1"] < 0.2


def test_a_review_keeps_the_model_shares_it_names_it_and_can_go_back(lab, tmp_path):
    path, model = visit(tmp_path / "new", 4), shutil.copy(lab[0], tmp_path / "copy.json")
    assert command("settings", path, "--walking-model", model).code == 0
    model.unlink()
    with reachmark.open(path) as review:
        quietly(review.detect, "walking")
        assert spans(review, "walking")[-1] == pytest.approx((160, 200), abs=6)
        manifest = quietly(review.export, tmp_path / "out") / "manifest.json"
        assert (
            json.loads(manifest.read_text("utf-8"))["settings"]["walking_model"]["name"] == "ward"
        )
        review.save_settings(tmp_path / "study.json")
        quietly(review.set_settings, walking_model="shipped")
        quietly(review.detect, "walking")
        assert review.walking_model() is None
        assert not [span for span in spans(review, "walking") if span[1] > 170]
        quietly(review.load_settings, tmp_path / "study.json")
        assert review.walking_model()["name"] == "ward"


@pytest.mark.parametrize("bias", [b"", np.float32("nan").tobytes(), np.float32(0.125).tobytes()])
def test_a_damaged_model_is_refused(lab, tmp_path, bias):
    data = json.loads(lab[0].read_text())
    data["model"]["classifiers"]["shank"]["bias"] = base64.b64encode(bias).decode()
    (tmp_path / "bad.json").write_text(json.dumps(data))
    said = command("settings", lab[1][0], "--walking-model", tmp_path / "bad.json")
    assert (said.code, "damaged" in said.err) == (2, True)


def test_too_little_data_is_refused_and_nothing_is_written(lab, tmp_path):
    first = lab[1][0]
    for paths, words in [
        ([first], "two Reviews or more"),
        ([first, first], "same Recording"),
        ([first, visit(tmp_path / "a", 5, checked=False)], "no checked time"),
        ([first, visit(tmp_path / "b", 6, walk_s=20)], "100 s of accepted walking"),
    ]:
        said = command("train-walking", tmp_path / "m.json", *paths)
        assert (said.code, words in said.err) == (2, True)
    assert not (tmp_path / "m.json").exists()
