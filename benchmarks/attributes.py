"""What three attributes on each of 100,000 labels cost: `python -m benchmarks.attributes`.

Two Reviews have the same labels, values and colours, and take turns in the real window.
"""

import os
import random
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np

from annotation.edits import coding, editing, scheme_edits
from annotation.live.live_review import LiveReview
from annotation.model.contents import Edit
from annotation.model.labels import Label, attributes_text
from annotation.model.scheme import Scheme
from benchmarks.speed import harness
from benchmarks.speed.edits import edit
from benchmarks.speed.frames import Painted, views_s
from benchmarks.support.reviews import reaching, review_of, times

PER_ARM, APART_S, ROUNDS, EDITS = 50_000, 1.0, 3, 12
VALUES, GRASPS = ["reach", "transport", "reposition"], ["power", "pinch", "lateral"]
ATTRIBUTES = [
    {"name": "grasp", "kind": "choice", "choices": GRASPS, "required": True},
    {"name": "tremor", "kind": "yes_no"},
    {"name": "effort", "kind": "number"},
]


def labelled(path: Path, with_attributes: bool) -> Path:
    rng, labels = random.Random(0), []
    for track in ("p2p_left", "p2p_right"):
        for number in range(PER_ARM):
            start_us = round((number + 0.2) * APART_S * 1e6)
            said = {"grasp": rng.choice(GRASPS), "tremor": rng.choice(["yes", "no"])}
            text = attributes_text({**said, "effort": str(rng.randrange(100))})
            label = Label(track, start_us, start_us + 600_000, rng.choice(VALUES))
            labels.append(label._replace(attributes=text if with_attributes else None))
    track = {"name": "p2p", "values": VALUES, "attributes": ATTRIBUTES * with_attributes}
    with closing(LiveReview(path)) as review:
        review.change(scheme_edits.set_scheme, Scheme.from_json({"tracks": [track]}))
        review.change(lambda _: Edit("Labelled", added=tuple(labels)))
    return path


def measure(path: Path, times_of: dict[str, list]) -> None:
    window = harness.open_window(path)
    work, painted = window.work, Painted(window.work.timeline)

    def move(start_s: float, end_s: float) -> None:
        work.focus.show(start_s * 1e6, end_s * 1e6)

    for name, span_s in (("A frame of 10 s", 10), ("A frame of 10 min", 600)):
        views = views_s(work.document.contents, span_s)
        times_of.setdefault(name, []).extend(painted.frame(move, *view) for view in views)
    live = work.document.contents.labels["p2p_left"].live
    for label in (live[number] for number in random.sample(range(len(live)), EDITS)):
        shorter = label.start_us, label.end_us - random.randint(1, 5) * 20_000
        took = edit(window, label, editing.resize, label.id, *shorter)
        times_of.setdefault("An edge, to new metrics", []).append(took)
        other = VALUES[VALUES.index(label.value) - 1]
        change = (
            coding.LabelChange(attributes={"effort": "100"})
            if label.attributes
            else coding.LabelChange(other)
        )
        took = edit(window, label, coding.change_labels, [label.id], change)
        times_of.setdefault("An attribute (without: a value), to new metrics", []).append(took)
    window.close()


def main() -> None:
    harness.choose_platform()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ.update(REACHMARK_CACHE=f"{scratch}/cache", REACHMARK_CONFIG=f"{scratch}/config")
        _, acc, gyr = reaching(times(APART_S), [0.2 * APART_S])
        time_s = times(PER_ARM * APART_S + 1)
        arm = time_s, np.resize(acc, (len(time_s), 3)), np.resize(gyr, (len(time_s), 3))
        review_of(Path(scratch), {"left_wrist": arm, "right_wrist": arm}, affected="left").close()
        plain = Path(scratch) / "visit.reachmark"
        coded = labelled(Path(shutil.copy(plain, plain.with_stem("coded"))), True)
        results = {labelled(plain, False): {}, coded: {}}
        for _ in range(ROUNDS):
            for path, times_of in results.items():
                measure(path, times_of)
    print("| Median | Without | With attributes | Ratio | Ratio of processor time |")
    print("|---|---|---|---|---|")
    for name in results[plain]:
        without, with_them = (harness.median(each[name]) for each in results.values())
        print(
            f"| {name} | {without.wall_s * 1000:.1f} ms | {with_them.wall_s * 1000:.1f} ms | "
            f"{with_them.wall_s / without.wall_s:.2f} | {with_them.cpu_s / without.cpu_s:.2f} |"
        )


if __name__ == "__main__":
    main()
