"""What a sensor lost, as its grid shows it."""

from core.readers.timing.losses import Losses as Losses
from core.signals.grid import Grid


def losses_of(grid: Grid) -> Losses:
    """Count a grid's holes and the time lost in them. Standby is not a loss."""
    gaps = grid.gaps
    return Losses(
        span_s=grid.recorded.total_s + gaps.total_s,
        bridged_count=len(grid.bridged),
        bridged_s=grid.bridged_s,
        gap_count=len(gaps),
        gap_s=gaps.total_s,
        dropped_s=grid.dropped_s,
        burst_size=grid.burst_size,
    )
