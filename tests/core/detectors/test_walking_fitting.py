import numpy as np
from sklearn.svm import SVC

from benchmarks.support.detecting import time_under
from benchmarks.support.sensors import evidence_from
from core.base.progress import SILENT
from core.detectors.walking.detector import WalkingRule, propose_walking
from core.detectors.walking.fitting import KERNEL_WIDTH, PENALTY, Example, fit, train
from core.detectors.walking.model import load_models, save_models
from training.simulated import participant


def test_margins_equal_scikit_learns():
    rows = np.random.default_rng(0).normal(size=(300, 4))
    rows = (rows - rows.mean(axis=0)) / rows.std(axis=0)
    classes = rows[:, 0] * rows[:, 1] > 0
    peer = SVC(C=PENALTY, gamma=1 / (4 * KERNEL_WIDTH**2)).fit(rows, classes)
    assert np.allclose(fit(rows, classes).margins(rows), peer.decision_function(rows), atol=0.01)


def test_a_lab_can_retrain_from_its_own_labels(tmp_path):
    def wrist(seed):
        evidence, truth = participant(0.1, seed=seed, faults=False)
        return evidence.sensors["right_wrist"], truth.intervals("walking")

    sensor, walking = wrist(1)
    save_models(tmp_path / "lab.npz", train([Example(sensor, walking, sensor.valid - walking)]), "")
    models = load_models(tmp_path / "lab.npz")
    assert set(models) == {"wrist", "wrist_gyro"}

    sensor, walking = wrist(2)
    findings = propose_walking(evidence_from(sensor), WalkingRule(), SILENT, models)
    seen = time_under(findings.tracks["walking"])
    assert (seen & walking).total_s > 0.75 * (seen | walking).total_s
