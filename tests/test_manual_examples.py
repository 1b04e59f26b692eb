"""Each page's examples run in order, on small simulated files with the names that it uses."""

import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pympi
import pytest

import reachmark
from annotation.study import running
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import command, quietly, reaching, review_of, shaking, times
from benchmarks.support.sensors import ACC, GYR, write_sensor
from core.simulation import clinic
from tests.manual import PAGES, blocks_of, page_named

# A block is left out only under one of these marks, and only if it holds what the mark says.
NOT_RUN = {
    "installing": r"bootstrap\.py|pip install",  # needs the network, and minutes
    "cluster": r"dask scheduler",  # servers that never end; the study's tests start their own
    "SLURM": r"SLURMCluster",  # there is none here
    "needs R": r"library\(lme4\)",
    "needs a trial": r"reachmark analyse trial",  # minutes to simulate; the trial's tests run them
}
BENCHMARK = re.compile(r"python -m benchmarks\.")  # minutes each, so they need no mark
DATA = ("text", "json")


def is_run(block):
    lines = [line for line in block.text.splitlines() if not line.startswith("pip install")]
    return not (block.why_not_run or block.language in DATA or all(map(BENCHMARK.match, lines)))


def reviewed(folder, name, seed):
    """A shank that "walks" for 80 s, then a wrist whose rater wants only the long movements."""
    time_s, rng = times(200), np.random.default_rng(seed)
    _, acc, gyr = shaking(time_s, 0.3, np.where(time_s < 80, 5, 0.5))
    shank = time_s, acc + rng.normal(0, 0.05, acc.shape), gyr + rng.normal(0, 1, gyr.shape)
    _, long, still = reaching(time_s, np.arange(82, 196, 6), 0.3)
    _, short, _ = reaching(time_s, np.arange(85, 196, 6), 0.1)
    wrist = time_s, long + short - long[0] + rng.normal(0, 0.002, long.shape), still
    signals = {"left_shank": shank, "left_wrist": wrist}
    with review_of(folder / name, signals, participant=name, rater="Ana") as review:
        review.add_label("walking", 0, 80)
        quietly(review.detect, "p2p")
        proposals = review.labels("p2p_left")
        is_long = (proposals.start_s - 81) % 6 < 3
        review.accept(proposals.index[is_long][:13])
        review.reject(proposals.index[~is_long][:13])
        review.add_label("checked", 0, 160)
    review.path.rename(folder / f"{name}.reachmark")


def write_wrists(folder, distance_m=0.3):
    folder.mkdir(parents=True)
    for side in ("left", "right"):
        signal = reaching(times(70), [10, 25, 40, 55], distance_m)
        write_sensor(folder / f"{side}_wrist.csv", *signal)


@pytest.fixture(scope="module")
def common(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    write_wrists(folder / "recordings")
    reviewed(folder, "P01", 1)
    reviewed(folder, "P02", 2)
    return folder


def for_body():
    clinic.body_visit(rounds=1).write(Path("visit"))


def for_study():
    for number, distance_m in enumerate((0.2, 0.3, 0.4), 1):
        write_wrists(Path(f"cohort/P0{number}"), distance_m)
    scores = "participant,FMA-UE,WMFT-PT\nP01,20,9\nP02,30,6\nP03,40,3\n"
    Path("scores.csv").write_text(scores, "utf-8")


def for_formats():
    time_s, acc, gyr = shaking(times(20))
    for name, columns, values in (("acc.csv", ACC, acc), ("gyro.csv", GYR, gyr)):
        header = ",".join(["time_s", *columns])
        np.savetxt(name, np.c_[time_s, values], "%.4f", ",", header=header, comments="")


def for_export():
    coded = pympi.Eaf()
    for tier in ("Gait", "Speech"):
        coded.add_tier(tier)
        coded.add_annotation(tier, 170_000, 180_000, "walking")
    coded.to_file("coded.eaf")
    write_clip(Path("film.mp4"), 5)
    with reachmark.open("P01.reachmark") as review:
        quietly(review.add_video, "film.mp4")
    review_of(Path("trial"), {"left_wrist": shaking(times(5))}, participant="P03").close()


FILES = {"body": for_body, "study": for_study, "formats": for_formats, "export": for_export}


def after_labelling(printed, names):
    with reachmark.open("P02.reachmark") as review:
        kept = review.labels("p2p_left").query("state == 'proposed' and start_s > 161")
    assert set((kept.start_s - 81) % 6 < 3) == {True}


def after_body(printed, names):
    assert json.loads(printed[-1])["sitting_share"] == pytest.approx(1)


def after_study(printed, names):
    """The distances rise in step with FMA-UE."""
    assert "r = 1.00" in printed[-1]
    assert Path("wmft.svg").exists()
    assert Path("trial-results/report.html").exists()


def after_export(printed, names):
    assert names["x"].shape == (len(names["y"]), 100, 6)
    assert set(names["y"]) == {"walking", "none", "not_checked"}


def after_cli(printed, names):
    """One of the four movements of 0.3 m is in the fault."""
    assert [float(word) for word in printed[-1].split()] == pytest.approx([3, 0.3], rel=0.03)


def after_format(printed, names):
    assert "('walking', 0.0, 80.0, 'walking')" in printed[-1]


CHECKS = {
    "labelling": after_labelling,
    "body": after_body,
    "study": after_study,
    "export": after_export,
    "cli": after_cli,
    "review-format": after_format,
}


def without_workers(function, tasks, workers, progress):
    """Starting a Study's processes would take longer than all of the examples."""
    for number, task in enumerate(tasks):
        for _, outcome in running.run_tasks(function, [task], progress=progress):
            yield number, outcome


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(map(is_run, blocks_of(page)))], ids=lambda p: p.name
)
def test_the_examples_run(page, common, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(common, tmp_path / "work"))
    monkeypatch.setattr(running, "_in_processes", without_workers)
    FILES.get(page.stem, lambda: None)()
    printed, names = [], {}
    for block in filter(is_run, blocks_of(page)):
        if block.language == "python":
            capsys.readouterr()
            quietly(exec, compile(block.text, page.name, "exec"), names)
            printed.append(capsys.readouterr().out)
            continue
        for line in block.text.splitlines():
            program, *arguments = shlex.split(line, comments=True)
            assert program == "reachmark", line
            outcome = command(*arguments)
            assert outcome.code == 0, f"{line}\n{outcome.err}"
            printed.append(outcome.out)
    if page.stem in CHECKS:
        CHECKS[page.stem](printed, names)


def test_a_block_is_left_out_only_for_a_listed_reason():
    marked = [block for page in PAGES for block in blocks_of(page) if block.why_not_run]
    assert {block.why_not_run for block in marked} == set(NOT_RUN)
    assert [b.text for b in marked if not re.search(NOT_RUN[b.why_not_run], b.text)] == []


def shown_file(page, language, path):
    text = next(b.text for b in blocks_of(page_named(page)) if b.language == language)
    path.write_text(text, "utf-8")
    return path


def test_the_settings_file_that_is_shown_loads(common, tmp_path):
    with quietly(reachmark.new, tmp_path / "P.reachmark", common / "recordings") as review:
        quietly(review.load_settings, shown_file("cleaning", "json", tmp_path / "lab.json"))
        assert review.settings()["sleep"]["nap_min"] == 45


def test_the_preset_that_is_shown_reads_raw_counts(tmp_path):
    rows = "".join(f"{20 * n},{n % 7},{n % 5},16384\n" for n in range(500))
    (tmp_path / "log.csv").write_text(rows, "utf-8")
    preset = shown_file("formats", "json", tmp_path / "logger.json")
    facts = json.loads(command("inspect", tmp_path / "log.csv", "--preset", preset, "--json").out)
    assert (facts["rate_hz"], facts["median_acc_norm_mps2"]) == pytest.approx((50, 9.81), rel=1e-3)
