"""Which labels count in a Study. It loads nothing heavy."""

from typing import NamedTuple


class Counting(NamedTuple):
    """As in a `Scope`."""

    accepted_only: bool = False
    accepted_movements: bool = False

    @property
    def labels(self) -> str:
        """Those that count, in words."""
        if self.accepted_only:
            return "accepted labels only"
        if self.accepted_movements:
            return "accepted P2P movements and reaches, and all other labels but the rejected"
        return "all but the rejected labels"


ALL_BUT_REJECTED = Counting()
