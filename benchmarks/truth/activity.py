"""The activity monitor against a real person's postures, and a simulated body's Review."""

import pandas as pd

import reachmark
from benchmarks.support.real_data import real
from benchmarks.support.reviews import quietly
from core.base.intervals import Intervals
from core.base.units import SECOND_US
from core.simulation import clinic

QMT = "qmt-full-body/stand_sit_walk"
QMT_START_S = 40


def qmt_review(folder, parts=""):
    """With the sensors whose names end in one of `parts`. The back has no Placement."""
    files = [f for f in real(QMT).glob("*.parquet") if "_back" not in f.stem]
    files = [f for f in files if f.stem.endswith(parts)]
    return quietly(reachmark.new, folder / "qmt.reachmark", sorted(files))


def visit_review(folder, visit=None):
    visit = visit or clinic.body_visit()
    files = list(visit.write(folder).values())
    return quietly(reachmark.new, folder / "body.reachmark", files, affected=visit.affected)


def time_where(rows, less_s=0):
    return Intervals(*(round((rows[edge] - less_s) * SECOND_US) for edge in ("start_s", "end_s")))


def qmt_agreement_s(review):
    """By true posture: the time that agrees, and the time labelled."""
    truth, labels = pd.read_csv(real(f"{QMT}/truth.tsv"), sep="\t"), review.labels("posture")
    agreement = {}
    for name, rows in truth.groupby("label"):
        true = time_where(rows, QMT_START_S)
        agreed = true & time_where(labels[labels["value"].str.endswith(name)])
        agreement[name] = agreed.total_s, true.total_s
    return agreement
