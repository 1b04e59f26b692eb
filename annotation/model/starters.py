"""Published schemes for a lab to start from. The definitions are short forms of their sources'."""

from dataclasses import replace
from typing import NamedTuple

from annotation.model.scheme import CHOICE, Attribute, Scheme, SchemeValue, TrackScheme


class Starter(NamedTuple):
    title: str
    track: TrackScheme


def _values(**definitions: str) -> tuple[SchemeValue, ...]:
    return tuple(
        SchemeValue(name.replace("_", " "), definition=text) for name, text in definitions.items()
    )


_TASKS = _values(
    groceries="Takes the shopping out of a bag.",
    tablecloth="Spreads a cloth over a table.",
    sandwich="Makes a sandwich.",
    drinking="Drinks water from a cup.",
    plate="Carries a plate from the kitchen counter to be washed.",
    mopping="Mops the floor.",
    wiping="Wipes the table clean.",
    towels="Folds bath towels.",
    teeth="Brushes their teeth.",
    writing="Writes on paper.",
)
_PRIMITIVES = _values(
    reach="The hand moves to make contact with an object.",
    transport="The hand moves an object that it holds or touches.",
    reposition="The hand moves towards or away from an object, and touches none at the end.",
    stabilise="The hand hardly moves, and keeps an object still.",
    idle="The hand hardly moves, and waits near an object without touching it.",
)
_FUNCTION = _values(
    functional="The arm serves a purpose: it reaches, grasps, holds, pushes or gestures.",
    not_functional="The arm rests, or only moves along with the body, as it swings in walking.",
)
_SCHAMBRA = "The functional primitives of Schambra et al. 2019."

STARTERS = {
    "tasks": Starter(
        "Lee's ten tasks",
        TrackScheme("task", _TASKS, definition="The daily activities of Lee et al. 2024."),
    ),
    "primitives": Starter(
        "Reach, transport, reposition, stabilise and idle",
        TrackScheme("primitive", _PRIMITIVES, both_arms=True, definition=_SCHAMBRA),
    ),
    "p2p_primitives": Starter(
        "Reach, transport or reposition, for each P2P movement",
        TrackScheme("p2p", _PRIMITIVES[:3], both_arms=True, definition=_SCHAMBRA),
    ),
    "functional": Starter("Functional or not", TrackScheme("use", _FUNCTION, both_arms=True)),
    "p2p_functional": Starter(
        "Functional or not, for each P2P movement",
        TrackScheme("p2p", attributes=(Attribute("use", CHOICE, _FUNCTION),), both_arms=True),
    ),
}


def joined(scheme: Scheme, other: Scheme) -> Scheme:
    """Add another scheme's tracks. In one that both have, what only the first has is kept."""
    entries = list(scheme.tracks)
    for new in other.tracks:
        olds = [entry for entry in entries if set(entry.tracks) & set(new.tracks)]
        for old in olds:
            parts: list[SchemeValue | Attribute] = [*new.values, *new.attributes]
            names = {name for part in parts for name in (part.name, *part.was)}
            taken = dict(new.keys_in_use())
            values = [x for x in old.values if x.name not in names]
            new = replace(
                new,
                values=(
                    *new.values,
                    *(replace(x, key=x.key * (x.key not in taken)) for x in values),
                ),
                attributes=(*(x for x in old.attributes if x.name not in names), *new.attributes),
            )
        place = entries.index(olds[0]) if olds else len(entries)
        entries = [entry for entry in entries if entry not in olds]
        entries.insert(place, new)
    return Scheme(tuple(entries))
