import json
import shutil

import pytest

import reachmark
from annotation.api.functions import batch
from benchmarks.support.real_data import real
from benchmarks.support.reviews import command, quietly, reaching, times
from benchmarks.support.sensors import write_sensor
from core.base.errors import Cancelled


def record(folder, movements=3):
    folder.mkdir(parents=True)
    starts_s = [5 + 4 * number for number in range(movements)]
    write_sensor(folder / "left_wrist.parquet", *reaching(times(30), starts_s))


@pytest.fixture
def raw(tmp_path):
    record(tmp_path / "raw" / "P1")
    return tmp_path / "raw"


@pytest.fixture
def study(tmp_path):
    return tmp_path / "study"


def movements_in(path):
    with reachmark.open(path, read_only=True) as review:
        return len(review.labels("p2p_left"))


def test_one_that_fails_stops_no_other_and_a_second_run_changes_nothing(raw, study):
    record(raw / "P2" / "clinic", 2)
    record(raw / "P2" / "home", 4)
    (raw / "P3").mkdir()
    (raw / "P3" / "left_wrist.csv").write_text("The sensor was not charged.\n")
    (raw / "participants.csv").write_text("participant,affected\np01,L\nP2,right\n")
    outcome = command("batch", raw, study, "--workers", 1, "--forearm-axis", "left_wrist=+x")
    assert outcome.code == 2
    assert "3 made, 1 failed" in outcome.out
    assert "P3: `left_wrist.csv`" in outcome.err
    made = sorted(study.glob("*.reachmark"))
    assert {p.stem: movements_in(p) for p in made} == {"P1": 3, "P2_clinic": 2, "P2_home": 4}
    with reachmark.open(made[2]) as review:
        assert list(review.details().values())[:4] == ["P2", "home", "", "right"]

    before = [path.read_bytes() for path in made]
    rows = json.loads(command("batch", raw, study, "--json").out)
    assert [row["status"] for row in rows] == ["kept", "kept", "kept", "failed"]
    assert [path.read_bytes() for path in made] == before


def test_a_preview_writes_nothing_and_names_all_that_is_passed_over(raw, study):
    (raw / "stray.csv").write_text("")
    (raw / "P1" / "notes.docx").write_text("")
    (raw / "P1" / "photos").mkdir()
    outcome = command("batch", raw, study, "--preview")
    assert (outcome.code, study.exists()) == (0, False)
    for words in ("stray.csv", "notes.docx", "P1/photos", "affected side is not known"):
        assert words in outcome.err


def test_a_run_stopped_before_detection_resumes_with_its_settings(raw, study, tmp_path):
    with quietly(reachmark.new, tmp_path / "other.reachmark", raw / "P1") as other:
        name, value = next(iter(other.settings()["p2p"].items()))
        other.set_settings({"p2p": {name: value * 1.1}})
        other.save_settings(tmp_path / "s.json")
    path = study / "P1.reachmark"

    def stop(_, text):
        if text.startswith("Finding"):
            raise Cancelled

    with pytest.raises(Cancelled):
        quietly(batch, raw, study, settings=tmp_path / "s.json", progress=stop)
    assert movements_in(path) == 0
    assert quietly(batch, raw, study, preview=True)[0]["status"] == "unfinished"
    assert quietly(batch, raw, study)[0]["status"] == "made"
    assert movements_in(path) == 3
    with reachmark.open(path) as review:
        assert review.settings()["p2p"][name] == value * 1.1


def test_a_review_that_was_renamed_and_corrected_is_not_made_twice(raw, study):
    quietly(batch, raw, study, affected="left")
    (study / "done").mkdir()
    moved = shutil.move(study / "P1.reachmark", study / "done" / "anna.reachmark")
    with reachmark.open(moved) as review:
        review.set_details(participant="A7")
    (row,) = quietly(batch, raw, study, affected="right")
    assert (row["status"], row["review"]) == ("kept", str(moved))
    assert (row["participant"], row["affected"]) == ("A7", "left")
    assert "`done/anna.reachmark` already" in row["notes"][0]
    assert "stays `left`" in row["notes"][1]


@pytest.mark.parametrize("rater", ["", "second"])
def test_a_review_labelled_by_hand_or_kept_blind_gets_no_proposals(raw, study, rater):
    path = study / "P1.reachmark"
    with quietly(reachmark.new, path, raw / "P1", participant="P1", rater=rater) as review:
        if not rater:
            review.add_label("walking", 1, 4)
    assert quietly(batch, raw, study)[0]["status"] == "kept"
    assert movements_in(path) == 0


def test_a_namesake_that_comes_later_gets_a_file_of_its_own(raw, study):
    record(raw / "P2", 2)
    (raw / "t.csv").write_text("participant,folder\nA/b,P1\n")
    quietly(batch, raw / "t.csv", study)
    (raw / "t.csv").write_text("participant,folder\na:B,P2\nA/b,P1\n")
    later, first = quietly(batch, raw / "t.csv", study)
    assert (later["status"], first["status"]) == ("made", "kept")
    assert (movements_in(later["review"]), movements_in(first["review"])) == (2, 3)
    assert "the same person" in later["notes"][0]


def test_a_damaged_review_is_reported_and_left_alone(raw, study):
    study.mkdir()
    (study / "P1.reachmark").write_bytes(b"half")
    assert quietly(batch, raw, study)[0]["status"] == "failed"
    assert [path.read_bytes() for path in study.iterdir()] == [b"half"]


def test_the_study_may_lie_among_the_participants(raw):
    quietly(batch, raw, raw / "study")
    assert [row["status"] for row in quietly(batch, raw, raw / "study")] == ["kept"]


@pytest.mark.parametrize("sessions", [["ses-a"], ["ses-a", "ses-b"], [""]])
def test_motion_bids_gives_a_review_for_each_session(raw, study, tmp_path, sessions):
    root = tmp_path / "bids"
    for session in sessions:
        path, visit = tmp_path / f"r{session}.reachmark", session.removeprefix("ses-")
        with quietly(reachmark.new, path, raw / "P1", participant="01", visit=visit) as review:
            exported = quietly(review.export, tmp_path / f"out{session}", format="bids")
        shutil.copytree(exported / "sub-01", root / "sub-01", dirs_exist_ok=True)
    rows = quietly(batch, root, study, preview=True)
    assert [(row["visit"], row["status"]) for row in rows] == [(s, "new") for s in sessions]


def test_real_folders_are_planned_with_their_five_sensors(study):
    rows = quietly(batch, real("stroke-treadmill"), study, preview=True)
    people = [row for row in rows if row["participant"].startswith("pp")]
    assert [(row["status"], len(row["placements"])) for row in people] == [("new", 5)] * 6


def test_a_folder_among_the_visits_fails_only_if_it_could_be_one(raw, study):
    record(raw / "P2" / "clinic")
    record(raw / "P3" / "home")
    for name in ("photos", "home"):
        (raw / "P2" / name).mkdir()
    with pytest.warns(reachmark.ReachmarkWarning) as notes:
        rows = batch(raw, study, preview=True)
    assert [(row["source"], row["status"]) for row in rows if row["participant"] == "P2"] == [
        ("P2/clinic", "new"),
        ("P2/home", "failed"),
    ]
    assert any("`P2/photos`: no sensor files" in str(note.message) for note in notes)


def test_a_visit_that_cannot_be_read_is_not_said_to_have_no_sensor_files(raw, study):
    (raw / "P1" / "later").mkdir()
    for task in ("a", "b"):
        (raw / "P1" / "later" / f"sub-1_task-{task}_tracksys-imu_motion.tsv").write_text("")
    first, second = quietly(batch, raw, study, preview=True)
    assert (first["status"], second["status"]) == ("new", "failed")
    assert "holds 2 recordings" in second["reason"]


def test_a_start_with_no_time_of_day_does_not_pass_for_midnight_unsaid(raw, tmp_path):
    with pytest.warns(reachmark.ReachmarkWarning) as notes:
        reachmark.new(tmp_path / "a.reachmark", raw / "P1", start="2026-03-29").close()
    assert any("midnight" in str(note.message) for note in notes)
