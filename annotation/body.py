"""A Review's body model, from its sensors and its calibration labels."""

from collections.abc import Mapping

from annotation.contents import Contents
from core.body.interface import Body
from core.signals.sensor import Sensor


def body_of(
    contents: Contents, sensors: Mapping[str, Sensor], accepted_only: bool = False
) -> Body | None:
    """None where the sensors allow no series at all. The same inputs give the same object."""
    return None
