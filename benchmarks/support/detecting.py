"""Running a detector with its default rule, for tests and benchmarks."""

from core.base.intervals import Intervals
from core.base.progress import SILENT


def proposals(detector, evidence, track, **settings):
    return detector.propose(evidence, detector.rule(**settings), SILENT).tracks[track]


def time_under(proposed):
    return Intervals.of(proposal[:2] for proposal in proposed)


def found(detector, evidence, track, **settings):
    return time_under(proposals(detector, evidence, track, **settings))
