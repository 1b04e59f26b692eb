"""Recognising a folder that is a whole data set: one of our own exports, or Motion-BIDS."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from core.base.errors import ReachmarkError
from core.base.placements import PLACEMENTS, SIDES


@dataclass(frozen=True)
class ManifestDetails:
    """What an export's manifest says of its Recording."""

    participant: str = ""
    visit: str = ""
    affected: str | None = None
    clock_zero: datetime | None = None  # when its time columns read 0
    timezone: str | None = None
    simulated: bool = False
    forearm_axes: Mapping[str, str] = field(default_factory=dict)


def described(folder: Path) -> ManifestDetails | None:
    """Read the manifest of an export in this folder, or return None if there is none."""
    places = [folder / "manifest.json"]
    if _is_bids(folder):
        places += [*folder.glob("*/manifest.json"), *folder.glob("*/*/manifest.json")]
    for path in places:
        # Other programs write files of this name too.
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            facts = json.loads(path.read_bytes())
            if facts["reachmark_version"]:
                start = facts.get("start")
                return ManifestDetails(
                    participant=str(facts.get("participant") or ""),
                    visit=str(facts.get("visit") or ""),
                    affected=facts["affected"] if facts.get("affected") in SIDES else None,
                    clock_zero=datetime.fromisoformat(start) if start else None,
                    timezone=str(facts.get("timezone") or "") or None,
                    simulated=facts.get("simulated") is True,
                    forearm_axes={
                        sensor["placement"]: str(sensor["forearm_axis"])
                        for sensor in facts["sensors"]
                        if sensor.get("forearm_axis")
                    },
                )
    return None


def signal_files(folder: Path) -> list[Path]:
    """The files that hold a data set's samples; none if the folder is not a data set."""
    patterns = ["", "motion/", "ses-*/motion/"]
    patterns += ["sub-*/motion/", "sub-*/ses-*/motion/"] if _is_bids(folder) else []
    motion = sorted(file for at in patterns for file in folder.glob(f"{at}sub-*_motion.tsv"))
    takes = sorted({_take(file) for file in motion})
    if len(takes) > 1:
        raise ReachmarkError(
            f"`{folder.name}` holds {len(takes)} recordings, such as `{takes[0]}` and "
            f"`{takes[1]}`, and a Review is of one. Give the `_motion.tsv` files of one of them."
        )
    if motion or described(folder) is None:
        return motion
    own = (folder / f"{name}{suffix}" for name in PLACEMENTS for suffix in (".parquet", ".csv"))
    return [path for path in own if path.is_file()]


def _is_bids(folder: Path) -> bool:
    return (folder / "dataset_description.json").is_file()


def _take(file: Path) -> str:
    """The name of a Motion-BIDS file's recording: its own name without the tracking system."""
    return "_".join(part for part in file.stem.split("_")[:-1] if not part.startswith("tracksys-"))
