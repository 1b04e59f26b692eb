"""The files that the monkey plays with, and the fence that keeps it among them."""

import re
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from unittest.mock import patch

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication, QColorDialog, QFileDialog, QLineEdit

import reachmark
from annotation.exchange.exporting import write_labels
from annotation.importing.demo import make_demo
from annotation.live.live_review import LiveReview
from annotation.raters.second_rater import copy_for_rater
from annotation.storage.settings_file import write_settings
from annotation.study.demo import make_study_demo
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import quietly, reaching, review_of, times
from benchmarks.support.sensors import write_sensor
from core.simulation.participant import simulate

ATTRIBUTES = [
    {"name": "grasp", "kind": "choice", "choices": ["power", "pinch"]},
    {"name": "tremor", "kind": "yes_no"},
    {"name": "effort", "kind": "number"},
]
SCHEME = {
    "tracks": [
        {"name": "p2p", "values": ["reach", "transport"], "attributes": ATTRIBUTES},
        {"name": "contact", "points": True, "values": [{"name": "touch", "key": "G"}]},
    ]
}


class World:
    def __init__(self, scratch, with_demos):
        """Without the demos it is made in a second, and has no body model and no faults."""
        self.scratch = scratch.resolve()
        # A level down, since some suggested names are beside the chosen folder.
        self.home = home = self.scratch / "files"
        self.recordings, self.study = home / "recordings", home / "study"
        self.minute = _minute(self.study / "P1")
        self.second = self.minute.with_name("second.reachmark")
        copy_for_rater(self.minute, self.second, "CD", with_proposals=True)
        with reachmark.open(self.second) as review:
            review.set_scheme(SCHEME)
            review.save_scheme(home / "scheme.json")
            review.set_attributes(review.add_label("p2p_left", 1.0, 2.0), {"grasp": "pinch"})
            review.add_point("contact", 1.5)
            review.add_label("p2p_left", 3.9, 5.2)
        (self.study / "scores.csv").write_text("participant,FMA\nP1,41\n", encoding="utf-8")
        for name in ("P1", "P2"):
            (self.recordings / name).mkdir(parents=True)
            for file in ("left_wrist.csv", "right_wrist.csv"):
                write_sensor(self.recordings / name / file, *reaching(times(20), [4, 9, 15]))
        self._write_others()
        self.demos = dict.fromkeys(("home", "body", "arm"), self.minute)
        if with_demos:
            self.demos = {name: make_demo(home / name, sensors=name) for name in ("body", "arm")}
            self.demos["home"] = _at_home(home / "home")
            with reachmark.open(self.demos["home"]) as review:
                review.set_scheme(SCHEME)
            self.study = make_study_demo(
                home / "cohort", participants=5, minutes=0.5, at_home=3, with_items=0
            )
        self.reviews = list(dict.fromkeys([self.minute, self.second, *self.demos.values()]))
        self._offered = sorted(
            file
            for file in home.rglob("*")
            if file.is_file() and not {"simulated", "cohort"} & {*file.relative_to(home).parts}
        )
        self._offered = [file for file in self._offered if not file.name.startswith(".")]
        self._saved = 0

    @contextmanager
    def fenced(self, random):
        """The system's file dialogs, the home folder and the demos all lead into the scratch."""

        def one(_parent, _title, _folder, kinds=""):
            return self._chosen(random, kinds), ""

        def many(_parent, _title, _folder, kinds="*.csv *.parquet *.mp4"):
            names = (self._chosen(random, kinds) for _ in range(random.randint(1, 3)))
            return [name for name in names if name], ""

        def folder(*_):
            return str(random.choice(["", self.study, self.recordings, self.recordings, self.home]))

        def new(_parent, _title, suggested, _kinds):
            self._saved += 1
            return str(self.home / f"{self._saved}-{Path(suggested).name}"), ""

        with ExitStack() as stack:
            for change in (
                patch.object(QFileDialog, "getOpenFileName", one),
                patch.object(QFileDialog, "getOpenFileNames", many),
                patch.object(QFileDialog, "getExistingDirectory", folder),
                patch.object(QFileDialog, "getSaveFileName", new),
                patch.object(QColorDialog, "getColor", lambda *_: QColor(random.randrange(2**24))),
                patch.object(Path, "home", lambda: self.home),
                patch("annotation.importing.demo.make_demo", lambda *asked: self.demos[asked[-1]]),
                patch("annotation.study.demo.make_study_demo", lambda *_: self.study),
                patch("annotation.study.demo.make_trial_demo", lambda *_: self.study),
                chdir(self.home),
            ):
                stack.enter_context(change)
            yield

    def mend_typed_paths(self):
        """A few keys can make a suggested path into one that leads elsewhere."""
        dialog = QApplication.activeModalWidget()
        for field in dialog.findChildren(QLineEdit) if dialog else ():
            text = field.text().strip().strip('"')
            is_path = text.startswith(("/", "\\", "~", ".")) or ".." in text or text[1:2] == ":"
            if is_path and (".." in text or not Path(text).is_relative_to(self.home)):
                field.setText("x")

    def dropped(self, random):
        folders = [self.study, self.recordings / "P1", self.minute.parent]
        return random.choice([[random.choice(folders)], random.sample(self._offered, 2)])

    def _chosen(self, random, kinds):
        """Mostly a file of the kind that is asked for; sometimes another, or none."""
        endings = tuple(re.findall(r"\*(\.\w+)", kinds))
        fitting = [file for file in self._offered if file.name.endswith(endings)]
        (files,) = random.choices([fitting or self._offered, self._offered, [""]], (8, 1, 1))
        return str(random.choice(files))

    def _write_others(self):
        review = LiveReview(self.second, read_only=True)
        for kind in ("tsv", "eaf", "boris"):
            write_labels(review, self.home / f"labels.{kind}", None, kind, None, lambda _: None)
        settings = review.contents.settings.changed({"p2p": {"sensitivity": 0.7}})
        write_settings(self.home / "settings.json", settings)
        review.close()
        write_clip(self.home / "more.mp4", frames=60)
        rows = (f"{n},0.0{n % 7},0.1,0.98\n" for n in range(600))
        (self.home / "unnamed.csv").write_text("".join(rows), encoding="utf-8")


def _at_home(folder):
    """The demo's sensors. Its videos would spend most of the run on decoding."""
    made = simulate(folder / "simulated", 0.5, video=False)
    path = folder / "home.reachmark"
    with quietly(reachmark.new, path, made.sensors.values(), affected=made.affected) as review:
        write_clip(folder / "room.mp4", frames=1800)
        quietly(review.add_video, folder / "room.mp4")
        quietly(review.detect)
        for placement, start_s, kind in (("left_wrist", 20, "inverted"), ("pelvis", 90, "other")):
            review.add_label(f"fault_{placement}", start_s, start_s + 15, kind)
    return path


def _minute(folder):
    signals = {
        "left_wrist": reaching(times(60), range(4, 56, 4)),
        "right_wrist": reaching(times(60), range(5, 57, 4)),
    }
    with review_of(folder, signals, affected="left", participant="P1", rater="AB") as review:
        for name, frames in (("front", 600), ("side", 200)):
            write_clip(folder / f"{name}.mp4", frames=frames)
            quietly(review.add_video, folder / f"{name}.mp4")
        quietly(review.detect, ["p2p"])
        return review.path
