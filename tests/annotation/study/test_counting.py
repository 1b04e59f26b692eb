"""What a Study says was reviewed, which Review counts, and what a run leaves alone."""

import shutil

import pytest

import reachmark
from annotation.assist import learning, reviewing
from annotation.edits import editing
from annotation.live.live_review import LiveReview
from annotation.model.contents import Edit
from annotation.study import running
from annotation.study.concerns import concerns
from annotation.study.gathering import Gatherer
from annotation.study.output import write_study
from annotation.study.report_methods import methods
from benchmarks.support.reviews import quietly, reaching, review_of, times
from core.base.errors import ReachmarkError


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    def here(function, tasks, _, progress):
        return ((n, running._attempt(function, task, progress)) for n, task in enumerate(tasks))

    monkeypatch.setattr(running, "_in_processes", here)
    monkeypatch.setattr("annotation.study.output.write_report", lambda *_: None)


@pytest.fixture
def path(tmp_path):
    """Six movements in 40 s, all proposed."""
    signals = {"left_wrist": reaching(times(40), range(5, 35, 5))}
    with review_of(tmp_path / "study", signals, participant="P1", affected="left") as review:
        assert quietly(review.detect, "p2p")["p2p_left"] == 6
    return review.path


def test_only_what_a_person_looked_at_counts_as_reviewed(path):
    review = LiveReview(path)
    labels = list(review.contents.labels["p2p_left"].live)
    review.change(editing.split, [labels[0].id], labels[0].start_us + 300_000)
    review.change(reviewing.accept_in_bulk, [label.id for label in labels[1:4]])
    review.change(editing.move, [labels[1].id], 20_000)
    review.change(learning.drop, labels[4:5])
    review.close()
    cohort = Gatherer(path.parent).gather()
    text = methods(cohort, cohort.members[0].summary, {}, [])
    assert "proposed 6 labels, of which 2 (33.3 %) had been reviewed" in text
    assert "2 were accepted in bulk, and 1 was dropped by a model" in text


@pytest.mark.parametrize(("is_earlier", "counted"), [(True, "visit"), (False, "consensus")])
def test_a_consensus_of_a_part_stands_for_the_whole_if_it_keeps_the_rest(path, is_earlier, counted):
    with reachmark.open(path) as review:
        review.add_label("checked", 0, 12)
    second = shutil.copy(path, path.with_name("z.reachmark"))
    reachmark.consensus(path, second, path.with_name("consensus.reachmark"))
    with reachmark.open(path.with_name("consensus.reachmark")) as both:
        record = {**both._live.contents.consensus, "keeps_uncompared": not is_earlier}
        both._live.change(lambda now: Edit("Aged", documents=now.changes_to(consensus=record)))
    cohort = Gatherer(path.parent).gather()
    (member,) = cohort.counted
    assert (member.file, member.summary.metrics["left.p2p_count"]) == (f"{counted}.reachmark", 6)
    assert any("consensus of only 30 %" in note for note in concerns(cohort)) == is_earlier


def test_scores_written_into_a_table_of_the_results_are_not_overwritten(path, tmp_path):
    write_study(Gatherer(path.parent), tmp_path / "out", dataset="none")
    scores = tmp_path / "out" / "reviews.csv"
    scores.write_text("participant,FMA\nP1,30\n")
    with pytest.raises(ReachmarkError, match="Move it"):
        write_study(Gatherer(path.parent), tmp_path / "out", scores, "none")
    assert scores.read_text() == "participant,FMA\nP1,30\n"


def test_labels_that_were_set_aside_are_never_replaced(path, tmp_path):
    other = path.with_name("other.reachmark")
    for note in ("first", "second"):
        with reachmark.open(shutil.copy(path, other)) as review:
            review.add_label("walking", 1, 2, note=note)
        write_study(Gatherer(path.parent), tmp_path / "out", dataset="tables")
        other.unlink()
        write_study(Gatherer(path.parent), tmp_path / "out", dataset="tables")
    kept = "".join(file.read_text("utf-8") for file in (tmp_path / "out/set-aside").iterdir())
    assert (kept.count("first"), kept.count("second")) == (1, 1)


def test_a_share_whose_name_differs_only_in_case_is_not_dropped(path, tmp_path):
    """A link stands in for the file systems of Windows and macOS, where both names are one."""
    write_study(Gatherer(path.parent), tmp_path / "out", dataset="tables")
    path.rename(path.with_name("Visit.reachmark"))
    for folder in (tmp_path / "out/dataset/reviews", tmp_path / "out/dataset/.keys"):
        if not (folder / "Visit").exists():
            (folder / "Visit").symlink_to("visit")
    write_study(Gatherer(path.parent), tmp_path / "out", dataset="tables")
    assert (tmp_path / "out/dataset/labels.tsv").read_text("utf-8").count("Visit.reachmark") == 6
