"""Making a Review, and looking at files."""

import itertools
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from cli.options import (
    Affected,
    Axes,
    Json,
    ReviewPath,
    Zone,
    opened_review,
    pairs,
    repeated_pairs,
    with_reading_options,
)
from cli.terminal import progress_bar, say, show_facts, show_metrics
from core.base.errors import ReachmarkError


def demo(
    sensors: Annotated[
        Literal["home", "body", "arm"],
        Option(help="home: a day with five sensors. body, arm: minutes with a body model."),
    ] = "home",
    hours: Annotated[
        float | None, Option(metavar="H", help="The length of `home`; 12 unless given.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FOLDER", help="[default: reachmark-demo]")] = None,
    window: Annotated[bool, Option(help="Open it, where there is a display.")] = True,
    study: Annotated[bool, Option("--study", help="A Study of 17 people, with scores.")] = False,
    trial: Annotated[
        bool, Option("--trial", help="A trial of two groups and three visits, with diaries.")
    ] = False,
) -> None:
    """Simulate a stroke survivor, detect, and open the Review.

    With no window: print the metrics, and write a screenshot and an export beside the Review.
    """
    from gui.app import launch

    if study or trial:
        if hours is not None or sensors != "home":
            raise ReachmarkError(
                "The simulated Study has visits of its own. Leave out `--hours` and `--sensors`."
            )
        usual = Path(f"reachmark-demo-{'trial' if trial else 'study'}")
        _study_demo(out or usual, window, trial)
        return
    name = "reachmark-demo" if sensors == "home" else f"reachmark-demo-{sensors}"
    folder = out or Path(name if hours is None else f"{name}-{hours:g}h")
    if window and launch.has_display():
        launch.show_demo(folder, hours, sensors)
        return
    from annotation.importing.demo import make_demo
    from core.base.progress import Progress

    with progress_bar() as listener:
        path = make_demo(folder, hours, Progress(listener), sensors)
    names = (folder / (f"export-{n}" if n > 1 else "export") for n in itertools.count(1))
    with opened_review(path) as review:
        print("A simulated participant: these numbers describe no real person.\n")
        show_metrics(review.metrics(), review.details()["affected"], review.headlines())
        with progress_bar() as listener:
            exported = review.export(next(n for n in names if not n.exists()), progress=listener)
    say(f"Review: {path}\nExport: {exported}")
    launch.screenshot(path, folder / "demo.png")
    say(f"Screenshot: {folder / 'demo.png'}")


def _study_demo(folder: Path, window: bool, is_trial: bool) -> None:
    from gui.app import launch

    if window and launch.has_display():
        launch.show_study_demo(folder, is_trial)
        return
    from annotation.study.demo import SCORES_NAME, make_study_demo, make_trial_demo
    from cli.study import study
    from core.base.progress import Progress

    with progress_bar() as listener:
        (make_trial_demo if is_trial else make_study_demo)(folder, Progress(listener))
    print("A simulated Study: these numbers describe no real person.\n")
    study(folder, scores=folder / SCORES_NAME)


@with_reading_options
def inspect(
    file: Annotated[
        Path, Argument(metavar="FILE", help="Or FILE#NAME, for one sensor of several.")
    ],
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Say what a sensor, video or label file holds."""
    import reachmark

    with progress_bar() as listener:
        facts = reachmark.inspect(file, progress=listener, **reading)
    show_facts(facts, as_json)


@with_reading_options
def new(
    review: ReviewPath,
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE|FOLDER", help="Sensor files and videos.")
    ] = None,
    sensor: Annotated[
        list[str] | None,
        Option(metavar="PLACEMENT=FILE", help="Or a folder, or FILE#NAME. May be repeated."),
    ] = None,
    video: Annotated[list[Path] | None, Option(metavar="FILE", help="One per camera.")] = None,
    affected: Affected = None,
    participant: Annotated[str, Option(metavar="ID", help="As in the study's scores.")] = "",
    visit: Annotated[str, Option(metavar="NAME", help="Such as baseline.")] = "",
    rater: Annotated[str, Option(metavar="NAME", help="Who will label.")] = "",
    start: Annotated[str | None, Option(metavar="DATETIME", help="Where no file has one.")] = None,
    timezone: Zone = None,
    forearm_axis: Axes = None,
    **reading: Any,
) -> None:
    """Make a Review from sensor files and videos.

    Placements come from file names. It never overwrites, and does not detect.
    """
    import reachmark

    with progress_bar() as listener:
        made = reachmark.new(
            review,
            files or (),
            sensors=repeated_pairs(sensor, "--sensor", "left_wrist=FILE"),
            videos=video or (),
            affected=affected,
            participant=participant,
            visit=visit,
            rater=rater,
            start=start,
            timezone=timezone,
            forearm_axes=pairs(forearm_axis, "--forearm-axis", "left_wrist=+x"),
            progress=listener,
            **reading,
        )
    with made:
        print(f"{review}: {made.duration_s:,.1f} s of {', '.join(made.placements)}")


def relink(
    review: ReviewPath,
    places: Annotated[list[Path], Argument(metavar="FILE|FOLDER", help="Where they are now.")],
) -> None:
    """Say where moved source files went. They are recognised by their content."""
    with opened_review(review, read_only=False) as opened:
        print("Found: " + ", ".join(opened.relink(*places)))


COMMANDS = (demo, inspect, new, relink)
