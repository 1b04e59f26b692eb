"""Run mutated files through every parser, and keep each that gives no result or clear error.

python -m benchmarks.fuzz
"""

import argparse
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.fuzz.cases import case, laid_out
from benchmarks.fuzz.samples import own_samples, public_samples
from benchmarks.fuzz.worker import FAULT, READ, REFUSED, Worker


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fuzz", description=__doc__)
    parser.add_argument("--cases", type=int, default=100, help="for each sample, at most 4 times")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", metavar="PARSER")
    parser.add_argument("--keep", type=Path, default=Path(tempfile.gettempdir(), "reachmark-fuzz"))
    asked, total = parser.parse_args(), Counter()
    print(f"{'parser':16}{'cases':>8}{READ:>8}{REFUSED:>8}{'faults':>8}{'CPU s':>8}{'slowest':>8}")
    with tempfile.TemporaryDirectory() as scratch, Worker(scratch) as worker:
        samples = own_samples(Path(scratch)) + public_samples()
        for name, count in Counter(sample.parser for sample in samples).items():
            if asked.only and name not in asked.only:
                continue
            kinds, faults, times_s = Counter(), Counter(), []
            for number in range(asked.cases * min(count, 4)):
                sample = case(samples, name, asked.seed, number)
                outcome = worker.run(sample.target, laid_out(sample, Path(scratch, "case")))
                kinds[outcome.kind] += 1
                times_s.append(outcome.cpu_s)
                if outcome.kind == FAULT:
                    folder = asked.keep / f"{name}-{asked.seed}-{number}".replace(" ", "_")
                    laid_out(sample, folder)
                    (folder / "fault.log").write_text(outcome.text, "utf-8", "backslashreplace")
                    faults[outcome.text.partition("\n")[0]] += 1
            counts = "".join(f"{kinds[kind]:8}" for kind in (READ, REFUSED, FAULT))
            print(f"{name:16}{kinds.total():8}{counts}{sum(times_s):8.1f}{max(times_s):8.1f}")
            print(*(f"    {n} × {fault}\n" for fault, n in faults.items()), sep="", end="")
            sys.stdout.flush()
            total += kinds
            shutil.rmtree(Path(scratch, "cache"), ignore_errors=True)
    kept = f", kept in {asked.keep}" * bool(total[FAULT])
    print(f"{total.total():,} cases, {total[FAULT]} faults{kept}")
    return bool(total[FAULT])


if __name__ == "__main__":
    sys.exit(main())
