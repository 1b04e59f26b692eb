"""Where a sensor can be worn."""

from core.base.errors import ReachmarkError

SIDES = ("left", "right")
ARM_PARTS = ("wrist", "upper_arm", "shoulder", "hand", "thumb", "index", "middle")
LEG_PARTS = ("thigh", "shank", "foot")
PLACEMENTS = (
    *(f"{side}_{part}" for part in (*ARM_PARTS, *LEG_PARTS) for side in SIDES),
    "pelvis",
    "sternum",
    "head",
)


def side_of(name: str) -> str | None:
    """The side that a placement or a built-in track names, if it names one."""
    words = name.split("_")
    return next((side for side in SIDES if side in words), None)


def shown_sides(affected: str | None) -> tuple[str, str]:
    """In the order in which they are shown: the affected one first, and otherwise the left."""
    return ("right", "left") if affected == "right" else ("left", "right")


def other_side(side: str) -> str:
    return "right" if side == "left" else "left"


def is_on_arm(placement: str) -> bool:
    return placement.partition("_")[2] in ARM_PARTS


def is_wrist(placement: str) -> bool:
    return placement.endswith("_wrist")


def spoken(placement: str) -> str:
    """`left_upper_arm` as it reads in a sentence."""
    return placement.replace("_", " ")


def checked_placement(name: str) -> str:
    if name not in PLACEMENTS:
        raise ReachmarkError(f"`{name}` is not a placement. Use one of: {', '.join(PLACEMENTS)}.")
    return name
