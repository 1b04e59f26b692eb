"""Time and peak memory of streaming a logger's file, beside a library that reads it whole.

The files are synthetic, at 100 Hz. Run `python -m benchmarks.loggers` (Linux and macOS).
"""

import resource
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

START = datetime(2024, 3, 4)
NOISE = np.random.default_rng(0).integers(0, 256, 1800, np.uint8).tobytes()


def write_cwa(path: Path, seconds: int) -> None:
    with path.open("wb") as file:
        file.write(b"MD\xfc\x03".ljust(36, b"\0") + b"\x4a".ljust(988, b"\0"))
        for index in range(seconds * 100 // 120):
            second, past = divmod(index * 120, 100)
            t = START + timedelta(seconds=second + 1)
            stamp = 24 << 26 | t.month << 22 | t.day << 17 | t.hour << 12 | t.minute << 6 | t.second
            head = struct.pack("<2sH6xII6xBBhH", b"AX", 508, index, stamp, 74, 48, 100 - past, 120)
            block = head + NOISE[:480]
            file.write(block + struct.pack("<H", -sum(struct.unpack("<255H", block)) % 65536))


def write_bin(path: Path, seconds: int) -> None:
    lines = ["Device Identity", "Measurement Frequency:100 Hz", "Calibration Data"]
    lines += [f"{axis} {value}" for axis in "xyz" for value in ("gain:25600", "offset:0")]
    with path.open("w", encoding="ascii") as file:
        file.write("\n".join(lines) + "\n" * (60 - len(lines)))
        for second in range(0, seconds, 3):
            file.write(
                "Recorded Data\nDevice Unique Serial Code:0\nSequence Number:0\n"
                f"Page Time:{START + timedelta(seconds=second)}:000\nUnassigned:\nTemperature:20\n"
                "Battery voltage:4\nDevice Status:Recording\nMeasurement Frequency:100\n"
                f"{NOISE.hex().upper()}\n"
            )


def write_gt3x(path: Path, seconds: int) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("info.txt", "Sample Rate: 100\nAcceleration Scale: 256\n")
        with archive.open("log.bin", "w") as file:
            for second in range(seconds):
                body = struct.pack("<BBIH", 0x1E, 0, 1_709_510_400 + second, 450) + NOISE[:450]
                file.write(body + bytes([~np.bitwise_xor.reduce(np.frombuffer(body, np.uint8))]))


def measure(how: str, path: Path) -> None:
    began = time.process_time()
    if how == "actfast":
        import actfast

        tables = actfast.read(path)["timeseries"].values()
        samples = max(len(table["datetime"]) for table in tables)
    else:
        from core.readers import catalogue

        chunks = catalogue.stream(path, catalogue.guess(path).reading)
        samples = sum(len(chunk.time_s) for chunk in chunks)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / (1e6 if sys.platform == "darwin" else 1e3)
    took_s = time.process_time() - began
    print(f"{path.name:12} {how:10} {samples:>11,} samples {took_s:5.1f} s CPU {peak_mb:5.0f} MB")


def main() -> None:
    for suffix, write in (("cwa", write_cwa), ("bin", write_bin), ("gt3x", write_gt3x)):
        for days, readers in ((1, ("actfast", "reachmark")), (7, ("reachmark",))):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"{days}_days.{suffix}")
                write(path, days * 86_400)
                for how in readers:
                    subprocess.run([sys.executable, "-m", "benchmarks.loggers", how, path])


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(sys.argv[1], Path(sys.argv[2]))
    else:
        main()
