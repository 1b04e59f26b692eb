"""The Placement that a file's name speaks of."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path

from core.base.placements import PLACEMENTS

_SIDES = {
    "left": "left l lt lft links gauche",
    "right": "right r rt rgt rechts droit droite",
}
_PARTS = {
    "wrist": "wrist forearm lowerarm handgelenk poignet",
    "upper_arm": "upperarm uparm humerus biceps oberarm",
    "shoulder": "shoulder scapula",
    "hand": "hand",
    "thumb": "thumb",
    "index": "index indexfinger",
    "middle": "middlefinger",
    "thigh": "thigh femur upperleg",
    "shank": "shank ankle shin tibia calf lowerleg",
    "foot": "foot shoe instep",
    "pelvis": "pelvis waist lumbar sacrum hip lowerback lowback",
    "sternum": "sternum chest trunk torso thorax",
    "head": "head forehead",
}
_SIDE_OF = {word: side for side, words in _SIDES.items() for word in words.split()}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split()}
# LA, LS and LH are left out: arm or ankle, shank or shoulder, hand or hip.
_INITIALS = {"w": "wrist", "ua": "upper_arm"}
_JOINED = re.compile(
    "(left|right|l|r)?({})(left|right|l|r)?".format("|".join(sorted(_PART_OF, key=len)[::-1]))
)


def words_in(name: str) -> list[str]:
    """`P01_LeftWrist` as `p`, `01`, `left`, `wrist`; accents are dropped."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", plain)]


def names_meant(wanted: str, names: Sequence[str]) -> list[str]:
    """The sensors that a person means: by the very name, else in any case, else by its words."""
    spellings: list[Callable[[str], object]] = [str, str.casefold, lambda name: {*words_in(name)}]
    for spelt in spellings:
        if spelt(wanted) and (found := [name for name in names if spelt(name) == spelt(wanted)]):
            return found
    return []


def placement_from_name(path: Path | str) -> str | None:
    """The one Placement that the file's name gives, or None."""
    return placement_in(Path(path).stem)


def placement_in(name: str) -> str | None:
    """The one Placement that a name of a file or a column gives, or None."""
    # The R of `R01` belongs to a participant's or a run's number.
    words = _compounds(words_in(re.sub(r"(?<![A-Za-z])[LRlr]\d+", " ", name)))
    sides = {_SIDE_OF[word] for word in words if word in _SIDE_OF}
    parts = set()
    for word in words:
        if joined := _JOINED.fullmatch(word):
            parts.add(_PART_OF[joined[2]])
            sides.update(_SIDE_OF[side] for side in (joined[1], joined[3]) if side)
        elif word[0] in "lr" and word[1:] in _INITIALS:
            parts.add(_INITIALS[word[1:]])
            sides.add(_SIDE_OF[word[0]])
    if not parts and "middle" in words:
        parts.add("middle")
    if len(parts) != 1:
        return None
    part = parts.pop()
    if part in PLACEMENTS:
        return part
    return f"{sides.pop()}_{part}" if len(sides) == 1 else None


def _compounds(words: list[str]) -> list[str]:
    """With `upper`, `arm` and the like joined into one word."""
    joined: list[str] = []
    for word in words:
        if joined and _JOINED.fullmatch(joined[-1] + word) and word not in _SIDE_OF:
            joined[-1] += word
        else:
            joined.append(word)
    return joined
