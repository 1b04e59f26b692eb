"""What a user does with each kind of file. What these give must be plain, finite JSON."""

import shutil
from functools import cache

import reachmark
from annotation.assist.learning import read_models
from annotation.study.scores.matching import match
from annotation.study.scores.table import read_scores
from benchmarks.support.reviews import review_of, sweeping, times


def sensor(path):
    facts = reachmark.inspect(path)
    name = f"{path}#{facts['sensors'][0]['name']}" if "sensors" in facts else path
    return facts, new(name, path.with_name("new.reachmark"))


def new(path, review=None, **options):
    review = review or path.with_name("new.reachmark")
    with reachmark.new(review, sensors={"pelvis": path}, **options) as made:
        return made.duration_s


def new_in_nanoseconds(path):
    return new(path, time_unit="ns")


def inspect(path):
    return reachmark.inspect(path)


def labels(path):
    facts = reachmark.inspect(path)
    return facts, import_labels(path, observation=next(iter(facts.get("observations", ())), None))


def import_labels(path, **options):
    with _review(path) as review:
        review.import_labels(path, **options)
        return [review.labels_as_text(format=format) for format in ("tsv", "eaf", "boris")]


def video(path):
    facts = reachmark.inspect(path)
    with _review(path) as review:
        review.add_video(path)
        start_s = review.sync()["offset_s"]
        return facts, [review.frame(start_s + facts["duration_s"] * x).shape for x in (0, 0.7)]


def scores(path):
    table = read_scores(path)
    match(table, [("P01", "pre"), ("P02", "post"), ("P03", "")])
    return [dict(row.values) for row in table.rows], table.notes


def batch(path):
    rows = reachmark.batch(path, path.with_name("study"), preview=True, workers=1)
    return [row["status"] for row in rows]


def settings(path):
    with _review(path) as review:
        review.load_settings(path)
        return review.settings()


def walking_model(path):
    with _review(path) as review:
        review.set_settings(walking_model=path)
        return review.walking_model()


def learned_model(path):
    return {kind: model.to_json() for kind, model in read_models(path).items()}


def preset(path):
    return new(path.with_name("table.csv"), preset=path)


def _review(path):
    """A fresh copy, beside the folder of the case, of a Review of one minute."""
    original = _original(path.parents[1] / "review")
    return reachmark.open(shutil.copyfile(original, original.with_name("copy.reachmark")))


@cache
def _original(folder):
    shutil.rmtree(folder, ignore_errors=True)
    with review_of(folder, {"left_wrist": sweeping(times(60), 20)}) as review:
        return review.path
