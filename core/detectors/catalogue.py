"""Every detector, in the order in which they run: each sees what the earlier ones proposed."""

from typing import Any

from core.base.plugins import PLUGINS
from core.detectors.calibration import CALIBRATION
from core.detectors.faults import FAULT
from core.detectors.holds import HOLD
from core.detectors.interface import Detector
from core.detectors.p2p import P2P
from core.detectors.plugins import detector_of
from core.detectors.posture import POSTURE
from core.detectors.posture_arms import ARM
from core.detectors.reach import REACH
from core.detectors.sleep import SLEEP
from core.detectors.walking import WALKING

DETECTORS: tuple[Detector[Any], ...] = (
    FAULT,
    WALKING,
    SLEEP,
    CALIBRATION,
    POSTURE,
    ARM,
    P2P,
    REACH,
    HOLD,
    *(detector_of(plugin) for plugin in PLUGINS.values() if plugin.detect),
)
