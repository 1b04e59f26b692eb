"""Every dialect, in the order in which they are tried."""

from core.readers.devices.text.actigraph import ACTIGRAPH_CSV
from core.readers.devices.text.apdm import APDM_CSV
from core.readers.devices.text.delsys import DELSYS
from core.readers.devices.text.empatica import EMPATICA_E4
from core.readers.devices.text.geneactiv import GENEACTIV_CSV
from core.readers.devices.text.mbientlab import MBIENTLAB
from core.readers.devices.text.motion_bids import MOTION_BIDS
from core.readers.devices.text.movesense import MOVESENSE
from core.readers.devices.text.mvnx import MVNX
from core.readers.devices.text.phyphox import PHYPHOX
from core.readers.devices.text.sensor_logger import SENSOR_LOGGER
from core.readers.devices.text.shimmer import SHIMMER
from core.readers.devices.text.vicon import VICON
from core.readers.devices.text.xio import XIO
from core.readers.devices.text.xsens import MOVELLA_DOT, XSENS_MT

DIALECTS = (
    MOTION_BIDS,
    MVNX,
    MOVESENSE,
    ACTIGRAPH_CSV,
    GENEACTIV_CSV,
    EMPATICA_E4,
    DELSYS,
    VICON,
    XSENS_MT,  # above DOT, which has the same columns but no `//` lines
    MOVELLA_DOT,
    SHIMMER,
    APDM_CSV,
    MBIENTLAB,
    XIO,
    SENSOR_LOGGER,
    PHYPHOX,
)
