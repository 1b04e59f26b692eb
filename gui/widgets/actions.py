"""What the action table is made of."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Final, Generic, Literal, NamedTuple, TypeAlias, TypeVar

if TYPE_CHECKING:
    from gui.app.window import Window

W = TypeVar("W")  # the window that an action is of

# What must be there for an action to be on offer: in the main window, and in the Study window.
Needs = Literal[
    "nothing", "review", "editable", "members", "whole", "scores", "row", "table", "figure", "job"
]
ALWAYS: Final = "nothing"
EDITS: Final = "editable"


class Action(NamedTuple, Generic[W]):
    name: str
    title: str
    keys: str  # alternatives are parted by spaces
    run: Callable[[W], object]
    needs: Needs = "review"
    is_on: Callable[[W], bool] | None = None  # for a switch: whether it is ticked
    repeats: bool = False  # whether an edit is made again while its key is held


class Submenu(NamedTuple):
    """Filled by the window each time it opens."""

    name: str
    title: str
    needs: Needs = "review"


Entry: TypeAlias = "Action[Window] | Submenu | None"  # None is a separator
