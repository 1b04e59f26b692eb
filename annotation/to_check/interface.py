"""What every check is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from annotation.live.live_review import LiveReview
from annotation.model.contents import Contents
from core.base.progress import Progress
from core.signals.sensor import Sensor


class ReviewState(NamedTuple):
    """A Review at one moment."""

    review: LiveReview
    contents: Contents
    sensors: Mapping[str, Sensor]
    progress: Progress


@dataclass(frozen=True)
class Doubt:
    """One entry. Its words go into anonymous exports, so they name no file, camera or person."""

    code: str  # for programs; a released code never changes
    title: str  # a few words, for the window's list
    fact: str  # what is so, and what it does to the numbers
    remedy: str = ""  # what to do, with the command in brackets
    button: str = ""  # the words on the window's button
    action: str = ""  # what that button does: the name of one of the window's actions
    about: str = ""  # tells entries of one code apart: a placement, or a camera's number
    # Where the remedy is to change settings and detect again: the changes, and no `action`.
    settings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    # Whether it may be right to leave things as they are. Then a person can take note of it.
    can_be_noted: bool = False
    is_noted: bool = False

    @property
    def key(self) -> str:
        """As `Contents.noted` holds it."""
        return f"{self.code}:{self.about}"

    @property
    def text(self) -> str:
        if self.is_noted:
            return self.fact
        lead = "To leave it as it is, take" if self.remedy else "Nothing can mend this, so take"
        note = f"{lead} note of it (`reachmark status REVIEW --note {self.code}`)."
        return " ".join(filter(None, (self.fact, self.remedy, note * self.can_be_noted)))


Check = Callable[[ReviewState], Iterable[Doubt]]


def entries(doubts: Sequence[Doubt], noted: bool = False) -> list[dict[str, str]]:
    """The open entries, or else the noted ones, as JSON holds them."""
    return [{"code": each.code, "text": each.text} for each in doubts if each.is_noted == noted]
