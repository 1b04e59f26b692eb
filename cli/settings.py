"""Thresholds, the scheme, and the walking model."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from cli.options import Json, ReviewPath, opened_review, pairs
from cli.terminal import progress_bar, show_facts


def settings(
    review: ReviewPath,
    save: Annotated[Path | None, Option(metavar="FILE", help="Write them, to share.")] = None,
    load: Annotated[Path | None, Option(metavar="FILE", help="Take all from a file.")] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="GROUP.NAME=VALUE", help="May be repeated.")
    ] = None,
    reset: Annotated[bool, Option("--reset", help="Start from the defaults.")] = False,
    walking_model: Annotated[
        str | None, Option(metavar="MODEL.json|shipped", help="From train-walking.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List a Review's thresholds, change them in one undo step, or share them as a file."""
    from core.base.rules import written
    from core.settings import MODEL, THRESHOLDS, threshold

    changes: dict[str, dict[str, float]] = {}
    for key, text in pairs(assignments, "--set", "counts.active_g=0.1").items():
        group, _, name = key.partition(".")
        changes.setdefault(group, {})[name] = threshold(group, name).parsed(text)
    edits = bool(changes or load or reset or walking_model is not None)
    with opened_review(review, read_only=not edits) as opened:
        before = opened.settings(), opened.walking_model()
        if edits:
            opened.set_settings(changes, reset=reset, load=load, walking_model=walking_model)
        if save:
            opened.save_settings(save)
        values, model = opened.settings(), opened.walking_model()
    if as_json:
        show_facts({**values, MODEL: model}, as_json)
        return
    # After a change, only what it changed.
    listing = not (edits or save)
    print("setting\tvalue\tdefault\tunit\tsource\ttitle")
    for group, members in THRESHOLDS.items():
        for name, each in members.items():
            if listing or values[group][name] != before[0][group][name]:
                numbers = written(values[group][name]), written(each.default)
                print(each.key, *numbers, each.unit, each.source, each.title, sep="\t")
    if listing or model != before[1]:
        name, note = (model["name"], model["trained_on"]) if model else ("shipped", "")
        print(MODEL, name, "shipped", "", note, "Walking model", sep="\t")


def scheme(
    review: ReviewPath,
    save: Annotated[Path | None, Option(metavar="FILE", help="Write it, to share.")] = None,
    load: Annotated[
        Path | None, Option(metavar="FILE", help="Take a saved one, ELAN's or BORIS's.")
    ] = None,
    starters: Annotated[
        list[str] | None,
        Option("--starter", metavar="NAME", help="Add tasks, primitives or functional."),
    ] = None,
) -> None:
    """Print a Review's coding scheme as JSON, change it, or share it as a file."""
    with opened_review(review, read_only=not (load or starters)) as opened:
        if load:
            opened.load_scheme(load)
        for name in starters or ():
            opened.add_starter(name)
        if save:
            opened.save_scheme(save)
        show_facts(opened.scheme(), as_json=True)


def train_walking(
    model: Annotated[Path, Argument(metavar="MODEL.json", help="The file to write.")],
    reviews: Annotated[list[Path], Argument(metavar="REVIEW", help="Two or more.")],
    as_json: Json = False,
) -> None:
    """Train a walking model from the checked time of your own Reviews."""
    import reachmark

    with progress_bar() as listener:
        report = reachmark.train_walking(model, reviews, progress=listener)
    if as_json:
        show_facts(report, as_json)
        return
    print(f"{report['trained_on']}\nClassifiers: {', '.join(report['classifiers'])}\n")
    rows = [*report["reviews"], {**report, "review": "All that were scored"}]
    width = max(len(row["review"]) for row in rows)
    print(f"{'F1, left out in turn':{width}}  New model  Shipped")
    for row in rows:
        scores = f"{_score(row['f1']):>9}  {_score(row['shipped_f1']):>7}"
        print(f"{row['review']:{width}}  {scores}  {row['why'] or ''}".rstrip())


def _score(f1: Any) -> str:
    return "none" if f1 is None else f"{f1:.3f}"


COMMANDS = (settings, scheme, train_walking)
