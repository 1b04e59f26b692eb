"""A Review of format 1, as the first release wrote it, in this version."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import reachmark
from annotation.storage import backups, migrations, restoring
from annotation.storage.database import DamagedReview, SaveError, backup_folder
from annotation.storage.store import Store
from benchmarks.support.damaging import back_up, run_sql, zero_page_of
from benchmarks.support.reviews import command, quietly

RELEASED = Path(__file__).parents[1] / "formats" / "1"
OLD_BYTES = (RELEASED / "visit.reachmark").read_bytes()
STEPS = "SELECT step, time_utc, rater, description, undone FROM history"
KILLED = """
import os, sys
from pathlib import Path
from annotation.storage import migrations
from annotation.storage.store import Store
store = Store(Path(sys.argv[1]))
store._db.execute("PRAGMA cache_size = 1")  # so that changes reach the file before the commit
migrations.note_origin = lambda *_: os._exit(9)
store.upgrade()
"""


@pytest.fixture
def path(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "copy") / "visit.reachmark"


def upgrade(path):
    with closing(Store(path)) as store:
        return store.upgrade()


def end_speed_share(review):
    return review.settings()["p2p"]["end_speed_share"]


def test_every_row_survives_and_the_old_file_is_kept_first(path):
    queries = (STEPS, "SELECT * FROM locations", "SELECT * FROM bookmarks")
    labels, rest = run_sql(path, "SELECT * FROM labels"), [run_sql(path, q) for q in queries]
    said = upgrade(path)
    assert run_sql(path, "PRAGMA user_version") == [(2,)]
    assert run_sql(path, "SELECT * FROM labels") == [(*row, None) for row in labels]
    assert [run_sql(path, query) for query in queries] == rest
    (kept,) = migrations.kept_copies(path)
    assert kept.read_bytes() == OLD_BYTES
    assert kept.name in said
    assert upgrade(path) is None
    assert not restoring.is_damaged(path)


def test_reading_changes_nothing_and_gives_what_the_upgraded_file_gives(path):
    def seen():
        with reachmark.open(path, read_only=True) as review:
            tables = review.labels(rejected=True).to_csv(), review.history().to_csv()
            contents, fingerprint = review._live.fingerprinted()
            return tables, contents.documents(), fingerprint, review._live._store.identity()[0]

    before = seen()
    quietly(reachmark.Study(path.parent).metrics)
    assert path.read_bytes() == OLD_BYTES
    assert not backup_folder(path).exists()
    upgrade(path)
    assert seen() == before


def test_a_reader_follows_a_file_that_is_upgraded_and_edited_under_it(path):
    with reachmark.open(path, read_only=True) as reader:
        with quietly(reachmark.open, path) as writer:
            writer.add_label("task", 1, 2)
        assert len(reader.labels("task")) == 1
        assert end_speed_share(reader) == 1


def test_every_piece_is_still_proposed_at_each_step_of_the_history(path):
    with quietly(reachmark.open, path) as review:
        shares = {end_speed_share(review)}
        for travel in (review.undo, review.redo):
            shares |= {end_speed_share(review) for _ in iter(travel, None)}
        assert shares == {1}
        assert review._live.contents.upgrade["kept_settings"] == ["p2p.end_speed_share"]


def test_a_new_review_has_the_new_default_and_an_identity_of_its_own(review, path):
    assert end_speed_share(review) == pytest.approx(1 / 3, abs=0.01)
    assert not review._live.contents.upgrade
    ((event, identity),) = run_sql(review.path, "SELECT event, review FROM descent")
    assert (event, len(identity)) == ("created", 32)


def test_copies_that_are_upgraded_apart_agree_on_what_they_share(path):
    older = Path(shutil.copy(path, path.with_name("older.reachmark")))
    run_sql(older, "DELETE FROM history WHERE undone")
    upgrade(path), upgrade(older)
    assert run_sql(path, "SELECT review FROM descent") == run_sql(
        older, "SELECT review FROM descent"
    )
    ours, theirs = (run_sql(p, "SELECT uid, parent FROM history") for p in (path, older))
    assert ours[:-1] == theirs
    uids, parents = zip(*ours, strict=True)
    assert (len(set(uids)), parents) == (len(uids), (None, *uids[:-1]))


def test_an_edit_after_undoing_sets_the_undone_steps_aside(path):
    upgrade(path)
    (undone,) = run_sql(path, "SELECT uid, parent, edit FROM history WHERE undone")
    with reachmark.open(path) as review:
        review.add_label("task", 1, 2.5)
        assert not review.redo()
    uid, parent, touched = run_sql(path, "SELECT uid, parent, touched FROM history")[-1]
    assert run_sql(path, "SELECT uid, parent, edit, replaced_by FROM set_aside") == [(*undone, uid)]
    assert (parent, json.loads(touched)) == (undone[1], {"task": [1_000_000, 2_500_000]})


def test_a_process_that_dies_while_upgrading_leaves_the_old_file(path):
    assert subprocess.run([sys.executable, "-c", KILLED, path], check=False).returncode == 9
    assert path.read_bytes() != OLD_BYTES
    Store(path).close()
    assert path.read_bytes() == OLD_BYTES
    assert upgrade(path)
    assert len(migrations.kept_copies(path)) == 1


def test_nothing_is_upgraded_where_no_copy_can_be_kept(path):
    backup_folder(path).touch()
    with pytest.raises(SaveError, match="no copy of it could be kept"):
        upgrade(path)
    assert path.read_bytes() == OLD_BYTES


def test_a_damaged_history_is_reported_and_not_upgraded(path):
    run_sql(path, "UPDATE history SET edit = x'00' WHERE step = 3")
    with pytest.raises(DamagedReview):
        upgrade(path)
    assert run_sql(path, "PRAGMA user_version") == [(1,)]


def test_the_kept_copy_outlasts_rotation_and_another_old_file_in_its_place(path):
    upgrade(path)
    for day in range(2 * backups.KEPT):
        os.utime(path, (1e9 + day * 86400,) * 2)
        back_up(path)
    path.write_bytes(OLD_BYTES)
    run_sql(path, "DELETE FROM history WHERE undone")
    upgrade(path)
    assert [kept.read_bytes() == OLD_BYTES for kept in migrations.kept_copies(path)] == [
        False,
        True,
    ]


@pytest.mark.parametrize("has_backup", [True, False])
def test_a_backup_of_format_1_restores_and_so_does_the_kept_copy(path, has_backup):
    if has_backup:
        back_up(path)
    upgrade(path)
    zero_page_of(path, "labels")
    assert restoring.remedy_for(path).backup.name.startswith("1." if has_backup else "format-1")
    assert command("restore", path).code == 0
    with quietly(reachmark.open, path) as review:
        assert (len(review.labels(rejected=True)), end_speed_share(review)) == (5, 1)
        assert review.redo()


def test_a_review_that_lost_its_history_is_still_the_same_review(review):
    review.add_label("task", 1, 2)
    review.close()
    shutil.rmtree(backup_folder(review.path))
    ((identity,),) = run_sql(review.path, "SELECT review FROM descent")
    run_sql(review.path, "UPDATE history SET edit = x'00'")
    assert command("restore", review.path).code == 0
    assert run_sql(review.path, "SELECT event, review FROM descent") == [("salvaged", identity)]


def test_copies_of_format_1_that_were_upgraded_apart_are_merged(path):
    other = shutil.copy2(path, path.with_name("other.reachmark"))
    old = shutil.copy2(path, path.with_name("old.reachmark"))
    with quietly(reachmark.open, path) as here, quietly(reachmark.open, other) as there:
        here.add_label("mine", 0.1, 0.2)
        there.add_label("theirs", 0.3, 0.4)
        assert here.merge_copy(old) is None
        assert here.merge_copy(other) == "Merged 1 step of another copy"
        assert len(here.labels(["mine", "theirs"])) == 2
    assert old.read_bytes() == OLD_BYTES
