"""The entries of the Detect menu that make and tune proposals."""

from typing import TYPE_CHECKING

from gui.widgets.actions import EDITS, Action, Entries
from gui.widgets.basic import literal

if TYPE_CHECKING:
    from gui.proposals.commands import ProposalCommands

# The built-in detectors, in the menu's order. Those with no title have no entry of their own.
_TITLES = {
    "walking": "Walking",
    "sleep": "Sleep",
    "p2p": "P2P movements",
    "reach": "Reaches",
    "fault": "Faults",
    "calibration": "",
    "posture": "Posture and arm activity",
    "arm": "",
    "hold": "Target postures of items",
}
LAST_BUILT_IN = "detect_hold"


def _detecting(name: str, title: str) -> "Action[ProposalCommands]":
    return Action(f"detect_{name}", literal(title), "", lambda c: c.detect([name]), EDITS)


def plug_in_entries() -> "list[Action[ProposalCommands]]":
    """An entry for each plug-in's detector. This loads the detectors, which takes a while."""
    from core.detectors.catalogue import DETECTORS

    added = (detector for detector in DETECTORS if detector.name not in _TITLES)
    return [_detecting(d.name, d.title[:1].upper() + d.title[1:]) for d in added]


# fmt: off
ENTRIES: "Entries[ProposalCommands]" = [
    Action("detect", "Detect everything", "Ctrl+D", lambda c: c.detect(), EDITS),
    None,
    *(_detecting(name, title) for name, title in _TITLES.items() if title),
    None,
    Action("proposals", "Sensitivity and learning", "P", lambda c: c.toggle()),
]
# fmt: on
