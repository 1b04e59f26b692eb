"""Writing ELAN's .eaf: a tier for each track, and under it one for notes and each attribute.

ELAN has no points, so each is an annotation of a millisecond on a tier of points.

State, origin, rater and confidence would be four more tiers for each track, so they go into one
property of the header, by annotation id.
"""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from annotation.exchange.interface import WriterContext, span_ms, to_ms
from annotation.model.labels import Label, by_track
from core.base.errors import ReachmarkError
from core.base.wording import listed

DETAILS, ZERO, NAMES = "reachmark.labels", "reachmark.zero_ms", "reachmark.tiers"
LABEL_TYPE, NOTE_TYPE = "reachmark-label", "reachmark-note"
POINT_TYPE, ATTRIBUTE_TYPE = "reachmark-point", "reachmark-attribute"
ASSOCIATION = "Symbolic_Association"
_LATEST_MS = 2**32 - 1
_VISIBLE_DRIFT_S = 0.04
_MIME_TYPES = {".mp4": "video/mp4", ".mov": "video/quicktime", ".mpg": "video/mpeg"}
_DOCUMENT = {
    "AUTHOR": "",
    "DATE": "1970-01-01T00:00:00+00:00",  # so that the same labels give the same bytes
    "FORMAT": "3.0",
    "VERSION": "3.0",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv3.0.xsd",
}


def legible(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def write(labels: Sequence[Label], outlet: WriterContext) -> Iterator[str]:
    # ELAN has no time before its zero.
    earliest_us = min([0, *(label.start_us for label in labels)])
    zero_ms = to_ms(earliest_us if outlet.zero_us is None else outlet.zero_us)
    root = Element("ANNOTATION_DOCUMENT", _DOCUMENT)
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    order = SubElement(root, "TIME_ORDER")
    _link_videos(header, outlet, zero_ms)
    tracks = by_track(_from_zero(labels, zero_ms, outlet))
    ids, details = (f"a{number}" for number in count(1)), {}
    names: dict[str, str] = {}  # of each tier that is no track's own, what it stands for
    edges: list[tuple[int, Element, str]] = []

    def further_tier(wanted: str, type: str, meaning: str, **more: str) -> Element:
        name = next(n for k in count() if (n := wanted + "_" * k) not in names and n not in tracks)
        names[name] = meaning
        return SubElement(root, "TIER", more, LINGUISTIC_TYPE_REF=type, TIER_ID=name)

    for track, group in ((t, part) for t in sorted(tracks) for part in _layers(tracks[t])):
        if group[0].is_point:
            tier = further_tier(f"{track} points", POINT_TYPE, track)
        else:
            tier = SubElement(root, "TIER", LINGUISTIC_TYPE_REF=LABEL_TYPE, TIER_ID=track)
        parent, keyed = tier.attrib["TIER_ID"], {next(ids): label for label in group}
        for key, label in keyed.items():
            start_ms, end_ms = span_ms(label)
            element = _annotate(tier, "ALIGNABLE_ANNOTATION", key, label.value)
            edges += [(start_ms, element, "TIME_SLOT_REF1"), (end_ms, element, "TIME_SLOT_REF2")]
            details[key] = _details(label)
        dependent = [(NOTE_TYPE, "notes", [label.note for label in group])] + [
            (ATTRIBUTE_TYPE, name, [label.attribute_values.get(name, "") for label in group])
            for name in outlet.attribute_names(group)
        ]
        for type, name, texts in (each for each in dependent if any(each[2])):
            tier = further_tier(f"{parent} {name}", type, name, PARENT_REF=parent)
            for key, text in zip(keyed, texts, strict=True):
                if text:
                    _annotate(tier, "REF_ANNOTATION", next(ids), text).set("ANNOTATION_REF", key)
    for number, (time_ms, element, edge) in enumerate(sorted(edges, key=lambda e: e[0]), 1):
        if time_ms > _LATEST_MS:
            raise ReachmarkError("An .eaf holds 49 days at most. Write these labels as `tsv`.")
        SubElement(order, "TIME_SLOT", TIME_SLOT_ID=f"ts{number}", TIME_VALUE=str(time_ms))
        element.set(edge, f"ts{number}")
    for name, text in (
        ("lastUsedAnnotationId", str(int(next(ids)[1:]) - 1)),
        (ZERO, str(zero_ms)),
        (NAMES, json.dumps(names)),
        (DETAILS, json.dumps(details, separators=(",", ":"))),
    ):
        SubElement(header, "PROPERTY", NAME=name).text = text
    _declare_types(root)
    indent(root, "    ")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    # A parser would turn a bare carriage return into a line feed.
    yield tostring(root, "unicode").replace("\r", "&#13;") + "\n"


def _layers(labels: Sequence[Label]) -> list[list[Label]]:
    """Split a track's labels into tiers, on which nothing may overlap: the points go apart."""
    layers: list[list[Label]] = [[label for label in labels if not label.is_point]]
    earlier: Counter[int] = Counter()
    for point in (label for label in labels if label.is_point):
        earlier[ms := to_ms(point.start_us)] += 1
        if earlier[ms] == len(layers):
            layers.append([])
        layers[earlier[ms]].append(point)
    return list(filter(None, layers))


def _from_zero(labels: Sequence[Label], zero_ms: int, outlet: WriterContext) -> list[Label]:
    zero_us = zero_ms * 1000
    moved = [x._replace(start_us=x.start_us - zero_us, end_us=x.end_us - zero_us) for x in labels]
    visible = [label for label in moved if label.end_us > 0 or label.start_us == 0]
    if early := sum(to_ms(label.start_us) < 0 for label in moved):
        outlet.warn(
            f"{early} label(s) start before the camera does: {len(moved) - len(visible)} were left "
            "out, and any others start with its first frame."
        )
    return [label._replace(start_us=max(label.start_us, 0)) for label in visible]


def _link_videos(header: Element, outlet: WriterContext, zero_ms: int) -> None:
    late = []
    for clip, path in outlet.videos:
        link = SubElement(
            header,
            "MEDIA_DESCRIPTOR",
            # ELAN writes its addresses with blanks and accents as they are.
            MEDIA_URL=legible(f"file://{'/' * (path.as_posix()[0] != '/')}{path.as_posix()}"),
            MIME_TYPE=_MIME_TYPES.get(path.suffix.lower(), "video/*"),
        )
        if outlet.folder:
            with suppress(ValueError):  # on another drive
                relative = legible(Path(os.path.relpath(path, outlet.folder)).as_posix())
                link.set("RELATIVE_MEDIA_URL", "./" * (not relative.startswith("../")) + relative)
        delay_us = outlet.picture_delays_us.get(clip.source.sha256, 0)
        if origin_ms := zero_ms - to_ms(clip.start_us - delay_us):
            link.set("TIME_ORIGIN", str(origin_ms))
        if origin_ms < 0:
            late.append(path.name)
        if (drift_s := abs(clip.drift_ppm) / 1e6 * clip.length_s) > _VISIBLE_DRIFT_S:
            outlet.warn(
                f"An .eaf holds no drift, so ELAN shows the end of `{path.name}` {drift_s:.2f} s "
                "off the labels."
            )
    if late:
        outlet.warn(
            f"The time origin of {listed(late)} is negative, since filming began after the file's "
            "zero. If ELAN does not follow it, start the file with that camera (`--camera N`)."
        )


def _annotate(tier: Element, tag: str, key: str, text: str) -> Element:
    element = SubElement(SubElement(tier, "ANNOTATION"), tag, ANNOTATION_ID=key)
    SubElement(element, "ANNOTATION_VALUE").text = legible(text)
    return element


def _details(label: Label) -> dict[str, object]:
    details: dict[str, object] = {"ms": span_ms(label)}
    details |= {name: getattr(label, name) for name in ("value", "state", "origin")}
    if label.rater:
        details["rater"] = label.rater
    if label.confidence is not None:
        details["confidence"] = label.confidence
    if legible(label.note) != label.note:
        details["note"] = label.note
    if any(legible(text) != text for text in label.attribute_values.values()):
        details["attributes"] = dict(label.attribute_values)
    return details


def _declare_types(root: Element) -> None:
    for name, more in (
        (LABEL_TYPE, {"TIME_ALIGNABLE": "true"}),
        (NOTE_TYPE, {"TIME_ALIGNABLE": "false", "CONSTRAINTS": ASSOCIATION}),
        (POINT_TYPE, {"TIME_ALIGNABLE": "true"}),
        (ATTRIBUTE_TYPE, {"TIME_ALIGNABLE": "false", "CONSTRAINTS": ASSOCIATION}),
    ):
        SubElement(
            root, "LINGUISTIC_TYPE", more, GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID=name
        )
    SubElement(
        root, "CONSTRAINT", DESCRIPTION="One annotation for one label", STEREOTYPE=ASSOCIATION
    )
