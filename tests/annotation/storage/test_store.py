import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import reachmark
from annotation.edits import editing
from annotation.live.live_review import LiveReview
from benchmarks.support.reviews import spans
from reachmark import ReachmarkError, ReachmarkWarning

# Finishes one Edit. After a line of input it stops inside the next, with pages already in the file.
EDITOR = """
import sys
from pathlib import Path
from annotation.edits import editing
from annotation.live.live_review import LiveReview

def wait(_=None):
    print("waiting", flush=True)
    sys.stdin.readline()

live = LiveReview(Path(sys.argv[1]))
live.change(editing.draw, "task", 1_000_000, 2_000_000)
wait()
live._store._db.execute("PRAGMA cache_size = 1")
live._store._db.set_trace_callback(lambda sql: sql == "COMMIT" and wait())
live.change(editing.draw, "task", 3_000_000, 4_000_000, note="long " * 100_000)
"""


@contextmanager
def another_process(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    root = Path(reachmark.__file__).parent
    with subprocess.Popen([sys.executable, "-c", EDITOR, path], cwd=root, **pipes) as process:
        try:
            assert process.stdout.readline() == "waiting\n"
            yield process
        finally:
            process.kill()


def test_a_second_process_gets_it_read_only_and_a_kill_loses_no_finished_edit(review):
    review.close()
    size = review.path.stat().st_size
    with another_process(review.path) as process:
        with pytest.warns(ReachmarkWarning, match="read-only: another window"):
            second = reachmark.open(review.path)
        assert spans(second, "task") == [(1, 2)]
        with second, pytest.raises(ReachmarkError, match="is read-only"):
            second.add_label("task", 5, 6)
        print(file=process.stdin, flush=True)
        assert process.stdout.readline() == "waiting\n"
        assert review.path.stat().st_size > size + 400_000
    with reachmark.open(review.path) as again:
        assert not again.read_only
        assert (spans(again, "task"), len(again.history())) == ([(1, 2)], 1)
        again.add_label("task", 3, 4)


def test_undo_and_redo_survive_a_restart_and_a_new_edit_ends_the_redo(review):
    review.delete(review.add_label("task", 1, 2))
    review.set_settings({"counts": {"active_g": 0.2}})
    review.undo()
    review.close()
    with reachmark.open(review.path) as again:
        assert again.redo() == again.undo() == "Changed the settings"
        assert again.settings()["counts"]["active_g"] == 0.05
        assert again.undo() == "Deleted a task"
        again.add_label("task", 5, 6)
        assert again.redo() is None
        assert spans(again, "task") == [(1, 2), (5, 6)]
    left = {path.suffix for path in review.path.parent.iterdir()}
    assert left == {".parquet", ".reachmark", ".backups"}


def test_a_full_disk_gives_a_message_and_loses_nothing(review):
    live = LiveReview(review.path)
    live.change(editing.draw, "task", 0, 10**6)
    live._store._db.execute("PRAGMA max_page_count = 1")
    with pytest.raises(ReachmarkError, match=r"disk is full.*earlier changes are safe"):
        live.change(editing.draw, "task", 10**6, 10**7, note="long " * 10_000)
    assert (len(live.contents.labels), spans(review, "task")) == (1, [(0, 1)])
    assert live.undo()


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        ("PRAGMA user_version = 99", "newer Reachmark"),
        ("PRAGMA application_id = 1", "not a Review"),
        ("UPDATE documents SET json = '{'", "damaged"),
        ("DELETE FROM documents", "damaged"),
    ],
)
def test_a_review_that_cannot_be_read_says_why(review, damage, words):
    review.close()
    with closing(sqlite3.connect(review.path)) as db, db:
        db.execute(damage)
    with pytest.raises(ReachmarkError, match=words):
        reachmark.open(review.path)
