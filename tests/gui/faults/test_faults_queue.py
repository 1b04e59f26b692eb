import numpy as np
import pytest

from annotation.edits.proposals import propose
from benchmarks.support.reviews import review_of, shaking, times
from core.detectors.interface import Proposal


def test_faults_take_one_key_each_and_show_what_hangs_on_them(user, tmp_path):
    time_s = times(120)
    left = shaking(time_s, np.where(time_s < 60, 0.5, 0))  # 19 counts a minute, and then none
    review_of(tmp_path, {"left_wrist": left, "pelvis": shaking(time_s)}, affected="left").close()
    user.open(tmp_path / "visit.reachmark").press("Shift+F")
    assert user.work.side.tool.count.text().startswith("No fault has been found")
    found = {
        "fault_pelvis": [Proposal(10_000_000, 20_000_000, 0.9, "noise")],
        "fault_left_wrist": [Proposal(60_000_000, 120_000_000, 0.9, "not_worn", "<b>Flat</b>.")],
    }
    user.work.document.perform(propose, found)
    user.press("Shift+F")
    panel = user.work.side.tool
    assert (user.focus.only.track, panel.impacts) == ("fault_pelvis", [])
    user.press("Return")
    assert panel.evidence.text() == "<b>Flat</b>."
    impacts = {impact.metric.stem: impact.values for impact in panel.impacts}
    assert impacts["valid"] == {"Exclude": 60, "Keep": 120}
    assert impacts["activity_counts"] == pytest.approx({"Exclude": 19, "Keep": 9.5}, abs=0.15)
    user.press("X")
    assert user.metrics()["left.activity_counts_per_min"] == impacts["activity_counts"]["Keep"]
    assert panel.count.text() == "2 of 2 faults reviewed"
    assert not user.contents.checked_anywhere
    assert user.status == "No fault is left to review"


def test_a_repair_is_weighed_beside_the_other_decisions_and_goes_on(user, tmp_path):
    time_s, acc, gyr = shaking(times(60))
    acc[:, 0] = -5  # the hand hangs
    acc[1000:2000, :2] *= -1
    with review_of(tmp_path, {"left_wrist": (time_s, acc, gyr)}) as review:
        review.mark_fault(20, 40, kind="inverted", repair=True)
        clean_deg = review.metrics()["left.elevation_com_deg"]
        review.undo()
    found = [
        Proposal(20_000_000, 40_000_000, 0.9, "inverted"),
        Proposal(55_000_000, 56_000_000, 0.9, "noise"),
    ]
    user.open(review.path).work.document.perform(propose, {"fault_left_wrist": found})
    user.press("Shift+F")
    impacts = {impact.metric.stem: impact.values for impact in user.work.side.tool.impacts}
    assert impacts["valid"] == {"Exclude": 39, "Keep": 59, "Repair": 59}
    buttons = [each for each in user.work.transport.buttons.values() if not each.isHidden()]
    assert [each.text().split()[0] for each in buttons] == ["Exclude", "Keep", "Repair"]
    assert impacts["elevation_com"]["Repair"] == pytest.approx(clean_deg, abs=1)
    assert impacts["elevation_com"]["Keep"] > clean_deg + 5
    user.press("R")
    assert user.focus.only.value == "noise"
