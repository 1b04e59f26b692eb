"""Writing a published dataset. It appears whole or not at all, and never before its key."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from annotation.export import bids
from annotation.export.dataset import sha256_of, write_held
from annotation.storage.files import whole_folder
from annotation.study.files import digest_of
from annotation.study.gathering import Gatherer
from annotation.study.publishing.for_r import write_long_tables
from annotation.study.publishing.options import LICENCES, Publication, remember
from annotation.study.publishing.plan import Plan, PublicationPreview, plan_of, require_free
from annotation.study.publishing.readme import readme, table_file, title_of
from annotation.study.publishing.session import SessionTask, Written, write_session
from annotation.study.publishing.survey import survey_of
from annotation.study.publishing.tables import WHO, Part, Table, dataset_tables
from annotation.study.running import TaskFailed, run_tasks
from core.base.errors import ReachmarkError
from core.base.progress import SILENT, Progress

_UNITS = {"age": "year", "days_since_first_visit": "day"}


def planned(
    gatherer: Gatherer, scores: Path | None, publication: Publication, progress: Progress = SILENT
) -> Plan:
    cohort = gatherer.gather(scores, progress.part(0, 0.9))
    looking = progress.part(0.9, 1, "Looking for names")
    return plan_of(survey_of(gatherer.folder, cohort, looking), publication)


def publish(
    gatherer: Gatherer, plan: Plan, folder: Path, progress: Progress = SILENT
) -> PublicationPreview:
    """Write the dataset of a plan that was just made with this `gatherer`."""
    require_free(plan, folder)
    preview = plan.preview  # it speaks of the key as it is before it is saved
    with whole_folder(folder) as scratch:
        plan.key.save()
        remember(gatherer.folder, plan.publication)
        parts = _write_sessions(
            gatherer, plan, scratch, progress.part(0, 0.9, "Writing the visits")
        )
        tables = dataset_tables(plan, parts)
        tables["tracks"] = _tracks(parts)
        tables["dictionary"] = _dictionary(tables, parts)
        for name, table in tables.items():
            _write_tsv(scratch / table_file(plan.publication.format, name), table)
        beside = (scratch / table_file(plan.publication.format, "metrics")).parent
        write_long_tables(beside, plan, parts)
        if plan.publication.format == "bids":
            _write_bids(scratch, plan, tables)
        write_held(scratch / "dataset_description.json", _description(plan))
        if licence := plan.publication.licence:
            terms = f"This dataset is licensed under {licence}: {LICENCES.get(licence)}"
            write_held(scratch / "LICENSE", [terms if licence in LICENCES else licence, "\n"])
        write_held(scratch / "README.md", readme(plan, tables))
        _write_checksums(scratch, progress.part(0.9, 1, "Taking checksums"))
    return preview


def _write_sessions(gatherer: Gatherer, plan: Plan, top: Path, progress: Progress) -> list[Part]:
    survey, chosen = plan.survey, plan.publication
    visits = [(plan.key[x.member.participant], x) for x in survey.sessions]
    visits.sort(key=lambda visit: visit[0].pseudonym)
    tasks = [
        SessionTask(
            str(survey.folder / session.member.file),
            str(top),
            disguise.pseudonym,
            session.name,
            disguise.shift_days or 0,
            chosen.format,
            chosen.signals,
            chosen.epoch_s,
            *gatherer.counting,
            survey.redact.names,
            survey.redact.numbers,
        )
        for disguise, session in visits
    ]
    parts, keys = {}, gatherer.keys
    progress.report(0)
    for number, outcome in run_tasks(write_session, tasks, gatherer.where, progress):
        disguise, session = visits[number]
        file = session.member.file
        if isinstance(outcome, TaskFailed):
            raise ReachmarkError(f"Nothing was published, because of `{file}`: {outcome.reason}")
        written = Written(*json.loads(outcome))
        # Its metrics, and the names that were looked for, would be those of an earlier state.
        if digest_of(written.fingerprint, gatherer.counting) != keys[file]:
            raise ReachmarkError(
                f"`{file}` was changed meanwhile, so nothing was published. Publish again once "
                "nobody is working on it."
            )
        parts[number] = Part(disguise.pseudonym, session, written)
    return [parts[number] for number in sorted(parts)]


def _tracks(parts: Sequence[Part]) -> Table:
    """The meaning of each track and value. Where Reviews define one differently, all are given."""
    texts = defaultdict[tuple[str, str], dict[str, None]](dict)
    for part in parts:
        for track, value, text in part.written.meanings:
            texts[track, value][text] = None
    columns = {
        "track": "A track of labels, or an attribute.",
        "value": "One of its values. The row with none is about the track itself.",
        "meaning": "What it stands for.",
    }
    rows = [(*key, " Or: ".join(filter(None, own))) for key, own in sorted(texts.items())]
    return Table(columns, [dict(zip(columns, row, strict=True)) for row in rows])


def _dictionary(tables: Mapping[str, Table], parts: Sequence[Part]) -> Table:
    files = {f"{name}.tsv": dict(table.columns) for name, table in tables.items()}
    for part in parts:
        for file, columns in part.written.columns.items():
            files.setdefault(file, {}).update(columns)
    rows = [
        {"file": file, "column": name, "meaning": text}
        for file, columns in files.items()
        for name, text in columns.items()
    ]
    return Table(dict.fromkeys(("file", "column", "meaning"), ""), rows)


def _write_tsv(path: Path, table: Table) -> None:
    rows = ([row.get(name) for name in table.columns] for row in table.rows)
    write_held(path, bids.table_lines(list(table.columns), rows))


def _description(plan: Plan) -> dict[str, object]:
    chosen = plan.publication
    described: dict[str, object] = {
        "Name": title_of(plan),
        **bids.described_as("raw"),
        "License": chosen.licence,
        "Authors": chosen.authors,
        "HowToAcknowledge": chosen.citation,
    }
    others = () if chosen.format == "bids" else ("BIDSVersion", "DatasetType")
    return {name: value for name, value in described.items() if value and name not in others}


def _write_bids(top: Path, plan: Plan, tables: Mapping[str, Table]) -> None:
    """Write what BIDS asks for beside the tables: their sidecars, and a participant's sessions."""
    write_held(top / ".bidsignore", ["SHA256SUMS\n"])
    derived = _description(plan) | bids.described_as("derivative")
    write_held(top / bids.EXTRAS / "dataset_description.json", derived)
    write_held(top / "participants.json", dict(_sidecar(tables["participants"])))
    if scores := tables.get("scores"):
        # A phenotype table may list each participant only once.
        columns = {name: text for name, text in scores.columns.items() if name != "session_id"}
        for visit in sorted({row["session_id"] for row in scores.rows}):
            table = Table(columns, [row for row in scores.rows if row["session_id"] == visit])
            _write_with_sidecar(top / "phenotype" / f"scores_{visit}.tsv", table)
    sessions, by_subject = tables["sessions"], defaultdict(list)
    for row in sessions.rows:
        by_subject[row["participant_id"]].append(row | {"acq_time": row.get("start")})
    known = sessions.columns | {"acq_time": "The shifted date, and the true time of day."}
    wanted = ("session_id", "acq_time", "days_since_first_visit", "affected_side")
    for subject, rows in by_subject.items():
        table = Table({name: known[name] for name in wanted if name in known}, rows)
        _write_with_sidecar(top / subject / f"{subject}_sessions.tsv", table)


def _write_with_sidecar(path: Path, table: Table) -> None:
    _write_tsv(path, table)
    write_held(path.with_suffix(".json"), dict(_sidecar(table)))


def _sidecar(table: Table) -> Iterator[tuple[str, dict[str, object]]]:
    for name, meaning in table.columns.items():
        if name in (*WHO, "acq_time"):  # BIDS itself defines these
            continue
        entry: dict[str, object] = {"Description": meaning}
        if words := sorted({x for row in table.rows if isinstance(x := row.get(name), str)}):
            entry["Levels"] = {bids.cell_text(word): word for word in words}
        elif name in _UNITS:
            entry["Units"] = _UNITS[name]
        yield name, entry


def _write_checksums(top: Path, progress: Progress) -> None:
    names = sorted(p.relative_to(top).as_posix() for p in top.rglob("*") if p.is_file())
    sums = progress.map(lambda name: sha256_of(top / name, progress), names)
    lines = [f"{sha}  {name}\n" for name, sha in zip(names, sums, strict=True)]
    write_held(top / "SHA256SUMS", lines)
