"""Formats that are not read, by their right names, and how to convert each."""

import re
from pathlib import Path

from core.base.errors import ReachmarkError

_OWN_SOFTWARE = "Export it as CSV with the software that recorded it"
# What a file starts with, or else its suffix; what it is; what to do.
_FORMATS = (
    (
        rb"Obj\x01",
        "",
        "an Avro file, as Empatica's EmbracePlus writes",
        "Convert its accelerometer to CSV, with Empatica's script or Python's `fastavro`",
    ),
    (rb"\xffBIOSEMI", "", "a BDF file", "Convert it to EDF or CSV, as EDFbrowser can"),
    (rb"(?s).{8}\.FIT", "", "a Garmin FIT file", "Convert it to CSV with Garmin's FitCSVTool"),
    (rb"XDF:", "", "an XDF file", "Save the sensor's stream as CSV, with `pyxdf` or MATLAB"),
    (rb"TDSm", "", "a LabVIEW TDMS file", "Save it as CSV, with LabVIEW or `npTDMS`"),
    (rb"ARROW1|FEA1", "", "an Arrow (Feather) file", "Save it as Parquet or CSV"),
    (rb"\x93NUMPY", "", "a NumPy array", "Save it as CSV, with `numpy.savetxt`"),
    (rb"RD[XA][23]\n", ".rds .rdata .rda", "an R data file", "Save it with `write.csv`"),
    (b"", ".pkl .pickle", "a Python pickle, which could run code", "Save it as Parquet or CSV"),
    (b"", ".agd", "ActiGraph's epoch counts, not acceleration", "Choose the `.gt3x` file"),
    (b"", ".c3d", "a C3D file", "Export its devices as CSV, with Vicon Nexus or Mokka"),
    (b"", ".hpf .shpf .delsys", "one of Delsys's own files", _OWN_SOFTWARE),
    (b"", ".datx", "an activPAL file", "Export its raw acceleration as CSV with PALanalysis"),
    (b"", ".mtb", "an Xsens MT log", "Export it as text with MT Manager"),
    (b"", ".sbem", "a Movesense binary log", "Convert it to JSON with Movesense's `sbem2json`"),
    (rb'\s*(?:\[\s*)?\{\s*"', "", "JSON, but not a Movesense log", "Save its samples as CSV"),
)


def refuse_known_format(path: Path, head: bytes) -> None:
    for start, suffixes, kind, remedy in _FORMATS:
        if (start and re.match(start, head)) or path.suffix.lower() in suffixes.split():
            raise ReachmarkError(f"`{path.name}` is {kind}. It cannot be read as it is. {remedy}.")
