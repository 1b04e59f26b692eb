import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from core.signals.drift import MEASURED, STATES, couplings, kalman_smoother


def by_one_large_solve(targets, sources, gains, inputs, noise, measured, spread):
    """The same posterior, from the joint Gaussian of every state in every bin."""
    count = len(gains)
    steps = np.eye(count * STATES)
    for step in range(1, count):
        transition = np.eye(STATES)
        transition[targets, sources] += gains[step]
        steps[step * STATES :, (step - 1) * STATES :][:STATES, :STATES] = -transition
    seen = block_diag(*[np.eye(MEASURED, STATES)] * count)
    covariance = np.linalg.inv(steps.T / noise.ravel() @ steps + seen.T / spread.ravel() @ seen)
    mean = covariance @ (steps.T @ (inputs / noise).ravel() + seen.T @ (measured / spread).ravel())
    return (seen @ mean).reshape(count, -1), (seen @ np.diag(covariance)).reshape(count, -1)


def test_the_compiled_smoother_agrees_with_one_large_solve():
    rng, count = np.random.default_rng(0), 12
    axes = Rotation.from_quat(rng.normal(size=(count, 4))).as_matrix()
    problem = (
        *couplings(0.1, rng.normal(0, 5, (count, 3)), rng.normal(size=(count, 3)), axes),
        rng.normal(size=(count, STATES)),
        rng.uniform(0.01, 1, (count, STATES)),
        rng.normal(size=(count, MEASURED)),
        rng.uniform(0.01, 10, (count, MEASURED)),
    )
    for ours, theirs in zip(
        kalman_smoother(*problem, True), by_one_large_solve(*problem), strict=True
    ):
        assert ours == pytest.approx(theirs, abs=1e-8)
