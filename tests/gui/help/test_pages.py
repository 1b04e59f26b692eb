import re
import tomllib

import pytest

from core.base.version import VERSION
from gui.app import next_step
from gui.help import pages
from gui.help.topics import TOPICS
from tests.manual import PAGES, ROOT

STEPS = [step for step in vars(next_step).values() if isinstance(step, next_step.Step)]


def leads_somewhere(address):
    name, _, anchor = address.partition("#")
    return pages.file_of(name) and (not anchor or f'name="{anchor}"' in pages.read(name).html)


def test_every_page_is_listed_and_every_link_leads_to_what_the_wheel_holds():
    names = pages.page_names()
    assert {ROOT / name for name in names} >= set(PAGES)
    links = {x for name in names for x in pages.read(name).links if not pages.is_external(x)}
    links |= {*TOPICS.values(), *(step.address for step in STEPS)}
    assert len(links) > 80
    assert [link for link in links if not leads_somewhere(link)] == []
    build = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
    packed = build["targets"]["wheel"]["force-include"]
    for top in {re.split("[/#]", link)[0] for link in links}:
        assert packed[top] == f"resources/manual/{top}"


def test_every_screen_s_module_has_a_topic_and_every_topic_a_module():
    def module_of(path):
        return ".".join(path.relative_to(ROOT).with_suffix("").parts)

    files = {module_of(path): path for path in (ROOT / "gui").rglob("*.py")}
    assert [name for name in TOPICS if not {name, f"{name}.__init__"} & set(files)] == []
    screen = re.compile(r"^class \w+(Dialog|Panel|Page)\(", re.M)
    screens = [name for name, path in files.items() if screen.search(path.read_text("utf-8"))]
    assert len(screens) > 25
    assert [name for name in screens if not name.startswith(tuple(TOPICS))] == []


@pytest.mark.parametrize("name", ["../x.md", "docs/../LICENSE", str(ROOT / "LICENSE"), "<b>.md"])
def test_a_name_that_is_not_in_the_manual_gives_a_page_that_says_so(name):
    page = pages.read(name)
    assert page.title == "Page not found"
    assert "<b>" not in page.html


def test_a_search_needs_every_word_and_puts_headings_first():
    assert pages.search("MESSAGES  long")[0].address == "docs/help.md#long-messages"
    assert pages.search("long messages zebra") == pages.search(" ") == []


def test_the_citation_names_this_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
