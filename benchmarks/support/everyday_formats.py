"""One known movement, written as the programs of several devices write it."""

import json
from io import BytesIO

import numpy as np

from core.base.units import GRAVITY_MPS2

NOON_S = 1_709_640_000  # 2024-03-05 12:00:00 UTC
TRIGNO_HZ = 2 / 0.0135


def turning(rate_hz, seconds=4):
    """Times, acceleration in g and angular rate in °/s of a sensor that rocks about x."""
    time_s = np.arange(round(rate_hz * seconds)) / rate_hz
    angle, zeros = np.sin(np.pi * time_s), 0 * time_s
    acc = np.column_stack([zeros + 0.1, 0.995 * np.sin(angle), 0.995 * np.cos(angle)])
    return time_s, acc, np.column_stack([180 * np.cos(np.pi * time_s), zeros, zeros])


def lines(*columns):
    """Columns side by side. A shorter one ends in blank cells."""
    texts = [[c if isinstance(c, str) else f"{c:.6f}" for c in column] for column in columns]
    rows = range(max(map(len, texts)))
    return "".join(",".join(t[at] if at < len(t) else " " for t in texts) + "\n" for at in rows)


def stamps(time_s, pattern="2024-03-05 12:00:{s:02}.{ms:03}"):
    return [pattern.format(s=ms // 1000, ms=ms % 1000) for ms in np.rint(time_s * 1e3).astype(int)]


def omgui():
    time_s, acc, gyr = turning(100)
    return lines(stamps(time_s), *acc.T, *gyr.T)


def geneactiv():
    time_s, acc, _ = turning(100)
    head = ["Device Type,GENEActiv", "Device Location Code,left wrist", "Time Zone,GMT -05:00"]
    head += ["Subject Notes," + "\0" * 200, *[""] * 96]
    times = stamps(time_s, "2024-03-05 07:00:{s:02}:{ms:03}")
    return "\n".join(head) + "\n" + lines(times, *acc.T, *np.ones((3, len(acc))))


def empatica():
    counts = np.rint(turning(32)[1] * 64).astype(int).astype(str)
    return lines([NOON_S, 32], [NOON_S, 32], [NOON_S, 32]) + lines(*counts.T)


def delsys(layout, gyr_hz=TRIGNO_HZ):
    """An EMG channel and an IMU. `layout`: "times", "rate row", "rate in name" or "emgworks"."""
    acc, gyr = turning(TRIGNO_HZ)[1], turning(gyr_hz)[2]
    channels = [("EMG 1", "mV", 5 * TRIGNO_HZ, np.zeros(5 * len(acc)))]
    channels += [(f"ACC {a}", "G", TRIGNO_HZ, v) for a, v in zip("XYZ", acc.T, strict=True)]
    channels += [(f"GYRO {a}", "deg/s", gyr_hz, v) for a, v in zip("XYZ", gyr.T, strict=True)]
    columns = []
    for name, unit, hz, values in channels:
        time_s, rate = np.arange(len(values)) / hz, f"{hz:.4f} Hz"
        columns += {
            "times": [
                [f"{name} Time Series (s)", "", "", *time_s],
                [f"{name} ({unit})", rate, f"{1 / hz:.5f} s", *values],
            ],
            "rate row": [[f"{name} ({unit})", rate, *values]],
            "rate in name": [[f"{name} ({hz:.0f}Hz)", *values]],
            "emgworks": [["X[s]", *time_s], [f"Avanti sensor 1: {name} 1", *values]],
        }[layout]
    head = "Application:, Trigno Discover (1.7.0)\nDate/Time:, 3/5/2024 12:00:00 PM\n"
    head += "Collection Length (seconds):, 4\nLeft wrist (1), \nsensor mode: 55, \n"
    return head * (layout != "emgworks") + lines(*columns)


def vicon():
    _, acc, gyr = turning(100)
    head = "Devices\n100\n,,IMU - accel,,,IMU - gyro,,\nFrame,Sub Frame,x,y,z,x,y,z\n"
    head += ",,mm/s²,mm/s²,mm/s²,deg/s,deg/s,deg/s\n"
    frames = np.arange(len(acc)).astype(str), ["0"] * len(acc)
    markers = "\nTrajectories\n100\n,,A,,,B,,\nFrame,Sub Frame,X,Y,Z,X,Y,Z\n,,mm,mm,mm,mm,mm,mm\n"
    markers += lines(*frames, *np.ones((6, len(acc))))
    return head + lines(*frames, *(acc * GRAVITY_MPS2 * 1000).T, *gyr.T) + markers


def movesense(apart=False):
    time_s, acc, gyr = turning(100)
    log = [{"TimeDetailed": {"relativeTime": 5000, "utcTime": NOON_S * 10**6}}]
    for at in range(0, len(acc), 8):
        arrays = {
            key: [dict(zip("xyz", row, strict=True)) for row in values[at : at + 8].round(5)]
            for key, values in (("Acc", acc * GRAVITY_MPS2), ("Gyro", gyr))
        }
        for key, samples in arrays.items():
            if apart or key == "Acc":
                packet = {"Timestamp": 5000 + round(time_s[at] * 1000)}
                log.append({f"Meas{key if apart else 'IMU6'}": packet})
            packet[f"Array{key}"] = samples
    return json.dumps({"Samples": log})


def matlab(variables=None):
    from scipy.io import savemat

    (_, acc, gyr), file = turning(100), BytesIO()
    savemat(file, variables or {"data": {"Acc": acc, "Gyr": gyr, "Fs": 100.0}})
    return file.getvalue()


def matlab_73():
    """HDF5 behind MATLAB's header, with every matrix transposed."""
    import h5py

    (_, acc, gyr), file = turning(100), BytesIO()
    with h5py.File(file, "w", userblock_size=512) as h5:
        h5["imu/acc"], h5["imu/gyro"], h5["fs"] = acc.T, gyr.T, [[100.0]]
    return b"MATLAB 7.3 MAT-file".ljust(512) + file.getvalue()[512:]


def opal(old=False):
    import h5py

    (time_s, acc, gyr), file = turning(100), BytesIO()
    labels = {"1": "Left Wrist", "2": "Lumbar"}
    with h5py.File(file, "w") as h5:
        for case, label in labels.items():
            group = h5.create_group(f"SI-{case}" if old else f"Sensors/{case}")
            group["Time"] = np.rint((NOON_S + time_s) * 1e6).astype(np.uint64)
            name = "Calibrated/{}s" if old else "{}"
            group[name.format("Accelerometer")] = acc * GRAVITY_MPS2
            group[name.format("Gyroscope")] = np.radians(gyr)
            group[name.format("Magnetometer")] = acc * 40
            if old:
                group["Raw/Accelerometers"] = (acc * 4096).astype(np.int16)
            else:
                group.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)
        if old:
            h5.attrs["CaseIdList"] = np.array([f"SI-{case}" for case in labels], "S")
            h5.attrs["MonitorLabelList"] = np.array(list(labels.values()), "S")
    return file.getvalue()


def edf():
    """Written by hand from the specification: four records of a second, and an ECG beside."""
    signals = [("ECG", "uV", 200, np.zeros(800))]
    signals += [(f"Acc {a}", "mg", 100, v) for a, v in zip("XYZ", turning(100)[1].T, strict=True)]
    head = f"{'0':8}{'':160}05.03.2412.00.00{256 * 5:<8}{'':44}{4:<8}{1:<8}{4:<4}"
    fields = [(n, "", unit, -2000, 2000, -32000, 32000, "", hz, "") for n, unit, hz, _ in signals]
    for at, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        head += "".join(str(each[at]).ljust(width) for each in fields)
    records = np.hstack([values.reshape(4, -1) for *_, values in signals])
    return head.encode() + np.rint(records * 16000).astype("<i2").tobytes()
