"""What a person can choose about an export."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from annotation.export.masks import Edges, Masks, masks_of
from annotation.results.epochs import checked_epoch_s
from core.base.errors import ReachmarkError

FORMATS = {"parquet": "Parquet", "csv": "CSV", "mat": "MATLAB", "bids": "Motion-BIDS"}
FAULTY_CHOICES = {
    "flag": "kept, with `valid` false",
    "blank": "blanked, with `valid` false",
    "cut": "cut out",
}
EPOCH_CHOICES = {1: "Each second", 60: "Each minute", 0: "None"}
LONGEST_WINDOW_S = 86_400


class ExportChoices(TypedDict, total=False):
    """`ExportOptions` as a script gives them."""

    faulty: str
    sensors: str | Iterable[str] | None
    tracks: str | Iterable[str] | None
    from_s: float | None
    to_s: float | None
    accepted_movements: bool
    accepted_only: bool
    label_columns: bool
    window_s: float | None
    step_s: float | None
    clips: bool
    crop: Mapping[int, Edges] | None
    blur: Mapping[int, Edges | Iterable[Edges]] | None
    clip_sound: bool
    anonymous: bool
    epoch_s: int


@dataclass(frozen=True)
class ExportOptions:
    format: str = "parquet"
    faulty: str = "flag"
    sensors: tuple[str, ...] | None = None  # None: all of them
    tracks: tuple[str, ...] | None = None
    from_s: float | None = None
    to_s: float | None = None
    accepted_only: bool = False
    label_columns: bool = False
    window_s: float | None = None
    step_s: float | None = None  # None: the windows lie end to end
    clips: bool = False
    anonymous: bool = False
    accepted_movements: bool = False
    masks: Masks = ()  # what is cropped and blurred in the clips
    clip_sound: bool = False
    epoch_s: int = 1  # 0: no table of epochs

    @classmethod
    def of(cls, format: str, choices: ExportChoices) -> "ExportOptions":
        options: dict[str, Any] = dict(choices)
        for key, value in options.items():
            if key in ("sensors", "tracks") and value is not None:
                options[key] = (value,) if isinstance(value, str) else tuple(value)
            elif key == "epoch_s":
                options[key] = checked_epoch_s(value) if value else 0
            elif key.endswith("_s") and value is not None:
                options[key] = float(value)  # JSON takes no NumPy number
        masks = masks_of(options.pop("crop", None), options.pop("blur", None))
        return cls(format, masks=masks, **options)

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise ReachmarkError(
                f"This version cannot export as `{self.format}`. Use: {', '.join(FORMATS)}."
            )
        if self.faulty not in FAULTY_CHOICES:
            raise ReachmarkError(f"Faulty time is `flag`, `blank` or `cut`, not `{self.faulty}`.")
        if self.sensors is not None and not self.sensors:
            raise ReachmarkError("Choose at least one sensor.")
        if self.step_s is not None and self.window_s is None:
            raise ReachmarkError("A step is for windows. Give their length too (`--window 2`).")
        for seconds in (self.window_s, self.step_s):
            if seconds is not None and not 0 < seconds <= LONGEST_WINDOW_S:
                raise ReachmarkError(
                    f"A window's length and step must be above 0 s and at most a day, not "
                    f"{seconds:g} s."
                )
        if (self.masks or self.clip_sound) and not self.clips:
            raise ReachmarkError(
                "A crop, a blur and sound are for video clips. Ask for those too (`--clips`)."
            )
        if self.clips and self.anonymous:
            raise ReachmarkError(
                "Video shows people, so clips cannot be made anonymous, even with a face blurred. "
                "Choose one of the two, or export twice."
            )
        if self.format == "bids" and self.faulty == "cut":
            raise ReachmarkError(
                "BIDS tools expect evenly spaced rows, so faulty time cannot be cut out. Blank it "
                "instead (`--faulty blank`)."
            )
        if self.format == "bids" and self.label_columns:
            raise ReachmarkError(
                "BIDS holds labels as events. For a label on every sample, choose another format."
            )
