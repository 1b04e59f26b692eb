"""Rescued work and merging, in the window."""

import shutil

import reachmark
from benchmarks.driving.driver import click, wait_for
from gui.widgets import choosers, messages


def answering_yes(monkeypatch):
    asked = []
    monkeypatch.setattr(messages, "confirm", lambda _, __, text, ___: asked.append(text) or True)
    return asked


def test_opening_offers_the_work_that_an_older_copy_lacks(user, minute, monkeypatch):
    asked, older = answering_yes(monkeypatch), shutil.copy2(minute, minute.with_suffix(".old"))
    with reachmark.open(minute) as review:
        review.add_label("task", 1, 2)
    shutil.copy2(older, minute)
    user.open(minute)
    wait_for(lambda: user.spans("task"))
    assert "lacks 1 step" in asked[0]


def test_a_copy_over_the_open_file_is_told_and_the_work_brought_back(at_work, minute, monkeypatch):
    asked, older = answering_yes(monkeypatch), shutil.copy2(minute, minute.with_suffix(".old"))
    at_work.drag("walking", 2, 4)
    shutil.copy2(older, minute)
    at_work.drag("walking", 6, 8)
    wait_for(lambda: asked and at_work.spans("walking"))
    at_work.settle()
    at_work.drag("walking", 10, 12)
    assert [round(start) for start, _ in at_work.spans("walking")] == [2, 10]


def test_a_person_settles_each_conflict_of_a_merge(user, minute, monkeypatch):
    def take_the_second(dialog):
        assert len(dialog.choices) == 2
        dialog.choices[1].button(1).click()
        click(dialog.ok)

    other = shutil.copy2(minute, minute.with_name("other.reachmark"))
    with reachmark.open(minute) as here, reachmark.open(other) as there:
        ids = here.labels("p2p_left").index
        here.accept(ids[:2])
        there.reject(ids[:3])
    monkeypatch.setattr(choosers, "review", lambda *_: other)
    user.open(minute)
    user.expect(take_the_second)
    user.menu("merge_copy")
    wait_for(lambda: "Merged" in user.status)
    states = [user.contents.labels.with_ids([each])[0].state for each in ids[:3]]
    assert states == ["accepted", "rejected", "rejected"]
