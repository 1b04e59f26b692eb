import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

import reachmark
from annotation.edits import editing
from benchmarks.driving.driver import LEFT, click, pixels, wait_for, write
from benchmarks.support.real_data import real
from benchmarks.support.reviews import quietly
from core.base.units import to_us
from core.simulation import clinic
from gui.body.skeleton import Viewpoint
from gui.widgets import theme


def _made(folder, visit):
    files = list(visit.write(folder).values())
    quietly(reachmark.new, folder / "visit.reachmark", files, affected="left").close()
    return folder, visit


def _opened(user, made, tmp_path):
    user.open(shutil.copytree(made[0], tmp_path / "visit") / "visit.reachmark")
    user.visit = made[1]
    return user


@pytest.fixture(scope="module")
def _arm(tmp_path_factory):
    visit = clinic.arm_visit([{"elbow_flexion": 90}], ["left"])
    return _made(tmp_path_factory.mktemp("arm"), visit)


@pytest.fixture
def arm(user, _arm, tmp_path):
    """One arm with its fingers, not calibrated."""
    return _opened(user, _arm, tmp_path)


def steps_s(user):
    return {x.value: (x.start_s, x.end_s) for x in user.visit.truth.tracks["calibration"]}


def calibrate(user):
    for step, span in steps_s(user).items():
        user.work.document.perform(editing.draw, "calibration", *map(to_us, span), step)
    user.settle()


def bent_s(user):
    """The middle of the last time that the elbow is held at 90°."""
    held = user.visit.series["left_elbow_flexion"][:, 0] > 89.9
    return float(
        np.median(user.visit.times_s[held & (user.visit.times_s > steps_s(user)["hip_flexion"][1])])
    )


def pose_at(user, time_s):
    user.focus.move_cursor(to_us(time_s))
    user.settle()
    return user.work.body.figure.pose


def elbow_deg(pose):
    shoulder, elbow, wrist = (
        pose.joints[f"left_{name}"] for name in ("shoulder", "elbow", "wrist")
    )
    upper, lower = elbow - shoulder, wrist - elbow
    return np.degrees(np.arccos(upper @ lower / np.linalg.norm(upper) / np.linalg.norm(lower)))


def traced_deg(user, time_s):
    trace = user.work.document.analysis.traces["left_side", "elbow_flexion"]
    index = round(time_s * trace.rate_hz)
    return trace.samples(index, index + 1)[0, 0]


def on_show(user):
    return [row.key for row in user.work.rows.laid_out(0)]


def test_a_two_wrist_user_sees_nothing_of_the_body(at_work):
    menus = at_work.window.menus
    assert not menus.by_title["Body"].menuAction().isVisible()
    at_work.press("G", "Ctrl+B", "T")
    assert not at_work.work.video_grid.isVisible()
    assert at_work.work.side.tool is None
    assert not {"calibration", "posture", "task", "arm_left"} & set(at_work.contents.track_names)
    assert not [key for key in on_show(at_work) if "side" in key or key == "fold"]


def test_the_figure_and_the_angles_follow_the_calibration_labels(arm):
    assert arm.window.menus.by_title["Body"].menuAction().isVisible()
    bent = bent_s(arm)
    assert not pose_at(arm, bent).joints
    assert "calibration" in pose_at(arm, bent).remark
    calibrate(arm)
    assert elbow_deg(pose_at(arm, bent)) == pytest.approx(90, abs=3)
    assert traced_deg(arm, bent) == pytest.approx(90, abs=3)

    others = [x.id for x in arm.labels("calibration") if x.value not in ("neutral", "hip_flexion")]
    arm.work.document.perform(editing.delete, others)
    neutral, _ = arm.labels("calibration")
    arm.work.document.perform(editing.resize, neutral.id, to_us(bent - 0.4), to_us(bent + 0.4))
    assert elbow_deg(pose_at(arm, bent)) == pytest.approx(0, abs=5)
    assert traced_deg(arm, bent) == pytest.approx(0, abs=5)


def test_the_figure_is_drawn_turned_and_hidden(arm):
    calibrate(arm)
    pose_at(arm, bent_s(arm))
    figure = arm.work.body.figure
    before = pixels(figure.grab().toImage())
    orange = np.abs(before.astype(int) - QColor(theme.ORANGE).getRgb()[:3]).max(axis=2) < 50
    assert np.ptp(np.flatnonzero(orange.any(axis=1))) > figure.height() / 4
    arm.press("H", "U")
    assert figure.viewpoint == Viewpoint().turned(15, 15)
    QTest.mousePress(figure, LEFT, pos=QPoint(100, 50))
    QTest.mouseMove(figure, QPoint(200, 50))
    QTest.mouseRelease(figure, LEFT, pos=QPoint(200, 50))
    assert figure.viewpoint == Viewpoint().turned(15 - 60, 15)
    assert (pixels(figure.grab().toImage()) != before).any()
    arm.press("Shift+G")
    assert figure.viewpoint == Viewpoint()
    arm.press("Space", settle=False)
    wait_for(lambda: figure.pose.time_us > to_us(bent_s(arm) + 0.2))
    arm.press("Space", "G")
    assert not arm.work.video_grid.isVisible()


def test_a_fault_takes_the_pose_and_the_angle_away_and_is_named(arm):
    calibrate(arm)
    bent = bent_s(arm)
    arm.work.document.perform(
        editing.mark_fault, ["left_upper_arm"], to_us(bent - 0.3), to_us(bent + 0.3), "noise"
    )
    assert pose_at(arm, bent).remark == "Fault in the left upper arm sensor."
    assert "left_elbow" not in pose_at(arm, bent).joints
    assert np.isnan(traced_deg(arm, bent))
    assert "sensor left_upper_arm" in on_show(arm)


def test_many_sensors_are_folded_and_only_possible_angles_are_offered(arm):
    keys = [row.key for row in arm.work.rows.all]
    assert "left_side index_flexion" in keys
    assert not [key for key in keys if "knee" in key or "right" in key or "posture" in key]
    assert {"lane calibration", "lane task", "left_side elbow_flexion"} <= set(on_show(arm))
    assert "sensor left_thumb" not in on_show(arm)
    arm.click("fold", None)
    assert "left_thumb acc" in on_show(arm)
    arm.click("fold", None)
    assert on_show(arm)[-1] == "fold"


def test_the_tool_leads_from_step_to_step(arm):
    arm.press("Ctrl+B")
    panel = arm.work.side.tool
    assert [panel.list.item(n).text().split(" · ")[1] for n in range(10)] == ["missing"] * 10
    assert "Knee flexion: no sensor on the thigh or shank" in panel.lacking.text()
    arm.look_at(0, 30)
    first, second = steps_s(arm)["hand_flat"], steps_s(arm)["hand_sideways"]
    arm.drag("left_side elbow_flexion", *first)
    arm.press("T")
    arm.drag("left_side elbow_flexion", second[0], second[1])
    click(panel.mark_button)
    arm.settle()
    assert [x.value for x in arm.labels("calibration")] == ["hand_flat", "hand_sideways"]
    assert arm.spans("calibration")[0] == pytest.approx(first, abs=0.1)
    assert panel.list.item(0).text().endswith("accepted")
    assert panel.step == "thumb_flat"
    panel.list.setCurrentRow(0)
    assert first[0] < arm.focus.cursor_us / 1e6 < first[1]

    panel.list.setCurrentRow(8)
    arm.look_at(0, 1000)
    arm.drag("left_side elbow_flexion", *steps_s(arm)["hip_flexion"])
    arm.press("T")
    assert panel.list.item(8).text().endswith("check it")


def test_the_body_height_is_entered_and_a_slip_is_refused(arm):
    arm.press("Ctrl+B")
    field = arm.work.side.tool.height_field
    for text in ("1,62", "162"):
        write(field, text)
        arm.press("Return")
        assert arm.contents.settings.rules["body"].height_m == 1.62
    assert "must be" in arm.status
    assert field.text() == "1.62"


def test_poses_from_a_file_are_shown_with_nothing_to_calibrate(user, tmp_path):
    file = min(real("ulimb-stroke-mvnx/README.md").parent.rglob("*.mvnx*"))
    quietly(reachmark.new, tmp_path / "visit.reachmark", [file]).close()
    user.open(tmp_path / "visit.reachmark").press("Ctrl+B")
    assert "left_elbow" in pose_at(user, 1).joints
    assert np.isfinite(traced_deg(user, 1))
    assert "calibration" not in user.contents.track_names
    assert not user.work.side.tool.list.isVisible()
