"""Programs written against a release keep working: no name that they may use ever goes.

`promises.txt` has a line for each function, command, JSON object and table, with its names. Before
a release, `python -m tests.test_promises` adds what is new. Nothing is ever taken out of it.
"""

import csv
import inspect
import json
import re
import shutil
import tempfile
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import main
import reachmark
from annotation.export.options import ExportChoices
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import command, quietly, reaching, times
from benchmarks.support.sensors import write_sensor

PROMISES = Path(__file__).with_name("promises.txt")
SHORTHAND = {
    "*": ("left", "right", "affected", "unaffected"),
    "#": ("mean", "sd", "iqr", "median", "min", "max", "p10", "p90"),
}


def promised():
    lines = (line.split(":", 1) for line in PROMISES.read_text("utf-8").splitlines())
    return {subject: spelt_out(names.split()) for subject, names in lines}


def arguments_of(function):
    """With their places and defaults. The count of those needed shows if one is added."""
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    given = [p for p in given if p.kind is not p.VAR_KEYWORD]
    return [f"needs_{sum(p.default is p.empty for p in given)}"] + [
        f"{place}." * (p.kind is not p.KEYWORD_ONLY)
        + p.name
        + f"={p.default!r}" * (p.default is not p.empty and p.default is not None)
        for place, p in enumerate(given, 1)
    ]


def api(_):
    yield "module", reachmark.__all__
    yield "export options", ExportChoices.__annotations__
    for name in reachmark.__all__:
        thing = getattr(reachmark, name)
        if inspect.isfunction(thing):
            yield name, arguments_of(thing)
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            members = [member for member in dir(thing) if not member.startswith("_")]
            yield name, arguments_of(thing) + members
            for member in members:
                if inspect.isfunction(method := getattr(thing, member)):
                    yield f"{name}.{member}", arguments_of(method)


def commands(_):
    app = get_command(main.app)
    for name, each in {"reachmark": app, **app.commands}.items():
        flags = [flag for p in each.params for flag in (*p.opts, *p.secondary_opts)]
        needed = sum(p.required for p in each.params)
        yield name, [f"needs_{needed}", *(flag for flag in flags if flag.startswith("-"))]


def printed(*arguments):
    code, out, err = command(*arguments)
    assert code == 0, err
    return out


def json_of(*arguments):
    return json.loads(printed(*arguments, "--json"))


def header_of(*arguments):
    return printed(*arguments).splitlines()[0].split("\t")


def nested_keys(value, depth):
    """As `outer.inner`. A list stands for its first member."""
    if isinstance(value, list) and value:
        yield from nested_keys(value[0], depth)
    elif isinstance(value, dict) and depth:
        for key, inner in value.items():
            yield key
            yield from (f"{key}.{name}" for name in nested_keys(inner, depth - 1))


def spelt_out(names):
    for mark, words in SHORTHAND.items():
        names = [name.replace(mark, word) for name in names for word in words]
        names = list(dict.fromkeys(names))
    return names


def shortened(names):
    """Thousands of metric keys are a few hundred, where a whole family stands once."""
    for mark, words in SHORTHAND.items():
        known, short = set(names), {}
        for name in names:
            for found in re.finditer(rf"(?<![a-z])({'|'.join(words)})(?![a-z])", name):
                pattern = name[: found.start()] + mark + name[found.end() :]
                if all(pattern.replace(mark, word) in known for word in words):
                    short[name] = pattern
        names = list(dict.fromkeys(short.get(name, name) for name in names))
    return names


def columns_of(path):
    if path.suffix == ".parquet":
        return pd.read_parquet(path).columns
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file, delimiter="\t" if path.suffix == ".tsv" else ","))


def files_in(folder, title, review):
    # What a command prints is promised there, and stands here as one word.
    whole = {
        "movements.tsv": {*header_of("movements", review)},
        "metrics.csv": {*json_of("metrics", review)} - {"unavailable"},
    }
    files = {p.relative_to(folder).as_posix(): p for p in sorted(folder.rglob("*")) if p.is_file()}
    yield title, [name for name in files if "/." not in f"/{name}"]
    for name, path in files.items():
        if path.suffix in (".csv", ".tsv", ".parquet") and not name.endswith("_motion.tsv"):
            columns, usual = columns_of(path), whole.get(path.name, set())
            if usual and usual <= set(columns):
                columns = [f"<{path.stem}>", *(c for c in columns if c not in usual)]
            yield f"{title} {name}", columns
        elif name.endswith("manifest.json"):
            yield f"{title} {name}", nested_keys(json.loads(path.read_bytes()), 1)


def printouts(visit):
    review, sources = visit / "P01.reachmark", visit / "sources" / "P01"
    (visit / "l.tsv").write_bytes(printed("labels", review).encode())
    for file in (sources / "left_wrist.csv", visit / "film.mp4", visit / "l.tsv"):
        yield f"inspect {file.suffix}", json_of("inspect", file)
    yield "metrics", json_of("metrics", review)
    yield "sync", json_of("sync", review)
    yield "settings", nested_keys(json_of("settings", review), 2)
    yield "learn", nested_keys(json_of("learn", review), 2)
    other = shutil.copy(review, visit / "other.reachmark")
    yield "agree", json_of("agree", review, other)["p2p_left"]
    for name in ("labels", "movements", "days", "items"):
        yield name, header_of(name, review)
    with reachmark.open(review, read_only=True) as opened:
        yield "Review.details", opened.details()
        yield "Review.history", opened.history().columns
        yield "Review.signals", opened.signals("left_wrist", 0, 1).columns


def exports(visit):
    review = visit / "P01.reachmark"
    for format, options in {
        "parquet": ("--label-columns", "--track", "p2p_left", "--window", 2),
        "csv": ("--clips", "--track", "task"),
        "bids": (),
    }.items():
        out = visit / format
        printed("export", review, out, "--format", format, "--sensor", "left_wrist", *options)
        yield from files_in(out, format, review)


def studies(visit):
    folder = visit / "study"
    yield "batch", json_of("batch", visit / "sources", folder, "--affected", "left")[0]
    (folder / "scores.csv").write_text("participant,FMA-UE\nP01,31\n", "utf-8")
    printed("study", folder)
    yield from files_in(folder / "results", "results", visit / "P01.reachmark")
    listed = quietly(reachmark.Study(folder, folder / "scores.csv").analyses)
    yield "analyses", listed.columns
    yield "choices", [f"{row[0]}.{row[2]}" for row in listed.to_numpy()]


PARTS = (api, commands, printouts, exports, studies)


def make_visit(folder):
    sources = folder / "sources" / "P01"
    sources.mkdir(parents=True)
    for side in ("left", "right"):
        write_sensor(sources / f"{side}_wrist.csv", *reaching(times(30), [10, 15, 20]))
    write_clip(folder / "film.mp4", 10)
    details = {"videos": [folder / "film.mp4"], "affected": "left", "participant": "P01"}
    with quietly(reachmark.new, folder / "P01.reachmark", sources, **details) as review:
        quietly(review.detect, "p2p")
        review.add_label("task", 0, 0.2)
    return folder


def offered(part, visit):
    return {f"{part.__name__} {subject}": list(names) for subject, names in part(visit)}


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    return make_visit(tmp_path_factory.mktemp("promises"))


@pytest.mark.parametrize("part", PARTS)
def test_no_released_name_has_gone(part, visit):
    now = offered(part, visit)
    then = {s: names for s, names in promised().items() if s.split()[0] == part.__name__}
    assert then
    gone = [(s, name) for s, names in then.items() for name in names if name not in now.get(s, ())]
    assert gone == []


def test_the_shorthand_loses_and_invents_no_name():
    names = [f"{side}.speed_mean_{what}_mps" for side in SHORTHAND["*"] for what in SHORTHAND["#"]]
    names += ["left.alone", "right.alone"]
    assert shortened(names) == ["*.speed_mean_#_mps", "left.alone", "right.alone"]
    assert spelt_out(shortened(names)) == names


def add_promises(parts=PARTS):
    promises = promised()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        visit = make_visit(Path(folder))
        for part in parts:
            for subject, names in offered(part, visit).items():
                promises[subject] = list(dict.fromkeys([*promises.get(subject, ()), *names]))
    lines = (
        f"{subject}: {' '.join(shortened(names))}\n" for subject, names in sorted(promises.items())
    )
    PROMISES.write_text("".join(lines), "utf-8", newline="\n")


if __name__ == "__main__":
    add_promises()
