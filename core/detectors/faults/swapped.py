"""Two sensors that each walk as the other does in most walks.

A left and a right limb move as mirror images, and after a stroke by different amounts. The
signature measures both, and is the same however a sensor is strapped on.
"""

from itertools import combinations

import numpy as np

from core.base.arrays import FloatArray, IntArray, norms
from core.base.intervals import Intervals
from core.base.placements import is_on_arm, spoken
from core.base.units import to_us
from core.detectors.faults import redonning
from core.detectors.faults.redonning import PIECE_S, DonningRule
from core.detectors.faults.time_of_day import spoken_length
from core.detectors.interface import Proposal
from core.signals.grid import ACC, GYR, Grid
from core.signals.sensor import Sensor

RATE_HZ = 10
BATCH = 512
FEWEST_PIECES = 6
CLEAR_SHARE = 0.6  # of the pieces must tell left from right


def swapped(
    left: Sensor, right: Sensor, walks: Intervals, breaks: Intervals, rule: DonningRule
) -> list[Proposal]:
    """Proposals for both sensors. `walks` are those in which neither has another fault."""
    pieces = redonning.pieces_of(walks)
    if len(pieces) < FEWEST_PIECES or not (left.has_gravity and right.has_gravity):
        return []
    grids = left.grid, right.grid
    with_gyro = all(grid.has_gyro for grid in grids)
    batches = np.split(pieces, range(BATCH, len(pieces), BATCH))
    ours, theirs = (np.vstack([signature(g, b, with_gyro) for b in batches]) for g in grids)
    likeness = _likeness(np.nan_to_num(ours - theirs))
    votes = np.sign(likeness).astype(np.int64) * (np.abs(likeness) > rule.swapped_likeness)
    if np.mean(votes != 0) < CLEAR_SHARE:
        return []
    votes *= np.sign(votes.sum()) or votes[np.abs(votes).argmax()]
    seconds = min(len(grid.mean_per_second) for grid in grids)
    runs = list(redonning.wrong_runs(pieces, votes, seconds, rule.swapped_walk_s))
    if not runs:
        return []
    usual = [redonning.usual_poses(grid, runs) for grid in grids]
    proposals = []
    for run in runs:
        # Each may sit on the other limb in any way, and need not name its axes as the other does.
        witnesses = [
            (grid, redonning.wrong_odds(grid, run, own, other, redonning.SQUARE_TURNS))
            for grid, own, other in zip(grids, usual, usual[::-1], strict=True)
        ]
        stretch = redonning.placed(run, witnesses, breaks)
        if is_on_arm(left.placement) and redonning.may_be_posture(stretch, run, rule):
            continue
        note = (
            f"In {spoken_length(to_us(run.pieces * PIECE_S))} of walking, the "
            f"{spoken(left.placement)} swings and twists as the {spoken(right.placement)} does in "
            f"the other walks, and the reverse. {stretch.edges_in_words}"
        )
        proposals.append(Proposal(*stretch[:2], stretch.confidence - 0.05, "swapped", note))
    return proposals


def signature(grid: Grid, pieces: IntArray, with_gyro: bool) -> FloatArray:
    """For each piece: the sizes of the vertical and level motion, and how its parts go together."""
    rows = grid.samples[pieces[:, None] * grid.rate_hz + np.arange(PIECE_S * grid.rate_hz)]
    rows = rows.reshape(len(pieces), PIECE_S * RATE_HZ, -1, rows.shape[2]).mean(axis=2)
    up = rows[..., ACC].mean(axis=1, keepdims=True)
    up /= np.linalg.norm(up, axis=2, keepdims=True) + 1e-6
    rows -= rows.mean(axis=1, keepdims=True)
    series = [rows[..., ACC], rows[..., GYR]][: 1 + with_gyro]
    columns = []
    vertical: list[FloatArray] = []
    level: list[FloatArray] = []
    for values in (*series, *(np.gradient(values, axis=1) for values in series)):
        along = (values * up).sum(axis=2, keepdims=True)
        for part, parts in ((along, vertical), (values - along * up, level)):
            size = np.sqrt(np.square(part).sum(axis=2, keepdims=True).mean(1, keepdims=True)) + 1e-6
            parts.append(part / size)
            columns.append(np.log(size.ravel()) / 2)
    columns += [(a * b).mean(axis=(1, 2)) for a, b in combinations(vertical, 2)]
    # The level directions that go with rising, and with turning about the vertical.
    leanings = [(a * b).mean(axis=1, keepdims=True) for a in vertical[:2] for b in level[:2]]
    for a, b in (*combinations(level, 2), *combinations(leanings, 2)):
        columns += [(c).sum(axis=2).mean(axis=1) for c in (a * b, np.cross(a, b) * up)]
    return np.column_stack(columns)


def _likeness(differences: FloatArray) -> FloatArray:
    """The cosine of each left-right difference with the usual one, which a swap negates."""
    scatter = np.median(np.abs(np.diff(differences, axis=0)), axis=0)
    scaled = differences / (scatter + 0.05)
    scaled /= norms(scaled)[:, None] + 1e-9
    return np.asarray(scaled @ np.linalg.eigh(scaled.T @ scaled)[1][:, -1])
