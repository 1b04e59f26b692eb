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
_MEANING_HEADINGS = ("description", "entrydescription", "definition", "meaning")
_HEAD_ROWS = 20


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
    lines = text.splitlines()[:_HEAD_ROWS]
    separator = max("\t;,", key=lambda mark: sum(mark in line for line in lines))
    text = re.sub(r"\Asep=.\s", "", text)
    rows = [(*map(unguarded, row.cells), "") for row in held(path, split_rows(text, separator))]
    rows = [row for row in rows if not row[0].startswith("#")]
    rows = _below_header(rows)
    # A third column may hold an entry's id. Numbers after the first are a table of other things.
    if not rows or any(any(row[3:]) or looks_numeric(row[1]) for row in rows):
        return []
    if all(looks_numeric(row[0]) and not row[1] for row in rows):
        return []
    return [TrackScheme(path.stem, tuple(SchemeValue(x[0], definition=x[1]) for x in rows))]


def _below_header(rows: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The rows after the header, if there is one, with the value first and then its description."""
    for number, row in enumerate(rows[:_HEAD_ROWS]):
        names = list(map(spelling, row))
        value = next((names.index(x) for x in _VALUE_HEADINGS if x in names), None)
        meaning = next((names.index(x) for x in _MEANING_HEADINGS if x in names), None)
        if value is not None and meaning is not None and sum(map(bool, names)) <= 3:
            padded = (cells + ("",) * len(row) for cells in rows[number + 1 :])
            return [(cells[value], cells[meaning]) for cells in padded]
    return rows[1:] if rows and spelling(rows[0][0]) in _VALUE_HEADINGS else rows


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
