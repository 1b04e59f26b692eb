"""Repairing in the window."""

from benchmarks.driving.driver import choose, click


def mark(user, kind, remedy):
    def answer(dialog):
        choose(dialog.kind, kind)
        choose(dialog.remedy, remedy)
        click(dialog.ok)

    user.drag("left_wrist gyr", 2, 10)
    user.expect(answer)
    user.press("F")


def values(user, side="left"):
    return [label.value for label in user.labels(f"fault_{side}_wrist")]


def test_r_repairs_the_selected_fault_and_excludes_it_again(at_work):
    mark(at_work, "inverted", "exclude")
    assert at_work.metrics()["left.valid_s"] < 53
    at_work.press("R")
    assert (values(at_work), at_work.metrics()["left.valid_s"]) == (["inverted_repaired_z"], 60)
    at_work.press("Shift+R")
    assert values(at_work) == ["inverted_repaired_y"]
    at_work.press("R")
    assert values(at_work) == ["inverted"]


def test_a_swap_repaired_from_the_dialog_is_one_undo_step(at_work):
    mark(at_work, "swapped", "repair")
    assert values(at_work) == values(at_work, "right") == ["swapped_repaired"]
    at_work.press("Ctrl+Z")
    assert values(at_work) == values(at_work, "right") == []
