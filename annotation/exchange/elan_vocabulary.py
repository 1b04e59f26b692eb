"""ELAN's tiers and controlled vocabularies as a scheme."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from annotation.exchange import eaf
from annotation.exchange.catalogue import text_of_file
from annotation.exchange.eaf_writer import NOTE_TYPE, POINT_TYPE
from annotation.exchange.interface import built_in_track
from annotation.exchange.spreadsheet import spelling, unguarded
from annotation.model.scheme import CHOICE, COME_BACK, TEXT, Attribute, SchemeValue, TrackScheme
from core.base.errors import ReachmarkError
from core.tables.limits import require_short_lines
from core.tables.numbers import looks_numeric
from core.tables.text_table import held, split_rows

_VALUE_HEADINGS = ("value", "entry", "entryvalue", "cventry", "code", "label", "name")


def from_xml(path: Path, text: str, notes: list[str]) -> list[TrackScheme]:
    """Read a template, an annotation file or an external vocabulary."""
    with eaf.document(path, text) as root:
        vocabularies = {each.name: each for each in _vocabularies(path, root, notes)}
        if root.tag == "CV_RESOURCE":
            return list(vocabularies.values())
        return _tracks(root, vocabularies, notes)


def from_table(path: Path, text: str) -> list[TrackScheme]:
    """Read a vocabulary with a value and its description on each line, if the text is one."""
    require_short_lines(path, text)
    separator = "\t" if "\t" in text else max(",;", key=text.partition("\n")[0].count)
    text = re.sub(r"\Asep=.\s", "", text)
    rows = [(*map(unguarded, row.cells), "") for row in held(path, split_rows(text, separator))]
    rows = [row for row in rows if not row[0].startswith("#")]
    if rows and spelling(rows[0][0]) in _VALUE_HEADINGS:
        del rows[0]
    # A third column may hold an entry's id. Numbers after the first are a table of other things.
    if not rows or any(any(row[3:]) or looks_numeric(row[1]) for row in rows):
        return []
    if all(looks_numeric(row[0]) and not row[1] for row in rows):
        return []
    return [TrackScheme(path.stem, tuple(SchemeValue(x[0], definition=x[1]) for x in rows))]


def _vocabularies(path: Path, root: Element, notes: list[str]) -> Iterator[TrackScheme]:
    links = {x.get("EXT_REF_ID"): x.get("VALUE", "") for x in root.iterfind("EXTERNAL_REF")}
    for element in root.iterfind("CONTROLLED_VOCABULARY"):
        name = element.attrib["CV_ID"]
        if not _values(element) and (link := links.get(element.get("EXT_REF"))):
            element = _linked(path, link, name, notes)
        definition = element.get("DESCRIPTION") or element.findtext("DESCRIPTION") or ""
        yield TrackScheme(name, _values(element), definition=definition.strip())


def _linked(path: Path, link: str, name: str, notes: list[str]) -> Element:
    """A vocabulary from a linked .ecv, which is looked for only beside the file that links it."""
    file = PureWindowsPath(unquote(link)).name
    try:
        if file.lower().endswith(".ecv"):
            beside = path.with_name(file)
            with eaf.document(beside, text_of_file(beside)[1]) as root:
                for element in root.iterfind("CONTROLLED_VOCABULARY"):
                    if element.get("CV_ID") == name:
                        return element
    except ReachmarkError:
        pass
    notes.append(
        f"The values of “{name}” are in `{file}`, and could not be read. Put that file beside "
        f"`{path.name}`, and load the scheme again."
    )
    return Element("CONTROLLED_VOCABULARY")


def _values(vocabulary: Element) -> tuple[SchemeValue, ...]:
    """A vocabulary's entries, each in the first language that it has."""
    entries = vocabulary.findall("CV_ENTRY")  # before version 2.8
    for entry in vocabulary.iterfind("CV_ENTRY_ML"):
        entries += [each for each in entry.iterfind("CVE_VALUE") if each.text][:1]
    return tuple(SchemeValue(x.text or "", definition=x.get("DESCRIPTION", "")) for x in entries)


def _tracks(
    root: Element, vocabularies: dict[str, TrackScheme], notes: list[str]
) -> list[TrackScheme]:
    by_type = {
        each.get("LINGUISTIC_TYPE_ID"): vocabularies.get(each.get("CONTROLLED_VOCABULARY_REF", ""))
        for each in root.iterfind("LINGUISTIC_TYPE")
    }
    tiers = {tier.attrib["TIER_ID"]: tier for tier in root.iterfind("TIER")}
    described, own_names = eaf.described_tiers(root), eaf.own_tier_names(root)
    types = {name: tier.get("LINGUISTIC_TYPE_REF") for name, tier in tiers.items()}

    def vocabulary(name: str) -> TrackScheme:
        return by_type.get(types[name]) or TrackScheme(name)

    def attribute(name: str) -> Attribute:
        values, definition = vocabulary(name).values, vocabulary(name).definition
        return Attribute(
            own_names.get(name, name), CHOICE if values else TEXT, values, definition=definition
        )

    tracks: dict[str, TrackScheme] = {}
    for name, tier in tiers.items():
        if name in described:
            continue
        if parent := tier.get("PARENT_REF"):
            notes.append(f"“{name}” divides “{parent}” in ELAN, and is a track of its own here.")
        own = vocabulary(name)
        children = [x for x, top in described.items() if top == name and types[x] != NOTE_TYPE]
        attributes = tuple(attribute(x) for x in children if own_names.get(x) != COME_BACK)
        track, is_point = own_names.get(name, name), types[name] == POINT_TYPE
        entry = TrackScheme(built_in_track(track) or track, own.values, attributes, points=is_point)
        tracks.setdefault(track, replace(entry, definition=own.definition))
    return list((tracks or vocabularies).values())
