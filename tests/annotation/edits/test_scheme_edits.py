"""A lab's scheme: its order and keys, sharing it, and what a change does to the labels."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotation.edits.scheme_edits import checked_scheme
from annotation.model.scheme import (
    LOOP_KEYS,
    Attribute,
    Scheme,
    SchemeValue,
    TrackScheme,
    check_scheme,
)
from annotation.model.scheme_defaults import FREE_WITH_SHIFT
from annotation.model.starters import STARTERS
from benchmarks.support.reviews import command
from gui.app.actions import ACTIONS
from reachmark import ReachmarkError


def track(**fields):
    return {"tracks": [{"name": "p2p", **fields}]}


def test_the_command_shares_a_scheme_with_its_values_in_order(review, tmp_path):
    review.add_track("Task", ["wash", "dress", "cook"])
    review.close()
    saved = tmp_path / "lab.json"
    printed = command("scheme", review.path, "--starter", "p2p_primitives", "--save", saved).out
    tasks, movements = json.loads(printed)["tracks"]
    assert [(x["name"], x["key"]) for x in tasks["values"]] == [
        ("wash", "1"),
        ("dress", "2"),
        ("cook", "3"),
    ]
    assert (movements["name"], movements["both_arms"]) == ("p2p", True)
    assert command("scheme", review.path, "--starter", "functional").out != printed
    assert command("scheme", review.path, "--load", saved).out == printed


def test_a_lab_s_tasks_come_before_the_fugl_meyer_items(review):
    review.add_label("Task", 1, 2, "drinking")
    assert review._live.contents.track("task").value_keys["1"] == "drinking"


def test_renaming_swaps_names_once_however_often_the_scheme_is_loaded(review):
    grasp = {"name": "grasp", "kind": "choice", "choices": ["power"]}
    review.set_scheme(track(values=["a", "b"], attributes=[grasp]))
    ids = [review.add_label(f"p2p_{side}", 1, 2, x) for side, x in (("left", "a"), ("right", "b"))]
    review.set_attributes(ids[0], {"grasp": "POWER"})
    review.reject(ids[1])
    grip = {
        **grasp,
        "name": "grip",
        "was": ["grasp"],
        "choices": [{"name": "fist", "was": ["power"]}],
    }
    swapped = track(
        values=[{"name": "b", "was": ["a"]}, {"name": "a", "was": ["b"]}], attributes=[grip]
    )
    for _ in range(2):
        review.set_scheme(swapped)
        table = review.labels(rejected=True)
        assert table[["value", "attribute.grip"]].to_numpy().tolist() == [["b", "fist"], ["a", ""]]
    assert review.undo() == "Changed the scheme, and 2 labels with it"
    assert review.labels()["attribute.grasp"].tolist() == ["power"]


def test_a_renamed_track_takes_its_labels_and_checked_time_along(review):
    review.add_point("touch", 3, "cup")
    review.mark_checked(0, 10, "touch")
    review.set_scheme({"tracks": [{"name": "contact", "was": ["touch"], "values": ["cup"]}]})
    assert review.labels().track.tolist() == ["checked:contact", "contact"]
    assert "touch" not in review._live.contents.track_names


def test_what_a_new_scheme_lacks_stays_on_the_labels(review):
    review.add_track("unused", ["a"])
    review.set_attributes(review.add_label("own", 1, 2, "mine"), {"tries": "three"})
    with pytest.raises(ReachmarkError, match="“three” is not one"):
        review.set_scheme(
            {"tracks": [{"name": "own", "attributes": [{"name": "tries", "kind": "number"}]}]}
        )
    review.set_scheme({"tracks": []})
    assert review.labels().iloc[0][["value", "attribute.tries"]].tolist() == ["mine", "three"]
    assert [each["name"] for each in review.scheme()["tracks"]] == ["own"]


def test_attributes_are_held_to_their_kind(review):
    kinds = [{"name": "n", "kind": "number"}, {"name": "ok", "kind": "yes_no"}]
    review.set_scheme(track(attributes=[*kinds, {"name": "c", "kind": "choice", "choices": ["x"]}]))
    label = review.add_label("p2p_left", 1, 2)
    review.set_attributes(label, {"n": "2,50", "ok": "TRUE"})
    assert review.labels().loc[label, ["attribute.n", "attribute.ok"]].tolist() == [2.5, "yes"]
    for wrong in ({"n": "inf"}, {"ok": "maybe"}, {"c": "y"}, {"": "x"}):
        with pytest.raises(ReachmarkError):
            review.set_attributes(label, wrong)


@pytest.mark.parametrize(
    ("scheme", "why"),
    [
        (track(values=["a", "a"]), "twice"),
        (track(values=[{"name": "a", "key": "x"}]), "needed for labelling"),
        (track(values=[{"name": "a", "key": "F5"}]), "cannot be a scheme's key"),
        (track(values=[{"name": "a", "colour": "red"}]), "not a colour"),
        (track(values="reach"), "`values` cannot be"),
        (track(color="red"), "no `color` there"),
        (track(attributes=[{"name": "a", "kind": "date"}]), "not a kind"),
        (track(attributes=["come_back"]), "flag's own name"),
        ({"tracks": [{"name": "p2p", "values": ["a"]}, "p2p_left"]}, "twice"),
        ({"tracks": ["fault_left_wrist"]}, "Reachmark's own track"),
        ({"tracks": [{}]}, "needs a `name`"),
    ],
)
def test_a_wrong_scheme_is_refused_with_the_reason(scheme, why):
    with pytest.raises(ReachmarkError, match=why):
        checked_scheme(Scheme.from_json(scheme))


_VALUES = st.lists(st.text("abcé1", min_size=1, max_size=3), unique=True, max_size=12).map(
    lambda names: tuple(map(SchemeValue, names))
)


@given(st.lists(st.tuples(_VALUES, _VALUES, st.booleans()), max_size=4))
def test_given_keys_never_clash_and_stay_as_they_are(parts):
    entries = [
        TrackScheme(
            f"t{n}", values, (Attribute("a", "choice", choices), Attribute("b")), points=points
        )
        for n, (values, choices, points) in enumerate(parts)
    ]
    scheme = checked_scheme(Scheme(tuple(entries)))
    check_scheme(scheme)
    assert checked_scheme(Scheme.from_json(json.loads(json.dumps(scheme.to_json())))) == scheme


def test_keys_that_are_given_unasked_hide_nothing_in_the_menus():
    in_menus = {key for action in ACTIONS for key in action.keys.split()}
    assert not in_menus & {f"Shift+{letter}" for letter in FREE_WITH_SHIFT}
    assert in_menus >= LOOP_KEYS


def test_every_starter_fits_beside_the_others(review):
    for name in STARTERS:
        review.add_starter(name)
    tracks = {each["name"]: each for each in review.scheme()["tracks"]}
    assert len(tracks["task"]["values"]) == 10
    assert all(value["key"] for each in tracks.values() for value in each["values"])
    assert [choice["key"] for choice in tracks["p2p"]["attributes"][0]["choices"]] == ["4", "5"]
