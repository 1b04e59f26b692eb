"""How `reachmark study` scales: `python -m benchmarks.study`.

Each figure is the whole command, with an empty cache and no earlier results, unless it is a rerun.
"""

import argparse
import os
import shutil
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from annotation.importing.demo import make_demo
from annotation.study.demo import make_study_demo
from annotation.study.gathering import Gatherer
from annotation.study.output import write_report, write_tables
from benchmarks.scratch import scratch_folder
from benchmarks.watching import ROOT, watched
from core.base.progress import SILENT

MAIN = ROOT / "main.py"
SIZES = (10, 30, 100)


def run(folder: Path, scratch: Path, workers: int, again: bool = False) -> tuple[float, float]:
    """Seconds, and the most private memory of any one process in GB."""
    if not again:
        shutil.rmtree(scratch, ignore_errors=True)
    command = [sys.executable, MAIN, "study", folder, "--out", scratch / "out"]
    measured = watched([*command, f"--workers={workers}"], scratch / "cache")
    return measured.seconds, measured.largest_gb


def size_gb(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e9


def first_of(cohort: Path, count: int) -> Path:
    folder = cohort.with_name(f"first-{count}")
    folder.mkdir(exist_ok=True)
    for path in [*sorted(cohort.glob("*.reachmark"))[:count], cohort / "scores.csv"]:
        shutil.copy(path, folder)
    return folder


def scaling(home: Path, minutes: float, rounds: int) -> None:
    cohort = make_study_demo(home / "cohort", SILENT, SIZES[-1], minutes, at_home=0, with_items=0)
    folders, scratch = {count: first_of(cohort, count) for count in SIZES}, home / "scratch"
    run(first_of(cohort, 2), scratch, 2)  # compiles what has not been compiled
    print(f"Reviews of two wrists and {minutes:g} minutes")
    firsts, reruns, alone = {count: [] for count in SIZES}, {count: [] for count in SIZES}, []
    for _ in range(rounds):  # they take turns, so that a noisy machine treats all alike
        for count, folder in folders.items():
            firsts[count].append(run(folder, scratch, 2)[0])
            reruns[count].append(run(folder, scratch, 2, again=True)[0])
        alone.append(run(folders[SIZES[-1]], scratch, 1)[0])
    seconds = {count: median(times) for count, times in firsts.items()}
    for count, rerun in ((count, median(times)) for count, times in reruns.items()):
        print(
            f"{count:4} Reviews, two workers: {seconds[count]:6.1f} s; unchanged rerun "
            f"{rerun:.2f} s, 1/{seconds[count] / rerun:.0f} of it"
        )
    slopes = [(seconds[b] - seconds[a]) / (b - a) for a, b in (SIZES[:2], SIZES[1:])]
    print(f"Each further Review: {slopes[0]:.3f} s up to {SIZES[1]}, {slopes[1]:.3f} s beyond")
    speed_up = median(alone) / seconds[SIZES[-1]]
    print(f"One worker: {median(alone):.1f} s, so two are {speed_up:.2f} times as fast")
    pooling(folders[SIZES[-1]], scratch)


def pooling(folder: Path, scratch: Path) -> None:
    """What the coordinating process does at the end, for ten copies of each Summary."""
    os.environ["REACHMARK_CACHE"] = str(scratch / "cache")
    cohort = Gatherer(folder).gather(folder / "scores.csv")
    members = tuple(
        replace(m, file=f"{n}{m.file}", summary=replace(m.summary, participant=f"{n}{m.file}"))
        for n in range(10)
        for m in cohort.members
    )
    cohort, began = replace(cohort, members=members), time.perf_counter()
    write_tables(cohort, scratch, SILENT)
    write_report(cohort, scratch, SILENT)
    print(f"Tables and report of {len(members):,} Reviews: {time.perf_counter() - began:.0f} s")


def one_long_review(home: Path, hours: float) -> None:
    review = make_demo(home / f"long-{hours:g}", hours)
    seconds, peak_gb = run(review.parent, home / "scratch", 1)
    sizes = (size_gb(home / "scratch" / name) for name in ("cache", "out"))
    print(
        f"One Review of five sensors and {hours:g} h, one worker: {seconds:.0f} s, "
        f"{peak_gb:.2f} GB of memory, " + "{:.2f} GB of cache, {:.2f} GB of results".format(*sizes)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keeps the simulated Reviews for the next run")
    parser.add_argument("--minutes", type=float, default=15)
    parser.add_argument("--hours", type=float, default=48)
    parser.add_argument("--rounds", type=int, default=3, help="figures are their median")
    options = parser.parse_args()
    with scratch_folder() as temporary:
        home = (options.folder or temporary).absolute()
        scaling(home, options.minutes, options.rounds)
        one_long_review(home, options.hours)
        shutil.rmtree(home / "scratch")


if __name__ == "__main__":
    main()
