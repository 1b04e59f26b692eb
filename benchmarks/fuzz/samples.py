"""A small, sound file or folder for each parser, and what a user does with it."""

import gzip
import json
from collections.abc import Callable
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from annotation.assist.learning import write_models
from annotation.exchange.catalogue import WRITERS, label_lines
from annotation.importing import presets
from annotation.model.labels import Label
from annotation.storage import settings_file
from benchmarks import loggers
from benchmarks.fuzz import targets
from benchmarks.fuzz.mutations import zipped
from benchmarks.support import everyday_formats as everyday
from benchmarks.support.clips import KINDS, write_clip
from benchmarks.support.file_formats import (
    GT3X_INFO,
    METABASE,
    XSENS,
    actilife,
    gt3x_record,
    ods,
    xlsx,
)
from benchmarks.support.real_data import FOLDER
from benchmarks.support.reviews import sweeping, times
from benchmarks.support.sensors import ACC, GYR
from core.base.units import GRAVITY_MPS2
from core.detectors.walking.lab_model import LabModel
from core.detectors.walking.model import Svm, load_models
from core.learning import model as learning
from core.settings import Settings

NOON_S = 1_709_640_000  # 2024-03-05 12:00:00 UTC

_CLIPS = ("variable.mp4", "rotated.mp4", "variable.mkv", "b_frames.avi", "transport.ts")
_LARGEST_PUBLIC_BYTES = 250_000


class Sample(NamedTuple):
    parser: str
    target: Callable
    files: dict[str, bytes]  # the first is opened, and the others lie beside it


def own_samples(scratch):
    def written(name, write, *arguments, **options):
        write(scratch / name, *arguments, **options)
        return {name: (scratch / name).read_bytes()}

    groups = {
        targets.sensor: [*_tables(), *_dialects(), *_everyday(), *_loggers(written)],
        targets.labels: _labels(),
        targets.video: [("video", written(n, write_clip, 30, **KINDS[n])) for n in _CLIPS],
        targets.scores: _study_table("scores", _SCORES),
        targets.batch: _study_table("batch table", _BATCH, {"RW.csv": _text(_table())}),
    }
    found = [(name, target, files) for target, group in groups.items() for name, files in group]
    return [
        Sample(name, target, {k: v.encode() if isinstance(v, str) else v for k, v in files.items()})
        for name, target, files in [*found, *_json_files(written)]
    ]


def public_samples():
    """Other programs' own files, where the public data is present."""
    kinds = {"sensors": targets.sensor, "labels": targets.labels, "videos": targets.video}
    return [
        Sample(f"public {kind}", target, {path.name: path.read_bytes()})
        for kind, target in kinds.items()
        for path in sorted((FOLDER / "formats" / kind).rglob("*.*"))
        if path.is_file() and path.stat().st_size < _LARGEST_PUBLIC_BYTES and path.suffix != ".xsd"
    ]


def _table(rows=120):
    columns = np.column_stack(sweeping(times(rows / 50), 20, 30)).round(4)
    return pd.DataFrame(columns, columns=["time_s", *ACC, *GYR])


def _text(table, names=True, **options):
    return table.to_csv(index=False, header=names, lineterminator="\n", **options)


def _timed(per_s, first_s=0):
    table = _table()
    return table.assign(time_s=np.rint((table["time_s"] + first_s) * per_s).astype(np.int64))


def _tables():
    table, file = _table(), BytesIO()
    moments = pd.to_datetime(table["time_s"] + NOON_S, unit="s").dt.round("ms")
    dated = table.rename(columns={"time_s": "time"})
    local = dated.assign(time=moments.dt.strftime("%H:%M:%S.%f"), date="25.03.2024")
    both = pd.concat([table.assign(sensor=name) for name in ("LW", "RW")]).sort_index()
    for text in (
        _text(table.assign(valid=1)),
        _text(dated.assign(time=moments.dt.strftime("%Y-%m-%dT%H:%M:%S.%f+01:00"))),
        "Lab export\nsep=;\n" + _text(local, sep=";", decimal=","),
        "# Sampling rate: 50 Hz\n" + _text(table.iloc[:, 1:], sep=" "),
        _text(_timed(1000), ["millis", "ax", "ay", "az", "gx", "gy", "gz"], sep="\t"),
        _text(both),
    ):
        yield "text table", {"a.csv": text}
    table.to_parquet(file)
    yield "Parquet", {"a.parquet": file.getvalue()}
    rows = [list(table.columns), *table[:40].to_numpy().tolist()]
    yield "workbook", {"a.xlsx": xlsx(samples=rows)}
    yield "workbook", {"a.ods": ods(rows)}
    yield "archive", {"a.csv.gz": gzip.compress(_text(table).encode(), mtime=0)}
    halves = {"Accelerometer.csv": ["time_s", *ACC], "Gyroscope.csv": ["time_s", *GYR]}
    yield "archive", {"a.zip": zipped({k: _text(table[v]) for k, v in halves.items()})}
    parts = {"LW_1.csv": table[:60], "LW_2.csv": table[60:], "RW.csv": table}
    yield "archive", {"a.zip": zipped({k: _text(v) for k, v in parts.items()})}


def _dialects():
    table = _table()
    in_g, micros = table[ACC] / GRAVITY_MPS2, _timed(1e6, NOON_S)
    yield "ActiLife", {"a.csv": actilife("M/d/yyyy", "3/5/2024") + _text(in_g.round(3), False)}
    head = "// Update Rate: 50.0Hz\n// DeviceId: 03880001\n"
    yield "Xsens MT", {"a.txt": head + _text(_timed(1e4), XSENS, sep="\t")}
    head = "DeviceTag:,RW\nSyncStatus:,Synced\nOutputRate:,50Hz\n"
    head += "StartTime: ,2024-03-05_12:00:00_250 GMT+05:30\n\n"
    yield "Movella DOT", {"a.csv": head + _text(_timed(1e6), XSENS)}
    signals = ["Timestamp_Unix", *(f"{q}_{a}" for q in ("Accel_WR", "Gyro") for a in "XYZ")]
    names = [f"Shimmer_92E8_{signal}_CAL" for signal in signals]
    yield "Shimmer", {"a.csv": '"sep=\t"\n' + _text(_timed(1e3, NOON_S), names, sep="\t")}
    head = "Format=7,5718,,,Lumbar,,\nTime,Accelerometer,,,Gyroscope,,\n,X,Y,Z,X,Y,Z\n"
    yield "APDM", {"a.csv": head + _text(micros, False)}
    names = ["Time", *(f"A/{q}/{a}" for q in ("Acceleration", "Angular Velocity") for a in "XYZ")]
    yield "APDM", {"a.csv": "Sample Rate:,50,Hz\n" + _text(table, names)}
    local = table["time_s"].map("2024-03-05T07.00.{:06.3f}".format)
    rows = pd.concat([micros["time_s"] // 1000, local, table["time_s"], in_g.round(3)], axis=1)
    yield "MbientLab", {"A_C42732BE255C_Accelerometer.csv": _text(rows, METABASE)}
    names = [f"{q} {a} ({u})" for q, u in _XIO.items() for a in "XYZ"]
    rows = pd.concat([table[["time_s", *GYR]], in_g.round(3)], axis=1)
    yield "x-io", {"a.csv": _text(rows, ["Time (s)", *names])}
    rows = pd.concat([micros["time_s"] * 1000, table[["time_s", *ACC]]], axis=1)
    logged = {
        "TotalAcceleration.csv": _text(rows, ["time", "seconds_elapsed", *"xyz"]),
        "Metadata.csv": "version,platform,recording timezone,recording epoch time\n"
        f"3,android,Europe/Zurich,{NOON_S}000\n",
    }
    yield "Sensor Logger", logged
    head = ",".join(['"Time (s)"', *(f'"Acceleration {a} (m/s^2)"' for a in "xyz")])
    clock = "event,experiment time,system time,system time text\n"
    clock += f"START,0,{NOON_S},13:00 UTC+01:00\nPAUSE,1,{NOON_S + 1},\nSTART,1,{NOON_S + 9},\n"
    samples = f"{head}\n{_text(table.iloc[:, :4], False)}"
    yield "phyphox", {"a.csv": samples, "meta/time.csv": clock}
    channels = ["name\tcomponent\ttype\ttracked_point\tunits", "t\tn/a\tLATENCY\tn/a\ts"]
    for kind, unit in (("ACCEL", "m/s^2"), ("GYRO", "deg/s")):
        channels += [f"{kind}{axis}\t{axis}\t{kind}\tLeftWrist\t{unit}" for axis in "xyz"]
    dataset = {
        "sub-1_motion.tsv": _text(table, False, sep="\t"),
        "sub-1_channels.tsv": "\n".join(channels),
        "sub-1_motion.json": json.dumps({"SamplingFrequency": 50}),
        "sub-1_scans.tsv": "filename\tacq_time\nsub-1_motion.tsv\t2024-03-05T12:00:00+01:00\n",
    }
    yield "Motion-BIDS", dataset
    yield "MVNX", {"a.mvnx": mvnx(table[:40])}


_XIO = {"Gyroscope": "deg/s", "Accelerometer": "g"}


def mvnx(table):
    frames = "".join(
        f'<frame time="{round(t * 1000)}" ms="{NOON_S * 1000 + round(t * 1000)}" type="normal">\n'
        "<orientation>1 0 0 0</orientation><position>0 0 1</position>\n"
        f"<sensorAcceleration>{x} {y} {z}</sensorAcceleration>\n"
        "<sensorAngularVelocity>0.1 0 0</sensorAngularVelocity></frame>\n"
        for t, x, y, z in table.to_numpy()[:, :4].tolist()
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<mvnx version="4"><subject>\n'
        '<segments><segment label="Pelvis"/></segments><sensors><sensor label="Pelvis"/></sensors>'
        f"\n<frames>{frames}</frames></subject></mvnx>"
    )


def _everyday():
    yield "no header", {"a.csv": everyday.omgui()}
    yield "GENEActiv CSV", {"a.csv": everyday.geneactiv()}
    yield "Empatica E4", {"ACC.csv": everyday.empatica()}
    for layout in ("times", "rate row", "rate in name", "emgworks"):
        yield "Delsys", {"a.csv": everyday.delsys(layout)}
    yield "Vicon", {"a.csv": everyday.vicon()}
    for apart in (False, True):
        yield "Movesense", {"a.json": everyday.movesense(apart)}
    yield "EDF", {"a.edf": everyday.edf()}
    for content in (everyday.matlab(), everyday.matlab_73()):
        yield "MATLAB", {"a.mat": content}
    yield "HDF5", {"a.h5": everyday.opal()}
    _, acc, _ = everyday.turning(100)
    labelled = {"data": acc, "labels": ["Acc X", "Acc Y", "Acc Z"], "fs": [100.0] * 3}
    yield "MATLAB", {"a.mat": everyday.matlab(labelled)}
    for version in ("v7", "v7.3") if find_spec("matio") else ():
        yield "MATLAB", {"a.mat": _matlab_timetable(acc, version)}


def _matlab_timetable(acc, version):
    import pandas as pd
    from matio import save_to_mat

    times = pd.date_range("2024-03-05 12:00", periods=len(acc), freq="10ms", name="Time")
    with TemporaryDirectory() as folder:
        path = Path(folder, "a.mat")
        table = pd.DataFrame(acc, times, list("XYZ"))
        save_to_mat(str(path), {"Acceleration": table}, version=version, do_compression=False)
        return path.read_bytes()


def _loggers(written):
    yield "Axivity", written("a.cwa", loggers.write_cwa, 6)
    yield "GENEActiv", written("a.bin", loggers.write_bin, 9)
    log = b"".join([gt3x_record(0, b"\0\0\x37\0\0\0\x40\x09", 21), *map(gt3x_record, range(6))])
    yield (
        "ActiGraph",
        {"a.gt3x": zipped({"log.bin": log, "info.txt": GT3X_INFO + "TimeZone: -05:00"})},
    )
    yield "ActiGraph", {"a.gt3x": zipped({"activity.bin": loggers.NOISE, "info.txt": GT3X_INFO})}


def _labels():
    labels = [
        Label("walking", 1_000_000, 9_500_000, rater="AB", note="café"),
        Label("p2p_left", 12_000_000, 12_600_000, "", "proposed", "detected", confidence=0.5),
        Label("posture", 20_000_000, 30_000_000, "sitting"),
        Label("fault_left_wrist", 40_000_000, 45_000_000, "other", "rejected"),
    ]
    for format, writer in WRITERS.items():
        name = "label table" if format == "tsv" else writer.title
        yield name, {f"a{writer.suffix}": "".join(label_lines(labels, format))}
    rows = [("track", "start", "end", "note"), ("task", 1.5, 3, "a"), ("sleep", "0:00:10", 20, "")]
    yield "label table", {"a.xlsx": xlsx(labels=rows)}
    yield "BIDS events", {"a.tsv": "onset\tduration\ttrial_type\n1.5\t2\ttask\n7\tn/a\tbeep\n"}
    rows = "arm\t\t1000\t5500\t4500\tup\narm\t\t6000\t7000\t1000\tdown\n"
    yield "ELAN table", {"a.txt": rows}
    head = "#a.mp4 -- offset: 40\nBegin Time - PAL\tEnd Time - ss.msec\tarm\tleg\n"
    yield "ELAN table", {"a.txt": head + "00:00:01:05\t2.5\tup\t\n00:00:03:00\t4.0\t\tkick\n"}
    head = "Observation id,Time offset (s),Media duration (s),Media file name,Subject,Behavior,"
    rows = "a,0,60,a.mp4,P1,task,START,1.500\na,0,60,a.mp4,P1,task,STOP,3.500\n"
    yield "BORIS", {"a.csv": f"{head}Behavior type,Time\n{rows}"}
    rows = "a,0,60,a.mp4,P1,task,STATE,1.5,3.5\nb,0,60,a.mp4,P1,beep,POINT,4,4\n"
    yield "BORIS", {"a.csv": f"{head}Behavior type,Start (s),Stop (s)\n{rows}"}
    observation = {
        "events": [[1.5, "P1", "task", "a|b", "note"], [3.5, "P1", "task", "a|b", ""]],
        "time offset": 0.5,
        "file": {"1": ["a.mp4"]},
        "media_info": {"length": {"a.mp4": 60}, "offset": {"1": 0}},
    }
    ethogram = {"0": {"code": "task", "type": "State event"}}
    project = {"observations": {"a": observation}, "behaviors_conf": ethogram}
    yield "BORIS project", {"a.boris": json.dumps(project)}
    yield "BORIS project", {"a.boris.gz": gzip.compress(json.dumps(project).encode(), mtime=0)}
    rows = "a,grasp,1,1500,3500,left\na,grasp,2,4000,6000,right\n"
    yield "Datavyu", {"a.csv": f"file,column,ordinal,onset,offset,hand\n{rows}"}
    cells = "00:00:01:500,00:00:03:500,(left)\n00:00:04:000,00:00:06:000,(right)\n"
    yield "Datavyu", {"db": f"#4\ngrasp (MATRIX,true,)-hand|NOMINAL\n{cells}"}


_SCORES = [
    ("participant", "visit", "FMA-UE (0-66)", "ARAT", "date"),
    *(("P01", "pre", 22, "31/57", "2024-03-05"), ("P02", "post", 45.5, "<5", "")),
    *(("P03", "", "n/a", 12, ""), ("Mean", "", 33.75, "", "")),
]
_BATCH = [
    ("participant", "visit", "affected", "timezone", "start", "placement", "file", "video"),
    ("P01", "pre", "left", "Europe/Zurich", "2024-03-05 12:00", "right wrist", "RW.csv", ""),
    ("P02", "post", "R", "", "", "", "RW.csv", "a.mp4"),
]


def _study_table(name, rows, beside=None):
    text = _text(pd.DataFrame(rows), False)
    for file, content in (("a.csv", text), ("a.xlsx", xlsx(table=rows)), ("a.ods", ods(rows))):
        yield name, {file: content, **(beside or {})}


def _json_files(written):
    yield "settings", targets.settings, written("a.json", settings_file.write_settings, Settings())
    small = {
        key: Svm(svm.centre, svm.scale, svm.vectors[:3], svm.weights[:3], svm.bias)
        for key, svm in load_models().items()
    }
    files = written("a.json", settings_file.write_walking_model, LabModel.of("a", "b", small))
    yield "walking model", targets.walking_model, files
    scale = np.tile(learning.QUANTILES, (len(learning.FEATURES), 1))
    model = learning.Model(scale, scale[:, : len(learning.STEPS)], 0.5)
    files = written("a.json", write_models, {"p2p": model})
    yield "learned model", targets.learned_model, files
    answers = {"column.time": "#1", "column.acc_x": ACC[0], "acc_unit": "m/s2", "rate_hz": "50"}
    files = written("a.json", presets.write, answers | {"gyr_scale": "1/1", "time_unit": "s"})
    yield "preset", targets.preset, files | {"table.csv": _text(_table())}
