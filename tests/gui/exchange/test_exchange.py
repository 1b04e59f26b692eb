from benchmarks.driving.driver import choose, click
from benchmarks.support.real_data import real
from gui.widgets import choosers


def test_an_observation_is_chosen_mapped_previewed_and_undone_in_one_step(at_work, monkeypatch):
    project = real("formats/labels/boris_project/test.boris")
    monkeypatch.setattr(choosers, "label_file", lambda *_: project)
    before, seen = at_work.spans("p2p_left"), []

    def fill(dialog):
        click(dialog.ok)
        seen.append(dialog.problem.text())
        choose(dialog.observation, "observation #1")
        dialog.tiers["subject1: s"].track.setEditText("p2p_left")
        click(dialog.tiers["subject2: s"].wanted)
        model = dialog.preview.model()
        seen.append([model.index(n, 4).data().split()[0] for n in range(model.rowCount())])
        click(dialog.ok)

    at_work.expect(fill)
    at_work.menu("import_labels")
    assert "Choose one" in seen[0]
    assert seen[1] == ["replaces", "replaces", "replaces", "skipped"]
    assert {(3.3, 7.75), (9.9, 16.2)} <= set(at_work.spans("p2p_left"))
    at_work.press("Ctrl+Z")
    assert at_work.spans("p2p_left") == before


def test_an_export_for_audacity_says_what_it_drops(at_work, tmp_path, monkeypatch):
    def fill(dialog):
        choose(dialog.format, "audacity")
        click(dialog.ok)

    monkeypatch.setattr(choosers, "save_as", lambda *_: tmp_path / "labels.txt")
    at_work.expect(fill)
    at_work.menu("export_labels")
    assert "drops state" in at_work.messages[-1]
    assert len((tmp_path / "labels.txt").read_text().splitlines()) == 26
