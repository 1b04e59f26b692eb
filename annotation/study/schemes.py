"""Keeping a Study's Reviews on one scheme, which its folder can hold as `scheme.json`."""

import itertools
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path

from annotation.edits.scheme_edits import checked_scheme, set_scheme
from annotation.exchange.schemes import read_any_scheme
from annotation.live.live_review import LiveReview
from annotation.model.scheme import Attribute, Scheme, SchemeValue, TrackScheme
from annotation.model.tracks import is_checked_time
from annotation.storage.files import explained
from annotation.storage.settings_file import read_scheme, write_scheme
from annotation.study.cohort import Cohort
from annotation.study.files import SCHEME_FILE
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress
from core.base.wording import counted, listed

_MOST_PHRASES = 3


def scheme_for(study: Path, file: Path | None = None) -> tuple[Scheme | None, list[str]]:
    """The scheme in `file`, or else the Study's own if it has one, with notes on what changed."""
    if file is None and not (study / SCHEME_FILE).is_file():
        return None, []
    scheme, notes = read_any_scheme(file) if file else (read_scheme(study / SCHEME_FILE), [])
    try:
        return checked_scheme(scheme), notes
    except ReachmarkError as error:
        name = file.name if file else SCHEME_FILE
        raise ReachmarkError(f"`{name}` was not used. {error}") from error


def own_scheme(study: Path) -> tuple[Scheme | None, str]:
    """The scheme in a Study's folder, or else why its file could not be used, if it has one."""
    try:
        return scheme_for(study)[0], ""
    except ReachmarkError as error:
        return None, str(error)


def apply_scheme(
    study: Path, files: Sequence[Path], file: Path | None = None, progress: Progress = SILENT
) -> list[str]:
    """Load a scheme into each Review, and keep it in the folder. Returns what was done."""
    scheme, changes = scheme_for(study, file)
    if scheme is None:
        raise ReachmarkError(
            f"`{study}` holds no `{SCHEME_FILE}`. Name a scheme's file, or save one there "
            "(`reachmark scheme REVIEW --save FILE`)."
        )
    kept = _keep(study, scheme)
    changed, renamed, refusals = 0, 0, []
    upgrades: list[str] = []
    for number, path in enumerate(files):
        progress.part(0, 1, "Applying the scheme").report(number / len(files))
        try:
            with closing(LiveReview(path)) as review:
                upgrades += filter(None, [review.upgrade_note])
                if review.contents.scheme != scheme:
                    edit = review.change(set_scheme, scheme)
                    changed += 1
                    renamed += sum(not is_checked_time(label.track) for label in edit.added)
        except ReachmarkError as error:
            refusals.append(f"`{path.name}` was not changed: {error}")
    alike = len(files) - changed - len(refusals)
    name = file.name if file else SCHEME_FILE
    told = (
        f"`{name}` was applied to {changed:,} of {len(files):,} Reviews"
        + f", and changed {counted(renamed, 'label')}" * bool(renamed)
        + f"; {alike:,} had this scheme already" * bool(alike)
    )
    return [f"{told}.", *changes, *kept, *upgrades, *refusals]


def _keep(study: Path, scheme: Scheme) -> list[str]:
    """Make this the folder's scheme. A file that held another is renamed, so that none is lost."""
    path, notes = study / SCHEME_FILE, []
    with suppress(ReachmarkError):
        if scheme_for(study)[0] == scheme:
            return []
    if path.exists():
        names = (study / f"scheme-earlier-{number}.json" for number in itertools.count(1))
        earlier = next(name for name in names if not name.exists())
        with explained(path):
            path.rename(earlier)
        notes.append(f"The Study's earlier scheme is now `{earlier.name}`.")
    write_scheme(path, scheme)
    return notes


def other_schemes(cohort: Cohort) -> dict[str, str]:
    """How each Review's scheme differs from the folder's, or from the commonest if it has none."""
    counts = Counter(member.summary.scheme for member in cohort.members)
    schemes = {text: Scheme.from_json(json.loads(text)) for text, _ in counts.most_common()}
    usual = cohort.scheme or next(iter(schemes.values()), Scheme())
    how = {text: _difference(own, usual) for text, own in schemes.items() if own != usual}
    return {m.file: how[m.summary.scheme] for m in cohort.members if m.summary.scheme in how}


def scheme_notes(cohort: Cohort) -> list[str]:
    usual = f"`{SCHEME_FILE}`" if cohort.scheme else "most"
    return [cohort.scheme_problem] * bool(cohort.scheme_problem) + [
        f"`{file}` has another scheme than {usual}: {how}."
        for file, how in other_schemes(cohort).items()
    ]


def _difference(own: Scheme, usual: Scheme) -> str:
    if not own.tracks:
        return "it has none"
    phrases = list(_unlike(own.tracks, usual.tracks, ""))
    if not phrases:
        return "its keys, colours, definitions, kinds or order differ"
    return "; ".join(phrases[:_MOST_PHRASES]) + "; and more" * (len(phrases) > _MOST_PHRASES)


def _unlike(
    own: Sequence[TrackScheme | Attribute | SchemeValue],
    usual: Sequence[TrackScheme | Attribute | SchemeValue],
    place: str,
) -> Iterator[str]:
    """The names that only one of two lists has, and those within the parts that both have."""
    mine, theirs = {part.name: part for part in own}, {part.name: part for part in usual}
    for verb, a, b in (("lacks", theirs, mine), ("adds", mine, theirs)):
        if names := [name for name in a if name not in b]:
            yield f"{place or 'it'} {verb} {listed(names)}"
    for name, part in mine.items():
        other = theirs.get(name)
        if isinstance(part, TrackScheme) and isinstance(other, TrackScheme):
            yield from _unlike(part.values, other.values, f"`{name}`")
            yield from _unlike(part.attributes, other.attributes, f"`{name}`")
        elif isinstance(part, Attribute) and isinstance(other, Attribute):
            yield from _unlike(part.choices, other.choices, f"`{name}`")
