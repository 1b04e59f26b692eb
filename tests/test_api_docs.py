"""Everything public in `reachmark` documents its parameters and result, and its example runs."""

import doctest
import inspect
import re
import shutil
import warnings
from typing import get_args

import pytest

import reachmark
from annotation.study import running
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import quietly, shaking, times
from benchmarks.support.sensors import write_sensor
from core.simulation import clinic
from tests.test_manual_examples import reviewed, without_workers, write_wrists

AXES = {"left_wrist": "+x", "right_wrist": "+x"}


def public():
    for name in reachmark.__all__:
        thing = getattr(reachmark, name)
        if callable(thing):
            yield name, thing
        if inspect.isclass(thing):
            members = (member for member in vars(thing) if not member.startswith("_"))
            yield from ((f"{name}.{member}", getattr(thing, member)) for member in members)


PUBLIC = dict(public())


def documented(thing):
    """The names before the colon, in lines such as `start_s, end_s: The label's edges.`"""
    lines = re.findall(r"^(\w+(?:, \w+)*): \S", inspect.getdoc(thing), re.MULTILINE)
    return {name for line in lines for name in line.split(", ")}


def to_document(thing):
    if isinstance(thing, property) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return set()
    signature = inspect.signature(thing)
    names = set(signature.parameters) - {"self"}
    if thing is reachmark.Review.export:  # it spells out its `**options`
        (options,) = get_args(signature.parameters["options"].annotation)
        names = names - {"options"} | set(options.__annotations__)
    return names if signature.return_annotation is None else names | {"Returns"}


@pytest.mark.parametrize("name", PUBLIC)
def test_it_documents_each_parameter_and_its_result_and_nothing_else(name):
    assert documented(PUBLIC[name]) == to_document(PUBLIC[name])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The files that the examples share."""
    folder = tmp_path_factory.mktemp("api")
    (folder / "scores.csv").write_text("participant,FMA-UE\nP01,30\nP02,20\nP03,40\n", "utf-8")
    (folder / "coded.tsv").write_text("track\tstart_s\tend_s\nGait\t60\t68\n", "utf-8")
    diary = "participant,date,off,on\nP01,2025-05-12,09:01:00,09:01:05\n"
    (folder / "diary.csv").write_text(diary, "utf-8")
    write_clip(folder / "front.mp4", 10)
    write_clip(folder / "side.mp4", 12)

    def make(path, name, **more):
        details = {"affected": "left", "participant": name, "forearm_axes": AXES, **more}
        details["start"] = "2025-05-12 09:00:00"
        with quietly(reachmark.new, path, folder / "recordings" / name, **details) as review:
            quietly(review.detect, "p2p")
            review.save_settings(folder / "lab.json")

    for name, distance_m in (("P01", 0.3), ("P02", 0.2), ("P03", 0.4)):
        write_wrists(folder / "recordings" / name, distance_m)
        make(folder / "trial" / f"{name}.reachmark", name)
    make(folder / "P01.reachmark", "P01", videos=folder / "front.mp4")
    make(folder / "P01-Ben.reachmark", "P01", rater="Ben")
    return folder


def add_clinic_visit(folder):
    sensors = clinic.item_visit(repetitions=1, wrists_aligned=True).write(folder / "clinic")
    with reachmark.new("clinic.reachmark", sensors=sensors, forearm_axes=AXES) as review:
        review.detect("calibration")


def add_walks(folder):
    for seed in (1, 2):
        reviewed(folder, f"W{seed}", seed)


def add_lossy_sensor(folder):
    time_s = times(60)
    path = write_sensor(folder / "left_wrist.csv", *shaking(time_s[time_s % 2 < 1.9]))
    reachmark.new("wireless.reachmark", path).close()


OWN_FILES = {
    "Review.joint_angles": add_clinic_visit,
    "Review.take_note": add_lossy_sensor,
    "train_walking": add_walks,
}


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_uses_it_and_runs(name, files, tmp_path, monkeypatch):
    folder = shutil.copytree(files, tmp_path / "work")
    monkeypatch.chdir(folder)
    monkeypatch.setattr(running, "_in_processes", without_workers)
    with warnings.catch_warnings(), reachmark.open("P01.reachmark") as review:
        warnings.simplefilter("ignore", reachmark.ReachmarkWarning)
        OWN_FILES.get(name, lambda _: None)(folder)
        study = reachmark.Study("trial", "scores.csv")
        names = {"reachmark": reachmark, "review": review, "study": study}
        test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, "", 0)
        assert any(f".{name.split('.')[-1]}" in example.source for example in test.examples)
        failures = []
        doctest.DocTestRunner(verbose=False).run(test, out=failures.append)
    assert not failures, "".join(failures)
