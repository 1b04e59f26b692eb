import pytest

import reachmark
from benchmarks.support.reviews import command, quietly, shaking, spans, times
from benchmarks.support.sensors import write_sensor

DIARY = """participant,date,event,start,end
p1,12/05/2025,nap,13:00:10,13:00:20
p1,23/06/2025,nap,13:00:05,13:00:15
p1,24/06/2025,nap,13:00:05,13:00:15
P09,12/05/2025,nap,13:00:10,13:00:20
"""


@pytest.fixture
def trial(tmp_path):
    sensor = write_sensor(tmp_path / "left_wrist.parquet", *shaking(times(30)))
    for visit, day in (("pre", "05-12"), ("post", "06-23")):
        details = {"participant": "P01", "visit": visit, "start": f"2025-{day} 13:00:00"}
        quietly(reachmark.new, tmp_path / f"{visit}.reachmark", sensor, **details).close()
    (tmp_path / "diary.csv").write_text(DIARY, "utf-8")
    return tmp_path


def test_a_study_takes_its_diary_by_participant_and_date_and_names_what_is_left(trial):
    assert "would add 2 labels to 2 of 2" in command("import-diary", trial, "--preview").out
    summary, *notes = reachmark.Study(trial).import_diary()
    assert summary == "`diary.csv` added 2 labels to 2 of 2 Reviews."
    assert "row 4 (24 Jun 2025" in notes[0]
    assert "row 2" not in notes[0]
    assert notes[-1] == "No Review took the rows of `P09`: 5."
    for visit, span in (("pre", (10, 20)), ("post", (5, 15))):
        with reachmark.open(trial / f"{visit}.reachmark") as review:
            assert spans(review, "sleep") == [span]
    assert "added 0 labels" in command("import-diary", trial).out


def test_the_command_previews_imports_in_one_step_and_refuses_the_wrong_diary(trial):
    review, diary = trial / "pre.reachmark", trial / "diary.csv"
    preview = command("import-diary", review, diary, "--preview").out.splitlines()
    assert preview[1].split("\t")[:5] == ["1", "2", "nap", "", "2025-05-12 13:00:10"]
    assert "outside the Recording" in preview[2]
    assert command("import-diary", review, diary, "--take", "9=diary").code == 2
    outcome = command("import-diary", review, diary)
    assert outcome.out == "Imported labels: 1\n"
    assert "row 3" in outcome.err
    with reachmark.open(review) as opened:
        opened.undo()
        assert opened.labels().empty
    diary.write_text(DIARY.replace("2025", "2024"), "utf-8")
    outcome = command("import-diary", review, diary)
    assert outcome.code == 2
    assert "runs from 12 May 2025" in outcome.err
