"""The keys and colours that a scheme's values get where nobody chose any."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, cycle

from annotation.model.scheme import CHOICE, Attribute, Scheme, SchemeValue, TrackScheme

# Okabe and Ito's and Tol's light ones: safe for colour blindness, and dark text reads on them.
# Orange and sky blue come last, since they mean the two arms. Vermilion means a fault.
COLOURS = (
    *("#2DB58F", "#F0E442", "#CC79A7", "#99DDFF", "#EE8866", "#BBCC33"),
    *("#FFAABB", "#77AADD", "#C8C8C8", "#E69F00", "#56B4E9"),
)
DIGITS = "123456789"
FREE_WITH_SHIFT = "ABEJKLMNPSTXY"  # no menu has these, so a key that is given unasked hides none


def completed(scheme: Scheme) -> Scheme:
    """Give a key and a colour to whatever lacks one, as far as there are free keys.

    They are stored with the scheme, so they stay the same for every rater, whatever is added later.
    """
    done = list(scheme.tracks)
    # Points come last: their keys must be free on every track.
    for number, entry in sorted(enumerate(done), key=lambda pair: pair[1].points):
        rivals = [x for x in done if entry.points or x.points or x is entry]
        done[number] = _completed(entry, {key for x in rivals for key, _ in x.keys_in_use()})
    return Scheme(tuple(done))


def _completed(entry: TrackScheme, taken: set[str]) -> TrackScheme:
    def shifted(name: str) -> str:
        letters = (x for x in chain(name.upper(), FREE_WITH_SHIFT) if x in FREE_WITH_SHIFT)
        key = next((f"Shift+{x}" for x in letters if f"Shift+{x}" not in taken), "")
        taken.add(key)
        return key

    def keyed(values: Sequence[SchemeValue], digits: list[str]) -> tuple[SchemeValue, ...]:
        keys = [x.key or (digits.pop(0) if digits else shifted(x.name)) for x in values]
        taken.update(keys)
        return tuple(replace(value, key=key) for value, key in zip(values, keys, strict=True))

    def free_digits() -> list[str]:
        return [] if entry.points else [digit for digit in DIGITS if digit not in taken]

    def attribute(each: Attribute) -> Attribute:
        if each.kind != CHOICE:
            return replace(each, key=each.key or shifted(each.name), choices=())
        # An attribute's choices get digits only if there are enough for all of them.
        digits, wanted = free_digits(), sum(not choice.key for choice in each.choices)
        return replace(each, key="", choices=keyed(each.choices, digits * (wanted <= len(digits))))

    used = {value.colour.upper() for value in entry.values}
    colours = chain((colour for colour in COLOURS if colour not in used), cycle(COLOURS))
    values = [replace(value, colour=value.colour or next(colours)) for value in entry.values]
    entry = replace(entry, values=keyed(values, free_digits()))
    return replace(entry, attributes=tuple(map(attribute, entry.attributes)))
