import reachmark
from benchmarks.driving.driver import choose, click, wait_for
from benchmarks.driving.study_driver import StudyDriver
from benchmarks.support.reviews import review_of, shaking, spans, times
from gui.widgets import choosers


def test_a_studys_diary_is_asked_about_previewed_and_imported(user, tmp_path, monkeypatch):
    folder, seen = tmp_path / "trial", []
    details = {"participant": "P01", "start": "2025-05-12 13:29:50"}
    review_of(folder, {"left_wrist": shaking(times(30))}, **details).close()
    (folder / "diary.csv").write_text("id,date,off,on\n1,12/5/25,13.5,14\n2,12/5/25,13.5,14\n")
    monkeypatch.setattr(choosers, "any_file", lambda _, __, suggested, *___: suggested)
    user.window.studies.open(folder)
    user.settle()
    study = StudyDriver(user)

    def say(dialog):
        choose(dialog.choice, "hours")
        click(dialog.ok)

    def agree(dialog):
        seen.append(dialog.text.text())
        click(dialog.ok)

    agree.on_message = True
    for step in (say, agree, agree):
        study.expect(step)
    study.menu("diary")
    wait_for(lambda: len(seen) == 2)
    assert "would add 1 label to 1 of 1" in seen[0]
    assert "No Review took the rows of “2”: 3." in seen[1]
    with reachmark.open(folder / "visit.reachmark", read_only=True) as review:
        assert spans(review, "fault_left_wrist")[0][0] == 10
