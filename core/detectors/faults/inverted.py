"""A sensor whose long axis points the other way than in most of its walks."""

import math

import numpy as np

from core.base.arrays import norms
from core.base.intervals import Intervals
from core.base.placements import is_on_arm
from core.base.units import to_us
from core.detectors.faults import redonning
from core.detectors.faults.redonning import PIECE_S, DonningRule
from core.detectors.faults.time_of_day import spoken_length
from core.detectors.interface import Proposal
from core.signals.grid import ACC
from core.signals.repair import half_turn
from core.signals.sensor import Sensor


def inverted(
    sensor: Sensor, walks: Intervals, breaks: Intervals, rule: DonningRule
) -> list[Proposal]:
    """Propose the time in which a sensor is upside down, judged by `walks` that have no other
    fault.
    """
    grid, pieces = sensor.grid, redonning.pieces_of(walks)
    if not len(pieces) or not sensor.has_gravity:
        return []
    poses = grid.mean_per_second[:, ACC]
    ups = np.nan_to_num(poses[pieces[:, None] + np.arange(PIECE_S)].mean(axis=1))
    ups /= norms(ups)[:, None] + 1e-6
    axis = int(np.abs(ups).sum(axis=0).argmax())
    upright = np.abs(ups[:, axis]) > math.cos(math.radians(rule.inverted_deg))
    votes = np.sign(ups[:, axis]).astype(np.int64) * upright
    votes *= np.sign(votes.sum()) or votes[upright.argmax()]
    runs = list(redonning.wrong_runs(pieces, votes, len(poses), rule.inverted_walk_s))
    if not runs:
        return []
    usual = redonning.usual_poses(grid, runs)
    # The half turn may have been about either of the other axes.
    turns = np.array([np.diag(half_turn(about)) for about in "xyz" if about != "xyz"[axis]])
    proposals = []
    for run in runs:
        odds = redonning.wrong_odds(grid, run, usual, usual, turns)
        stretch = redonning.placed(run, [(grid, odds)], breaks)
        if is_on_arm(sensor.placement) and redonning.may_be_posture(stretch, run, rule):
            continue
        note = (
            f"In {spoken_length(to_us(run.pieces * PIECE_S))} of walking, the {'xyz'[axis]} axis "
            f"points the other way than in the other "
            f"{spoken_length(to_us(int((votes > 0).sum()) * PIECE_S))}. {stretch.edges_in_words}"
        )
        proposals.append(Proposal(*stretch[:2], stretch.confidence, "inverted", note))
    return proposals
