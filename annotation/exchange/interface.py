"""What every label reader gives."""

from dataclasses import dataclass

from annotation.labels import Label


@dataclass(frozen=True)
class LabelFile:
    """Labels as a file states them. An empty track, value or rater is one that it does not give."""

    name: str
    format: str
    labels: tuple[Label, ...]
    points: tuple[Label, ...] = ()  # events with no length
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, object]:
        """What `inspect --json` prints."""
        return {
            "format": self.format,
            "labels": len(self.labels),
            "points": len(self.points),
            "tracks": sorted({label.track for label in self.labels + self.points} - {""}),
            "total_duration_s": sum(label.duration_us for label in self.labels) / 1e6,
            "warnings": list(self.warnings),
        }
