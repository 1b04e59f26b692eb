import json

import pympi
import pytest
import xmlschema

from benchmarks.support.clips import write_clip
from benchmarks.support.real_data import real
from benchmarks.support.reviews import command, import_text, quietly, spans
from reachmark import ReachmarkError, ReachmarkWarning
from tests.annotation.exchange.test_table import AWKWARD


def filmed(review, offset_s):
    video = review.path.with_name("côté cam.mp4")
    write_clip(video, 10)
    quietly(review.add_video, video)
    review.sync(offset_s=offset_s)


@pytest.mark.parametrize("offset_s", [12.3456, -7.5])
def test_every_export_comes_back_with_its_times(review, tmp_path, offset_s):
    filmed(review, offset_s)
    for number, word in enumerate([*AWKWARD, "<script>&", "bell\x07", ""]):
        review.add_label("Gestes, côté", number + 0.0012, number + 1.0012, word, word)
    quietly(import_text, review, "track,start,end,state,confidence\nsleep,-1,50,proposed,0.25\n")
    before = review.labels().reset_index(drop=True)
    formats = ("tsv", "eaf", "boris", "audacity")
    for format in formats:
        said = command("labels", review.path, "--format", format, "--out", tmp_path / format).err
        assert ("drops" in said) == (format in formats[2:])
    assert quietly(review.import_labels, tmp_path / "eaf") == 0
    review.delete(review.labels().index)
    for format in formats:
        quietly(review.import_labels, tmp_path / format)
        after = review.labels().reset_index(drop=True)
        for column in ("start_s", "end_s"):
            assert after[column].tolist() == pytest.approx(before[column].tolist(), abs=5e-4)
        same = before.columns.drop(["start_s", "end_s"]) if format in formats[:2] else ["track"]
        assert after[same].equals(before[same]), format
        review.undo()


@pytest.mark.parametrize(("offset_s", "camera"), [(-7.5, None), (12, None), (12, 1)])
def test_an_eaf_is_valid_and_shows_each_label_on_its_frames(review, tmp_path, offset_s, camera):
    filmed(review, offset_s)
    review.add_label("task", 20, 21, "=1+1", "<script>")
    path = tmp_path / "out.eaf"
    quietly(review.write_labels, path, format="eaf", camera=camera)
    xmlschema.validate(path, real("formats/labels/elan_eaf/schema/EAFv3.0.xsd"))
    eaf = pympi.Eaf(str(path))
    ((start_ms, _, value),), (link,) = (
        eaf.get_annotation_data_for_tier("task"),
        eaf.media_descriptors,
    )
    assert (start_ms + int(link.get("TIME_ORIGIN", 0)), value) == ((20 - offset_s) * 1000, "=1+1")
    assert link["RELATIVE_MEDIA_URL"] == "./visit/côté cam.mp4"
    assert list(eaf.get_tier_names()) == ["task", "task notes"]
    # What is drawn in ELAN follows the video; what Reachmark wrote stays with the sensors.
    eaf.add_annotation("task", start_ms + 5000, start_ms + 6000, "new")
    eaf.to_file(str(path))
    review.undo()
    review.sync(offset_s=offset_s + 1)
    with pytest.warns(ReachmarkWarning, match="read by the clock of"):
        review.import_labels(path)
    assert spans(review, "task") == [(20, 21), (26, 27)]


def test_a_project_is_timed_by_its_video_and_its_labels_follow_that_camera(review):
    filmed(review, 10)
    events = [[105, "P1", "Walking", "", ""], [107, "P1", "Walking", "", ""]]
    observation = {
        "file": {"1": ["first.mp4", "C:\\films\\côté cam.mp4"]},
        "media_info": {"length": {"first.mp4": 4}},
        "time offset": 100,
        "events": [*events, [108, "P1", "drop", "", ""]],
    }
    codes = [{"code": "Walking", "type": "State event"}, {"code": "drop", "type": "Point event"}]
    observations = {"a": observation, "b": {"events": []}}
    text = json.dumps({"behaviors_conf": dict(enumerate(codes)), "observations": observations})
    with pytest.raises(ReachmarkError, match="`a` and `b`"):
        import_text(review, text)
    quietly(import_text, review, text, observation="a", tiers={"drop": "task"}, points_s=0.5)
    assert (spans(review, "walking"), spans(review, "task")) == ([(11, 13)], [(14, 14.5)])
    review.sync(offset_s=11, move_labels=True)
    assert spans(review, "walking") == [(12, 14)]
    flags = "--observation", "a", "--sensor-time", "--skip", "drop", "--preview"
    shown = command("import-labels", review.path, review.path.with_name("imported.csv"), *flags)
    assert shown.out.splitlines()[1:] == [
        "P1: Walking\twalking\t105\t107\twalking\tadded\t",
        "P1: drop\t\t108\t108\tdrop\tskipped\t",
    ]
