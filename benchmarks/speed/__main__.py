"""Every speed figure beside its alternative, on five sensors × 48 h and on ten times that.

It needs the `bench` extra and, for ten times, 55 GB of disk.
"""

import argparse
import json
import shutil
import sys
import tempfile
from pathlib import Path

from rich.console import Console
from rich.table import Table

from benchmarks.speed.data import HOURS, csv_folder
from benchmarks.watching import Run, watched

PARTS = ("reopening", "edits", "frames", "stalls")


def run(part: str, cache: Path, *arguments: object) -> tuple[Run, object]:
    done = watched([sys.executable, "-m", f"benchmarks.speed.{part}", *arguments], cache)
    return done, json.loads(done.out.splitlines()[-1])


def measure(files: Path, scratch: Path, parts: list[str]) -> tuple[Run, list[dict]]:
    review, cache = scratch / "speed.reachmark", scratch / "cache"
    pandas, _ = run("pipeline", cache, "pandas", files)
    first, facts = run("pipeline", cache, review, files)
    stages = "import {:.1f} s, detection {:.1f} s, metrics {:.1f} s".format(*facts["stages_s"])
    rows = [
        {
            "what": "CSV files to a detected Review with metrics",
            "ours_s": first.seconds,
            "beside": "pandas.read_csv",
            "beside_s": pandas.seconds,
            "note": f"{facts['labels']:,} labels; {stages}; peak {first.private_gb:.2f} GB",
        }
    ]
    for part in parts:
        if part == "stalls":  # it imports afresh, and the disk need not hold two caches
            shutil.rmtree(cache)
        (scratch / part).mkdir()
        done, found = run(part, cache, review, files, scratch / part)
        shutil.rmtree(scratch / part)
        if part == "reopening":
            found = [
                row | {"beside": "the first import", "beside_s": first.seconds} for row in found
            ]
        if part != "frames":  # where the peers count too; so does the recomputation in `edits`
            peak_gb = done.largest_gb if part == "edits" else done.private_gb
            found[-1]["note"] += f"; peak {peak_gb:.2f} GB"
        rows += found
    return first, rows


def shown(seconds: float | None) -> str:
    if seconds is None:
        return ""
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def ratio(ours_s: float, beside_s: float | None) -> str:
    if not beside_s:
        return ""
    return f"{ours_s / beside_s:.2f} ×" if ours_s > beside_s else f"1/{beside_s / ours_s:.1f}"


def show(title: str, rows: list[dict]) -> None:
    table = Table("What", "Ours", "Beside", "Its time", "Ratio", "Note", title=title, box=None)
    for row in rows:
        ours_s, beside_s = row["ours_s"], row["beside_s"]
        times = shown(ours_s), row["beside"], shown(beside_s), ratio(ours_s, beside_s)
        table.add_row(row["what"], *times, row["note"].removeprefix("; "))
    Console(width=200, markup=False).print(table)
    sys.stdout.flush()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, help="keeps the CSV files for the next run")
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--hours", type=float, default=HOURS, help="at a scale of 1")
    parser.add_argument("--parts", nargs="*", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    parts, firsts = [part for part in PARTS if part in options.parts], {}
    with tempfile.TemporaryDirectory(dir=options.folder) as temporary:
        home = (options.folder or Path(temporary)).absolute()
        scratch = Path(temporary).absolute() / "scratch"
        # Compiles the kernels and the bytecode, which happens once in an installation's life.
        run("pipeline", scratch / "cache", scratch / "warm.reachmark", csv_folder(home, 1, 2))
        for scale in options.scales:
            shutil.rmtree(scratch)
            scratch.mkdir()
            firsts[scale], rows = measure(csv_folder(home, scale, options.hours), scratch, parts)
            show(f"Five sensors × {scale * options.hours:g} h", rows)
    for scale in sorted(firsts)[1:]:
        short, long = firsts[min(firsts)], firsts[scale]
        print(
            f"At {scale / min(firsts):g} times the length: {long.seconds / short.seconds:.1f} "
            f"times the time, and {long.private_gb / short.private_gb:.2f} times the peak memory"
        )


if __name__ == "__main__":
    main()
