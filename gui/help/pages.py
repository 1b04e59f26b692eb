"""The manual's Markdown files, as HTML for Qt and as sections to search.

An address is a path within the manual's folder, with or without a heading's anchor, such as
"docs/sync.md#by-hand". Anchors are made as GitHub makes them, so the same links work there.
"""

import html
import posixpath
import re
from collections import Counter
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from gui.help.topics import FRONT_PAGE
from resources import FOLDER

# A wheel has the manual among its resources. A checkout has it at the top.
ROOT = FOLDER / "manual" if (FOLDER / "manual").is_dir() else FOLDER.parent
PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".svg")
EXCERPT_CHARACTERS = 70
_MARKDOWN = MarkdownIt("commonmark").enable("table")


class Section(NamedTuple):
    address: str
    heading: str
    text: str


class Page(NamedTuple):
    title: str
    html: str
    sections: tuple[Section, ...] = ()
    links: tuple[str, ...] = ()


class Match(NamedTuple):
    address: str
    title: str
    excerpt: str


def is_external(link: str) -> bool:
    parts = urlsplit(link)
    return bool(parts.scheme or parts.netloc)


def file_of(name: str) -> Path | None:
    """The manual's file of that name. None if there is none, or the name leads out of it."""
    if is_external(name) or name.startswith("/") or "\\" in name or ".." in name.split("/"):
        return None
    return ROOT / name if (ROOT / name).is_file() else None


@cache
def read(name: str) -> Page:
    """A file of the manual as a page. One that is not Markdown is shown as it is."""
    path = file_of(name)
    if path is None:
        return Page(
            "Page not found",
            f"<h1>Page not found</h1><p>This copy of the manual has no file “{html.escape(name)}”. "
            "Installing Reachmark again restores the whole manual.</p>",
        )
    if path.suffix in PICTURES:
        return Page(path.name, f'<img src="{html.escape(name)}">')
    text = path.read_text("utf-8", errors="replace")
    if path.suffix != ".md":
        return Page(path.name, f"<h1>{html.escape(path.name)}</h1><pre>{html.escape(text)}</pre>")
    tokens = _MARKDOWN.parse(text)
    sections, links = _sections(name, tokens), _resolve_links(name, tokens)
    body = _for_qt(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))
    return Page(sections[0].heading if sections else path.name, body, sections, links)


def page_names() -> list[str]:
    """All pages: in the order in which the front page last links to each, and then any others."""
    linked = [link for link in read(FRONT_PAGE).links if link.endswith(".md") and file_of(link)]
    ordered = reversed(dict.fromkeys(reversed(linked)))
    present = sorted(path.relative_to(ROOT).as_posix() for path in ROOT.glob("docs/**/*.md"))
    return list(dict.fromkeys([FRONT_PAGE, *ordered, *present]))


def search(query: str) -> list[Match]:
    """The sections that have all of the words. Those with them in the heading come first."""
    words = query.lower().split()
    if not words:
        return []
    phrase, ranked = " ".join(words), []
    for page in map(read, page_names()):
        for address, heading, text in page.sections:
            whole = f"{heading} {text}".lower()
            if all(word in whole for word in words):
                in_heading = sum(word in heading.lower() for word in words)
                title = heading if heading == page.title else f"{heading} · {page.title}"
                excerpt = _excerpt(text, phrase if phrase in whole else words[0])
                ranked.append(((-in_heading, phrase not in whole), Match(address, title, excerpt)))
    return [match for _, match in sorted(ranked, key=lambda pair: pair[0])]


def _excerpt(text: str, sought: str) -> str:
    at = max(text.lower().find(sought), 0)
    start = text.rfind(" ", 0, max(at - 10, 0)) + 1
    return "…" * bool(start) + text[start : start + EXCERPT_CHARACTERS]


def _sections(name: str, tokens: list[Token]) -> tuple[Section, ...]:
    """Split a page at its headings, and give each heading its anchor."""
    found: list[tuple[str, str, list[str]]] = []
    seen: Counter[str] = Counter()
    for before, token in pairwise(tokens):
        parts = token.children or [token]
        text = "".join(" " if x.type == "softbreak" else x.content for x in parts)
        if before.type == "heading_open":
            slug = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
            anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            parts.insert(0, Token("html_inline", "", 0, content=f'<a name="{anchor}"></a>'))
            found.append((f"{name}#{anchor}", text, []))
        elif found and token.type != "html_block":
            found[-1][2].extend(text.split())
    return tuple(Section(address, heading, " ".join(words)) for address, heading, words in found)


def _resolve_links(name: str, tokens: list[Token]) -> tuple[str, ...]:
    """Turn a page's links and pictures into addresses, and list them."""
    addresses = []
    for token in (child for parent in tokens for child in parent.children or ()):
        if key := {"link_open": "href", "image": "src"}.get(token.type):
            link = str(token.attrs[key])
            if not is_external(link):
                file, mark, anchor = unquote(link).partition("#")
                beside = posixpath.normpath(posixpath.join(posixpath.dirname(name), file))
                link = (beside if file else name) + mark + anchor
            token.attrs[key] = link
            addresses.append(link)
    return tuple(addresses)


def _for_qt(body: str) -> str:
    """Make each picture a link to itself at full size, and give tables what Qt's CSS cannot."""
    body = re.sub(r'<img src="([^"]*)"[^>]*>', r'<a href="\1">\g<0></a>', body)
    # Qt would add to a picture's height the share that spaces the lines of text.
    body = re.sub(r"<p>(?=<a [^>]*><img)", '<p style="line-height: 100%">', body)
    return body.replace("<table>", '<table width="100%" cellspacing="0" cellpadding="6">')
