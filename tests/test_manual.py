"""Whatever the manual names exists, and whatever exists is named."""

import json
import re
import sqlite3
from contextlib import closing

import pytest
import typer

import main
import reachmark
from annotation.storage.schema import APPLICATION_ID, FORMAT_VERSION
from benchmarks.support.clips import write_clip
from benchmarks.support.reviews import at_rest, quietly, review_of, times
from gui.app.actions import MENUS, VALUE_KEYS
from gui.study.window import MENUS as STUDY_MENUS
from tests.manual import PAGES, ROOT, anchors_of, blocks_of, page_named, prose_of, spans_of

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
COMMANDS = typer.main.get_command(main.app).commands
ENTRIES = [
    (menu, entry)
    for table in (MENUS, STUDY_MENUS)
    for menu, entries in table.items()
    for entry in entries
    if entry
]
KEY = re.compile(r"((Ctrl|Shift|Alt)\+)+\S+|[A-Z?,\[\]←→↑↓1-9]|F\d+|Enter|Esc|Space|Del\w*")
QT_NAMES = {"Enter": "Return", "←": "Left", "→": "Right", "↑": "Up", "↓": "Down", "Delete": "Del"}


def flags_of(command):
    return {flag for each in command.params for flag in each.opts + each.secondary_opts}


def lines_of(page):
    shell = [b.text for b in blocks_of(page) if b.language in ("sh", "")]
    return spans_of(page) + [line for text in shell for line in text.splitlines()]


def resolves(link, page):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


def links_of(page):
    return re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose_of(page))


@pytest.fixture(scope="module")
def review(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    parts = ("wrist", "upper_arm", "hand", "thigh", "shank", "foot")
    placements = ["pelvis", *(f"{side}_{part}" for side in ("left", "right") for part in parts)]
    with review_of(folder, dict.fromkeys(placements, at_rest(times(5))), affected="left") as made:
        write_clip(folder / "front.mp4", 5)
        quietly(made.add_video, folder / "front.mp4")
        made.add_label("task", 1, 2, "A3")
        yield made


@each_page
def test_every_relative_link_and_image_resolves(page):
    assert [link for link in links_of(page) if not resolves(link, page)] == []


def test_the_readme_leads_to_every_page():
    assert {ROOT / link for link in links_of(PAGES[0])} >= set(PAGES[1:])


@each_page
def test_every_command_and_flag_exists(page):
    any_flag = {"--help", "--version"}.union(*map(flags_of, COMMANDS.values()))
    for line in lines_of(page):
        first, *rest = line.removeprefix("reachmark ").split() or [""]
        flags = {word for word in (first, *rest) if re.fullmatch(r"--[a-z-]+", word)}
        if line.startswith("reachmark ") and re.fullmatch(r"[a-z][a-z-]+", first):
            assert first in COMMANDS, line
        if first in COMMANDS:
            assert flags <= flags_of(COMMANDS[first]) | {"--help"}, line
        elif first.startswith("--") and page.name != "speed.md":  # those are the benchmark's
            assert flags <= any_flag, line


@each_page
def test_every_script_and_source_file_exists(page):
    text = "\n".join(lines_of(page))
    modules = re.findall(r"(?:^|-m )((?:benchmarks|training)\.[\w.]+)", text, re.M)
    folders = "annotation|benchmarks|cli|core|gui|resources|tests|training"
    paths = re.findall(rf"(?:^| )((?:{folders})/[\w./]*)", text, re.M)
    paths += [module.replace(".", "/") for module in modules]
    assert [p for p in paths if not (ROOT / p).exists() and not (ROOT / f"{p}.py").exists()] == []


@each_page
def test_every_menu_path_exists(page):
    paths = tuple(f"{menu} ▸ {entry.title.rstrip('…')}" for menu, entry in ENTRIES)
    named = re.findall(r"(?=\b(\w+ ▸ .{1,50}))", prose_of(page))
    assert [path for path in named if not path.startswith(paths)] == []


@each_page
def test_every_key_exists(page):
    actions = [entry for _, entry in ENTRIES] + VALUE_KEYS
    bound = {key for action in actions for key in getattr(action, "keys", "").split()}
    keys = [span for span in spans_of(page) if KEY.fullmatch(span)]
    keys += re.findall(r"(?<![`+])(?:(?:Ctrl|Shift|Alt)\+)+[A-Z0-9]\w*", prose_of(page))
    in_qt = ["+".join(QT_NAMES.get(part, part) for part in key.split("+")) for key in keys]
    assert [key for key in in_qt if key not in bound] == []


def test_every_command_and_every_member_of_a_review_is_in_the_manual():
    members = [name for name in dir(reachmark.Review) if not name.startswith("_")]
    assert {*COMMANDS, *members} - set(spans_of(page_named("cli"))) == set()


def test_every_metric_key_exists(review):
    spans = spans_of(page_named("metrics"))
    keys = {span for span in spans if re.fullmatch(r"(left|ratio)\.\w+", span)}
    assert len(keys) > 25
    assert keys - set(quietly(review.metrics)) == set()


def test_the_format_page_names_everything_that_a_review_holds(review):
    with closing(sqlite3.connect(review.path)) as db:
        tables = [name for (name,) in db.execute("SELECT name FROM sqlite_master WHERE sql != ''")]
        columns = [row[1] for table in tables for row in db.execute(f"PRAGMA table_info({table})")]
        documents = dict(db.execute("SELECT name, json FROM documents"))
    recording = json.loads(documents["recording"])
    sensor, camera = recording["sensors"][0], recording["cameras"][0]
    held = {*tables, *columns, *documents, *recording, *sensor, *sensor["source"], *camera}
    page = page_named("review-format")
    assert {*held, *camera["clips"][0]} - {*spans_of(page), *anchors_of(page)} == set()
    assert f'0x{APPLICATION_ID:X} ("RCMK") and `user_version` {FORMAT_VERSION},' in prose_of(page)


def test_the_limits_stand_beside_the_figures():
    for page in (PAGES[0], page_named("accuracy")):
        assert "with P2P labels, a whole day and night, or finger sensors" in prose_of(page)
    assert "not a medical device. Nothing leaves your machine." in prose_of(PAGES[0])
