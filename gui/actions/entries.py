"""What the action table is made of."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Final, Literal, NamedTuple

if TYPE_CHECKING:
    from gui.window import Window

# What must be there for an action to be on offer.
Needs = Literal["nothing", "review", "editable"]
ALWAYS: Final = "nothing"
EDITS: Final = "editable"


class Action(NamedTuple):
    name: str
    title: str
    keys: str  # alternatives are parted by spaces
    run: Callable[["Window"], object]
    needs: Needs = "review"
    is_on: Callable[["Window"], bool] | None = None  # for a switch: whether it is ticked
    repeats: bool = False  # whether an edit is made again while its key is held


class Submenu(NamedTuple):
    """Filled by the window each time it opens."""

    name: str
    title: str
    needs: Needs = "review"


Entry = Action | Submenu | None  # None is a separator
