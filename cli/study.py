"""From a folder of Reviews to a study's results."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cli.options import AcceptedMovements, AcceptedOnly, Scheduler, Workers, pairs
from cli.terminal import progress_bar, say, show_table
from core.base.errors import ReachmarkError

Folder = Annotated[Path, Argument(metavar="FOLDER", help="Holds the Reviews, also in subfolders.")]
Scores = Annotated[
    Path | None, Option(metavar="TABLE", help="CSV or Excel. [default: FOLDER/scores.*]")
]


def study(
    folder: Folder,
    scores: Scores = None,
    out: Annotated[Path | None, Option(metavar="FOLDER", help="[default: FOLDER/results]")] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
    dataset: Annotated[
        str, Option(metavar="full|tables|none", help="With signals, without them, or none.")
    ] = "full",
    settings: Annotated[
        Path | None, Option(metavar="FILE", help="First load these settings into every Review.")
    ] = None,
    detect: Annotated[bool, Option("--detect", help="With --settings: detect again.")] = False,
    scheme: Annotated[
        Path | None, Option(metavar="FILE", help="First load this scheme into every Review.")
    ] = None,
    strict: Annotated[bool, Option("--strict", help="Exit with 2 if a Review failed.")] = False,
) -> None:
    """Write a study's metrics, correlations, reliability, pooled dataset and report.

    Only Reviews that have changed are computed again, so an interrupted run resumes.
    """
    from annotation.study.record import REPORT, USUAL_FOLDER, read_record, still_current
    from annotation.study.summary import Counting

    if detect and settings is None:
        raise ReachmarkError("`--detect` goes with `--settings FILE`. Give the settings too.")
    table, out = _scores(folder, scores), out or folder / USUAL_FOLDER
    counting = Counting(accepted_only, accepted_movements)
    record = None if settings or scheme else still_current(folder, out, table, counting, dataset)
    if record:
        say("Nothing has changed since the last run.")
        for note in record["notes"]:
            say(f"Warning: {note}")
    else:
        import reachmark

        with progress_bar() as listener:
            opened = reachmark.Study(
                folder,
                table,
                accepted_movements=accepted_movements,
                accepted_only=accepted_only,
                workers=workers,
                scheduler=scheduler,
                progress=listener,
            )
            for note in opened.apply_scheme(scheme) if scheme else ():
                say(note)
            for note in opened.apply_settings(settings, detect=detect) if settings else ():
                say(note)
            record = read_record(opened.write(out, dataset=dataset))
    print(record["headline"], f"Results: {out}", f"Report: {out / REPORT}", sep="\n")
    if strict and record["failed"]:
        raise ReachmarkError(
            f"{len(record['failed']):,} of the Reviews gave no result, and the tables lack them. "
            f"`{out / 'reviews.csv'}` says why."
        )


def analyse(
    folder: Folder,
    name: Annotated[str, Argument(metavar="ANALYSIS", help="Leave it out for a list.")] = "",
    scores: Scores = None,
    pick: Annotated[
        list[str] | None, Option(metavar="CHOICE=VALUE", help="May be repeated.")
    ] = None,
    figure: Annotated[Path | None, Option(metavar="FILE", help="SVG, PNG or PDF.")] = None,
    keep: Annotated[bool, Option("--keep", help="Keep it for the Study's report.")] = False,
    caption: Annotated[str, Option(metavar="TEXT", help="With --keep: its caption.")] = "",
    accepted_movements: AcceptedMovements = False,
    accepted_only: AcceptedOnly = False,
) -> None:
    """Print one analysis of a study as TSV, and save its figure."""
    import reachmark

    if (keep and not name) or (caption and not keep):
        raise ReachmarkError("To keep an analysis, give its name and `--keep`.")
    picks, table = pairs(pick, "--pick", "score=FMA-UE"), _scores(folder, scores)
    with progress_bar() as listener:
        opened = reachmark.Study(
            folder,
            table,
            accepted_movements=accepted_movements,
            accepted_only=accepted_only,
            progress=listener,
        )
        result = opened.analyse(name, picks, figure=figure) if name else opened.analyses()
        number = opened.keep(name, picks, caption=caption) if keep else 0
    for line in (result.attrs.get("headline"), *result.attrs.get("notes", ())):
        if line:
            say(line)
    if number:
        say(f"Kept for the report, as number {number}.")
    show_table(result)


def kept(
    folder: Folder,
    number: Annotated[int | None, Argument(metavar="NUMBER", help="The one to change.")] = None,
    caption: Annotated[str | None, Option(metavar="TEXT", help="Its new caption.")] = None,
    position: Annotated[int | None, Option(metavar="NUMBER", help="Move it there.")] = None,
    discard: Annotated[bool, Option("--discard", help="Take it out of the report.")] = False,
) -> None:
    """List the analyses that were kept for a study's report, or change one of them."""
    import reachmark

    is_changed = caption is not None or position is not None
    if (number is None) == (is_changed or discard) or (is_changed and discard):
        raise ReachmarkError(
            "To change a kept analysis, give its number, and either `--discard` or any of "
            "`--caption` and `--position`."
        )
    opened = reachmark.Study(folder)
    if number is not None and discard:
        opened.discard(number)
    elif number is not None:
        opened.change_kept(number, caption=caption, position=position)
    table = opened.kept()
    picks = ["; ".join(f"{name}={value}" for name, value in own.items()) for own in table.picks]
    show_table(table.assign(picks=picks))


def _scores(folder: Path, named: Path | None) -> Path | None:
    from annotation.study.files import find_scores

    if named is None and folder.is_dir() and (found := find_scores(folder)):
        say(f"Scores: {found}")
        return found
    return named


COMMANDS = (study, analyse, kept)
