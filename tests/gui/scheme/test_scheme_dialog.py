from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from benchmarks.driving.driver import choose, click, write
from gui.widgets import choosers


def type_names(dialog, *names):
    for name in names:
        write(dialog.details.name, name)
        QTest.keyClick(dialog.details.name, Qt.Key.Key_Return)


def select(dialog, name):
    flags = Qt.MatchFlag.MatchExactly | Qt.MatchFlag.MatchRecursive
    dialog.tree.setCurrentItem(*dialog.tree.findItems(name, flags))


def test_a_scheme_is_typed_used_and_renamed_with_its_labels(at_work):
    def building(dialog):
        click(dialog.tools["track"])
        type_names(dialog, "P2P", "reach", "carry")
        click(dialog.tools["attribute"])
        click(dialog.details.required)
        type_names(dialog, "grasp", "power", "pinch")
        select(dialog, "pinch")
        QTest.keyClick(dialog.details.key, Qt.Key.Key_X)
        assert "needed for labelling itself" in dialog.details.hint.text()
        QTest.keyClick(dialog.details.key, Qt.Key.Key_1)
        click(dialog.ok)
        assert "would choose both “reach” and “pinch”" in dialog.problem.text()
        QTest.keyClick(dialog.details.key, Qt.Key.Key_P)
        assert "This takes P from" in dialog.details.hint.text()
        click(dialog.ok)

    def renaming(dialog):
        for old, new in (("carry", "transport"), ("pinch", "precision"), ("grasp", "grip")):
            select(dialog, old)
            write(dialog.details.name, new)
        select(dialog, "transport")
        click(dialog.tools["up"])
        click(dialog.ok)

    at_work.expect(building)
    at_work.press("Ctrl+K")
    at_work.click("p2p_right", 5.3)
    at_work.press("2", "P")
    at_work.expect(renaming)
    at_work.press("Ctrl+K")
    label = at_work.focus.only
    assert (label.value, label.attribute_values) == ("transport", {"grip": "precision"})
    assert at_work.contents.track("p2p_left").value_keys == {"1": "transport", "2": "reach"}
    at_work.press("Ctrl+Z")
    assert at_work.labels("p2p_right")[0].value == "carry"


def test_a_starter_is_added_and_goes_through_a_file(at_work, tmp_path, monkeypatch):
    monkeypatch.setattr(choosers, "save_as", lambda *_: tmp_path / "lab.json")
    monkeypatch.setattr(choosers, "any_file", lambda *_: tmp_path / "lab.json")

    def starting(dialog):
        dialog.starters.actions()[1].trigger()
        click(dialog.tools["attribute"])
        choose(dialog.details.kind, "yes_no")
        write(dialog.details.name, "tremor")
        click(dialog.save_file)
        dialog.reject()

    at_work.expect(starting)
    at_work.press("Ctrl+K")
    assert not at_work.contents.scheme.tracks
    at_work.expect(lambda dialog: (click(dialog.open_file), click(dialog.ok)))
    at_work.press("Ctrl+K")
    track = at_work.contents.track("primitive_right")
    assert track.values == ("reach", "transport", "reposition", "stabilise", "idle")
    assert track.scheme.attribute("tremor").kind == "yes_no"
    (row,) = (row for row in at_work.work.rows.all if row.track == track.name)
    assert (row.group, row.title) == ("right_wrist", "primitive")
