"""The command line. Each command is a few lines over the API, imported late for a quick start."""

import itertools
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from annotation.terminal import prepare_streams, progress_bar, say, show_facts, show_metrics
from core.errors import ReachmarkError, ReachmarkWarning
from core.version import VERSION

if TYPE_CHECKING:
    from annotation.review import Review

app = typer.Typer(
    help="Review wearable-sensor recordings of arm use after stroke.\n\n"
    "`reachmark [REVIEW | FILE... | FOLDER]` opens the window; the commands need no display. "
    "Times are seconds from the Recording's start.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

ReviewPath = Annotated[Path, Argument(metavar="REVIEW", help="A .reachmark file.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
From = Annotated[float | None, Option("--from", metavar="S", help="Start of the selection.")]
To = Annotated[float | None, Option("--to", metavar="S", help="End of the selection.")]
Tracks = Annotated[list[str] | None, Option("--track", metavar="TRACK", help="May be repeated.")]
CameraNumber = Annotated[int, Option("--camera", metavar="N", help="Numbered from 1.")]
Affected = Annotated[str | None, Option(metavar="left|right", help="The affected side.")]
Zone = Annotated[str | None, Option(metavar="ZONE", help="The site's, such as Europe/Zurich.")]
Axes = Annotated[
    list[str] | None, Option(metavar="PLACEMENT=+x", help="The axis that points to the hand.")
]
Rate = Annotated[float | None, Option(metavar="HZ", help="For a file with no time column.")]
AccUnit = Annotated[str | None, Option(metavar="g|mg|m/s2", help="Overrules the guess.")]
GyrUnit = Annotated[str | None, Option(metavar="deg/s|rad/s", help="Overrules the guess.")]
TimeUnit = Annotated[str | None, Option(metavar="s|ms|us|ns", help="Overrules the guess.")]
DateOrder = Annotated[str | None, Option(metavar="dmy|mdy", help="For ambiguous dates.")]


def _open(path: Path, read_only: bool = True) -> "Review":
    from annotation.review import Review

    with warnings.catch_warnings():  # that it is read-only is said by the edit that fails
        warnings.simplefilter("ignore", ReachmarkWarning)
        return Review(path, read_only=read_only)


def _pairs(items: Sequence[str] | None, flag: str, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items or ():
        name, equals, value = item.partition("=")
        if not (name and equals and value):
            raise ReachmarkError(f"`{flag} {item}` is incomplete. Write `{flag} {example}`.")
        if name in pairs:
            raise ReachmarkError(f"`{flag}` names `{name}` twice. Keep one of them.")
        pairs[name] = value
    return pairs


@app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(VERSION)
        raise typer.Exit


@app.command()
def demo(
    hours: Annotated[float | None, Option(metavar="H", help="Its length; 12 unless given.")] = None,
    out: Annotated[Path | None, Option(metavar="FOLDER", help="[default: reachmark-demo]")] = None,
    window: Annotated[bool, Option(help="Open it, where there is a display.")] = True,
) -> None:
    """Simulate a stroke survivor, detect, and open the Review.

    With no window: print the metrics, and write a screenshot and an export beside the Review.
    """
    from gui import launch

    folder = out or Path("reachmark-demo" if hours is None else f"reachmark-demo-{hours:g}h")
    if window and launch.has_display():
        launch.show_demo(folder, hours)
        return
    from annotation.demo import make_demo
    from core.progress import Progress

    with progress_bar() as listener:
        path = make_demo(folder, hours, Progress(listener))
    names = (folder / (f"export-{n}" if n > 1 else "export") for n in itertools.count(1))
    with _open(path) as review:
        print("A simulated participant: these numbers describe no real person.\n")
        show_metrics(review.metrics(), review.details()["affected"])
        with progress_bar() as listener:
            exported = review.export(next(n for n in names if not n.exists()), progress=listener)
    say(f"Review: {path}\nExport: {exported}")
    launch.screenshot(path, folder / "demo.png")
    say(f"Screenshot: {folder / 'demo.png'}")


@app.command()
def inspect(
    file: Annotated[Path, Argument(metavar="FILE")],
    source_rate: Rate = None,
    acc_unit: AccUnit = None,
    gyr_unit: GyrUnit = None,
    time_unit: TimeUnit = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Say what a sensor, video or label file holds."""
    from annotation import api

    with progress_bar() as listener:
        facts = api.inspect(
            file,
            source_rate_hz=source_rate,
            acc_unit=acc_unit,
            gyr_unit=gyr_unit,
            time_unit=time_unit,
            date_order=date_order,
            progress=listener,
        )
    show_facts(facts, as_json)


@app.command()
def new(
    review: ReviewPath,
    files: Annotated[list[Path] | None, Argument(metavar="[FILE|FOLDER]...")] = None,
    sensor: Annotated[list[str] | None, Option(metavar="PLACEMENT=FILE")] = None,
    video: Annotated[list[Path] | None, Option(metavar="FILE", help="One per camera.")] = None,
    affected: Affected = None,
    participant: Annotated[str, Option(metavar="ID")] = "",
    visit: Annotated[str, Option(metavar="NAME")] = "",
    rater: Annotated[str, Option(metavar="NAME")] = "",
    source_rate: Rate = None,
    start: Annotated[str | None, Option(metavar="DATETIME", help="Where no file has one.")] = None,
    timezone: Zone = None,
    forearm_axis: Axes = None,
    acc_unit: AccUnit = None,
    gyr_unit: GyrUnit = None,
    time_unit: TimeUnit = None,
    date_order: DateOrder = None,
) -> None:
    """Make a Review. Placements come from file names. It never overwrites, and does not detect."""
    from annotation import api

    with progress_bar() as listener:
        made = api.new(
            review,
            files or (),
            sensors=_pairs(sensor, "--sensor", "left_wrist=FILE"),
            videos=video or (),
            affected=affected,
            participant=participant,
            visit=visit,
            rater=rater,
            source_rate_hz=source_rate,
            start=start,
            timezone=timezone,
            forearm_axes=_pairs(forearm_axis, "--forearm-axis", "left_wrist=+x"),
            acc_unit=acc_unit,
            gyr_unit=gyr_unit,
            time_unit=time_unit,
            date_order=date_order,
            progress=listener,
        )
    with made:
        print(f"{review}: {made.duration_s:,.1f} s of {', '.join(made.placements)}")


@app.command()
def detect(
    review: ReviewPath,
    only: Annotated[str | None, Option(metavar="walking,sleep,p2p,reach,fault")] = None,
) -> None:
    """Propose labels. Only untouched proposals are replaced."""
    names = None if only is None else [name.strip() for name in only.split(",")]
    with _open(review, read_only=False) as opened, progress_bar() as listener:
        counts = opened.detect(names, progress=listener)
    for track, count in counts.items():
        print(f"{track}\t{count}")


@app.command()
def labels(
    review: ReviewPath,
    track: Tracks = None,
    format: Annotated[str, Option(metavar="tsv")] = "tsv",
    out: Annotated[Path | None, Option(metavar="FILE")] = None,
) -> None:
    """Print the labels that are not rejected."""
    with _open(review) as opened:
        if out:
            opened.write_labels(out, track or None, format)
        else:
            sys.stdout.write(opened.labels_as_text(track or None, format))


@app.command()
def import_labels(
    review: ReviewPath,
    file: Annotated[Path, Argument(metavar="FILE")],
    track: Annotated[str | None, Option("--track", help="Put every label on this track.")] = None,
    rater: Annotated[str | None, Option(metavar="NAME", help="For labels with none.")] = None,
) -> None:
    """Add the labels of a table with start_s, end_s and track, as one undo step."""
    with _open(review, read_only=False) as opened:
        print(f"Imported labels: {opened.import_labels(file, track, rater)}")


@app.command()
def metrics(
    review: ReviewPath,
    from_s: From = None,
    to_s: To = None,
    accepted_only: Annotated[bool, Option("--accepted-only", help="Ignore proposals.")] = False,
    checked_only: Annotated[bool, Option("--checked-only", help="Only checked time.")] = False,
    as_json: Json = False,
) -> None:
    """Print the headline metrics, or all of them with --json."""
    with _open(review) as opened:
        with progress_bar() as listener:
            flat = opened.metrics(
                from_s,
                to_s,
                accepted_only=accepted_only,
                checked_only=checked_only,
                progress=listener,
            )
        if as_json:
            show_facts(flat, as_json)
        else:
            show_metrics(flat, opened.details()["affected"])


@app.command()
def movements(
    review: ReviewPath,
    track: Tracks = None,
    placement: Annotated[str | None, Option(help="Measure here, not at the wrist.")] = None,
) -> None:
    """Print a row of kinematics for each P2P label, or for each label of a track."""
    from annotation.tables import as_tsv

    with _open(review) as opened:
        sys.stdout.writelines(as_tsv(opened.movements(track or None, placement)))


@app.command()
def export(
    review: ReviewPath,
    folder: Annotated[Path, Argument(metavar="FOLDER", help="New or empty.")],
    format: Annotated[str, Option(metavar="parquet|csv")] = "parquet",
    faulty: Annotated[str, Option(metavar="flag|cut", help="Flag it, or cut it out.")] = "flag",
) -> None:
    """Write a curated dataset: signals, labels, movements, metrics and a manifest."""
    with _open(review) as opened, progress_bar() as listener:
        opened.export(folder, format, faulty=faulty, progress=listener)
    print(folder)


@app.command()
def screenshot(
    review: ReviewPath,
    out: Annotated[Path, Argument(metavar="OUT.png")],
    from_s: From = None,
    to_s: To = None,
) -> None:
    """Save a picture of the window."""
    from gui import launch

    launch.screenshot(review, out, from_s, to_s)


@app.command()
def frame(
    review: ReviewPath,
    out: Annotated[Path, Argument(metavar="OUT.png")],
    at: Annotated[float, Option(metavar="S")],
    camera: CameraNumber = 1,
) -> None:
    """Save the video frame that is on show at an instant, bare and upright."""
    from core.video.decoder import save_picture

    with _open(review) as opened:
        save_picture(opened.frame(at, camera), out)


@app.command()
def sync(
    review: ReviewPath,
    camera: CameraNumber = 1,
    sensor: Annotated[str | None, Option(metavar="PLACEMENT", help="Not a camera.")] = None,
    offset: Annotated[float | None, Option(metavar="S", help="Time of its first frame.")] = None,
    as_json: Json = False,
) -> None:
    """Show or set where a camera or a sensor lies in the Recording."""
    with _open(review, read_only=offset is None) as opened:
        if sensor:
            show_facts(opened.sync_sensor(sensor, offset_s=offset), as_json)
        else:
            show_facts(opened.sync(camera, offset_s=offset), as_json)


@app.command()
def add_video(review: ReviewPath, file: Annotated[Path, Argument(metavar="FILE")]) -> None:
    """Add a video as a new camera."""
    with _open(review, read_only=False) as opened:
        print(f"Camera {opened.add_video(file)}")


@app.command()
def relink(
    review: ReviewPath, places: Annotated[list[Path], Argument(metavar="FILE|FOLDER...")]
) -> None:
    """Say where moved source files went. They are recognised by their content."""
    with _open(review, read_only=False) as opened:
        print("Found: " + ", ".join(opened.relink(*places)))


def _wants_window(arguments: Sequence[str]) -> bool:
    commands = {
        c.name or c.callback.__name__.replace("_", "-")
        for c in app.registered_commands
        if c.callback
    }
    if not arguments:
        return True
    # A bare word that is no file is more likely a misspelt command, which typer explains.
    first = Path(arguments[0])
    is_file = first.exists() or bool(first.suffix) or len(first.parts) > 1
    return arguments[0] not in commands and not arguments[0].startswith("-") and is_file


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"Warning: {message}")


def run() -> None:
    prepare_streams()
    warnings.simplefilter("always", ReachmarkWarning)
    warnings.showwarning = _show_warning
    try:
        if _wants_window(sys.argv[1:]):
            from gui import launch

            launch.show([Path(argument) for argument in sys.argv[1:]])
        else:
            app(prog_name="reachmark")
    except ReachmarkError as error:
        say(error)
        sys.exit(2)
    except BrokenPipeError:  # as in `reachmark labels ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # a name that is too long, a share that has gone, a full disk
        where = f"`{error.filename}`: " if error.filename else ""
        say(f"{where}{error.strerror or error}. Check the name, your access and the free space.")
        sys.exit(2)


if __name__ == "__main__":
    run()
