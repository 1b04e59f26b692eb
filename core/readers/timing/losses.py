"""How much of a sensor's time was lost, in numbers and in words."""

from dataclasses import dataclass

from core.base.wording import counted

# Single samples go missing in most recordings, and are worth a word only when they add up.
NOTABLE_DROPPED_SHARE = 0.01


@dataclass(frozen=True)
class Losses:
    """The holes and dropped samples between a sensor's first and last sample."""

    span_s: float
    bridged_count: int  # short holes, which are interpolated
    bridged_s: float
    gap_count: int  # long holes, which are not valid time
    gap_s: float
    dropped_s: float  # a few samples at a time, which are interpolated and used like the rest
    burst_size: int  # samples to a burst of timestamps; 0 where they did not come in bursts
    fate_of_gaps: str = "are not valid time"

    @property
    def hole_count(self) -> int:
        return self.bridged_count + self.gap_count

    @property
    def lost_s(self) -> float:
        """The time lost in holes, both short and long."""
        return self.bridged_s + self.gap_s

    @property
    def lost_share(self) -> float:
        return self.lost_s / self.span_s if self.span_s else 0.0

    def sentences(self, name: str) -> list[str]:
        """What to tell a user about the file of this name. Nothing if it is whole."""
        said = []
        if self.hole_count:
            text = (
                f"`{name}` lost {_length(self.lost_s)} of samples ({_percent(self.lost_share)} of "
                f"its time) in {counted(self.hole_count, 'hole')}."
            )
            if self.bridged_count:
                text += (
                    " Short holes are filled in for drawing and activity counts, and movements "
                    "that touch one are left out."
                )
            if self.gap_count:
                text += f" Long holes ({_length(self.gap_s)}) {self.fate_of_gaps}."
            said.append(text)
        if self.dropped_s > NOTABLE_DROPPED_SHARE * self.span_s:
            said.append(
                f"`{name}` seems to have lost {_percent(self.dropped_s / self.span_s)} of its "
                "samples a few at a time. They are filled in from their neighbours."
            )
        if self.burst_size:
            said.append(
                f"The timestamps of `{name}` come in bursts of about {self.burst_size}, as from a "
                "radio or a coarse clock. The sensor's even clock was fitted to them."
            )
        return said


def _length(seconds: float) -> str:
    if seconds >= 7200:
        return f"{seconds / 3600:.1f} h"
    if seconds >= 120:
        return f"{seconds / 60:.1f} min"
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds:.2f} s"


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %" if share >= 0.001 else "under 0.1 %"
