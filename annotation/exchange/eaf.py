"""Reading ELAN's .eaf."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml.ElementTree import XMLParser

from annotation.exchange.eaf_writer import (
    ASSOCIATION,
    ATTRIBUTE_TYPE,
    DETAILS,
    NAMES,
    NOTE_TYPE,
    POINT_TYPE,
    ZERO,
    legible,
)
from annotation.exchange.interface import (
    LabelFile,
    Media,
    NotLabels,
    Tier,
    bounded_us,
    json_in,
    usable_name,
)
from annotation.model.labels import IMPORTED, ORIGINS, STATES, Label, attributes_text, by_track
from core.base.errors import ReachmarkError
from core.tables.limits import TooLarge, require_few_cells, require_shallow

MOST_TIERS = 2000
Span = tuple[int, int]


class _ShallowTree(TreeBuilder):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._depth = path, 0

    def start(self, tag: Any, attributes: dict[Any, Any], /) -> Element:
        self._depth += 1
        require_shallow(self._path, self._depth)
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)


class _Annotation(NamedTuple):
    tier: Element
    element: Element

    @property
    def text(self) -> str:
        return self.element.findtext("ANNOTATION_VALUE") or ""

    @property
    def type(self) -> str:
        return self.tier.get("LINGUISTIC_TYPE_REF", "")


def read(path: Path, text: str) -> LabelFile:
    if "<ANNOTATION_DOCUMENT" not in text:
        raise NotLabels(f"`{path.name}` is XML, but not ELAN's. Choose the `.eaf` file.")
    with document(path, text) as root:
        return _read(path, root)


@contextmanager
def document(path: Path, text: str) -> Iterator[Element]:
    """Parse a file of ELAN. Whatever is then found missing in it is reported as damage."""
    require_few_cells(path, text.count("<ANNOTATION>"))
    require_few_cells(path, 1, text.count("<"))
    if text.count("<TIER") > MOST_TIERS:
        raise TooLarge(path.name, f"{MOST_TIERS:,} tiers", "Save a copy with fewer from ELAN")
    try:
        parser = XMLParser(target=_ShallowTree(path))
        parser.feed(text.lstrip())
        yield parser.close()
    except (ParseError, ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise ReachmarkError(
            f"`{path.name}` is a damaged ELAN file ({cause}). Open it in ELAN and save it again."
        ) from None


def described_tiers(root: Element) -> dict[str, str]:
    """For each tier that is one-to-one with its parent, the tier whose labels it describes."""
    one_to_one = {
        each.get("LINGUISTIC_TYPE_ID")
        for each in root.iterfind("LINGUISTIC_TYPE")
        if each.get("CONSTRAINTS") == ASSOCIATION
    }
    tiers = {tier.attrib["TIER_ID"]: tier for tier in root.iterfind("TIER")}
    parents = {
        name: parent
        for name, tier in tiers.items()
        if tier.get("LINGUISTIC_TYPE_REF") in one_to_one
        if (parent := tier.get("PARENT_REF", "")) in tiers
    }
    described = {}
    for name, top in parents.items():
        for _ in parents:  # and no further, should they form a ring
            if top not in parents:
                described[name] = top
                break
            top = parents[top]
    return described


def own_tier_names(root: Element) -> dict[str, str]:
    """For each of Reachmark's tiers of points its track, and for each of an attribute its name."""
    written = dict(json_in(root.findtext(f"HEADER/PROPERTY[@NAME='{NAMES}']") or "{}"))
    return {
        name: str(written.get(name, name))
        for tier in root.iterfind("TIER")
        if tier.get("LINGUISTIC_TYPE_REF") in (POINT_TYPE, ATTRIBUTE_TYPE)
        for name in [tier.attrib["TIER_ID"]]
    }


def _dependent_tiers(root: Element, labels: Sequence[Label]) -> dict[str, Tier]:
    """The tiers that can be attributes: each label has the span of one on the parent tier."""
    spans = {name: Counter(x[1:3] for x in own) for name, own in by_track(labels).items()}
    return {
        name: Tier(name, name, parent=parent)
        for name, parent in described_tiers(root).items()
        if name in spans and parent in spans and usable_name(name)
        if all(count == 1 == spans[parent][span] for span, count in spans[name].items())
    }


def _read(path: Path, root: Element) -> LabelFile:
    header = root.find("HEADER")
    if header is not None and (unit := header.get("TIME_UNITS")) not in (None, "milliseconds"):
        raise ReachmarkError(
            f"`{path.name}` counts time in `{unit}`. Save it again in ELAN, which writes "
            "milliseconds."
        )
    annotations = {
        element.attrib["ANNOTATION_ID"]: _Annotation(tier, element)
        for tier in root.iterfind("TIER")
        for element in tier.iterfind("ANNOTATION/*")
    }
    if len(annotations) < len(root.findall("TIER/ANNOTATION/*")):
        raise ValueError("two annotations have one id")
    spans = dict(_spans(root, annotations))
    properties = {each.get("NAME"): each.text or "" for each in root.iterfind("HEADER/PROPERTY")}
    details = dict(json_in(properties.get(DETAILS) or "{}"))
    names = own_tier_names(root)
    notes: dict[str | None, str] = {}
    attributes: defaultdict[str | None, dict[str, str]] = defaultdict(dict)
    for each in annotations.values():
        if each.type == NOTE_TYPE:
            notes[each.element.get("ANNOTATION_REF")] = each.text
        elif each.type == ATTRIBUTE_TYPE:
            name = usable_name(names[each.tier.attrib["TIER_ID"]]) or "unnamed"
            attributes[each.element.get("ANNOTATION_REF")][name] = each.text
    labels, unedited = [], []
    for key, each in annotations.items():
        if key in spans and each.type not in (NOTE_TYPE, ATTRIBUTE_TYPE):
            tier, rater = each.tier.attrib["TIER_ID"], each.tier.get("ANNOTATOR", "")
            label = Label(tier, *spans[key], each.text, origin=IMPORTED, rater=rater)
            label = label._replace(
                note=notes.get(key, ""), attributes=attributes_text(attributes.get(key, {}))
            )
            if label.duration_us < 0:
                raise ValueError(f"annotation {key} on `{tier}` ends before it starts")
            written = _as_written(label, dict(details[key])) if key in details else None
            label = written or label
            if each.type == POINT_TYPE:
                label = label._replace(track=names[tier], end_us=label.start_us)
            unedited += [label] if written else []
            labels.append(label)
    warnings = []
    if untimed := len(annotations) - len(spans):
        warnings.append(
            f"{untimed} annotation(s) of `{path.name}` have no time, and were left out. Align "
            "them in ELAN to import them."
        )
    media = tuple(
        Media(each.get("MEDIA_URL", ""), -_us(each.get("TIME_ORIGIN", "0")))
        for each in root.iterfind("HEADER/MEDIA_DESCRIPTOR")
    )
    return LabelFile.of(
        path,
        "elan_eaf",
        labels,
        warnings=tuple(warnings),
        tiers=_dependent_tiers(root, labels),
        media=media,
        video_start_us=media[0].start_us if media else 0,
        follows_media=True,
        zero_us=_us(properties.get(ZERO, "0")),
        unedited=frozenset(unedited),
    )


def _us(milliseconds: str) -> int:
    return bounded_us(float(milliseconds) / 1000)


def _as_written(label: Label, details: Mapping[str, Any]) -> Label | None:
    """Restore the details that Reachmark saved with a label; None if it was edited in ELAN."""

    def is_same(shown: str, exact: str) -> bool:
        return shown.split() == legible(exact).split()

    value, note, confidence = str(details["value"]), details.get("note"), details.get("confidence")
    if [ms * 1000 for ms in details["ms"]] != [*label[1:3]] or not is_same(label.value, value):
        return None
    state, origin = details["state"], details["origin"]
    if (
        state not in STATES
        or origin not in ORIGINS
        or not (confidence is None or 0 <= confidence <= 1)
    ):
        raise ValueError("Reachmark's details in its header were changed")
    exact = {
        name: text
        for name, text in dict(details.get("attributes", {})).items()
        if name in label.attribute_values and is_same(label.attribute_values[name], text)
    }
    return label.with_attributes(exact)._replace(
        value=value,
        state=state,
        origin=origin,
        rater=str(details.get("rater", "")),
        confidence=confidence,
        note=str(note) if note and is_same(label.note, str(note)) else label.note,
    )


def _spans(root: Element, annotations: Mapping[str, _Annotation]) -> Iterator[tuple[str, Span]]:
    times = _slot_times(root)
    known: list[tuple[str, Span]] = []
    children: defaultdict[str, dict[Element, list[Element]]] = defaultdict(dict)
    for key, (tier, element) in annotations.items():
        if element.tag == "REF_ANNOTATION":
            children[element.attrib["ANNOTATION_REF"]].setdefault(tier, []).append(element)
        elif all(slot in times for slot in _slots(element)):
            first, last = _slots(element)
            known.append((key, (times[first], times[last])))
    while known:
        key, (start_us, end_us) = known.pop()
        yield key, (start_us, end_us)
        # Several on one tier that refer to one parent share its time evenly, as ELAN draws them.
        for siblings in children.pop(key, {}).values():
            edges = _evenly(start_us, end_us, len(siblings))
            known += zip(_in_order(siblings), pairwise(edges), strict=True)


def _slots(element: Element) -> tuple[str, str]:
    return element.attrib["TIME_SLOT_REF1"], element.attrib["TIME_SLOT_REF2"]


def _evenly(start_us: int, end_us: int, parts: int) -> list[int]:
    return [start_us + (end_us - start_us) * number // parts for number in range(parts + 1)]


def _in_order(siblings: list[Element]) -> list[str]:
    after = {each.get("PREVIOUS_ANNOTATION"): each.attrib["ANNOTATION_ID"] for each in siblings}
    chain: list[str] = []
    while following := after.pop(chain[-1] if chain else None, None):
        chain.append(following)
    return chain if len(chain) == len(siblings) else [x.attrib["ANNOTATION_ID"] for x in siblings]


def _slot_times(root: Element) -> dict[str, int]:
    """Each slot's time. Untimed slots are spread evenly between timed ones on their tier."""
    times = {
        slot.attrib["TIME_SLOT_ID"]: _us(value)
        for slot in root.iterfind("TIME_ORDER/TIME_SLOT")
        if (value := slot.get("TIME_VALUE"))
    }
    tiers = {tier.get("TIER_ID"): tier for tier in root.iterfind("TIER")}

    def depth(tier: Element) -> int:
        steps = 0
        while (parent := tier.get("PARENT_REF")) and parent in tiers and steps < len(tiers):
            tier, steps = tiers[parent], steps + 1
        return steps

    for tier in sorted(tiers.values(), key=depth):  # a child's edges may be its parent's
        following = dict(map(_slots, tier.iterfind("ANNOTATION/ALIGNABLE_ANNOTATION")))
        for first in [slot for slot in following if slot in times]:
            chain = [first, following.pop(first)]
            while chain[-1] not in times and chain[-1] in following:
                chain.append(following.pop(chain[-1]))
            if chain[-1] in times:
                edges = _evenly(times[first], times[chain[-1]], len(chain) - 1)
                times.update(zip(chain, edges, strict=True))
    return times
