"""Kill the process at seeded random moments of its work, and check what is left.

    python -m benchmarks.kills [--kills 230] [--seed 0] [--only PHASE]

Each victim is forked from this process, which has done the imports, so every kill falls within the
work. One that comes too late is drawn again. It needs `fork`, so it does not run on Windows.
"""

import argparse
import os
import random
import select
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import reachmark
from annotation.storage import backups, migrations, restoring
from annotation.storage.store import Store
from annotation.study.record import RECORD, read_record
from benchmarks.support.damaging import as_format_1
from benchmarks.support.reviews import reaching, times
from benchmarks.support.sensors import write_sensor
from core.cache import limit

LENGTH_S = 140
BEYOND = 1.5  # of the usual length of the work, so that a slow run is also hit near its end
REVIEW = "visit.reachmark"
EXPORTS = ("parquet", "csv", "bids", "report.html", "labels.eaf")
SHARES = {
    "edits": 6,
    "migration": 3,
    "import": 4,
    "detection": 4,
    "export": 4,
    "batch": 1,
    "study": 1,
}


def edit_steps(review):
    """Yields after each Edit. They differ in size from one row to hundreds of pages."""
    for n in range(4):
        label = review.add_label("task", 10 * n + 1, 10 * n + 3, note="long " * 20_000 * (n % 2))
        yield
        yield review.move(label, 0.5)
        yield review.split(label, 10 * n + 2.5)
        yield review.undo()
        yield review.redo()
        yield review.reject(review.labels("p2p_left").index[n : n + 2])
        yield review.set_settings({"counts": {"active_g": 0.1 + n / 100}})
        yield review.mark_fault(100 + 5 * n, 102 + 5 * n, "left_wrist")
        yield review.delete(label)
        yield review.undo()


def state_of(review):
    history = review.history()
    steps = list(zip(history.description, history.undone, strict=True))
    return review.labels(rejected=True).to_csv(), review.settings(), steps


def files_in(path):
    """What a user would see there, but for a Study's record of its run."""
    if path.is_file():
        return path.read_bytes()
    return {p.name: files_in(p) for p in path.glob("[!.]*") if p.name != RECORD}


def is_part_of(left, whole):
    """Whether each file that is there is as it will be at the end."""
    if isinstance(left, bytes):
        return left == whole
    return all(name in whole and is_part_of(left[name], whole[name]) for name in left)


class Scene:
    """For each phase, the work that is killed and the check of what it left."""

    def __init__(self, root):
        self.root, self.here = root, root / "here"
        self.path = self.here / REVIEW
        self.sources = root / "participants" / "P01"
        self.sources.mkdir(parents=True)  # only one, so a batch and a Study start no workers
        for side, every_s in (("left", 5), ("right", 9)):
            signals = reaching(times(LENGTH_S), range(10, LENGTH_S - 10, every_s))
            write_sensor(self.sources / f"{side}_wrist.csv", *signals)
        self._learn_what_is_right()

    def _learn_what_is_right(self):
        """From runs that nobody killed, each with a cache of its own."""
        self.set_up("import")
        self.do_import(0, lambda: None)
        shutil.copy(self.path, self.root / "undetected")
        with reachmark.open(self.path) as review:
            self.undetected = state_of(review), review.metrics()
            review.detect()
            self.detected = state_of(review), review.metrics()
        shutil.copy(self.path, self.root / "detected")
        self.set_up("export")
        for number in range(len(EXPORTS)):
            self.do_export(number, lambda: None)
        self.exported = {name: files_in(self.here / name) for name in EXPORTS}
        with reachmark.open(self.path) as review:
            self.states = [state_of(review), *(state_of(review) for _ in edit_steps(review))]
        as_format_1(self.path, self.root / "format 1")
        with reachmark.open(self.root / "format 1", read_only=True) as review:
            self.before_migration = state_of(review)
        self.set_up("batch")
        self.do_batch(0, lambda: None)
        shutil.copytree(self.here / "study", self.root / "study")
        self.batched = self._study_metrics()
        self.do_study(0, lambda: None)
        self.studied = files_in(self.here / "results")

    def set_up(self, phase):
        shutil.rmtree(self.here, ignore_errors=True)
        self.here.mkdir()
        os.environ["REACHMARK_CACHE"] = str(self.here / ".cache")
        if phase == "study":
            shutil.copytree(self.root / "study", self.here / "study")
        elif phase == "migration":
            shutil.copy(self.root / "format 1", self.path)
        elif phase not in ("import", "batch"):
            shutil.copy(
                self.root / ("undetected" if phase == "detection" else "detected"), self.path
            )

    def do_edits(self, _, acknowledge):
        with reachmark.open(self.path) as review:
            for _ in edit_steps(review):
                acknowledge()

    def check_edits(self, _, acknowledged):
        with reachmark.open(self.path) as review:
            assert not review.read_only
            state = state_of(review)
            assert state in self.states[acknowledged : acknowledged + 2], "an edit was lost"
            metrics = review.metrics()
        with self._clean_cache(), reachmark.open(self.path) as review:
            assert review.metrics() == metrics
        return "as acknowledged" if state == self.states[acknowledged] else "one edit more"

    def do_migration(self, _, acknowledge):
        with closing(Store(self.path)) as store:
            store.upgrade()
            acknowledge()

    def check_migration(self, _, acknowledged):
        with closing(Store(self.path)) as store:
            is_upgraded = store.version() > 1
        assert is_upgraded or not acknowledged
        with reachmark.open(self.path, read_only=True) as review:
            assert state_of(review) == self.before_migration
        self.do_migration(0, lambda: None)
        with reachmark.open(self.path) as review:
            assert state_of(review) == self.before_migration
        kept = [path.read_bytes() for path in migrations.kept_copies(self.path)]
        assert kept == [(self.root / "format 1").read_bytes()]
        return "upgraded" if is_upgraded else "as it was"

    def do_import(self, _, acknowledge):
        reachmark.new(self.path, self.sources, affected="left").close()
        acknowledge()

    def check_import(self, _, acknowledged):
        is_there = self.path.exists()
        assert is_there or not acknowledged
        if not is_there:
            self.do_import(0, lambda: None)
        with reachmark.open(self.path) as review:
            assert (state_of(review), review.metrics()) == self.undetected
        return "whole" if is_there else "absent"

    def do_detection(self, _, acknowledge):
        with reachmark.open(self.path) as review:
            review.detect()
            acknowledge()

    def check_detection(self, _, acknowledged):
        with reachmark.open(self.path) as review:
            is_there = acknowledged or state_of(review) != self.undetected[0]
            if not is_there:
                review.detect()
            assert (state_of(review), review.metrics()) == self.detected
        return "whole" if is_there else "absent"

    def do_export(self, number, acknowledge):
        name = EXPORTS[number % len(EXPORTS)]
        with reachmark.open(self.path) as review:
            if name.endswith(".html"):
                review.report(self.here / name)
            elif name.endswith(".eaf"):
                review.write_labels(self.here / name, format="eaf")
            else:
                review.export(self.here / name, name)
            acknowledge()

    def check_export(self, number, acknowledged):
        name = EXPORTS[number % len(EXPORTS)]
        is_there = (self.here / name).exists()
        assert is_there or not acknowledged
        assert {path.name for path in self.here.glob("[!.]*")} <= {REVIEW, name}
        if not is_there:
            self.do_export(number, lambda: None)
        assert files_in(self.here / name) == self.exported[name], "a partial export"
        with reachmark.open(self.path) as review:
            assert (state_of(review), review.metrics()) == self.detected
        return "whole" if is_there else "absent"

    def do_batch(self, _, acknowledge):
        rows = reachmark.batch(self.sources.parent, self.here / "study", affected="left")
        assert all(row["status"] != "failed" for row in rows), rows

    def check_batch(self, _, acknowledged):
        is_there = any(self.here.glob("study/*.reachmark"))
        self.do_batch(0, None)
        assert self._study_metrics() == self.batched
        return "resumed" if is_there else "absent"

    def do_study(self, _, acknowledge):
        reachmark.Study(self.here / "study").write(self.here / "results")

    def check_study(self, _, acknowledged):
        results = self.here / "results"
        left = files_in(results) if results.exists() else {}
        is_whole = read_record(results).get("complete")
        assert left == self.studied if is_whole else is_part_of(left, self.studied)
        self.do_study(0, None)
        assert files_in(results) == self.studied
        return "whole" if is_whole else "marked incomplete"

    def check_any(self):
        for path in self.here.rglob("*.reachmark"):
            assert not any(map(restoring.is_damaged, [path, *backups.backups_of(path)]))
        assert not limit.claimed(self.here / ".cache"), "a dead process still holds the cache"

    def _study_metrics(self):
        return reachmark.Study(self.here / "study").metrics().to_csv()

    @contextmanager
    def _clean_cache(self):
        os.environ["REACHMARK_CACHE"] = str(self.here / ".clean")
        yield
        os.environ["REACHMARK_CACHE"] = str(self.here / ".cache")


def begin_on_writing(telling):
    """An import spends most of its time reading, when a kill can harm nothing."""
    waiting = [b"b"]

    def watch(event, arguments):
        if event == "open" and ".part" in str(arguments[0]):
            with suppress(IndexError):
                os.write(telling, waiting.pop())

    sys.addaudithook(watch)


def run(work, number, kill_after_s, from_writing):
    """Gives the number of acknowledgements, and how long it took if it came to its end."""
    (listening, telling), (alive, living) = os.pipe(), os.pipe()
    if (victim := os.fork()) == 0:
        try:
            backups.EVERY_S = 0  # so that kills fall within backups too
            begin_on_writing(telling) if from_writing else os.write(telling, b"b")
            work(number, lambda: os.write(telling, b"a"))
            os.write(telling, b"e")
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(telling)
    os.close(living)
    os.read(listening, 1)
    began_s = time.monotonic()
    if kill_after_s is not None:
        select.select([alive], [], [], kill_after_s)
        os.kill(victim, signal.SIGKILL)
    was_killed = os.WIFSIGNALED(os.waitpid(victim, 0)[1])
    os.close(alive)
    with os.fdopen(listening, "rb") as pipe:
        told = pipe.read()
    assert was_killed or told.endswith(b"e"), "the work failed by itself"
    return told.count(b"a"), time.monotonic() - began_s if told.endswith(b"e") else None


def kill_during(scene, phase, kills, rng):
    work, check = getattr(scene, f"do_{phase}"), getattr(scene, f"check_{phase}")
    outcomes, traces, lengths_s = Counter(), Counter(), {}
    for number in range(kills):
        from_writing = phase == "import" and number % 4 > 0
        kind = number % len(EXPORTS) if phase == "export" else from_writing
        if kind not in lengths_s:
            scene.set_up(phase)
            lengths_s[kind] = run(work, number, None, from_writing)[1]
        while True:
            scene.set_up(phase)
            moment_s = rng.uniform(0, BEYOND * lengths_s[kind])
            acknowledged, length_s = run(work, number, moment_s, from_writing)
            if length_s is None:
                break
            lengths_s[kind] = max(length_s, (length_s + lengths_s[kind]) / 2)
        traces["scratch files"] += any(scene.here.rglob(".*.part*"))
        traces["an open journal"] += any(scene.here.rglob("*.reachmark-journal"))
        try:
            outcome = check(number, acknowledged)
            scene.check_any()
        except (AssertionError, reachmark.ReachmarkError):
            print(f"{phase}, kill {number}, at {moment_s:.3f} s:", file=sys.stderr)
            traceback.print_exc()
            outcome = "FAILED"
        outcomes[outcome] += 1
    return outcomes, +traces


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=230)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=SHARES, help="run this phase's share alone")
    options = parser.parse_args()
    warnings.simplefilter("ignore", reachmark.ReachmarkWarning)
    turns = [p for turn in range(max(SHARES.values())) for p in SHARES if turn < SHARES[p]]
    kills = Counter(turns[number % len(turns)] for number in range(options.kills))
    kills = {phase: count for phase, count in kills.items() if options.only in (None, phase)}
    failed = 0
    with tempfile.TemporaryDirectory() as folder:
        os.environ["REACHMARK_CONFIG"] = f"{folder}/config"
        scene = Scene(Path(folder))
        for phase, count in kills.items():
            outcomes, traces = kill_during(scene, phase, count, random.Random(options.seed))
            failed += outcomes["FAILED"]
            print(f"{phase}: {count} kills; {dict(outcomes)}; left {dict(traces)}", flush=True)
    print(f"{failed} of {sum(kills.values())} failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
