import json

import pytest

import reachmark
from benchmarks.support.reviews import command, quietly, reaching, review_of, times


def made(folder, **options):
    with review_of(folder, {"left_wrist": reaching(times(12), [3, 6])}, **options) as review:
        return review.path


@pytest.fixture
def path(tmp_path):
    return made(tmp_path / "a")


def test_a_shared_file_replaces_every_setting_in_one_undo_step(path, tmp_path):
    file = tmp_path / "study.json"
    said = command("settings", path, "--set", "counts.active_g=0.1", "--save", file)
    assert said.out.splitlines()[1].startswith("counts.active_g\t0.1\t0.05\tg")
    with reachmark.open(made(tmp_path / "b")) as other, reachmark.open(path) as first:
        other.set_settings({"sleep": {"nap_min": 20}})
        other.load_settings(file)
        assert other.settings() == first.settings()
        other.undo()
        assert other.settings()["sleep"]["nap_min"] == 20
    assert (
        json.loads(command("settings", path, "--reset", "--json").out)["counts"]["active_g"] == 0.05
    )


def settings_text(settings, version=1):
    return json.dumps({"format": "reachmark-settings", "version": version, "settings": settings})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *((text, "not a settings file") for text in ("", "[1]", '{"a": 1}', settings_text([]))),
        (settings_text({}, 2), "newer Reachmark"),
        (settings_text({"counts": {"active_g": 0.1, "other": 1}}), "no setting `other`"),
        (settings_text({"counts": {"active_g": 0.1}, "walking_model": 1}), "model is damaged"),
    ],
)
def test_a_bad_file_is_explained_and_changes_nothing(path, text, words):
    file = path.with_name("bad.json")
    file.write_text(text)
    before = path.read_bytes()
    said = command("settings", path, "--load", file, "--set", "sleep.nap_min=5")
    assert (said.code, words in said.err, "bad.json" in said.err) == (2, True, True)
    assert path.read_bytes() == before


def test_only_a_change_that_bears_on_proposals_calls_them_stale(path):
    with reachmark.open(path) as review:
        quietly(review.detect, "p2p")
    assert not command("settings", path, "--set", "reach.back_share=0.4").err
    assert "proposals of p2p" in command("settings", path, "--set", "p2p.rest_mps=0.1").err


def test_automatic_sync_follows_the_reviews_settings(tmp_path):
    time_s, starts = times(60), [3, 5, 11, 14, 22, 27, 29, 38, 41, 50, 56]
    signals = {"left_wrist": reaching(time_s, starts), "right_wrist": reaching(time_s, starts)}
    with review_of(tmp_path, signals) as review:
        assert quietly(review.sync, sensor="left_wrist", auto=True)["confidence"] > 0
        review.set_settings({"sync": {"min_overlap_s": 120}})
        with pytest.warns(reachmark.ReachmarkWarning, match="too little time in common"):
            review.sync(sensor="left_wrist", auto=True)


def test_a_consensus_follows_the_first_reviews_settings(path):
    second = path.with_name("second.reachmark")
    with reachmark.open(path) as a, reachmark.copy(path, second, "B") as b:
        a.add_label("p2p_left", 3, 5)
        b.add_label("p2p_left", 3.3, 5)
        assert not quietly(reachmark.consensus, path, second, path.with_stem("c"))["agreed"]
        a.set_settings({"consensus": {"event_edge_s": 0.5}})
        assert quietly(reachmark.consensus, path, second, path.with_stem("d"))["agreed"] == 1


@pytest.mark.parametrize(("is_whole", "expected"), [(True, 1), (False, 1 / 3)])
def test_a_whole_file_of_the_first_release_leaves_the_newer_setting_alone(path, is_whole, expected):
    file = path.with_name("lab.json")
    with reachmark.open(path) as review:
        values = review.settings()
        del values["p2p"]["end_speed_share"]
        stated = values if is_whole else {"p2p": {"join_deg": 30}}
        file.write_text(
            json.dumps({"format": "reachmark-settings", "version": 1, "settings": stated})
        )
        review.set_settings({"p2p": {"end_speed_share": 1}})
        review.load_settings(file)
        assert review.settings()["p2p"]["end_speed_share"] == expected
