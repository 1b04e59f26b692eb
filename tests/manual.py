"""The manual's pages, taken apart into prose and examples."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(
    r"^(?:<!-- not run by the tests: ([^\n]+) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S
)


class Block(NamedTuple):
    why_not_run: str
    language: str
    text: str


def page_named(name):
    return ROOT / "docs" / f"{name}.md"


def blocks_of(page):
    return [Block(*found) for found in _BLOCK.findall(page.read_text("utf-8"))]


def prose_of(page):
    return _BLOCK.sub("", page.read_text("utf-8"))


def spans_of(page):
    """What stands in backticks within the prose."""
    return re.findall(r"`([^`\n]+)`", prose_of(page))


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)$", prose_of(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
