"""Every dialect, in the order in which they are tried."""

from core.readers.devices_text.actigraph import ACTIGRAPH_CSV
from core.readers.devices_text.apdm import APDM_CSV
from core.readers.devices_text.mbientlab import MBIENTLAB
from core.readers.devices_text.motion_bids import MOTION_BIDS
from core.readers.devices_text.mvnx import MVNX
from core.readers.devices_text.phyphox import PHYPHOX
from core.readers.devices_text.sensor_logger import SENSOR_LOGGER
from core.readers.devices_text.shimmer import SHIMMER
from core.readers.devices_text.xio import XIO
from core.readers.devices_text.xsens import MOVELLA_DOT, XSENS_MT

DIALECTS = (
    MOTION_BIDS,
    MVNX,
    ACTIGRAPH_CSV,
    XSENS_MT,  # above DOT, which has the same columns but no `//` lines
    MOVELLA_DOT,
    SHIMMER,
    APDM_CSV,
    MBIENTLAB,
    XIO,
    SENSOR_LOGGER,
    PHYPHOX,
)
