import pandas as pd
from PySide6.QtCore import Qt

from benchmarks.driving.driver import click, wait_for, write
from benchmarks.driving.study_driver import StudyDriver
from benchmarks.support.reviews import review_of, shaking, times


def test_a_dataset_is_published_as_chosen_and_the_choices_come_back(user, tmp_path):
    folder, out = tmp_path / "trial", tmp_path / "shared"
    review_of(folder / "P01", {"left_wrist": shaking(times(10))}, participant="P01").close()
    (folder / "scores.csv").write_text("participant,FMA-UE\nP01,31\n", "utf-8")
    user.drop(folder)
    study = StudyDriver(user)

    def answer(dialog):
        write(dialog.split, "70/30")
        assert "three sizes" in dialog.problem.text()
        assert not dialog.ok.isEnabled()
        write(dialog.split, "80/0/20")
        write(dialog.authors, "A. Lee; B. <b>Kim")
        write(dialog.place.text, str(out))
        click(dialog.signals)
        wait_for(lambda: dialog.is_settled)
        assert "“B. <b>Kim”" in dialog.text.toPlainText()
        dialog.columns.findItems("FMA-UE", Qt.MatchFlag.MatchExactly)[0].setCheckState(
            Qt.CheckState.Unchecked
        )
        wait_for(lambda: dialog.is_settled)
        click(dialog.ok)

    def again(dialog):
        assert (dialog.authors.text(), dialog.split.text()) == ("A. Lee; B. <b>Kim", "80/0/20")
        dialog.reject()

    def agreeing(message):
        click(message.ok)

    agreeing.on_message = True
    study.expect(answer)
    study.expect(agreeing)
    study.press("Ctrl+Shift+E")
    study.settle()
    assert pd.read_csv(out / "participants.tsv", sep="\t").split.tolist() == ["train"]
    assert "FMA-UE" not in (out / "dictionary.tsv").read_text("utf-8")
    assert not list(out.rglob("*.parquet"))
    study.expect(again)
    study.press("Ctrl+Shift+E")
