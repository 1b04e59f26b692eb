"""Injected faults found, and false ones proposed: `python -m benchmarks.fault_accuracy`.

The first subject of each set and the demo's seed 0 served to choose thresholds. The rest are held
out. Name `tuning` or `held-out` to run only those.
"""

import sys
import tempfile
import time
import zlib
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from benchmarks.support.detecting import found, time_under
from benchmarks.support.sensors import evidence_from
from benchmarks.truth.injected_faults import inject, partner_of, read_case, sensors_of
from core.base.placements import PLACEMENTS
from core.base.progress import SILENT
from core.base.units import to_s
from core.detectors.faults import FAULT
from core.detectors.walking import WALKING
from core.simulation.participant import simulate
from training.public_sets import cases
from training.simulated import participant

SIGNAL = ("gap", "stuck", "noise")
WALKED_S = {"inverted": 20, "swapped": 40}  # within the fault, at least
WEAR = tuple(WALKED_S)
INJECTED = {
    "openpack-wrists": (*SIGNAL, "clipped"),
    "forth-trace-wrist": (*SIGNAL, "clipped", "inverted"),
    "stroke-treadmill": (*SIGNAL, *WEAR),
    "uci-daily-sports": (*SIGNAL, "clipped", *WEAR),
    "hugadb-shanks": (*SIGNAL, *WEAR),
    "ichi14-wrist-psg": ("noise",),
    "demo": (*SIGNAL, "clipped", "not_worn", *WEAR),
}
CLEAN = (*list(INJECTED)[:-1], "umafall-adl", "broad", "utd-mhad-wrist")
DEMO_SEEDS = {"tuning": (0,), "held-out": (11, 12)}
DEMO_HOURS, TRIALS, DRAWS = 2, 3, 300


def recordings(name: str, split: str):
    if name != "demo":
        for case in cases(name)[slice(1) if split == "tuning" else slice(1, None)]:
            yield (
                case.name,
                read_case(p for p in sorted(case.glob("*.parquet")) if p.stem in PLACEMENTS),
            )
        return
    for seed in DEMO_SEEDS[split]:
        with tempfile.TemporaryDirectory() as folder:
            made = simulate(Path(folder), DEMO_HOURS, seed=seed, video=False, faults=False)
            yield str(seed), read_case(made.sensors.values())


def proposed(sensors):
    return FAULT.propose(evidence_from(*sensors.values()), FAULT.rule(), SILENT).tracks


def draw(case, sensors, walks, kind, rng):
    """A random place and length at which the kind has what it needs to be found."""
    placements = [p for p in case if p.endswith(("wrist", "shank"))]
    placements = [p for p in placements if kind != "swapped" or partner_of(p) in case]
    for _ in range(DRAWS if placements else 0):
        placement = placements[rng.integers(len(placements))]
        time_s, values = case[placement]
        lengths_s = {"not_worn": (300, 1800), **dict.fromkeys(WEAR, (20, 0.4 * time_s[-1]))}
        length_s = rng.uniform(*lengths_s.get(kind, (3, 30)))
        start_s = rng.uniform(time_s[0] + 2, time_s[-1] - length_s - 2)
        span = int(start_s * 1e6), int((start_s + length_s) * 1e6)
        walked_s, recorded = walks.clipped(*span).total_s, sensors[placement].grid.recorded
        if kind in WEAR:
            fits = WALKED_S[kind] <= walked_s <= 0.4 * walks.total_s
        else:
            fits = recorded.covers(*span)
        if fits and kind == "gap":  # a hole within one rest is standby
            fits = values[time_s.searchsorted(start_s) :][:25, :3].std(axis=0).max() > 0.5
        if fits and kind == "clipped":
            turns = values[slice(*time_s.searchsorted([start_s, start_s + length_s])), 3:]
            fits = not walks.widened(4_000_000).clipped(*span) and np.abs(turns).max() > 150
        if fits:
            return placement, start_s, start_s + length_s
    return None


def injected(split: str) -> None:
    print(f"Injected faults, {split}: found (half covered, by the right kind), recall by time")
    rows = defaultdict(list)
    for name, kinds in INJECTED.items():
        for who, case in recordings(name, split):
            sensors = sensors_of(case)
            walks = found(WALKING, evidence_from(*sensors.values()), "walking")
            for kind in kinds:
                rng = np.random.default_rng(zlib.crc32(f"{name} {who} {kind}".encode()))
                for _ in range(TRIALS):
                    if place := draw(case, sensors, walks, kind, rng):
                        rows[kind, name].append(trial(case, sensors, kind, *place, rng))
    for kind in INJECTED["demo"]:
        table = {name: row for (k, name), row in rows.items() if k == kind}
        table["all"] = [result for row in table.values() for result in row]
        for name, row in table.items():
            recalls, errors_s = np.array(row).reshape(-1, 2).T
            line = f"  {kind:10}{name:20}{(recalls >= 0.5).sum():3} of {len(row):<4}"
            line += f"R {recalls.mean():.2f}"
            if kind in WEAR and (recalls >= 0.5).any():
                median, worst = np.percentile(errors_s[recalls >= 0.5], [50, 100])
                line += f"  worse edge: median {median:.1f} s, largest {worst:.1f} s"
            print(line, flush=True)


def trial(case, sensors, kind, placement, start_s, end_s, rng) -> tuple[float, float]:
    """The share of the fault that is found, and the error of its worse edge in seconds."""
    changed, true = inject(case, placement, kind, start_s, end_s, rng)
    faults = proposed(sensors | sensors_of(changed))[f"fault_{placement}"]
    true &= sensors[placement].grid.recorded
    seen = time_under(f for f in faults if f.value == kind and true.overlaps(*f[:2]))
    if not seen:
        return 0.0, np.nan
    error_us = max(abs(seen.starts[0] - true.starts[0]), abs(seen.ends[-1] - true.ends[-1]))
    return (seen & true).total_s / true.total_s, to_s(error_us)


def clean(split: str) -> None:
    print(f"Proposals on the sets as they are, {split}, but for the holes in their files")
    for name in CLEAN:
        counts, faulty_s, recorded_s, count = Counter(), 0.0, 0.0, 0
        for _, case in recordings(name, split):
            sensors = sensors_of(case)
            for faults in proposed(sensors).values():
                counts.update(f.value for f in faults if f.value != "gap")
                faulty_s += time_under(f for f in faults if f.value != "gap").total_s
            recorded_s += sum(sensor.valid.total_s for sensor in sensors.values())
            count += len(sensors)
        if count:
            share = faulty_s / recorded_s
            print(
                f"  {name:20}{count:4} sensors {share:7.2%} of the time {dict(counts)}", flush=True
            )


def clean_demo() -> None:
    evidence, _ = participant(48, seed=13, faults=False)
    began_s = time.perf_counter()
    tracks = FAULT.propose(evidence, FAULT.rule(), SILENT).tracks
    counts = Counter(fault.value for faults in tracks.values() for fault in faults)
    took_s = time.perf_counter() - began_s
    print(f"Clean demo, 48 h: {counts.total()} false proposals {dict(counts)}, in {took_s:.1f} s")


def faults(splits=tuple(DEMO_SEEDS)) -> None:
    for split in splits:
        clean(split)
        injected(split)
    if "held-out" in splits:
        clean_demo()


if __name__ == "__main__":
    faults(sys.argv[1:] or tuple(DEMO_SEEDS))
